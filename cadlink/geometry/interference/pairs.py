"""Two parts over the motion. A *place* is a sample's number, which may lie between two samples."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from cadlink.geometry.interference.inset import inset_meshes
from cadlink.geometry.interference.probes import Probe, midway
from cadlink.geometry.interference.swept import SweptPair
from cadlink.geometry.mesh import Mesh
from cadlink.geometry.pieces import Piece
from cadlink.geometry.scene import Scene
from cadlink.geometry.shapes import Shape, manifold_of
from cadlink.solver.arrays import Array
from cadlink.solver.placements import inverse, moved

__all__ = ["MovingPiece", "PiecePair"]

#: Steps are halved at most this often, until no part can jump through the other.
HALVINGS = 5
#: Halvings of one step to find where a collision begins, or an approach is nearest.
BISECTIONS = 6
#: Distances measured before the first part is swollen by the least of them.
PATIENCE = 6


class MovingPiece:
    """A piece, in its product's axes, where its box fits it best."""

    def __init__(self, piece: Piece, scene: Scene) -> None:
        self.piece = piece
        self._cores, self.frame = inset_meshes(piece, scene.solids.plane)
        self.poses = scene.placements[piece.body] @ self.frame
        self.skin, self.depth = self._cores.skin, self._cores.depth

    @property
    def core(self) -> Probe:
        return self._cores.core

    @property
    def deep_core(self) -> Probe:
        return self._cores.deep_core

    @property
    def is_ball(self) -> bool:
        return self._cores.is_ball

    @cached_property
    def boxes(self) -> Array:
        """(samples, 2, 3), in the world."""
        corners = moved(self.poses, self.skin.corners)
        return np.stack([corners.min(axis=1), corners.max(axis=1)], axis=1)


class PiecePair:
    """Two parts that move relative to each other, to test for collisions."""

    def __init__(self, first: MovingPiece, second: MovingPiece) -> None:
        self.first, self.second = first, second
        self.parts = first.piece.name, second.piece.name
        self.bodies = first.piece.body, second.piece.body
        self.resolution = first.depth + second.depth
        #: Poses take the second's axes to the first's.
        self.drawn = inverse(first.frame) @ second.frame
        self.poses = inverse(first.poses) @ second.poses
        self.places = np.arange(len(self.poses), dtype=float)
        #: For each pose, a distance that the parts' is not below.
        self.bounds = first.skin.least_distances(second.skin, self.poses)

    @cached_property
    def overlaps_as_drawn(self) -> bool:
        return self.first.core.overlaps(self.second.core, self.drawn)

    @cached_property
    def boxes_as_drawn(self) -> float:
        """The gap between the cores' boxes."""
        return float(self.first.core.least_distances(self.second.core, self.drawn[None])[0])

    @cached_property
    def gap_as_drawn(self) -> float:
        return self.first.skin.distance(self.second.skin, self.drawn)

    def drawn_places(self) -> Array:
        """The places at which the parts pass through their drawn pose."""
        corners = self.second.skin.corners
        away = np.abs(moved(self.poses, corners) - moved(self.drawn, corners)).max(axis=(1, 2))
        step = np.abs(np.diff(moved(self.poses, corners), axis=0)).max(initial=0)
        places: Array = self.places[away <= away.min() + step / 2]
        return places

    @cached_property
    def shared_as_drawn(self) -> Array:
        """The vertices, in the world, of the material that both have."""
        second = self.second.core.mesh.placed(self.drawn)
        shared = Mesh.of_manifold(self.first.core.mesh.manifold() ^ second.manifold())
        return moved(self.first.frame, shared.vertices)

    def overlaps(self, spared: Shape | None = None) -> list[tuple[float, float]]:
        """The stretches of places in which the two overlap, outside a part of the first."""
        first, second = self.first, self.second
        if spared:
            room = manifold_of(spared).transform(inverse(first.frame)[:3])
            rest = Mesh.of_manifold(first.core.mesh.manifold() - room)
            return self._stretches(Probe(rest), second.core) if len(rest.faces) else []
        found = self._stretches(first.core, second.core)
        if found and not self.overlaps_as_drawn and self.gap_as_drawn == 0:
            return self._stretches(first.deep_core, second.deep_core)
        return found

    def _stretches(self, core: Probe, other: Probe) -> list[tuple[float, float]]:
        if core.least_distances(other, self.poses).min() > self._travel().max(initial=0):
            return []
        self._fill_in()
        near = np.flatnonzero(core.least_distances(other, self.poses) == 0)
        swept, struck = SweptPair(core, other, self.poses), np.zeros(len(self.poses), bool)
        struck[near] = [swept.overlaps(pose) for pose in self.poses[near]]
        changes = np.flatnonzero(np.diff(struck, prepend=False, append=False)).reshape(-1, 2)
        return [
            (self._edge(swept, start, start - 1), self._edge(swept, stop - 1, stop))
            for start, stop in changes
        ]

    def glance(self, below: float) -> tuple[float, float] | None:
        """The distance where the boxes are nearest, and that place, if it is below the limit."""
        sample = int(np.argmin(self.bounds.round(9)))
        if self.bounds[sample] >= below - self.resolution / 2:
            return None
        distance = self._distance(self.poses[sample])
        return (distance, float(self.places[sample])) if distance < below else None

    def nearest(self, below: float) -> tuple[float, float] | None:
        """The least distance and its place, if that is below the limit."""
        along = np.r_[0, np.cumsum(self._travel())]
        bounds, slack = self.bounds.copy(), self.resolution / 2
        least, where, measured, shell = np.inf, 0, 0, None
        while bounds.min() < (target := min(least, below) - slack):
            sample = int(np.argmin(bounds))
            if shell and not shell.overlaps(self.poses[sample]):
                bounds[sample] = np.inf
                continue
            distance, measured = self._distance(self.poses[sample]), measured + 1
            # The distance changes no faster than the parts move.
            bounds = np.maximum(bounds, distance - abs(along - along[sample]))
            if distance < least:
                least, where = distance, sample
            elif measured % PATIENCE == 0:
                # A steady gap would be measured at every sample; a test for overlap is quicker.
                swollen = Probe(self.first.skin.mesh.inset(-target))
                shell = SweptPair(swollen, self.second.skin, self.poses)
        if least >= below + slack:
            return None
        best = min([(least, float(self.places[where])), *self._around(where, least)])
        return best if best[0] < below else None

    def _distance(self, pose: Array) -> float:
        return self.first.skin.distance(self.second.skin, pose)

    def _travel(self) -> Array:
        """The most that either part moves in each step, seen from the other."""
        views = (
            moved(self.poses, self.second.skin.corners),
            moved(inverse(self.poses), self.first.skin.corners),
        )
        steps = [np.linalg.norm(np.diff(view, axis=0), axis=-1).max(axis=1) for view in views]
        less: Array = np.minimum(*steps)
        return less

    def _fill_in(self) -> None:
        thickness = self.first.skin.thickness + self.second.skin.thickness
        for _ in range(HALVINGS):
            travel = self._travel()
            near = self.bounds[:-1] + self.bounds[1:] < travel
            steps = np.flatnonzero(near & (travel > thickness / 2))
            if not len(steps):
                break
            poses = midway(self.poses[steps], self.poses[steps + 1])
            places = (self.places[steps] + self.places[steps + 1]) / 2
            self.poses = np.insert(self.poses, steps + 1, poses, axis=0)
            self.places = np.insert(self.places, steps + 1, places)
            self.bounds = self.first.skin.least_distances(self.second.skin, self.poses)

    def _edge(self, swept: SweptPair, inside: int, outside: int) -> float:
        """Where the overlap ends, between a sample that has it and its neighbour."""
        if not 0 <= outside < len(self.poses):
            return float(self.places[inside])
        poses, places = self.poses[[outside, inside]], self.places[[outside, inside]]
        for _ in range(BISECTIONS):
            middle = midway(*poses)
            side = int(swept.overlaps(middle))
            poses[side], places[side] = middle, places.mean()
        return float(places[0])

    def _around(self, sample: int, least: float) -> Iterator[tuple[float, float]]:
        """Ever smaller distances, with their places, between the sample's neighbours."""
        three = np.clip([sample - 1, sample, sample + 1], 0, len(self.poses) - 1)
        poses, places = self.poses[three], self.places[three]
        for _ in range(BISECTIONS):
            poses = np.insert(poses, [1, 2], midway(poses[:2], poses[1:]), axis=0)
            places = np.insert(places, [1, 2], (places[:2] + places[1:]) / 2)
            distance, index = min((self._distance(poses[index]), index) for index in (1, 3))
            if distance < least - 1e-9:
                least = distance
                yield least, float(places[index])
            else:
                index = 2
            poses, places = poses[index - 1 : index + 2], places[index - 1 : index + 2]
