"""Tolerances as numbers: the stated ones, and the general ones of a body that has none."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from cadlink.solver.arrays import Array, Vector, cross, unit, vector
from cadlink.solver.errors import InputError
from cadlink.solver.links import Link
from cadlink.solver.model import Joint, LengthTolerance, Mechanism
from cadlink.solver.model.rules import ModelError, require
from cadlink.solver.standards.iso286 import it_width
from cadlink.solver.standards.iso2768 import RUN_OUT, general_tolerance
from cadlink.solver.standards.processes import Process

__all__ = ["LengthLimit", "SeatLimit", "general_limits", "seated", "stated_limits"]

#: Axes within this sine of each other are parallel.
PARALLEL = 1e-4
#: Joints whose seat is a hole or a guide, placed by its axis.
_BORED = frozenset(("revolute", "cylindrical", "prismatic", "screw", "slot", "ball_in_tube"))
#: Joints that turn freely every way, so that a leaning seat is nothing to them.
_SWIVELS = frozenset(("spherical", "ball_in_tube", "ball_on_plane"))


@dataclass(frozen=True)
class LengthLimit:
    """A length tolerance: the second joint may move by ±`plus_minus` mm along `direction`."""

    body: str
    between: tuple[str, str]
    nominal: float
    plus_minus: float
    #: A unit vector in the drawn pose's axes.
    direction: Vector
    #: Where the figure comes from: "IT8", "ISO 2768-m" or "stated".
    basis: str
    stated: bool
    #: The body's other joints on the same bore, whose seats move with this one.
    together: tuple[str, ...] = ()
    #: mm: from the drawn length to the middle of the limits, about which `plus_minus` holds.
    middle: float = 0.0


@dataclass(frozen=True)
class SeatLimit:
    """A position and tilt tolerance of a joint's axis on one body. The zone is round."""

    body: str
    joint: str
    #: mm: the zone's diameter.
    position: float
    #: rad, either way.
    tilt: float
    basis: str
    stated: bool
    #: As for a length. Only a limit with no tilt has any.
    together: tuple[str, ...] = ()
    #: The joint's bearings that move as one, by number; with none, all do.
    bearings: tuple[int, ...] = ()
    #: mm, either way along the axis.
    axial: float = 0.0


def seated(link: Link) -> list[Joint]:
    """List a link's joints that have a seat. The contact of a gear or a cam moves, and has none."""
    return [joint for joint in link.joints if joint.type not in ("gear", "cam")]


def stated_limits(mechanism: Mechanism) -> Iterator[LengthLimit | SeatLimit]:
    """Convert the model's own tolerances to numbers, in mm and radians."""
    for index, item in enumerate(mechanism.tolerances):
        if isinstance(item, LengthTolerance):
            yield _stated_length(mechanism, item, index)
        else:
            limit = SeatLimit(item.body, item.joint, item.position, item.tilt, "stated", True)
            yield replace(limit, bearings=(item.bearing,) if item.bearing else ())


def _stated_length(mechanism: Mechanism, item: LengthTolerance, index: int) -> LengthLimit:
    first, second = (mechanism.joints[name].at for name in item.between)
    nominal = math.dist(first, second)
    cause = "these joints are at one point, so there is no length; use 'joint' with 'position'"
    require(nominal > 0, cause, "tolerances", index, "between")
    try:
        half = it_width(item.grade, nominal) / 2 if item.grade else item.plus_minus or 0.0
    except InputError as error:
        cause = f"{error.cause}; give 'plus_minus'"
        raise ModelError(cause, ("tolerances", index, "grade")) from None
    direction = vector(unit(np.subtract(second, first)))
    basis = item.grade or "stated"
    low, high = item.limits or (-half, half)
    half, middle = (high - low) / 2, (high + low) / 2
    return LengthLimit(item.body, item.between, nominal, half, direction, basis, True, (), middle)


def general_limits(link: Link, process: Process) -> Iterator[LengthLimit | SeatLimit]:
    """Dimension a body as a drawing would: from its first bore, which is the datum.

    The second bore gets a centre distance. Each further one can be off in any direction, so it
    gets a zone that keeps its distance from the datum within the same tolerance.
    """
    bores = _bores(seated(link), link.tolerance)
    if not bores:
        return
    datum, basis = bores[0][0], f"ISO 2768-{process.tolerance_class}"
    for count, (joint, *others) in enumerate(bores[1:]):
        run = _centre_line(datum, joint, link.tolerance)
        nominal = math.hypot(*run)
        if nominal <= link.tolerance:
            continue
        half = general_tolerance(process.tolerance_class, nominal)
        together = tuple(other.name for other in others)
        if count:
            yield SeatLimit(link.name, joint.name, 2 * half, 0.0, basis, False, together)
        else:
            between, direction = (datum.name, joint.name), vector(run / nominal)
            yield LengthLimit(link.name, between, nominal, half, direction, basis, False, together)
    for bore in bores:
        yield from _along_bore(link, bore, process.tolerance_class)
    for joint in seated(link)[1:]:
        if joint.type not in _SWIVELS:
            tilt = math.radians(process.tilt)
            yield SeatLimit(link.name, joint.name, 0.0, tilt, process.name, False)


def _along_bore(link: Link, bore: Sequence[Joint], grade: str) -> Iterator[LengthLimit | SeatLimit]:
    """Bearings of one shaft: their spacing, and the run-out of any beyond the two that set it."""
    basis = f"ISO 2768-{grade}"
    partners: dict[frozenset[str], list[Joint]] = {}
    for joint in bore:
        partners.setdefault(frozenset(joint.bodies), []).append(joint)
    for first, *others in partners.values():
        for count, joint in enumerate(others):
            nominal = math.dist(first.at, joint.at)
            if nominal > link.tolerance:
                half, along = general_tolerance(grade, nominal), np.subtract(joint.at, first.at)
                between, direction = (first.name, joint.name), vector(along / nominal)
                yield LengthLimit(link.name, between, nominal, half, direction, basis, False)
            if count:
                yield SeatLimit(link.name, joint.name, RUN_OUT[grade], 0.0, basis, False)


def _bores(joints: Sequence[Joint], tolerance: float) -> list[list[Joint]]:
    """The joints, grouped by the axis that they share."""
    bores: list[list[Joint]] = []
    for joint in joints:
        bore = next((bore for bore in bores if _in_line(bore[0], joint, tolerance)), None)
        if bore is None:
            bores.append([joint])
        else:
            bore.append(joint)
    return bores


def _in_line(first: Joint, second: Joint, tolerance: float) -> bool:
    run = np.subtract(second.at, first.at)
    axes = [unit(joint.axis) for joint in (first, second) if joint.type in _BORED]
    slack = tolerance + PARALLEL * math.hypot(*run)
    if not axes or not _parallel(axes[0], axes[-1]):
        return not axes and math.hypot(*run) <= tolerance
    return math.hypot(*cross(run, axes[0])) <= slack


def _centre_line(first: Joint, second: Joint, tolerance: float) -> Array:
    """From one seat to the other; square to their axes where those are parallel."""
    run: Array = np.subtract(second.at, first.at)
    axis = unit(first.axis)
    if {first.type, second.type} <= _BORED and _parallel(axis, unit(second.axis)):
        square: Array = run - axis * (run @ axis)
        return square if math.hypot(*square) > tolerance else run
    return run


def _parallel(first: Array, second: Array) -> bool:
    return math.hypot(*cross(first, second)) <= PARALLEL
