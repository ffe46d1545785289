"""Machines that students model again and again. Each takes an angle that sets its pose."""

import cmath
import math

import cadquery as cq

from tests.linkages import circles_meet
from tests.step.kit import (
    Design,
    X,
    Y,
    Z,
    box,
    circle,
    disc,
    fused,
    gear,
    plate,
    polygon,
    prism,
    rod,
    teeth,
)


def oscillating_engine(angle):
    design, pin, trunnion = Design(lengths=[15]), cmath.rect(15, angle), 80j
    post = fused(box((-15, -40, -10), (15, 100, 0)), box((-50, -48, -50), (50, -40, 40)))
    design.add("post", post.cut(disc(0, 8, -10, 0), disc(trunnion, 6, -10, 0)), "ground")
    design.add("shaft", disc(0, 8, -30, 6))
    design.add("flywheel", disc(0, 70, -30, -14, 8), "crank")
    design.add("web", fused(disc(0, 42, 1, 6, 8), disc(pin, 4, 6, 15)), "crank")
    span = abs(trunnion - pin)
    turn = cq.Location((pin.real, pin.imag, 0), Z, math.degrees(cmath.phase(trunnion - pin)))
    barrel = fused(box((span - 35, -10, 0), (span + 25, 10, 20)), disc(span, 6, -10, 0))
    design.add("barrel", barrel.cut(rod((0, 0, 10), (span + 20, 0, 10), 12)).moved(turn), "barrel")
    eye = fused(disc(0, 10, 7, 13), rod((3, 0, 10), (60, 0, 10), 4)).cut(disc(0, 4, 0, 20))
    design.add("rod", eye.moved(turn), "piston")
    piston = rod((55, 0, 10), (70, 0, 10), 12).cut(rod((55, 0, 10), (60, 0, 10), 4))
    design.add("piston", piston.moved(turn), "piston")
    return design


def oldham_coupling(angle):
    design = Design()
    design.add("bed", box((-40, -50, -50), (40, -40, 60)), "ground")
    centres = 0j, 6 + 0j
    way = cmath.rect(1, angle)
    middle = (centres[1] * way.conjugate()).real * way

    def tongue(at, along, low, reach):
        corners = [
            at + along * complex(x, y)
            for x, y in ((-reach, -4), (reach, -4), (reach, 4), (-reach, 4))
        ]
        return prism(polygon(corners, low), [], 5)

    for at, along, sign in ((centres[0], way, -1), (centres[1], 1j * way, 1)):
        low, high = sorted((8 * sign, 18 * sign))
        hub = fused(disc(at, 50, low, high), disc(at, 14, *sorted((18 * sign, 50 * sign))))
        design.add("hub", fused(hub, tongue(at, along, -8 if sign < 0 else 3, 24)), f"hub{sign}")
        low, high = sorted((25 * sign, 45 * sign))
        design.add(
            "post", box((-20, -40, low), (25, 20, high)).cut(disc(at, 14, -60, 60)), "ground"
        )
    grooves = tongue(middle, way, -8, 40), tongue(middle, 1j * way, 3, 40)
    design.add("disc", disc(middle, 50, -8, 8).cut(*grooves), "disc")
    return design


def rack_gripper(angle):
    """One pinion between two racks, which slide in channels and carry the fingers."""
    design, x = Design(), 3 * angle
    body = box((-70, -36, -8), (70, 36, 8)).cut(box((-70, -30, 0), (70, 30, 8)), disc(0, 6, -8, 0))
    design.add("body", body, "ground")
    design.add("pinion", gear(0j, 2, 16, 0, 8, [(0j, 6)]), "pinion")
    design.add("axle", disc(0, 6, -8, 8))
    shape = ((-0.36, -18.5), (-0.12, -14), (0.12, -14), (0.36, -18.5))
    edge = [complex(math.tau * (k + 0.5 + s), y) for k in range(-5, 5) for s, y in shape]
    rack = prism(polygon([*edge, edge[-1].real - 30j, edge[0].real - 30j], 0), [], 8)
    holes = [disc(complex(26, y), 3, 0, 14) for y in (-22, -27)]
    finger = fused(box((22, -30, 8), (30, 30, 12)), box((22, -10, 12), (30, 10, 50 + x)))
    for turn in (0, 180):
        design.add("rack", rack.cut(*holes).rotate((0, 0, 0), Z, turn), f"jaw{turn}")
        design.add("finger", finger.cut(*holes).rotate((0, 0, 0), Z, turn), f"jaw{turn}")
    return design


def bench_vice(angle):
    """A square slide through the body, with the screw inside it and a tommy bar."""
    design, x = Design(), -30 - 10 * angle
    slide = box((x, -15, 0), (x + 150, 15, 24))
    axle = rod((x - 30, 0, 12), (x + 140, 0, 12), 12)
    pads = [rod((-99, y, 58), (99, y, 58), 5) for y in (-25, 25)]
    body = fused(box((0, -35, -15), (90, 35, 40)), box((0, -40, 40), (25, 40, 70))).cut(
        slide, *pads
    )
    design.add("body", fused(body, box((50, -9, 0), (80, 9, 19)).cut(axle)), "ground")
    jaw = fused(slide, box((x, -40, 0), (x + 22, 40, 70))).cut(
        box((x + 22, -10, 0), (x + 150, 10, 20)), axle
    )
    design.add("jaw", jaw.cut(*pads), "jaw")
    bar = rod((x - 15, -70, 12), (x - 15, 70, 12), 8)
    design.add("spindle", fused(axle, rod((x - 30, 0, 12), (x, 0, 12), 22)).cut(bar), "screw")
    design.add("bar", bar, "screw")
    return design


def butterfly_valve(angle):
    design = Design()
    stem = rod((0, -60, 0), (0, 95, 0), 12)
    body = fused(disc(0, 130, -20, 20), rod((0, 0, 0), (0, 80, 0), 30))
    design.add("body", body.cut(disc(0, 100, -20, 20), stem), "ground")
    flat = box((0, -48, -9), (9, 48, 9))
    screws = [rod((-9, y, 0), (9, y, 0), 4) for y in (-25, 25)]
    square = box((-4, 82, -4), (4, 95, 4))
    shaft = fused(rod((0, -60, 0), (0, 82, 0), 12), square).cut(flat, *screws)
    parts = {
        "stem": shaft,
        "flap": rod((0, 0, 0), (3, 0, 0), 95).cut(*screws),
        "lever": box((-12, 84, -10), (120, 90, 10)).cut(square),
    }
    for name, solid in parts.items():
        design.add(name, solid.rotate((0, 0, 0), Y, 57 * angle), "flap")
    return design


def castor(angle):
    design = Design(mobility=2)
    holes = [(complex(x, y), 6) for x in (-30, 30) for y in (-30, 30)]
    design.add("top", plate([at for at, _ in holes], 20, 0, 4, [(0j, 10), *holes]), "ground")
    axle = rod((25, -22, -50), (25, 22, -50), 8)
    fork = box((-20, -20, -60), (38, 20, -1)).cut(box((-21, -16, -61), (39, 16, -5)))
    design.add("fork", fork.cut(axle, disc(0, 10, -9, 0)), "fork")
    design.add("rivet", fused(disc(0, 10, -5, 4), disc(0, 16, 4, 6)))
    design.add("wheel", rod((25, -14, -50), (25, 14, -50), 80, 8), "wheel")
    design.add("axle", axle)
    return design


def planetary_on_bearings(angle):
    """The ring is the housing, and the carrier is two plates on the planets' pins."""
    design, places = Design(), [cmath.rect(30, angle + k * math.tau / 3) for k in range(3)]
    feet = [circle(cmath.rect(56, k * math.pi / 2), 4, 0) for k in range(4)]
    ring = prism(circle(0j, 124, 0), [teeth(0j, 1.5, 60, 0, internal=True), *feet], 8)
    design.add("ring", ring, "ground")
    design.add("sun", gear(0j, 1.5, 20, 0, 8, [(0j, 6)]), "sun")
    for low in (-4.5, 8.5):
        design.add(
            "cheek",
            disc(0, 78, low, low + 4, 10).cut(*(disc(p, 5, -9, 20) for p in places)),
            "carrier",
        )
    for k, place in enumerate(places):
        design.add("planet", gear(place, 1.5, 20, 0, 8, [(place, 13)]), f"planet{k}")
        design.add("bearing", disc(place, 13, 0, 8, 5))
        design.add("pin", disc(place, 5, -4.5, 12.5))
    return design


def compound_gears(angle):
    """Two wheels on one plain shaft, with no key."""
    design, places = Design(), (0j, 45 + 0j, 90 + 0j)
    for low in (-8, 24):
        design.add(
            "wall",
            plate(
                [-40 - 45j, 130 - 45j, 130 + 30j, -40 + 30j], 8, low, 6, [(p, 8) for p in places]
            ),
            "ground",
        )
    design.add("floor", box((-44, -57, -8), (134, -49, 30)), "ground")
    for k, at in enumerate(places):
        design.add("shaft", disc(at, 8, -8 - 20 * (k != 1), 30))
    for k, count, low in ((0, 20, 0), (1, 40, 0), (1, 20, 12), (2, 40, 12)):
        wheel = gear(
            places[k], 1.5, count, low, low + 8, [(places[k], 8)], math.pi / 40 * (count > 20)
        )
        design.add("wheel", wheel, f"shaft{k}")
    return design


def toggle_clamp(angle):
    design, d = Design(lengths=[30, 28]), 30 - 12j
    b = cmath.rect(26, 1.0 + angle / 5)
    c = circles_meet(b, 30, d, 28)
    for side in (-1, 1):
        low = 3 if side > 0 else -5
        cheek = plate([0j, d, -10 - 25j, 40 - 25j], 12, low, 2, [(0j, 4), (d, 4)])
        foot = box((-16, -31, min(3 * side, 22 * side)), (46, -29, max(3 * side, 22 * side)))
        design.add("bracket", fused(cheek, foot), "ground")
        design.add("strap", plate([d, c], 10, 5 if side > 0 else -7, 2, [(d, 4), (c, 4)]), "strap")
        grip = plate([b, b + 4 * (c - b)], 11, low, 2, [(b, 4), (c, 4)])
        design.add("handle", grip, "handle")
    design.add("arm", plate([0j, b, -70 + 15j], 11, -3, 6, [(0j, 4), (b, 4)]), "arm")
    for at in (0j, b, c, d):
        design.add("rivet", disc(at, 4, -7, 7))
    return design


def pen_lift(angle):
    """A block on two short pins that stand in the base."""
    design, z = Design(), 20 + 10 * angle
    pins = [disc(x, 6, -8, 70) for x in (-20, 20)]
    design.add("foot", box((-45, -30, -8), (45, 30, 0)).cut(*pins), "ground")
    for pin in pins:
        design.add("pin", pin, "ground")
    design.add("block", box((-30, -10, z), (30, 25, z + 16)).cut(*pins), "block")
    return design


def gimbal(angle):
    """Three rings, each pinned inside the next."""
    design, place = Design(mobility=2), cq.Location()
    stand = fused(disc(0, 140, -6, 6, 120), box((-40, -80, -40), (40, -68, 40)))
    design.add("stand", stand.cut(rod((-80, 0, 0), (80, 0, 0), 5)), "ground")
    for k, (size, axis) in enumerate(((116, X), (92, Y))):
        place *= cq.Location((0, 0, 0), axis, 30 * angle)
        bores = [
            rod(tuple(-80 * c for c in way), tuple(80 * c for c in way), 5) for way in (X, Y)[k:]
        ]
        design.add("ring", disc(0, size, -5, 5, size - 20).cut(*bores).moved(place), f"ring{k}")
        for sign in (-1, 1):
            ends = (
                tuple(sign * reach * c for c in axis) for reach in (size / 2 - 10, size / 2 + 12)
            )
            design.add("pin", rod(*ends, 5).moved(place))
    return design


HOMEWORK = (
    oscillating_engine, oldham_coupling, rack_gripper, bench_vice, butterfly_valve,
    castor, planetary_on_bearings, compound_gears, toggle_clamp, pen_lift, gimbal,
)  # fmt: skip
