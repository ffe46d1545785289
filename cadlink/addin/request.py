"""What the workbench sends: a design, and the user's corrections to it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Protocol

from cadlink.solver.errors import InputError
from cadlink.solver.model import Mechanism

__all__ = ["CadSource", "CheckRequest", "Json", "correction_error", "merge_groups"]

Json = dict[str, Any]


@dataclass(frozen=True)
class CheckRequest:
    """The keys are those that `CheckSession` and `corrections` write in the workbench."""

    document: Json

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

    def owners(self, mechanism: Mechanism) -> Mapping[str, str]:
        """The body of each part or edge, by its key."""

    def strokes(self, key: str) -> list[list[list[float]]]:
        """The lines that stand for a part in the 3D view."""


def merge_groups(groups: Iterable[Iterable[str]]) -> list[list[str]]:
    """With the groups that share a member made one."""
    merged: list[list[str]] = []
    for group in map(list, groups):
        touching = [other for other in merged if not set(other).isdisjoint(group)]
        members = [*(name for other in touching for name in other), *group]
        merged = [other for other in merged if other not in touching]
        merged.append(list(dict.fromkeys(members)))
    return merged


def correction_error(correction: Json, cause: str) -> InputError:
    return InputError(
        f'the correction "{correction["text"]}" cannot be applied: {cause}. '
        "Take it back on the page Correct."
    )
