"""Parts that touch or overlap are bonded: each one's surface is tied to the other's elements."""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from cadlink.solver.arrays import Array, Indices, dot
from cadlink.solver.solids.surface import SAMPLES, Surface
from cadlink.solver.solids.tetrahedra import shape_slopes, shape_values

__all__ = ["GAP", "Ties", "find_ties"]

#: mm: parts this close are taken to touch.
GAP = 0.3
#: A tie gives as much as a layer this share of an element thick. A stiffer one would lock
#: meshes that do not match.
LAYER = 0.03
#: Elements that are tried for each point.
TRIED = 10


class Ties(NamedTuple):
    """The springs that bond the touching parts of a link."""

    #: (nodes, nodes) mm: the springs' stiffness in each direction, over Young's modulus.
    springs: sparse.csr_array
    #: (cells, 16): the nodes that springs couple.
    cells: Indices
    #: The samples of the surface that are tied.
    samples: Indices
    #: The parts that are tied to each other.
    pairs: list[tuple[int, int]]


class _HostElements(NamedTuple):
    samples: Indices
    elements: Indices
    #: (samples, 10): the element's shape functions there.
    weights: Array


def find_ties(surface: Surface, nodes: Array) -> Ties:
    """Bond every two parts that touch over an area, and not only along a line."""
    mesh = surface.mesh
    found, pairs = [], []
    for pair, both in _contacts(surface, nodes):
        points = surface.points[np.concatenate([side.samples for side in both])]
        if len(points) >= 6 and np.linalg.eigvalsh(np.cov(points.T))[1] > (GAP / 2) ** 2:
            found += both
            pairs.append(pair)
    if not found:
        empty = sparse.csr_array((len(nodes), len(nodes)))
        return Ties(empty, np.empty((0, 16), np.intp), np.empty(0, np.intp), [])
    samples, elements, weights = map(np.concatenate, zip(*found, strict=True))
    rows = (weights.ravel(), mesh.elements[elements].ravel(), 10 * np.arange(len(samples) + 1))
    slips = surface.interpolation(samples) - sparse.csr_array(rows, (len(samples), len(nodes)))
    # Each side takes half, and the coarser mesh sets the layer.
    sizes = np.maximum(
        np.sqrt(2 * SAMPLES * surface.areas[samples]), np.cbrt(6 * surface.volumes[elements])
    )
    rates = sparse.diags_array(surface.areas[samples] / (2 * LAYER * sizes))
    triangles, hosts = np.unique([samples // SAMPLES, elements], axis=1)
    cells = np.hstack([mesh.triangles[triangles], mesh.elements[hosts]])
    return Ties(sparse.csr_array(slips.T @ rates @ slips), cells, np.unique(samples), pairs)


def _contacts(
    surface: Surface, nodes: Array
) -> Iterator[tuple[tuple[int, int], list[_HostElements]]]:
    mesh = surface.mesh
    owners = mesh.parts[mesh.elements[:, 0]]
    count = len(surface.thickness)
    samples = [np.flatnonzero(surface.parts == part) for part in range(count)]
    boxes = []
    for part in range(count):
        own = np.vstack([mesh.nodes[mesh.parts == part], surface.true_points[samples[part]]])
        boxes.append((own.min(axis=0) - GAP, own.max(axis=0) + GAP))
    for first, second in combinations(range(count), 2):
        if (boxes[first][0] > boxes[second][1]).any() or (boxes[second][0] > boxes[first][1]).any():
            continue
        both = []
        for guest, host in ((first, second), (second, first)):
            points, (low, high) = surface.true_points[samples[guest]], boxes[host]
            near = samples[guest][((points >= low) & (points <= high)).all(axis=1)]
            both.append(_inside(surface, nodes, near, np.flatnonzero(owners == host)))
        yield (first, second), both


def _inside(surface: Surface, nodes: Array, samples: Indices, elements: Indices) -> _HostElements:
    """Those of the samples that are in one of the elements, or within GAP of it."""
    mesh = surface.mesh
    curved = mesh.nodes[mesh.elements[elements]]
    # Rows that take a point, with a 1 before it, to barycentric coordinates.
    inverses = np.linalg.inv(np.insert(curved[:, :4], 0, 1.0, axis=2).swapaxes(1, 2))
    heights = 1 / np.linalg.norm(inverses[:, :, 1:], axis=2)
    points = surface.true_points[samples]
    tried = range(1, min(TRIED, len(elements)) + 1)
    near = KDTree(curved[:, :4].mean(axis=1)).query(points, k=list(tried))[1]
    places = (inverses[near] @ np.insert(points, 0, 1.0, axis=1)[:, None, :, None])[..., 0]
    best = (places * heights[near]).min(axis=2).argmax(axis=1)
    every = np.arange(len(points))
    hosts, places = near[every, best], places[every, best]
    plausible = (places * heights[hosts]).min(axis=1) > -GAP - heights[hosts].max(axis=1) / 2
    samples, hosts, points = samples[plausible], hosts[plausible], points[plausible]
    places, own = places[plausible], curved[hosts]
    for _ in range(3):
        miss = points - (shape_values(places)[:, None] @ own)[:, 0]
        jacobians = own.swapaxes(1, 2) @ shape_slopes(places)
        normal = jacobians.swapaxes(1, 2) @ jacobians
        normal += 1e-6 * np.einsum("nii->n", normal)[:, None, None] * np.eye(3)
        step = np.linalg.solve(normal, jacobians.swapaxes(1, 2) @ miss[..., None])[..., 0]
        places = np.clip(places + np.column_stack([-step.sum(axis=1), step]), -0.5, 1.5)
        places[:, 0] = 1 - places[:, 1:].sum(axis=1)
    outside = -(places * heights[hosts]).min(axis=1)
    miss = points - (shape_values(places)[:, None] @ own)[:, 0]
    places = np.clip(places, 0, None)
    weights = shape_values(places / places.sum(axis=1, keepdims=True))
    # A flat element's planes pass close to points that are far beyond its edges.
    apart = np.linalg.norm(points - (weights[:, None] @ own)[:, 0], axis=1)
    touching = (outside <= GAP) & (dot(miss, miss) <= GAP**2) & (apart <= 4 * GAP)
    # What is left of the distance is a rigid arm, so that turning the link strains no tie.
    arms = (
        surface.points[samples] - (weights[:, None] @ nodes[mesh.elements[elements[hosts]]])[:, 0]
    )
    weights[:, :4] += (inverses[hosts, :, 1:] @ arms[..., None])[..., 0]
    return _HostElements(samples[touching], elements[hosts[touching]], weights[touching])
