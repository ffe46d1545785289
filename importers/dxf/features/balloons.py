"""Item numbers in circles, and the leaders from them to the parts."""

import re
from dataclasses import dataclass, replace

from cadlink.importers.dxf.features.nearby import near_points
from cadlink.importers.dxf.plane import sine
from cadlink.importers.dxf.read.shapes import Circle, Curve, Drawing
from cadlink.solver.grouping import grouped

__all__ = ["Balloon", "take_balloons"]

_ITEM = re.compile(r"\d{1,3}")
#: The radius of a balloon, in heights of its text.
RADII = (0.7, 3.0)


@dataclass(frozen=True)
class Balloon:
    """An item number, and the place that its leader points to."""

    item: int
    #: Where its leader ends, on the part.
    tip: complex


def take_balloons(drawing: Drawing) -> tuple[Drawing, list[Balloon]]:
    """The drawing without its balloons and their leaders, and what they point at.

    A number in a circle that has no leader, or several, labels a pivot and stays.
    """
    found = [Balloon(int(k.text), k.tip) for k in drawing.leaders if _ITEM.fullmatch(k.text)]
    numbers = [label for label in drawing.labels if _ITEM.fullmatch(label.text)]
    centres = [circle.centre for circle in drawing.circles]
    near = near_points([n.at for n in numbers], [RADII[1] * n.height for n in numbers], centres)
    ringed = {
        circle: int(numbers[i].text)
        for i, j in near
        if abs((circle := drawing.circles[j]).centre - numbers[i].at) < 0.9 * circle.radius
        and RADII[0] * numbers[i].height < circle.radius < RADII[1] * numbers[i].height
    }
    lines = [c for c in drawing.curves if not c.closed and c.straight and len(c.vertices) < 5]
    tails: list[tuple[Curve | None, complex, complex, complex]] = [
        (line, line.vertices[a][0], line.vertices[b][0], line.vertices[-1 - a][0])
        for line in lines
        for a, b in ((0, 1), (-1, -2))
    ]
    tails += [(None, leader.tail, leader.tail, leader.tip) for leader in drawing.leaders]
    rings = list(ringed)
    reach = [1.1 * ring.radius for ring in rings]
    touching = grouped(near_points([r.centre for r in rings], reach, [t[1] for t in tails]))
    dropped: set[Circle | Curve | None] = set()
    for index, ring in enumerate(rings):
        leaders = [tails[k] for k in touching[index] if _leaves(ring, *tails[k][1:3])]
        # A link that is trimmed to a numbered pin leads to the next such pin.
        if len(leaders) == 1 and not any(
            abs(leaders[0][3] - r.centre) < 1.1 * r.radius for r in rings
        ):
            found.append(Balloon(ringed[ring], leaders[0][3]))
            dropped |= {ring, leaders[0][0]}
    if not dropped:
        return drawing, found
    unread = drawing.unread.copy()
    unread["balloons"] += sum(isinstance(item, Circle) for item in dropped)
    curves = [curve for curve in drawing.curves if len(curve.vertices) > 4 or curve not in dropped]
    circles = [circle for circle in drawing.circles if circle not in dropped]
    return replace(drawing, curves=curves, circles=circles, unread=unread), found


def _leaves(ring: Circle, start: complex, onward: complex) -> bool:
    on_rim = abs(start - ring.centre) > 0.9 * ring.radius
    return on_rim and sine(onward - start, start - ring.centre) < 0.2
