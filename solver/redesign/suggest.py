"""Searches each style of redesign, verifies what it finds, and words it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import islice

from cadlink.solver.errors import AnalysisError
from cadlink.solver.model import JointType, Mechanism
from cadlink.solver.model.joint_rules import turns
from cadlink.solver.motion import Course, course_of
from cadlink.solver.redesign.moves import STYLES, Style, moves_of
from cadlink.solver.redesign.rebuild import rebuilt
from cadlink.solver.redesign.reliefs import Relief, reliefs_of
from cadlink.solver.redesign.search import ReliefSearch
from cadlink.solver.redesign.verify import VerifiedRedesign, verified
from cadlink.solver.results import INTERNAL
from cadlink.solver.structure import Structure, analyse_structure, joint_wrenches, self_stresses
from cadlink.solver.wording import counted, listing

__all__ = ["JointChange", "Redesign", "Redesigns", "suggest_redesigns"]

#: With more redundant constraints than this, no search is made.
MAX_REDUNDANT = 400
#: Candidates of each style that are analysed again: this many over the number of loops, within
#: the bounds.
TRIES, MIN_TRIES, MAX_TRIES = 12, 2, 6
#: Each further design costs another analysis of the motion, so a larger mechanism gets one.
MAX_LOOPS_FOR_A_CHOICE = 12
#: A summary names this many joints for each kind of hardware; `changes` has them all.
MAX_NAMED = 12


@dataclass(frozen=True)
class JointChange:
    """The change of one joint in a redesign.

    Attributes:
        joint: The joint.
        before, after: Its old and its new type. `after` is None if the joint is removed.
        hardware: The part to use there, in words.
    """

    joint: str
    before: JointType
    after: JointType | None
    hardware: str


@dataclass(frozen=True, eq=False)
class Redesign:
    """A changed design that does not bind, or that has no redundant constraints.

    Attributes:
        summary: The changes in words, with any cautions.
        changes: The change of each joint.
        cautions: Its disadvantages, if there are any.
        fewest: Whether it is proved that no smaller number of the known changes works with every
            joint kept.
        mobility, local_mobility, redundant_constraints: The values of `Structure` for the changed
            design.
        mechanism: The changed design, to analyse or to save.
    """

    summary: str
    changes: tuple[JointChange, ...]
    cautions: tuple[str, ...]
    fewest: bool
    mobility: int
    local_mobility: int
    redundant_constraints: int
    mechanism: Mechanism = field(repr=False, metadata=INTERNAL)

    @property
    def keeps_joints(self) -> bool:
        """Whether it changes only bearings or their alignment, and no joint type."""
        return all(item.before == item.after for item in self.changes)


@dataclass(frozen=True, eq=False)
class Redesigns:
    """The redesigns that were found, and why there are none if the search failed."""

    #: Best first; empty if nothing is redundant or nothing was found.
    designs: tuple[Redesign, ...] = ()
    warnings: tuple[str, ...] = ()


def suggest_redesigns(
    mechanism: Mechanism, most: int = 3, course: Course | None = None
) -> Redesigns:
    """Find up to `most` ways to remove every redundant constraint and keep the motion.

    `course` is the mechanism's motion over its whole range, if that is already solved.
    """
    before = analyse_structure(mechanism)
    redundant = before.freedoms.as_moved + before.local_mobility - before.formula_mobility
    if redundant <= 0 or most < 1:
        return Redesigns()
    if redundant > MAX_REDUNDANT:
        return _nothing(f"the search handles at most {MAX_REDUNDANT}; check one sub-assembly")
    try:
        course = (course or course_of(mechanism)) if before.mobility else None
    except AnalysisError:
        return _nothing("a redesign must keep the motion, and the motion cannot be calculated")
    workshop = _RedesignFinder(
        mechanism, analyse_structure(course.mechanism) if course else before, course
    )
    designs: list[Redesign] = []
    most = most if before.loops <= MAX_LOOPS_FOR_A_CHOICE else 1
    for style in STYLES:
        design = workshop.best(style, quickly=bool(designs)) if len(designs) < most else None
        if design and (not designs or _worth_adding(design, designs)):
            designs.append(design)
    if not designs:
        geared = any(mechanism.joints[name].type == "gear" for name in before.redundant_joints)
        remedy = "let one wheel float between its meshes" if geared else "make one part adjustable"
        return _nothing(
            "no change of joint types was found that keeps the motion. Keep tight tolerances, "
            f"add clearance, or {remedy}"
        )
    return Redesigns(tuple(sorted(designs, key=lambda d: (bool(d.cautions), len(d.changes)))))


def _nothing(why: str) -> Redesigns:
    return Redesigns(warnings=(f"No redesign removes every redundant constraint: {why}.",))


def _worth_adding(design: Redesign, earlier: Sequence[Redesign]) -> bool:
    """Leaving a joint out is a last resort, unless it swivels already, as a third bearing does."""
    drastic = any(item.after is None and item.before != "ball_in_tube" for item in design.changes)
    repeated = any(design.changes == other.changes for other in earlier)
    return not (drastic or repeated or design.cautions)


class _RedesignFinder:
    """The search runs on the mechanism with its chosen drivers, so that it leaves them be."""

    def __init__(self, original: Mechanism, before: Structure, course: Course | None) -> None:
        self.original, self.before, self.course = original, before, course
        chain = before.freedoms.chain
        self.driven = chain.mechanism
        self.pose = chain.pose(before.freedoms.moved)
        couplings = before.freedoms.couplings
        states = self_stresses(chain, couplings, self.pose)
        self.states = joint_wrenches(chain, couplings, self.pose, states)
        self.reliefs = [item for joint in chain.joints for item in reliefs_of(self.driven, joint)]
        self.tries = min(max(TRIES // before.loops, MIN_TRIES), MAX_TRIES)
        #: No redesign that keeps every joint has fewer changes.
        self.bound = 0.0

    def best(self, style: Style, *, quickly: bool) -> Redesign | None:
        """The first that holds up; failing that, the first that does but for a change point."""
        search = ReliefSearch(moves_of(self.driven, self.reliefs, style), self.states, self.pose)
        fallback = None
        for reliefs in islice(search.solutions(), MIN_TRIES if quickly else self.tries):
            if style == "fewest":
                self.bound = self.bound or search.complete_below
            if not _in_style(reliefs, style):
                break
            findings = verified(rebuilt(self.driven, reliefs), self.before, self.course)
            if findings and not findings.change_points:
                return self._design(reliefs, findings)
            fallback = fallback or (findings and self._design(reliefs, findings))
        return fallback

    def _design(self, reliefs: Sequence[Relief], findings: VerifiedRedesign) -> Redesign:
        order = list(self.driven.joints)
        changes = tuple(
            JointChange(
                item.old.name, item.old.type, item.new.type if item.new else None, item.hardware
            )
            for item in sorted(reliefs, key=lambda item: order.index(item.old.name))
        )
        after, cautions = findings.structure, self._cautions(findings)
        return Redesign(
            summary=" ".join((_wording(changes), *self._remarks(after), *cautions)),
            changes=changes,
            cautions=cautions,
            fewest=len(changes) <= self.bound,
            mobility=after.mobility,
            local_mobility=after.local_mobility,
            redundant_constraints=after.redundant_constraints,
            mechanism=rebuilt(self.original, reliefs),
        )

    def _remarks(self, after: Structure) -> list[str]:
        groups = [
            group for group in after.local_freedoms if group not in self.before.local_freedoms
        ]
        names = listing([group[0] for group in groups])
        spins = f"{names} can then spin between the ball joints, which does no harm."
        singular = (
            "One constraint is still redundant, but only in the drawn pose, which is singular."
        )
        return [spins] * bool(groups) + [singular] * bool(after.redundant_constraints)

    def _cautions(self, findings: VerifiedRedesign) -> tuple[str, ...]:
        if not findings.change_points:
            return ()
        name = next(iter(findings.change_points[0].drivers))
        driver = self.driven.drivers[name]
        turning = driver.joint and turns(self.driven.joints[driver.joint], driver.freedom)
        places = [
            f"{round(pose.drivers[name], 1) + 0.0:g}{'°' if turning else ' mm'}"
            for pose in findings.change_points
        ]
        return (
            f"Caution: with {name} at {listing(places)}, only the redundant constraint guides the "
            "mechanism. Without it, the mechanism can jam or reverse there. Avoid those poses, "
            "or keep the constraint and use tight tolerances.",
        )


def _in_style(reliefs: Sequence[Relief], style: Style) -> bool:
    """Whether it is what the style is for, and not a variation on an earlier one."""
    kinds = [item.kind for item in reliefs]
    return {"rod ends": kinds.count("ball") > 1, "fewer joints": "left out" in kinds}.get(
        style, True
    )


def _wording(changes: Sequence[JointChange]) -> str:
    places: dict[str, list[str]] = {}
    for change in changes:
        places.setdefault(change.hardware if change.after else "", []).append(change.joint)
    steps = [
        f"at {listing(names, MAX_NAMED)} use {hardware}" if hardware else f"remove {listing(names)}"
        for hardware, names in places.items()
    ]
    return f"Change {counted(len(changes), 'joint')}: {'; '.join(steps)}."
