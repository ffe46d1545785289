"""Generated links are stacked clear of each other, or the result says that they cannot be."""

import itertools
import random

import numpy as np
import pytest

import cadlink
from cadlink.geometry.generated.layer_order import LayerOrder, TieLevels, stack_levels
from cadlink.geometry.scene import scene_of
from tests.linkages import example


def shared_volume(scene, sample):
    """By Boolean operations on the solids: neither the stacking nor the search uses them here."""
    solids = [
        (piece.body, piece.mesh.placed(scene.placements[piece.body][sample]).manifold())
        for piece in scene.solids.pieces
    ]
    pairs = itertools.combinations(solids, 2)
    return sum((a ^ b).volume() for (one, a), (other, b) in pairs if one != other)


@pytest.mark.parametrize(
    "name", ["four-bar", "slider-crank", "jansen", "shaper", "cam", "planetary"]
)
def test_stacked_links_never_share_material(name):
    mechanism = example(name)
    scene = scene_of(cadlink.motion(mechanism))
    assert scene.solids.stacking.clear
    assert max(shared_volume(scene, sample) for sample in range(0, 360, 20)) < 1e-6
    found = cadlink.interference(mechanism, steps=120)
    assert not found.collisions
    assert not found.overlapping_as_drawn
    assert found.in_joints
    assert bool(found.meshing) == (name in ("cam", "planetary"))


def test_where_no_stacking_is_clear_the_warning_and_the_collisions_agree():
    # Three cranks turn fully under one rod, and each is tied to both the frame and a second rod.
    lines = ["format = 1", "[drivers.motor]", 'joint = "A0"']
    for n, x in enumerate((0, 50, 100)):
        seats = {"A": ("ground", 0, 0), "B": ("upper", 0, 30), "C": ("lower", 30, 0)}
        seats["D"] = ("third", -20, -20)
        for joint, (body, dx, y) in seats.items():
            lines += [f"[joints.{joint}{n}]", 'type = "revolute"', f"at = [{x + dx}, {y}]"]
            lines += [f'bodies = ["{body}", "crank{n}"]']
    found = cadlink.interference(cadlink.loads("\n".join(lines)), steps=120)
    assert any("collide in every stacking order" in warning for warning in found.warnings)
    assert found.collisions


@pytest.mark.parametrize("seed", range(30))
def test_the_search_finds_a_stack_whenever_any_order_has_one(seed):
    chance, count = random.Random(seed), 5
    spans = []
    for _ in range(chance.randint(3, 9)):
        levels = chance.sample(range(count), 4)
        spans.append(TieLevels(frozenset(levels[:2]), frozenset(levels[2 : chance.randint(3, 4)])))
    orders = itertools.permutations(range(count))
    possible = any(not any(True for _ in LayerOrder(order).struck(spans)) for order in orders)
    stack = stack_levels([set(range(count)) - {n} for n in range(count)], spans, split=False)
    assert stack.clear == possible
    assert not possible or not list(stack.struck(spans))
    assert len(np.unique(stack.layers)) == count
