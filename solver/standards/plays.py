"""The play in each joint: as stated, from its fit, or an ordinary default."""

import math
from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Any

from cadlink.solver.errors import InputError
from cadlink.solver.links import default_bar
from cadlink.solver.links.bearings import (
    SLIDE_DIAMETERS,
    SizedBearing,
    sized_bearings,
    usual_length,
)
from cadlink.solver.model import Joint, Mechanism
from cadlink.solver.model.bearings import GUIDED
from cadlink.solver.model.joint_rules import UNFITTED
from cadlink.solver.model.rules import ModelError
from cadlink.solver.standards.iso286 import fit_clearance
from cadlink.solver.standards.processes import Process
from cadlink.solver.standards.rolling import FREE_TILT, INTERNAL_CLEARANCE
from cadlink.solver.wording import listing

__all__ = ["Play", "resolve_plays"]

#: mm; the loosest fits stop here, so a larger bearing gets the default play of this size.
LARGEST_PRESET = 500.0

#: These hold their pin along its axis.
_LOCATED = frozenset(("revolute", "slot", "screw", "universal"))


@dataclass(frozen=True)
class Play:
    """The clearances of one joint or bearing, in mm."""

    #: Diametral, at the tight end of the fit: the play that every build can count on.
    clearance: float
    #: At the loose end.
    greatest: float
    #: End float, from stop to stop.
    axial: float
    diameter: float
    #: Engaged, along the axis.
    length: float
    fit: str | None
    #: The model gives the clearance or the fit.
    stated: bool
    #: Of each of the joint's bearings, in order along its axis. The joint's is the tightest.
    bearings: "tuple[Play, ...]" = ()

    @property
    def tilt(self) -> float:
        """rad either way: how far a centred pin can lean before it bears at both ends."""
        return self.clearance / self.length


def resolve_plays(
    mechanism: Mechanism, process: Process, *, everywhere: bool
) -> tuple[dict[str, Play], list[str], list[str]]:
    """Find the clearances of every joint. Returns them with the assumptions and the warnings.

    Imported joints take the process's fit where they state none; with `everywhere`, all do.
    """
    bar = default_bar(mechanism)
    plays: dict[str, Play] = {}
    assumed: dict[str, list[str]] = defaultdict(list)
    tight = []
    for name, joint in mechanism.joints.items():
        imported = mechanism.source is not None or bool(joint.evidence)
        preset = process if (everywhere or imported) and joint.type not in UNFITTED else None
        sizes = sized_bearings(mechanism, joint, bar)
        each = [_as_joint(item) for item in sizes]
        own = tuple(_play(mechanism, item, preset, bar) for item in each)
        plays[name] = replace(
            min(own, key=lambda play: play.clearance),
            axial=min(play.axial for play, item in zip(own, sizes, strict=True) if item.locates),
            diameter=joint.diameter or own[0].diameter,
            length=joint.length or own[0].length,
            bearings=own,
        )
        said = (
            s
            for item, play in zip(each, own, strict=True)
            for s in _guesses(item, play, preset, bar)
        )
        for sentence in dict.fromkeys(said):
            assumed[sentence].append(name)
        if (
            joint.fit
            and joint.type != "fixed"
            and _fit(joint, joint.fit, plays[name].diameter)[0] < 0
        ):
            tight.append(f"{name} ({joint.fit})")
    warning = (
        f"The fit at {listing(tight)} can be an interference fit. Such a joint may seize, and no "
        "clearance is counted there. Use a running fit such as H8/f7."
    )
    notes = [sentence.format(listing(names)) for sentence, names in assumed.items()]
    return plays, notes, [warning] if tight else []


def _as_joint(size: SizedBearing) -> Joint:
    """The joint as it would be with this bearing alone."""
    joint, own = size.joint, size.stated
    keys = ("diameter", "length", "axial_clearance")
    given: dict[str, Any] = {k: getattr(own, k) for k in keys if getattr(own, k) is not None}
    if own.fit or own.clearance is not None:
        given |= {"fit": own.fit, "clearance": own.clearance}
    return replace(joint, bearing_kind=size.kind, **given)


def _play(mechanism: Mechanism, joint: Joint, preset: Process | None, bar: float) -> Play:
    diameter = joint.diameter or bar
    usual = usual_length(mechanism, joint, diameter)
    fit, least = joint.fit, joint.clearance or 0.0
    greatest, stated = least, joint.clearance is not None or fit is not None
    if fit is not None:
        least, greatest = (max(gap, 0.0) for gap in _fit(joint, fit, diameter))
    elif joint.bearing_kind == "rolling" and not stated:
        least, greatest = INTERNAL_CLEARANCE, 4 * INTERNAL_CLEARANCE
    elif preset and not stated:
        low, high = fit_clearance(preset.fit, min(diameter, LARGEST_PRESET))
        least = max(low, preset.least_clearance)
        greatest, fit = least + high - low, preset.fit if least == low else None
    axial = joint.axial_clearance
    if axial is None:
        axial = preset.end_float if preset and joint.type in _LOCATED else 0.0
    return Play(least, greatest, axial, diameter, joint.length or usual, fit, stated)


def _fit(joint: Joint, fit: str, diameter: float) -> tuple[float, float]:
    try:
        return fit_clearance(fit, diameter)
    except InputError as error:
        raise ModelError(error.cause, ("joints", joint.name, "fit")) from None


def _guesses(joint: Joint, play: Play, preset: Process | None, bar: float) -> list[str]:
    """Sentences with a gap for the joints' names, so that like ones merge."""
    if joint.type in UNFITTED:
        return []
    said = []
    if joint.bearing_kind == "rolling" and joint.type == "revolute":
        said.append(
            "The rolling bearings at {} are assumed to be deep-groove ball bearings that tilt "
            f"freely by {math.degrees(FREE_TILT):g}°; set `bearing_kind` under [joints.NAME]."
        )
    if joint.bearing_kind == "rolling" and not play.stated:
        said.append(
            f"An internal clearance of {INTERNAL_CLEARANCE:g} mm is assumed at {{}}; set "
            "`clearance` under [joints.NAME]."
        )
    elif preset and not play.stated:
        floor = f", at least {preset.least_clearance:g} mm" if preset.least_clearance else ""
        said.append(
            f"The minimum clearance of a running fit ({preset.fit}{floor}) is assumed at {{}}, and "
            "not the drawn gap; set `fit` or `clearance` under [joints.NAME]."
        )
    elif not play.stated:
        said.append("No clearance is assumed at {}; set `fit` or `clearance` under [joints.NAME].")
    elif joint.fit:
        said.append(
            "The minimum clearance of the fit is used at {}; set `clearance` to try another value."
        )
    if joint.type in _LOCATED and joint.axial_clearance is None and (preset or play.clearance):
        amount = f"An axial clearance of {play.axial:g} mm" if play.axial else "No axial clearance"
        said.append(f"{amount} is assumed at {{}}; set `axial_clearance` under [joints.NAME].")
    if joint.diameter is None:
        said.append(
            f"A pin diameter of {bar:.3g} mm is assumed at {{}}; "
            "set `diameter` under [joints.NAME]."
        )
    if joint.length is None and joint.type in GUIDED:
        usual = "the plate's thickness, or else the pin's diameter"
        bears = f"{SLIDE_DIAMETERS:g} diameters" if joint.type == "prismatic" else usual
        said.append(
            f"The bearing length at {{}} is assumed to be {bears}; "
            "set `length` under [joints.NAME]."
        )
    return said
