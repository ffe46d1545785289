"""The joints' clearances, as contacts that each give way a little before they bear."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from cadlink.solver.arrays import Array
from cadlink.solver.standards import Play
from cadlink.solver.standards.rolling import FREE_TILT
from cadlink.solver.statics.network import Network

__all__ = ["Gaps"]


class Gaps:
    """The contacts that have clearance. With `loose`, each fit has its maximum clearance."""

    def __init__(self, network: Network, plays: Mapping[str, Play], *, loose: bool = False) -> None:
        #: Each contact's joint, and whether its play is end float.
        self.owners: list[tuple[str, bool]] = []
        self._rows: list[Array] = []
        self._ports: list[int] = []
        for bearing in network.bearings:
            joint = bearing.size.joint
            play = plays[joint.name]
            own = play.bearings[bearing.size.number - 1]
            # Advice opens a joint's play as a whole, which then overrides its tighter bearings.
            radial = own.greatest if loose else max(play.clearance, own.clearance)
            leaning = FREE_TILT * bearing.ball.pitch_diameter if bearing.ball else 0.0
            gaps = {"thrust": max(play.axial, own.axial), "tilt": leaning}
            for contact in () if joint.type == "fixed" else bearing.contacts:
                if gap := gaps.get(contact.role, radial) / 2:
                    self.owners.append((joint.name, contact.role == "thrust"))
                    self._rows.append(gap * _independent(contact.rows))
                    self._ports.append(contact.port)

    def __len__(self) -> int:
        return len(self.owners)

    def work(self, ports: Array) -> Array:
        """(N, contacts, directions, k): force times gap, for (N, k, port size) wrenches."""
        seats = ports.reshape(*ports.shape[:2], ports.shape[2] // 6, 6)[:, :, self._ports]
        work: Array = self._padded @ seats.transpose(0, 2, 3, 1)
        return work

    @cached_property
    def _padded(self) -> Array:
        padded = np.zeros((len(self), max(map(len, self._rows), default=1), 6))
        for into, rows in zip(padded, self._rows, strict=True):
            into[: len(rows)] = rows
        return padded


def _independent(rows: Array) -> Array:
    """As few rows as give every wrench the same norm."""
    _, values, directions = np.linalg.svd(rows, full_matrices=False)
    kept = values > 1e-9 * values[0]
    reduced: Array = values[kept, None] * directions[kept]
    return reduced
