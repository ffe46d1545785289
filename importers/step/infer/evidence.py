"""What the solids show. It is found once, and every reading is made from it."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from cadlink.importers.step.features.balls import find_balls
from cadlink.importers.step.features.contacts import Contacts
from cadlink.importers.step.features.flexible import Flexible
from cadlink.importers.step.features.overlap import Overlaps
from cadlink.importers.step.features.pivots import find_pivots
from cadlink.importers.step.features.rods import as_rod, find_thread, with_thread
from cadlink.importers.step.features.solids import Solid
from cadlink.importers.step.features.wheels import find_wheels
from cadlink.importers.step.infer.mobility import MobilityTest
from cadlink.importers.step.read.document import Instance
from cadlink.solver.grouping import grouped

__all__ = ["Evidence", "MeasuredPart", "size_of"]

T = TypeVar("T")

#: Like parts, mirror images among them, agree in volume and extents to this share.
LIKE = 2e-3
#: A part is large with these shares of the assembly's size and volume.
LARGE_SIZE, LARGE_VOLUME = 0.25, 0.02


@dataclass(frozen=True, eq=False)
class MeasuredPart:
    """A named part of the assembly, with the features of its solid."""

    name: str
    instance: Instance
    #: In its place in the assembly.
    solid: Solid
    #: Its place in the file.
    order: int

    @property
    def texts(self) -> tuple[str, ...]:
        """Everything that the file calls it, or a sub-assembly that holds it."""
        return self.name, self.instance.product, self.instance.label, *self.instance.path


class Evidence:
    """The pivots, contacts and other features of an assembly, which all readings share."""

    def __init__(
        self, pieces: Sequence[MeasuredPart], flexible: Sequence[tuple[MeasuredPart, Flexible]] = ()
    ) -> None:
        """`pieces` are the rigid parts; belts and springs are no part of any link."""
        self.pieces, self.flexible = pieces, flexible
        threads = [find_thread(piece.solid) for piece in pieces]
        self.solids = [with_thread(p.solid, t) for p, t in zip(pieces, threads, strict=True)]
        rods = map(as_rod, self.solids, threads)
        self.rods = {part: rod for part, rod in enumerate(rods) if rod}
        self._known: dict[Hashable, Any] = {}
        self.size = self.size_of(range(len(pieces)))
        self.volume = sum(solid.volume for solid in self.solids)
        self.contacts = Contacts(self.solids)
        self.overlaps = Overlaps(self.solids)
        self.mechanics = MobilityTest()
        self.balls = find_balls(self.solids, self.contacts.neighbours)
        self.pivots, self.lone_holes = find_pivots(self.solids, self.size)
        #: For each part, the first that has its shape.
        self.like = _first_alike(self.solids)
        seats = grouped(
            [*(seat for pivot in self.pivots for seat in pivot.seats), *self.lone_holes]
        )
        self.wheels = list(find_wheels(self.solids, seats, self.like))

    def once(self, key: Hashable, find: Callable[..., T], *arguments: object) -> T:
        """A measurement that does not depend on the reading."""
        if key not in self._known:
            self._known[key] = find(*arguments)
        found: T = self._known[key]
        return found

    def is_large(self, part: int) -> bool:
        """Whether its fate matters to the reading, as that of a clip or a label does not."""
        solid = self.solids[part]
        return solid.size > LARGE_SIZE * self.size and solid.volume > LARGE_VOLUME * self.volume

    def size_of(self, parts: Iterable[int]) -> float:
        members = frozenset(parts)
        return self.once(
            ("size", members), lambda: size_of([self.solids[p] for p in sorted(members)])
        )


def size_of(solids: Sequence[Solid]) -> float:
    """Twice the reach from their centroid, which does not depend on the pose."""
    volumes = [solid.volume for solid in solids]
    centre = np.average([solid.centroid for solid in solids], axis=0, weights=volumes)
    return 2 * max(float(np.linalg.norm(s.vertices - centre, axis=1).max()) for s in solids)


def _first_alike(solids: Sequence[Solid]) -> list[int]:
    shapes = np.array([[solid.volume, *solid.extents] for solid in solids])
    first = np.full(len(solids), -1)
    for part, shape in enumerate(shapes):
        if first[part] < 0:
            first[(first < 0) & (np.abs(shapes - shape) <= LIKE * shape).all(axis=1)] = part
    found: list[int] = first.tolist()
    return found
