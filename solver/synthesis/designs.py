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
    kind: str
    #: In mm; for a function, in the unit of its output.
    max_error: float
    rms_error: float
    #: The driver can turn all the way round.
    crank: bool
    #: The worst, from 0 to 90: over a crank's whole turn, else from the first target to the last.
    transmission_angle: float
    #: The largest distance between two pivots of a link, or from P to one.
    longest_link: float
    #: At each target: the error, and how far the driver has turned from the drawn pose.
    errors: Array
    driver_angles: Array
    #: For a function, the joint whose position is the output.
    output_joint: str | None = None
    model: Path | None = None
    drawing: Path | None = None
    mechanism: Mechanism = field(metadata=INTERNAL, repr=False)
    sweep: Sweep = field(metadata=INTERNAL, repr=False)


@dataclass(frozen=True, kw_only=True)
class Dyad:
    """One way to hold the moving plane, as drawn at the first pose."""

    #: "hinge-hinge", "hinge-slide" or "slide-hinge", the moving plane's joint first.
    kind: str
    #: The largest distance from the circle, the line or the fixed pivot.
    error: float
    moving_pivot: Vector | None
    fixed_pivot: Vector | None
    direction: Vector | None


@dataclass(frozen=True, kw_only=True, eq=False)
class Burmester:
    """The exact dyads: samples of two curves for four poses, at most four pairs for five."""

    #: (k, 3) each: the moving pivots at the first pose, and their fixed pivots.
    circle_points: Array
    centre_points: Array
    #: For four poses, the point whose positions lie on a line.
    ball_point: Vector | None


@dataclass(frozen=True, kw_only=True, eq=False)
class Synthesis(Result):
    task: str
    targets: int
    #: The largest distance between two targets, or the range of a function's output.
    size: float
    #: Of `size`, `tolerance` and every error: "mm" or "deg".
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
    """`origin` and `unit` take the search's coordinates to millimetres."""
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
