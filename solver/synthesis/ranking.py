"""Runs the search, and picks and orders the designs to offer."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np

from cadlink.solver.errors import AnalysisError
from cadlink.solver.results import Progress
from cadlink.solver.synthesis import burmester
from cadlink.solver.synthesis.designs import (
    Burmester,
    Design,
    Dyad,
    Synthesis,
    as_vector,
    design_of,
)
from cadlink.solver.synthesis.dyads import Dyads, plane_motion
from cadlink.solver.synthesis.linkages import KINDS, Follower, LinkageKind
from cadlink.solver.synthesis.measure import Candidate
from cadlink.solver.synthesis.search import (
    EXACT,
    GOOD_ANGLE,
    LONGEST,
    MIN_ANGLE,
    SHORTEST,
    LinkageSearch,
)
from cadlink.solver.synthesis.seeds import fitted_dyads
from cadlink.solver.synthesis.tasks import Limits, Task

__all__ = ["KIND_NAMES", "RANKINGS", "Options", "synthesise"]

KIND_NAMES = ("four-bar", "slider-crank", "slotted-lever", "six-bar")
#: Equal errors go by what a designer would take first.
RANKINGS: dict[str, Callable[[Design], tuple[float, ...]]] = {
    "error": lambda d: (d.max_error, d.kind == "six-bar", not d.crank, -d.transmission_angle),
    "transmission": lambda d: (-d.transmission_angle, d.max_error),
    "size": lambda d: (d.longest_link, d.max_error),
}
#: The error that meets a task unless one is stated, as a share of its size.
TOLERANCE = 0.01
#: Between a function generator's fixed pivots, in mm.
FRAME = 100.0
#: A design is not worth a place with an error above this share of the size, unless the best has.
USELESS = 0.15
LISTED_DYADS = 4
_DYAD_NAMES = {"hinge": "hinge-hinge", "slide": "hinge-slide", "swivel": "slide-hinge"}


@dataclass(frozen=True, kw_only=True)
class Options:
    """The settings of a synthesis, as `cadlink.synth` describes them."""

    limits: Limits = field(default_factory=Limits)
    kinds: tuple[str, ...] = KIND_NAMES
    #: In mm, or radians for a function with a turning output.
    tolerance: float | None = None
    minimax: bool = False
    rank: str = "error"
    count: int = 8
    seed: int = 0
    effort: int = 1


def synthesise(task: Task, options: Options, progress: Progress | None = None) -> Synthesis:
    """Search for linkages that do the task within the limits, and return them best first."""
    origin, unit = complex(task.points.mean()), _unit(task, options.limits)
    scaled = task.scaled(origin, unit)
    tolerance = TOLERANCE * task.size if options.tolerance is None else options.tolerance
    random = np.random.default_rng(options.seed)
    # Most guesses cannot be assembled, and say so in infinities.
    with np.errstate(all="ignore"):
        fitted = fitted_dyads(scaled, random, options.minimax) if task.kind == "poses" else {}
        limits, kinds = options.limits.scaled(origin, unit), frozenset(options.kinds)
        allowed = tolerance * scaled.size / task.size
        search = LinkageSearch(
            scaled, limits, kinds, allowed, random, options.effort, fitted, progress
        )
        found = _without_copies(search.run())
        if not found:
            raise AnalysisError(_nothing_found(task, options))
        useful = max(USELESS * scaled.size, 2 * found[0].error)
        designs = [design_of(c, task, origin, unit, "design") for c in found if c.error <= useful]
        exact = _burmester(scaled, origin, unit)
    shown = math.degrees if task.has_angular_error else float
    error_unit = "deg" if task.has_angular_error else "mm"
    chosen = _pick(designs, options, shown(tolerance))
    return Synthesis(
        task=task.kind,
        targets=len(task),
        size=shown(task.size),
        error_unit=error_unit,
        tolerance=shown(tolerance),
        ranked_by=options.rank,
        seed=options.seed,
        designs=chosen,
        dyads=_dyads(fitted, origin, unit),
        burmester=exact,
        asked=task,
        assumptions=(*task.assumptions, *_assumptions(task, options, unit)),
        warnings=(*task.warnings, *_warnings(chosen, shown(tolerance), error_unit)),
    )


def _unit(task: Task, limits: Limits) -> float:
    """The length that the search counts as one. A function with a turning output has no size."""
    if not task.has_angular_error:
        return task.size
    if math.isfinite(limits.longest):
        return max(limits.longest / 1.5, (limits.shortest + limits.longest) / 2)
    return max(FRAME, 4 * limits.shortest)


def _without_copies(found: list[Candidate]) -> list[Candidate]:
    """In order of error, and of two that would look the same only the better."""

    def alike(a: Candidate, b: Candidate) -> bool:
        pivots = a.kind.fixed + a.kind.moving
        same = a.kind == b.kind and a.crank == b.crank
        return same and np.abs(a.points[pivots] - b.points[pivots]).max() < 0.03 * a.longest

    kept: list[Candidate] = []
    for candidate in sorted(found, key=lambda candidate: candidate.error):
        if not any(alike(candidate, other) for other in kept):
            kept.append(candidate)
    return kept


def _pick(designs: list[Design], options: Options, tolerance: float) -> tuple[Design, ...]:
    """The best, then the best with each merit that it may lack, then the next best."""
    ranking = RANKINGS[options.rank]
    if options.rank != "error":
        bound = max(tolerance, 2 * min(design.max_error for design in designs))
        designs = [design for design in designs if design.max_error <= bound]
    designs = sorted(designs, key=ranking)
    good = math.degrees(GOOD_ANGLE) - 1e-3
    merits = [
        designs,
        [design for design in designs if design.kind != "six-bar"],
        [design for design in designs if design.crank],
        [design for design in designs if design.crank and design.transmission_angle >= good],
        *([design for design in designs if design.kind == kind] for kind in KIND_NAMES),
    ]
    wanted = dict.fromkeys([group[0] for group in merits if group] + designs)
    return tuple(sorted(list(wanted)[: options.count], key=ranking))


def _dyads(fitted: dict[Follower, Dyads], origin: complex, unit: float) -> tuple[Dyad, ...]:
    listed = [
        Dyad(
            kind=_DYAD_NAMES[follower],
            error=float(error * unit),
            moving_pivot=None if follower == "swivel" else as_vector(c),
            fixed_pivot=None if follower == "slide" else as_vector(d),
            direction=None if follower == "hinge" else as_vector(d if follower == "slide" else c),
        )
        for follower, dyads in fitted.items()
        for ends, error in zip(dyads.ends[:LISTED_DYADS], dyads.errors, strict=False)
        for c, d in [LinkageKind(follower).placed(np.tile(ends, 2), origin, unit)[2:]]
        if np.abs(ends).max() < 20 * LONGEST
    ]
    return tuple(sorted(listed, key=lambda dyad: dyad.error))


def _burmester(task: Task, origin: complex, unit: float) -> Burmester | None:
    if task.kind != "poses" or task.values is None or len(task) not in (4, 5):
        return None
    motion = plane_motion(task.points, task.values)
    find = burmester.burmester_curves if len(task) == 4 else burmester.burmester_points
    pairs = origin + unit * find(*motion)
    circle, centre = (np.column_stack([z.real, z.imag, 0 * z.real]) for z in pairs.T)
    balls = burmester.ball_point(*motion)[:, 0] if len(task) == 4 else ()
    ball = next((as_vector(origin + unit * point) for point in balls), None)
    return Burmester(circle_points=circle, centre_points=centre, ball_point=ball)


def _assumptions(task: Task, options: Options, unit: float) -> Iterator[str]:
    limits = options.limits
    kept = []
    if not limits.shortest and not math.isfinite(limits.longest):
        kept.append(
            (f"links of {SHORTEST * unit:.3g} to {LONGEST * unit:.5g} mm", "--min-link, --max-link")
        )
    if not limits.transmission:
        least = f"a transmission angle of at least {math.degrees(MIN_ANGLE):.0f}°"
        kept.append((least, "--min-transmission"))
    if kept:
        bounds, flags = zip(*kept, strict=True)
        exact = f", unless the poses are met to {EXACT:.2%}" if task.kind == "poses" else ""
        yield f"The search is limited to {' and '.join(bounds)}{exact}; set {', '.join(flags)}."
    if options.tolerance is None:
        yield (
            f"An error of {TOLERANCE:.0%} of the task's size is accepted, and six-bars are tried "
            "only if four links cannot reach it; set --tolerance."
        )
    if task.kind == "poses" and not limits.angle_tolerance:
        yield (
            "Each error is measured at exactly the target's angle; --angle-tolerance allows an "
            "angle error."
        )
    if task.has_angular_error and not limits.fixed:
        yield (
            f"The fixed pivots are {unit:.4g} mm apart, since any size gives the same function; "
            "set --max-link or --fixed-region."
        )


def _warnings(designs: tuple[Design, ...], tolerance: float, unit: str) -> Iterator[str]:
    least = min(design.max_error for design in designs)
    if least > tolerance:
        yield (
            f"No design comes within the tolerance of {tolerance:.3g} {unit}; "
            f"the least error found is {least:.3g} {unit}."
        )
    if designs[0].transmission_angle < math.degrees(GOOD_ANGLE) - 1e-3:
        yield (
            "The first design's transmission angle falls to "
            f"{designs[0].transmission_angle:.0f}°, which causes high joint forces; use "
            "--min-transmission 40 to require a better one."
        )


def _nothing_found(task: Task, options: Options) -> str:
    advice = ["check the order of the rows"]
    if options.limits != Limits(angle_tolerance=options.limits.angle_tolerance):
        advice.append("widen the limits")
    if not set(options.kinds).issuperset(kind.name for kind in KINDS):
        advice.append("allow more kinds")
    if task.kind == "poses":
        advice.append("allow an --angle-tolerance")
    reversals = len(task.reversals())
    reason = f" (the angle reverses {reversals} times, which is hard to achieve)" * (reversals > 1)
    return (
        "no linkage was found that passes the targets in order, on one branch and within the "
        f"limits{reason}; {', '.join(advice)}, or search longer with --effort"
    )
