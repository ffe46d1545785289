"""The user's hints to an importer, for what the CAD file does not show."""

from dataclasses import dataclass
from pathlib import Path

__all__ = ["Hints", "Place", "SliderHint"]

#: Two or three coordinates in the source's own units, or a name.
Place = tuple[float, ...] | str


@dataclass(frozen=True)
class SliderHint:
    """The pivot at these coordinates slides on a fixed line."""

    at: tuple[float, ...]
    degrees: float


@dataclass(frozen=True)
class Hints:
    """The user's corrections to an import, parsed. Coordinates are in the CAD file's units."""

    #: Fixed pivots, or the parts, blocks or layers that make the frame.
    ground: tuple[Place, ...] = ()
    #: Driven pivots, or joints' names.
    drivers: tuple[Place, ...] = ()
    sliders: tuple[SliderHint, ...] = ()
    #: "mm", "cm", "m" or "in": overrides the file's header.
    units: str | None = None
    #: Groups of parts, blocks or links that move as one.
    merge: tuple[tuple[str, ...], ...] = ()
    #: Parts that are links of their own, whatever they seem to be fixed to.
    separate: tuple[str, ...] = ()
    #: Parts, blocks or layers to leave out.
    ignore: tuple[str, ...] = ()
    #: A cutting sheet that holds the links' outlines.
    outlines: Path | None = None
    #: Of the plates in a drawing, in mm.
    thickness: float | None = None
    #: Claims of the STEP import, in the words of its questions, each with whether it holds.
    reading: tuple[tuple[str, bool], ...] = ()
    #: Full size over drawn size: 2 for a drawing at 1:2.
    scale: float | None = None
