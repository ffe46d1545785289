"""Which parts of a CAD assembly give the seats of the joints, and which guide together."""

from collections.abc import Sequence

from cadlink.solver.model.joints import Joint
from cadlink.solver.model.materials import STEEL, Material
from cadlink.solver.model.mechanism import Mechanism

__all__ = [
    "guides_beside",
    "rail_material",
    "rail_name",
    "seat_parts",
    "set_with_rails",
    "stressed_materials",
]

#: MPa: a body at least this stiff is of some steel, and so are its rails.
STEEL_LIKE = 180_000.0


def seat_parts(mechanism: Mechanism) -> dict[str, str]:
    """Map each CAD part that holds a bearing, is a rail or holds a rail to its body."""
    found: dict[str, str] = {}
    for joint in mechanism.joints.values():
        for bearing in joint.bearings:
            for body, parts in zip(joint.bodies, bearing.parts, strict=True):
                found |= dict.fromkeys(parts, body)
        if rail := joint.rail:
            names = (rail.part, *(support.part for support in rail.supports))
            found |= dict.fromkeys(filter(None, names), rail.body)
    return dict(sorted(found.items()))


def rail_name(mechanism: Mechanism, joint: Joint) -> str:
    """Return the name under which a rail's stress is reported. It differs from every body's."""
    name = (joint.rail and joint.rail.part) or f"{joint.name} rail"
    return f"{name} rail" if name in mechanism.bodies else name


def rail_material(frame: Material) -> Material:
    """Return the material of a supported rail: the frame's if that is like steel, or else steel."""
    return frame if frame.young >= STEEL_LIKE else STEEL


def stressed_materials(mechanism: Mechanism) -> dict[str, Material]:
    """Return the material of each body, and then of each supported rail, by name.

    These are the things that have a stress in the results.
    """
    found = {name: body.material or STEEL for name, body in mechanism.bodies.items()}
    for joint in mechanism.joints.values():
        if joint.rail and joint.rail.supports:
            found[rail_name(mechanism, joint)] = rail_material(found[joint.rail.body])
    return found


def guides_beside(mechanism: Mechanism, joint: Joint) -> list[Joint]:
    """The joints on rails or screws that guide the same carriage as this one, itself among them.

    For a screw's own bearings, those of the carriage that it drives.
    """
    driven = (
        own
        for body in joint.bodies
        for own in mechanism.joints_of(body)
        if own.rail and own.rail.body == body and own.type == "screw"
    )
    guide = joint if joint.rail else next(driven, None)
    if guide is None or guide.rail is None:
        return []
    # Rails may stand still under a carriage, or move together through fixed bushes.
    carriage = guide.other_body(guide.rail.body)
    return [
        item for item in mechanism.joints_of(carriage) if item.rail and item.rail.body != carriage
    ]


def set_with_rails(mechanism: Mechanism, guides: Sequence[Joint]) -> list[Joint]:
    """Return these guides, plus the bearings of any screws among them, which are aligned too."""
    screws = [
        item.rail.body
        for item in guides
        if item.rail and item.type == "screw" and not item.rail.supports
    ]
    held = (
        item for body in screws for item in mechanism.joints_of(body) if item.type == "revolute"
    )
    return [*guides, *held]
