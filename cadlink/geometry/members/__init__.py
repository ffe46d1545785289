"""Beams measured from a body's real solids or outlines.

A *chord* is a straight line between two joints. The body is *cut* square to it; each separate
area of a cut is an *island*; islands that follow on from cut to cut make a *strand*, and each
strand becomes one member. Twin plates are two strands.
"""

from dataclasses import replace
from weakref import WeakKeyDictionary

from cadlink.solver.model import GROUND, Body, Mechanism, Part

__all__ = ["measure_members"]

#: Bodies that gave no members, by their first part. Every analysis would try them again.
_TRIED: WeakKeyDictionary[Part, object] = WeakKeyDictionary()


def measure_members(mechanism: Mechanism) -> Mechanism:
    """Give members to each elastic body that has a shape but no stated section.

    A body whose material cannot be followed from joint to joint gets none; the analyses then
    take a bar of its volume and say so.
    """
    wanted = [body for body in mechanism.bodies.values() if _unmeasured(body)]
    wanted = [body for body in wanted if not _was_tried(body, mechanism)]
    if not wanted:
        return mechanism
    from cadlink.geometry.members.bodies import BodyMeasurer

    found = BodyMeasurer(mechanism).members_of(wanted)
    for body in wanted:
        if body.parts and not found[body.name]:
            _TRIED[body.parts[0]] = _likeness(body, mechanism)
    measured = {body.name: replace(body, members=found[body.name]) for body in wanted}
    return replace(mechanism, bodies={**mechanism.bodies, **measured})


def _was_tried(body: Body, mechanism: Mechanism) -> bool:
    return bool(body.parts) and _TRIED.get(body.parts[0]) == _likeness(body, mechanism)


def _likeness(body: Body, mechanism: Mechanism) -> object:
    return [id(part) for part in body.parts], body.beams, mechanism.joints


def _unmeasured(body: Body) -> bool:
    rigid = body.name == GROUND if body.rigid is None else body.rigid
    return bool(body.parts or body.outlines) and not (rigid or body.section or body.members)
