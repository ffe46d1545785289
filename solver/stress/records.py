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
    #: (N,) MPa: the largest von Mises stress in the body.
    stress: Array


@dataclass(frozen=True, eq=False)
class AsBuilt:
    """For the stated deviations and the temperature change. A rigid body's stress is zero."""

    joints: Mapping[str, Reaction]
    bodies: Mapping[str, BodyStress]


@dataclass(frozen=True, eq=False)
class JointLoads:
    #: (N,) sizes, in N and N·m.
    force: Array
    moment: Array


@dataclass(frozen=True, eq=False)
class WorstCase:
    """Each entry has the combination of errors that is worst for it, at that sample."""

    bodies: Mapping[str, BodyStress]
    joints: Mapping[str, JointLoads]
    #: "lower bound" where clearance makes it the worst build that a search could find.
    kind: Literal["exact", "lower bound"]


@dataclass(frozen=True)
class Fatigue:
    """The most damaging cycle of von Mises stress over the motion, in MPa."""

    amplitude: float
    mean: float
    #: The fully reversed stress that the material bears, and the safety factor by the modified
    #: Goodman line. None for a material with no figures.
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
    #: MPa; nominal, which is clear of holes, fillets and corners.
    stress: float
    time: float
    #: Where in the body, in words; empty if it is not stressed.
    place: str
    #: Yield strength over the higher of `stress` and `local_stress`, and buckling load over
    #: compression; None with no load.
    yield_safety: float | None
    buckling_safety: float | None
    #: What its stiffness and stress come from.
    elements: Literal["beams", "solids", "rigid"] = "beams"
    #: MPa at its worst hole or fillet, where two refinements of solid elements agree.
    local_stress: float | None = None
    local_place: str = ""
    #: A sharp inner corner in highly stressed material. It has no finite peak, and is not judged.
    sharp_corner: Vector | None = None
    #: None if its stress is steady, or far below that of other links.
    fatigue: Fatigue | None = None
    picture: StressPicture | None = field(default=None, repr=False, metadata=INTERNAL)


@dataclass(frozen=True)
class JointPeak:
    #: N and N·m
    force: float
    moment: float
    #: MPa on the projected area, at the harder-pressed end; None for a joint with no pin.
    bearing_pressure: float | None
    #: Of the largest force.
    time: float


@dataclass(frozen=True)
class BearingPeak:
    """One place where a joint bears, in the worst case over the whole motion."""

    joint: str
    #: The middle of its engaged length, as drawn.
    at: Vector
    kind: BearingKind
    #: N: its largest net radial force.
    force: float
    #: MPa on the projected area, at the harder-pressed edge; None for a joint with no pin.
    pressure: float | None
    #: mm that it alone can be out of line with no force anywhere; None where there is no limit.
    free_offset: float | None
    #: mm at which that offset reaches the limit of drag, pressure or strength. None where it
    #: never does, and for all but the most loaded bearings of a large mechanism.
    limit_offset: float | None
    #: Such as "A bearing 2", or the joint's own name if it has no other.
    name: str
    #: Along the joint's axis, from 1.
    number: int
    #: It holds the shaft along its axis.
    locates: bool
    #: mm, diametral.
    clearance: float
    #: MPa; None where its size is only assumed, so that it is not judged.
    allowed_pressure: float | None
    #: Only where two bearings locate one shaft: its largest axial force in N, and for each after
    #: the first, the mm by which its distance from the first can differ between the two bodies.
    thrust: float | None
    axial_misfit: float | None
    parts: tuple[str, ...]


@dataclass(frozen=True)
class Cause:
    """One tolerance's part in a worst case."""

    #: In words: "length E to F of rod".
    tolerance: str
    body: str
    #: Either way, in `unit`.
    limit: float
    unit: Literal["mm", "deg"]
    #: The error in the worst build: signed for a length, a vector for a position or a tilt.
    error: float | Vector
    #: From 0 to 1: of the worst case, and of the variance.
    share: float
    variance_share: float


@dataclass(frozen=True, eq=False)
class Peaks:
    """The worst case over the whole motion, refined between samples."""

    bodies: Mapping[str, BodyPeak]
    joints: Mapping[str, JointPeak]
    #: The least safety of any body, which body that is, and how it fails. None with no load.
    safety: float | None
    body: str | None
    mode: Literal["yield", "buckling", "fatigue"] | None
    #: That body's safety in that mode and pose with no errors at all.
    perfect_safety: float | None
    time: float | None
    #: Each driver's position then, in degrees or mm.
    drivers: Mapping[str, float]
    #: The build that causes it, the largest share first; empty if the errors add nothing.
    combination: tuple[Cause, ...]
    #: Joints that are forced although no link between them can give.
    binding: tuple[str, ...]
    kind: Literal["exact", "lower bound"]


@dataclass(frozen=True, eq=False)
class BodySpread:
    #: (N,) MPa
    rms_stress: Array
    #: MPa by percentile ("50", "90", "99"), of each build's peak over the motion.
    percentiles: Mapping[str, float]


@dataclass(frozen=True, eq=False)
class Statistical:
    """A Monte Carlo study in which each limit is three standard deviations."""

    builds: int
    seed: int
    #: How many poses each build was solved at. If fewer than the samples, series are interpolated.
    poses: int
    bodies: Mapping[str, BodySpread]
    #: From 0 to 1: builds that yield or buckle anywhere, and its 95% confidence interval.
    failing_share: float
    failing_interval: tuple[float, float]


@dataclass(frozen=True, eq=False)
class PointError:
    """How far a traced point is from where the drawing puts it, in mm."""

    #: (N, 3) for the deviations.
    as_built: Array
    #: (N,) with the tolerances too.
    worst_case: Array
    rms: Array
    #: (N,): how much further the joints' clearance lets it move, at most.
    play: Array
    #: By percentile, of each build's largest error over the motion.
    percentiles: Mapping[str, float]
    #: At the largest worst case.
    combination: tuple[Cause, ...]


@dataclass(frozen=True, eq=False)
class LastJoint:
    """Closing the last joint of the worst build."""

    joint: str
    #: mm and degrees by which its seats miss each other at the worst pose, clearance aside.
    misfit: float
    misalignment: float
    #: The pose where closing it takes least, with each driver's position, and the N and N·m.
    easiest_time: float
    easiest_drivers: Mapping[str, float]
    easiest_force: float
    easiest_moment: float
    #: N at the worst pose.
    greatest_force: float


@dataclass(frozen=True, eq=False)
class ExtraEffort:
    """What the worst build asks of its driver beyond a perfect one, at most."""

    driver: str
    #: "N·m" or "N"
    unit: str
    strain: float
    friction: float
    #: The largest sum of the two at one pose.
    total: float
    #: The model's `max_drag`, if it states one for this kind of driver.
    limit: float | None = None
    #: The friction of a perfect build, from its weight and its working loads.
    own_friction: float = 0.0
    #: When the total is largest, and the driver's position then, in degrees or mm.
    peak_time: float = 0.0
    peak_position: float = 0.0
    #: The total along the motion, with the instants and the driver's positions. Each entry is for
    #: the build that drags most there.
    time: Array | None = None
    position: Array | None = None
    series: Array | None = None
    #: The build at the peak, the largest share first.
    combination: tuple[Cause, ...] = ()


@dataclass(frozen=True)
class AllowedTolerance:
    tolerance: str
    limit: float
    unit: Literal["mm", "deg"]
    #: For a length, the loosest ISO 286 grade within the limit, if there is one.
    grade: str | None


@dataclass(frozen=True)
class AllowedClearance:
    """mm: diametral, and from stop to stop."""

    clearance: float
    axial_clearance: float


@dataclass(frozen=True, eq=False)
class Advice:
    """Two ways to reach the safety factor; either is enough."""

    safety_factor: float
    #: The largest factor on every tolerance that passes. None if none does, or if any does.
    tolerance_scale: float | None
    tolerances: tuple[AllowedTolerance, ...]
    #: The least that pass with the tolerances as they are. Empty if not needed or of no help.
    clearances: Mapping[str, AllowedClearance]
    #: The same in words.
    sentences: tuple[str, ...]
