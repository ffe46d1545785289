"""The poses that a static analysis runs over: those of a motion, or the drawn one alone."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cadlink.solver.arrays import Array
from cadlink.solver.kinematics import RANK, Chain
from cadlink.solver.model import Mechanism
from cadlink.solver.motion import Course, Motion, Trajectory, analyse_motion
from cadlink.solver.motion.analysis import require_sampling
from cadlink.solver.motion.choice import fully_driven
from cadlink.solver.statics.network import require_few_loops
from cadlink.solver.structure import find_mobility
from cadlink.solver.wording import listing

__all__ = ["Samples", "Timeline", "singular", "spans_text", "timeline_of"]

#: How far from a singular pose its neighbours are taken, as a share of the whole time.
BESIDE = 1e-4
#: Stretches of time that a sentence lists.
MAX_SPANS = 3


class Samples(NamedTuple):
    """Times with a chain's coordinates, velocities and accelerations, as in a `Trajectory`."""

    time: Array
    q: Array
    v: Array
    a: Array

    def part(self, which: slice) -> "Samples":
        return Samples._make(series[which] for series in self)


@dataclass(frozen=True, eq=False)
class Timeline:
    """The poses that a static analysis runs over, and the motion that they come from."""

    #: Its mechanism has a driver for every freedom.
    chain: Chain
    samples: Samples
    #: None for the drawn pose alone.
    course: Course | None
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]

    @classmethod
    def of(cls, motion: Motion) -> "Timeline":
        samples, course = _samples(motion.trajectory), motion.course
        return cls(course.chain, samples, course, motion.assumptions, motion.warnings)

    @classmethod
    def drawn(cls, mechanism: Mechanism) -> "Timeline":
        """At rest as drawn, with every freedom held."""
        chain, notes = Chain(mechanism), []
        if not find_mobility(chain).finite:
            chain = Chain(replace(mechanism, drivers={}))
        elif not mechanism.drivers:
            chain = fully_driven(chain, at_rest=True).chain
            held = [driver.joint for driver in chain.mechanism.drivers.values() if driver.joint]
            notes.append(
                "With no driver, only the drawn pose is analysed, held still"
                f"{f' at {listing(held)}' if held else ''}; add one under [drivers] for the motion."
            )
        else:
            chain = fully_driven(chain).chain
        rest = np.zeros((1, chain.nv))
        samples = Samples(np.zeros(1), chain.drawn(), rest, rest)
        return cls(chain, samples, None, (*mechanism.assumptions, *notes), mechanism.warnings)

    @property
    def moves(self) -> bool:
        return self.course is not None

    @property
    def meets_dead_point(self) -> bool:
        """A steady driver runs into the end of its range, so that accelerations have no bound."""
        if self.course is None or not self.course.schedule.speed:
            return False
        return any(pose.kind in ("limit", "infinity") for pose in self.course.singular_poses)

    def at(self, time: Array) -> Samples:
        if self.course is None:
            return Samples._make(np.repeat(series, len(time), axis=0) for series in self.samples)
        return _samples(self.course.at(time))

    def beside(self, time: Array, steps: int = 1) -> Array:
        """Instants a little after these, or before the last."""
        end = float(self.samples.time[-1])
        return time + steps * BESIDE * end * np.where(time + 2 * BESIDE * end > end, -1, 1)


def timeline_of(mechanism: Mechanism, steps: int, duration: float | None) -> Timeline:
    """Return the poses of the mechanism's motion: `steps` + 1 over `duration` seconds.

    A mechanism that cannot move, or a model file with no driver, gives only the drawn pose.
    """
    require_sampling(mechanism, steps, duration)
    require_few_loops(mechanism)
    undriven = not mechanism.drivers
    if undriven and (mechanism.source is None or not find_mobility(Chain(mechanism)).finite):
        return Timeline.drawn(mechanism)
    return Timeline.of(analyse_motion(mechanism, steps, duration))


def singular(regularity: Array, samples: Samples) -> NDArray[np.bool_]:
    """Return for each of N samples whether the equilibrium equations have no unique solution."""
    lost: NDArray[np.bool_] = regularity < max(min(RANK, 1e-3 * regularity.max()), 1e-8)
    return lost | np.isnan(samples.a).any(axis=1)


def spans_text(time: Array, marked: NDArray[np.bool_]) -> str:
    """Say when the marked samples occur, such as "at 0 s and from 1.2 to 1.5 s"."""
    edges = np.flatnonzero(np.diff(np.pad(marked, 1).astype(int))).reshape(-1, 2)
    spans = [
        f"from {first} to {last} s" if first != last else f"at {first} s"
        for first, last in ((f"{time[a]:.3g}", f"{time[b - 1]:.3g}") for a, b in edges)
    ]
    if len(spans) > MAX_SPANS:
        spans[MAX_SPANS - 1 :] = [f"{len(spans) - MAX_SPANS + 1} more times"]
    return listing(spans)


def _samples(trajectory: Trajectory) -> Samples:
    return Samples(trajectory.time, trajectory.q, trajectory.v, trajectory.a)
