"""The tolerances of a source drawing, where the model file does not state its own."""

from dataclasses import replace

from cadlink.solver.model import LengthTolerance, Mechanism, Tolerance

__all__ = ["with_drawn_limits"]


def with_drawn_limits(mechanism: Mechanism, source: Mechanism) -> Mechanism:
    """The file's tolerances come first, so that a message can name the line of one."""
    stated = set(map(_subject, mechanism.tolerances))
    seats = {(body, joint.name) for joint in mechanism.joints.values() for body in joint.bodies}
    drawn = [
        item
        for item in source.tolerances
        if (subject := _subject(item)) not in stated
        and all((item.body, joint) in seats for joint in subject[1])
    ]
    build = mechanism.manufacture
    if not (build.tolerance_class or build.process):
        build = replace(build, tolerance_class=source.manufacture.tolerance_class)
    return replace(mechanism, tolerances=(*mechanism.tolerances, *drawn), manufacture=build)


def _subject(item: Tolerance) -> tuple[str, frozenset[str]]:
    joints = item.between if isinstance(item, LengthTolerance) else (item.joint,)
    return item.body, frozenset(joints)
