"""A link that is loaded at its bearings and through its rails, not at its joints' own points."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from cadlink.solver.arrays import Array, square_to, unit, vector
from cadlink.solver.links.bearings import on_axis
from cadlink.solver.links.describe import Link
from cadlink.solver.links.elastic import (
    AxisPort,
    ElasticLink,
    RailStress,
    elastic_link,
    wrench_shift,
)
from cadlink.solver.links.rails import RailSpan, Track
from cadlink.solver.model import Member, Rail

__all__ = ["seated_link"]


def seated_link(
    link: Link,
    seats: Sequence[AxisPort],
    tracks: Mapping[str, tuple[str, Track]],
    loads: Mapping[str, ArrayLike],
    centre_of_mass: ArrayLike | None,
) -> ElasticLink:
    """Solve a link as `elastic_link` does, with its supported rails joined to it.

    `tracks` has those rails and their names, by joint. Their stations are among the `seats`.
    """
    if not tracks:
        return _spread(_solved(link, loads, centre_of_mass, seats), seats)
    rails = {track.rail: track for _, track in tracks.values()}
    supports = {
        (rail, number): _support(track, number)
        for rail, track in rails.items()
        for number in range(len(rail.supports))
    }
    own = [index for index, seat in enumerate(seats) if seat.joint not in tracks]
    frame = _solved(link, loads, centre_of_mass, [*(seats[i] for i in own), *supports.values()])
    first, held = len(link.joints), len(link.joints) + len(own)
    after = frame.points[held + len(supports) :]
    points = np.vstack([frame.points[:first], *(seat.at for seat in seats), after])
    outer = [*range(first), *(first + i for i in own), *range(first + len(seats), len(points))]
    inner = [*range(held), *range(held + len(supports), len(frame.points))]
    joined = _Joined(frame, points, dict(zip(inner, outer, strict=True)))
    ports = {key: held + index for index, key in enumerate(supports)}
    for name, track in dict(tracks.values()).items():
        mine = [
            first + index
            for index, seat in enumerate(seats)
            if seat.joint in tracks and tracks[seat.joint][0] == name
        ]
        for span in track.spans:
            joined.add(name, track, span, mine, [ports[track.rail, n] for n in span.supports])
    return _spread(joined.solved(dict(zip(ports.values(), supports.values(), strict=True))), seats)


def _solved(
    link: Link, loads: Mapping[str, ArrayLike], centre: ArrayLike | None, seats: Sequence[AxisPort]
) -> ElasticLink:
    beams = elastic_link(link, loads, centre, seats)
    if not link.is_solid:
        return beams
    from cadlink.solver.links.solid import with_solids

    return with_solids(beams, seats, len(loads))


def _support(track: Track, number: int) -> AxisPort:
    item, joint = track.rail.supports[number], track.joint
    across = getattr(track.section, "diameter", joint.diameter or 0.0)
    parts = (item.part,) if item.part else ()
    return AxisPort(joint.name, np.array(item.at), unit(joint.axis), item.length, across, parts)


def _spread(solved: ElasticLink, seats: Sequence[AxisPort]) -> ElasticLink:
    """A joint that has seats loads the link there, so its own port must not load it again."""
    kept = np.ones((len(solved.points), 6))
    kept[[solved.port(name) for name in {seat.joint for seat in seats}]] = 0.0
    return solved if kept.all() else solved.through(np.diag(kept.ravel()), solved.points)


class _Joined:
    """The frame and each free span of its rails, with the wrench at every second clamp unknown."""

    def __init__(self, frame: ElasticLink, points: Array, outer: Mapping[int, int]) -> None:
        self._frame, self._points, self._outer = frame, points, outer
        #: Each with its name, its ports on the whole link, and the frame's ports that hold it.
        self._spans: list[tuple[str, ElasticLink, list[int], list[int]]] = []

    def add(
        self, name: str, track: Track, span: RailSpan, ports: list[int], clamps: list[int]
    ) -> None:
        joint, axis = track.joint, unit(track.joint.axis)
        slack = 1e-6 * float(np.ptp(span.stations))
        along = (self._points[ports] - joint.at) @ axis
        inside = (along >= span.stations[0] - slack) & (along <= span.stations[-1] + slack)
        # Two spans meet at a support of no length; its stations go to the first.
        taken = {port for _, _, own, _ in self._spans for port in own}
        own = [p for p, within in zip(ports, inside, strict=True) if within and p not in taken]
        start, end = (vector(on_axis(joint, reach)) for reach in span.stations[[0, -1]])
        ends = _end_names(track.rail, span)
        member = Member(ends, start, end, vector(square_to(axis)[1]), (track.section,))
        beam = Link(name, track.material, (), (member,), "stated", False, False, slack)
        places = [*self._frame.points[clamps], *self._points[own]]
        seats = [AxisPort(joint.name, at, axis) for at in places]
        self._spans.append((name, elastic_link(beam, seats=seats), own, clamps))

    def solved(self, supports: Mapping[int, AxisPort]) -> ElasticLink:
        frame, size = self._frame, 6 * len(self._points)
        unknowns = 6 * sum(len(clamps) - 1 for *_, clamps in self._spans)
        units = np.eye(size + unknowns).reshape(-1, 6, size + unknowns)
        to_frame = np.zeros((len(frame.points), 6, size + unknowns))
        to_frame[list(self._outer)] = units[list(self._outer.values())]
        to_spans, spare = [], iter(units[len(self._points) :])
        for _, beam, own, clamps in self._spans:
            others = [*(next(spare) for _ in clamps[1:]), *units[own]]
            arms = beam.points[1:] - beam.points[0]
            first = -sum(wrench_shift(arm) @ load for arm, load in zip(arms, others, strict=True))
            to_spans.append(np.array([first, *others]))
            to_frame[clamps] -= to_spans[-1][: len(clamps)]
        parts = [frame, *(beam for _, beam, _, _ in self._spans)]
        maps = [item.reshape(-1, size + unknowns) for item in (to_frame, *to_spans)]
        energy = sum(m.T @ part.flexibility @ m for part, m in zip(parts, maps, strict=True))
        assert isinstance(energy, np.ndarray)
        closing = np.linalg.solve(energy[size:, size:], energy[size:, :size])
        settled = np.vstack([np.eye(size), -closing])
        whole, *beams = (
            part.through(m @ settled, self._points) for part, m in zip(parts, maps, strict=True)
        )
        names = dict.fromkeys(beam.link.name for beam in beams)
        return replace(
            whole,
            flexibility=settled.T @ energy @ settled,
            rails=tuple(RailStress(tuple(b for b in beams if b.link.name == n)) for n in names),
            supports=tuple((seat, to_frame[port] @ settled) for port, seat in supports.items()),
        )


def _end_names(rail: Rail, span: RailSpan) -> tuple[str, str]:
    names = [rail.supports[number].part or "a support" for number in span.supports]
    if len(names) == 2:
        return names[0], names[1]
    return (names[0], "its free end") if span.overhangs_forwards else ("its free end", names[0])
