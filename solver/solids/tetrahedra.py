"""The ten-node tetrahedron: shape functions, stiffness and stress.

A place in an element is given by four barycentric coordinates, which add up to one.
"""

from itertools import combinations

import numpy as np
from scipy import sparse

from cadlink.solver.arrays import Array, Indices, cross, dot
from cadlink.solver.model import Material
from cadlink.solver.solids.mesh import SolidsError

__all__ = [
    "EDGES",
    "nodal_stress",
    "shape_values",
    "stiffness",
    "straightened",
    "volumes",
]

EDGES = np.array([*combinations(range(4), 2)])
#: The four-point Gauss rule, which is exact for an element with straight edges.
GAUSS = np.full((4, 4), (5 - 5**0.5) / 20) + np.eye(4) / 5**0.5
#: Curved edges are eased until no Gauss point has less than this share of the straight volume.
LEAST_JACOBIAN = 0.2
#: Elements that are worked on at once, to bound the memory.
BATCH = 4000


def shape_values(places: Array) -> Array:
    """Evaluate the (..., 10) shape functions at (..., 4) barycentric coordinates."""
    middles = 4 * places[..., EDGES[:, 0]] * places[..., EDGES[:, 1]]
    return np.concatenate([places * (2 * places - 1), middles], axis=-1)


def shape_slopes(places: Array) -> Array:
    """(..., 10, 3): their derivatives by the last three coordinates."""
    own = np.vstack([-np.ones(3), np.eye(3)])
    first, second = EDGES.T
    middles = places[..., first, None] * own[second] + places[..., second, None] * own[first]
    return np.concatenate([(4 * places[..., None] - 1) * own, 4 * middles], axis=-2)


def volumes(nodes: Array, elements: Indices) -> Array:
    """Return the volume of each element in mm³, with its curved edges."""
    found: Array = np.linalg.det(_jacobians(nodes[elements])).mean(axis=1) / 6
    return found


def straightened(nodes: Array, elements: Indices) -> Array:
    """Return the nodes, with curved edges straightened where they would invert an element."""
    nodes = nodes.copy()
    sides = nodes[elements[:, 1:4]] - nodes[elements[:, :1]]
    straight = dot(cross(sides[:, 0], sides[:, 1]), sides[:, 2])
    if straight.min() <= 0:
        raise SolidsError("its mesh has flat elements")
    suspects = np.arange(len(elements))
    for attempt in range(40):
        least = np.linalg.det(_jacobians(nodes[elements[suspects]])).min(axis=1)
        bad = elements[suspects[least < LEAST_JACOBIAN * straight[suspects]]]
        if not len(bad):
            return nodes
        chords = nodes[bad[:, EDGES]].mean(axis=2)
        nodes[bad[:, 4:]] = chords + (nodes[bad[:, 4:]] - chords) * (0.6 if attempt < 8 else 0.0)
        suspects = np.flatnonzero(np.isin(elements[:, 4:], bad[:, 4:]).any(axis=1))
    raise SolidsError("its mesh has inverted elements")


def stiffness(nodes: Array, elements: Indices, material: Material) -> sparse.bsr_array:
    """Assemble the (3 nodes, 3 nodes) stiffness matrix in N/mm, in blocks of 3 by 3."""
    lame, shear = _constants(material)
    count = len(nodes)
    keys = (elements[:, :, None] * count + elements[:, None, :]).reshape(len(elements), 100)
    pairs, slots = np.unique(keys, return_inverse=True)
    slots = slots.reshape(keys.shape)
    products = np.zeros((len(pairs), 9))
    for start in range(0, len(elements), BATCH):
        slopes, weights = _gradients(nodes[elements[start : start + BATCH]])
        flat = slopes.reshape(-1, 4, 30)
        own = ((flat * weights[..., None]).swapaxes(1, 2) @ flat).reshape(-1, 10, 3, 10, 3)
        rows = slots[start : start + BATCH].ravel()
        gather = sparse.csc_array(
            (np.ones(len(rows)), rows, np.arange(len(rows) + 1)), shape=(len(pairs), len(rows))
        )
        products += gather @ own.swapaxes(2, 3).reshape(-1, 9)
    outer = products.reshape(-1, 3, 3)
    blocks = lame * outer + shear * outer.swapaxes(1, 2)
    blocks += shear * np.einsum("nii->n", outer)[:, None, None] * np.eye(3)
    starts = np.searchsorted(pairs // count, np.arange(count + 1))
    return sparse.bsr_array((blocks, pairs % count, starts), shape=(3 * count, 3 * count))


def nodal_stress(
    nodes: Array,
    elements: Indices,
    material: Material,
    wanted: Indices,
    moves: Array,
    steep: Indices | None = None,
) -> Array:
    """(wanted, 3, 3, cases) MPa at these nodes, for (nodes, 3, cases) displacements.

    Each is from a linear fit to the Gauss points of the elements round it: one coarse, curved
    element alone is off by a sixth on a round bar. Nearer points count for more, and most of all
    at the nodes that are `steep`, since a wide fit would flatten a peak.
    """
    count = len(elements)
    touches = sparse.csr_array(
        (np.ones(elements.size), (elements.ravel(), np.repeat(np.arange(count), 10)))
    )
    ends = np.repeat(np.arange(len(nodes))[:, None], 2, axis=1)
    ends[elements[:, 4:]] = elements[:, EDGES]
    rows, near = (touches[ends[wanted, 0]] + touches[ends[wanted, 1]]).nonzero()
    slopes, weights = _gradients(nodes[elements])
    offsets = (shape_values(GAUSS) @ nodes[elements])[near] - nodes[wanted[rows], None]
    power = 1 + np.isin(wanted, () if steep is None else steep)[rows, None]
    weights = (weights[near] / dot(offsets, offsets) ** power).ravel()
    rows, basis = np.repeat(rows, 4), np.insert(offsets.reshape(-1, 3), 0, 1.0, axis=1)
    summing = sparse.csr_array((weights, (rows, np.arange(len(rows)))))
    normal = np.stack([summing @ (basis * column[:, None]) for column in basis.T], axis=1)
    shares = weights * dot(np.linalg.inv(normal)[:, 0][rows], basis)
    points = (4 * near[:, None] + np.arange(4)).ravel()
    fit = sparse.csr_array((shares, (rows, points)), shape=(len(wanted), 4 * count))
    pattern = (np.repeat(elements, 4, axis=0).ravel(), 10 * np.arange(4 * count + 1))
    flat = moves.reshape(len(nodes), -1)
    gradient = np.stack(
        [
            (fit @ sparse.csr_array((slopes[..., axis].ravel(), *pattern))) @ flat
            for axis in range(3)
        ],
        axis=1,
    ).reshape(len(wanted), 3, 3, -1)
    lame, shear = _constants(material)
    stress: Array = shear * (gradient + gradient.swapaxes(1, 2))
    swelling = lame * np.einsum("niic->nc", gradient)
    for axis in range(3):
        stress[:, axis, axis] += swelling
    return stress


def _jacobians(points: Array) -> Array:
    """(elements, 4, 3, 3) at the Gauss points, for (elements, 10, 3) nodes."""
    return points.swapaxes(1, 2)[:, None] @ shape_slopes(GAUSS)


def _gradients(points: Array) -> tuple[Array, Array]:
    """(elements, 4, 10, 3) gradients of the shape functions, and each Gauss point's volume."""
    jacobians = _jacobians(points)
    return shape_slopes(GAUSS) @ np.linalg.inv(jacobians), np.linalg.det(jacobians) / 24


def _constants(material: Material) -> tuple[float, float]:
    """Lamé's, in MPa."""
    shear = material.young / (2 * (1 + material.poisson))
    return 2 * shear * material.poisson / (1 - 2 * material.poisson), shear
