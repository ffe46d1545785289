"""Links that are the same solids with the same joints, as the legs of a walker are."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from cadlink.solver.arrays import Array, unit, vector
from cadlink.solver.model import Joint, Member, Part, Stretch

__all__ = ["Copy"]

#: Places agree to this many decimals of a millimetre, and so do directions.
DECIMALS = 3

_Run = TypeVar("_Run", Member, Stretch)


class Copy:
    """A link as its first part sees it. Along `level`, a station's height does not matter."""

    def __init__(
        self,
        parts: Sequence[Part],
        stations: Mapping[str, Array],
        joints: Sequence[Joint],
        level: Array | None,
    ) -> None:
        self.placement = parts[0].placement
        back = np.asarray(np.linalg.inv(self.placement), dtype=float)
        normal = np.zeros(3) if level is None else back[:3, :3] @ level
        places = {name: back[:3] @ (*at, 1) for name, at in stations.items()}
        seats = sorted((_rounded(at - normal * (at @ normal)), name) for name, at in places.items())
        axes = [back[:3, :3] @ unit(joint.axis) for joint in joints]
        self.names = [name for _, name in seats]
        #: Equal for two copies of one link.
        self.likeness = (
            frozenset((id(part.solid), _rounded(back @ part.placement)) for part in parts),
            tuple(place for place, _ in seats),
            frozenset(_rounded(np.outer(axis, axis)) for axis in axes),
            level is None,
        )

    def taken_from(self, original: "Copy", members: tuple[Member, ...]) -> tuple[Member, ...]:
        """The original's members, moved onto this copy."""
        if original is self:
            return members
        move = self.placement @ np.linalg.inv(original.placement)
        names = dict(zip(original.names, self.names, strict=True))
        return tuple(
            replace(
                _moved(member, move),
                between=(names[member.between[0]], names[member.between[1]]),
                course=tuple(_moved(stretch, move) for stretch in member.course),
            )
            for member in members
        )


def _rounded(values: Array) -> tuple[float, ...]:
    return tuple(values.round(DECIMALS).ravel().tolist())


def _moved(run: _Run, move: Array) -> _Run:
    start, end, up = np.array([(*run.start, 1), (*run.end, 1), (*run.up, 0)]) @ move[:3].T
    return replace(run, start=vector(start), end=vector(end), up=vector(up))
