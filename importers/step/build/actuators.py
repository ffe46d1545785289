"""The joints that a motor, a servo, a ram or a handwheel works."""

import re

import numpy as np

from cadlink.importers.step.features.pivots import Pivot, axial_gap, parallel
from cadlink.importers.step.infer.candidates import JointCandidate
from cadlink.importers.step.infer.linkage import WORLD, Linkage
from cadlink.importers.step.infer.motors import HORN_EVIDENCE, NAMES, has_output
from cadlink.solver.arrays import cross

__all__ = ["actuator_of"]

_NAMES = NAMES | {
    "handwheel": r"hand[\W_]*(wheel|crank)|handle|knob|handrad|kurbelgriff|manivel|volante?\b",
}


def actuator_of(linkage: Linkage, pair: JointCandidate) -> str:
    """Return what drives this joint, such as "motor" or "ram"; empty if nothing shows it."""
    if pair.type in ("cylindrical", "prismatic"):
        return "ram" if _is_ram(linkage, pair) else ""
    if pair.type != "revolute":
        return ""
    links = linkage.graph()[pair]
    if pair.pivot and (found := _on_the_axis(linkage, pair.pivot, links)):
        return found
    screws = [other for other in linkage.graph() if other.type == "screw"]
    return "lead screw" if any(linkage.link(s.parts[0]) in links for s in screws) else ""


def _on_the_axis(linkage: Linkage, pivot: Pivot, links: tuple[int, int]) -> str:
    if HORN_EVIDENCE in pivot.evidence:
        return "servo"
    stack = linkage.stack(pivot)
    for part in pivot.parts:
        owner, own = linkage.owner(part), linkage.link(part)
        kind = _kind(linkage, pivot, part) if owner in links else ""
        if kind == "handwheel":
            return kind
        # Of several links on its axis, a motor turns the nearest.
        seats = [seat.cylinder for seat in stack.seats[own] if seat.part == part]
        gaps = {
            link: min(axial_gap(c, seat.cylinder) for c in seats for seat in stack.carried(link))
            for link in stack.links
            if kind and link != owner
        }
        if gaps and min(gaps, key=gaps.__getitem__) in links:
            return kind
    return ""


def _kind(linkage: Linkage, pivot: Pivot, part: int) -> str:
    texts = linkage.pieces[part].texts
    for kind, words in _NAMES.items():
        # The outermost name is the whole assembly's, such as "servo arm".
        named = any(re.search(words, text, re.IGNORECASE) for text in (*texts[:3], *texts[4:]))
        if named and (kind != "handwheel" or linkage.owner(part) != linkage.ground):
            return kind
    return "motor" if has_output(linkage.solids[part], pivot) else ""


def _is_ram(linkage: Linkage, pair: JointCandidate) -> bool:
    """Two links that slide in line between their only other joints, with no spring round them."""
    joints, at, axis = linkage.joints(), pair.points[0], pair.axes[0]
    ends = [
        [other for other in joints[link] if other is not pair] for link in linkage.graph()[pair]
    ]
    if any(len(own) != 1 for own in ends) or {WORLD, linkage.ground} & set(linkage.graph()[pair]):
        return False
    first, second = (own[0].points[0] for own in ends)
    slack = 0.1 * np.linalg.norm(second - first)
    sprung = any(
        found.kind == "spring"
        and parallel(found.axis, axis)
        and np.linalg.norm(cross(piece.solid.centroid - at, axis)) < slack
        for piece, found in linkage.evidence.flexible
    )
    hinged = all(own[0].type in ("revolute", "spherical") for own in ends)
    in_line = all(np.linalg.norm(cross(end - at, axis)) < slack for end in (first, second))
    return hinged and in_line and not sprung
