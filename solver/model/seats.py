"""Which parts of a CAD assembly give the seats of the joints."""

from cadlink.solver.model.mechanism import Mechanism

__all__ = ["seating_parts"]


def seating_parts(mechanism: Mechanism) -> dict[str, str]:
    """The parts that give a bearing its seat, are a rail or hold one, each with its body."""
    found: dict[str, str] = {}
    for joint in mechanism.joints.values():
        for bearing in joint.bearings:
            for body, parts in zip(joint.bodies, bearing.parts, strict=True):
                found |= dict.fromkeys(parts, body)
        if rail := joint.rail:
            names = (rail.part, *(support.part for support in rail.supports))
            found |= dict.fromkeys(filter(None, names), rail.body)
    return dict(sorted(found.items()))
