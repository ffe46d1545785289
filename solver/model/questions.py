"""What cadlink could not settle by itself, with answers that are ready for a model file."""

from dataclasses import dataclass
from typing import Literal

__all__ = ["Answer", "Finding", "Question"]


@dataclass(frozen=True)
class Answer:
    text: str
    #: Lines of a model file, each table's header first: ("[import]", 'ground = ["base"]').
    #: Empty where the answer is to change the CAD file.
    lines: tuple[str, ...] = ()


@dataclass(frozen=True)
class Finding:
    """What is wrong with a design beside its strength, and is told before anything else."""

    text: str
    parts: tuple[str, ...] = ()


@dataclass(frozen=True)
class Question:
    """A guess whose other answer could change the verdict.

    It is settled once the model file holds the lines of one of its answers.
    """

    #: "reading" is for the links, the joints, the frame and the size.
    about: Literal["reading", "motion", "manufacture"]
    text: str
    #: The parts that it is about; links or joints where the source has no parts.
    parts: tuple[str, ...] = ()
    #: If one of them was assumed, it comes first.
    answers: tuple[Answer, ...] = ()
