"""Where wrenches enter a mesh: each is spread over a patch of its surface."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cadlink.solver.arrays import Array, Indices, Vector, cross, dot, unit
from cadlink.solver.solids.surface import SAMPLES, Surface

__all__ = ["Patch", "Port", "nearest_patch", "patch_of", "rigid_motions", "spread"]

#: A bore or a journal faces its axis within this cosine.
FACING = 0.9
#: A patch has at least this many samples, so that it can take a moment.
FEWEST = 2 * SAMPLES


@dataclass(frozen=True)
class Port:
    """A point where a wrench enters a link, and the surface that the wrench is spread over."""

    at: Vector
    #: Of a bore or a journal. With None, it bears on the surface nearest to the point.
    axis: Vector | None = None
    #: mm; of the bore, the journal or a ball. Zero if it is not known.
    diameter: float = 0.0
    #: mm along the axis from the point: the stretch that bears. None for all that is there.
    span: tuple[float, float] | None = None
    #: Plates of one link that do not touch are held together where they share a joint.
    joint: str = ""
    #: The parts that it is known to bear on.
    parts: tuple[str, ...] = ()


class Patch(NamedTuple):
    """The samples of a surface over which a port's wrench is spread."""

    samples: Indices
    #: On a bore or a journal, as the real load is. Otherwise its place is a guess.
    round: bool


def patch_of(port: Port, surface: Surface, allowed: NDArray[np.bool_]) -> Patch:
    """Choose the samples that a port loads, among those that are `allowed`."""
    offsets = surface.true_points - port.at
    if port.axis is not None:
        axis = unit(port.axis)
        along = offsets @ axis
        across = offsets - along[:, None] * axis
        radii = np.sqrt(dot(across, across))
        facing = allowed & (np.abs(dot(across, surface.normals)) > FACING * radii)
        low, high = port.span or (-np.inf, np.inf)
        beyond = np.maximum(np.maximum(low - along, along - high), 0)
        misses = np.abs(radii - port.diameter / 2)
        # A link may be drawn beside its joint's point, and a pin thinner than its bore.
        reach = np.inf if port.parts else port.diameter / 2 or surface.thickness.max()
        if (facing := facing & (misses < reach)).sum() >= FEWEST:
            if (facing & (beyond == 0)).sum() < FEWEST / 2:
                facing &= beyond <= np.sort(beyond[facing])[FEWEST - 1] + high - low
            else:
                facing &= beyond == 0
            nearest = np.flatnonzero(facing)[misses[facing].argmin()]
            samples = np.flatnonzero(facing & (np.abs(radii - radii[nearest]) < 0.1 * radii))
            if len(samples) >= FEWEST / 2 and _surrounds(across[samples]):
                return Patch(samples, True)
    distances = np.abs(np.sqrt(dot(offsets, offsets)) - (port.axis is None) * port.diameter / 2)
    return Patch(nearest_patch(surface, np.where(allowed, distances, np.inf)), False)


def nearest_patch(surface: Surface, distances: Array) -> Indices:
    """Return the nearest samples, within about the thickness of the part there."""
    order = np.argsort(distances, kind="stable")
    reach = distances[order[0]] + surface.thickness[surface.parts[order[0]]]
    return order[: max(FEWEST, int(np.searchsorted(distances[order], reach)))]


def rigid_motions(points: Array, about: Array) -> Array:
    """Return the (points, 3, 6) displacements for unit translations and rotations about a point."""
    turns = cross(np.eye(3), (points - about)[:, None]).swapaxes(1, 2)
    return np.concatenate([np.broadcast_to(np.eye(3), turns.shape), turns], axis=2)


def spread(points: Array, weights: Array, about: Array) -> Array:
    """Distribute each unit wrench about a point as (points, 3, 6) forces, linear in position.

    They add no stiffness, so a bore can become oval under them.
    """
    motions = rigid_motions(points, about)
    weighted = motions * weights[:, None, None]
    forces: Array = weighted @ np.linalg.inv(weighted.reshape(-1, 6).T @ motions.reshape(-1, 6))
    return forces


def _surrounds(across: Array) -> bool:
    """Whether points lie round the axis, not on one flat beside it."""
    return bool(np.linalg.norm(unit(across).mean(axis=0)) < 0.85)
