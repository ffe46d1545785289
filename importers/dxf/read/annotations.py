"""Texts, dimensions and leaders, in the coordinates of the block that holds them."""

import math
import re
from collections.abc import Iterator
from typing import Any

from ezdxf.lldxf.encoding import decode_dxf_unicode
from ezdxf.math import Vec3
from ezdxf.tools.text import fast_plain_mtext

from cadlink.importers.dxf.read.shapes import Label, Leader, Measure, Origin, View

__all__ = ["ANNOTATIONS", "clean_text"]

_NOWHERE = Origin()
_STACK = re.compile(r"\\S([^;^/#]*)[\^/#]([^;]*);")
_SIGNS = {"%%c": "Ø", "%%p": "±", "%%d": "°"}


def clean_text(text: str) -> str:
    """Resolve \\U+XXXX, and replace bytes that the code page did not explain."""
    return str(decode_dxf_unicode(text)).encode("utf-8", errors="replace").decode("utf-8")


def _plain(text: str) -> str:
    """Without formatting. What is stacked, as limits are, becomes "upper/lower"."""
    text = _STACK.sub(lambda stack: f" {stack[1].strip()}/{stack[2].strip()} ", clean_text(text))
    text = re.sub(r"%%[cpd]", lambda sign: _SIGNS[sign[0].lower()], text, flags=re.IGNORECASE)
    return str(fast_plain_mtext(text.replace("\\X", " "))).strip()


def _text(entity: Any, view: View) -> Iterator[Label]:
    _, at, _ = entity.get_placement()
    words = clean_text(entity.plain_text()).strip()
    tag = clean_text(entity.dxf.tag) if entity.dxftype() == "ATTRIB" else ""
    yield Label(words, view(entity.ocs().to_wcs(at)), entity.dxf.height, _NOWHERE, tag)


def _paragraph(entity: Any, view: View) -> Iterator[Label]:
    yield Label(_plain(entity.text), view(entity.dxf.insert), entity.dxf.char_height, _NOWHERE)


def _table(entity: Any, view: View) -> Iterator[Label]:
    for cell in entity.virtual_entities():
        if cell.dxftype() in ("TEXT", "MTEXT"):
            yield from ANNOTATIONS[cell.dxftype()](cell, view)


def _control_frame(entity: Any, view: View) -> Iterator[Label]:
    words = _plain(re.sub(r"\{\\Fgdt;.\}|%%v", " ", entity.dxf.content, flags=re.IGNORECASE))
    yield Label(" ".join(words.split()), view(entity.dxf.insert), 0.0, _NOWHERE, "geometric")


def _leader(entity: Any, view: View) -> Iterator[Leader]:
    yield Leader(view(Vec3(entity.vertices[0])), view(Vec3(entity.vertices[-1])))


def _multileader(entity: Any, view: View) -> Iterator[Leader | Label]:
    context = entity.context
    texts = [context.mtext.default_content] if context.mtext else []
    words = _plain(" ".join(texts + [attribute.text for attribute in entity.block_attribs]))
    for leader in context.leaders:
        tail = view(leader.last_leader_point)
        for line in leader.lines:
            yield Leader(view(line.vertices[0]), tail, words)


def _dimension(entity: Any, view: View) -> Iterator[Measure]:
    first, second, third, own = (
        view(Vec3(entity.dxf.get(name, (0, 0, 0))))
        for name in ("defpoint2", "defpoint3", "defpoint4", "defpoint")
    )
    text = _plain(entity.dxf.get("text", ""))
    if entity.dimtype in (2, 5):
        points = (
            (first, second, third, own) if entity.dimtype == 2 else (third, first, third, second)
        )
        yield Measure(points, None, text)
        return
    style = _Style(entity)
    text = style.suffixed(text or "<>")
    stated = (text, style.factor, style.limits)
    if entity.dimtype == 0:
        along = view(entity.ocs().to_wcs(Vec3.from_deg_angle(entity.dxf.get("angle", 0))))
        length = abs(((second - first) * along.conjugate()).real)
        # Some programs write an aligned dimension as a linear one with no angle.
        yield Measure((first, second), length or abs(second - first), *stated)
    elif entity.dimtype == 1:
        yield Measure((first, second), abs(second - first), *stated)
    elif entity.dimtype in (3, 4):
        kind = "diameter" if entity.dimtype == 3 else "radius"
        yield Measure((own, third), abs(third - own), *stated, kind)
    elif entity.dimtype == 6:
        offset = first - own
        length = abs(offset.real if entity.dxf.dimtype & 64 else offset.imag)
        yield Measure((own, first), length, *stated, "ordinate")


class _Style:
    """A dimension's style with its own overrides."""

    def __init__(self, entity: Any) -> None:
        self.name = entity.dxf.get("dimstyle", "")
        try:
            self.get = entity.override().get
        except Exception:  # a style that is not in the file, or damaged overrides
            self.get = lambda name, default: default

    @property
    def factor(self) -> float:
        factor = float(self.get("dimlfac", 1.0))
        # ezdxf's ready-made styles show metres as centimetres, whatever the drawing's unit.
        preset = self.name.upper().startswith("EZ") and factor == 100
        # A negative factor is for paper space only.
        return factor if 0 < factor < math.inf and not preset else 1.0

    @property
    def limits(self) -> tuple[float, float] | None:
        if not (self.get("dimtol", 0) or self.get("dimlim", 0)):
            return None
        low, high = sorted((-float(self.get("dimtm", 0.0)), float(self.get("dimtp", 0.0))))
        return (low + 0.0, high) if 0 < high - low < math.inf else None

    def suffixed(self, text: str) -> str:
        post = _plain(str(self.get("dimpost", "")))
        return text.replace("<>", post if "<>" in post else f"<>{post}", 1)


ANNOTATIONS: dict[str, Any] = {
    "TEXT": _text,
    "ATTRIB": _text,
    "MTEXT": _paragraph,
    "ACAD_TABLE": _table,
    "TOLERANCE": _control_frame,
    "LEADER": _leader,
    "MULTILEADER": _multileader,
    "MLEADER": _multileader,
    "DIMENSION": _dimension,
}
