"""The user's hints, which overrule every guess."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from cadlink.importers.hints import Hints, SliderHint
from cadlink.importers.step.features.names import clean
from cadlink.importers.step.features.pivots import RoundFace, parallel
from cadlink.importers.step.infer.candidates import JointCandidate
from cadlink.importers.step.infer.evidence import MeasuredPart
from cadlink.importers.step.infer.frame import choose_frame, fixed_pivot, guess_frame
from cadlink.importers.step.infer.linkage import WORLD, Linkage
from cadlink.importers.step.infer.rigid import tidy
from cadlink.solver.arrays import Array, cross, square_to, unit
from cadlink.solver.errors import InputError
from cadlink.solver.model import GROUND
from cadlink.solver.names import suggestion

__all__ = ["add_sliders", "apply_names", "named", "set_frame"]

#: Coordinates must lie within this share of the assembly's size from an axis, or in its bore.
REACH = 0.02

_GIVEN = "given as a hint"


def named(pieces: Sequence[MeasuredPart], names: Iterable[str], hint: str) -> list[int]:
    """The parts with these names; or else every part of a product or sub-assembly so named."""
    found: list[int] = []
    for name in names:
        wanted = clean(name).casefold() or name.casefold()
        own = [k for k, piece in enumerate(pieces) if piece.name == name]
        own = own or [k for k, piece in enumerate(pieces) if wanted in _aliases(piece)]
        if not own:
            known = [piece.name for piece in pieces]
            raise InputError(f"there is no part {name!r}{suggestion(name, known)}", place=hint)
        found += own
    return found


def _aliases(piece: MeasuredPart) -> set[str]:
    return {clean(text).casefold() for text in piece.texts}


def apply_names(linkage: Linkage, hints: Hints) -> list[int]:
    """Merge and separate parts. Returns those to merge with the frame once that is known."""
    pieces, later = linkage.pieces, []
    linkage.separate.update(named(pieces, hints.separate, "separate"))
    linkage.kept.update(linkage.separate)
    frame = named(pieces, (place for place in hints.ground if isinstance(place, str)), "ground")
    for group in hints.merge:
        parts = named(pieces, (name for name in group if name != GROUND), "merge")
        linkage.groups.join(*parts)
        later += parts[:1] if GROUND in group else []
    if frame:
        linkage.groups.join(*frame, *later)
        linkage.frame = frame[0]
    linkage.changed()
    return later


def set_frame(linkage: Linkage, hints: Hints, scale: float, for_frame: list[int]) -> None:
    """The frame that the hints give, or else a guess; `for_frame` are parts to merge with it."""
    places = [place for place in hints.ground if not isinstance(place, str)]
    if places:
        _ground_pivots(linkage, places, scale)
    elif linkage.frame is None:
        guess_frame(linkage)
    for part in for_frame:
        linkage.frame = part if linkage.frame is None else linkage.frame
        linkage.groups.join(part, linkage.frame)
    linkage.changed()
    tidy(linkage)


def _ground_pivots(linkage: Linkage, places: Sequence[Sequence[float]], scale: float) -> None:
    """The link that has all these pivots is the frame; with no such link, each is fixed."""
    found = [_seats_at(linkage, place, scale, "ground") for place in places]
    on = [{linkage.link(seat.part) for seat in seats} for seats in found]
    common = set.intersection(*on)
    if linkage.frame is None and common and all(len(links) > 1 for links in on):
        linkage.frame = choose_frame(linkage, common)
    for seats, links in zip(found, on, strict=True):
        if linkage.ground not in links:
            linkage.extras.append(fixed_pivot(seats[0], _GIVEN, 1.0))
    linkage.changed()


def add_sliders(linkage: Linkage, sliders: Sequence[SliderHint], scale: float) -> None:
    """A link that hangs on the pivot is the slider; with none, the pin runs in a slot."""
    for hint in sliders:
        joints = linkage.joints()
        seats = _seats_at(linkage, hint.at, scale, "slider")
        seats = [seat for seat in seats if linkage.link(seat.part) != linkage.ground] or seats
        blocks = (
            [s for s in seats if len(joints[linkage.link(s.part)]) == 1] if len(seats) > 1 else []
        )
        seat = (blocks or seats)[0]
        axis = seat.cylinder.axis
        along = _direction(axis, math.radians(hint.degrees))
        pair = fixed_pivot(seat, _GIVEN, 1.0)
        if blocks:
            pair = JointCandidate(
                "prismatic", (WORLD, seat.part), pair.points, (along, along), _GIVEN, 1.0
            )
        else:
            pair = replace(pair, type="slot", along=along)
        linkage.extras.append(pair)
        linkage.changed()


def _direction(axis: Array, angle: float) -> Array:
    """From the first coordinate axis of the plane of motion towards the second."""
    if any(parallel(axis, named_axis) for named_axis in np.eye(3)):
        first, second = np.delete(np.eye(3), int(np.abs(axis).argmax()), axis=0)
    else:
        first, second = square_to(axis * np.sign(axis[np.abs(axis).argmax()]))
    along = math.cos(angle) * first + math.sin(angle) * second
    return unit(along - axis * (along @ axis))


def _seats_at(linkage: Linkage, place: Sequence[float], scale: float, hint: str) -> list[RoundFace]:
    """One seat for each link on the axis that passes nearest. With two numbers, z is free."""
    point = np.array(place, dtype=float) * scale
    sites = [
        [s for s in pivot.seats if not linkage.is_hardware(linkage.link(s.part))]
        for pivot in linkage.pivots
    ]
    sites += [[seat] for seats in linkage.spare_holes().values() for seat in seats]

    def miss(seat: RoundFace) -> tuple[float, float]:
        step = point - seat.cylinder.centre[: len(point)]
        across = step if len(point) == 2 else cross(step, seat.cylinder.axis)
        return round(float(np.linalg.norm(across)), 3), float(np.linalg.norm(step))

    best = min(filter(None, sites), key=lambda seats: min(map(miss, seats)), default=None)
    if best is None or min(map(miss, best))[0] > max(REACH * linkage.size, best[0].cylinder.radius):
        where = ", ".join(f"{value:g}" for value in place)
        raise InputError(
            f"there is no pivot or hole at {where}; give X,Y,Z on its axis", place=hint
        )
    return list({linkage.link(seat.part): seat for seat in best}.values())
