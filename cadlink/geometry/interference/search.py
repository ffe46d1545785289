"""Goes through the pairs of parts, those that may come nearest first."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cadlink.geometry.interference.contacts import Kind, contact_of, fit_zone
from cadlink.geometry.interference.pairs import MovingPiece, PiecePair
from cadlink.geometry.interference.probes import box_gaps
from cadlink.geometry.interference.result import Approach, Collision, Contact, InterferenceResult
from cadlink.geometry.scene import Scene
from cadlink.solver.parallel import mapped
from cadlink.solver.results import Progress
from cadlink.solver.wording import listing

__all__ = ["find_interference"]

#: Pairs of links whose closest approach is reported.
CLOSEST = 3


class _Meeting(NamedTuple):
    """How two parts meet as drawn, and in the motion."""

    kind: Kind | None
    contact: Contact | None
    collision: Collision | None = None


def find_interference(scene: Scene, progress: Progress | None = None) -> InterferenceResult:
    """Find the parts that collide during a scene's motion, and the closest approaches.

    The scene should be finely sampled, because poses between its samples are interpolated.
    """
    movers = [MovingPiece(piece, scene) for piece in scene.solids.pieces]
    search = _CollisionSearch(scene)
    candidates = sorted(_candidates(movers))
    near = [(movers[i], movers[j]) for _, meets, i, j in candidates if meets]
    near = [pair for pair in near if not search.rolls(*pair)]

    def meet(index: int) -> _Meeting:
        if progress:
            progress(index + 1, len(near))
        return search.meeting(PiecePair(*near[index]))

    meetings = mapped(meet, range(len(near)))
    apart = {pair for pair, found in zip(near, meetings, strict=True) if not any(found)}
    for kind, contact, collision in meetings:
        if kind and contact:
            search.contacts[kind].append(contact)
        if collision:
            search.collisions.append(collision)
    # A glance at each pair first sets a limit that spares most of them the full search.
    for thorough in (False, True):
        for bound, meets, i, j in candidates:
            if bound >= search.limit():
                break
            if (movers[i], movers[j]) in apart if meets else not search.rolls(movers[i], movers[j]):
                search.approach(PiecePair(movers[i], movers[j]), thorough)
    return search.result(2 * max(mover.depth for mover in movers))


def _candidates(movers: list[MovingPiece]) -> Iterator[tuple[float, bool, int, int]]:
    """For parts of different bodies: a least distance, whether they may meet, and their numbers."""
    boxes = np.array([mover.boxes for mover in movers])
    swept = np.stack([boxes[:, :, 0].min(axis=1), boxes[:, :, 1].max(axis=1)], axis=1)
    steps = np.linalg.norm(np.diff(boxes, axis=1), axis=-1).max(axis=(1, 2), initial=0)
    reach = steps + [mover.skin.thickness / 4 + mover.depth for mover in movers]
    bodies = np.array([mover.piece.body for mover in movers], dtype=object)
    for index in range(len(movers)):
        others = index + np.flatnonzero(bodies[index:] != bodies[index])
        bounds, margins = box_gaps(swept[index], swept[others]), reach[index] + reach[others]
        close = bounds <= margins
        bounds[close] = box_gaps(boxes[index], boxes[others[close]]).min(axis=1)
        for bound, margin, other in zip(bounds, margins, others.tolist(), strict=True):
            yield float(bound), bool(bound <= margin), index, other


class _CollisionSearch:
    def __init__(self, scene: Scene) -> None:
        self.scene = scene
        self.collisions: list[Collision] = []
        self.contacts: dict[Kind, list[Contact]] = defaultdict(list)
        self.closest: dict[frozenset[str], Approach] = {}
        self.balls: set[str] = set()

    def rolls(self, first: MovingPiece, second: MovingPiece) -> bool:
        """Whether one is a ball of a bearing between the two bodies: its rolling is not known."""
        own, others = (self.scene.mechanism.joints_of(m.piece.body) for m in (first, second))
        balls = [m.piece.name for m in (first, second) if m.piece.hardware and m.is_ball]
        if not balls or not any(joint.type == "revolute" and joint in others for joint in own):
            return False
        self.balls.update(balls)
        return True

    def meeting(self, pair: PiecePair) -> _Meeting:
        kind, joint = contact_of(pair, self.scene.mechanism) or (None, None)
        contact = None
        if kind:
            name = joint.name if joint else None
            contact = Contact(pair.parts, pair.bodies, name, pair.overlaps_as_drawn)
        if kind == "meshing":
            return _Meeting(kind, contact)
        pressed = kind == "in_joints" and pair.overlaps_as_drawn
        stretches = pair.overlaps(fit_zone(pair, joint) if joint and pressed else None)
        if kind == "overlapping_as_drawn":
            drawn = pair.drawn_places()
            stretches = [(a, b) for a, b in stretches if not ((a <= drawn) & (drawn <= b)).any()]
        if not stretches:
            return _Meeting(kind, contact)
        ranges, times = (
            tuple(map(tuple, self._at(stretches, values).tolist()))
            for values in (self.scene.coordinate.values, self.scene.time)
        )
        generated = any(mover.piece.product.generated for mover in (pair.first, pair.second))
        return _Meeting(kind, contact, Collision(pair.parts, pair.bodies, ranges, times, generated))

    def limit(self) -> float:
        """The distance that an approach must be below to be reported."""
        distances = sorted(approach.distance for approach in self.closest.values())
        return distances[CLOSEST - 1] if len(distances) >= CLOSEST else np.inf

    def approach(self, pair: PiecePair, thorough: bool) -> None:
        known = self.closest.get(frozenset(pair.bodies))
        below = min(self.limit(), known.distance if known else np.inf)
        if found := pair.nearest(below) if thorough else pair.glance(below):
            distance, place = found
            at, time = (
                float(self._at(place, values))
                for values in (self.scene.coordinate.values, self.scene.time)
            )
            self.closest[frozenset(pair.bodies)] = Approach(
                pair.parts, pair.bodies, distance, pair.resolution, at, time
            )

    def result(self, resolution: float) -> InterferenceResult:
        scene = self.scene
        rolling = (
            f"{listing(sorted(self.balls))} are assumed to be bearing balls, and are not checked "
            "for collisions with the links of their own hinge."
        )
        return InterferenceResult(
            coordinate=scene.coordinate.name,
            coordinate_unit=scene.coordinate.unit,
            collisions=tuple(sorted(self.collisions, key=lambda found: (found.times, found.parts))),
            closest=tuple(sorted(self.closest.values(), key=lambda near: near.distance))[:CLOSEST],
            in_joints=tuple(self.contacts["in_joints"]),
            meshing=tuple(self.contacts["meshing"]),
            overlapping_as_drawn=tuple(self.contacts["overlapping_as_drawn"]),
            touching_as_drawn=tuple(self.contacts["touching_as_drawn"]),
            resolution=resolution,
            assumptions=(
                *scene.mechanism.assumptions,
                *scene.solids.assumptions,
                *[rolling] * bool(self.balls),
            ),
            warnings=(*scene.mechanism.warnings, *scene.solids.warnings),
        )

    @staticmethod
    def _at(places: object, values: np.ndarray) -> np.ndarray:
        return np.asarray(np.interp(np.asarray(places, float), np.arange(len(values)), values))
