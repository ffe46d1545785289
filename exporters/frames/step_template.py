"""A STEP file's text with the parts' placements taken out, so that others can be put in."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cadlink.solver.arrays import Array

__all__ = ["Template", "marks"]

_TRANSFORMATION = re.compile(r"ITEM_DEFINED_TRANSFORMATION\('','',\s*#\d+,\s*#(\d+)\s*\)")
_ENTITY = re.compile(r"^#(\d+) = (?:AXIS2_PLACEMENT_3D|CARTESIAN_POINT|DIRECTION)\([^;]*;\s*", re.M)
_NUMBER = re.compile(r"#(\d+)")
_STRING = re.compile(r"'[^']*'")
#: A placement's three entities, each with its column of the (4, 4) matrix.
_COLUMNS = ("CARTESIAN_POINT", 3), ("DIRECTION", 2), ("DIRECTION", 0)


def marks(count: int) -> list[Array]:
    """Poses by which so many parts are found in the text: part n stands at x = n + 1."""
    return [np.eye(4) + (index + 1) * np.eye(4, k=3) for index in range(count)]


class Template(NamedTuple):
    head: bytes
    #: For each part, the numbers of its placement's entities.
    numbers: list[list[str]]
    tail: bytes

    @staticmethod
    def of(text: str, count: int) -> "Template | None":
        """From a file whose parts stand at their `marks`; None unless each is found as it was
        put, in entities that nothing else uses."""
        entities = {found[1]: found[0] for found in _ENTITY.finditer(text)}
        try:
            found = [_NUMBER.findall(entities[axes])[1:] for axes in _TRANSFORMATION.findall(text)]
            found.sort(key=lambda own: _coordinates(entities[own[0]]))
            poses = [[_coordinates(entities[number]) for number in own] for own in found]
        except (LookupError, ValueError):
            return None
        if poses != [[mark[:3, i].tolist() for _, i in _COLUMNS] for mark in marks(count)]:
            return None
        dropped, uses = (
            {n for own in found for n in own},
            Counter(_NUMBER.findall(_STRING.sub("", text))),
        )
        rest = _ENTITY.sub(lambda entity: "" if entity[1] in dropped else entity[0], text)
        head, end, tail = rest.rpartition("ENDSEC;")
        if not head or any(uses[number] != 2 for number in dropped):
            return None
        return Template(head.encode(), found, (end + tail).encode())

    def filled(self, poses: Sequence[Array]) -> bytes:
        """The file, with each part at its (4, 4) pose."""
        lines = []
        for numbers, pose in zip(self.numbers, poses, strict=True):
            for number, (kind, column) in zip(numbers, _COLUMNS, strict=True):
                values = ",".join(f"{value:.14E}" for value in pose[:3, column])
                lines.append(f"#{number} = {kind}('',({values}));\n")
        return b"".join([self.head, "".join(lines).encode(), self.tail])


def _coordinates(entity: str) -> list[float]:
    return [float(word) for word in entity.split("(")[2].partition(")")[0].split(",")]
