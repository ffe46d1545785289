"""Leaving out the triangles that a motion keeps apart never changes an answer."""

import numpy as np
import pytest
from manifold3d import Manifold
from scipy.spatial.transform import Rotation

from cadlink.geometry.interference import swept
from cadlink.geometry.interference.probes import Probe
from cadlink.geometry.mesh import Mesh
from cadlink.solver.placements import inverse

SHARES = np.linspace(0, 1, 60)
#: Rotation vectors and shifts over the motion.
MOTIONS = {
    "hinge": lambda s: ((0, 0, 6 * s), (0, 0, 0)),
    "slide": lambda s: ((0, 0, 0), (0, 0, 30 * s - 15)),
    "screw": lambda s: ((0, 0, 6 * s), (0, 0, 8 * s)),
    "planar": lambda s: ((0, 0, 3 * s), (9 * np.sin(5 * s), 6 * s, 0)),
    "ball": lambda s: ((np.sin(4 * s), s, 3 * s), (0, 0, 0)),
    "free": lambda s: ((np.sin(4 * s), s, 3 * s), (5 * s, 0, 9 * s * s)),
}


@pytest.fixture(autouse=True)
def at_once(monkeypatch):
    monkeypatch.setattr(swept, "SECONDS", -1.0)


def placement(turn, shift):
    result = np.eye(4)
    result[:3] = np.column_stack([Rotation.from_rotvec(turn).as_matrix(), shift])
    return result


def lumps(random):
    balls = [Manifold.sphere(3, 12).translate(random.uniform(-9, 9, 3)) for _ in range(3)]
    return Manifold.cube((5, 4, 3)).translate(random.uniform(-9, 9, 3)) + sum(balls, Manifold())


@pytest.mark.parametrize("kind", MOTIONS)
def test_it_agrees_with_the_whole_meshes_in_any_axes(kind):
    random, answers = np.random.default_rng(1), []
    for _ in range(8):
        own, other = (placement(random.normal(size=3), random.normal(0, 50, 3)) for _ in "ab")
        first, second = (Probe(Mesh.of_manifold(lumps(random)).placed(p)) for p in (own, other))
        poses = own @ np.array([placement(*MOTIONS[kind](s)) for s in SHARES]) @ inverse(other)
        pair = swept.SweptPair(first, second, poses)
        answers += [(pair.overlaps(pose), first.overlaps(second, pose)) for pose in poses]
    found, whole = np.transpose(answers)
    assert whole.any()
    assert not whole.all()
    assert (found == whole).all()


@pytest.mark.parametrize("kind", ["hinge", "slide", "screw"])
def test_a_pin_in_its_hole_is_never_tested(kind, monkeypatch):
    plate = Manifold.cube((30, 20, 6), True) - Manifold.cylinder(9, 5.05, 5.05, 48, True)
    pin = Manifold.cylinder(50, 5, 5, 48, True)
    poses = np.array([placement(*MOTIONS[kind](s)) for s in SHARES])
    pair = swept.SweptPair(*(Probe(Mesh.of_manifold(solid)) for solid in (plate, pin)), poses)
    monkeypatch.delattr(Probe, "crosses")
    assert not any(map(pair.overlaps, poses))
