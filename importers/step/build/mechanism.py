"""From the inferred linkage to a Mechanism."""

from dataclasses import replace

import numpy as np

from cadlink.importers.step.build.actuators import actuator_of
from cadlink.importers.step.build.bearings import with_bearings
from cadlink.importers.step.build.questions import guide_question, lead_questions
from cadlink.importers.step.features.names import unique
from cadlink.importers.step.infer import notes
from cadlink.importers.step.infer.align import Alignment, align_mates
from cadlink.importers.step.infer.candidates import JointCandidate
from cadlink.importers.step.infer.hardware import mount_all
from cadlink.importers.step.infer.linkage import WORLD, Linkage
from cadlink.importers.step.infer.mobility import islands
from cadlink.importers.step.infer.rails import stroke
from cadlink.solver.arrays import Array, vector
from cadlink.solver.model import GROUND, Body, Joint, Mechanism, Part, Volume

__all__ = ["build"]

#: A gap is taken as a designed clearance up to this share of the diameter plus these mm, which
#: is about a loose running fit. Zero, an overlap or more than that is only how it was modelled.
RUNNING_SHARE, RUNNING_EXTRA = 0.005, 0.07
#: A gap below this, in mm, is rounding.
NO_GAP = 1e-3


def build(linkage: Linkage) -> Mechanism:
    """Convert a finished reading to a Mechanism, with its names and its notes."""
    graph, ground = linkage.graph(), linkage.owner(WORLD)
    depths = {link: d for island in islands(graph, ground) for link, d in island.items()}
    links = {ground, *(link for link in linkage.links() if not linkage.is_hardware(link))}
    names = {link: GROUND if link == ground else linkage.name(link) for link in links}
    names = dict(sorted(names.items(), key=lambda item: (depths.get(item[0], np.inf), item[1])))
    order = {link: k for k, link in enumerate(names)}
    snapped = align_mates(graph, [ground])

    def ends(pair: JointCandidate) -> tuple[int, int]:
        first, second = graph[pair]
        turned = pair.type not in ("slot", "cam") and order[first] > order[second]
        return (second, first) if turned else (first, second)

    pairs = sorted(
        graph,
        key=lambda p: (*sorted(map(order.__getitem__, graph[p])), p.type, *p.points[0].round(2)),
    )
    # Alphabetical, so that a joint keeps its name when the links' order changes.
    labels = unique(
        "-".join(sorted((names[link] for link in graph[p]), key=lambda n: (n != GROUND, n)))
        for p in pairs
    )
    joints = {
        pair: _joint(linkage, snapped, pair, label, ends(pair), names)
        for pair, label in zip(pairs, labels, strict=True)
    }
    missing = list(notes.missing_joints(linkage, joints, names))
    guides = [guide_question(item.body, item.guide) for item in missing if item.guide]
    warnings = [*linkage.warnings, *(item.warning for item in missing)]
    warnings += notes.flexible_parts(linkage)
    noted, warned = notes.alignment_notes(joints, bool(snapped.moves))
    mount_all(linkage)
    bodies = {
        name: _body(linkage, name, link, snapped.moves.get(link, np.eye(4)))
        for link, name in names.items()
    }
    mechanism = Mechanism({joint.name: joint for joint in joints.values()}, bodies)
    solids = {
        linkage.pieces[part].name: linkage.solids[part].moved(snapped.moves.get(link, np.eye(4)))
        for link in names
        if link != WORLD
        for part in linkage.parts(link)
    }
    mechanism = with_bearings(mechanism, solids).asking(*guides, *lead_questions(joints))
    assumptions = [*linkage.assumptions, *notes.guesses(linkage, joints), *noted]
    return mechanism.noting(assumptions, [*warnings, *warned])


def _joint(
    linkage: Linkage,
    snapped: Alignment,
    pair: JointCandidate,
    name: str,
    ends: tuple[int, int],
    names: dict[int, str],
) -> Joint:
    joint = snapped.joint(pair, name, (names[ends[0]], names[ends[1]]))
    axis = np.array(joint.axis)
    # Whichever way a face's own axis points, the joint's points along its main coordinate.
    axis = axis * np.sign(axis[np.abs(axis).round(6).argmax()]) + 0.0
    travel = _travel(linkage, pair, ends, axis)
    gap = None if pair.gap is None else round(pair.gap, 6) + 0.0
    running = (
        gap is not None and NO_GAP < gap <= RUNNING_SHARE * (pair.diameter or 0) + RUNNING_EXTRA
    )
    return replace(
        joint,
        axis=vector(axis),
        travel=travel if travel and travel[1] - travel[0] > NO_GAP else None,
        diameter=pair.diameter and round(pair.diameter, 6),
        length=pair.length and round(pair.length, 6),
        clearance=gap if running else None,
        modelled_gap=gap,
        evidence=pair.evidence,
        confidence=pair.confidence,
        actuator=actuator_of(linkage, pair),
    )


def _travel(
    linkage: Linkage, pair: JointCandidate, ends: tuple[int, int], axis: Array
) -> tuple[float, float] | None:
    """Of the second link along the joint's own axis."""
    travel, sense, mover = pair.travel, float(pair.axes[0] @ axis), linkage.graph()[pair][1]
    if pair.type == "slot":
        return travel
    if pair.type == "cylindrical" and pair.pivot:
        (mover,) = linkage.stack(pair.pivot).sliders & set(ends)
        found = stroke(linkage, pair.pivot, mover)
        travel, sense = found and found.limits, float(pair.pivot.axis @ axis)
    if travel is None:
        return None
    low, high = min(travel[0], 0.0), max(travel[1], 0.0)
    return (low, high) if (sense > 0) == (mover == ends[1]) else (-high + 0.0, -low + 0.0)


def _body(linkage: Linkage, name: str, link: int, move: Array) -> Body:
    if link == WORLD:
        return Body(name)
    members = linkage.parts(link)
    main = linkage.main_part(link)
    members = sorted(members, key=lambda part: (part != main, part in linkage.hardware, part))
    parts = tuple(
        Part(
            piece.name,
            piece.instance.solid,
            move @ piece.instance.placement,
            piece.instance.product,
            piece.instance.colour,
            part in linkage.hardware and part != main,
        )
        for part, piece in ((part, linkage.pieces[part]) for part in members)
    )
    return Body(name, parts=parts, volume=_volume(linkage, members, move))


def _volume(linkage: Linkage, parts: list[int], move: Array) -> Volume:
    solids = [linkage.solids[part] for part in parts]
    volumes = np.array([solid.volume for solid in solids])
    centres = np.array([solid.centroid for solid in solids])
    centroid = volumes @ centres / volumes.sum()
    spread = ((centres - centroid).T * volumes) @ (centres - centroid)
    inertia = sum(solid.inertia for solid in solids) + np.trace(spread) * np.eye(3) - spread
    turn = move[:3, :3]
    first, second, third = map(vector, turn @ inertia @ turn.T)
    return Volume(
        float(volumes.sum()), vector(turn @ centroid + move[:3, 3]), (first, second, third)
    )
