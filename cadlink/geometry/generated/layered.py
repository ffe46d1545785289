"""Stacks a flat design in layers and extrudes it."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import pairwise

import numpy as np
import shapely

from cadlink.geometry.arcs import circle
from cadlink.geometry.generated.blanks import Blank, Feature, Tie, spot
from cadlink.geometry.generated.flat import FlatDesign
from cadlink.geometry.generated.layer_order import LayerOrder, TieLevels, stack_levels
from cadlink.geometry.generated.sweeps import SweptShape
from cadlink.geometry.palette import PIN_COLOUR, link_colours
from cadlink.geometry.pieces import Piece, Plate, Product, Solids, Stacking
from cadlink.geometry.regions import region
from cadlink.geometry.shapes import Prism
from cadlink.solver.model import GROUND, Outline
from cadlink.solver.placements import inverse
from cadlink.solver.wording import listing

__all__ = ["layered_solids"]

#: As shares of the default bar: the gap between layers, the least gap between plates of one
#: layer, and the least gap between a plate and a pin that passes through its layer.
LAYER_GAP, PLATE_GAP, PIN_GAP = 0.15, 0.25, 0.02


def layered_solids(design: FlatDesign) -> Solids:
    """Stack a flat design in layers that avoid collisions, and extrude its parts."""
    outlines = {blank: blank.outlines() for blank in design.blanks}
    onto_plane = inverse(design.plane)
    motion = {b: onto_plane @ p @ design.plane for b, p in design.sizing.placements.items()}
    sweeps = {
        blank: SweptShape(region(outline for outline, _ in found), motion[blank.body])
        for blank, found in outlines.items()
        if found
    }
    levels = _levels(design)
    overlaps, spans = _conflicts(design, levels, sweeps, motion)
    frame = design.main[GROUND]
    stack = stack_levels(overlaps, spans, split=not frame.drawn)
    layers = {blank: stack.layers[level] for blank, level in levels.items()}
    warnings = _warnings(design, stack, spans, levels)
    if stack.from_front:
        front = _add_front_plate(design, stack, sweeps)
        layers[front] = max(stack.layers) + 1
        outlines |= {blank: blank.outlines() for blank in (frame, front)}
    heights = _heights(layers, design.sizing.bar)
    plates = [
        (
            blank,
            Plate(
                name, blank.body, outline, blank.thickness, layers[blank], generated, blank.symbolic
            ),
        )
        for blank, found in outlines.items()
        for name, (outline, generated) in zip(_numbered(blank.name, len(found)), found, strict=True)
    ]
    moving = {name: layers[blank] for name, blank in design.main.items() if name != GROUND}
    return Solids(
        pieces=tuple(_pieces(design, plates, heights)),
        plates=tuple(plate for _, plate in plates),
        plane=design.plane,
        stacking=Stacking(moving, stack.clear),
        lifts={name: design.plane[:3, 2] * heights[b][1] for name, b in design.main.items()},
        warnings=warnings,
    )


def _levels(design: FlatDesign) -> dict[Blank, int]:
    """The frame's is 0."""
    labels = {blank: index for index, blank in enumerate(design.blanks)}
    for blanks in design.meshing:
        merged = {labels[blank] for blank in blanks}
        labels = {b: min(merged) if label in merged else label for b, label in labels.items()}
    numbers = {label: number for number, label in enumerate(sorted(set(labels.values())))}
    return {blank: numbers[label] for blank, label in labels.items()}


def _conflicts(
    design: FlatDesign,
    levels: Mapping[Blank, int],
    sweeps: Mapping[Blank, SweptShape],
    motion: Mapping[str, np.ndarray],
) -> tuple[list[set[int]], list[TieLevels]]:
    blanks, bar = list(sweeps), design.sizing.bar
    tree = shapely.STRtree([shapely.box(*sweep.extent) for sweep in sweeps.values()])

    def nearby(sweep: SweptShape) -> list[Blank]:
        return [blanks[i] for i in tree.query(shapely.box(*sweep.extent), "dwithin", bar)]

    overlaps: list[set[int]] = [set() for _ in set(levels.values())]
    for blank, sweep in sweeps.items():
        for other in nearby(sweep):
            if levels[other] > levels[blank] and sweep.meets(sweeps[other], PLATE_GAP * bar):
                overlaps[levels[blank]].add(levels[other])
                overlaps[levels[other]].add(levels[blank])
    spans = []
    for tie in design.ties:
        sweep = SweptShape(region([tie.outline]), motion[tie.body])
        members = frozenset(levels[blank] for blank in tie.seats)
        others = (blank for blank in nearby(sweep) if levels[blank] not in members)
        struck = (blank for blank in others if sweeps[blank].meets(sweep, PIN_GAP * bar))
        spans.append(TieLevels(members, frozenset(levels[blank] for blank in struck)))
    return overlaps, spans


def _add_front_plate(
    design: FlatDesign, stack: LayerOrder, sweeps: Mapping[Blank, SweptShape]
) -> Blank:
    """Move some of the frame's seats to a second plate, on a pillar outside all the motion."""
    back = design.main[GROUND]
    front = replace(back, name=f"{GROUND} front", features=[], bars=[])
    for tie in (design.ties[index] for index in sorted(stack.from_front)):
        tie.seats[front] = feature = tie.seats.pop(back)
        if feature:
            back.features.remove(feature)
            front.features.append(feature)
    extents = np.array([sweep.extent for sweep in sweeps.values()])
    beyond = shapely.box(*extents[:, :2].min(0) - back.width, *extents[:, 2:].max(0) + back.width)
    at = complex(*shapely.shortest_line(beyond.exterior, front.features[0].core).coords[0])
    foot = Feature(spot(at), Outline(circle(back.width / 2, at)))
    design.ties.append(Tie("pillar", GROUND, foot.pad, {back: foot, front: foot}))
    back.features.append(foot)
    front.features.append(foot)
    return front


def _heights(layers: Mapping[Blank, int], bar: float) -> dict[Blank, tuple[float, float]]:
    """Each blank's back and front face, with the moving layers centred on the model's plane."""
    depths = np.zeros(max(layers.values()) + 1)
    np.maximum.at(depths, list(layers.values()), [blank.thickness for blank in layers])
    middles = np.cumsum(depths + LAYER_GAP * bar) - depths / 2
    moving = [middles[layer] for blank, layer in layers.items() if blank.body != GROUND]
    middles -= (min(moving) + max(moving)) / 2
    return {
        blank: (float(middles[n] - blank.thickness / 2), float(middles[n] + blank.thickness / 2))
        for blank, n in layers.items()
    }


def _pieces(
    design: FlatDesign,
    plates: list[tuple[Blank, Plate]],
    heights: Mapping[Blank, tuple[float, float]],
) -> Iterator[Piece]:
    colours = link_colours(design.mechanism)
    for blank, plate in plates:
        prism = Prism(plate.outline, *heights[blank], design.plane)
        yield Piece(plate.name, plate.body, Product(plate.name, prism), colours[plate.body])
    for tie in design.ties:
        stretches = _stretches(tie, heights)
        colour = PIN_COLOUR if tie.pin else colours[tie.body]
        for name, stretch in zip(_numbered(tie.name, len(stretches)), stretches, strict=True):
            product = Product(name, Prism(tie.outline, *stretch, design.plane))
            yield Piece(name, tie.body, product, colour, hardware=True)


def _stretches(tie: Tie, heights: Mapping[Blank, tuple[float, float]]) -> list[tuple[float, float]]:
    faces = [face for blank in tie.seats for face in heights[blank]]
    own = [] if tie.pin else [heights[blank] for blank in tie.seats if blank.body == tie.body]
    stops = [(min(faces), min(faces)), *sorted(own), (max(faces), max(faces))]
    return [(low, high) for (_, low), (high, _) in pairwise(stops) if high > low]


def _numbered(name: str, count: int) -> list[str]:
    return [name] if count == 1 else [f"{name} {number + 1}" for number in range(count)]


def _warnings(
    design: FlatDesign, stack: LayerOrder, spans: list[TieLevels], levels: Mapping[Blank, int]
) -> tuple[str, ...]:
    if stack.clear:
        return ()
    names = {level: blank.name for blank, level in reversed(list(levels.items()))}
    clashes = [f"{names[level]} hits {design.ties[i].name}" for i, level in stack.struck(spans)]
    verdict = "These flat links collide in every stacking order"
    if stack.clear is None:
        verdict = (
            "No stacking order without collisions was found for these flat links, though one may "
            "exist"
        )
    return (
        f"{verdict}: in the order shown, {listing(clashes)}. Use a bent link, an overhung or "
        "two-part crank, or a shorter travel.",
    )
