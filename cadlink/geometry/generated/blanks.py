"""A flat part while it is being designed: the places it must reach, and the bars between."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from cadlink.geometry.arcs import stadium
from cadlink.geometry.regions import combined, region
from cadlink.solver.model import Outline

__all__ = ["Blank", "Feature", "Tie", "spot"]


def spot(*points: complex) -> BaseGeometry:
    """A point, or the line between two."""
    places = [(z.real, z.imag) for z in dict.fromkeys(points)]
    return shapely.LineString(places) if len(places) > 1 else shapely.Point(places[0])


@dataclass(frozen=True, eq=False)
class Feature:
    """Material that a plate needs somewhere, such as the eye around a hole."""

    #: The point or line within it that a bar may run to.
    core: BaseGeometry
    pad: Outline
    cut: Outline | None = None


@dataclass(eq=False)
class Blank:
    """A flat part while it is being designed. Sizes are in mm."""

    name: str
    body: str
    width: float
    thickness: float
    #: The drawing's own outlines. They are kept, and only what they lack is generated.
    drawn: tuple[Outline, ...] = ()
    features: list[Feature] = field(default_factory=list)
    #: Centre lines that the analyses have chosen; more are added if these leave anything loose.
    bars: list[tuple[complex, complex]] = field(default_factory=list)
    symbolic: bool = False

    @cached_property
    def material(self) -> BaseGeometry:
        return region(self.drawn)

    @cached_property
    def silhouette(self) -> BaseGeometry:
        """The drawn outlines with their holes filled."""
        return region(Outline(outline.boundary) for outline in self.drawn)

    def outlines(self) -> list[tuple[Outline, bool]]:
        """Each connected piece, and whether it was generated."""
        cuts = [feature.cut for feature in self.features if feature.cut]
        kept = [piece for outline in self.drawn for piece in _drilled(outline, cuts)]
        wanting = [f for f in self.features if not self.silhouette.contains(f.core.centroid)]
        bars = [*self.bars, *self._joining([feature.core for feature in wanting])]
        added = [feature.pad for feature in wanting]
        added += [Outline(stadium(start, end, self.width)) for start, end in bars]
        removed = [*cuts, *(Outline(outline.boundary) for outline in self.drawn)]
        generated = combined(added, removed) if wanting else []
        return [(outline, False) for outline in kept] + [(outline, True) for outline in generated]

    def _joining(self, cores: list[BaseGeometry]) -> list[tuple[complex, complex]]:
        """The shortest bars that make one piece of everything."""
        loose = [*([self.material] if self.drawn else []), *(spot(*bar) for bar in self.bars)]
        loose += cores
        joined, loose, bars = loose[:1], loose[1:], []
        while loose:
            whole = shapely.GeometryCollection(joined)
            nearest = loose.pop(int(np.argmin(shapely.distance(whole, loose))))
            start, end = (complex(*xy) for xy in shapely.shortest_line(whole, nearest).coords)
            joined.append(nearest)
            if abs(end - start) > self.width / 100:
                bars.append((start, end))
                joined.append(spot(start, end))
        return bars


@dataclass(eq=False)
class Tie:
    """A pin, key or spacer: one section, through the layers of several blanks."""

    name: str
    #: The body that it moves with.
    body: str
    outline: Outline
    #: The blanks that it spans, each with the feature that it needs there.
    seats: dict[Blank, Feature | None]
    #: A pin runs through holes in all of them; a key or spacer stands on its own body's faces.
    pin: bool = False


def _drilled(outline: Outline, cuts: list[Outline]) -> list[Outline]:
    material = region([outline])
    regions = [(cut, region([cut])) for cut in cuts]
    needed = [cut for cut, hole in regions if (hole & material).area > 0.5 * hole.area]
    return combined([outline], needed) if needed else [outline]
