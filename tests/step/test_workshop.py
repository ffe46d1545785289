"""Assemblies as hobbyists build them: bought-in supports, plain strips and careless mates."""

import cmath
import math

import cadquery as cq
import pytest

import cadlink
from cadlink.solver.structure import analyse_structure
from tests.step.kit import Design, box, disc, fused, plate, prism, rod, stadium


def meet(a, first, b, second):
    apart = abs(b - a)
    along = (first**2 - second**2 + apart**2) / (2 * apart)
    return a + (b - a) / apart * complex(along, math.sqrt(first**2 - along**2))


def strip(points, z, scale=1.0):
    return plate(points, 14 * scale, z * scale, 4 * scale, [(p, 7 * scale) for p in points])


def four_bar(scale=1.0):
    design = Design(lengths=[30 * scale, 100 * scale, 70 * scale])
    pin, fixed = cmath.rect(30 * scale, 1), 90 * scale + 0j
    end = meet(pin, 100 * scale, fixed, 70 * scale)
    holes = [(0j, 7 * scale), (fixed, 7 * scale)]
    design.add("base", plate([0j, fixed], 40 * scale, -6 * scale, 6 * scale, holes), "ground")
    design.add("crank", strip([0j, pin], 0, scale), "crank")
    design.add("rocker", strip([fixed, end], 0, scale), "rocker")
    design.add("coupler", strip([pin, end], 4, scale), "coupler")
    return design, pin, end


def triangle_of_strips():
    design, pin, end = four_bar()
    tip = meet(pin, 60, end, 70)
    design.add("left", strip([pin, tip], 8), "coupler")
    design.add("right", strip([end, tip], 12), "coupler")
    return design


def small_and_mismated():
    design, _, _ = four_bar(0.3)
    design.move("coupler", cq.Location(cq.Vector(0.35, 0, 0)))
    return design


def shaft_in_blocks(places=(0, 140, 280)):
    design = Design()
    design.add("base", box((-20, -40, -8), (320, 40, 0)), "ground")
    shaft = rod((-30, 0, 30), (330, 0, 30), 12)
    for x in places:
        design.add("block", box((x, -20, 0), (x + 20, 20, 45)).cut(shaft), "ground")
    design.add("shaft", shaft, "shaft")
    design.add("pulley", rod((322, 0, 30), (330, 0, 30), 90, 12), "shaft")
    return design


def rails_on_four_supports():
    design = Design()
    design.add("bed", box((-10, -50, -6), (310, 50, 0)), "ground")
    rails = [rod((0, y, 20), (300, y, 20), 8) for y in (-25, 25)]
    for y, rail in zip((-25, 25), rails, strict=True):
        design.add("rail", rail, "ground")
        for x in (0, 286):
            design.add("support", box((x, y - 10, 0), (x + 14, y + 10, 32)).cut(rail), "ground")
    design.add("carriage", box((14, -40, 10), (54, 40, 30)).cut(*rails), "carriage")
    return design


def parallel_twin():
    design = Design(lengths=[25, 100])
    pin = cmath.rect(25, 0.7)
    y = pin.imag + math.sqrt(100**2 - pin.real**2)
    block = box((-60, 0, -20), (60, 160, 140)).cut(disc(0, 24, -30, 150))
    crank = [disc(0, 24, -20, 12)]
    for z in (30, 90):
        block = block.cut(box((-50, -1, z - 22), (50, 55, z + 22)))
        block = block.cut(rod((0, 50, z), (0, 170, z), 50))
        crank += [plate([0j, pin], 32, z + low, 8, []) for low in (-18, 10)]
        crank += [disc(pin, 18, z - 10, z + 10), disc(0, 24, z + 18, z + 42)]
        design.add("rod", plate([pin, 1j * y], 26, z - 8, 16, [(pin, 18), (1j * y, 10)]), f"r{z}")
        piston = rod((0, y - 18, z), (0, y + 24, z), 50).cut(disc(1j * y, 10, z - 40, z + 40))
        design.add("piston", piston.cut(box((-19, y - 19, z - 9), (19, y + 15, z + 9))), f"p{z}")
        design.add("pin", disc(1j * y, 10, z - 22, z + 22))
    design.add("block", block, "ground")
    design.add("crank", fused(*crank), "crank")
    return design


def yoke_on_two_rods():
    design = Design(lengths=[20])
    pin = cmath.rect(20, 0.9)
    x = pin.real
    design.add("base", box((-130, -45, -8), (130, 45, 0)).cut(disc(0, 8, -9, 1)), "ground")
    rods = [rod((x + 5 * side, 0, 11), (x + 120 * side, 0, 11), 6) for side in (-1, 1)]
    for start, own in zip((-85, 70), rods, strict=True):
        design.add("guide", box((start, -10, 0), (start + 15, 10, 20)).cut(own), "ground")
        design.add("rod", own, "yoke")
    design.add("crank", fused(disc(0, 54, 1, 5), disc(0, 8, -8, 1), disc(pin, 6, 5, 16)), "crank")
    slot = prism(stadium(x - 24j, x + 24j, 6, 0), [], 30)
    design.add("yoke", box((x - 9, -32, 6), (x + 9, 32, 16)).cut(slot, *rods), "yoke")
    return design


@pytest.mark.parametrize(
    "make",
    [
        triangle_of_strips,
        small_and_mismated,
        shaft_in_blocks,
        rails_on_four_supports,
        parallel_twin,
        yoke_on_two_rods,
    ],
)
def test_links_and_joints(make):
    make().check(seed=1)


def test_a_triangle_is_stated_and_can_be_kept_apart():
    assembly = triangle_of_strips().assembly()
    assert any("rigid triangle" in text for text in cadlink.load(assembly).assumptions)
    assert len(cadlink.load(assembly, separate=["left"]).bodies) == 6


def test_three_bearings_are_one_joint_whose_redundancy_is_counted():
    mechanism = cadlink.load(shaft_in_blocks().assembly())
    (joint,) = mechanism.joints.values()
    assert [bearing.at[0] for bearing in joint.bearings] == pytest.approx([10, 150, 290])
    # Each bearing after the first repeats two forces and two moments.
    assert analyse_structure(mechanism).redundant_within_joints == 8
