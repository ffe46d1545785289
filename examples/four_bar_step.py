"""A crank-rocker in CadQuery. Running this writes four-bar.step into the working folder."""

import math

import cadquery as cq

__all__ = ["four_bar"]

Point = tuple[float, float]

WIDTH, THICKNESS, PIN, HOLE = 16, 5, 6, 6.03
#: From one layer of links to the next.
PITCH = 5.5


def _plane(z: float) -> cq.Workplane:
    return cq.Workplane("XY").workplane(offset=z)


def _bar(start: Point, end: Point, z: float) -> cq.Workplane:
    middle = (start[0] + end[0]) / 2, (start[1] + end[1]) / 2
    angle = math.degrees(math.atan2(end[1] - start[1], end[0] - start[0]))
    blank = _plane(z).center(*middle).slot2D(math.dist(start, end) + WIDTH, WIDTH, angle)
    holes = _plane(z).pushPoints([start, end]).circle(HOLE / 2).extrude(THICKNESS)
    return blank.extrude(THICKNESS).cut(holes)


def four_bar(crank: float = 40, coupler: float = 120, rocker: float = 80) -> cq.Assembly:
    """Build a four-bar whose fixed pivots are 100 mm apart, with the crank at 60 degrees.

    Args:
        crank, coupler, rocker: The distance between the holes of each link, in mm.

    Returns:
        An assembly of the links and their pins, which `cadlink.load` takes.

    Example:
        >>> import cadlink
        >>> from cadlink.examples.four_bar_step import four_bar
        >>> len(cadlink.load(four_bar(crank=30)).joints)
        4
    """
    a, d = (0.0, 0.0), (100.0, 0.0)
    b = (crank / 2, crank * math.sqrt(3) / 2)
    diagonal = math.dist(b, d)
    turn = math.acos((coupler**2 + diagonal**2 - rocker**2) / (2 * coupler * diagonal))
    angle = math.atan2(d[1] - b[1], d[0] - b[0]) + turn
    c = (b[0] + coupler * math.cos(angle), b[1] + coupler * math.sin(angle))

    holes = _plane(-8).pushPoints([a, d]).circle(HOLE / 2).extrude(8)
    assembly = cq.Assembly(name="four-bar")
    assembly.add(_plane(-8).center(50, 0).rect(150, 40).extrude(8).cut(holes), name="base")
    assembly.add(_bar(a, b, PITCH - THICKNESS), name="crank")
    assembly.add(_bar(b, c, 2 * PITCH - THICKNESS), name="coupler")
    assembly.add(_bar(d, c, PITCH - THICKNESS), name="rocker")
    for name, at, low, high in (
        ("pin_a", a, -8, PITCH),
        ("pin_b", b, PITCH - THICKNESS, 2 * PITCH),
        ("pin_c", c, PITCH - THICKNESS, 2 * PITCH),
        ("pin_d", d, -8, PITCH),
    ):
        pin = _plane(low).center(*at).circle(PIN / 2)
        assembly.add(pin.extrude(high - low), name=name)
    return assembly


if __name__ == "__main__":
    four_bar().export("four-bar.step", write_pcurves=False)
