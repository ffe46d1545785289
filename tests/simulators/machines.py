"""Mechanisms that between them have every kind of joint, coupling and driver."""

import cmath
import math
from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from cadlink.solver.arrays import vector
from cadlink.solver.model import Body, Driver, Mechanism
from tests.linkages import example, four_bar, hinge, joint, mechanism, slider_crank

X, Y, Z = np.eye(3)


def geared_gripper():
    """Two geared cranks, each with a parallel link that keeps its finger straight."""
    joints = [joint("mesh", "gear", "left crank", "right crank", 0)]
    for side, x in (("left", -1), ("right", 1)):
        crank, link, finger = (f"{side} {part}" for part in ("crank", "link", "finger"))
        reach = complex(12 * x, 40)
        joints += [
            hinge(f"{side} A", "ground", crank, 14 * x),
            hinge(f"{side} B", crank, finger, 14 * x + reach),
            hinge(f"{side} C", link, finger, 5 * x + 22j + reach),
            hinge(f"{side} D", link, "ground", 5 * x + 22j),
        ]
    servo = Driver("servo", joint="right A", speed=1.0, range=(-0.9, 0.3))
    return mechanism(joints, [servo], [("tip", "left finger", -15 + 90j)])


def serial_arm():
    joints = [
        hinge("waist", "ground", "turret", 0),
        hinge("shoulder", "turret", "upper arm", (50, 0, 300), Y),
        hinge("elbow", "forearm", "upper arm", (50, 0, 700), Y),
        joint("reach", "prismatic", "forearm", "wrist", (400, 0, 720), X),
        hinge("roll", "wrist", "hand", (500, 0, 720), X),
    ]
    ranges = [(-3, 3), (-1, 1.2), (-2, 1), (-50, 150), (-7, 7)]
    drivers = [Driver(j.name, joint=j.name, range=r) for j, r in zip(joints, ranges, strict=True)]
    return mechanism(joints, drivers, [("tool", "hand", (600, 40, 720))])


def lead_screw(driver=None):
    joints = [
        hinge("A", "ground", "spindle", 0, X),
        joint("T", "screw", "nut", "spindle", 50, X, pitch=-4.0),
        joint("S", "prismatic", "ground", "nut", 50 + 20j, X, travel=(-30, 10)),
    ]
    return mechanism(joints, [driver or "A"], [("nut", "nut", 60 + 30j)])


def spatial_four_bar(coupler_ends=("spherical", "spherical")):
    keys = [{"second_axis": (0, 1, 0)} if kind == "universal" else {} for kind in coupler_ends]
    joints = [
        hinge("A", "ground", "crank", 0),
        joint("B", coupler_ends[0], "crank", "rod", (20, 0, 0), **keys[0]),
        joint("C", coupler_ends[1], "rocker", "rod", (110, 10, 60), **keys[1]),
        hinge("D", "ground", "rocker", (100, 0, 0), Y),
    ]
    return mechanism(joints, ["A"])


def gear_pair(centre, axis=Z):
    joints = [
        hinge("A", "ground", "pinion", 0),
        hinge("B", "wheel", "ground", centre, axis),
        joint("mesh", "gear", "pinion", "wheel", 20),
    ]
    return mechanism(joints, ["A"], [("rim", "wheel", 20)])


def rack():
    joints = [
        hinge("A", "ground", "pinion", 0),
        joint("S", "prismatic", "ground", "rack", -30j, X, travel=(-300, 200)),
        joint("mesh", "gear", "rack", "pinion", -20j),
    ]
    return mechanism(joints, ["A"])


def planetary(ring="ground"):
    """With a ring that turns, it is a differential."""
    joints = [hinge("sun", "ground", "sun", 0), hinge("arm", "ground", "arm", 0)]
    joints += [hinge("ring", "ground", ring, 0)] if ring != "ground" else []
    for index in range(3):
        out = cmath.rect(1, index * math.tau / 3)
        joints += [
            hinge(f"pin{index}", "arm", f"planet{index}", 35 * out),
            joint(f"in{index}", "gear", "sun", f"planet{index}", 20 * out),
            joint(f"out{index}", "gear", f"planet{index}", ring, 50 * out),
        ]
    drivers = ["sun", *([Driver("brake", joint="ring", speed=-0.3)] if ring != "ground" else [])]
    return mechanism(joints, drivers)


def geared_loop():
    """A wheel on every pin of a four-bar meshes with the next, so a coupled joint must be cut."""
    loop = four_bar()
    a, b, c, d = (np.array(item.at) for item in loop.joints.values())
    joints = [
        *loop.joints.values(),
        hinge("E", "coupler", "idler", (b + c) / 2),
        hinge("F", "rocker", "follower", (c + d) / 2),
        hinge("G", "ground", "output", (a + d) / 2),
        joint("crank-idler", "gear", "crank", "idler", b + (c - b) / 5),
        joint("coupler-follower", "gear", "coupler", "follower", c + (d - c) / 5),
        joint("rocker-output", "gear", "rocker", "output", d + (a - d) / 5),
    ]
    return mechanism(joints, ["A"])


def scotch_yoke():
    joints = [
        hinge("A", "ground", "crank", 0),
        joint("P", "slot", "yoke", "crank", 30, along=(0, 1, 0)),
        joint("S", "prismatic", "ground", "yoke", 80, X),
    ]
    return mechanism(joints, ["A"])


def ball_drive(kind, axis, follower):
    """A tilted crank's ball works a follower through a tube or a plane."""
    joints = [
        hinge("A", "ground", "crank", 0, (0, 0.2, 1)),
        joint("ball", kind, "follower", "crank", 30, axis),
        follower,
    ]
    return mechanism(joints, ["A"])


def table():
    """A block on a plane, led by a crank and a slot."""
    joints = [
        hinge("A", "ground", "crank", 0),
        joint("P", "planar", "block", "ground", 60),
        joint("B", "spherical", "crank", "block", 20),
        joint("C", "ball_in_tube", "ground", "block", 100 + 10j, X),
        joint("bolt", "fixed", "block", "load", 70 + 30j),
        joint("second bolt", "fixed", "load", "block", 50 + 30j),
    ]
    return mechanism(joints, ["A"])


def boom(driver):
    points = [("foot", "ground", -60j), ("eye", "boom", 80)]
    return mechanism([hinge("A", "ground", "boom", 0)], [driver], points)


MACHINES = {
    "four-bar": four_bar,
    "driven at the coupler": lambda: four_bar(drivers=["B"]),
    "between dead points": lambda: four_bar(100, 80, 55, 65),
    "parallelogram": lambda: four_bar(100, 40, 100, 40),
    "kite": lambda: four_bar(100, 40, 40, 100),
    "slider-crank": slider_crank,
    "double parallelogram": lambda: example("double-parallelogram-it8"),
    "Bennett": lambda: example("bennett"),
    "Cardan": lambda: example("cardan"),
    "rod between balls": spatial_four_bar,
    "rod with a universal joint": lambda: spatial_four_bar(("universal", "spherical")),
    "geared gripper": geared_gripper,
    "serial arm": serial_arm,
    "lead screw": lead_screw,
    "screw driven along": lambda: lead_screw(Driver("push", joint="T", freedom="slide", speed=1.0)),
    "bevel gears": lambda: gear_pair((0, 0, 40), X),
    "rack": rack,
    "planetary": planetary,
    "differential": lambda: planetary("ring"),
    "geared loop": geared_loop,
    "Scotch yoke": scotch_yoke,
    "ball on a plane": lambda: ball_drive(
        "ball_on_plane", X, hinge("D", "ground", "follower", 30 + 90j)
    ),
    "ball in a tube": lambda: ball_drive(
        "ball_in_tube", Y, joint("D", "cylindrical", "follower", "ground", 30 + 90j, X)
    ),
    "table": table,
    "ram": lambda: boom(Driver("ram", between=("foot", "eye"), speed=10.0, range=(-50, 30))),
    "lifted point": lambda: boom(
        Driver("lift", point="eye", along=(0, 2, 0), speed=10.0, range=(-60, 70))
    ),
}


def disguised(original, seed):
    """Turned, moved, from 10 mm to 5 m, renamed and reordered, with masses from 0.1 g to 100 kg."""
    random = np.random.default_rng(seed)
    turn = Rotation.random(random_state=random)
    size = np.linalg.norm(np.ptp([j.at for j in original.joints.values()], axis=0)) or 100
    scale = float(random.choice([10, 200, 5000]) / size)
    shift = random.normal(size=3) * 3 * size * scale

    def move(at):
        return vector(turn.apply(np.array(at, float)) * scale + shift)

    def aim(direction):
        return direction and vector(turn.apply(np.array(direction, float)))

    def named(name):
        return name if name in (None, "ground") else f'<{name[::-1]}> & "ü" --'

    def scaled(span):
        return span and (span[0] * scale, span[1] * scale)

    joints = [
        replace(
            item,
            name=named(item.name),
            bodies=tuple(map(named, item.bodies)),
            at=move(item.at),
            axis=aim(item.axis),
            along=aim(item.along),
            second_axis=aim(item.second_axis),
            pitch=item.pitch and item.pitch * scale,
            travel=scaled(item.travel),
        )
        for item in original.joints.values()
    ]
    drivers = []
    for item in original.drivers.values():
        slides = not item.joint or item.freedom or original.joints[item.joint].type == "prismatic"
        drivers.append(
            replace(
                item,
                name=named(item.name),
                joint=named(item.joint),
                along=aim(item.along),
                speed=item.speed and item.speed * (scale if slides else 1),
                range=scaled(item.range) if slides else item.range,
            )
        )
    bodies = [Body(named(b.name), 10 ** random.uniform(-4, 2)) for b in original.moving_bodies]
    return Mechanism(
        joints={joints[i].name: joints[i] for i in random.permutation(len(joints))},
        bodies={body.name: body for body in bodies},
        points={
            n: replace(p, body=named(p.body), at=move(p.at)) for n, p in original.points.items()
        },
        drivers={item.name: item for item in drivers},
        gravity=aim((0, -9.81, 0)),
    )
