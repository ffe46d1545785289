"""A body's section, and the shapes that a standalone model keeps from its CAD file."""

from dataclasses import fields

from cadlink.importers.model_file.entries import Entry, Readers
from cadlink.importers.quantities import RATIO, QuantityKind
from cadlink.solver.model import (
    Matrix,
    MeasuredSection,
    Member,
    Outline,
    Rect,
    Ring,
    Round,
    Section,
    Stretch,
    Tube,
    Volume,
)

__all__ = ["read_matrix", "read_member", "read_outline", "read_section", "read_volume"]

_SHAPES: dict[str, type[Round | Rect | Tube]] = {"round": Round, "rect": Rect, "tube": Tube}


def read_section(entry: Entry) -> Section:
    """Read a cross-section, in mm."""
    shape = entry["shape"].choice([*_SHAPES, "measured"], "shape")
    if shape == "measured":
        keys: Readers = {
            "area": lambda item: _power(item, 2),
            "second_moments": lambda pair: pair.each(lambda item: _power(item, 4), 2),
            "torsion_constant": lambda item: _power(item, 4),
            "torsion_modulus": lambda item: _power(item, 3),
            "shear_areas": lambda pair: pair.each(lambda item: _power(item, 2), 2),
            "fibres": lambda corners: corners.each(lambda corner: corner.each(Entry.length, 2)),
        }
        return MeasuredSection(**entry.read(keys, required=keys, others=["shape"]))
    sizes = {item.name: Entry.length for item in fields(_SHAPES[shape])}
    return _SHAPES[shape](**entry.read(sizes, required=sizes, others=["shape"]))


def read_member(entry: Entry) -> Member:
    """Read one measured beam of a body."""
    keys: Readers = {
        "between": Entry.pair,
        "start": Entry.point,
        "end": Entry.point,
        "up": Entry.vector,
        "sections": lambda sections: sections.each(read_section),
    }
    optional: Readers = {
        "course": lambda course: course.each(_stretch),
        "branch": Entry.flag,
        "rough": Entry.flag,
    }
    return Member(**entry.read({**keys, **optional}, required=keys))


def _stretch(entry: Entry) -> Stretch:
    keys: Readers = {"start": Entry.point, "end": Entry.point, "up": Entry.vector}
    return Stretch(**entry.read(keys, required=keys))


def read_outline(entry: Entry) -> Outline:
    """Read the outline of one plate, with its holes."""
    keys: Readers = {"boundary": _ring, "holes": lambda holes: holes.each(_ring)}
    return Outline(**entry.read(keys, required=["boundary"]))


def read_volume(entry: Entry) -> Volume:
    """Read a body's volume, centroid and inertia at unit density."""
    fifth_power = QuantityKind("a number", RATIO.unit, RATIO.examples, entry.context.length.bare**5)
    keys: Readers = {
        "volume": lambda item: _power(item, 3),
        "centroid": Entry.point,
        "inertia": lambda item: read_matrix(item, fifth_power),
    }
    return Volume(**entry.read(keys, required=keys))


def read_matrix(entry: Entry, kind: QuantityKind) -> Matrix:
    """Read three rows of three quantities of this kind."""
    rows = entry.items(3)
    for row in rows:
        row.items(3)
    return rows[0].vector(kind), rows[1].vector(kind), rows[2].vector(kind)


def _ring(entry: Entry) -> Ring:
    vertices = [vertex.items(2, 3) for vertex in entry.items()]
    return tuple(
        (x.length(), y.length(), bulge[0].number() if bulge else 0.0) for x, y, *bulge in vertices
    )


def _power(entry: Entry, power: int) -> float:
    """An area, a volume or the like, in the file's units."""
    return entry.number() * entry.context.length.bare**power
