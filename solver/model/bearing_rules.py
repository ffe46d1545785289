"""Validates a joint's fit, its bearings and its rail."""

import math
import re
from itertools import pairwise

import numpy as np

from cadlink.solver.arrays import Vector, cross, unit
from cadlink.solver.model.bearings import ALIGNMENTS, BEARING_KINDS, Bearing, Rail
from cadlink.solver.model.body_rules import validate_section
from cadlink.solver.model.joints import Joint
from cadlink.solver.model.rules import (
    Keys,
    require,
    require_known,
    require_number,
    require_positive,
    require_size,
    require_vector,
)

__all__ = ["MAX_BEARINGS", "validate_bearings", "validate_fit"]

#: Of one joint. A piano hinge a metre long has about forty knuckles.
MAX_BEARINGS = 100
#: A point typed to a few digits is on the axis within these mm, plus this share of its distance.
ON_AXIS, ON_AXIS_SHARE = 0.02, 1e-3

_FIT = re.compile(r"[A-Z]{1,2}\d{1,2}\s*/\s*[a-z]{1,2}\d{1,2}")


def validate_bearings(joint: Joint) -> None:
    """Raise a ModelError for the first fault in a joint's sizes, bearings or rail."""
    keys = ("joints", joint.name)
    _validate_sizes(joint, joint.diameter, keys)
    require_number(joint.modelled_gap, *keys, "modelled_gap")
    if joint.alignment is not None:
        require_known(joint.alignment, ALIGNMENTS, "alignment", *keys, "alignment")
    count = len(joint.bearings)
    require(
        count <= MAX_BEARINGS, f"a joint has at most {MAX_BEARINGS} bearings", *keys, "bearings"
    )
    for index, bearing in enumerate(joint.bearings):
        own = (*keys, "bearings", index)
        _require_on_axis(joint, bearing.at, (*own, "at"))
        _validate_sizes(bearing, bearing.diameter or joint.diameter, own)
        require_positive(bearing.outside_diameter, *own, "outside_diameter")
        wider = (bearing.outside_diameter or math.inf) > (bearing.diameter or joint.diameter or 0)
        require(wider, "must be larger than the bore's 'diameter'", *own, "outside_diameter")
        require_known(bearing.shaft or joint.bodies[0], joint.bodies, "body", *own, "shaft")
    places = sorted(float(unit(joint.axis) @ bearing.at) for bearing in joint.bearings)
    apart = all(second - first > 1e-6 for first, second in pairwise(places))
    require(apart, "two bearings are at the same place", *keys, "bearings")
    if joint.rail is not None:
        _validate_rail(joint, joint.rail, (*keys, "rail"))


def validate_fit(fit: str, keys: Keys) -> None:
    """Raise a ModelError unless the text has the form of a fit, such as "H7/g6"."""
    cause = f'{fit!r} is not a fit such as "H7/g6": the hole in capitals, then the shaft'
    require(_FIT.fullmatch(fit), cause, *keys)


def _validate_sizes(item: Joint | Bearing, diameter: float | None, keys: Keys) -> None:
    for key in ("diameter", "length"):
        require_positive(getattr(item, key), *keys, key)
    for key in ("clearance", "axial_clearance", "friction"):
        require_size(getattr(item, key), *keys, key)
    if item.bearing_kind is not None:
        require_known(item.bearing_kind, BEARING_KINDS, "kind of bearing", *keys, "bearing_kind")
    if item.fit is not None:
        validate_fit(item.fit, (*keys, "fit"))
        require(diameter, "a fit needs the joint's 'diameter'", *keys, "fit")
        require(item.clearance is None, "give 'clearance' or 'fit', not both", *keys, "fit")


def _validate_rail(joint: Joint, rail: Rail, keys: Keys) -> None:
    require_known(rail.body, joint.bodies, "body", *keys, "body")
    _require_on_axis(joint, rail.start, (*keys, "start"))
    _require_on_axis(joint, rail.end, (*keys, "end"))
    length = abs(float(unit(joint.axis) @ np.subtract(rail.end, rail.start)))
    require(length > ON_AXIS, "'start' and 'end' are the same point", *keys)
    if rail.section is not None:
        validate_section(rail.section, (*keys, "section"))
    cause = f"a rail has at most {MAX_BEARINGS} supports"
    require(len(rail.supports) <= MAX_BEARINGS, cause, *keys, "supports")
    for index, support in enumerate(rail.supports):
        _require_on_axis(joint, support.at, (*keys, "supports", index, "at"))
        require_size(support.length, *keys, "supports", index, "length")
        reach = max(math.dist(support.at, end) for end in (rail.start, rail.end))
        cause = "a support must be between the rail's 'start' and 'end'"
        require(reach <= length + support.length / 2 + ON_AXIS, cause, *keys, "supports", index)


def _require_on_axis(joint: Joint, at: Vector, keys: Keys) -> None:
    require_vector(at, *keys)
    run = np.subtract(at, joint.at, dtype=float)
    off = math.hypot(*cross(run, unit(joint.axis)))
    cause = (
        f"this is {off:.3g} mm off the joint's axis; give the nominal position, and put the error "
        "under [[deviations]]"
    )
    require(off <= ON_AXIS + ON_AXIS_SHARE * math.hypot(*run), cause, *keys)
