"""A DXF document in millimetres, and the strokes that go into it. A point is a complex number.

Geometry is full size. Lettering, arrows and dashes are sized for paper, at the canvas's scale.
"""

import cmath
import io
import math
import re
from collections.abc import Iterable

from ezdxf.enums import TextEntityAlignment
from ezdxf.filemanagement import new

from cadlink.exporters.output.names import safe_names
from cadlink.solver.model import Outline, Ring

__all__ = ["LETTER", "LETTER_WIDTH", "Canvas", "number"]

#: The height of ordinary lettering on paper.
LETTER = 2.5
#: A generous width for one letter, as a share of its height.
LETTER_WIDTH = 0.85
STYLE = "CADLINK"
#: Dashes on paper, gaps negative.
_LINE_TYPES = {"CENTER2": (8, -1.5, 1, -1.5), "DIVIDE2": (8, -1, 1, -1, 1, -1)}
#: By the first word of a layer's name: colour index, line type, and line weight in 0.01 mm.
_LAYERS = {
    "LINK": (7, "Continuous", 50),
    "OUTLINE": (7, "Continuous", 50),
    "HOLES": (7, "Continuous", 50),
    "BORDER": (7, "Continuous", 50),
    "GROUND": (8, "Continuous", 35),
    "SLIDER": (8, "Continuous", 35),
    "SLOT": (8, "Continuous", 35),
    "DRIVER": (1, "Continuous", 35),
    "CUT": (1, "Continuous", 0),
    "TRACE": (6, "Continuous", 25),
    "PATHS": (6, "Continuous", 25),
    "TASK": (94, "Continuous", 35),
    "POSITIONS": (9, "Continuous", 13),
    "LIMIT": (30, "DIVIDE2", 25),
    "KEYS": (30, "DIVIDE2", 25),
    "CENTRE": (8, "CENTER2", 18),
    "ENVELOPE": (8, "Continuous", 18),
    "DIMENSIONS": (150, "Continuous", 18),
    "VELOCITY": (94, "Continuous", 25),
    "ACCELERATION": (14, "Continuous", 25),
}
_PLAIN = (7, "Continuous", 25)
_ALIGNMENTS = {"left": TextEntityAlignment.LEFT, "centre": TextEntityAlignment.MIDDLE_CENTER}


def number(value: float, decimals: int = 3) -> str:
    """Without trailing zeros.

    >>> number(40.0), number(-0.0001), number(12.3456)
    ('40', '0', '12.346')
    """
    return f"{round(value, decimals) + 0.0:.{decimals}f}".rstrip("0").rstrip(".")


class Canvas:
    """A DXF document in mm to draw on. `scale` is the model's length for 1 mm of paper."""

    def __init__(self, scale: float = 1.0) -> None:
        #: Millimetres of the model to one of paper.
        self.scale = scale
        self.document = new("R2010", units=4)
        self.space = self.document.modelspace()
        self._stems: dict[str, str] = {}
        for name, dashes in _LINE_TYPES.items():
            pattern = [scale * dash for dash in (sum(map(abs, dashes)), *dashes)]
            self.document.linetypes.add(name, pattern, description=name.title())
        sizes = {"dimtxt": LETTER, "dimasz": 2.5, "dimexe": 1.5, "dimexo": 1.5, "dimgap": 0.8}
        style = {key: size * scale for key, size in sizes.items()}
        style |= {"dimdec": 3, "dimzin": 8, "dimtad": 1, "dimdsep": ord("."), "dimtih": 0}
        style |= {"dimtoh": 0, "dimlfac": 1, "dimscale": 1, "dimtsz": 0}
        self.document.dimstyles.add(STYLE, dxfattribs=style)
        # Some programs draw dimensions afresh from the header, and not from their style.
        for key, value in {**style, "dimstyle": STYLE, "lwdisplay": 1, "measurement": 1}.items():
            self.document.header[f"${key.upper()}"] = value

    def layer_of(self, prefix: str, name: str, colour: int | None = None) -> str:
        """The layer PREFIX_name, for a name that may hold anything."""
        if name not in self._stems:
            # Layers ignore case, and a link must have one name on all its layers.
            self._stems[name] = safe_names([name], self._stems.values())[name]
        layer = f"{prefix}_{self._stems[name]}"
        self._on(layer)
        if colour is not None:
            self.document.layers.get(layer).color = colour
        return layer

    def line(self, start: complex, end: complex, layer: str) -> None:
        if abs(end - start) > 1e-6 * self.scale:
            self.space.add_line(_xy(start), _xy(end), dxfattribs=self._on(layer))

    def polyline(self, points: Iterable[complex], layer: str, *, closed: bool = False) -> None:
        self.space.add_lwpolyline(map(_xy, points), close=closed, dxfattribs=self._on(layer))

    def circle(self, centre: complex, radius: float, layer: str) -> None:
        self.space.add_circle(_xy(centre), radius, dxfattribs=self._on(layer))

    def point(self, at: complex, layer: str) -> None:
        self.space.add_point(_xy(at), dxfattribs=self._on(layer))

    def ring(self, ring: Ring, layer: str) -> None:
        """One closed entity, with its arcs as arcs."""
        if len(ring) == 2 and all(abs(abs(bulge) - 1) < 1e-9 for _, _, bulge in ring):
            first, second = (complex(x, y) for x, y, _ in ring)
            self.circle((first + second) / 2, abs(second - first) / 2, layer)
        else:
            self.space.add_lwpolyline(ring, "xyb", close=True, dxfattribs=self._on(layer))

    def outline(self, outline: Outline, layer: str, holes: str | None = None) -> None:
        # Holes first: a cutter that follows the file's order must not free the part before them.
        for hole in outline.holes:
            self.ring(hole, holes or layer)
        self.ring(outline.boundary, layer)

    def arrow(self, start: complex, end: complex, layer: str) -> None:
        if (length := abs(end - start)) > 0.3 * self.scale:
            back = (start - end) * min(2.5 * self.scale / length, 0.5)
            self.line(start, end, layer)
            self.polyline([end + back * (1 + 0.25j), end, end + back * (1 - 0.25j)], layer)

    def cross(self, at: complex, reach: float, layer: str) -> None:
        for arm in (reach, 1j * reach):
            self.line(at - arm, at + arm, layer)

    def text(
        self, words: str, at: complex, layer: str, height: float = LETTER, align: str = "left"
    ) -> None:
        text = self.space.add_text(
            _literal(words), height=height * self.scale, dxfattribs=self._on(layer)
        )
        text.set_placement(_xy(at), align=_ALIGNMENTS[align])

    def distance(
        self, start: complex, end: complex, offset: float, text: str, along: complex, decimals: int
    ) -> None:
        """A dimension in the unit direction `along`, so far to the left of `start`.

        In the text, <> stands for the measured value.
        """
        base = start + 1j * along * offset
        # Lettering reads from the bottom or from the right.
        angle = 90 - (90 - round(math.degrees(cmath.phase(along)), 9)) % 180
        if (along / cmath.rect(1, math.radians(angle))).real < 0:
            start, end = end, start
        dimension = self.space.add_linear_dim(
            _xy(base),
            _xy(start),
            _xy(end),
            angle=angle,
            text=text,
            dimstyle=STYLE,
            override={"dimdec": decimals},
            dxfattribs=self._on("DIMENSIONS"),
        )
        dimension.render()

    def diameter(
        self, centre: complex, radius: float, towards: complex, text: str, at: complex
    ) -> None:
        """A dimension of a hole, with a leader to `towards` and the middle of its text `at`."""
        # LibreCAD leaves out the leader to a text that has been moved.
        self.line(
            centre + radius * (towards - centre) / abs(towards - centre), towards, "DIMENSIONS"
        )
        dimension = self.space.add_diameter_dim(
            _xy(centre),
            radius=radius,
            location=_xy(towards),
            text=text,
            dimstyle=STYLE,
            override={"dimtoh": 1, "dimtofl": 1},
            dxfattribs=self._on("DIMENSIONS"),
        )
        dimension.render()
        dimension.dimension.dxf.text_midpoint = _xy(at)
        for words in (dimension.dimension.get_geometry_block() or self.space).query("MTEXT"):
            words.dxf.insert = _xy(at)

    def finished(self, low: complex, high: complex) -> bytes:
        """The file, set to open with this rectangle in view."""
        span = high - low
        self.space.reset_extents((*_xy(low), 0), (*_xy(high), 0))
        self.space.reset_limits(_xy(low), _xy(high))
        self.document.set_modelspace_vport(
            max(span.imag, span.real / 1.4) * 1.05, _xy(low + span / 2)
        )
        stream = io.StringIO()
        self.document.write(stream)
        return self.document.encode(stream.getvalue())

    def _on(self, layer: str) -> dict[str, str]:
        if layer not in self.document.layers:
            colour, line_type, weight = _LAYERS.get(layer.partition("_")[0], _PLAIN)
            self.document.layers.add(layer, color=colour, linetype=line_type, lineweight=weight)
        return {"layer": layer}


def _xy(point: complex) -> tuple[float, float]:
    return float(point.real), float(point.imag)


def _literal(words: str) -> str:
    """With nothing that a CAD program would take for a control code or a new line."""
    printable = "".join(letter if letter.isprintable() else " " for letter in words)
    return re.sub(r"%(?=[%<])|\\(?=\w)", r"\g<0> ", printable).replace("^", "^ ")
