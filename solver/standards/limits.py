"""The tolerances and clearances of a mechanism as numbers, with defaults."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from cadlink.solver.links import Link, default_bar, describe_links
from cadlink.solver.links.bearings import sized_bearings
from cadlink.solver.model import Deviation, Mechanism, SeatTolerance
from cadlink.solver.model.seats import set_with_rails
from cadlink.solver.standards.alignment import bearing_limits
from cadlink.solver.standards.plays import Play, resolve_plays
from cadlink.solver.standards.processes import Process, process_of
from cadlink.solver.standards.thermal import thermal_deviations, thermal_notes, thermal_warnings
from cadlink.solver.standards.tolerances import (
    LengthLimit,
    SeatLimit,
    general_limits,
    seated,
    stated_limits,
)
from cadlink.solver.wording import listing

__all__ = ["ErrorLimits", "resolve_limits"]


@dataclass(frozen=True, eq=False)
class ErrorLimits:
    """All the ways in which a build may differ from the drawing, with defaults filled in."""

    lengths: tuple[LengthLimit, ...]
    #: A seat may have two: one for its position and one for its tilt.
    seats: tuple[SeatLimit, ...]
    #: What the temperature change adds to the model's own deviations.
    thermal: tuple[Deviation, ...]
    #: For every joint.
    plays: Mapping[str, Play]
    #: Some or all of the tolerances are defaults, from `process`.
    general: bool
    process: Process
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]


def resolve_limits(mechanism: Mechanism, links: Mapping[str, Link] | None = None) -> ErrorLimits:
    """Convert the given tolerances and clearances to numbers, and add defaults for the rest.

    A model that gives a tolerance or a deviation gets no general tolerances, unless it names a
    class or a process. Those then apply to the seats that have no tolerance of their own.
    """
    links = links or describe_links(mechanism)
    build = mechanism.manufacture
    process = process_of(build)
    silent = not (mechanism.tolerances or mechanism.deviations)
    stated = list(stated_limits(mechanism))
    wanted = silent or build.process or build.tolerance_class
    general = _general(links, process, stated) if wanted else []
    aligned = _set_by_hand(mechanism)
    general = [item for item in general if _moved_joint(item) not in aligned]
    lined = _between_bearings(mechanism, process) if wanted else []
    plays, notes, warnings = resolve_plays(
        mechanism, process, everywhere=silent or build.process is not None
    )
    if lined:
        notes.insert(0, _bearing_note(lined))
    if general:
        notes.insert(0, _general_note(process, partly=bool(stated)))
    general += lined
    return ErrorLimits(
        lengths=tuple(item for item in stated + general if isinstance(item, LengthLimit)),
        seats=tuple(item for item in stated + general if isinstance(item, SeatLimit)),
        thermal=thermal_deviations(links, build.temperature_change),
        plays=plays,
        general=bool(general),
        process=process,
        assumptions=(*notes, *thermal_notes(mechanism)),
        warnings=(*warnings, *thermal_warnings(mechanism, links, plays)),
    )


def _general(
    links: Mapping[str, Link], process: Process, stated: Sequence[LengthLimit | SeatLimit]
) -> list[LengthLimit | SeatLimit]:
    covered = {subject for item in stated for subject in _subjects(item)}
    for item in stated:
        # Where a stated length places the usual datum, the seat that it starts from is the datum.
        seats = seated(links[item.body])
        if isinstance(item, LengthLimit) and seats and item.between[1] == seats[0].name:
            covered.add((item.body, "place", item.between[0]))
    return [
        item
        for link in links.values()
        for item in general_limits(link, process)
        if covered.isdisjoint(_subjects(item))
    ]


def _moved_joint(item: LengthLimit | SeatLimit) -> str:
    return item.between[1] if isinstance(item, LengthLimit) else item.joint


def _set_by_hand(mechanism: Mechanism) -> set[str]:
    """The rails and screws that are aligned at assembly, so that no drawing places them."""
    guides = [joint for joint in mechanism.joints.values() if joint.rail]
    return {item.name for item in set_with_rails(mechanism, guides) if item.alignment == "aligned"}


def _between_bearings(mechanism: Mechanism, process: Process) -> list[SeatLimit]:
    """For the seats of which the model does not speak one by one."""
    bar = default_bar(mechanism)
    seats = (item for item in mechanism.tolerances if isinstance(item, SeatTolerance))
    covered = {(item.body, item.joint) for item in seats if item.bearing}
    return [
        limit
        for joint in mechanism.joints.values()
        if len(joint.bearings) > 1
        for limit in bearing_limits(sized_bearings(mechanism, joint, bar), process)
        if (limit.body, limit.joint) not in covered
    ]


def _bearing_note(limits: Sequence[SeatLimit]) -> str:
    apart = dict.fromkeys(item.joint for item in limits if not item.axial)
    twice = dict.fromkeys(item.joint for item in limits if item.axial)
    said = [
        f"The bearings of {listing(apart)} are in separate parts, so each is assumed to be up to "
        f"{max(item.position for item in limits) / 2:.2g} mm off the axis, and tilted; if they "
        'are aligned, set `alignment = "line-bored"` or `"aligned"` under [joints.NAME].'
    ] * bool(apart)
    said += [
        f"Two bearings locate the shaft at {listing(twice)}, so their spacing has a general "
        "tolerance on both links; if only one locates it, list the joint's `bearings` and give "
        "that one `locates`."
    ] * bool(twice)
    return " ".join(said)


def _subjects(item: LengthLimit | SeatLimit) -> list[tuple[str, ...]]:
    """What a limit speaks of; a length is the same one whichever end it is measured from."""
    if isinstance(item, LengthLimit):
        return [(item.body, "place", item.between[1]), (item.body, "length", *sorted(item.between))]
    if item.bearings:
        return []
    sizes = {"place": item.position, "tilt": item.tilt}
    given = [kind for kind, size in sizes.items() if size] or [*sizes]
    return [(item.body, kind, item.joint) for kind in given]


def _general_note(process: Process, *, partly: bool) -> str:
    return (
        f"General tolerances are assumed{' where none is given' if partly else ''}: ISO "
        f"2768-{process.tolerance_class} on the distances between joints, and axes tilted by up "
        f"to {process.tilt:g}° ({process.name}); add [[tolerances]], or set `process` or "
        "`tolerance_class` under [manufacture]."
    )
