"""Finds room on a sheet for labels and dimensions, clear of the lines and of one another."""

import cmath
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import shapely
from ezdxf.path import make_path
from numpy.typing import ArrayLike

from cadlink.exporters.drawings.canvas import LETTER, LETTER_WIDTH, Canvas
from cadlink.solver.arrays import Array

__all__ = ["Lettering"]

#: On paper, in mm: around a text, between rows of dimensions, and from the part to the first.
MARGIN, PITCH, FIRST_ROW = 0.7, 7.0, 8.0
ROWS = 4
#: Thin lines that lettering keeps off only if it can.
_FAINT = ("POSITIONS", "LIMIT_POSITIONS", "PATHS", "CENTRE_PATHS", "CENTRE", "TASK")
#: What it costs to letter over a text, a line and a faint line, in mm of distance on paper.
_ON_TEXT, _ON_LINE, _ON_FAINT = 1000.0, 200.0, 4.0
_WAYS = [cmath.rect(1, math.radians(45 + 22.5 * step)) for step in range(16)]


class Lettering:
    """Places labels and dimensions where they cover the least.

    Draw the geometry first: each call avoids what is on the canvas at that time.
    """

    def __init__(self, canvas: Canvas, low: complex, high: complex) -> None:
        """Lettering stays within the box from `low` to `high`."""
        self.canvas, self.scale = canvas, canvas.scale
        self._field = shapely.box(low.real, low.imag, high.real, high.imag)
        self._shapes: list[shapely.Geometry] = []
        self._costs: list[float] = []
        self._seen = 0

    def label(
        self,
        words: str,
        at: complex,
        layer: str,
        clear: float,
        reach: float = 30.0,
        rivals: Sequence[complex] = (),
    ) -> None:
        """As near to `at` as there is room: from `clear` to `reach` mm of paper away.

        A far one gets a leader. With `rivals` it must read as this place's and not as theirs.
        """
        half = self._half(words)
        gaps = np.arange(clear, max(reach, clear) + 0.01, 1.5 if rivals else 2.5) * self.scale
        spots = at + np.array(_WAYS) * (gaps[:, None] + [_reach(half, way) for way in _WAYS])
        spots, gaps = spots.ravel(), np.repeat(gaps, len(_WAYS))
        costs = self._cost(_boxes(spots, half)) + gaps / self.scale
        if rivals:
            nearest = np.abs(spots[:, None] - np.array(rivals)).min(axis=1)
            limit = np.minimum(nearest + 1e-6 * self.scale, 3.8 * LETTER * self.scale)
            costs += _ON_TEXT / 2 * (np.abs(spots - at) > limit)
        gap, spot = gaps[costs.argmin()], complex(spots[costs.argmin()])
        self.canvas.text(words, spot, layer, align="centre")
        if gap > (clear + 5) * self.scale and not rivals:
            way = (spot - at) / abs(spot - at)
            self.canvas.line(at + way * (clear - 1) * self.scale, at + way * gap, "DIMENSIONS")

    def diameter(self, centre: complex, radius: float, text: str) -> None:
        half = self._half(text.replace("%%c", "O")) + self.scale * (1 + 1j)
        ends = [
            centre + way * (radius + gap * self.scale)
            for gap in range(6, 90, 3)
            for way in _WAYS
            if min(abs(way.real), abs(way.imag)) > 0.1
        ]
        spots = [end + math.copysign(half.real, (end - centre).real) for end in ends]
        costs = self._cost(_boxes(spots, half))
        costs += self._cost(_lines(centre, ends), texts_only=True)
        best = int(np.argmin(costs + np.abs(np.array(ends) - centre) / self.scale))
        self.canvas.diameter(centre, radius, ends[best], text, spots[best])

    def distance(
        self,
        start: complex,
        end: complex,
        text: str,
        around: Iterable[complex],
        along: complex | None = None,
        side: int = 0,
        decimals: int = 3,
    ) -> None:
        """A dimension beyond the points `around`, on the side with less in the way.

        It measures along the unit `along`, by default from start to end. `side` is 1 for its left.
        """
        along = along or (end - start) / abs(end - start)
        heights = ((np.array(list(around)) - start) / along).imag
        length = ((end - start) / along).real
        half = self._half(text.replace("<>", "000.000").replace("%%p", "0"))
        up = 1j * along if (round(along.real, 9), along.imag) > (0, 0) else -1j * along
        rows = [
            (sense * ((sense * heights).max() + (FIRST_ROW + PITCH * row) * self.scale), row)
            for sense in ((side,) if side else (-1, 1))
            for row in range(ROWS)
        ]
        bases = [start + 1j * along * offset for offset, _ in rows]
        middles = [
            base + along * length / 2 + up * (half.imag + 0.2 * self.scale) for base in bases
        ]
        costs = self._cost(_boxes(middles, half, along))
        far = np.array(bases) + along * length
        for first, second in ((bases, far), (start, bases), (end, far)):
            costs += self._cost(_lines(first, second), texts_only=True)
        # Two dimension lines in one row would read as one.
        thin = complex(0.45 * abs(length), self.scale)
        costs += self._cost(_boxes(far - along * length / 2, thin, along)) / 20
        costs += np.array([abs(offset) for offset, _ in rows]) / self.scale
        self.canvas.distance(start, end, rows[int(np.argmin(costs))][0], text, along, decimals)

    def _half(self, words: str) -> complex:
        return self.scale * complex(
            len(words) * LETTER * LETTER_WIDTH / 2 + MARGIN, LETTER / 2 + MARGIN
        )

    def _cost(self, shapes: Any, *, texts_only: bool = False) -> Array:
        self._catch_up()
        costs = np.zeros(len(shapes))
        if self._shapes:
            asked, hit = shapely.STRtree(self._shapes).query(shapes, "intersects")
            weights = np.array(self._costs)[hit]
            np.add.at(costs, asked, weights * (weights == _ON_TEXT) if texts_only else weights)
        costs[~shapely.contains(self._field, shapes)] += 10 * _ON_TEXT
        return costs

    def _catch_up(self) -> None:
        entities: list[Any] = list(self.canvas.space)
        for entity in entities[self._seen :]:
            faint = entity.dxf.layer in _FAINT
            for piece in entity.virtual_entities() if entity.dxftype() == "DIMENSION" else [entity]:
                for shape, is_text in self._shape_of(piece):
                    self._shapes.append(shape)
                    self._costs.append(_ON_TEXT if is_text else _ON_FAINT if faint else _ON_LINE)
        self._seen = len(entities)

    def _shape_of(self, entity: Any) -> Iterator[tuple[shapely.Geometry, bool]]:
        kind = entity.dxftype()
        if kind == "TEXT":
            alignment, at, _ = entity.get_placement()
            half = self._half(entity.plain_text()) * entity.dxf.height / (LETTER * self.scale)
            yield _boxes(complex(at.x, at.y) + half * (alignment.name == "LEFT"), half), True
        elif kind == "MTEXT":
            at, turn = entity.dxf.insert, cmath.rect(1, math.radians(entity.get_rotation()))
            half = self._half(entity.plain_text()) - MARGIN * self.scale * (1 + 1j)
            yield _boxes(complex(at.x, at.y), half, turn), True
        elif kind == "LINE":
            yield shapely.LineString([entity.dxf.start.xyz[:2], entity.dxf.end.xyz[:2]]), False
        elif kind in ("CIRCLE", "LWPOLYLINE"):
            points = [(p.x, p.y) for p in make_path(entity).flattening(0.1 * self.scale, 2)]
            if len(points) > 1:
                yield shapely.LineString(points), False


def _reach(half: complex, way: complex) -> float:
    """From a box's middle to its edge, in a direction."""
    return 1 / max(abs(way.real) / half.real, abs(way.imag) / half.imag)


def _boxes(middles: ArrayLike, half: complex, along: complex = 1) -> Any:
    arms = along * np.array([half, -half.conjugate(), -half, half.conjugate()])
    corners = np.asarray(middles)[..., None] + arms
    return shapely.polygons(np.stack([corners.real, corners.imag], axis=-1))


def _lines(starts: ArrayLike, ends: ArrayLike) -> Any:
    points = np.stack(np.broadcast_arrays(starts, ends), axis=-1)
    return shapely.linestrings(np.stack([points.real, points.imag], axis=-1))
