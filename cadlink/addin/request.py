"""What the workbench sends: a design, and the user's corrections to it."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any, Protocol

from cadlink.solver.errors import InputError
from cadlink.solver.grouping import connected
from cadlink.solver.model import Mechanism

__all__ = ["CadSource", "CheckRequest", "Json", "correction_error", "merge_groups"]

Json = dict[str, Any]

#: Of the request. The workbench is a copy, so it may be older than the cadlink that it starts.
VERSION = 2


@dataclass(frozen=True)
class CheckRequest:
    """The keys are those that `CheckSession` and `corrections` write in the workbench."""

    document: Json

    @classmethod
    def read(cls, path: Path) -> "CheckRequest":
        document = json.loads(path.read_bytes())
        if document.get("version") != VERSION:
            raise InputError(
                "the workbench belongs to another version of cadlink. Run `cadlink addin install`, "
                "and start FreeCAD again."
            )
        return cls(document)

    @property
    def corrections(self) -> list[Json]:
        return list(self.document["corrections"])

    def of_kind(self, kind: str) -> list[Json]:
        return [item for item in self.corrections if item["kind"] == kind]


class CadSource(Protocol):
    """An assembly or a sketch, saved as a CAD file that cadlink can import."""

    #: The file's name, and the [import] table of a model file for it.
    source: str
    hints: Json
    #: The name that each solid has in that file, by its key. The edges of a sketch have none.
    names: Mapping[str, str]

    def owners(self, mechanism: Mechanism) -> Mapping[str, str]:
        """The body of each part or edge, by its key."""

    def strokes(self, key: str) -> list[list[list[float]]]:
        """The lines that stand for a part in the 3D view."""


def merge_groups(groups: Iterable[Iterable[str]]) -> list[list[str]]:
    """With the groups that share a member made one."""
    lists = [list(group) for group in groups]
    members = dict.fromkeys(name for group in lists for name in group)
    return connected(members, (pair for group in lists for pair in pairwise(group)))


def correction_error(correction: Json, cause: str) -> InputError:
    return InputError(
        f'the correction "{correction["text"]}" cannot be applied: {cause}. '
        "Choose it in the list, and press Take back."
    )
