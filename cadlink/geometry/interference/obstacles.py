"""Where the source's own solids stop a motion that starts at the drawn pose."""

from bisect import bisect_left
from collections.abc import Iterator, Mapping

import numpy as np

from cadlink.geometry.interference.overlap import OverlapTest, TestSolid
from cadlink.geometry.interference.probes import box_gaps
from cadlink.geometry.solids import source_pieces
from cadlink.solver.arrays import Array
from cadlink.solver.model import Mechanism
from cadlink.solver.motion.working_range import Hit, Ignored, Placer
from cadlink.solver.placements import inverse, moved

__all__ = ["SolidObstacles"]

#: Poses are looked at in batches that grow from this size, so that an early stop costs little.
FIRST_BATCH, LARGEST_BATCH = 24, 96
#: A first touch is sought this many poses before the one in which the parts are struck.
LOOK_BACK = 4
#: Then that stretch is cut into 16, so often.
REFINEMENTS = 3
#: Links that move against each other by less than this, in mm, stay as they are.
STILL = 1e-4


class SolidObstacles:
    """The `Obstacles` of a mechanism whose bodies have parts."""

    def __init__(self, mechanism: Mechanism) -> None:
        self._mechanism = mechanism
        pieces = source_pieces(mechanism)
        self._solids = [TestSolid(piece) for piece in pieces if len(piece.product.mesh.faces)]
        self._meetings: dict[tuple[int, int], OverlapTest | None] = {}

    def first(self, place: Placer, taus: Array, ignored: Ignored) -> Hit | None:
        start, size = 0, FIRST_BATCH
        while start < len(taus) - 1:
            batch = taus[start : start + size + 1]
            if found := self._earliest(place(batch), ignored):
                index, meetings = found
                before = taus[max(start + index - LOOK_BACK, 0) : start + index + 1]
                hits = [self._touch(meeting, place, before) for meeting in meetings]
                return min(hits, key=lambda hit: (round(abs(hit.tau), 3), hit.parts))
            start, size = start + size, min(2 * size, LARGEST_BATCH)
        return None

    def every(self, place: Placer, taus: Array) -> list[tuple[str, str]]:
        found = [
            (m.first_struck(poses), m.parts) for m, poses in self._near(place(taus), Ignored())
        ]
        return [parts for _, parts in sorted(item for item in found if item[0] is not None)]

    def _earliest(
        self, placements: Mapping[str, Array], ignored: Ignored
    ) -> tuple[int, list[OverlapTest]] | None:
        """The first pose in which any parts are struck, and those parts."""
        struck: list[tuple[int, OverlapTest]] = []
        least = None
        for meeting, poses in self._near(placements, ignored):
            index = meeting.first_struck(poses if least is None else poses[: least + 1])
            if index is not None:
                struck.append((index, meeting))
                least = index
        return None if least is None else (least, [m for index, m in struck if index == least])

    def _near(
        self, placements: Mapping[str, Array], ignored: Ignored
    ) -> Iterator[tuple[OverlapTest, Array]]:
        """The pairs that move against each other and whose swept boxes meet, with their poses."""
        if not self._solids:
            return
        poses = [placements[solid.piece.body] @ solid.frame for solid in self._solids]
        corners = np.array(
            [moved(own, solid.skin.corners) for own, solid in zip(poses, self._solids, strict=True)]
        )
        boxes = np.stack([corners.min(axis=2), corners.max(axis=2)], axis=2)
        swept = np.stack([boxes[:, :, 0].min(axis=1), boxes[:, :, 1].max(axis=1)], axis=1)
        bodies = np.array([solid.piece.body for solid in self._solids], dtype=object)
        for i in range(len(poses)):
            others = i + np.flatnonzero(bodies[i:] != bodies[i])
            others = others[box_gaps(swept[i], swept[others]) == 0]
            others = others[box_gaps(boxes[i], boxes[others]).min(axis=1, initial=1) == 0]
            back = inverse(poses[i]) if len(others) else poses[i]
            for j in others.tolist():
                if frozenset((bodies[i], bodies[j])) in ignored.bodies:
                    continue
                seen = moved(back, corners[j])
                if np.abs(seen - seen[0]).max() > STILL:
                    meeting = self._meeting(i, j)
                    if meeting and meeting.parts not in ignored.parts:
                        yield meeting, back @ poses[j]

    def _meeting(self, i: int, j: int) -> OverlapTest | None:
        if (i, j) not in self._meetings:
            first, second = self._solids[i], self._solids[j]
            self._meetings[i, j] = None if self._roll(first, second) else OverlapTest(first, second)
        return self._meetings[i, j]

    def _roll(self, first: TestSolid, second: TestSolid) -> bool:
        """Teeth in mesh, a cam and its follower, and a bearing's balls do not move as drawn."""
        both = first, second
        own, others = (self._mechanism.joints_of(solid.piece.body) for solid in both)
        for joint in (joint for joint in own if joint in others):
            if joint.type == "revolute" and any(s.piece.hardware and s.cores.is_ball for s in both):
                return True
            if joint.type in ("gear", "cam"):
                reach = joint.roller_radius or 0.0
                reach += min(first.skin.thickness, second.skin.thickness)
                at = np.array([joint.at] * 2)
                if all(box_gaps(s.skin.box, moved(inverse(s.frame), at)) <= reach for s in both):
                    return True
        return False

    @staticmethod
    def _touch(meeting: OverlapTest, place: Placer, taus: Array) -> Hit:
        """Where the two begin to touch, given that they are struck at the last of these."""
        first, second = meeting.first, meeting.second

        def poses(at: Array) -> Array:
            placed = place(at)
            own = placed[first.piece.body] @ first.frame
            relative: Array = inverse(own) @ placed[second.piece.body] @ second.frame
            return relative

        touches = meeting.touching_since(poses(taus[:1])[0])
        for _ in range(REFINEMENTS):
            taus = np.linspace(taus[0], taus[-1], 17)
            index = bisect_left(poses(taus), True, 1, len(taus) - 1, key=touches)
            taus = taus[index - 1 : index + 1]
        return Hit(float(taus[0]), meeting.parts)
