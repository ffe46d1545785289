"""The usual remedies for bearings and rails that bind. Each keeps the joints and the motion."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeVar

from cadlink.solver.arrays import unit
from cadlink.solver.links import default_bar
from cadlink.solver.links.bearings import sized_bearings
from cadlink.solver.model import Bearing, Deviation, Joint, Mechanism, SeatTolerance, Tolerance
from cadlink.solver.model.seats import guides_beside, seat_parts, set_with_rails
from cadlink.solver.standards.alignment import separate_seats
from cadlink.solver.wording import listing

__all__ = ["Remedy", "aligned", "bearing_remedies", "without_lost_seats"]

#: mm, diametral: the room that a floating nut is given in its carrier.
NUT_FLOAT = 2.0

_Error = TypeVar("_Error", bound=Deviation | Tolerance)


class Remedy(NamedTuple):
    """One change to bearings or rails, with the changed mechanism."""

    #: An order, as a sentence with no full stop.
    text: str
    #: What is then fitted at each joint that changes, as a noun phrase.
    hardware: str
    joints: tuple[str, ...]
    mechanism: Mechanism


def bearing_remedies(mechanism: Mechanism, loaded: Sequence[str]) -> Iterator[Remedy]:
    """Yield possible remedies, the smallest change first.

    `loaded` has the joints that the errors load, the worst first.
    """
    name = loaded[0]
    joint = mechanism.joints[name]
    bearings = sorted(joint.bearings, key=lambda item: float(unit(joint.axis) @ item.at))
    locating = [item for item in bearings if item.locates]
    if len(locating) > 1 and joint.type == "revolute":
        floating = [replace(item, locates=item is locating[0]) for item in bearings]
        number = bearings.index(locating[0]) + 1
        text = (
            f"At {name}, make bearing {number} the only locating bearing, and let the others "
            "float axially"
        )
        yield _changed(mechanism, joint, floating, text, "one locating and one floating bearing")
    for screw in (item for item in guides_beside(mechanism, joint) if item.type == "screw"):
        loose = [replace(item, clearance=None, fit=None) for item in screw.bearings]
        nut = replace(screw, clearance=NUT_FLOAT, fit=None)
        text = (
            f"At {screw.name}, let the nut float radially by {NUT_FLOAT / 2:g} mm in each direction"
        )
        yield _changed(mechanism, nut, loose, text, "a floating nut")
    if remedy := aligned(mechanism, loaded):
        yield remedy
    # Bushes that swivel do nothing for rails that are the wrong distance apart.
    alone = len(guides_beside(mechanism, joint)) < 2
    if (
        alone
        and len(bearings) > 1
        and any(_kind(joint, item) != "self-aligning" for item in bearings)
    ):
        swivelling = [replace(item, bearing_kind="self-aligning") for item in bearings]
        text = f"At {name}, use self-aligning bearings"
        yield _changed(mechanism, joint, swivelling, text, "self-aligning bearings")
    if len(bearings) > 2:
        yield from _outer_two(mechanism, joint, bearings)


def aligned(mechanism: Mechanism, names: Sequence[str]) -> Remedy | None:
    """Return the remedy that aligns these joints' bearings and rails, or None if they are."""
    rails: dict[str, None] = {}
    for guides in (guides_beside(mechanism, mechanism.joints[name]) for name in names):
        if len(guides) > 1:
            rails |= dict.fromkeys(item.name for item in set_with_rails(mechanism, guides))
    rows = [name for name in names if name not in rails and _can_miss(mechanism, name)]
    joints = {own: replace(mechanism.joints[own], alignment="aligned") for own in (*rails, *rows)}
    parts = seat_parts(Mechanism(joints))

    def stays(item: Deviation | Tolerance) -> bool:
        if isinstance(item, Deviation | SeatTolerance) and item.joint in joints:
            return not (item.joint in rails or item.bearing)
        return not (isinstance(item, Deviation) and item.part in parts)

    changed = _with_errors(
        replace(mechanism, joints={**mechanism.joints, **joints}),
        [*filter(stays, mechanism.deviations)],
        [*filter(stays, mechanism.tolerances)],
    )
    orders = {
        f"align {listing(rails)} at assembly, with the carriage at each end in turn": rails,
        f"line-bore the bearings of {listing(rows)}, or align them at assembly": rows,
    }
    text = "; ".join(order for order, which in orders.items() if which)
    if changed == mechanism:
        return None
    return Remedy(text[:1].upper() + text[1:], "the same bearings, aligned", tuple(joints), changed)


def _can_miss(mechanism: Mechanism, name: str) -> bool:
    """Whether the joint's bearings may be out of line, by a default or as stated."""
    joint = mechanism.joints[name]
    if len(joint.bearings) < 2:
        return False
    sizes = sized_bearings(mechanism, joint, default_bar(mechanism))
    seats = [e for e in mechanism.tolerances if isinstance(e, SeatTolerance)]
    parts = seat_parts(Mechanism({name: joint}))
    return (
        any(len(separate_seats(sizes, body)) > 1 for body in joint.bodies)
        or any(item.joint == name and item.bearing for item in seats)
        or any(
            item.part in parts or (item.joint == name and item.bearing)
            for item in mechanism.deviations
        )
    )


def without_lost_seats(mechanism: Mechanism) -> Mechanism:
    """Remove the deviations and tolerances of bearings and parts that a change has removed."""
    parts = seat_parts(mechanism)

    def stays(item: Deviation | Tolerance) -> bool:
        if isinstance(item, Deviation) and item.part:
            return item.part in parts
        number = getattr(item, "bearing", None) or 1
        return number == 1 or number <= len(mechanism.joints[getattr(item, "joint", "")].bearings)

    deviations, tolerances = (
        filter(stays, mechanism.deviations),
        filter(stays, mechanism.tolerances),
    )
    return _with_errors(mechanism, [*deviations], [*tolerances])


def _with_errors(
    mechanism: Mechanism, deviations: Sequence[Deviation], tolerances: Sequence[Tolerance]
) -> Mechanism:
    """A model that states no error gets general ones, so the last one leaves a nil behind."""
    if (mechanism.deviations or mechanism.tolerances) and not (deviations or tolerances):
        joint = next(iter(mechanism.joints.values()))
        deviations = [Deviation(joint.bodies[0], joint.name)]
    return replace(mechanism, deviations=tuple(deviations), tolerances=tuple(tolerances))


def _outer_two(mechanism: Mechanism, joint: Joint, bearings: list[Bearing]) -> Iterator[Remedy]:
    count = len(bearings)

    def renumbered(items: Sequence[_Error]) -> Iterator[_Error]:
        for item in items:
            number = (
                getattr(item, "bearing", None) if getattr(item, "joint", "") == joint.name else None
            )
            if number in (None, 1):
                yield item
            elif number == count:
                yield replace(item, bearing=2)  # type: ignore[arg-type]

    fewer = _with_errors(
        mechanism, [*renumbered(mechanism.deviations)], [*renumbered(mechanism.tolerances)]
    )
    inner = "the middle bearing" if count == 3 else "all but the two outer bearings"
    text, outer = f"At {joint.name}, remove {inner}", [bearings[0], bearings[-1]]
    yield _changed(fewer, joint, outer, text, "two bearings")
    swivelling = [replace(item, bearing_kind="self-aligning") for item in outer]
    text += ", and make those two self-aligning"
    yield _changed(fewer, joint, swivelling, text, "two self-aligning bearings")


def _changed(
    mechanism: Mechanism, joint: Joint, bearings: Sequence[Bearing], text: str, hardware: str
) -> Remedy:
    joints = {**mechanism.joints, joint.name: replace(joint, bearings=tuple(bearings))}
    return Remedy(
        text, hardware, (joint.name,), without_lost_seats(replace(mechanism, joints=joints))
    )


def _kind(joint: Joint, bearing: Bearing) -> str | None:
    return bearing.bearing_kind or joint.bearing_kind
