"""Solids and the poses that they go through: what every picture and frame is made from."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from cadlink.geometry.pieces import Solids
from cadlink.geometry.solids import build_solids
from cadlink.solver.arrays import Array, cross, unit
from cadlink.solver.model import Mechanism
from cadlink.solver.motion import Motion, Sampled, motion_of
from cadlink.solver.placements import frame_at, moved

__all__ = ["Coordinate", "Scene", "scene_of", "still_scene"]

#: Generated links are sized and stacked for this many steps a cycle, whatever was asked for.
FINE_STEPS, MAX_CYCLES = 360, 10


@dataclass(frozen=True, eq=False)
class Coordinate:
    """The quantity that labels the samples: a driver's position, or the time."""

    name: str
    #: "deg", "mm" or "s".
    unit: str
    values: Array


@dataclass(frozen=True, eq=False)
class Scene:
    """A mechanism's solids, and the placement of each body at each sample of a motion."""

    mechanism: Mechanism
    solids: Solids
    time: Array
    #: By body, the ground too: (samples, 4, 4) from the drawn pose.
    placements: Mapping[str, Array]
    drivers: Mapping[str, Coordinate] = field(default_factory=dict)

    @cached_property
    def coordinate(self) -> Coordinate:
        return _coordinate_of(self.time, self.drivers)

    @cached_property
    def cyclic(self) -> bool:
        """Whether the motion ends where it began."""
        ends = (np.allclose(p[0], p[-1], atol=1e-4) for p in self.placements.values())
        return len(self.time) > 2 and all(ends)

    @cached_property
    def paths(self) -> dict[str, Array]:
        """(samples, 3) for each marked point, on the front face of a stacked link."""
        return {
            name: moved(self.placements[p.body], (p.at + self.solids.lift(p.body))[None])[:, 0]
            for name, p in self.mechanism.points.items()
        }

    @cached_property
    def hinge_axis(self) -> Array | None:
        """The direction that all hinges share, if they do."""
        if self.solids.stacking:
            return self.solids.plane[:3, 2]
        axes = [unit(j.axis) for j in self.mechanism.joints.values() if j.type == "revolute"]
        if not axes or np.abs(cross(np.array(axes), axes[0])).max() > 0.05:
            return None
        axis: Array = axes[0] * np.sign(axes[0][np.argmax(abs(axes[0]))])
        return axis

    @cached_property
    def up(self) -> Array:
        """Against gravity; else y where the hinges lie along z, as on a sheet; else z."""
        if any(self.mechanism.gravity):
            return -unit(self.mechanism.gravity)
        flat = self.hinge_axis is not None and abs(self.hinge_axis[2]) > 0.9
        up: Array = np.eye(3)[1 if flat else 2]
        return up

    @cached_property
    def view(self) -> Array:
        """(3, 3): rows to the right, up and towards a viewer who sees the motion well."""
        front, up, aside, above = self.hinge_axis, self.up, 0.3, 0.22
        if front is None:
            front, aside, above = -np.eye(3)[1] if abs(up[1]) < 0.9 else np.eye(3)[2], 0.7, 0.6
        elif abs(front @ up) > 0.9:
            front, aside, above = -frame_at((0, 0, 0), up)[:3, 1], 0.3, 1.6
        elif np.ptp(self.extent(frame_at((0, 0, 0), front)[:3, :3].T), axis=0).argmax() == 2:
            # A long shaft shows little end on.
            aside, above = 1.5, 0.6
        towards = unit(front + aside * cross(up, front) + above * up)
        right = unit(cross(up, towards))
        return np.array([right, cross(towards, right), towards])

    def extent(self, axes: Array) -> Array:
        """(2, 3): the least and greatest coordinates, along three rows, over the whole motion."""
        ends = []
        for piece in self.solids.pieces:
            poses = self.placements[piece.body][:: len(self.time) // 400 + 1] @ piece.placement
            seen = moved(poses, piece.product.mesh.outermost).reshape(-1, 3) @ axes.T
            ends += [seen.min(axis=0), seen.max(axis=0)]
        return np.array([np.min(ends, axis=0), np.max(ends, axis=0)])


def scene_of(motion: Sampled, solids: Solids | None = None) -> Scene:
    """Combine a motion with the mechanism's solids, which are generated if it has none.

    Pass the `solids` of another scene of the same motion to avoid building them again.
    """
    if solids is None:
        fine = motion
        if isinstance(motion, Motion) and motion.course.duration:
            cycles = np.clip(motion.course.duration / (motion.cycle or np.inf), 1, MAX_CYCLES)
            fine = motion_of(motion.course, round(FINE_STEPS * cycles))
        solids = build_solids(motion.mechanism, _placements(fine))
    drivers = {name: Coordinate(name, d.unit, d.position) for name, d in motion.drivers.items()}
    return Scene(motion.mechanism, solids, motion.time, _placements(motion), drivers)


def still_scene(mechanism: Mechanism) -> Scene:
    """The drawn pose alone."""
    placements = {name: np.eye(4)[None] for name in mechanism.bodies}
    return Scene(mechanism, build_solids(mechanism), np.zeros(1), placements)


def _coordinate_of(time: Array, drivers: Mapping[str, Coordinate]) -> Coordinate:
    """The driver, if just one moves and it never turns back; else the time."""
    moving = [driver for driver in drivers.values() if np.ptp(driver.values) > 0]
    if len(moving) == 1 and abs(np.sign(np.diff(moving[0].values)).sum()) == len(time) - 1:
        return moving[0]
    return Coordinate("time", "s", time)


def _placements(motion: Sampled) -> dict[str, Array]:
    return {name: body.placement for name, body in motion.bodies.items()}
