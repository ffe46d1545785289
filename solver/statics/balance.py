"""Equilibrium by the force method, at many poses at once.

Arrays run over poses first and load cases second. Of all the states that balance a load, the real
one has the least complementary energy, so no constraint has to be dropped.
"""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cadlink.solver.arrays import Array, cross, dot
from cadlink.solver.kinematics import Pose
from cadlink.solver.kinematics.small_matrices import (
    combined,
    definite_solution,
    orthogonal_factors,
    product,
    transposed_times,
    triangular_inverse,
)
from cadlink.solver.statics.network import Network

__all__ = ["Balance", "States", "about", "batches"]

#: Numbers in the largest array of one batch of poses; about what a processor's cache holds.
BATCH = 120_000
#: A large mechanism still takes several poses at once, to share the cost of going through its
#: links, up to this many numbers.
SEVERAL, MOST = 16, 5_000_000
#: Stands for a pivot of zero, so that a singular pose spoils only its own answers.
MIN_PIVOT = 1e-14
#: With no more states than this, their matrices are small enough for long loops over the poses.
FEW_STATES = 16


class States(NamedTuple):
    """Self-balanced states, scaled so that amounts y of them store an energy of |y|² / 2."""

    #: (N, r, loops + rows + slots of the states within joints, 6)
    generators: Array
    #: (N, r, port size)
    ports: Array
    deflections: Array


def batches(
    count: int, network: Network, cases: int = 1, *, states: bool = True
) -> Iterator[slice]:
    """Stretches of poses to solve together; longer ones if their `states` will not be asked for."""
    each = 12 * max(network.width, network.port_size // 12) * (network.redundancy + cases + 1)
    if not states and network.redundancy <= FEW_STATES and not network.spread:
        each = max(network.width * (network.redundancy + 6 * cases), network.redundancy**2)
    step = max(1, BATCH // each, min(SEVERAL, MOST // each))
    return (slice(start, start + step) for start in range(0, count, step))


def about(wrenches: Array, points: Array, size: float) -> tuple[Array, Array]:
    """Split (..., 6) wrenches into forces in N, and moments in N·mm about (..., 3) points."""
    forces = wrenches[..., 3:]
    return forces, size * (wrenches[..., :3] - cross(points, forces))


class Balance:
    """The equilibrium equations of a network at N poses."""

    def __init__(self, network: Network, pose: Pose) -> None:
        self.network, self.pose = network, pose
        count = len(pose)
        self._screws = pose.screws[:, network.free]
        self._signs = network.constraints[network.owners[network.free]]
        #: (N, rows, 6)
        self.row_wrenches = np.empty((count, len(network.rows), 6), order="F")
        for index, row in enumerate(network.rows):
            self.row_wrenches[:, index] = row.wrench(pose)
        self._basis, triangle = orthogonal_factors(self._equations())
        pivots = np.einsum("nii->ni", triangle)
        pivots[np.abs(pivots) < MIN_PIVOT] = MIN_PIVOT
        self._inverse = triangular_inverse(triangle.swapaxes(1, 2)).swapaxes(1, 2)

    def _equations(self) -> Array:
        """(N, 6 loops + rows, free): the work of each unknown in each undriven freedom."""
        loops, rows = self.network.loop_count, len(self.network.rows)
        across, signs = self._screws.swapaxes(1, 2), self._signs.T
        count, _, free = across.shape
        round_loops = (across[:, None] * signs[:loops, None]).reshape(count, 6 * loops, free)
        in_rows = product(self.row_wrenches, across) * signs[loops : loops + rows]
        return np.concatenate([round_loops, in_rows], axis=1)

    @property
    def regularity(self) -> Array:
        """(N,): about the least singular value of the equations; zero at a singular pose."""
        squares: Array = np.einsum("nij,nij->n", self._inverse, self._inverse)
        return 1 / np.sqrt(np.maximum(squares, 1.0))

    @cached_property
    def states(self) -> States:
        network = self.network
        amounts = self._basis[:, :, len(network.free) :].swapaxes(1, 2)
        generators = self._with_local_states(self._generators(amounts))
        ports = self.ports(generators)
        deflections = network.deflections(ports)
        for sharing, (_, slid) in zip(network.spread, self._travels, strict=True):
            if sharing.track:
                sag = sharing.track.own_sag(sharing.places + slid[:, None])
                first = network.port(
                    sharing.joint.bodies[sharing.holder], ("seat", sharing.joint.name)
                ).start
                own = slice(first, first + sag.shape[1])
                deflections[..., own] += ports[..., own] @ sag
        energy = ports @ deflections.swapaxes(1, 2)
        diagonal = np.einsum("nii->ni", energy)
        diagonal += 1e-15 * diagonal.sum(axis=1, keepdims=True)
        scaling = triangular_inverse(np.linalg.cholesky(energy))
        return States(_mixed(scaling, generators), scaling @ ports, scaling @ deflections)

    def carry(self, applied: Array, *, states: bool = True) -> Array:
        """The generators that balance (N, k, width, 6) applied ones, these included.

        `states` says whether those will be asked for anyway, and so cost nothing more here.
        """
        network = self.network
        work = dot(combined(self._signs, applied), self._screws[:, None])
        bearing = self._basis[:, :, : work.shape[-1]].swapaxes(1, 2)
        closing = self._generators(product(product(-work, self._inverse), bearing))
        total = applied.copy(order="K")
        total[:, :, : closing.shape[2]] += closing
        without_states = not states or network.redundancy <= FEW_STATES
        if network.redundancy and without_states and not network.spread and len(total) >= SEVERAL:
            total[:, :, : closing.shape[2]] -= self._shared(np.asfortranarray(total))
        elif network.redundancy:
            gaps = self.ports(total) @ self.states.deflections.swapaxes(1, 2)
            shared = _mixed(gaps, self.states.generators)
            total[:, :, : shared.shape[2]] -= shared
        return total

    def _shared(self, loads: Array) -> Array:
        """The self-balanced part of (N, k, width, 6) generators, without forming `states`."""
        network = self.network
        amounts = self._basis[:, :, len(network.free) :].swapaxes(1, 2)
        states = np.asfortranarray(self._generators(amounts))
        links = network.strained_links
        edges = np.cumsum([0, *(len(link.under_states) for link in links)])
        passing, strains, load_strains = (
            np.empty((*item.shape[:2], edges[-1]), order="F") for item in (states, states, loads)
        )
        for link, span in zip(links, map(slice, edges[:-1], edges[1:]), strict=True):
            passing[..., span] = own = self._as_drawn(link.body, combined(link.from_states, states))
            ports = self._as_drawn(link.body, combined(link.from_loads, loads))
            strains[..., span] = _mapped(link.under_states, own)
            load_strains[..., span] = _mapped(link.under_loads, ports)
        energy, gaps = (product(item, passing.swapaxes(1, 2)) for item in (strains, load_strains))
        diagonal = np.einsum("nii->ni", energy)
        diagonal += 1e-15 * diagonal.sum(axis=1, keepdims=True)
        shared: Array = np.einsum("nkr,nrgi->nkgi", definite_solution(energy, gaps), states)
        return shared

    def _as_drawn(self, body: int, wrenches: Array) -> Array:
        """(N, k, p, 6) wrenches on a body in its drawn pose, as the vectors of `StrainedLink`."""
        count, cases, ports, _ = wrenches.shape
        if body:
            placement = self.pose.placement(body)[:, None, None, :3]
            turn, forces = placement[..., :3], wrenches[..., 3:]
            moments = wrenches[..., :3] - cross(placement[..., 3], forces)
            wrenches = np.empty_like(wrenches)
            wrenches[..., :3] = transposed_times(turn, moments)
            wrenches[..., 3:] = transposed_times(turn, forces)
        return wrenches.reshape(count, cases, 6 * ports, order="F")

    def ports(self, generators: Array) -> Array:
        """(N, k, port size) wrenches on the links, each in the axes of its drawn pose."""
        network = self.network
        count, cases, width, _ = generators.shape
        world = network.incidence[:, :width] @ np.ascontiguousarray(generators)
        ports = np.empty((count * cases, network.port_size))
        for body, (name, span) in enumerate(network.spans.items()):
            own = world[:, :, span.start // 6 : span.stop // 6]
            own = own.reshape(count, cases * own.shape[2], 6)
            drawn = own @ self._into_bodies[body - 1] if body else own
            ports[:, span] = drawn.reshape(ports[:, span].shape) @ network.shifts[name]
        return self._seated(ports.reshape(count, cases, network.port_size), generators)

    def _seated(self, ports: Array, generators: Array) -> Array:
        """With each joint's wrench shared out to its seats."""
        network = self.network
        local = generators[:, :, network.loop_count + len(network.rows) :]
        local, done = local.reshape(*ports.shape[:2], 6 * local.shape[2]), 0
        for sharing, transfer in zip(network.spread, self._transfers, strict=True):
            name, holder = sharing.joint.name, sharing.joint.bodies[sharing.holder]
            amounts = local[..., done : done + sharing.states.shape[1]]
            done += sharing.states.shape[1]
            own = ports[..., network.port(holder, ("joint", name))] @ sharing.share.T
            own += amounts @ sharing.states.T
            for body, wrenches in (
                (holder, own),
                (sharing.joint.other_body(holder), own @ transfer),
            ):
                first = network.port(body, ("seat", name)).start
                ports[..., first : first + wrenches.shape[-1]] = wrenches
        return ports

    @cached_property
    def _transfers(self) -> list[Array]:
        return [s.transfer(*own) for s, own in zip(self.network.spread, self._travels, strict=True)]

    @cached_property
    def _travels(self) -> list[tuple[Array, Array]]:
        """For each joint with seats: how its holder has turned, (N, 3, 3), and slid, (N,) mm."""
        chain, pose, found = self.network.chain, self.pose, []
        for sharing in self.network.spread:
            joint = sharing.joint
            holder, other = (chain.bodies[joint.bodies[sharing.holder - k]] for k in (0, 1))
            apart = [pose.point(body, chain.scaled(joint.at)) for body in (holder, other)]
            slid = chain.size * dot(apart[0] - apart[1], pose.direction(other, sharing.axis))
            turn = pose.rotations[:, other].swapaxes(1, 2) @ pose.rotations[:, holder]
            found.append((turn, slid))
        return found

    def _with_local_states(self, states: Array) -> Array:
        """(N, r, width, 6) states round the loops, then one for each state within a joint."""
        extra = self.network.local_states
        count, own, width, _ = states.shape
        slots = math.ceil(extra / 6)
        every = np.zeros((count, own + extra, width + slots, 6))
        every[:, :own, :width] = states
        every[:, own:, width:] = np.eye(extra, 6 * slots).reshape(extra, slots, 6)
        return every

    @cached_property
    def _into_bodies(self) -> Array:
        """(moving bodies, N, 6, 6) right factors that take a wrench back to the drawn pose."""
        placements = np.ascontiguousarray(self.pose.placements[:, 1:].swapaxes(0, 1))
        turn = placements[..., :3, :3]
        factors = np.zeros((*placements.shape[:2], 6, 6))
        factors[..., :3, :3] = factors[..., 3:, 3:] = turn
        columns = cross(placements[..., None, :3, 3], turn.swapaxes(-1, -2))
        factors[..., 3:, :3] = columns.swapaxes(-1, -2)
        return factors

    def _generators(self, amounts: Array) -> Array:
        """From (N, k, 6 loops + rows) unknowns."""
        loops = self.network.loop_count
        wrenches = amounts[..., : 6 * loops].reshape(*amounts.shape[:2], loops, 6)
        along_rows = amounts[..., 6 * loops :, None] * self.row_wrenches[:, None]
        return np.concatenate([wrenches, along_rows], axis=2)


def _mapped(matrix: Array, vectors: Array) -> Array:
    """One (m, n) matrix times (N, k, n) vectors in Fortran order."""
    count, cases, size = vectors.shape
    mapped: Array = matrix @ vectors.T.reshape(size, cases * count)
    return mapped.reshape(len(matrix), cases, count).T


def _mixed(amounts: Array, generators: Array) -> Array:
    """(N, k, r) amounts of (N, r, width, 6) states."""
    count, states, width, _ = generators.shape
    mixed: Array = amounts @ generators.reshape(count, states, 6 * width)
    return mixed.reshape(count, amounts.shape[1], width, 6)
