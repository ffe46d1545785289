"""Machines with slides and slots. Each takes an angle that sets its pose."""

import cmath
import math

import cadquery as cq

from tests.linkages import circles_meet
from tests.step.kit import (
    Design,
    box,
    circle,
    disc,
    fused,
    outline,
    plate,
    polygon,
    prism,
    rod,
    stadium,
)


def _slider_crank(angle, throw=25, length=100):
    pin = cmath.rect(throw, angle)
    return pin, pin.real + math.sqrt(length**2 - pin.imag**2)


def _piston(x):
    body = rod((x - 14, 0, 0), (x + 22, 0, 0), 40).cut(box((x - 15, -16, -6), (x + 14, 16, 6)))
    body = body.cut(rod((x + 16, 0, 0), (x + 18, 0, 0), 41, 36))
    return body.cut(disc(x, 8, -21, 21))


def engine(angle, cylinder=True):
    """A built-up crankshaft, a split big end, a flywheel, a liner and a piston ring."""
    design, (pin, x) = Design(lengths=[25, 100]), _slider_crank(angle)
    for low, shaft in ((-14, (-70, -6)), (6, (6, 45))):
        design.add("web", plate([0j, pin], 30, low, 8, [(0j, 16), (pin, 16)]), "crank")
        design.add("journal", disc(0, 16, *shaft))
    design.add("crankpin", disc(pin, 16, -14, 14))
    design.add("flywheel", disc(0, 110, -68, -50, 16), "crank")
    whole = plate([pin, x + 0j], 22, -5, 10, [(pin, 16), (x + 0j, 8)])
    place = cq.Location((pin.real, pin.imag, 0), (0, 0, 1), math.degrees(cmath.phase(x - pin)))
    behind = box((-50, -50, -50), (0, 50, 50)).moved(place)
    design.add("rod", whole.cut(behind), "rod")
    design.add("cap", whole.intersect(behind), "rod")
    design.add("piston", _piston(x), "piston")
    design.add("ring", rod((x + 16, 0, 0), (x + 18, 0, 0), 40, 36.4), "piston")
    design.add("wrist pin", disc(x, 8, -17, 17))
    for low in (-40, 20):
        design.add(
            "bearing", box((-20, -60, low), (20, 20, low + 18)).cut(disc(0, 16, -50, 50)), "ground"
        )
    design.add("plate", box((-40, -70, -45), (170, -60, 45)), "ground")
    if cylinder:
        design.add(
            "barrel",
            box((58, -60, -30), (155, 30, 30)).cut(rod((0, 0, 0), (200, 0, 0), 46)),
            "ground",
        )
        design.add("liner", rod((58, 0, 0), (155, 0, 0), 46, 40), "ground")
    design.mobility = 1 if cylinder else 3
    return design


def radial_engine(angle):
    """Three rods on one crankpin."""
    design, pin = Design(lengths=[25, 100]), cmath.rect(25, angle)
    crank = fused(plate([0j, pin], 24, -16, 6, []), disc(pin, 10, -10, 8), disc(0, 12, -45, -16))
    design.add("crank", crank, "crank")
    design.add("case", disc(0, 320, -40, -30, 12), "ground")
    for k in range(3):
        turn, place = cmath.rect(1, k * math.tau / 3), cq.Location((0, 0, 0), (0, 0, 1), 120 * k)
        x = _slider_crank(angle - k * math.tau / 3)[1]
        bar = plate([pin, x * turn], 16, -5.25 + 3.5 * k, 3.5, [(pin, 10), (x * turn, 8)])
        design.add("rod", bar, f"rod{k}")
        design.add("piston", _piston(x).moved(place), f"piston{k}")
        barrel = box((58, -25, -30), (150, 25, 25)).cut(rod((0, 0, 0), (200, 0, 0), 40.1))
        design.add("barrel", barrel.moved(place), "ground")
    return design


def _crank_and_base(design, pin, corners, extra=()):
    design.add("bed", plate(corners, 10, -8, 8, [(0j, 6), *extra]), "ground")
    design.add("crank", fused(disc(0, 70, 0.5, 4.5, 6), disc(pin, 6, 4.5, 11)), "crank")
    design.add("axle", disc(0, 6, -8, 4.5))


def block_between_strips(angle):
    """The guide is two loose strips that lie on the base."""
    design, (pin, x) = Design(lengths=[25, 100]), _slider_crank(angle)
    _crank_and_base(design, pin, [-45 - 40j, 160 - 40j, 160 + 40j, -45 + 40j])
    design.add("rod", plate([pin, x + 0j], 12, 6, 4, [(pin, 6), (x + 0j, 6)]), "rod")
    design.add("block", box((x - 12, -8, 0), (x + 12, 8, 6)).cut(disc(x, 6, 0, 6)), "block")
    design.add("pin", disc(x, 6, 0, 10))
    for y in (-16.1, 8.1):
        design.add("strip", box((55, y, 0), (150, y + 8, 5)), "ground")
    return design


def block_on_a_ledge(angle):
    design, (pin, x) = Design(lengths=[25, 100]), _slider_crank(angle)
    _crank_and_base(design, pin, [-45 - 40j, 160 - 40j, 160 + 40j, -45 + 40j])
    design.add("rod", plate([pin, x + 0j], 12, 6, 4, [(pin, 6), (x + 0j, 6)]), "rod")
    design.add("block", box((x - 12, -8, 1), (x + 12, 8, 6)).cut(disc(x, 6, 0, 6)), "block")
    design.add("ledge", box((55, -20, 0), (150, -8, 5)), "ground")
    return design


def pin_in_frame_slot(angle):
    design, (pin, x) = Design(lengths=[25, 100]), _slider_crank(angle)
    corners = [-45 - 40j, 160 - 40j, 160 + 40j, -45 + 40j]
    holes = [circle(0j, 6, -8), stadium(75 + 0j, 125 + 0j, 6.1, -8)]
    design.add("bed", prism(outline(corners, 10, -8), holes, 8), "ground")
    design.add("crank", plate([0j, pin], 14, 0, 4, [(0j, 6), (pin, 6)]), "crank")
    design.add("rod", plate([pin, x + 0j], 12, 4, 4, [(pin, 6), (x + 0j, 6)]), "rod")
    design.add("pin", disc(x, 6, -8, 8))
    return design


def scotch_yoke(angle):
    design, pin = Design(), cmath.rect(25, angle)
    _crank_and_base(design, pin, [-130 - 45j, 130 - 45j, 130 + 45j, -130 + 45j])
    x = pin.real
    yoke = prism(stadium(x - 30j, x + 30j, 18, 5), [stadium(x - 30j, x + 30j, 6, 5)], 8)
    arms = [rod((x + side * 6, 0, 9), (x + side * 120, 0, 9), 6) for side in (-1, 1)]
    design.add("yoke", fused(yoke, *arms), "yoke")
    for low in (-85, 70):
        guide = box((low, -10, 0), (low + 15, 10, 18)).cut(rod((-99, 0, 9), (99, 0, 9), 6))
        design.add("guide", guide, "ground")
    return design


def slotted_lever(angle):
    """A quick return, whose block slides in the lever's slot."""
    design, pin, foot = Design(lengths=[25, 70]), cmath.rect(25, angle), -70j
    _crank_and_base(design, pin, [-45 - 90j, 45 - 90j, 45 + 40j, -45 + 40j], [(foot, 6)])
    along = (pin - foot) / abs(pin - foot)
    slot = [foot + along * corner for corner in (30 - 6j, 110 - 6j, 110 + 6j, 30 + 6j)]
    lever = prism(
        stadium(foot, foot + 115 * along, 22, 5), [circle(foot, 6, 5), polygon(slot, 5)], 5
    )
    design.add("lever", lever, "lever")
    corners = [pin + along * corner for corner in (-8 - 6j, 8 - 6j, 8 + 6j, -8 + 6j)]
    design.add("block", prism(polygon(corners, 5), [circle(pin, 6, 5)], 5), "block")
    design.add("stud", disc(foot, 6, -8, 10))
    return design


def trammel(angle):
    design, a, b = Design(lengths=[60]), complex(60 * math.cos(angle)), 60j * math.sin(angle)
    cross = box((-80, -80, -10), (80, 80, 0)).cut(
        box((-80, -5, -6), (80, 5, 0)), box((-5, -80, -6), (5, 80, 0))
    )
    design.add("table", cross, "ground")
    for name, at, (dx, dy) in (("x", a, (12, 5)), ("y", b, (5, 12))):
        block = box((at.real - dx, at.imag - dy, -6), (at.real + dx, at.imag + dy, 0))
        design.add(name, fused(block, disc(at, 4, 0, 4)), name)
    design.add("bar", plate([a, b], 10, 0, 4, [(a, 4), (b, 4)]), "bar")
    return design


def carriage_on_rails(angle):
    """Ball bushes in a carriage, on rails between two loose end blocks."""
    design, x = Design(), 100 + 30 * angle
    bores = [rod((-1, y, 0), (301, y, 0), 8) for y in (0, 50)]
    for low in (0, 285):
        design.add("end", box((low, -15, -25), (low + 15, 65, 12)).cut(*bores), "ground")
    seats = [rod((x, y, 0), (x + 40, y, 0), 15) for y in (0, 50)]
    design.add("carriage", box((x, -12, -10), (x + 40, 62, 10)).cut(*seats), "carriage")
    for y in (0, 50):
        design.add("rail", rod((0, y, 0), (300, y, 0), 8), "ground")
        design.add("bush", rod((x, y, 0), (x + 40, y, 0), 15, 8), "carriage")
    return design


def dovetail_stages(angle):
    design, x, y = Design(mobility=2), 20 * angle, 10 * angle
    profile = [(-8, 0), (8, 0), (12, 8), (-12, 8)]
    lower = cq.Workplane("YZ").polyline(profile).close().extrude(100, both=True).val()
    upper = cq.Workplane("XZ").polyline(profile).close().extrude(60, both=True).val()
    upper = upper.translate((x, 0, 20))
    design.add("bed", fused(box((-100, -40, -15), (100, 40, 0)), lower), "ground")
    design.add("saddle", fused(box((x - 25, -60, 0), (x + 25, 60, 20)).cut(lower), upper), "saddle")
    design.add("table", box((x - 22, y - 20, 20), (x + 22, y + 20, 38)).cut(upper), "table")
    return design


def boom_and_ram(angle):
    design, foot, lug = Design(), 70 - 50j, cmath.rect(170, 0.2 + angle / 4)
    design.add(
        "base", plate([-30 - 70j, 100 - 70j, 0j], 40, -20, 12, [(0j, 12), (foot, 10)]), "ground"
    )
    design.add("boom", plate([0j, 2 * lug], 30, -8, 8, [(0j, 12), (lug, 10)]), "boom")
    along, span = (lug - foot) / abs(lug - foot), abs(lug - foot)

    def at(distance):
        return (foot + along * distance).real, (foot + along * distance).imag, 8

    barrel = fused(disc(foot, 22, 0, 16), rod(at(5), at(100), 24))
    barrel = barrel.cut(disc(foot, 10, -9, 30), rod(at(15), at(92), 18), rod(at(90), at(101), 8))
    design.add("barrel", barrel, "barrel")
    design.add("piston", rod(at(45), at(55), 18, 8), "ram")
    design.add("ram", fused(rod(at(45), at(span - 7), 8), disc(lug, 20, 0, 16, 10)), "ram")
    design.add("pin", disc(foot, 10, -20, 16))
    design.add("pin", disc(lug, 10, -8, 16))
    design.add("pin", disc(0, 12, -20, 0))
    return design


def keyed_bell_crank(angle):
    """Two levers on one shaft with a flat, between a crank and an output."""
    design, d, g = Design(lengths=[30, 110, 70, 50]), 100 + 0j, 190 + 0j
    b = cmath.rect(30, angle)
    c = circles_meet(b, 110, d, 70)
    e = d + (c - d) * cmath.rect(50 / 70, -0.5)
    f = circles_meet(e, 90, g, 60)
    holes = [(point, 8) for point in (0j, d, g)]
    design.add("wall", plate([-20 - 40j, 210 - 40j, 210 + 9j, -20 + 9j], 8, 0, 6, holes), "ground")
    flat = box((103, -9, -20), (110, 9, 20))
    for name, ends, z in (
        ("crank", (0j, b), 6),
        ("in", (b, c), 10),
        ("out", (e, f), -8),
        ("last", (g, f), -4),
    ):
        design.add(name, plate(ends, 16, z, 4, [(end, 8) for end in ends]), name)
    for tip, z in ((c, 6), (e, -4)):
        bore = disc(d, 8, z, z + 4).cut(flat)
        design.add("lever", plate([d, tip], 16, z, 4, [(tip, 8)]).cut(bore), "bell")
    design.add("shaft", disc(d, 8, -4, 10).cut(flat))
    return design


def vice(angle):
    """The screw runs through both jaws, and the moving one sits in a channel."""
    design, x = Design(), 60 + 10 * angle
    bore = rod((-30, 0, 15), (200, 0, 15), 10)
    body = box((0, -30, -15), (160, 30, 30)).cut(box((20, -20, 0), (160, 20, 30)), bore)
    design.add("body", body, "ground")
    design.add("jaw", box((x, -20, 0), (x + 25, 20, 45)).cut(bore), "jaw")
    design.add("screw", rod((-20, 0, 15), (150, 0, 15), 10), "screw")
    return design


def eccentric(angle):
    """A sheave 4 mm off its shaft, in a strap."""
    design, d, b = Design(lengths=[4, 90, 40]), 90 - 40j, cmath.rect(4, angle)
    c = circles_meet(b, 90, d, 40)
    design.add(
        "wall",
        plate([-25 - 60j, 110 - 60j, 110 + 20j, -25 + 20j], 8, -8, 7.5, [(0j, 10), (d, 6)]),
        "ground",
    )
    design.add("sheave", disc(b, 30, 0, 6).cut(disc(0, 10, 0, 6)), "sheave")
    design.add("shaft", disc(0, 10, -8, 6))
    design.add("strap", plate([b, c], 38, 0, 6, [(b, 30), (c, 6)]), "strap")
    design.add("rocker", plate([d, c], 14, 6, 4, [(d, 6), (c, 6)]), "rocker")
    return design


MACHINES = (
    vice, eccentric, engine, radial_engine, block_between_strips, block_on_a_ledge,
    pin_in_frame_slot, scotch_yoke, slotted_lever, trammel, carriage_on_rails, dovetail_stages,
    boom_and_ram, keyed_bell_crank,
)  # fmt: skip
