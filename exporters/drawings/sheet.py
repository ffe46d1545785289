"""A drawing sheet around full-size geometry: a border, tables and notes, and a title block."""

import textwrap
import zlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from ezdxf.entities.lwpolyline import LWPolyline

from cadlink.exporters.drawings.canvas import LETTER, LETTER_WIDTH, Canvas, number
from cadlink.exporters.drawings.views import box_of
from cadlink.solver.scales import round_up

if TYPE_CHECKING:
    from cadlink.exporters.drawings.lettering import Lettering

__all__ = ["Listing", "Sheet"]

#: All in millimetres of paper.
PAPERS = {"A3": 420 + 297j, "A2": 594 + 420j, "A1": 841 + 594j, "A0": 1189 + 841j}
EDGE, COLUMN, ROW, BLOCK_HEIGHT = 10.0, 140.0, 5.0, 44.0
#: Kept clear around the geometry, for its dimensions.
CLEAR = 22.0
#: None of them can be taken for a digit.
_REVISION_LETTERS = "CDEFHJKLMNPRTUVW"
_SCALES = (1, 2, 2.5, 4, 5, 10)


@dataclass(frozen=True)
class Listing:
    """A table; its first row is the heading."""

    title: str
    rows: Sequence[Sequence[str]]


class Sheet(Canvas):
    """A canvas with a border, tables, notes and a title block.

    It is the smallest paper that holds the text, at the largest usual scale that holds the points.
    """

    def __init__(
        self,
        points: Iterable[complex],
        listings: Sequence[Listing],
        notes: Sequence[str],
        clear: float = CLEAR,
    ) -> None:
        self._listings = [listing for listing in listings if len(listing.rows) > 1]
        width = int((COLUMN - 4) / (LETTER * LETTER_WIDTH))
        self._notes = [
            line
            for index, note in enumerate(notes, 1)
            for line in textwrap.wrap(f"{index}. {note}", width, subsequent_indent="    ")
        ]
        rows = sum(len(listing.rows) + 2 for listing in self._listings) + len(self._notes) + 2
        needed = rows * ROW + BLOCK_HEIGHT + 2 * EDGE
        self.paper = next((name for name, size in PAPERS.items() if size.imag >= needed), "A0")
        self._size = PAPERS[self.paper]
        if needed > self._size.imag:
            self.paper, self._size = "long", complex(self._size.real, needed)
        low, high = box_of(points)
        room = self._size - COLUMN - 2 * (EDGE + clear) * (1 + 1j)
        least = max((high - low).real / room.real, (high - low).imag / room.imag) or 1.0
        super().__init__(round_up(least, _SCALES))
        self._corner = (low + high) / 2 - self.scale * (self._size - COLUMN) / 2

    def lettering(self) -> "Lettering":
        """For the labels and dimensions, once the geometry is drawn."""
        from cadlink.exporters.drawings.lettering import Lettering

        inset = (EDGE + 1) * (1 + 1j)
        return Lettering(self, self._placed(inset), self._placed(self._size - COLUMN - inset))

    def framed(
        self, title: str, subject: str, fields: Mapping[str, str] | None = None, index: int = 0
    ) -> bytes:
        """The file. Up to two `fields` join the title block, and `index` is its drawing number."""
        revision = self._revision(fields or {})
        self._box(EDGE * (1 + 1j), self._size - EDGE * (1 + 1j), "BORDER")
        left, y = self._size.real - EDGE - COLUMN, self._size.imag - EDGE
        for listing in self._listings:
            y = self._listing(listing, left, y)
        for line in ["NOTES"] * bool(self._notes) + self._notes:
            y -= ROW
            self._letter(line, complex(left + 2, y - 1), COLUMN - 4, "NOTES")
        ratio = f"1:{self.scale:g}" if self.scale >= 1 else f"{number(1 / self.scale)}:1"
        usual = {"Units": "mm", "Scale": f"{ratio} on {self.paper}", "Drawn by": "cadlink"}
        named = {"Mechanism": subject, "Drawing number": f"{index:03d}", "Revision": revision}
        rows = [{"Title": title}, named, fields or {"Checked by": ""}, usual]
        self._title_block(rows, left)
        return self.finished(self._corner, self._placed(self._size))

    def _revision(self, fields: Mapping[str, str]) -> str:
        """A code that changes when the content does, since cadlink keeps no history to count in."""
        shapes = [
            [number(value) for vertex in entity.get_points("xyb") for value in vertex]
            for entity in self.space.query("LWPOLYLINE")
            if isinstance(entity, LWPolyline)
        ]
        shapes += [
            [number(v) for v in (*e.dxf.start, *e.dxf.end)] for e in self.space.query("LINE")
        ]
        shapes += [
            [number(v) for v in (*e.dxf.center, e.dxf.radius)] for e in self.space.query("CIRCLE")
        ]
        content = repr((shapes, self._listings, self._notes, dict(fields)))
        code = zlib.crc32(content.encode(errors="replace"))
        return "".join(_REVISION_LETTERS[code // 16**place % 16] for place in range(5))

    def _title_block(self, rows: list[Mapping[str, str]], left: float) -> None:
        height = BLOCK_HEIGHT / len(rows)
        for index, row in enumerate(reversed(rows)):
            width = COLUMN / len(row)
            for column, (label, value) in enumerate(row.items()):
                corner = complex(left + column * width, EDGE + index * height)
                self._box(corner, corner + complex(width, height), "TITLE")
                self._letter(label, corner + complex(1.5, height - 3), width, "TITLE", 1.8)
                size = 4.0 if label == "Title" else 3.0
                self._letter(value, corner + 3 + 2j, width - 4, "TITLE", size)

    def _listing(self, listing: Listing, left: float, top: float) -> float:
        self._letter(listing.title.upper(), complex(left + 2, top - ROW - 1), COLUMN - 4, "NOTES")
        top -= 1.6 * ROW
        longest = [min(max(map(len, cells)), 24) + 2 for cells in zip(*listing.rows, strict=True)]
        edges = left + COLUMN * np.cumsum([0, *longest]) / sum(longest)
        bottom = top - ROW * len(listing.rows)
        for x in edges[:-1]:
            self.line(self._placed(complex(x, top)), self._placed(complex(x, bottom)), "NOTES")
        for y in np.linspace(top, bottom, len(listing.rows) + 1):
            self.line(self._placed(complex(left, y)), self._placed(complex(edges[-1], y)), "NOTES")
        for index, row in enumerate(listing.rows, 1):
            for cell, start, end in zip(row, edges, edges[1:], strict=False):
                at = complex(start + 1.5, top - index * ROW + 1.3)
                self._letter(cell, at, end - start - 2, "NOTES")
        return bottom - 0.4 * ROW

    def _letter(
        self, words: str, at: complex, room: float, layer: str, height: float = LETTER
    ) -> None:
        """Smaller if the words would not fit; never cut short, since they may be a tolerance."""
        if words:
            self.text(words, self._placed(at), layer, min(height, room / LETTER_WIDTH / len(words)))

    def _box(self, low: complex, high: complex, layer: str) -> None:
        corners = (low, complex(high.real, low.imag), high, complex(low.real, high.imag))
        self.polyline(map(self._placed, corners), layer, closed=True)

    def _placed(self, on_paper: complex) -> complex:
        return self._corner + self.scale * on_paper
