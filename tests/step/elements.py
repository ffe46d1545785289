"""The machine elements that people's files are full of. Each takes an angle that sets its pose."""

import cmath
import math

import cadquery as cq
from shapely import Point

from tests.linkages import circles_meet
from tests.step.kit import (
    Design,
    X,
    Y,
    Z,
    ball,
    box,
    circle,
    disc,
    fused,
    gear,
    plate,
    polygon,
    prism,
    rod,
    stadium,
)


def _along_x(points, low, high):
    return cq.Workplane("YZ", (low, 0, 0)).polyline(points).close().extrude(high - low).val()


def _coil(radius, wire, pitch, length):
    path = cq.Wire.makeHelix(pitch, length, radius)
    start = cq.Wire.makeCircle(wire / 2, path.startPoint(), path.tangentAt(0))
    return cq.Solid.sweep(start, [], path, isFrenet=True)


def _stepper(at, face):
    """Its shaft points along z from the face at this height; its screws are not modelled."""
    corners = at - 21 - 21j, at + 21 + 21j
    case = box(
        (corners[0].real, corners[0].imag, face - 38), (corners[1].real, corners[1].imag, face)
    )
    return fused(case, disc(at, 22, face, face + 2), disc(at, 5, face + 2, face + 24))


def _ball_bearing(design, low, bore, outside, width):
    middle, size = (bore + outside) / 4, (outside - bore) / 4
    design.add("inner", disc(0, 2 * middle - 0.8 * size, low, low + width, bore))
    design.add("outer", disc(0, outside, low, low + width, 2 * middle + 0.8 * size))
    for k in range(6):
        at = cmath.rect(middle, k * math.tau / 6)
        design.add("ball", ball((at.real, at.imag, low + width / 2), 0.8 * size))


def lone_bearing(angle):
    design = Design(framed=False)
    _ball_bearing(design, 0, 20, 47, 14)
    design.parts[0], design.parts[1] = (
        (*design.parts[0][:2], "inner"),
        (*design.parts[1][:2], "ground"),
    )
    return design


def shaft_in_a_round_housing(angle):
    """Every part is round."""
    design = Design()
    housing = fused(disc(0, 60, 0, 90, 32), disc(0, 110, 0, 10, 32))
    design.add("tube", housing, "ground")
    for low in (0, 80):
        _ball_bearing(design, low, 12, 32, 10)
    design.add("shaft", disc(0, 12, -5, 125), "rotor")
    design.add("pulley", disc(0, 70, 100, 118, 12), "rotor")
    return design


def coil_over(angle):
    """A swing arm on a damper whose eyes are screwed on, with a spring round it."""
    design, top, lug = Design(), 60 + 170j, cmath.rect(120, 0.1 * angle)
    design.add(
        "wall", plate([-30 - 30j, -30 + 190j, top], 40, -32, 12, [(0j, 12), (top, 8)]), "ground"
    )
    design.add("arm", plate([0j, 2 * lug], 30, -20, 6, [(0j, 12), (lug, 8)]), "arm")
    span = abs(top - lug)
    turn = cq.Location((lug.real, lug.imag, 0), Z, math.degrees(cmath.phase(top - lug)))

    def put(name, solid, link=None):
        design.add(name, solid.moved(turn), link)

    def tube(start, end, outside, bore=0.0):
        return rod((start, 0, 0), (end, 0, 0), outside, bore)

    put(
        "foot",
        fused(disc(0, 18, -6, 6), tube(5, 20, 10)).cut(disc(0, 8, -7, 7), tube(10, 20, 6)),
        "rod",
    )
    put("rod", tube(10, 110, 6), "rod")
    put("piston", tube(104, 110, 14, 6), "rod")
    put("body", tube(70, span - 18, 18).cut(tube(76, span - 18, 14), tube(70, 76, 6)), "body")
    cap = fused(disc(span, 18, -6, 6), tube(span - 26, span - 6, 22))
    put("cap", cap.cut(disc(span, 8, -12, 12), tube(span - 26, span - 18, 18)), "body")
    put("spring", _coil(12, 2.5, 14, 112).rotate((0, 0, 0), Y, 90).translate((24, 0, 0)))
    for at, size, high in ((0j, 12, -14), (lug, 8, 6), (top, 8, 6)):
        design.add("pin", disc(at, size, -32 if at != lug else -20, high))
    return design


def sliding_jaws(angle):
    """Two jaws in one T-slot, whose holes for the pads line up across the gap."""
    design, x = Design(mobility=2), 3 + 2 * angle
    tee = [(-10, 0), (10, 0), (10, 5), (5, 5), (5, 12), (-5, 12), (-5, 5), (-10, 5)]
    design.add("body", box((-70, -20, -12), (70, 20, 12)).cut(_along_x(tee, -70, 70)), "ground")
    holes = [rod((-70, y, 40), (70, y, 40), 4) for y in (-7, 7)]
    for low in (x, -x - 24):
        jaw = fused(_along_x(tee, low, low + 24), box((low, -14, 12), (low + 24, 14, 50)))
        design.add("jaw", jaw.cut(*holes), f"jaw{low}")
    return design


def profile_rails(angle):
    """Blocks on two rails with round grooves, whose balls are not modelled."""
    design, x = Design(), 80 + 20 * angle
    bolts = [(complex(at, y), 4) for at in range(20, 400, 60) for y in (-40, 40)]
    design.add("bed", plate([-70j, 400 - 70j, 400 + 70j, 70j], 4, -10, 10, bolts), "ground")
    screws = [complex(x + dx, y + dy) for dx in (10, 40) for y in (-40, 40) for dy in (-13, 13)]
    for y in (-40, 40):
        grooves = [rod((-1, y + side, 10), (401, y + side, 10), 6) for side in (-7.5, 7.5)]
        rail = box((0, y - 7.5, 0), (400, y + 7.5, 15)).cut(*grooves)
        design.add("rail", rail.cut(*(disc(at, 4, 0, 15) for at, _ in bolts)), "ground")
        block = box((x, y - 17, 4), (x + 50, y + 17, 24)).cut(
            box((0, y - 9, 0), (400, y + 9, 16.5))
        )
        ribs = [rod((x, y + side, 10), (x + 50, y + side, 10), 5.8) for side in (-7.6, 7.6)]
        block = fused(block, *ribs).cut(*(disc(at, 4, 18, 24) for at in screws))
        design.add("block", block, "table")
    corners = [complex(x + dx, y) for dx in (-10, 60) for y in (-60, 60)]
    design.add("table", plate(corners, 4, 24, 8, [(at, 4.5) for at in screws]), "table")
    return design


def wheels_on_a_track(angle):
    design, x = Design(), 150 + 30 * angle
    side = [(10, -10), (10, -4), (7, -1), (7, 1), (10, 4), (10, 10)]
    design.add("track", _along_x([*side, *((-y, -z) for y, z in side)], 0, 500), "ground")
    places = [complex(x + dx, y) for dx in (-20, 20) for y in (-19.2, 19.2)]
    design.add("cart", plate(places, 24, 12, 4, [(at, 5) for at in places]), "cart")
    rim = [(8, -5), (8.2, -5), (12, -1), (12, 1), (8.2, 5), (8, 5)]
    tyre = cq.Workplane("XZ").polyline(rim).close().revolve(360, (0, 0), (0, 1)).val()
    for at in places:
        design.add("tyre", tyre.translate((at.real, at.imag, 0)))
        design.add("bearing", disc(at, 16, -5, 5, 5))
        design.add("spacer", disc(at, 9, 5, 12, 5))
        design.add("bolt", fused(disc(at, 5, -9, 16), disc(at, 9, 16, 19)))
    return design


def rails_with_no_base(angle):
    design, x = Design(), 100 + 30 * angle
    rails = [rod((0, y, 20), (300, y, 20), 8) for y in (-35, 35)]
    for y, rail in zip((-35, 35), rails, strict=True):
        design.add("rail", rail, "ground")
        for at in (0, 286):
            design.add("support", box((at, y - 10, 0), (at + 14, y + 10, 32)).cut(rail), "ground")
    design.add("carriage", box((x, -48, 8), (x + 50, 48, 32)).cut(*rails), "carriage")
    return design


def threaded_rod(low, high, lead):
    """Of 8 mm, as a twisted oval: a thread of one start, right-handed for a positive lead."""
    section = cq.Workplane("XY", (0, 0, low)).center(0.6, 0).circle(3.4)
    return section.center(-0.6, 0).twistExtrude(high - low, 360 * (high - low) / lead).val()


def stepper_axis(angle):
    """A plain rod, driven through a coupler, between two rails; the nut is a flanged bush."""
    design, z = Design(), 110 + 20 * angle
    rails = [disc(x, 8, 0, 260) for x in (-40, 40)]
    design.add("foot", box((-60, -30, 0), (60, 30, 8)).cut(*rails, disc(0, 22.5, 0, 8)), "ground")
    design.add("motor", _stepper(0j, 0), "ground")
    design.add("top", box((-60, -15, 250), (60, 15, 260)).cut(*rails), "ground")
    for rail in rails:
        design.add("rail", rail, "ground")
    design.add("coupler", disc(0, 19, 12, 37).cut(disc(0, 5, 12, 24), disc(0, 8, 24, 37)))
    design.add("spindle", disc(0, 8, 25, 235), "screw")
    screws = [disc(at, 3.4, z, z + 40) for at in (8j, -8j)]
    seats = [disc(x, 15, z, z + 24) for x in (-40, 40)]
    carriage = box((-55, -16, z), (55, 16, z + 24)).cut(*seats, *screws, disc(0, 10.2, z, z + 24))
    design.add("carriage", carriage, "carriage")
    nut = fused(disc(0, 10.2, z + 12, z + 24, 8), disc(0, 22, z + 24, z + 28, 8))
    design.add("nut", nut.cut(*screws), "carriage")
    for x in (-40, 40):
        design.add("bush", disc(x, 15, z, z + 24, 8), "carriage")
    return design


def belt_drive(angle, radii=(20, 50)):
    design, places = Design(), (0j, 200 + 0j)
    wall = box((-50, -70, -30), (270, 30, 0)).cut(*(disc(at, 12, -30, 0) for at in places))
    design.add("wall", wall, "ground")
    for at, radius in zip(places, radii, strict=True):
        design.add("shaft", disc(at, 12, -34, 20), f"pulley{at}")
        design.add("pulley", disc(at, 2 * radius, 4, 20, 12), f"pulley{at}")
    wires = []
    for more in (2, 0):
        rims = [Point(at.real, 0).buffer(r + more, 12) for at, r in zip(places, radii, strict=True)]
        hull = rims[0].union(rims[1]).convex_hull
        wires.append(polygon([complex(*xy) for xy in hull.exterior.coords[:-1]], 6))
    design.add("band", prism(wires[0], wires[1:], 12))
    return design


def sector_and_pinion(angle):
    design = Design(lengths=[72])
    wall = plate([-30 - 40j, 100 - 40j, 100 + 40j, -30 + 40j], 8, -6, 6, [(0j, 8), (72 + 0j, 6)])
    design.add("wall", wall, "ground")
    wedge = prism(polygon([-14 - 10j, 70 - 42j, 70 + 42j, -14 + 10j], 0), [], 9)
    design.add("sector", gear(0j, 2, 60, 0.5, 6, [(0j, 8)]).intersect(wedge), "sector")
    design.add("pinion", gear(72 + 0j, 2, 12, 0.5, 6, [(72 + 0j, 6)], math.pi / 12), "pinion")
    design.add("pin", disc(0, 8, -6, 6))
    return design


def gears_with_no_frame(angle):
    design = Design(lengths=[45])
    design.add("small", gear(0j, 1.5, 20, 0, 8, [(0j, 6)]), "small")
    design.add("large", gear(45 + 0j, 1.5, 40, 0, 8, [(45 + 0j, 8)], math.pi / 40), "large")
    return design


def _cam_stand(design, angle, extra):
    centre = cmath.rect(8, angle)
    wall = fused(box((-50, -40, -14), (90, 110, -2)), *extra).cut(disc(0, 10, -14, 0))
    design.add("wall", wall, "ground")
    design.add("cam", fused(disc(centre, 50, 0, 10), disc(0, 10, -14, 0)), "cam")
    return centre


def eccentric_and_tappet(angle):
    design = Design()
    guide = box((-10, 60, -2), (10, 85, 14)).cut(rod((0, 0, 5), (0, 99, 5), 8))
    top = _cam_stand(design, angle, [guide]).imag + 25
    foot = fused(box((-14, top, 0), (14, top + 4, 10)), rod((0, top, 5), (0, top + 80, 5), 8))
    design.add("tappet", foot, "tappet")
    return design


def cam_and_rocker(angle):
    design, hinge = Design(), 70 + 35j
    centre = _cam_stand(design, angle, [disc(hinge, 8, -2, 15)])
    tip = circles_meet(centre, 33, hinge, 70)
    design.add("rocker", plate([hinge, tip], 14, 11, 4, [(hinge, 8), (tip, 5)]), "rocker")
    design.add("roller", disc(tip, 16, 1, 10, 5))
    design.add("pin", disc(tip, 5, 1, 15))
    return design


def geneva(angle, turn=0.0):
    """With no turn, the pin is at the bottom of its slot; half a turn on, the wheel is locked."""
    design, apart = Design(), 50 * math.sqrt(2)
    wall = plate(
        [-40 - 40j, 110 - 40j, 110 + 40j, -40 + 40j], 8, -8, 7.5, [(0j, 8), (apart + 0j, 8)]
    )
    design.add("wall", wall, "ground")
    lock = disc(0, 76, 5, 11).cut(disc(apart, 104, 5, 11))
    driver = fused(disc(0, 112, 0, 5), lock, disc(50, 6, 5, 11), disc(0, 8, -8, 0))
    design.add("driver", driver.rotate((0, 0, 0), Z, math.degrees(turn)), "driver")
    star = disc(0, 100, 5.5, 11, 8)
    for k in range(4):
        way = 1j**k
        star = star.cut(prism(stadium((apart - 50) * way, 60 * way, 6.2, 0), [], 20))
        star = star.cut(disc(apart * way * cmath.rect(1, math.pi / 4), 76.6, 0, 20))
    design.add("star", star.rotate((0, 0, 0), Z, 45 * bool(turn)).translate((apart, 0, 0)), "star")
    design.add("axle", disc(apart, 8, -8, 11))
    return design


def pin_in_a_curved_slot(angle):
    design, pin, hinge = Design(lengths=[90]), cmath.rect(18, angle), 90 + 0j
    wall = plate([-40 - 40j, 110 - 40j, 110 + 40j, -40 + 40j], 8, -8, 7.5, [(0j, 8), (hinge, 8)])
    design.add("wall", wall, "ground")
    design.add("crank", fused(plate([0j, pin], 14, 0, 4, [(0j, 8)]), disc(pin, 6, 4, 10)), "crank")
    centre = pin + 100j
    slot = disc(centre, 206.2, 0, 20, 193.8).intersect(box((-25, -20, 0), (55, 60, 20)))
    lever = plate([hinge, -30 + 5j, -30 + 35j, 60 + 35j], 22, 5, 5, [(hinge, 8)])
    design.add("lever", lever.cut(slot), "lever")
    return design


def worm_drive(angle):
    design = Design(mobility=2)
    axle = rod((-60, 38, 5), (60, 38, 5), 8)
    posts = [box((x, 28, -2), (x + 10, 48, 15)) for x in (-50, 40)]
    wall = fused(box((-60, -45, -10), (60, 60, -2)), *posts).cut(axle, disc(0, 8, -10, 0))
    design.add("wall", wall, "ground")
    design.add("wheel", gear(0j, 2, 30, 0, 10, [(0j, 8)], math.pi / 2), "wheel")
    rings = [rod((x - 1, 38, 5), (x + 1, 38, 5), 19) for x in (math.pi * k for k in (-3, -1, 1, 3))]
    design.add("worm", fused(axle, rod((-14, 38, 5), (14, 38, 5), 11), *rings), "worm")
    design.add("axle", disc(0, 8, -10, 10))
    return design


def motor_on_its_boss(angle):
    """Only its boss holds the motor, and its shaft turns a crank."""
    design, d, b = Design(lengths=[30, 110, 70]), 100 + 0j, cmath.rect(30, angle)
    c = circles_meet(b, 110, d, 70)
    design.add(
        "wall",
        plate([-40 - 50j, 130 - 50j, 130 + 30j, -40 + 30j], 8, 0, 4, [(0j, 22.5), (d, 5)]),
        "ground",
    )
    design.add("motor", _stepper(0j, 0), "ground")
    for name, ends, z in (("crank", (0j, b), 8), ("coupler", (b, c), 25), ("rocker", (d, c), 5)):
        design.add(name, plate(ends, 14, z, 16 if z < 20 else 4, [(end, 5) for end in ends]), name)
    for at, low in ((b, 8), (c, 5), (d, 0)):
        design.add("pin", disc(at, 5, low, 29 if at != d else 21))
    return design


def pan_and_tilt(angle):
    """Two small servos, each one solid, pushed into pockets; their horns lie in recesses."""
    design, place, link = Design(mobility=2), cq.Location(), "ground"
    case = box((-6, -6, -22), (17, 6, 0))
    servo = fused(case, box((-10, -6, -6), (21, 6, -4)), disc(0, 11.5, 0, 4), disc(0, 4.8, 4, 7.5))
    pocket = box((-12, -9, -25), (23, 9, -6)).cut(case)
    horn = fused(plate([-14 + 0j, 14 + 0j], 5, 7.5, 1.5, []), disc(0, 7, 4.5, 7.5, 4.8))
    design.add("foot", fused(pocket, box((-35, -35, -28), (45, 35, -25))), link)
    for k in range(2):
        design.add("servo", servo.moved(place), link)
        place, link = place * cq.Location((0, 0, 0), Z, 57 * angle), f"link{k}"
        design.add("horn", horn.moved(place), link)
        seat = box((-18, -12, 8), (25, 26, 12)).cut(horn)
        onward = cq.Location((0, 0, 21)) * cq.Location((0, 0, 0), X, 90) * cq.Location((0, 0, 4))
        design.add("bracket", (seat if k else fused(seat, pocket.moved(onward))).moved(place), link)
        place = place * onward
    return design


def oval_holes(angle):
    """A tie rod whose pins sit in holes that are a little long."""
    design, arm = Design(lengths=[60]), cmath.rect(25, 1.2 + angle / 4)
    design.add(
        "wall", box((-25, -25, -5), (85, 8, 0)).cut(disc(0, 4, -5, 0), disc(60, 4, -5, 0)), "ground"
    )
    for at in (0j, 60 + 0j):
        slot = stadium(at + 0.98 * arm, at + 1.02 * arm, 3, 0)
        design.add(
            "arm", prism(stadium(at, at + arm, 9, 0), [circle(at, 4, 0), slot], 3), f"arm{at}"
        )
    bar = plate([arm, arm + 60], 8, 3, 3, [])
    design.add("tie", fused(bar, disc(arm, 2.9, 0, 3), disc(arm + 60, 2.9, 0, 3)), "tie")
    return design


def hexagon_axle(angle):
    """Two levers on a hexagon bar, which turns in two bushes."""
    design = Design()
    outline = [cmath.rect(7, angle + k * math.tau / 6) for k in range(6)]
    loose = prism(polygon([1.02 * corner for corner in outline], -40), [], 140)
    design.add("axle", prism(polygon(outline, -30), [], 120), "axle")
    design.add("bed", box((-40, -40, -10), (40, -30, 70)), "ground")
    for z in (-10, 60):
        design.add(
            "block", box((-20, -30, z), (20, 20, z + 10)).cut(disc(0, 22, -20, 80)), "ground"
        )
        design.add("bush", disc(0, 22, z, z + 10).cut(loose), "axle")
    for z, tip in ((20, 60j), (76, 70 + 0j)):
        design.add("lever", plate([0j, tip], 24, z, 6, []).cut(loose), "axle")
    return design


def rack_with_no_guide(angle):
    design, x = Design(), 5 * angle
    design.add("bed", box((-90, -45, -8), (90, 30, 0)).cut(disc(0, 6, -8, 0)), "ground")
    design.add("pinion", gear(0j, 2, 16, 0, 8, [(0j, 6)]), "pinion")
    shape = ((-0.36, -18.5), (-0.12, -14), (0.12, -14), (0.36, -18.5))
    edge = [complex(x + math.tau * (k + 0.5 + s), y) for k in range(-7, 7) for s, y in shape]
    design.add(
        "rack", prism(polygon([*edge, edge[-1].real - 30j, edge[0].real - 30j], 0), [], 8), "rack"
    )
    return design


ELEMENTS = (
    rack_with_no_guide,
    lone_bearing, shaft_in_a_round_housing, coil_over, sliding_jaws, profile_rails,
    wheels_on_a_track, rails_with_no_base, stepper_axis, belt_drive, sector_and_pinion,
    gears_with_no_frame, eccentric_and_tappet, cam_and_rocker, geneva, pin_in_a_curved_slot,
    worm_drive, motor_on_its_boss, pan_and_tilt, oval_holes, hexagon_axle,
)  # fmt: skip
