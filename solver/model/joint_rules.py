"""What each type of joint needs, and which of its motions can be driven or loaded."""

import math

from cadlink.solver.arrays import Vector
from cadlink.solver.model.bearing_rules import validate_bearings
from cadlink.solver.model.bearings import GUIDED, SLIDING
from cadlink.solver.model.joints import FREEDOMS, Joint
from cadlink.solver.model.rules import (
    Keys,
    require,
    require_direction,
    require_known,
    require_number,
    require_size,
    require_vector,
)

__all__ = ["OWN_KEYS", "PARALLEL", "UNFITTED", "turns", "validate_freedom", "validate_joint"]

#: The keys that only some types have.
OWN_KEYS = {
    "second_axis": ("universal",),
    "along": ("slot", "cam"),
    "pitch": ("screw",),
    "pressure_angle": ("gear",),
    "profile": ("cam",),
    "roller_radius": ("cam",),
    "travel": ("prismatic", "cylindrical", "screw", "slot", "ball_in_tube"),
    "bearings": tuple(sorted(GUIDED - {"slot"})),
    "rail": tuple(sorted(SLIDING)),
}
#: These neither run on a pin nor in a guide, so they have no fit.
UNFITTED = frozenset(("fixed", "gear", "cam", "planar", "ball_on_plane"))
MAX_PROFILE_POINTS = 100_000
#: Directions are parallel when the sine between them is below this.
PARALLEL = 1e-6

_NEEDED = {"universal": "second_axis", "slot": "along", "screw": "pitch", "cam": "profile"}
#: The default comes first.
_MOTIONS = {
    "revolute": ("turn",),
    "prismatic": ("slide",),
    "cylindrical": ("turn", "slide"),
    "screw": ("turn", "slide"),
    "slot": ("slide", "turn"),
    "universal": ("turn",),
    "ball_in_tube": ("slide",),
}
_PLAIN = Joint("", "fixed", ("", ""), (0.0, 0.0, 0.0))


def turns(joint: Joint, freedom: str | None = None) -> bool:
    """Whether the joint's driven or loaded coordinate is an angle, and not a length."""
    return (freedom or _MOTIONS.get(joint.type, ("turn",))[0]) == "turn"


def validate_freedom(joint: Joint, freedom: str | None, keys: Keys) -> None:
    """Raise a ModelError unless the joint has this motion for a driver or a load to act on."""
    motions = _MOTIONS.get(joint.type, ())
    cause = f"{joint.name!r} is a {joint.type} joint, which has no"
    require(motions, f"{cause} single turn or slide to act on", *keys)
    require(freedom in (None, *motions), f"{cause} {freedom} to act on", *keys)


def validate_joint(joint: Joint) -> None:
    """Raise a ModelError for the first fault in a joint."""
    keys = ("joints", joint.name)
    require_known(joint.type, FREEDOMS, "joint type", *keys, "type")
    require(len(joint.bodies) == 2, "a joint connects two bodies", *keys, "bodies")
    cause = f"the joint connects {joint.bodies[0]!r} to itself; name two different bodies"
    require(joint.bodies[0] != joint.bodies[1], cause, *keys, "bodies")
    require_vector(joint.at, *keys, "at")
    require_direction(joint.axis, *keys, "axis")
    for key, types in OWN_KEYS.items():
        if joint.type not in types and getattr(joint, key) != getattr(_PLAIN, key):
            require(False, f"only a {' or '.join(types)} joint has this key", *keys, key)
    if needed := _NEEDED.get(joint.type):
        require(
            getattr(joint, needed) not in (None, ()),
            f"a {joint.type} joint needs {needed!r}",
            *keys,
        )
    _validate_shape(joint, keys)
    validate_bearings(joint)
    require_size(joint.confidence, *keys, "confidence")
    require((joint.confidence or 0) <= 1, "must be from 0 to 1", *keys, "confidence")
    if joint.friction and joint.type == "revolute":
        require(joint.diameter, "friction in a hinge needs its 'diameter'", *keys, "friction")


def _validate_shape(joint: Joint, keys: Keys) -> None:
    for key, direction in (("second_axis", joint.second_axis), ("along", joint.along)):
        if direction is not None:
            require_direction(direction, *keys, key)
            require(
                _sine(direction, joint.axis) > PARALLEL, "cannot be parallel to 'axis'", *keys, key
            )
    require_number(joint.pitch, *keys, "pitch")
    require(joint.pitch != 0, "a screw with no pitch is a revolute joint", *keys, "pitch")
    cause = "must be at least 0 and under 90 degrees"
    require(0 <= joint.pressure_angle < math.pi / 2, cause, *keys, "pressure_angle")
    if joint.travel is not None:
        low, high = joint.travel
        cause = "the stops are measured from the drawn pose, the lower first, as in [-10, 40]"
        require(low <= 0 <= high and low < high, cause, *keys, "travel")
    if joint.type == "cam":
        _validate_cam(joint, keys)


def _validate_cam(joint: Joint, keys: Keys) -> None:
    profile = joint.profile
    cause = f"a profile has from 3 to {MAX_PROFILE_POINTS} points"
    require(3 <= len(profile) <= MAX_PROFILE_POINTS, cause, *keys, "profile")
    for index, point in enumerate(profile):
        require_vector(point, *keys, "profile", index)
    cause = "the profile closes by itself: do not repeat the first point at the end"
    require(math.dist(profile[0], profile[-1]) > 0, cause, *keys, "profile", len(profile) - 1)
    for index in range(1, len(profile)):
        apart = math.dist(profile[index - 1], profile[index]) > 0
        require(apart, "this point repeats the one before", *keys, "profile", index)
    require_size(joint.roller_radius, *keys, "roller_radius")
    cause = "a follower has 'roller_radius' or, for a flat face, 'along', not both"
    require(joint.roller_radius is None or joint.along is None, cause, *keys, "along")


def _sine(a: Vector, b: Vector) -> float:
    crossed = (a[i - 2] * b[i - 1] - a[i - 1] * b[i - 2] for i in range(3))
    return math.hypot(*crossed) / (math.hypot(*a) * math.hypot(*b))
