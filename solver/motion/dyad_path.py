"""The closed form as a path. It serves only where no dyad comes near to being straight."""

import math
from functools import cached_property

import numpy as np

from cadlink.solver.arrays import Array
from cadlink.solver.model.formula import Jet
from cadlink.solver.motion.dyads import DyadLinkage, LinkMotion, PlaneJet
from cadlink.solver.motion.schedule import Schedule
from cadlink.solver.motion.trajectory import Trajectory

__all__ = ["DyadPath", "dyad_path"]

#: Poses checked for each radian of the fastest driver, and at most.
DENSITY = 100
MAX_CHECKS = 200_000
#: The least sine of a transmission angle, and the most that a link may turn between checks.
MIN_SINE = 0.03
LARGEST_TURN = 0.2
#: Samples solved at once, so that the working arrays stay in the processor's cache.
_BATCH = 4096


def dyad_path(
    linkage: DyadLinkage, schedule: Schedule, low: float, high: float
) -> "DyadPath | None":
    """Solve the motion in closed form from τ = `low` to `high`, which must include 0.

    Returns None if the motion comes near a singular pose.
    """
    if schedule.ratios is None:
        return None
    if schedule.is_one_crank and (path := _checked(linkage, schedule.ratios, 0.0, math.tau)):
        path.cycle = math.tau
        return path
    return _checked(linkage, schedule.ratios, low, high)


def _checked(linkage: DyadLinkage, ratios: Array, low: float, high: float) -> "DyadPath | None":
    count = 8 + int((high - low) * np.abs(ratios).max() * DENSITY)
    if count > MAX_CHECKS:
        return None
    grid = np.linspace(low, high, count)
    with np.errstate(all="ignore"):
        links, areas = linkage.solve([(grid * ratio, ratio, 0.0) for ratio in ratios.tolist()])
        sines = linkage.sines([np.broadcast_to(area, count) for area in areas]).reshape(-1, count)
        # A sine that changes by less than itself between checks cannot reach zero between them.
        room = np.minimum(sines[:, 1:], sines[:, :-1]) - 3 * np.abs(np.diff(sines))
    fastest = max(float(np.abs(link.speed).max()) for link in links.values())
    if not ((room > MIN_SINE).all() and fastest * (grid[1] - grid[0]) < LARGEST_TURN):
        return None
    return DyadPath(linkage, ratios, grid, links)


class DyadPath:
    """The motion of a linkage of cranks and dyads, evaluated in closed form."""

    def __init__(
        self, linkage: DyadLinkage, ratios: Array, grid: Array, links: dict[str, LinkMotion]
    ) -> None:
        self.linkage, self.ratios = linkage, ratios.tolist()
        self._grid, self._links = grid, links
        #: A turn, if the linkage is regular over all of one.
        self.cycle: float | None = None

    def sample(self, time: Array, clock: Jet) -> Trajectory:
        return _DyadTrajectory(self, time, clock)

    def links(self, clock: PlaneJet) -> dict[str, LinkMotion]:
        tau, speed, acceleration = clock
        drivers = [(tau * ratio, speed * ratio, acceleration * ratio) for ratio in self.ratios]
        return self.linkage.solve(drivers)[0]

    def angle(self, body: str, link: LinkMotion, tau: Array) -> Array:
        """With the whole turns that the checked poses show it to have made."""
        rotation = np.broadcast_to(self._links[body].rotation, self._grid.shape)
        known = np.unwrap(np.angle(rotation))
        known -= math.tau * round(float(np.interp(0.0, self._grid, known)) / math.tau)
        cycles, within = np.divmod(tau, self.cycle) if self.cycle else (0.0, tau)
        rough = np.interp(within, self._grid, known) + cycles * (known[-1] - known[0])
        wrapped = np.angle(link.rotation)
        angle: Array = wrapped + math.tau * np.round((rough - wrapped) / math.tau)
        return angle


class _DyadTrajectory(Trajectory):
    """Solves for what is asked: the marked points alone, or everything."""

    def __init__(self, path: DyadPath, time: Array, clock: Jet) -> None:
        self.chain, self.time = path.linkage.chain, time
        self._path, self._clock = path, clock

    @cached_property
    def _jet(self) -> Jet:  # type: ignore[override]
        chain, tau = self.chain, self._clock[0]
        turns = np.empty((3, len(chain.bodies), len(tau)))
        for name, link in self._path.links(self._clock).items():
            angles, speeds, accelerations = turns[:, chain.bodies[name]]
            angles[:] = self._path.angle(name, link, tau)
            speeds[:], accelerations[:] = link.speed, link.acceleration
        first, second = np.array(
            [[chain.bodies[b] for b in item.bodies] for item in chain.joints]
        ).T
        senses = np.sign(chain.axes @ self._path.linkage.normal)[:, None]
        q, v, a = ((turns[:, second] - turns[:, first]) * senses).swapaxes(1, 2)
        return q, v, a

    def marked_point(self, name: str) -> Jet:
        return self._marked_points[name]

    @cached_property
    def _marked_points(self) -> dict[str, Jet]:
        linkage, count = self._path.linkage, len(self.time)
        points = self.chain.mechanism.points.values()
        plane = np.array([linkage.across, linkage.up])
        series = {point.name: np.empty((3, count, 3)) for point in points}
        for start in range(0, count, _BATCH):
            batch = slice(start, start + _BATCH)
            tau, speed, acceleration = (item[batch] if item.ndim else item for item in self._clock)
            links = self._path.links((tau, speed, acceleration))
            for point in points:
                flat = links[point.body].point(linkage.flat(point.at))
                for values, out in zip(flat, series[point.name][:, batch], strict=True):
                    pairs = np.ascontiguousarray(np.broadcast_to(values, len(out)), dtype=complex)
                    np.matmul(pairs.view(float).reshape(-1, 2), plane, out=out)
        for point in points:
            if height := linkage.normal @ point.at:
                series[point.name][0] += height * linkage.normal
        return {name: (item[0], item[1], item[2]) for name, item in series.items()}
