"""The peak stress at holes and fillets, by refining the mesh there until it settles."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from cadlink.solver.arrays import Array, Indices
from cadlink.solver.solids.field import Field, Zone
from cadlink.solver.solids.link import SolidLink
from cadlink.solver.solids.mesh import SolidsError
from cadlink.solver.solids.spots import nominal_points

__all__ = ["AGREEMENT", "NotchPeak", "notch_peak", "sharp_corner"]

#: Two refinements in a row must agree within this share.
AGREEMENT = 0.1
#: The size of the elements at each refinement, in radii of the notch.
SIZES = (0.4, 0.22, 0.13)
#: A notch is refined if it has this share of the stress in the worst, up to so many of them.
RIVAL, MAX_NOTCHES = 0.65, 6
#: Each peak that a face has already counts against its next by this factor.
AGAIN = 0.75
#: The refined zone reaches this many radii from a peak, and the peak is sought within the second.
REACH, TRUSTED = 1.2, 1.0
#: A notch or a corner with less than this share of the nominal peak is of no account.
MINOR = 0.5


@dataclass(frozen=True, eq=False)
class NotchPeak:
    """The peak stress at a hole or a fillet, with the refinements that found it."""

    #: MPa; None if the refinements did not agree.
    stress: float | None
    #: MPa at each refinement.
    history: tuple[float, ...]
    #: Of the finest mesh that was solved, with the points of its refined notches.
    field: Field
    points: Indices
    at: Array
    #: mm
    radius: float


def notch_peak(link: SolidLink, wrenches: Array) -> NotchPeak | None:
    """Find the notch stress under the worst of (cases, 6 ports) wrenches, by refining the mesh.

    Returns None if no hole or fillet matters.
    """
    field = link.coarse.field
    stress = field.stress(wrenches)
    points = np.flatnonzero(field.zones == Zone.NOTCH)
    if stress[points].max(initial=0.0) <= MINOR * stress[nominal_points(link.coarse)].max():
        return None
    history: list[float] = []
    settled = False
    for size in SIZES:
        peaks = _peaks(field, stress)
        centres, radii = field.points[peaks], field.radii[peaks]
        try:
            finer = link.solved(_sizes(field, peaks, size)).field
        except SolidsError:
            continue
        near = np.linalg.norm(finer.points[:, None] - centres, axis=2) <= TRUSTED * radii
        refined = np.flatnonzero(near.any(axis=1) & (finer.zones == Zone.NOTCH))
        if not len(refined):
            continue
        field, points, stress = finer, refined, finer.stress(wrenches)
        history.append(float(stress[points].max()))
        # A notch that was left coarse may turn out to be the worst.
        highest = max(history[-1], float(stress[field.zones == Zone.NOTCH].max()))
        both = (highest, *history[-2:])
        if settled := len(history) > 1 and min(both) >= (1 - AGREEMENT) * max(both):
            break
    top = points[stress[points].argmax()]
    peak = history[-1] if settled else None
    return NotchPeak(
        peak, tuple(history), field, points, field.points[top], float(field.radii[top])
    )


def sharp_corner(link: SolidLink, wrenches: Array) -> Array | None:
    """Return the position in mm of a sharp inner corner in highly stressed material, or None."""
    field = link.coarse.field
    stress = field.stress(wrenches)
    cornered = np.where(field.zones == Zone.CORNER, stress, 0.0)
    if cornered.max() <= MINOR * stress[nominal_points(link.coarse)].max():
        return None
    at: Array = field.points[cornered.argmax()]
    return at


def _peaks(field: Field, stress: Array) -> Indices:
    """The highest points that might be the worst: one on each notch first, then more on each."""
    left = np.where(field.zones == Zone.NOTCH, stress, 0.0)
    left[left < RIVAL * left.max()] = 0.0
    edges = (field.triangles.ravel(), np.roll(field.triangles, 1, axis=1).ravel())
    graph = sparse.csr_array((np.ones(len(edges[0])), edges), shape=(len(left),) * 2)
    faces = connected_components(graph, directed=False)[1]
    taken = np.zeros(faces.max() + 1)
    peaks: list[int] = []
    while len(peaks) < MAX_NOTCHES and left.any():
        peaks.append(top := int((left * AGAIN ** taken[faces]).argmax()))
        taken[faces[top]] += 1
        left[np.linalg.norm(field.points - field.points[top], axis=1) < 2 * field.radii[top]] = 0.0
    return np.array(peaks, np.intp)


def _sizes(field: Field, peaks: Indices, size: float) -> dict[int, Array]:
    """By part: points on the surface round each peak, with the element size there."""
    found: dict[int, list[Array]] = {}
    weights = np.array([(i, j, 6 - i - j) for i in range(7) for j in range(7 - i)]) / 6
    for peak in peaks:
        centre, radius, part = field.points[peak], field.radii[peak], int(field.parts[peak])
        own = (field.radii[field.triangles] < 2 * radius).all(axis=1)
        own &= field.parts[field.triangles[:, 0]] == part
        points = (weights @ field.points[field.triangles[own]]).reshape(-1, 3)
        points = np.vstack(
            [centre, points[np.linalg.norm(points - centre, axis=1) <= REACH * radius]]
        )
        # Three points to an element are enough.
        kept = np.unique((points * 3 / (size * radius)).round(), axis=0, return_index=True)[1]
        found.setdefault(part, []).append(np.insert(points[kept], 3, size * radius, axis=1))
    return {part: np.vstack(rows) for part, rows in found.items()}
