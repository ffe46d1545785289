"""One part, made ready for questions about overlap and distance."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import fcl
import numpy as np

from cadlink.geometry.mesh import Mesh
from cadlink.solver.arrays import Array, cross, dot
from cadlink.solver.placements import frame_at, inverse, moved

__all__ = ["Probe", "box_gaps", "midway"]

T = TypeVar("T")

#: Axes whose z is a direction that no edge is drawn along.
_RAY = frame_at((0, 0, 0), (0.37, 0.56, 0.74))[:3, :3]
_REQUEST = fcl.CollisionRequest()


@dataclass(frozen=True, eq=False)
class Probe:
    """A mesh in axes that suit it. Each `pose` takes the other probe's axes to this one's."""

    mesh: Mesh

    @cached_property
    def box(self) -> Array:
        """(2, 3): least and greatest coordinates."""
        return np.array([self.mesh.vertices.min(axis=0), self.mesh.vertices.max(axis=0)])

    @cached_property
    def corners(self) -> Array:
        return np.array(list(product(*self.box.T)))

    @cached_property
    def thickness(self) -> float:
        """Twice the volume over the area: a plate's thickness, or a rod's radius."""
        return float(2 * self.mesh.volume / np.linalg.norm(self.mesh.areas, axis=1).sum())

    @cached_property
    def triangle_boxes(self) -> tuple[Array, Array]:
        """(triangles, 3) least and greatest coordinates."""
        corners = self.mesh.vertices[self.mesh.faces.T]
        return corners.min(axis=0), corners.max(axis=0)

    def overlaps(self, other: "Probe", pose: Array) -> bool:
        return self.crosses(other, pose) or self.nests(other, pose)

    def crosses(self, other: "Probe", pose: Array) -> bool:
        """Whether the two surfaces cut each other."""
        return bool(fcl.collide(self._object, other._placed(pose), _REQUEST, fcl.CollisionResult()))

    def nests(self, other: "Probe", pose: Array) -> bool:
        """Whether either lies inside the other, given that the two surfaces do not cross."""
        return self._holds(other, pose) or (
            other._has_room_for(self) and other._holds(self, inverse(pose))
        )

    def recalled(self, what: str, other: "Probe", pose: Array, find: Callable[[Array], T]) -> T:
        """What `find` gives for a pose, found once: like parts, and a motion that comes back, ask
        the same again."""
        answers, key = self._answers.setdefault(other, {}), (what, (pose.round(5) + 0.0).tobytes())
        if key not in answers:
            answers[key] = find(pose)
        answer: T = answers[key]
        return answer

    def distance(self, other: "Probe", pose: Array) -> float:
        return max(0.0, float(fcl.distance(self._object, other._placed(pose))))

    def least_distances(self, other: "Probe", poses: Array) -> Array:
        """For (n, 4, 4) poses: the gap between the boxes, which the parts' is never below."""
        gaps = []
        for own, seen in (
            (self.box, moved(poses, other.corners)),
            (other.box, moved(inverse(poses), self.corners)),
        ):
            gaps.append(box_gaps(own, np.stack([seen.min(axis=1), seen.max(axis=1)], axis=1)))
        larger: Array = np.maximum(*gaps)
        return larger

    @cached_property
    def _answers(self) -> WeakKeyDictionary["Probe", dict[object, Any]]:
        return WeakKeyDictionary()

    @cached_property
    def _model(self) -> Any:
        model = fcl.BVHModel()
        model.beginModel(len(self.mesh.vertices), len(self.mesh.faces))
        model.addSubModel(self.mesh.vertices, self.mesh.faces)
        model.endModel()
        return model

    @cached_property
    def _object(self) -> Any:
        return fcl.CollisionObject(self._model)

    @cached_property
    def _movable(self) -> Any:
        return fcl.CollisionObject(self._model)

    def _placed(self, pose: Array) -> Any:
        self._movable.setTransform(fcl.Transform(pose[:3, :3], pose[:3, 3]))
        return self._movable

    def _holds(self, other: "Probe", pose: Array) -> bool:
        if not self._has_room_for(other):
            return False
        points = moved(pose, other.mesh.outermost)
        if ((points < self.box[0]) | (points > self.box[1])).any():
            return False
        # From inside, a ray leaves the material once more than it enters.
        triangles, (left, front), (right, back) = self._along_ray
        x, y, _ = point = points[0] @ _RAY
        a, b, c = np.moveaxis(
            triangles[(left <= x) & (x <= right) & (front <= y) & (y <= back)] - point, 1, 0
        )
        sides = np.sign(
            [u[:, 0] * v[:, 1] - u[:, 1] * v[:, 0] for u, v in ((a, b), (b, c), (c, a))]
        )
        ahead = np.sign(dot(a, cross(b, c)))
        return bool(ahead[(sides == ahead).all(axis=0)].sum() > 0)

    def _has_room_for(self, other: "Probe") -> bool:
        """Whatever lies inside has a smaller volume, and is no longer than the box's diagonal."""
        volume, diagonal, _ = self._size
        return other._size[0] <= volume and other._size[2] <= diagonal

    @cached_property
    def _size(self) -> tuple[float, float, float]:
        """The volume, the box's diagonal and its longest side."""
        sides = self.box[1] - self.box[0]
        return self.mesh.volume, float(np.linalg.norm(sides)), float(sides.max())

    @cached_property
    def _along_ray(self) -> tuple[Array, Array, Array]:
        """The triangles in the ray's axes, and their least and greatest x and y."""
        triangles = (self.mesh.vertices @ _RAY)[self.mesh.faces]
        low, high = triangles.min(axis=1), triangles.max(axis=1)
        return triangles, low.T[:2].copy(), high.T[:2].copy()


def box_gaps(first: Array, second: Array) -> Array:
    """The distances between (..., 2, 3) boxes; zero where they meet."""
    apart = np.maximum(first[..., 0, :] - second[..., 1, :], second[..., 0, :] - first[..., 1, :])
    apart = np.maximum(apart, 0)
    return np.sqrt(dot(apart, apart))


def midway(start: Array, end: Array) -> Array:
    """Halfway along the screw from one (..., 4, 4) pose to another: exact for a hinge or slide."""
    step = inverse(start) @ end
    left, _, right = np.linalg.svd(np.eye(3) + step[..., :3, :3])
    half = step.copy()
    half[..., :3, :3] = left @ right
    half[..., :3, 3:] = np.linalg.pinv(np.eye(3) + half[..., :3, :3]) @ step[..., :3, 3:]
    middle: Array = start @ half
    return middle
