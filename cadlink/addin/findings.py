"""A check as sentences, each with the links that a click on it selects."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Literal

from cadlink.solver.check import Check
from cadlink.solver.model import GROUND, Mechanism
from cadlink.solver.stress.records import BearingPeak, Peaks
from cadlink.solver.wording import figure, listing

__all__ = ["PanelFinding", "findings_of", "is_crushed"]

Kind = Literal["fault", "warning", "advice", "fact"]

#: Of links by stress, and of groups of joints by what they carry. The report has them all.
MAX_LISTED = 4
#: N: less than this is rounding.
NO_FORCE = 1e-3


@dataclass(frozen=True)
class PanelFinding:
    kind: Kind
    text: str
    links: tuple[str, ...]

    @classmethod
    def about(cls, mechanism: Mechanism, kind: Kind, text: str) -> "PanelFinding":
        """For a sentence from elsewhere: the links that it names, or else those of its joints."""
        links = [name for name in mechanism.bodies if _is_named(name, text)]
        joints = [name for name in mechanism.joints if _is_named(name, text)]
        return cls(kind, text, tuple(links) or _links_of(mechanism, joints))


def findings_of(mechanism: Mechanism, check: Check) -> Iterator[PanelFinding]:
    structure = check.structure
    moving = tuple(body.name for body in mechanism.moving_bodies)
    count = structure.redundant_constraints + structure.redundant_within_joints
    redundant = f"{count or 'no'} redundant constraint{'s' * (count != 1)}"
    yield PanelFinding("fact", f"Mobility {structure.mobility}, with {redundant}.", moving)
    groups: dict[tuple[str, ...], list[str]] = {}
    for name, joint in structure.redundant_joints.items():
        groups.setdefault(joint.directions, []).append(name)
    for name, shared in structure.redundant_bearings.items():
        groups.setdefault(
            tuple(f"{word} between bearings" for word in shared.directions[:1]), []
        ).append(name)
    for directions, names in list(groups.items())[:MAX_LISTED]:
        text = f"Over-constrained at {listing(names)}: {', '.join(directions)}."
        yield PanelFinding("warning", text, _links_of(mechanism, names))
    for group in structure.rigid_groups:
        yield PanelFinding("warning", f"{listing(group)} are locked together.", group)
    if check.peaks:
        yield from _stresses(check.peaks)
    yield from _bearings(mechanism, check)
    for sentence in check.advice.sentences if check.advice else ():
        yield PanelFinding.about(mechanism, "advice", sentence)
    for design in check.redesigns:
        changed = [change.joint for change in design.changes]
        yield PanelFinding("advice", design.summary, _links_of(mechanism, changed))


def is_crushed(bearing: BearingPeak) -> bool:
    """Whether its pressure is above what it can carry."""
    return bool(bearing.allowed_pressure and (bearing.pressure or 0) > bearing.allowed_pressure)


def _bearings(mechanism: Mechanism, check: Check) -> Iterator[PanelFinding]:
    """The most loaded of those that are crushed, or share a joint with another."""
    told = [item for item in check.bearings if item.name != item.joint or is_crushed(item)]
    for item in sorted(told, key=lambda item: (not is_crushed(item), -item.force))[:MAX_LISTED]:
        text = f"{item.name} {'is crushed by' if is_crushed(item) else 'carries'} "
        text += f"up to {figure(item.force)} N." if item.force >= NO_FORCE else "no force."
        if item.free_offset is not None:
            text += f" It can be {figure(item.free_offset, 2)} mm out of line with no force."
        kind: Kind = "fault" if is_crushed(item) else "fact"
        yield PanelFinding(kind, text, _links_of(mechanism, [item.joint]))


def _stresses(peaks: Peaks) -> Iterator[PanelFinding]:
    loaded = [
        (min(peak.yield_safety, peak.buckling_safety or peak.yield_safety), name, peak)
        for name, peak in peaks.bodies.items()
        if peak.yield_safety is not None
    ]
    for safety, name, peak in sorted(loaded, key=lambda item: item[0])[:MAX_LISTED]:
        mode = "yield" if safety == peak.yield_safety else "buckling"
        stress, place = max((peak.stress, peak.place), (peak.local_stress or 0.0, peak.local_place))
        if (cycle := peak.fatigue) and cycle.safety and cycle.safety < min(safety, 1):
            safety, mode, place = cycle.safety, "fatigue", cycle.place
        shown = "over 100" if safety > 100 else f"{safety:.3g}"
        text = f"{name}: {stress:.4g} MPa {place}; safety {shown} against {mode}."
        yield PanelFinding("fault" if safety < 1 else "fact", text, (name,))


def _is_named(name: str, text: str) -> bool:
    """A joint called A is not named by the article that begins a sentence."""
    start = r"(?<!^)(?<!\. )" if name == "A" else ""
    return bool(re.search(rf"{start}(?<!\w){re.escape(name)}(?!\w)", text))


def _links_of(mechanism: Mechanism, joints: Iterable[str]) -> tuple[str, ...]:
    names = (body for name in joints for body in mechanism.joints[name].bodies)
    return tuple(dict.fromkeys(name for name in names if name != GROUND))
