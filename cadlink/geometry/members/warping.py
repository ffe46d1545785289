"""Torsion and shear of any cross-section, by six-node triangles on Saint-Venant's problem."""

from typing import NamedTuple

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.linalg import splu
from scipy.spatial.distance import cdist
from shapely import Polygon

from cadlink.solver.arrays import Array, Indices

__all__ = ["Warping", "solve_warping"]

#: The outline is cut into edges this many times its mean thickness long, within these counts.
EDGE_THICKNESSES = 0.75
MIN_EDGES, MAX_EDGES = 24, 120
#: Corners that stand out by less than this share of the thickness are dropped first.
DETAIL = 0.001

#: Area coordinates and weights of Strang's rule, which is exact for cubics.
_POINTS = np.array([[1 / 3] * 3, [0.6, 0.2, 0.2], [0.2, 0.6, 0.2], [0.2, 0.2, 0.6]])
_WEIGHTS = np.array([-27, 25, 25, 25]) / 48
_NEXT = [1, 2, 0]


class Warping(NamedTuple):
    """The torsion and shear constants of a cross-section."""

    torsion_constant: float
    #: Torque over the largest shear stress.
    torsion_modulus: float
    #: (2, 2): G times the shear strain that a unit force along y or z causes.
    shear_compliance: Array


def solve_warping(island: Polygon, spread: Array) -> Warping:
    """The island's centroid is at the origin, and `spread` is its (2, 2) integral of r rᵀ."""
    corners = _mesh(island)
    nodes, count = _numbered(corners)
    areas, slopes = _geometry(corners)
    values, gradients = _shapes(_POINTS, slopes)
    weights, places = areas[:, None] * _WEIGHTS, _POINTS @ corners
    by_node = gradients.swapaxes(1, 2).reshape(len(corners), 6, -1)
    weighted = by_node * np.repeat(weights, 2, axis=1)[:, None]
    stiffness = weighted @ by_node.swapaxes(1, 2)
    twist = places[..., ::-1] * (-1, 1)
    loads = np.zeros((count, 3))
    np.add.at(loads[:, 0], nodes, -(weighted @ twist.reshape(len(corners), -1, 1))[..., 0])
    np.add.at(loads[:, 1:], nodes, values.T @ (weights[..., None] * places))
    rows, columns = np.repeat(nodes, 6, axis=1).ravel(), np.tile(nodes, 6).ravel()
    matrix = coo_array((stiffness.ravel(), (rows, columns))).tocsc()
    # Each potential is known but for a constant.
    matrix[0, 0] += 1
    potentials = splu(matrix, "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True}).solve(loads)
    warp = potentials[nodes, 0]
    strains = (warp[:, None] @ by_node).reshape(twist.shape) + twist
    constant = float((weights * (strains**2).sum(axis=-1)).sum())
    inverse = np.linalg.inv(spread)
    compliance = inverse @ (loads[:, 1:].T @ potentials[:, 1:]) @ inverse
    peak = _rim_strain(corners, nodes, slopes, warp, _thickness(island))
    return Warping(constant, constant / peak, compliance)


def _thickness(island: Polygon) -> float:
    return float(2 * island.area / island.length)


def _mesh(island: Polygon) -> Array:
    """(triangles, 3, 2): the outline's triangles, each split in four to put nodes inside."""
    edges = island.length / (EDGE_THICKNESSES * _thickness(island))
    step = island.length / min(max(edges, MIN_EDGES), MAX_EDGES)
    outline = shapely.segmentize(shapely.simplify(island, DETAIL * _thickness(island)), step)
    triangles = shapely.constrained_delaunay_triangles(outline)
    corners = shapely.get_coordinates(triangles).reshape(-1, 4, 2)[:, :3]
    six = np.concatenate((corners, (corners + corners[:, _NEXT]) / 2), axis=1)
    split: Array = six[:, [[0, 3, 5], [3, 1, 4], [5, 4, 2], [3, 4, 5]]].reshape(-1, 3, 2)
    return split


def _numbered(corners: Array) -> tuple[Indices, int]:
    """(triangles, 6) node numbers: the corners, then the middles of the sides that follow them."""
    six = np.concatenate((corners, (corners + corners[:, _NEXT]) / 2), axis=1)
    points, numbers = np.unique(six[..., 0] + 1j * six[..., 1], return_inverse=True)
    return numbers.reshape(-1, 6), len(points)


def _geometry(corners: Array) -> tuple[Array, Array]:
    """Areas, and the (triangles, 3, 2) gradients of the area coordinates."""
    opposite = corners[:, [2, 0, 1]] - corners[:, _NEXT]
    doubled = opposite[:, 0, 0] * opposite[:, 1, 1] - opposite[:, 0, 1] * opposite[:, 1, 0]
    return np.abs(doubled) / 2, opposite[..., ::-1] * (-1, 1) / doubled[:, None, None]


def _shapes(points: Array, slopes: Array) -> tuple[Array, Array]:
    """The shape functions (points, 6), and their gradients (triangles, points, 6, 2)."""
    values = np.hstack((points * (2 * points - 1), 4 * points * points[:, _NEXT]))
    # Each function's derivatives by the three area coordinates.
    own, other = np.eye(3), np.eye(3)[_NEXT]
    here, after = points[..., None], points[:, _NEXT, None]
    rates = np.concatenate(((4 * here - 1) * own, 4 * (here * other + after * own)), axis=1)
    return values, (rates.reshape(-1, 3) @ slopes).reshape(len(slopes), len(points), 6, 2)


def _rim_strain(corners: Array, nodes: Indices, slopes: Array, warp: Array, reach: float) -> float:
    """The largest shear strain for unit twist, averaged along the rim over about a thickness.

    A sharp inner corner has no finite peak; the average leaves a nominal figure.
    """
    middles = (np.eye(3) + np.eye(3)[_NEXT]) / 2
    on_rim = np.bincount(nodes[:, 3:].ravel())[nodes[:, 3:]] == 1
    outer = on_rim.any(axis=1)
    corners, on_rim = corners[outer], on_rim[outer]
    places = middles @ corners
    strains = np.einsum("ta,tqai->tqi", warp[outer], _shapes(middles, slopes[outer])[1])
    strains += places[..., ::-1] * (-1, 1)
    sides = (corners[:, _NEXT] - corners)[on_rim]
    flows, lengths = np.abs((strains[on_rim] * sides).sum(axis=1)), np.hypot(*sides.T)
    near = (cdist(places[on_rim], places[on_rim]) <= reach / 2).astype(float)
    return float((near @ flows / (near @ lengths)).max())
