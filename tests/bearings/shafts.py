"""Shafts and carriages as typed models, with the figures of beam theory for them."""

import math

import cadlink

E, G = 210_000, 210_000 / 2.6


def moment_of_area(diameter):
    return math.pi * diameter**4 / 64


def shear_stiffness(diameter):
    """κ G A, with Cowper's coefficient."""
    return 6 * 1.3 / (7 + 1.8) * G * math.pi * diameter**2 / 4


def shaft_text(places=(0, 300, 600), joint="", bearing="", rest="", clearance=0):
    """A 20 mm steel shaft along x, in bearings 30 mm long on a rigid frame."""
    bearings = ", ".join(f"{{ at = [{x}, 0, 0], length = 30 {bearing} }}" for x in places)
    return f"""
        format = 1
        units = "mm"
        [joints.A]
        type = "revolute"
        bodies = ["ground", "shaft"]
        at = [{places[0]}, 0, 0]
        axis = [1, 0, 0]
        diameter = 20
        {"" if clearance is None else f"clearance = {clearance}"}
        bearings = [{bearings}]
        {joint}
        [bodies.shaft]
        section = {{ shape = "round", diameter = 20 }}
        [drivers.turn]
        joint = "A"
        {rest}
    """


def shaft(*args, **keys):
    return cadlink.loads(shaft_text(*args, **keys))


def raised(bearing, height, axis=2):
    offset = [height * (index == axis) for index in range(3)]
    return f'[[deviations]]\nbody = "ground"\njoint = "A"\nbearing = {bearing}\noffset = {offset}\n'


def carriage(apart=0.2, rest=""):
    """A rigid table with one long bush on each of two built-in rails, 16 mm by 600 mm."""
    joints = "\n".join(
        f"""
        [joints.{name}]
        type = "cylindrical"
        bodies = ["ground", "table"]
        at = [300, {y}, 0]
        axis = [1, 0, 0]
        diameter = 16
        length = 40
        clearance = 0
        travel = [-200, 200]
        rail = {{ body = "ground", start = [0, {y}, 0], end = [600, {y}, 0], part = "{name}_rod",
                  supports = [{{ at = [0, {y}, 0] }}, {{ at = [600, {y}, 0] }}] }}
        """.replace(",\n", ", ")
        for name, y in (("front", 0), ("back", 100))
    )
    return cadlink.loads(f"""
        format = 1
        units = "mm"
        {joints}
        [bodies.table]
        rigid = true
        [drivers.push]
        joint = "front"
        freedom = "slide"
        table = [[0, 0], [1, 200]]
        [[deviations]]
        part = "back_rod"
        offset = [0, {apart}, 0]
        {rest}
    """)
