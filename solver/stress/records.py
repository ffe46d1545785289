"""The parts of a stress result. A series has one entry a sample; `time` in a peak is in seconds."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from cadlink.solver.arrays import Array, Indices, Vector
from cadlink.solver.model.bearings import BearingKind
from cadlink.solver.results import INTERNAL
from cadlink.solver.statics.results import Reaction

__all__ = [
    "Advice",
    "AllowedClearance",
    "AllowedTolerance",
    "AsBuilt",
    "BearingPeak",
    "BodyPeak",
    "BodySpread",
    "BodyStress",
    "Cause",
    "ExtraEffort",
    "Fatigue",
    "JointLoads",
    "JointPeak",
    "LastJoint",
    "Peaks",
    "PointError",
    "Statistical",
    "StressPicture",
    "WorstCase",
]


@dataclass(frozen=True, eq=False)
class BodyStress:
    """The stress in one body over the motion.

    Attributes:
        stress: (N,) The largest von Mises stress in the body, in MPa.
    """

    stress: Array


@dataclass(frozen=True, eq=False)
class AsBuilt:
    """The loads and stresses from the given deviations and the temperature change.

    Attributes:
        joints: The reaction of each joint, by name.
        bodies: The stress in each body, by name. It is zero in a rigid body.
    """

    joints: Mapping[str, Reaction]
    bodies: Mapping[str, BodyStress]


@dataclass(frozen=True, eq=False)
class JointLoads:
    """The magnitude of one joint's loads over the motion.

    Attributes:
        force: (N,) The force, in N.
        moment: (N,) The moment, in N·m.
    """

    force: Array
    moment: Array


@dataclass(frozen=True, eq=False)
class WorstCase:
    """The worst loads that the tolerances allow. Each value has its own combination of errors.

    Attributes:
        bodies: The stress in each body, by name.
        joints: The loads of each joint, by name.
        kind: "exact"; or "lower bound" if there is clearance, and a search found the worst build.
    """

    bodies: Mapping[str, BodyStress]
    joints: Mapping[str, JointLoads]
    kind: Literal["exact", "lower bound"]


@dataclass(frozen=True)
class Fatigue:
    """The most damaging cycle of von Mises stress in a body.

    Attributes:
        amplitude, mean: The stress amplitude and the mean stress, in MPa.
        endurance: The endurance limit in MPa, or None if the material has none.
        safety: The safety factor by the modified Goodman line, or None.
        place: Where in the body, in words.
    """

    amplitude: float
    mean: float
    endurance: float | None
    safety: float | None
    place: str


@dataclass(frozen=True, eq=False)
class StressPicture:
    """A link's surface as drawn, with the largest stress over the motion at each point."""

    #: (points, 3) mm, (triangles, 3) and (points,) MPa
    points: Array
    triangles: Indices
    stress: Array


@dataclass(frozen=True)
class BodyPeak:
    """The worst stress in one body over the whole motion.

    Attributes:
        stress: The nominal von Mises stress in MPa, away from holes, fillets and corners.
        time: When it occurs, in s.
        place: Where in the body, in words. It is empty if there is no stress.
        yield_safety: The yield strength divided by the higher of `stress` and `local_stress`. None
            with no load.
        buckling_safety: The buckling load divided by the compressive load. None with no such load.
        elements: "beams", "solids" or "rigid": the model of its stiffness and stress.
        local_stress: The notch stress at its worst hole or fillet, in MPa. None unless two
            refinements of the solid elements agree.
        local_place: Where that notch is, in words.
        sharp_corner: The position in mm of a sharp inner corner in highly stressed material, or
            None. It is a stress singularity, and is not checked.
        fatigue: Its stress cycle. None if the stress is constant, or far below that of other links.
    """

    stress: float
    time: float
    place: str
    yield_safety: float | None
    buckling_safety: float | None
    elements: Literal["beams", "solids", "rigid"] = "beams"
    local_stress: float | None = None
    local_place: str = ""
    sharp_corner: Vector | None = None
    fatigue: Fatigue | None = None
    picture: StressPicture | None = field(default=None, repr=False, metadata=INTERNAL)


@dataclass(frozen=True)
class JointPeak:
    """The worst loads of one joint over the whole motion.

    Attributes:
        force: The force, in N.
        moment: The moment, in N·m.
        bearing_pressure: The pressure on the projected area at the more loaded end, in MPa. None
            for a joint with no pin.
        time: When the force is largest, in s.
    """

    force: float
    moment: float
    bearing_pressure: float | None
    time: float


@dataclass(frozen=True)
class BearingPeak:
    """The worst load on one bearing over the whole motion.

    Attributes:
        joint: The joint that it belongs to.
        at: The middle of its engaged length in the drawn pose, in mm.
        kind: "plain", "rolling" or "self-aligning".
        force: Its largest net radial force, in N.
        pressure: The pressure on the projected area at the more loaded edge, in MPa. None for a
            joint with no pin.
        free_offset: How far this bearing alone can be misaligned without causing any force, in mm.
            None if there is no limit.
        limit_offset: The misalignment at which drag, pressure or stress reaches its limit, in mm.
            None if that never happens; in a large mechanism, only the most loaded bearings have a
            value.
        name: Such as "A bearing 2", or the joint's name if the joint has only one bearing.
        number: Its place along the joint's axis, from 1.
        locates: Whether it holds the shaft axially.
        clearance: The diametral clearance, in mm.
        allowed_pressure: The pressure limit, in MPa. None if the bearing's size is only assumed, so
            that the pressure is not checked.
        thrust: The largest axial force in N, if two bearings locate the shaft; or else None.
        axial_misfit: For a second locating bearing: how much its distance from the first can differ
            between the two bodies, in mm.
        parts: The CAD parts that form it.
    """

    joint: str
    at: Vector
    kind: BearingKind
    force: float
    pressure: float | None
    free_offset: float | None
    limit_offset: float | None
    name: str
    number: int
    locates: bool
    clearance: float
    allowed_pressure: float | None
    thrust: float | None
    axial_misfit: float | None
    parts: tuple[str, ...]


@dataclass(frozen=True)
class Cause:
    """The contribution of one tolerance to a worst case.

    Attributes:
        tolerance: The tolerance in words, such as "length E to F of rod".
        body: The body that has it.
        limit: The allowed error in each direction, in `unit`.
        unit: "mm" or "deg".
        error: The error in the worst build: a signed length, or a vector for a position or a tilt.
        share: Its fraction of the worst case, from 0 to 1.
        variance_share: Its fraction of the variance, from 0 to 1.
    """

    tolerance: str
    body: str
    limit: float
    unit: Literal["mm", "deg"]
    error: float | Vector
    share: float
    variance_share: float


@dataclass(frozen=True, eq=False)
class Peaks:
    """The worst case of the whole motion, including the poses between the samples.

    Attributes:
        bodies, joints: The worst values of each body and each joint, by name.
        safety: The lowest safety factor of any body. None with no load.
        body: The body that has it.
        mode: How that body would fail: "yield", "buckling" or "fatigue".
        perfect_safety: The safety factor of that body, mode and pose with no manufacturing errors.
        time: When the lowest safety factor occurs, in s.
        drivers: The position of each driver at that time, in degrees or mm.
        combination: The errors that cause it, largest share first. It is empty if errors add
            nothing.
        binding: The joints that have a misfit between rigid links, so that their forces are not
            valid.
        kind: "exact"; or "lower bound" if there is clearance, and a search found the worst build.
    """

    bodies: Mapping[str, BodyPeak]
    joints: Mapping[str, JointPeak]
    safety: float | None
    body: str | None
    mode: Literal["yield", "buckling", "fatigue"] | None
    perfect_safety: float | None
    time: float | None
    drivers: Mapping[str, float]
    combination: tuple[Cause, ...]
    binding: tuple[str, ...]
    kind: Literal["exact", "lower bound"]


@dataclass(frozen=True, eq=False)
class BodySpread:
    """The stress in one body over many random builds.

    Attributes:
        rms_stress: (N,) The root mean square over the builds, in MPa.
        percentiles: The percentiles "50", "90" and "99" of each build's peak stress, in MPa.
    """

    rms_stress: Array
    percentiles: Mapping[str, float]


@dataclass(frozen=True, eq=False)
class Statistical:
    """A Monte Carlo study, in which each tolerance limit is three standard deviations.

    Attributes:
        builds: The number of random builds.
        seed: The random seed.
        poses: The number of poses at which each build was solved. If there are more samples, the
            series are interpolated.
        bodies: The stress in each body, by name.
        failing_share: The fraction of the builds that yield or buckle, from 0 to 1.
        failing_interval: The 95% confidence interval of that fraction.
    """

    builds: int
    seed: int
    poses: int
    bodies: Mapping[str, BodySpread]
    failing_share: float
    failing_interval: tuple[float, float]


@dataclass(frozen=True, eq=False)
class PointError:
    """How far a traced point is from its nominal position, in mm.

    Attributes:
        as_built: (N, 3) The error from the given deviations.
        worst_case: (N,) The largest error with the tolerances too.
        rms: (N,) The root mean square of the error over random builds.
        play: (N,) The most that the clearance of the joints can add.
        percentiles: The percentiles "50", "90" and "99" of each build's largest error.
        combination: The errors that cause the largest worst case.
    """

    as_built: Array
    worst_case: Array
    rms: Array
    play: Array
    percentiles: Mapping[str, float]
    combination: tuple[Cause, ...]


@dataclass(frozen=True, eq=False)
class LastJoint:
    """The misfit of the worst build at the joint that is assembled last.

    Attributes:
        joint: That joint.
        misfit: The distance between its two halves in the worst pose, in mm, ignoring clearance.
        misalignment: The angle between them, in degrees.
        easiest_time: The time of the pose in which it is easiest to assemble, in s.
        easiest_drivers: The position of each driver in that pose, in degrees or mm.
        easiest_force, easiest_moment: What it takes to assemble it in that pose, in N and N·m.
        greatest_force: What it takes in the worst pose, in N.
    """

    joint: str
    misfit: float
    misalignment: float
    easiest_time: float
    easiest_drivers: Mapping[str, float]
    easiest_force: float
    easiest_moment: float
    greatest_force: float


@dataclass(frozen=True, eq=False)
class ExtraEffort:
    """The drag at one driver: the most that manufacturing errors add to its effort.

    Attributes:
        driver: The driver.
        unit: The unit of all efforts here: "N·m" or "N".
        strain: The largest effort that deforms the links elastically.
        friction: The largest effort against the friction that the extra joint loads cause.
        total: The largest sum of the two in one pose.
        limit: The model's `max_drag`, if it gives one for this kind of driver.
        own_friction: The friction with no manufacturing errors, from weight and working loads.
        peak_time: When the total is largest, in s.
        peak_position: The driver's position at that time, in degrees or mm.
        time, position, series: The time in s, the driver's position, and the total drag over the
            motion. Each value is for the build that is worst in that pose.
        combination: The errors that cause the peak, largest share first.
    """

    driver: str
    unit: str
    strain: float
    friction: float
    total: float
    limit: float | None = None
    own_friction: float = 0.0
    peak_time: float = 0.0
    peak_position: float = 0.0
    time: Array | None = None
    position: Array | None = None
    series: Array | None = None
    combination: tuple[Cause, ...] = ()


@dataclass(frozen=True)
class AllowedTolerance:
    """The widest value of one tolerance with which the design passes.

    Attributes:
        tolerance: The tolerance in words, such as "length E to F of rod".
        limit: The allowed error in each direction, in `unit`.
        unit: "mm" or "deg".
        grade: For a length, the coarsest ISO 286 grade within that limit, if there is one.
    """

    tolerance: str
    limit: float
    unit: Literal["mm", "deg"]
    grade: str | None


@dataclass(frozen=True)
class AllowedClearance:
    """The smallest clearance of one joint with which the design passes.

    Attributes:
        clearance: The diametral clearance, in mm.
        axial_clearance: The total axial play, in mm.
    """

    clearance: float
    axial_clearance: float


@dataclass(frozen=True, eq=False)
class Advice:
    """Two ways to reach the safety factor: tighter tolerances, or more clearance. One is enough.

    Attributes:
        safety_factor: The safety factor that the advice aims at.
        tolerance_scale: The largest factor on all tolerances that passes. None if no factor passes,
            or if all do.
        tolerances: Each tolerance at that factor.
        clearances: The smallest clearances that pass with the present tolerances, by joint. It is
            empty if they are not needed or do not help.
        sentences: The same advice in words.
    """

    safety_factor: float
    tolerance_scale: float | None
    tolerances: tuple[AllowedTolerance, ...]
    clearances: Mapping[str, AllowedClearance]
    sentences: tuple[str, ...]

    @property
    def heading(self) -> str:
        """What the advice aims at, in words."""
        return f"For free motion and a safety factor of at least {self.safety_factor:g}"
