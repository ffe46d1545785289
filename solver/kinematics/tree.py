"""A mechanism's lower pairs as a tree of frames, with the loops that the other joints close."""

from collections import deque
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from cadlink.solver.arrays import Array, Indices, cross, square_to, unit
from cadlink.solver.errors import InputError
from cadlink.solver.kinematics.elements import Element, common_normal, elements_of, is_lower_pair
from cadlink.solver.model import GROUND, Joint, Mechanism
from cadlink.solver.model.joint_rules import turns

__all__ = ["JointTree"]


def _extent(mechanism: Mechanism) -> tuple[Array, float]:
    """The centre of the joints, and the largest distance of one from it, in mm."""
    points = np.array([joint.at for joint in mechanism.joints.values()] or [(0.0, 0.0, 0.0)])
    centre = points.mean(axis=0)
    size = float(np.linalg.norm(points - centre, axis=1).max())
    # A spherical linkage may have every joint at one point, and then any size will do.
    return centre, size if size > 1e-9 * (1 + np.abs(centre).max()) else 100.0


class JointTree:
    """A mechanism's `nv` freedoms and the frames that they move; nothing here depends on a pose."""

    def __init__(self, mechanism: Mechanism) -> None:
        self.mechanism = mechanism
        self.centre, self.size = _extent(mechanism)
        #: Body names to indices; the ground is 0.
        self.bodies = {name: index for index, name in enumerate(mechanism.bodies)}
        #: The lower pairs.
        self.joints = [joint for joint in mechanism.joints.values() if is_lower_pair(joint)]
        #: The plane's normal, if the mechanism is planar.
        self.normal = common_normal(mechanism.joints.values())
        self._elements = {joint.name: elements_of(joint) for joint in self.joints}
        self._number_freedoms()
        self._grow_tree()

    def scaled(self, point: ArrayLike) -> Array:
        scaled: Array = (np.asarray(point, dtype=float) - self.centre) / self.size
        return scaled

    def freedom(self, joint: str, kind: Literal["turn", "slide"] | None = None) -> int | None:
        """The freedom that is the joint's turn or slide; by default the one that a driver moves.

        A screw has one freedom for both; `leads` converts.
        """
        record = self.mechanism.joints[joint]
        wanted = "turn" if record.type == "screw" or turns(record, kind) else "slide"
        found = (i for i in self.freedoms.get(joint, ()) if self.kinds[i] == wanted)
        return next(found, None)

    @cached_property
    def frame_paths(self) -> Array:
        """(frames, nv) signs: a frame's twist is the signed sum of screws times rates."""
        paths = np.zeros((len(self.parents), self.nv))
        for frame in range(1, len(self.parents)):
            paths[frame] = paths[self.parents[frame]]
            paths[frame, self._frame_freedoms[frame]] = self.signs[frame]
        return paths

    @cached_property
    def paths(self) -> Array:
        """(bodies, nv) signs of the freedoms between the ground and each body."""
        return self.frame_paths[self.body_frames]

    @cached_property
    def loops(self) -> Array:
        """(loops, nv) signs round each loop, which runs from first body to second in its chord."""
        signs: Array = self.frame_paths[self.chord_frames] - self.frame_paths[self.chord_targets]
        return signs

    @cached_property
    def joint_paths(self) -> Array:
        """(bodies, joints): `paths` by joint, so that a fixed joint has its column too."""
        columns = {joint.name: index for index, joint in enumerate(self.joints)}
        paths = np.zeros((len(self.bodies), len(self.joints)))
        for body, joint in self.tree.items():
            is_second = joint.bodies[1] == body
            paths[self.bodies[body]] = paths[self.bodies[joint.other_body(body)]]
            paths[self.bodies[body], columns[joint.name]] = 1.0 if is_second else -1.0
        return paths

    @cached_property
    def joint_loops(self) -> Array:
        """(loops, joints): `loops` by joint."""
        columns = {joint.name: index for index, joint in enumerate(self.joints)}
        loops = np.zeros((len(self.chords), len(self.joints)))
        for loop, chord in zip(loops, self.chords, strict=True):
            first, second = (self.joint_paths[self.bodies[body]] for body in chord.bodies)
            loop[:] = first - second
            loop[columns[chord.name]] = 1.0
        return loops

    @cached_property
    def plane_rows(self) -> Array | None:
        """(3, 6): picks a twist's turn about the normal and its two slides in the plane."""
        if self.normal is None:
            return None
        rows = np.zeros((3, 6))
        rows[0, :3] = self.normal
        rows[1:, 3:] = square_to(self.normal)
        return rows

    def _number_freedoms(self) -> None:
        #: The indices of each lower pair's freedoms.
        self.freedoms: dict[str, range] = {}
        #: "turn", "slide" or "ball" for each freedom.
        self.kinds: list[str] = []
        axes: list[Array] = []
        points, leads = [], []
        for joint in self.joints:
            start = len(axes)
            for element in self._elements[joint.name]:
                for axis in _axes(element):
                    self.kinds.append(element.kind)
                    axes.append(axis)
                    points.append(joint.at)
                    leads.append(1.0 if element.kind == "slide" else element.lead / self.size)
            self.freedoms[joint.name] = range(start, len(axes))
        self.nv = len(axes)
        self.axes = unit(np.reshape(axes, (-1, 3)))
        self.points = self.scaled(np.reshape(points, (-1, 3)))
        #: For a unit of each freedom: the advance along its axis, and the turn about it.
        self.leads = np.array(leads)
        self.turning = np.array([kind != "slide" for kind in self.kinds], dtype=float)
        #: (balls, 3) freedoms.
        self.balls = np.flatnonzero([kind == "ball" for kind in self.kinds]).reshape(-1, 3)
        self.nq = self.nv + len(self.balls)

    def _grow_tree(self) -> None:
        """Breadth first, for short loops. Every element adds a frame; frame 0 is the ground."""
        self.parents, self.signs = [0], [1.0]
        self._frame_freedoms = [range(0)]
        #: The frame that each freedom's axis is fixed in.
        self.carriers = np.zeros(self.nv, dtype=np.intp)
        #: For each moving body, parents first, the joint that ties it towards the ground.
        self.tree: dict[str, Joint] = {}
        frames = {GROUND: 0}
        waiting = deque([GROUND])
        while waiting:
            body = waiting.popleft()
            for joint in filter(is_lower_pair, self.mechanism.joints_of(body)):
                other = joint.other_body(body)
                if other not in frames:
                    frames[other] = self._hang(joint, frames[body], joint.bodies[0] == body)
                    self.tree[other] = joint
                    waiting.append(other)
        if loose := [name for name in self.bodies if name not in frames]:
            raise InputError(
                "no chain of joints connects it to the ground (a gear mesh or a cam alone cannot "
                "hold a body); add the joint that it turns or slides in",
                place=f"body {loose[0]!r}",
            )
        in_tree = {joint.name for joint in self.tree.values()}
        #: The joint that closes each loop.
        self.chords = [joint for joint in self.joints if joint.name not in in_tree]
        ends = [self._hang(joint, frames[joint.bodies[0]], True) for joint in self.chords]
        self.chord_frames = _indices(ends)
        self.chord_targets = _indices([frames[joint.bodies[1]] for joint in self.chords])
        self.body_frames = _indices([frames[name] for name in self.bodies])

    def _hang(self, joint: Joint, frame: int, forward: bool) -> int:
        """Add the joint's elements below a frame, and give the last new frame."""
        start = self.freedoms[joint.name].start
        spans = []
        for element in self._elements[joint.name]:
            spans.append(range(start, start + len(_axes(element))))
            start = spans[-1].stop
        for span in spans if forward else reversed(spans):
            self.carriers[span] = frame if forward else len(self.parents)
            self.parents.append(frame)
            self.signs.append(1.0 if forward else -1.0)
            self._frame_freedoms.append(span)
            frame = len(self.parents) - 1
        return frame

    @cached_property
    def levels(self) -> list[tuple[Indices | slice, Indices | slice]]:
        """Frames and their parents, by depth from the second level on."""
        depths = [0]
        for parent in self.parents[1:]:
            depths.append(depths[parent] + 1)
        order = np.argsort(depths, kind="stable")
        parents = _indices(self.parents)
        groups = np.split(order, np.cumsum(np.bincount(depths))[:-1])
        return [(_selection(group), _selection(parents[group])) for group in groups[2:]]

    @cached_property
    def generators(self) -> tuple[Indices, Array]:
        """Each frame's coordinate, and the (frames, 16, 4) terms of its own displacement.

        The terms multiply 1, sin q, 1 - cos q and q. Balls and fixed joints have only the first.
        """
        single = np.array([len(span) == 1 for span in self._frame_freedoms])
        index = _indices([span.start if len(span) == 1 else 0 for span in self._frame_freedoms])
        terms = np.zeros((len(index), 4, 4, 4))
        terms[:, 0] = np.eye(4)
        own, sign = index[single], np.array(self.signs)[single]
        spin = self.axes[own] * (self.turning[own] * sign)[:, None]
        turn = np.zeros((len(own), 4, 4))
        turn[:, :3, :3] = cross(np.eye(3), spin[:, None])
        turn[:, :3, 3] = cross(self.points[own], spin)
        terms[single, 1], terms[single, 2] = turn, turn @ turn
        terms[single, 3, :3, 3] = self.axes[own] * (self.leads[own] * sign)[:, None]
        return index, terms.reshape(-1, 4, 16).swapaxes(1, 2).copy()

    @cached_property
    def ball_frames(self) -> Indices:
        """The frame of each ball, in the order of `balls`."""
        frames = {span.start: frame for frame, span in enumerate(self._frame_freedoms) if span}
        return _indices([frames[first] for first in self.balls[:, 0].tolist()])

    @cached_property
    def carrier_paths(self) -> Array:
        """(nv, nv) signs of the freedoms between the ground and each freedom's axis."""
        return self.frame_paths[self.carriers]

    @cached_property
    def screws(self) -> Array:
        """(nv, 6) twists for a unit of each freedom, as drawn."""
        spins = self.axes * self.turning[:, None]
        return np.hstack([spins, cross(self.points, spins) + self.axes * self.leads[:, None]])


def _axes(element: Element) -> list[Array]:
    if element.kind == "ball":
        return list(np.eye(3))
    return [] if element.kind == "fixed" else [element.axis]


def _indices(values: list[int]) -> Indices:
    return np.array(values, dtype=np.intp)


def _selection(indices: Indices) -> Indices | slice:
    """A slice where one picks the same, since a slice copies nothing."""
    first, last = int(indices[0]), int(indices[-1])
    step = int(indices[1]) - first if len(indices) > 1 else 1
    if step > 0 and indices.tolist() == list(range(first, last + 1, step)):
        return slice(first, last + 1, step)
    return indices
