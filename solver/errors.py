"""The errors that reach a user. Anything else that is raised is a bug."""

from os import PathLike

__all__ = ["AnalysisError", "CadlinkError", "InputError", "OutputError"]


class CadlinkError(Exception):
    """The base class of every error that cadlink raises on purpose.

    Its message is "file: place: cause", without the parts that are not known.

    Args:
        cause: What is wrong, and if possible how to correct it.
        file: The file that has the fault, or None.
        place: Where in that file or model the fault is, such as "line 12", or None.
    """

    def __init__(
        self, cause: str, *, file: str | PathLike[str] | None = None, place: str | None = None
    ) -> None:
        super().__init__(cause)
        self.cause = cause
        self.file = file
        self.place = place

    def __str__(self) -> str:
        return ": ".join(str(part) for part in (self.file, self.place, self.cause) if part)


class InputError(CadlinkError):
    """A file, a model or an argument is not valid."""


class AnalysisError(CadlinkError):
    """The input is valid, but the analysis cannot give a reliable result."""


class OutputError(CadlinkError):
    """A file cannot be written, or writing it would replace an input or an edited file."""
