"""Links generated in space: round bars between the halves of their joints."""

from collections.abc import Collection, Iterator

import numpy as np

from cadlink.geometry.arcs import rectangle
from cadlink.geometry.generated.frame_posts import feet_of
from cadlink.geometry.generated.joint_halves import JointHalf, joint_halves
from cadlink.geometry.generated.sizes import Sizing
from cadlink.geometry.palette import PIN_COLOUR, link_colours
from cadlink.geometry.pieces import Piece, Product
from cadlink.geometry.shapes import Ball, Boolean, Prism, Shape, cylinder
from cadlink.solver.arrays import Array, cross, unit
from cadlink.solver.model import GROUND, Outline, Rect
from cadlink.solver.placements import frame_at

__all__ = ["spatial_pieces"]


def spatial_pieces(sizing: Sizing, bodies: Collection[str]) -> Iterator[Piece]:
    """A solid for each of these bodies, and their pins."""
    mechanism, colours = sizing.mechanism, link_colours(sizing.mechanism)
    seats: dict[str, dict[str, JointHalf]] = {body: {} for body in bodies}
    for joint in mechanism.joints.values():
        if any(body in seats for body in joint.bodies):
            for seat in joint_halves(joint, sizing):
                seats.get(seat.body, {})[joint.name] = seat
    anchors = {body: [seat.anchor for seat in own.values()] for body, own in seats.items() if own}
    frame = anchors.pop(GROUND, [])
    feet = list(feet_of(frame, anchors, sizing)) if len(frame) > 1 and anchors else []
    for body, own in seats.items():
        if own:
            shape = _link(sizing, body, own, feet if body == GROUND else [])
            yield Piece(body, body, Product(body, shape), colours[body])
        for name, pin in ((f"pin {name}", seat.pin) for name, seat in own.items() if seat.pin):
            yield Piece(name, body, Product(name, pin), PIN_COLOUR, hardware=True)


def _link(sizing: Sizing, body: str, seats: dict[str, JointHalf], feet: list[Array]) -> Shape:
    """With `feet`, one for each seat, the bars run down to those and from foot to foot."""
    radius = (sizing.bar if body == GROUND else min(sizing.section(body))) / 2
    marks = [np.array(p.at) for p in sizing.mechanism.points.values() if p.body == body]
    anchors = [*(seat.anchor for seat in seats.values()), *marks]
    index = {name: number for number, name in enumerate(seats)}
    members = {
        (index[member.between[0]], index[member.between[1]]): np.array(member.up)
        for member in sizing.links[body].members
        if set(member.between) <= set(seats)
    }
    added: list[Shape] = [shape for seat in seats.values() for shape in seat.added]
    added += [Ball(mark, 1.3 * radius) for mark in marks]
    pairs = _joining(anchors, list(members))
    if feet:
        first = len(anchors)
        pairs = [(number, first + number) for number in range(len(feet))]
        pairs += [(first + a, first + b) for a, b in _joining(feet, [])]
        anchors += feet
        pairs = _joining(anchors, pairs)
        added += [Ball(foot, 1.3 * radius) for foot in feet]
    section = sizing.mechanism.bodies[body].section
    for count, pair in enumerate(pairs):
        start, end = anchors[pair[0]], anchors[pair[1]]
        length = float(np.linalg.norm(end - start))
        if length < 0.1 * radius:
            continue
        up = members.get(pair)
        if isinstance(section, Rect) and up is not None and cross(up, unit(end - start)).any():
            ring = rectangle(-section.thickness / 2, section.thickness / 2, section.width)
            added.append(Prism(Outline(ring), 0, length, frame_at(start, end - start, up)))
        else:
            # Equal bars that meet are tangent at two points, which the kernel joins badly.
            added.append(cylinder(start, end, radius * (1 - 0.004 * (count % 8))))
    return Boolean(tuple(added), tuple(shape for seat in seats.values() for shape in seat.removed))


def _joining(anchors: list[Array], pairs: list[tuple[int, int]]) -> list[tuple[int, int]]:
    """These pairs, and the shortest further ones that make one piece of all the anchors."""
    points = np.array(anchors)
    costs = np.linalg.norm(points[:, None] - points, axis=-1)
    for first, second in pairs:
        costs[first, second] = costs[second, first] = -1
    joined, loose, added = [0], list(range(1, len(anchors))), []
    while loose:
        row, column = divmod(int(np.argmin(costs[np.ix_(joined, loose)])), len(loose))
        if costs[joined[row], loose[column]] >= 0:
            added.append((joined[row], loose[column]))
        joined.append(loose.pop(column))
    return pairs + added
