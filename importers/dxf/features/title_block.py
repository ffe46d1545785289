"""What the title block, the notes and the parts list say."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from cadlink.importers.dxf.read.shapes import Drawing, Label

__all__ = ["PartsListRow", "TitleBlock", "read_title_block"]

#: A drawing with more texts is searched only in so many of them.
MAX_TEXTS = 5000
MAX_CHARACTERS = 300


def _pattern(text: str) -> re.Pattern[str]:
    return re.compile(text, re.IGNORECASE)


_NUMBER = r"(\d+(?:[.,]\d+)?|[.,]\d+)"
_RATIO = rf"{_NUMBER} ?: ?{_NUMBER}(?![\d:])"
_SCALE_WORD = r"(?:\b(?:scale|ma(?:ß|ss)stab|[ée]chelle|escala|scala|schaal|масштаб)|比例|尺度)"
_SCALE = _pattern(rf"(?:{_SCALE_WORD}|^[M\u041c])[\s:=]*{_RATIO}")
_OTHER_VIEW = _pattern(r"detail|section|view|schnitt|einzelheit|coupe")
_UNIT = _pattern(r"\b(?:dimensions?|units?|ma(?:ß|ss)e|cotes)\b[\s:a-z]{0,12}?\b(mm|millimet|inch)")
_CLASS = _pattern(
    r"(?:ISO|EN|GB/T) ?(?:2?2768(?:-1)?|1804)[\s\-–:]*(?:class\s*)?"
    r"(fine|medium|coarse|very coarse|[fmcv](?=[HKL]?(?![a-z])))"
)
_GENERAL = _pattern(r"general tol|unless other|untoleranced|allgemeintol|tolerances?\b|2768")
_EVEN = _pattern(rf"(?:±|\+/?-) ?{_NUMBER}(?![\d.,]| ?°| ?deg)")
_ALL_FITS = re.compile(
    r"(?i:\ball\b.*\b(?:pins?|pivots?|joints?|bores?)\b).*?\b([A-Z]{1,2}\d+) ?/ ?([a-z]{1,2}\d+)"
)
_MATERIAL_WORD = r"(?:material|werkstoff|mati[èe]re|matl\.?|материал|材料)"
_THICKNESS_WORD = r"(?:thk\.?|thick(?:ness)?|dicke|stärke|épaisseur|ép\.)"
_THICKNESS = _pattern(
    rf"(?:\b(?:t ?=?|s ?=|{_THICKNESS_WORD} ?[:=]?|pl|blech|bl\.?)|δ ?=?) ?{_NUMBER}"
    r"(?![\d.,]| ?[x×-])"
    rf"|\b{_NUMBER} ?(?:mm ?|\" ?)?(?:{_THICKNESS_WORD}|(?<=mm )(?:plate|sheet))"
)
#: The material in cadlink's table that a designation stands for: the same, or a weaker one.
_MATERIALS = {
    name: _pattern(rf"(?<![\w.])(?:{words})")
    for name, words in {
        "": r"brass|bronze|CuZn|cast iron|GJ[LS]|titan"
        r"|(?:ply)?wood|MDF|POM\b|acetal|delrin|PTFE|PC\b",
        "stainless": r"stainless|inox|1\.4(?:301|307|401|404)|X[25]CrNi"
        r"|(?:AISI ?|SUS ?)?3(?:04|16)L?\b(?!\.)",
        "steel-34crnimo6": r"34CrNiMo6|1\.6582",
        "steel-s355": r"S355|St ?52|Q3[45]5",
        "steel-c40": r"Ck?4[05]\b|C4[05][ER]|(?:AISI|SAE) ?104[05]|S45C|EN8\b",
        "aluminium": r"(?:EN ?AW-?|Al ?)?6061",
        "aluminium-almg3": r"AlMg|EN ?AW|alumin|alu\b|(?:5754|5052|6082|7075)-?[HT]",
        "steel": r"S2[37]5|St ?37|Q235|A36\b|SS400|(?:AISI|SAE) ?10(?:18|20)|steel|stahl|acier",
        "pla": r"PLA\b",
        "abs": r"ABS\b",
        "pet": r"PETG?\b",
        "nylon": r"nylon|PA ?6",
        "acrylic": r"acrylic|PMMA|plexi",
    }.items()
}


@dataclass(frozen=True)
class PartsListRow:
    """A row of the parts list, or what the title block says of all parts."""

    number: int = 0
    name: str = ""
    #: As written, and its key among cadlink's materials; that is empty if it has none.
    designation: str = ""
    material: str = ""
    #: In the unit of the dimensions.
    thickness: float | None = None


@dataclass
class TitleBlock:
    """The scale, unit, tolerances and parts list that a drawing's texts give."""

    #: Full size over drawn size, and the text that says so.
    scale: tuple[float, Label] | None = None
    #: Of the dimensions: "mm" or "in".
    unit: str | None = None
    #: Of ISO 2768.
    tolerance_class: str | None = None
    #: For lengths that have no tolerance of their own.
    plus_minus: float | None = None
    #: For all pivots.
    fit: str | None = None
    items: list[PartsListRow] = field(default_factory=list)
    common: PartsListRow = field(default_factory=PartsListRow)
    #: The texts that these come from.
    used: set[str] = field(default_factory=set)


def read_title_block(drawing: Drawing) -> TitleBlock:
    """A scale counts only in model space: in a layout it is that of a viewport."""
    own, paper = _lines(drawing.labels), _lines(drawing.layout_labels)
    block = TitleBlock(scale=_scale(own))
    for labels in (own, paper):
        block.items = block.items or _parts_list(labels)
    for label in own + paper:
        _read_note(block, label, own + paper)
    evens = {label.text for label in own + paper if _EVEN.search(label.text)}
    general = [text for text in evens if _GENERAL.search(text)]
    # Tolerances that depend on the number of decimals are several, and are not understood.
    if len(general) == 1 and len(found := _EVEN.findall(general[0])) == 1 and "X" not in general[0]:
        block.plus_minus = _value(found[0])
        block.used.add(general[0])
    return block


def _lines(labels: Sequence[Label]) -> list[Label]:
    return [
        replace(label, text=line.strip(), at=label.at - 1.6j * label.height * index)
        for label in labels[:MAX_TEXTS]
        for index, line in enumerate(label.text.splitlines())
        if 0 < len(line.strip()) <= MAX_CHARACTERS
    ]


def _value(text: str) -> float:
    return float(text.replace(",", "."))


def _cell_for(caption: Label, labels: list[Label], wanted: re.Pattern[str] | None) -> Label | None:
    """The nearest text to the right of a caption or under it."""
    near = [
        (abs(step.real) + 3 * abs(step.imag), label)
        for label in labels
        if label is not caption and caption.height and (not wanted or wanted.fullmatch(label.text))
        if -3 < (step := (label.at - caption.at) / caption.height).real < 16 and -6 < step.imag < 1
    ]
    return min(near, key=lambda pair: pair[0])[1] if near else None


def _scale(labels: list[Label]) -> tuple[float, Label] | None:
    ratio, stated = _pattern(_RATIO), []
    for label in labels:
        found = None if _OTHER_VIEW.search(label.text) else _SCALE.search(label.text)
        if re.fullmatch(_SCALE_WORD, label.tag, re.IGNORECASE):
            found = ratio.search(label.text)
        elif re.fullmatch(rf"{_SCALE_WORD} ?:?", label.text, re.IGNORECASE):
            cell = _cell_for(label, labels, ratio)
            found = ratio.search(cell.text) if cell else None
        if found and (drawn := _value(found[1])) and (real := _value(found[2])):
            stated.append((real / drawn, label))
    # Views have scales of their own, and the title block is at the bottom right.
    return max(stated, key=lambda item: item[1].at.real - item[1].at.imag, default=None)


def _read_note(block: TitleBlock, label: Label, labels: list[Label]) -> None:
    text = label.text
    if found := _UNIT.search(text):
        block.unit = "in" if found[1].lower() == "inch" else "mm"
    if found := _CLASS.search(text):
        block.tolerance_class = found[1][0].lower()
        block.used.add(text)
    if found := _ALL_FITS.search(text):
        block.fit = f"{found[1]}/{found[2]}"
        block.used.add(text)
    if block.items and any(item.designation or item.thickness for item in block.items):
        return
    said = text if re.fullmatch(_MATERIAL_WORD, label.tag, re.IGNORECASE) else ""
    if found := re.search(rf"\b{_MATERIAL_WORD}\s*[:=]?\s*(.*)", text, re.IGNORECASE):
        cell = _cell_for(label, [k for k in labels if _material(k.text)[0]], None)
        said = found[1] if _material(found[1])[0] or ":" in text else ""
        said = said or (cell.text if cell else "")
    if said:
        designation, material = _material(said)
        block.common = replace(block.common, designation=designation or said, material=material)
    if (said or re.search(rf"\b{_THICKNESS_WORD}", text, re.IGNORECASE)) and _thickness(
        said or text
    ):
        block.common = replace(block.common, thickness=_thickness(said or text))


def _material(text: str) -> tuple[str, str]:
    for name, pattern in _MATERIALS.items():
        if found := pattern.search(text):
            return found[0] + re.split(r"[\s,;]", text[found.end() :])[0], name
    return "", ""


def _thickness(text: str) -> float | None:
    # The T of an aluminium's temper is no thickness.
    found = _THICKNESS.search(re.sub(r"\d{4}[- ]?T\d+", "", text))
    return (_value(found[1] or found[2]) or None) if found else None


def _rows(labels: list[Label]) -> Iterator[list[Label]]:
    row: list[Label] = []
    for label in sorted(labels, key=lambda label: label.at.imag):
        if row and label.at.imag - row[0].at.imag > 0.7 * max(label.height, row[0].height):
            yield sorted(row, key=lambda label: label.at.real)
            row = []
        row.append(label)
    yield sorted(row, key=lambda label: label.at.real)


def _parts_list(labels: list[Label]) -> list[PartsListRow]:
    """The longest column of rows that each begin with a number and go on with a name."""
    rows = list(_rows(labels))
    starts = [
        row[index:]
        for row in rows
        for index, cell in enumerate(row)
        # A number with a full stop begins a note.
        if re.match(r"\d{1,3}(?:\s|$)", cell.text)
        and re.search(r"[^\W\d]{3}", " ".join(c.text for c in row[index : index + 4]))
    ][:MAX_CHARACTERS]
    captions = {
        kind: [k for k in labels if re.fullmatch(rf"{word}\W*(?:mm\W*)?", k.text, re.IGNORECASE)]
        for kind, word in (("material", _MATERIAL_WORD), ("thickness", f"(?:t|{_THICKNESS_WORD})"))
    }
    best: list[PartsListRow] = []
    for first in sorted(starts, key=lambda cells: cells[0].at.real):
        column = [c for c in starts if abs(c[0].at.real - first[0].at.real) < 2 * first[0].height]
        items = {item.number: item for cells in column if (item := _item(cells, captions)).name}
        if len(items) == len(column) > max(len(best), 1):
            best = sorted(items.values(), key=lambda item: item.number)
    return best


def _item(cells: list[Label], captions: dict[str, list[Label]]) -> PartsListRow:
    def under(kind: str) -> str:
        pairs = [(abs(c.at.real - k.at.real), c) for c in cells[1:] for k in captions[kind]]
        gap, cell = min(pairs, key=lambda pair: pair[0], default=(0.0, None))
        return cell.text if cell and gap < 4 * cell.height else ""

    number, text = "  ".join(cell.text for cell in cells).split(maxsplit=1)
    designation, material = _material(under("material") or text)
    designation = designation or under("material").strip("-– ")
    size = re.fullmatch(rf"{_NUMBER} ?(?:mm)?", under("thickness"))
    thickness = (_value(size[1]) or None) if size else _thickness(text)
    words = _THICKNESS.sub("  ", text.replace(designation, "  ") if designation else text)
    name = re.search(r"(?<![\w-])[^\W\d_]{2,}(?:[ _-][^\W\d_]+)*(?![\w-]*\d{3})", words)
    return PartsListRow(int(number), name[0] if name else "", designation, material, thickness)
