"""What the import guessed and what it missed, each with the line that puts it right."""

import json
import math
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from cadlink.importers.step.features.pivots import parallel
from cadlink.importers.step.infer.align import mate_error
from cadlink.importers.step.infer.candidates import JointCandidate
from cadlink.importers.step.infer.frame import free_bores, skirt
from cadlink.importers.step.infer.hinges import BARE, millimetres
from cadlink.importers.step.infer.linkage import Linkage
from cadlink.importers.step.infer.mobility import in_loops
from cadlink.solver.arrays import Array, unit
from cadlink.solver.model import GROUND, Joint
from cadlink.solver.wording import listing

__all__ = [
    "MissingJoint",
    "alignment_notes",
    "flexible_parts",
    "guesses",
    "joint_line",
    "missing_joints",
]

#: Mates that miss by less, in mm and degrees, are not worth a word; by more than the second
#: pair, they are worth a warning.
NOTED, WARNED = (1e-5, 1e-5), (0.02, 0.05)
#: A link is a block, and not a bar, if its size is under this share of the bar that it hangs on.
BLOCK = 0.5


class MissingJoint(NamedTuple):
    """A warning that a link seems to lack a joint."""

    warning: str
    body: str
    #: The joint that would guide it, if it looks like a slider.
    guide: str = ""


def _numbers(values: Array, decimals: int) -> str:
    return json.dumps([round(value, decimals) + 0.0 for value in values.tolist()])


def joint_line(
    name: str, kind: str, bodies: tuple[str, str], at: Array, axis: Array, *more: str
) -> str:
    """A joint as it is written under [joints]."""
    keys = f'type = "{kind}"', f"bodies = {json.dumps(bodies, ensure_ascii=False)}"
    place = f"at = {_numbers(at, 6)}", f"axis = {_numbers(axis, 9)}"
    return f"{name} = {{ {', '.join((*keys, *place, *more))} }}"


def _line(name: str, kind: str, body: str, at: Array, axis: Array) -> str:
    return joint_line(name, kind, (GROUND, body), at, axis)


def flexible_parts(linkage: Linkage) -> Iterator[str]:
    """Yield the notes about the belts and springs that were left out."""
    missing = {
        "belt": "a belt or chain, and left out, so its load on the bearings is missing",
        "spring": "a spring, and left out, so its force is missing unless [loads] gives it",
    }
    for kind, what in missing.items():
        names = [piece.name for piece, found in linkage.evidence.flexible if found.kind == kind]
        if names:
            yield (
                f'Assumed to be {what}: {listing(names)}. If one is rigid, put merge = [["NAME", '
                '"LINK"]] under [import].'
            )


def guesses(linkage: Linkage, joints: Mapping[JointCandidate, Joint]) -> Iterator[str]:
    """Yield the assumptions about fixed parts and uncertain joints."""
    for reason, parts in linkage.fixings.items():
        names = sorted({linkage.pieces[p].name for p in parts if p not in linkage.hardware})
        if names:
            yield (
                f"Each of these parts is assumed to be fixed to another part of its link: "
                f"{listing(names)}. Reason: {reason}. "
                'To make one a separate link, put separate = ["NAME"] under [import].'
            )
    weak = [joint.name for pair, joint in joints.items() if pair.confidence <= BARE]
    if weak:
        yield (
            "These joints are uncertain, because no pin, teeth or closed guide confirms them: "
            f"{listing(weak)}. The model file gives the evidence for each; to remove one, put "
            "NAME.remove = true under [joints]."
        )
    yield from _clearances(joints.values())


def _clearances(joints: Iterable[Joint]) -> Iterator[str]:
    gapped = [joint for joint in joints if joint.modelled_gap is not None]
    used = [joint for joint in gapped if joint.clearance is not None]
    unused = [joint for joint in gapped if joint.clearance is None]

    def extent(group: list[Joint]) -> str:
        gaps = [joint.modelled_gap or 0.0 for joint in group]
        return " to ".join(dict.fromkeys(map(millimetres, (min(gaps), max(gaps)))))

    if used:
        yield (
            f"The gap in the CAD model ({extent(used)}) matches a running fit, so it is used as "
            f"the clearance at {listing([j.name for j in used])}; set `clearance` or `fit` to "
            "change it."
        )
    if unused:
        yield (
            f"The gap in the CAD model ({extent(unused)}) does not match a running fit, so it is "
            f"not used as the clearance at {listing([j.name for j in unused])}; set `clearance` "
            "or `fit` to give one."
        )


def alignment_notes(
    joints: Mapping[JointCandidate, Joint], moved: bool
) -> tuple[list[str], list[str]]:
    """Assumptions and warnings."""
    errors = {joint.name: mate_error(pair) for pair, joint in joints.items()}
    worst = []
    for k, symbol in enumerate(("mm", "degrees")):
        name = max(errors, key=lambda name: errors[name][k], default="")
        value = (math.degrees if k else float)(errors[name][k]) if name else 0.0
        if value > NOTED[k]:
            worst.append((f"{value:.2g} {symbol} at {name}", value > WARNED[k]))
    if not worst:
        return [], []
    how = "the links were moved to close them" if moved else "each was aligned to one axis"
    sentence = (
        f"The mates are misaligned by up to {' and '.join((text for text, _ in worst))}, and "
        f"{how}; if the real parts have these errors, enter them under [[deviations]]."
    )
    return ([], [sentence]) if any(large for _, large in worst) else ([sentence], [])


def missing_joints(
    linkage: Linkage, joints: Mapping[JointCandidate, Joint], names: Mapping[int, str]
) -> Iterator[MissingJoint]:
    """Links that hang on one hinge and look as though they should not."""
    graph, own, bores = linkage.graph(), linkage.joints(), free_bores(linkage)
    looped, guides = in_loops(graph), 0
    for link, name in names.items():
        if name == GROUND or len(own[link]) > 1:
            continue
        if not own[link]:
            line = _line("pivot", "revolute", name, linkage.solids[link].centroid, np.eye(3)[2])
            yield MissingJoint(
                f"{name} has no joint; add one under [joints], such as: {line}", name
            )
            continue
        pair = own[link][0]
        if pair.type != "revolute":
            continue
        at, axis = np.array(joints[pair].at), np.array(joints[pair].axis)
        (rod,) = set(graph[pair]) - {link}
        along = _stroke_direction(linkage, link, rod, own, joints)
        # A short crank whose servo is missing is as small as a block, but has a bore to spare.
        if along is not None and (link not in bores or skirt(linkage, link, own[link])):
            guides += 1
            line = _line(
                "guide" + f"_{guides}" * (guides > 1),
                "prismatic",
                name,
                at,
                unit(along - axis * (along @ axis)),
            )
            yield MissingJoint(
                f"{name} looks like a slider, but the CAD model has no guide for it, so it swings "
                f"freely. If it slides, add this under [joints]: {line}",
                name,
                line,
            )
        elif link in bores and (looped or len(graph) > 2):
            line = _line("pivot", "revolute", name, bores[link].cylinder.centre, axis)
            yield MissingJoint(
                f"{name} has only one hinge and an empty hole, so a part may be missing. If that "
                f"hole is a fixed pivot, add this under [joints]: {line}",
                name,
            )


def _stroke_direction(
    linkage: Linkage,
    link: int,
    rod: int,
    own: Mapping[int, list[JointCandidate]],
    joints: Mapping[JointCandidate, Joint],
) -> Array | None:
    """Where a piston or a block at the end of a crank and a rod would slide."""
    graph, pin = linkage.graph(), own[link][0]
    others = [pair for pair in own[rod] if pair is not pin]
    if rod == linkage.ground or len(others) != 1 or not parallel(others[0].axes[0], pin.axes[0]):
        return None
    if piston := skirt(linkage, link, own[link]):
        return piston.axis
    (crank,) = set(graph[others[0]]) - {rod}
    main = [pair for pair in own[crank] if linkage.ground in graph[pair]]
    sizes = [linkage.size_of(linkage.parts(each)) for each in (link, rod)]
    if crank == linkage.ground or not main or sizes[0] > BLOCK * sizes[1]:
        return None
    towards: Array = np.subtract(joints[pin].at, joints[main[0]].at)
    flats = linkage.solids[linkage.main_part(link)].flats
    return max((flat.normal for flat in flats), key=lambda n: float(n @ towards), default=towards)
