"""The rod or screw that a sliding joint runs on, and where the rest of its body holds it."""

import math
from collections.abc import Sequence

from cadlink.importers.step.build.seats import Face, JointAxis, widest_fit
from cadlink.solver.model import GROUND, Part, Rail, Round, Section, Support, Tube

__all__ = ["rail_of"]

#: A rod is nowhere more than this many times as thick as where it bears, and at least this many
#: diameters long.
THICKEST, SHORTEST = 1.7, 4.0
#: A part that reaches out less than this many of the rail's radii is a collar, and holds nothing.
COLLAR = 2.0
#: A rod with this share of its link's volume is the link itself, as a ram's is.
WHOLE_LINK = 0.3


def rail_of(axis: JointAxis, shafts: Sequence[Face], engaged: float, *, spins: bool) -> Rail | None:
    """Return the rod or screw that a sliding joint runs on, with its supports; or None.

    `shafts` are the faces that the bearings run on, over `engaged` mm in all.

    `spins` says that another joint of the rod's body lies on the same axis.
    """
    if len({face.part for face in shafts}) != 1:
        return None
    shaft = max(shafts, key=lambda face: face.high - face.low)
    part, body = shaft.part, axis.bodies[shaft.side]
    low, high = axis.span(part)
    if axis.reach(part) > THICKEST * shaft.radius or high - low < max(
        2 * SHORTEST * shaft.radius, 1.2 * engaged
    ):
        return None
    volumes = sorted(axis.solids[item.name].volume for item in body.parts)
    own = axis.solids[part.name].volume
    alone = own >= WHOLE_LINK * sum(volumes) and sum(abs(v / own - 1) < 0.01 for v in volumes) == 1
    supports = _supports(axis, shaft, low, high)
    if body.name != GROUND and (spins or alone):
        supports = ()
    elif not supports:
        # It is screwed on at its ends, or the file leaves out what holds it.
        supports = (Support(axis.point(low)), Support(axis.point(high)))
    section = _section(axis, part, shaft.radius, high - low)
    return Rail(body.name, axis.point(low), axis.point(high), section, supports, part.name)


def _supports(axis: JointAxis, shaft: Face, low: float, high: float) -> tuple[Support, ...]:
    held: list[tuple[float, float, str]] = []
    bores = sorted(axis.holders(shaft), key=lambda face: face.low)
    widest = shaft.radius + widest_fit([bore.radius - shaft.radius for bore in bores])
    for bore in bores:
        start, end = max(bore.low, low), min(bore.high, high)
        if axis.reach(bore.part) < COLLAR * shaft.radius or bore.radius > widest:
            continue
        if held and start <= held[-1][1]:
            held[-1] = (held[-1][0], max(end, held[-1][1]), held[-1][2])
        else:
            held.append((start, end, bore.part.name))
    return tuple(Support(axis.point((a + b) / 2), round(b - a, 6), name) for a, b, name in held)


def _section(axis: JointAxis, part: Part, radius: float, length: float) -> Section:
    """A thread bends about as a plain rod of the same volume does."""
    bores = [f for f in axis.faces if f.part is part and f.hollow and f.high - f.low > length / 2]
    if bores:
        return Tube(round(2 * radius, 6), round(radius - bores[0].radius, 6))
    mean = math.sqrt(axis.solids[part.name].volume / (math.pi * length))
    return Round(round(2 * (radius if mean > 0.98 * radius else mean), 6))
