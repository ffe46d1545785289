"""The result of a synthesis, and a measured candidate as a mechanism in millimetres."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from cadlink.solver.arrays import Array, ComplexArray, Vector
from cadlink.solver.model import GROUND, Driver, Joint, Mechanism, Point
from cadlink.solver.results import INTERNAL, Result
from cadlink.solver.synthesis.linkages import A, B, C, D, E, F, G, LinkageKind, P, move
from cadlink.solver.synthesis.measure import Candidate, transmission
from cadlink.solver.synthesis.tasks import Task

__all__ = ["Burmester", "Design", "Dyad", "Sweep", "Synthesis", "as_vector", "design_of"]

_LETTERS = dict(zip("ABCDPEFG", (A, B, C, D, P, E, F, G), strict=True))
#: rad/s. Any speed gives the same positions; its sign says which way the targets lie.
SPEED = 1.0
SWEEP_SAMPLES = 180


@dataclass(frozen=True, eq=False)
class Sweep:
    """A design's motion over its driver's whole range, for drawing it."""

    #: Of the driver, in degrees. Zero and each target's angle are among them.
    angles: Array
    #: Where each joint and P is; a sliding joint goes with its block.
    at: Mapping[str, ComplexArray]
    #: The direction of each sliding joint.
    along: Mapping[str, ComplexArray]
    #: How the coupler has turned, as a unit number.
    turn: ComplexArray
    #: A function's output, in degrees or mm.
    output: Array


@dataclass(frozen=True, kw_only=True, eq=False)
class Design:
    """One linkage that `cadlink.synth` found, drawn at the first target.

    Attributes:
        kind: "four-bar", "slider-crank", "slotted-lever" or "six-bar".
        max_error, rms_error: The largest error and the root mean square error, in mm or, for a
            function, in the unit of its output.
        crank: Whether the driver can turn fully.
        transmission_angle: The worst one, from 0 to 90 degrees. It is for a crank's whole turn, or
            else from the first target to the last.
        longest_link: The largest distance between two pivots of a link, or from P to a pivot, in
            mm.
        errors: The error at each target.
        driver_angles: The driver's rotation from the drawn pose at each target, in degrees.
        output_joint: For a function: the joint whose position is the output.
        model, drawing: The paths of its model file and its DXF, if they were written.
        mechanism: The design, to analyse or to save.
    """

    kind: str
    max_error: float
    rms_error: float
    crank: bool
    transmission_angle: float
    longest_link: float
    errors: Array
    driver_angles: Array
    output_joint: str | None = None
    model: Path | None = None
    drawing: Path | None = None
    mechanism: Mechanism = field(metadata=INTERNAL, repr=False)
    sweep: Sweep = field(metadata=INTERNAL, repr=False)


@dataclass(frozen=True, kw_only=True)
class Dyad:
    """One dyad that can guide the moving plane, drawn at the first pose.

    Attributes:
        kind: "hinge-hinge", "hinge-slide" or "slide-hinge". The moving plane's joint comes first.
        error: The largest distance from its circle, its line or its fixed pivot, in mm.
        moving_pivot, fixed_pivot: Its pivots in mm, or None where it has a slide.
        direction: The direction of its slide, or None.
    """

    kind: str
    error: float
    moving_pivot: Vector | None
    fixed_pivot: Vector | None
    direction: Vector | None


@dataclass(frozen=True, kw_only=True, eq=False)
class Burmester:
    """The exact dyads: samples of two curves for four poses, or at most four pairs for five.

    Attributes:
        circle_points: (k, 3) The moving pivots at the first pose, in mm.
        centre_points: (k, 3) Their fixed pivots, in mm.
        ball_point: For four poses: the point whose positions lie on a line, in mm.
    """

    circle_points: Array
    centre_points: Array
    ball_point: Vector | None


@dataclass(frozen=True, kw_only=True, eq=False)
class Synthesis(Result):
    """The result of `cadlink.synth`.

    Attributes:
        task: "poses", "path" or "function".
        targets: The number of targets.
        size: The largest distance between two targets, or the range of a function's output.
        error_unit: The unit of `size`, `tolerance` and every error: "mm" or "deg".
        tolerance: The acceptable error.
        ranked_by: "error", "transmission" or "size".
        seed: The random seed.
        designs: The linkages, best first.
        dyads: For poses: the best single dyads, to combine by hand.
        burmester: For four or five poses: the exact solutions.
        page: The path of the page that compares the designs, if it was written.
    """

    task: str
    targets: int
    size: float
    error_unit: str
    tolerance: float
    ranked_by: str
    seed: int
    designs: tuple[Design, ...]
    dyads: tuple[Dyad, ...] = ()
    burmester: Burmester | None = None
    page: Path | None = None
    asked: Task = field(metadata=INTERNAL, repr=False)


def design_of(found: Candidate, task: Task, origin: complex, unit: float, name: str) -> Design:
    """Convert a candidate to a Design. `origin` and `unit` scale the search's coordinates to mm."""
    kind, points = found.kind, found.kind.placed(found.points, origin, unit)
    errors = np.degrees(found.errors) if task.has_angular_error else found.errors * unit
    # Rounding noise must not decide the rank of designs that are all exact.
    size = math.degrees(task.size) if task.has_angular_error else task.size
    errors = errors.round(7 - math.floor(math.log10(size)))
    low, high = (0, math.tau) if found.crank else (found.angles.min(), found.angles.max())
    output = "G" if kind.dyad == "tail" else "D"
    return Design(
        kind=kind.name,
        max_error=float(errors.max()),
        rms_error=float(np.sqrt(np.mean(errors**2))),
        crank=found.crank,
        transmission_angle=math.degrees(transmission(kind, points, low, high)),
        longest_link=found.longest * unit,
        errors=errors,
        driver_angles=np.degrees(found.angles),
        output_joint=output if task.kind == "function" else None,
        mechanism=_mechanism(kind, points, found, name),
        sweep=_sweep(kind, points, found),
    )


def as_vector(point: complex) -> Vector:
    """Convert a complex point to (x, y, 0)."""
    return float(point.real), float(point.imag), 0.0


def _mechanism(kind: LinkageKind, points: ComplexArray, found: Candidate, name: str) -> Mechanism:
    def hinge(letter: str, first: str, second: str) -> Joint:
        return Joint(letter, "revolute", (first, second), as_vector(points[_LETTERS[letter]]))

    def slide(letter: str, first: str, second: str, at: int) -> Joint:
        along = as_vector(points[_LETTERS[letter]])
        return Joint(letter, "prismatic", (first, second), as_vector(points[at]), along)

    driven = "crank" if found.crank and kind.dyad != "head" else "lever"
    carrier = "rod" if kind.dyad == "tail" else "coupler"
    joints = [hinge("A", GROUND, driven), hinge("B", driven, carrier)]
    joints += {
        "hinge": [hinge("C", carrier, "rocker"), hinge("D", GROUND, "rocker")],
        "slide": [hinge("C", carrier, "slider"), slide("D", GROUND, "slider", C)],
        "swivel": [slide("C", carrier, "block", D), hinge("D", GROUND, "block")],
    }[kind.follower]
    if kind.dyad == "tail":
        joints += [hinge("E", "rod", "coupler"), hinge("F", "coupler", "follower")]
        joints += [hinge("G", GROUND, "follower")]
    elif kind.dyad == "head":
        joints += [hinge("E", "rod", "lever"), hinge("F", "crank", "rod")]
        joints += [hinge("G", GROUND, "crank")]
    speed = math.copysign(SPEED, found.angles[-1])
    return Mechanism(
        joints={joint.name: joint for joint in joints},
        points={"P": Point("P", "coupler", as_vector(points[P]))},
        drivers={"motor": Driver("motor", "G" if kind.dyad == "head" else "A", speed=speed)},
        name=name,
    )


def _sweep(kind: LinkageKind, points: ComplexArray, found: Candidate) -> Sweep:
    marks = found.angles[:: len(found.angles) // 100 + 1]
    low, high = min(found.reach[0], found.angles.min()), max(found.reach[1], found.angles.max())
    angles = np.union1d(np.linspace(low, high, SWEEP_SAMPLES + 1), marks)
    motion = move(kind, points, angles)
    at = {
        letter: np.broadcast_to(motion.at[index], angles.shape)
        for letter, index in _LETTERS.items()
        if index in motion.at
    }
    along = {}
    if kind.follower != "hinge":
        sliding, pin = ("D", "C") if kind.follower == "slide" else ("C", "D")
        along[sliding], at[sliding] = at[sliding], at[pin]
    output = motion.output.real
    if kind.follower != "slide":
        output = np.degrees(np.unwrap(np.angle(motion.output)))
    return Sweep(np.degrees(angles), at, along, motion.turn, output - np.interp(0, angles, output))
