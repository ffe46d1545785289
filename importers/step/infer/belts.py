"""Belts and chains, which couple their pulleys."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from cadlink.importers.step.features.flexible import Pulley
from cadlink.importers.step.features.teeth import find_teeth
from cadlink.importers.step.infer.candidates import JointCandidate
from cadlink.importers.step.infer.hinges import BARE
from cadlink.importers.step.infer.linkage import Linkage
from cadlink.solver.arrays import Array

__all__ = ["add_belts", "belted_parts"]

#: Pulleys within this share of one size have their pitch point too far off to serve.
EQUAL = 0.05


def belted_parts(linkage: Linkage) -> set[int]:
    """Return the parts that a belt or a chain runs round."""
    return {part for _, _, pulleys in _belts(linkage) for part, _ in pulleys}


def add_belts(linkage: Linkage) -> None:
    """Two pulleys turn as a wheel and a ring would that met where the belt's strands do."""
    for name, axis, pulleys in _belts(linkage):
        # Of the parts that a belt wraps at one place, the pulley is the largest.
        pulleys.sort(key=lambda item: linkage.solids[item[0]].volume)
        moving = {linkage.owner(part): (part, pulley) for part, pulley in pulleys}
        turning = [item for link, item in sorted(moving.items()) if _turns(linkage, link, item[1])]
        for (first, a), (second, b) in pairwise(turning):
            teeth = [
                find_teeth(linkage.solids[k], p.centre, axis) for k, p in ((first, a), (second, b))
            ]
            sizes = (
                [rows[0].number for rows in teeth]
                if all(len(t) == 1 for t in teeth)
                else [a.radius, b.radius]
            )
            if abs(sizes[0] - sizes[1]) < EQUAL * max(sizes) or not linkage.add_if_it_moves(
                JointCandidate(
                    "gear",
                    (first, second),
                    (a.centre, b.centre),
                    (axis, axis),
                    f"the belt {name} runs round pulleys of {sizes[0]:.4g} to {sizes[1]:.4g}",
                    BARE,
                    pitch_point=(sizes[1] * a.centre - sizes[0] * b.centre) / (sizes[1] - sizes[0]),
                )
            ):
                linkage.uncoupled.append((first, second))


def _belts(linkage: Linkage) -> Iterator[tuple[str, Array, list[tuple[int, Pulley]]]]:
    numbers = {piece.name: part for part, piece in enumerate(linkage.pieces)}
    for piece, belt in linkage.evidence.flexible:
        yield (
            piece.name,
            belt.axis,
            [(numbers[p.name], p) for p in belt.pulleys if p.name in numbers],
        )


def _turns(linkage: Linkage, link: int, pulley: Pulley) -> bool:
    """Whether the link has a hinge at the pulley's centre, and is not only what carries it."""
    hinges = [pair for pair in linkage.joints()[link] if pair.type == "revolute"]
    arms = (np.cross(pair.points[0] - pulley.centre, pair.axes[0]) for pair in hinges)
    return link != linkage.ground and any(np.linalg.norm(arm) < 0.1 * pulley.radius for arm in arms)
