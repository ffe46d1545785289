"""What the comparisons share: one way to time, and one row of the table."""

import time
from collections.abc import Callable
from importlib.resources import files
from typing import NamedTuple, TypeVar

import cadlink

T = TypeVar("T")


class Comparison(NamedTuple):
    work: str
    peer: str
    #: Seconds for one unit of the work.
    theirs: float
    ours: float
    #: How many times faster cadlink must be for the benchmark to pass.
    least_ratio: float
    #: The largest difference between the answers, and the most that counts as agreeing.
    difference: float
    allowed: float
    unit: str

    @property
    def holds(self) -> bool:
        return self.is_fast_enough and self.difference <= self.allowed

    @property
    def is_fast_enough(self) -> bool:
        return self.theirs >= self.least_ratio * self.ours

    def row(self) -> str:
        ratio = f"{self.theirs / self.ours:.3g}"
        ratio += "" if self.is_fast_enough else f" TOO SLOW (below {self.least_ratio:g})"
        agreement = f"{self.difference:.1g} {self.unit}"
        agreement += "" if self.difference <= self.allowed else " DISAGREE"
        return (
            f"| {self.work} | {self.peer} | {self.theirs * 1e6:.3g} | {self.ours * 1e6:.3g} "
            f"| {ratio} | {agreement} |"
        )


def fastest(work: Callable[[], T], repeats: int = 7) -> tuple[float, T]:
    """The least wall time of several runs, after one that imports and compiles; and the result."""
    result, least = work(), float("inf")
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        least = min(least, time.perf_counter() - start)
    return least, result


def example_path(name: str) -> str:
    return str(files("cadlink.examples") / name)


def example(name: str) -> cadlink.Mechanism:
    return cadlink.load(example_path(name))
