"""What one reading of a drawing guessed, noticed and left out."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

from cadlink.importers.dxf.plane import show
from cadlink.solver.model import Question
from cadlink.solver.wording import listing

__all__ = ["MAX_NAMED", "Notes", "places"]

#: A remark names this many places or links, and counts the rest.
MAX_NAMED = 6


@dataclass
class Notes:
    """The assumptions, warnings and questions of one reading, and what it left out."""

    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    #: How many things were left out, by what they were taken for.
    ignored: Counter[str] = field(default_factory=Counter)
    questions: list[Question] = field(default_factory=list)

    def add(self, other: "Notes") -> None:
        self.assumptions += other.assumptions
        self.warnings += other.warnings
        self.questions += other.questions
        self.ignored += other.ignored


def places(points: Iterable[complex]) -> str:
    """Format a list of points for a message, in the form that hints take."""
    return listing((f"({show(point)})" for point in points), MAX_NAMED)
