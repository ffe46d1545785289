"""Split a sheet into separate figures, and put first those that look most like a mechanism."""

import itertools
from collections.abc import Iterator, Sequence

from cadlink.importers.dxf.features.classify import Features, Guide
from cadlink.importers.dxf.features.marks import Mark
from cadlink.importers.dxf.features.nearby import near_segments
from cadlink.importers.dxf.features.plates import LinkWithHoles
from cadlink.importers.dxf.features.strokes import MAX_LINES, ROUGH, neighbourhoods, typical
from cadlink.importers.dxf.plane import Segment, distance, upright
from cadlink.importers.dxf.read.layers import Role
from cadlink.importers.dxf.read.shapes import Origin, Stroke
from cadlink.solver.grouping import connected, grouped

__all__ = ["figures_of"]

_Thing = Stroke | Guide | LinkWithHoles


def figures_of(features: Features, hinted: Sequence[Mark]) -> list[Features]:
    """Figures that the user points at are one, joined through the frame, and come first."""
    figures = sorted(_separate(features, hinted), key=_promise, reverse=True)
    pointed = [figure for figure in figures if any(mark.hint for mark in figure.marks)]
    if not pointed:
        return figures
    drawn = dict.fromkeys(mark for figure in pointed for mark in figure.marks if not mark.hint)
    whole = Features(
        [stroke for figure in pointed for stroke in figure.strokes],
        [plate for figure in pointed for plate in figure.plates],
        [guide for figure in pointed for guide in figure.guides],
        [*hinted, *drawn],
    )
    return [whole, *figures[len(pointed) :]]


def _skeleton(features: Features) -> Iterator[tuple[Segment, _Thing]]:
    """Lines that show what each thing reaches: for a plate, from hole to hole."""
    for stroke in features.strokes:
        yield stroke.ends, stroke
    for guide in features.guides:
        yield guide.line.ends, guide
    for plate in features.plates:
        places = [hole.centre for hole in plate.holes + plate.doubtful]
        places += [end for slot in plate.slots for end in slot.track]
        if len(places) == 1:
            places.append(places[0] + (plate.holes + plate.doubtful)[0].radius)
        for ends in itertools.pairwise(places):
            yield ends, plate


def _separate(features: Features, hinted: Sequence[Mark]) -> Iterator[Features]:
    things = list(_skeleton(features))
    anywhere = Origin()
    lines = [Stroke(ends, anywhere, index) for index, (ends, _) in enumerate(things)]
    groups = [[line.order for line in group] for group in neighbourhoods(lines)]
    marks, size = [*hinted, *features.marks], typical(lines)
    reach = [max(min(m.radius, size), ROUGH * size * (2 if m.hint else 1)) for m in marks]
    near = near_segments([mark.at for mark in marks], reach, [line.ends for line in lines])
    # Lines that cross at a pin's circle belong together, though no end is near.
    pins = ((i, j) for i, j in near if marks[i].kind == "pin")
    crossing = grouped((i, j) for i, j in pins if distance(marks[i].at, lines[j].ends) < size / 1e3)
    ties = (tie for group in (*groups, *crossing.values()) for tie in itertools.pairwise(group))
    marks_on = grouped((j, i) for i, j in near)
    for group in connected(range(len(lines)), ties):
        members = list({id(things[index][1]): things[index][1] for index in group}.values())
        own = [marks[i] for i in sorted({i for index in group for i in marks_on[index]})]
        marked = any(mark.kind not in ("pin", "arrow") for mark in own)
        if (len(members) > 1 or marked) and len(members) <= MAX_LINES:
            yield Features(
                [thing for thing in members if isinstance(thing, Stroke)],
                [thing for thing in members if isinstance(thing, LinkWithHoles)],
                [thing for thing in members if isinstance(thing, Guide)],
                own,
            )


def _promise(figure: Features) -> tuple[float, ...]:
    kinds = [mark.kind for mark in figure.marks]
    origins = [stroke.origin for stroke in figure.strokes] + [p.origin for p in figure.plates]
    slanted = [stroke.length for stroke in figure.strokes if not upright(stroke.ends)]
    return (
        any(mark.hint for mark in figure.marks),
        "driver" in kinds or any(origin.role in (Role.DRIVER, Role.LINK) for origin in origins),
        "fixed" in kinds,
        min(len(figure.plates), 3),
        kinds.count("pin") > 2,
        round(sum(slanted), 3),
    )
