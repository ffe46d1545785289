"""Questions that cadlink cannot decide by itself, with answers for a model file."""

from dataclasses import dataclass
from typing import Literal

__all__ = ["Answer", "Finding", "Question"]


@dataclass(frozen=True)
class Answer:
    """One possible answer to a `Question`.

    Attributes:
        text: The answer in words.
        lines: The lines that put it into a model file, with each table's header first, such as
            ("[import]", 'ground = ["base"]'). It is empty if the answer is to change the CAD file.
    """

    text: str
    lines: tuple[str, ...] = ()


@dataclass(frozen=True)
class Finding:
    """A fault of the design that is not about strength, such as a crank that cannot turn fully.

    Attributes:
        text: The fault in words.
        parts: The parts that cause it.
    """

    text: str
    parts: tuple[str, ...] = ()


@dataclass(frozen=True)
class Question:
    """An open question whose answer could change the verdict.

    To answer it, put the lines of one answer into the model file.

    Attributes:
        about: "reading" (links, joints, frame or size), "motion" or "manufacture".
        text: The question in words.
        parts: The parts that it is about; or links or joints, if the source has no parts.
        answers: The possible answers. If one was assumed, it comes first.
    """

    about: Literal["reading", "motion", "manufacture"]
    text: str
    parts: tuple[str, ...] = ()
    answers: tuple[Answer, ...] = ()
