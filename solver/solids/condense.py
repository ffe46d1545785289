"""From a mesh and its ports to a flexibility matrix and a stress field."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import linalg, sparse
from scipy.spatial import KDTree

from cadlink.solver.arrays import Array, Indices
from cadlink.solver.grouping import connected, grouped
from cadlink.solver.model import Material
from cadlink.solver.solids.cholesky import solve
from cadlink.solver.solids.field import Field, surface_field, surface_points
from cadlink.solver.solids.mesh import SolidsError, TetMesh
from cadlink.solver.solids.ports import Patch, Port, nearest_patch, patch_of, rigid_motions, spread
from cadlink.solver.solids.surface import Surface
from cadlink.solver.solids.tetrahedra import nodal_stress, stiffness, straightened
from cadlink.solver.solids.ties import Ties, find_ties

__all__ = ["Condensed", "TiedParts"]


@dataclass(frozen=True, eq=False)
class Condensed:
    """A mesh reduced to its ports: their flexibility, and the stress field of each wrench.

    Wrenches are as for `links.ElasticLink`. Any that they leave out of balance is taken by the
    link's inertia, so a port at the centre of mass needs no columns but zeros.
    """

    #: (6 ports, 6 ports)
    flexibility: Array
    field: Field
    elements: int
    #: mm: the widest gap between its parts that had to be crossed by a rigid arm.
    bridged: float


class TiedParts:
    """The parts of a link, tied where they touch, with a patch for each port."""

    def __init__(self, mesh: TetMesh, names: Sequence[str], ports: Sequence[Port]) -> None:
        self.mesh, self.ports = mesh, ports
        self.nodes = straightened(mesh.nodes, mesh.elements)
        self.surface = surface = Surface(mesh, self.nodes)
        self.ties: Ties = find_ties(surface, self.nodes)
        #: (parts,): parts that are tied to each other make one piece.
        self.pieces = np.zeros(len(names), np.intp)
        for number, parts in enumerate(connected(range(len(names)), self.ties.pairs)):
            self.pieces[parts] = number
        self.patches: list[Patch] = []
        for port in ports:
            named = [index for index, name in enumerate(names) if name in port.parts]
            allowed = np.isin(surface.parts, named or range(len(names)))
            self.patches.append(patch_of(port, surface, allowed))
        #: Pairs of patches on different pieces that move as one.
        self.arms = self._pins()

    @property
    def is_whole(self) -> bool:
        """Whether its ports are all joined, with no gap to cross."""
        bearing = {int(piece) for patch in self.patches for piece in self._pieces(patch.samples)}
        return any(bearing <= set(group) for group in self._groups(self.arms))

    def condensed(self, material: Material) -> Condensed:
        """Solve for a unit of each wrench. Raises SolidsError."""
        arms, bridged = self._bridged()
        loads, count = self._loads(arms), 6 * len(self.ports)
        matrix = stiffness(self.nodes, self.mesh.elements, material)
        springs = sparse.kron(self.ties.springs, material.young * np.eye(3), format="bsr")
        matrix = matrix + springs.tobsr((3, 3)) + self._supports(material).tobsr((3, 3))
        cells = np.vstack([self.mesh.elements[:, np.arange(16) % 10], self.ties.cells])
        flat = loads.reshape(3 * len(self.nodes), -1)
        moves = solve(matrix, self.nodes, cells, flat)
        work = flat.T @ moves
        amounts = self._with_arms(loads, work, count)
        flexibility = amounts.T @ work @ amounts
        moves = (moves @ amounts).reshape(len(self.nodes), 3, count)
        wanted, places = np.unique(surface_points(self.surface)[0], return_inverse=True)
        notches = self.mesh.triangles[np.isfinite(self.surface.notch_radii)]
        steep = np.union1d(notches, self.surface.sharp_edges)
        stress = nodal_stress(self.nodes, self.mesh.elements, material, wanted, moves, steep)
        guessed = [Patch(samples, False) for arm in arms[len(self.arms) :] for samples in arm]
        field = surface_field(
            self.surface, stress[places], self.patches + guessed, self.ties.samples
        )
        if not np.isfinite(flexibility).all():
            raise SolidsError("its equations have no solution")
        return Condensed((flexibility + flexibility.T) / 2, field, len(self.mesh.elements), bridged)

    def _pieces(self, samples: Indices) -> Indices:
        return self.pieces[self.surface.parts[samples]]

    def _groups(self, arms: Sequence[tuple[Indices, Indices]]) -> list[list[int]]:
        pairs = [(int(self._pieces(a)[0]), int(self._pieces(b)[0])) for a, b in arms]
        return connected(range(self.pieces.max() + 1), pairs)

    def _pins(self) -> list[tuple[Indices, Indices]]:
        """Twin plates are held together by the pins that pass through both."""
        arms: list[tuple[Indices, Indices]] = []
        named = zip((port.joint for port in self.ports), self.patches, strict=True)
        joints = [
            np.unique(np.concatenate([patch.samples for patch in patches]))
            for joint, patches in grouped(named).items()
            if joint
        ]
        count = self.pieces.max() + 1
        bears = np.array([np.bincount(self._pieces(own), minlength=count) >= 8 for own in joints])
        for samples, own in zip(joints, bears, strict=True):
            # A piece with one joint is no plate, but a loose bush.
            plates = np.flatnonzero(own & (bears.sum(axis=0) > 1))
            arms += pairwise(samples[self._pieces(samples) == piece] for piece in plates)
        return arms

    def _bridged(self) -> tuple[list[tuple[Indices, Indices]], float]:
        """The pins, then arms across the narrowest gaps until all is one, and the widest gap
        that lies between ports."""
        arms, widest, points = list(self.arms), 0.0, self.surface.true_points
        pieces = self.pieces[self.surface.parts]
        bearing = {int(piece) for patch in self.patches for piece in self._pieces(patch.samples)}
        while len(groups := self._groups(arms)) > 1:
            group = min(groups, key=lambda own: np.isin(pieces, own).sum())
            own = np.isin(pieces, group)
            gaps = KDTree(points[~own][::3]).query(points[own][::3])[0]
            at = points[own][::3][gaps.argmin()]
            distances = np.linalg.norm(points - at, axis=1)
            ends = [np.flatnonzero(side)[distances[side].argmin()] for side in (own, ~own)]
            first, second = (
                nearest_patch(self.surface, np.where(pieces == pieces[end], distances, np.inf))
                for end in ends
            )
            arms.append((first, second))
            if bearing & set(group) and bearing - set(group):
                widest = max(widest, float(gaps.min()))
        return arms, widest

    def _forces(self, samples: Indices, about: Array) -> Array:
        """(nodes, 3, 6) for a unit of each wrench on a patch."""
        forces = spread(self.surface.points[samples], self.surface.areas[samples], about)
        nodal: Array = self.surface.interpolation(samples).T @ forces.reshape(len(samples), 18)
        return nodal.reshape(-1, 3, 6)

    def _loads(self, arms: Sequence[tuple[Indices, Indices]]) -> Array:
        """(nodes, 3, 6 (ports + arms)): each port's wrench against inertia, then each arm's."""
        middles = self.mesh.elements[:, 4:].ravel()
        masses = np.zeros(len(self.nodes))
        np.add.at(masses, middles, np.repeat(self.surface.volumes, 6))
        columns = [
            self._forces(patch.samples, np.array(port.at))
            - spread(self.nodes, masses, np.array(port.at))
            for port, patch in zip(self.ports, self.patches, strict=True)
        ]
        for first, second in arms:
            about = self.surface.points[first].mean(axis=0)
            columns.append(self._forces(first, about) - self._forces(second, about))
        return np.concatenate(columns, axis=2)

    def _supports(self, material: Material) -> sparse.csr_array:
        """Six springs that just hold each piece, and so carry nothing under balanced loads."""
        rates = np.zeros((len(self.nodes), 3))
        for piece in range(self.pieces.max() + 1):
            own = np.flatnonzero(self.pieces[self.mesh.parts] == piece)
            offsets = self.nodes[own] - self.nodes[own].mean(axis=0)
            size = np.abs(offsets).max()
            motions = rigid_motions(offsets / size, np.zeros(3)).reshape(-1, 6)
            held = linalg.qr(motions.T, mode="r", pivoting=True)[1][:6]
            rates[own[held // 3], held % 3] = material.young * size
        return sparse.diags_array(rates.ravel(), format="csr")

    def _with_arms(self, loads: Array, work: Array, count: int) -> Array:
        """(columns, 6 ports): each port's own load, and those in the arms that balance every
        piece with the least strain energy."""
        if len(work) == count:
            return np.eye(count)
        motions = rigid_motions(self.nodes, self.nodes.mean(axis=0))
        pieces = self.pieces[self.mesh.parts]
        balance = np.vstack(
            [
                motions[pieces == piece].reshape(-1, 6).T
                @ loads[pieces == piece].reshape(-1, len(work))
                for piece in range(1, pieces.max() + 1)
            ]
        )
        amounts = np.vstack(
            [np.eye(count), -np.linalg.pinv(balance[:, count:]) @ balance[:, :count]]
        )
        spare = linalg.null_space(balance[:, count:])
        spare = np.vstack([np.zeros((count, spare.shape[1])), spare])
        relaxed: Array = amounts - spare @ np.linalg.solve(
            spare.T @ work @ spare, spare.T @ work @ amounts
        )
        return relaxed
