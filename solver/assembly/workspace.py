"""Where a point of a planar mechanism with two drivers can go, and where it loses control."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from cadlink.solver.arrays import Array, ComplexArray, Indices
from cadlink.solver.assembly.groups import Group, find_groups, independent, jacobian, solve_groups
from cadlink.solver.assembly.plane import Plane, plane_of
from cadlink.solver.assembly.redraw import within_stops
from cadlink.solver.errors import AnalysisError
from cadlink.solver.model import Mechanism
from cadlink.solver.results import INTERNAL

__all__ = ["Workspace", "find_workspace"]

#: Cells across the grid: where dyads give the poses, and where each takes a continuation.
CELLS, SLOW_CELLS = 160, 24
BISECTIONS = 7
#: A cell's corners in order round it, as offsets in the grid.
_CORNERS = ((0, 0), (0, 1), (1, 1), (1, 0))


@dataclass(frozen=True, eq=False)
class Workspace:
    """The area that a point can reach, in all assembly modes.

    Attributes:
        point: The name of the point.
        area: The area in mm², counted on a grid.
        spacing: The spacing of that grid, in mm.
        boundaries: (n, 2, 3) Line segments in mm, where poses merge or a joint reaches its stop. No
            motion of the drivers takes the point across them.
        singular_curves: (n, 2, 3) Line segments in mm, where in some pose the point can move while
            the drivers are held.
    """

    point: str
    area: float
    spacing: float
    boundaries: Array
    singular_curves: Array
    #: (rows, columns, 3) places, and in how many poses the point reaches each.
    grid: Array = field(metadata=INTERNAL)
    poses: Indices = field(metadata=INTERNAL)
    #: (2, 3): the directions of the grid's rows and columns.
    axes: Array = field(metadata=INTERNAL)


@dataclass(frozen=True)
class _Inverse:
    plane: Plane
    groups: Sequence[Group]

    def solve(self, targets: ComplexArray) -> tuple[ComplexArray, Indices]:
        roots = solve_groups(self.groups, self.plane.marked(targets.ravel()), attempts=1)
        mechanism = self.plane.mechanism
        if not any(joint.travel for joint in mechanism.joints.values()):
            return roots.states, roots.owners
        placements = self.plane.placements(roots.states).swapaxes(0, 1)
        allowed = within_stops(mechanism, dict(zip(mechanism.bodies, placements, strict=True)))
        return roots.states[allowed], roots.owners[allowed]

    def count(self, targets: ComplexArray) -> Indices:
        return np.bincount(self.solve(targets)[1], minlength=targets.size).reshape(targets.shape)


def find_workspace(mechanism: Mechanism, point: str) -> Workspace:
    """Map the area that a point can reach. The mechanism must have both of its drivers."""
    plane = plane_of(mechanism)
    if plane is None or len(mechanism.drivers) != 2:
        has = "is not one" if plane is None else f"has {len(mechanism.drivers)}"
        raise AnalysisError(
            f"a workspace needs a planar linkage of hinges and slides with two drivers; this {has}"
        )
    groups = find_groups([plane.reach(point), *plane.joints()])
    if groups is None:
        raise AnalysisError(f"{point} does not move with both drivers, so it covers no area")
    inverse = _Inverse(plane, groups)
    cells = CELLS if all(group.unknowns < 2 for group in groups) else SLOW_CELLS
    grid = _fitted_grid(inverse, point, cells)
    states, owners = inverse.solve(grid)
    counts = np.bincount(owners, minlength=grid.size).reshape(grid.shape)
    level, spacing = mechanism.points[point].at, float(abs(grid[0, 1] - grid[0, 0])) * plane.size
    return Workspace(
        point,
        area=int(np.count_nonzero(counts)) * spacing**2,
        spacing=spacing,
        boundaries=plane.world(_boundaries(inverse, grid, counts), level),
        singular_curves=plane.world(_singular_curves(plane, grid, states, owners), level),
        grid=plane.world(grid, level),
        poses=counts,
        axes=plane.axes,
    )


def _grid(low: complex, high: complex, cells: int) -> ComplexArray:
    span = high - low
    spacing = max(span.real, span.imag) / cells
    # Off centre, so that no row of samples lies on a line of symmetry.
    x, y = (spacing * (np.arange(-1, side / spacing + 2) - 0.37) for side in (span.real, span.imag))
    return np.asarray(low + x + 1j * y[:, None])


def _fitted_grid(inverse: _Inverse, point: str, cells: int) -> ComplexArray:
    """From a coarse look over all that the links, laid end to end, could span."""
    plane = inverse.plane
    mechanism, drawn = plane.mechanism, plane.flat(plane.mechanism.points[point].at)
    reach = 0.0
    for body in mechanism.moving_bodies:
        places = np.array([plane.flat(joint.at) for joint in mechanism.joints_of(body.name)])
        places = np.append(places, [drawn] * (body.name == mechanism.points[point].body))
        reach += float(abs(places - places[:, None]).max())
    for joint in mechanism.joints.values():
        if joint.type in ("prismatic", "slot"):
            reach += max(map(abs, joint.travel)) / plane.size if joint.travel else 2.0
    low, high = -(1 + reach) * (1 + 1j), (1 + reach) * (1 + 1j)
    for _ in range(2):
        coarse = _grid(low, high, min(cells, 64))
        reached = np.append(coarse[inverse.count(coarse) > 0], drawn)
        border = abs(coarse[0, 1] - coarse[0, 0]) * (1 + 1j)
        low = complex(reached.real.min(), reached.imag.min()) - border
        high = complex(reached.real.max(), reached.imag.max()) + border
    return _grid(low, high, cells)


def _corners(values: Array | ComplexArray | Indices) -> ComplexArray:
    """(cells, 4) from values on the grid."""
    rows, columns = values.shape[0] - 1, values.shape[1] - 1
    return np.stack([values[i : rows + i, j : columns + j].ravel() for i, j in _CORNERS], axis=1)


def _pieces(crossings: ComplexArray) -> ComplexArray:
    """(n, 2) pieces from (cells, 4) points on the cells' sides, NaN where a side is not crossed."""
    crossed = ~np.isnan(crossings)
    count = crossed.sum(axis=1)
    simple = crossings[count == 2][crossed[count == 2]].reshape(-1, 2)
    busy = crossings[count > 2]
    middles = np.broadcast_to(np.nanmean(busy, axis=1, keepdims=True), busy.shape)
    return np.vstack([simple, np.stack([busy, middles], axis=-1)[crossed[count > 2]]])


def _boundaries(inverse: _Inverse, grid: ComplexArray, counts: Indices) -> ComplexArray:
    places, poses = _corners(grid), _corners(counts)
    crossed = poses != np.roll(poses, -1, axis=1)
    if not crossed.any():
        return np.zeros((0, 2), complex)
    # Start each side from its end with more poses, so that both of its cells find one point.
    swap = (poses < np.roll(poses, -1, axis=1))[crossed]
    first, second = places[crossed], np.roll(places, -1, axis=1)[crossed]
    inside, outside = np.where(swap, second, first), np.where(swap, first, second)
    most = np.maximum(poses, np.roll(poses, -1, axis=1))[crossed]
    for _ in range(BISECTIONS):
        middle = (inside + outside) / 2
        same = inverse.count(middle) == most
        inside, outside = np.where(same, middle, inside), np.where(same, outside, middle)
    crossings = np.full(places.shape, np.nan, complex)
    crossings[crossed] = (inside + outside) / 2
    return _pieces(crossings)


def _singular_curves(
    plane: Plane, grid: ComplexArray, states: ComplexArray, owners: Indices
) -> ComplexArray:
    """Where the Jacobian with the drivers held changes sign, along each family of poses."""
    if not len(states):
        return np.zeros((0, 2), complex)
    held = [*map(plane.hold, plane.mechanism.drivers.values()), *plane.joints()]
    rows = [equation for _, equation in independent(held)]
    batches = np.array_split(states, 1 + len(states) // 4096)
    measure = np.concatenate([np.linalg.det(jacobian(held, part)[:, rows]) for part in batches])
    counts = np.bincount(owners, minlength=grid.size)
    first = np.cumsum(counts) - counts
    nodes = _corners(np.arange(grid.size).reshape(grid.shape)).real.astype(np.intp)
    nodes = nodes[(counts[nodes] == counts[nodes[:, :1]]).all(axis=1)]
    pieces = [np.zeros((0, 2), complex)]
    for family in range(counts.max()):
        cells = nodes[counts[nodes[:, 0]] > family]
        poses = [first[cells[:, 0]] + family]
        for corner in cells.T[1:]:
            options = first[corner, None] + np.arange(counts.max()) % counts[corner, None]
            distances = np.linalg.norm(states[options] - states[poses[0], None], axis=2)
            poses.append(options[np.arange(len(cells)), distances.argmin(axis=1)])
        corners = np.transpose(poses)
        # Next to a pivot the poses change too fast to be matched from corner to corner.
        matched = abs(states[corners] - states[corners[:, :1]]).max(axis=(1, 2), initial=0) < 0.5
        values, places = measure[corners[matched]], grid.ravel()[cells[matched]]
        following = np.roll(values, -1, axis=1)
        with np.errstate(all="ignore"):
            share = np.where((values > 0) != (following > 0), values / (values - following), np.nan)
        pieces.append(_pieces(places + share * (np.roll(places, -1, axis=1) - places)))
    return np.vstack(pieces)
