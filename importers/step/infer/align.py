"""Exact joints from mates that are slightly off.

The links are first moved, each as a whole, until their seats meet: that keeps every length as it
was drawn. What cannot be closed that way is taken from the first link's seat. Axes that one link
has nearly parallel are made so exactly, and its slides are squared to its hinges.
"""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from cadlink.importers.step.features.pivots import parallel, square
from cadlink.importers.step.infer.candidates import Graph, JointCandidate
from cadlink.solver.arrays import Array, Indices, cross, dot, unit, vector
from cadlink.solver.grouping import Groups
from cadlink.solver.model import Joint

__all__ = ["Alignment", "align_mates", "mate_error"]

#: Mates that agree to this share of the mechanism's size are left where they are.
EXACT = 2e-7
#: Keeps the links from drifting along the mechanism's own freedoms while the gaps are closed.
DAMPING = 1e-6
ITERATIONS = 30
#: Moving the links is worth it if it leaves this share of the error, and none goes further than
#: so many times the error.
LEFT_OVER, FURTHEST = 0.1, 10

_MATED = ("revolute", "cylindrical", "spherical", "screw")
_NO_AXIS = ("spherical", "gear")
_SLIDING = ("cylindrical", "prismatic")


@dataclass(frozen=True)
class Alignment:
    """The exact geometry of each joint, and the link movements that make it so."""

    #: (4, 4) for each link that had to move.
    moves: dict[int, Array]
    points: dict[JointCandidate, Array]
    axes: dict[JointCandidate, Array]
    alongs: dict[JointCandidate, Array]

    def joint(self, pair: JointCandidate, name: str, bodies: tuple[str, str]) -> Joint:
        along = vector(self.alongs[pair]) if pair in self.alongs else None
        at, axis = vector(self.points[pair]), vector(self.axes[pair])
        joint = Joint(name, pair.type, bodies, at, axis, along=along, pitch=pair.lead)
        if pair.profile is None:
            return joint
        profile = tuple(map(vector, pair.profile + self.points[pair] - pair.points[0]))
        return replace(joint, profile=profile, roller_radius=pair.roller)


def mate_error(pair: JointCandidate) -> tuple[float, float]:
    """Return the misalignment of a joint's two seats as drawn, in mm and radians."""
    if pair.type not in _MATED:
        return 0.0, 0.0
    step = pair.points[1] - pair.points[0]
    if pair.type == "spherical":
        return float(np.linalg.norm(step)), 0.0
    offset, sine = np.linalg.norm(cross(np.array([step, pair.axes[1]]), pair.axes[0]), axis=1)
    return float(offset), float(np.arcsin(sine))


def align_mates(graph: Graph, anchors: Collection[int]) -> Alignment:
    """Move links slightly so that their mates agree exactly. The `anchors` stay where they are."""
    if not graph:
        return Alignment({}, {}, {}, {})
    pairs = list(graph)
    links, ends = np.unique(np.array(list(graph.values())), return_inverse=True)
    ends = ends.reshape(-1, 2)
    points, axes = (np.array([getattr(pair, key) for pair in pairs]) for key in ("points", "axes"))
    classes = _straighten(pairs, ends, axes)
    moves = _reassemble(pairs, ends, points, axes, np.isin(links, list(anchors)))
    turns = moves[ends][..., :3, :3]
    points = (turns @ points[..., None])[..., 0] + moves[ends][..., :3, 3]
    axes = (turns @ axes[..., None])[..., 0]
    exact = _directions(pairs, ends, axes[:, 0], classes)
    snapped = Alignment({}, {}, dict(zip(pairs, exact, strict=True)), {})
    for k, pair in enumerate(pairs):
        snapped.points[pair] = points[k, 1 if pair.type == "slot" else 0]
        if pair.pitch_point is not None:
            shift = (points[k] - pair.points).mean(axis=0)
            snapped.points[pair] = pair.pitch_point + shift
        if pair.along is not None:
            along = turns[k, 0] @ pair.along
            snapped.alongs[pair] = unit(along - exact[k] * (along @ exact[k]))
    for link, move in zip(links.tolist(), moves, strict=True):
        if not np.array_equal(move, np.eye(4)):
            snapped.moves[link] = move
    return snapped


def _straighten(pairs: list[JointCandidate], ends: Indices, axes: Array) -> Groups:
    """Make each link's nearly parallel axes parallel, and group the pairs that this ties."""
    classes = Groups(len(pairs))
    sets: dict[int, list[list[tuple[int, int]]]] = defaultdict(list)
    for k, pair in enumerate(pairs):
        for side in (0, 1) if pair.type not in _NO_AXIS else ():
            known = sets[int(ends[k, side])]
            same = next((s for s in known if parallel(axes[s[0]], axes[k, side])), None)
            if same is None:
                known.append(same := [])
            same.append((k, side))
            classes.join(same[0][0], k)
    for same in (s for known in sets.values() for s in known if len(s) > 1):
        rows, sides = np.array(same).T
        # Of two, believe the one that agrees with its mate.
        order = np.argsort(-np.abs(dot(axes[rows, 0], axes[rows, 1])).round(12), kind="stable")
        axes[rows, sides] = _turned_to(axes[rows, sides], _commonest(axes[rows, sides][order]))
    return classes


def _commonest(axes: Array) -> Array:
    """The direction that is nearest to the others, so that one stray has no say."""
    sample = axes[:50]
    chosen: Array = sample[
        np.sqrt(1 - np.minimum((sample @ sample.T) ** 2, 1)).sum(1).round(6).argmin()
    ]
    return chosen


def _turned_to(axes: Array, direction: Array) -> Array:
    return np.outer(np.sign(axes @ direction), direction)


def _directions(pairs: list[JointCandidate], ends: Indices, axes: Array, classes: Groups) -> Array:
    exact = axes.copy()
    hinges: dict[int, list[Array]] = defaultdict(list)
    groups = classes.all()
    slides = [all(pairs[k].type in _SLIDING for k in group) for group in groups]
    for sliding, group in sorted(zip(slides, groups, strict=True)):
        direction = _commonest(axes[group])
        links = set(ends[group].ravel().tolist())
        if sliding:
            across = [axis for link in links for axis in hinges[link] if square(axis, direction)]
            if across:
                _, values, rows = np.linalg.svd(np.array(across), full_matrices=False)
                rows = rows[values > 0.1]
                direction = unit(direction - rows.T @ (rows @ direction))
        direction = unit(np.where(np.abs(direction) < 1e-9, 0.0, direction))
        exact[group] = _turned_to(axes[group], direction)
        for link in links if pairs[group[0]].type not in _NO_AXIS else ():
            hinges[link].append(direction)
    return exact


def _reassemble(
    pairs: list[JointCandidate], ends: Indices, points: Array, axes: Array, held: NDArray[np.bool_]
) -> Array:
    """(links, 4, 4) small moves that close the mates, by damped Gauss-Newton."""
    still = np.tile(np.eye(4), (len(held), 1, 1))
    mated = np.array([pair.type in _MATED for pair in pairs])
    if not mated.any():
        return still
    centre = points.mean(axis=(0, 1))
    size = float(np.linalg.norm(points - centre, axis=-1).max())
    size = max(size, *(pair.diameter or 1.0 for pair in pairs))
    lines = np.array([pair.type != "spherical" for pair in pairs])[mated, None, None]
    ends, points, axes = ends[mated], (points[mated] - centre) / size, axes[mated] * lines
    moves, errors, moved = still.copy(), [], points
    for _ in range(ITERATIONS):
        turns = moves[ends][..., :3, :3]
        moved = (turns @ points[..., None])[..., 0] + moves[ends][..., :3, 3]
        turned = (turns @ axes[..., None])[..., 0]
        step = moved[:, 1] - moved[:, 0]
        step -= turned[:, 0] * dot(step, turned[:, 0])[:, None]
        misses = np.hstack([step, turned[:, 1] - turned[:, 0]])
        errors.append(float(np.abs(misses).max()))
        if errors[0] < EXACT or errors[-1] < 1e-13:
            break
        moves = _correction(ends, moved, turned, misses, held) @ moves
    gone = float(np.abs(moved - points).max())
    if errors[-1] > LEFT_OVER * errors[0] or gone > FURTHEST * errors[0] or errors[0] < EXACT:
        return still
    moves[:, :3, 3] = size * moves[:, :3, 3] + centre - moves[:, :3, :3] @ centre
    moves[held] = np.eye(4)
    return moves


def _correction(
    ends: Indices, points: Array, axes: Array, misses: Array, held: NDArray[np.bool_]
) -> Array:
    from scipy.sparse import coo_array, eye_array
    from scipy.sparse.linalg import spsolve
    from scipy.spatial.transform import Rotation

    count, links = len(ends), len(held)
    # Each link turns about the middle of its own seats, so that a turn costs no false shift.
    middles = np.zeros((links, 3))
    np.add.at(middles, ends, points)
    middles /= np.maximum(np.bincount(ends.ravel(), minlength=links), 1)[:, None]
    across = np.eye(3) - axes[:, :1, :, None] * axes[:, :1, None, :]
    blocks = np.zeros((count, 2, 6, 6))
    blocks[..., :3, :3] = across @ cross((points - middles[ends])[..., None, :], np.eye(3))
    blocks[..., :3, 3:] = across
    blocks[..., 3:, :3] = cross(axes[..., None, :], np.eye(3))
    blocks *= (np.array([-1.0, 1.0]) * ~held[ends])[..., None, None]
    rows = 6 * np.arange(count)[:, None, None, None] + np.arange(6)[:, None]
    columns = 6 * ends[..., None, None] + np.arange(6)
    places = tuple(np.broadcast_to(index, blocks.shape).ravel() for index in (rows, columns))
    matrix = coo_array((blocks.ravel(), places), shape=(6 * count, 6 * links)).tocsr()
    normal = (matrix.T @ matrix + DAMPING * eye_array(6 * links)).tocsc()
    twists = spsolve(normal, -(matrix.T @ misses.ravel())).reshape(links, 6)
    moves = np.tile(np.eye(4), (links, 1, 1))
    moves[:, :3, :3] = Rotation.from_rotvec(twists[:, :3]).as_matrix()
    moves[:, :3, 3] = twists[:, 3:] + middles - (moves[:, :3, :3] @ middles[..., None])[..., 0]
    return moves
