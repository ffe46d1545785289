"""From one body's shape and joints to its members."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress

import numpy as np
import shapely
from shapely.errors import GEOSException

from cadlink.geometry.members.centre_lines import member_of
from cadlink.geometry.members.chords import Layout, shared_out
from cadlink.geometry.members.copies import Copy
from cadlink.geometry.members.cuts import Cuts, Meshes, Plates
from cadlink.geometry.members.strands import strands_of
from cadlink.solver.arrays import Array, Indices, cross, unit
from cadlink.solver.links import default_bar
from cadlink.solver.links.bearings import stations_along
from cadlink.solver.links.layout import HINGED, seats_of
from cadlink.solver.model import Body, Joint, Mechanism, Member, Part
from cadlink.solver.model.bearings import bearing_name
from cadlink.solver.parallel import mapped
from cadlink.solver.placements import moved

__all__ = ["BodyMeasurer"]

#: A body with joints at more places than this is a chassis, not a frame of beams.
MAX_STATIONS = 16
#: Axes within this sine of each other are parallel.
PARALLEL = 1e-3
#: Joints closer than this share of the body's span, or of a default bar, are at one station.
SAME_STATION = 0.02
#: A member that merges sideways with others over this share of its length is part of a plate.
PLATE_LIKE = 0.75
#: Cuts tell nothing about a chord shorter than this share of their narrower side.
BLOCK_LIKE = 0.3


class BodyMeasurer:
    """Measures the bodies of one mechanism; a solid or a link that repeats is worked on once."""

    def __init__(self, mechanism: Mechanism) -> None:
        self.mechanism = mechanism
        self.bar = default_bar(mechanism)
        self._originals: dict[object, tuple[Copy, tuple[Member, ...]]] = {}

    def members_of(self, bodies: Sequence[Body]) -> dict[str, tuple[Member, ...]]:
        """By the bodies' names."""
        if solids := [part.solid for body in bodies for part in body.parts]:
            from cadlink.geometry.tessellation import tessellate

            tessellate.prepare(solids)
        # Copies stay on one core, where the first serves for the rest.
        alike: dict[object, list[Body]] = {}
        for body in bodies:
            alike.setdefault(frozenset(id(part.solid) for part in body.parts), []).append(body)
        groups = mapped(lambda own: {b.name: self.members(b) for b in own}, [*alike.values()])
        return {name: members for group in groups for name, members in group.items()}

    def members(self, body: Body) -> tuple[Member, ...]:
        seats = seats_of(self.mechanism, body.name)
        joints = [self.mechanism.joints[name] for name in seats]
        axis = _common_axis(joints) if body.parts else np.eye(3)[2]
        spread = self._spread(body, seats) if body.parts else {}
        arrangements = list(_arrangements(seats, spread, axis, self.bar))
        # A rail on supports is a beam of its own.
        rails = {joint.rail.part for joint in joints if joint.rail and joint.rail.supports}
        own = tuple(part for part in body.parts if part.name not in rails) or body.parts
        structure = tuple(part for part in own if not part.hardware) or own
        # Pins and screws are let in only if the structure falls apart without them.
        for parts in dict.fromkeys((structure, own)):
            for stations, flat in arrangements:
                # A self-crossing outline or a leaking mesh is one more shape that has no beams.
                with suppress(GEOSException, np.linalg.LinAlgError):
                    if members := self._attempt(body, parts, stations, joints, flat=flat):
                        return members
        return ()

    def _spread(self, body: Body, seats: Mapping[str, Array]) -> dict[str, Array]:
        """The stations in space: where each joint really bears, if that is at several places."""
        stations: dict[str, Array] = {}
        for name, at in seats.items():
            joint = self.mechanism.joints[name]
            along = stations_along(self.mechanism, joint, body.name, self.bar, forks=False)
            if joint.rail and joint.rail.body == body.name and joint.rail.supports:
                held = enumerate(joint.rail.supports, 1)
                along = {bearing_name(name, number): np.array(item.at) for number, item in held}
            stations |= {name: at} if body.beams or not along else along
        return stations if len(stations) <= MAX_STATIONS else dict(seats)

    def _attempt(
        self,
        body: Body,
        parts: Sequence[Part],
        stations: Mapping[str, Array],
        joints: Sequence[Joint],
        *,
        flat: bool,
    ) -> tuple[Member, ...]:
        if not parts:
            plates = Plates(body.outlines, body.thickness or self.bar)
            return _measured(Layout(plates, stations, joints, flat=flat), body)
        copy = Copy(parts, stations, joints, _common_axis(joints) if flat else None)
        key = (copy.likeness, body.beams and body.name)
        if key not in self._originals:
            meshes = Meshes([self._placed(part) for part in parts])
            self._originals[key] = (
                copy,
                _measured(Layout(meshes, stations, joints, flat=flat), body),
            )
        return copy.taken_from(*self._originals[key])

    def _placed(self, part: Part) -> tuple[Array, Indices]:
        from cadlink.geometry.tessellation import tessellate

        mesh = tessellate(part.solid)[0]
        return moved(part.placement, mesh.vertices), mesh.faces


def _measured(layout: Layout, body: Body) -> tuple[Member, ...]:
    stated = [pair for pair in body.beams if set(pair) <= layout.stations.keys()]
    members: list[Member] = []
    along = layout.cuts(stated)
    if all(map(_is_block, along)):
        return ()
    for whole in along:
        cuts, merged = shared_out(whole, [c for c in layout.chords if c is not whole.chord])
        strands = strands_of(cuts)
        if not strands:
            return ()
        members += [member_of(cuts, strand, rough=merged > PLATE_LIKE) for strand in strands]
    return tuple(members)


def _is_block(cuts: Cuts) -> bool:
    """The joints are close together inside something big, as in a piston."""
    bounds = np.nan_to_num(shapely.bounds(cuts.areas))
    extents = bounds[:, 2:] - bounds[:, :2]
    return bool(cuts.chord.length < BLOCK_LIKE * np.median(extents.min(axis=1)))


def _common_axis(joints: Sequence[Joint]) -> Array | None:
    axes = [unit(joint.axis) for joint in joints if joint.type in HINGED]
    parallel = all(math.hypot(*cross(axis, axes[0])) <= PARALLEL for axis in axes)
    return axes[0] if axes and parallel else None


def _arrangements(
    seats: Mapping[str, Array], spread: Mapping[str, Array], axis: Array | None, bar: float
) -> Iterator[tuple[dict[str, Array], bool]]:
    """The stations to try, the likelier first, and whether they have been brought into one plane.

    A link reaches further across its hinges than along them, and a shaft does the opposite.
    `spread` has the stations in space, which only a solid has.
    """
    if len(spread or seats) < 2:
        return
    points, every = np.array([*seats.values()]), np.array([*(spread or seats).values()])
    span = float(np.linalg.norm(every[:, None] - every, axis=-1).max())
    tolerance = SAME_STATION * max(span, bar)
    found = [(_distinct(spread, tolerance), False)] if spread else []
    if axis is not None:
        heights = (points - points.mean(axis=0)) @ axis
        level = points - heights[:, None] * axis
        wide = np.linalg.norm(level[:, None] - level, axis=-1).max() >= np.ptp(every @ axis)
        stations = _distinct(dict(zip(seats, level, strict=True)), tolerance)
        found.insert(0 if wide else len(found), (stations, True))
    yield from (item for item in found if 2 <= len(item[0]) <= MAX_STATIONS)


def _distinct(seats: Mapping[str, Array], tolerance: float) -> dict[str, Array]:
    stations: dict[str, Array] = {}
    for name, at in seats.items():
        if all(math.dist(at, other) > tolerance for other in stations.values()):
            stations[name] = at
    return stations
