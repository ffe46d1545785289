"""Lead screws: a rod along a slide, which turns in one of its links and drives the other."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cadlink.importers.step.features.pivots import HALF, Pivot, parallel
from cadlink.importers.step.features.rods import Rod
from cadlink.importers.step.infer import weights
from cadlink.importers.step.infer.candidates import JointCandidate
from cadlink.importers.step.infer.hinges import GUESSED, LOOSE, SURE, millimetres
from cadlink.importers.step.infer.linkage import Linkage
from cadlink.importers.step.infer.motors import is_motor
from cadlink.importers.step.infer.rigid import tidy

__all__ = ["add_screws", "usual_leads"]

_SCREW_WORDS = re.compile(
    r"(lead|ball|power|acme)[\W_]*screw|spindle|spindel|threaded|gewinde|husillo|varilla.roscada"
    r"|vis.sans|tige.filet|(?<![a-z])(tr?8|sfu\d{4})",
    re.IGNORECASE,
)
#: A nut's bore is within these shares of the screw's radius.
NUT = (0.6, 1.35)
#: The nut has at least this many diameters of screw to run along.
RUN = 3.0
#: A lead screw is at least this share of the assembly's size long.
LONG = 0.2
#: The pitches of ISO 2904 trapezoidal threads, up to each diameter in mm.
PITCHES = ((6, 1.0), (8, 1.5), (10, 2.0), (14, 3.0), (20, 4.0), (28, 5.0), (36, 6.0), (44, 7.0))


class _ScrewDrive(NamedTuple):
    part: int
    rod: Rod
    nut: int
    #: The link that the screw turns in.
    holder: int
    slide: JointCandidate


def usual_leads(diameter: float) -> list[float]:
    """List the usual leads of a screw of this diameter in mm per turn, the likeliest first."""
    if abs(diameter - 8) < 0.3:
        return [8.0, 2.0, 1.25]
    pitch = next((pitch for most, pitch in PITCHES if diameter <= most + 0.3), 8.0)
    return [pitch, 2 * pitch, 4 * pitch]


def add_screws(linkage: Linkage) -> None:
    """Add a screw joint for each rod that turns in one link of a slide and drives the other."""
    for part, rod in linkage.evidence.rods.items():
        drive = (
            next(_drives(linkage, part, rod), None) if rod.length > LONG * linkage.size else None
        )
        if drive and linkage.claims.holds(weights.LEAD_SCREW.at(_odds(linkage, drive)), part):
            _add(linkage, drive)
    tidy(linkage)


def _drives(linkage: Linkage, part: int, rod: Rod) -> Iterator[_ScrewDrive]:
    own = linkage.link(part)
    for slide, links in linkage.graph().items():
        on_it = slide.pivot is not None and part in slide.pivot.parts
        if slide.type not in ("prismatic", "cylindrical") or on_it or own in links:
            continue
        if not parallel(slide.axes[0], rod.axis):
            continue
        # The bearings are at the rod's ends, and the nut between them.
        found = [
            (round(abs(at), 3), k, link)
            for link in links
            for at, k in _bores(linkage, part, rod, link)
        ]
        if found:
            _, nut, link = min(found)
            yield _ScrewDrive(part, rod, nut, links[links[0] == link], slide)


def _bores(linkage: Linkage, part: int, rod: Rod, link: int) -> Iterator[tuple[float, int]]:
    """The parts of a link that stand round the rod, each with its place from the middle."""
    for other in linkage.contacts.neighbours[part]:
        solid, own = linkage.solids[other], linkage.link(other)
        hosts = [p for p in linkage.pivots_of(own) if linkage.is_hardware(own)]
        held = any(
            linkage.link(fit.hole.part) == link and fit.shaft.part == other and fit.close
            for pivot in hosts
            for fit in pivot.fits
        )
        if own != link and not held:
            continue
        for c in solid.cylinders:
            # A nut with its thread modelled may have no plain bore.
            fitting = c.hollow and NUT[0] < c.radius / rod.radius < NUT[1]
            at = float((c.centre - rod.centre) @ rod.axis)
            inside = abs(at) < rod.length / 2 and c.length < rod.length - RUN * 2 * rod.radius
            if (fitting or rod.thread) and inside and c.wrap > HALF and rod.is_on_axis(c):
                yield at + (0 if fitting else np.copysign(rod.radius, at)), other


def _pivots(linkage: Linkage, rod: Rod) -> list[Pivot]:
    return [p for p in linkage.pivots if rod.is_on_axis(p.spine) and _reaches(rod, p)]


def _reaches(rod: Rod, pivot: Pivot) -> bool:
    ends = [end for seat in pivot.seats for end in seat.cylinder.span(rod.centre, rod.axis)]
    return min(ends) < rod.length / 2 and max(ends) > -rod.length / 2


def _odds(linkage: Linkage, drive: _ScrewDrive) -> float:
    part, rod, graph, like = drive.part, drive.rod, linkage.graph(), linkage.evidence.like
    rails = [
        like[max(pair.pivot.seats, key=lambda seat: seat.cylinder.length).part]
        for pair, links in graph.items()
        if pair.pivot and part not in pair.pivot.parts and set(links) == set(graph[drive.slide])
    ]
    unlike = like[part] not in rails
    named = any(_SCREW_WORDS.search(text) for text in linkage.pieces[part].texts[:3])
    return (
        weights.LEAD_SCREW.odds
        + weights.THREADED * bool(rod.thread)
        + weights.NAMED_SCREW * named
        + weights.TURNED_BY_SOMETHING * _is_turned(linkage, drive)
        + weights.JOURNALS * (rod.stepped and unlike)
        + weights.ODD_ROD * (unlike and len(rails) != 1)
    )


def _is_turned(linkage: Linkage, drive: _ScrewDrive) -> bool:
    """Whether it has a head or a motor, or a wheel or a crank that stands free on it."""
    part, rod = drive.part, drive.rod
    if rod.headed or len(linkage.parts(linkage.link(part))) > 1:
        return True
    for pivot in _pivots(linkage, rod):
        housed = {linkage.link(fit.shaft.part) for fit in pivot.fits}
        free = {linkage.link(fit.hole.part) for fit in pivot.fits if fit.shaft.part == part}
        free -= {*housed, *linkage.graph()[drive.slide], *linkage.stack(pivot).sliders}
        leaves = (link for link in free if len(linkage.pivots_of(link)) < 3)
        if any(linkage.size_of(linkage.parts(link)) > 5 * rod.radius for link in leaves):
            return True
        if any(is_motor(linkage.solids[other], pivot, other) for other in pivot.parts):
            return True
    return False


def _add(linkage: Linkage, drive: _ScrewDrive) -> None:
    part, rod = drive.part, drive.rod
    slider = next(link for link in linkage.graph()[drive.slide] if link != drive.holder)
    linkage.join(drive.nut, slider)
    linkage.keep(part)
    for pivot in _pivots(linkage, rod):
        pivot.sliding.clear()
        if linkage.seats(pivot, linkage.link(slider)):
            linkage.leave(pivot, linkage.link(slider), but=part)
    axes = rod.axis, rod.axis
    if not any(
        linkage.link(drive.holder) in linkage.links_on(p)
        for p in linkage.pivots_of(linkage.link(part))
    ):
        ends = (rod.centre + sign * rod.axis * rod.length / 2 for sign in (-1, 1))
        centroid = linkage.solids[linkage.main_part(drive.holder)].centroid
        end = min(ends, key=lambda end: round(float(np.linalg.norm(end - centroid)), 3))
        evidence = "a lead screw must turn in something, though no bearing is modelled"
        linkage.extras.append(
            JointCandidate(
                "revolute",
                (drive.holder, part),
                (end, end),
                axes,
                evidence,
                GUESSED,
                diameter=2 * rod.radius,
            )
        )
    low, high = linkage.solids[drive.nut].span(rod.centre, rod.axis)
    at = rod.centre + rod.axis * (low + high) / 2
    kind, lead = ("threaded", rod.thread.lead) if rod.thread else ("plain", None)
    linkage.extras.append(
        JointCandidate(
            "screw",
            (part, drive.nut),
            (at, at),
            axes,
            f"a {kind} {millimetres(2 * rod.radius)} rod runs through a nut, along a slide",
            SURE if lead else LOOSE,
            diameter=2 * rod.radius,
            length=min(high - low, 4 * rod.radius),
            lead=lead or usual_leads(2 * rod.radius)[0],
            doubtful=not lead,
        )
    )
    linkage.changed()
