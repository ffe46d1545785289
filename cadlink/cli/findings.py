"""The lines and options that `check` and `stress` share."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Annotated

import typer

from cadlink.cli.output import table, top_rows
from cadlink.solver.wording import AMPLE_SAFETY, number_text

if TYPE_CHECKING:
    from cadlink.solver.model import Mechanism
    from cadlink.solver.stress import records

__all__ = [
    "MAX_ROWS",
    "Builds",
    "Seed",
    "amount",
    "bearing_lines",
    "cost_lines",
    "peak_lines",
    "point_lines",
]

#: Rows of a table, and causes of a worst case, in a summary; the JSON has them all.
MAX_ROWS, MAX_CAUSES = 8, 5

Builds = Annotated[
    int | None,
    typer.Option(
        "--builds", metavar="N", min=1, help="The number of random builds in the Monte Carlo study."
    ),
]
Seed = Annotated[
    int,
    typer.Option(
        "--seed", metavar="N", min=0, help="The random seed. The same seed gives the same builds."
    ),
]


def amount(value: float | None) -> str:
    """Three significant digits, with rounding noise shown as zero."""
    return number_text(value if value is None or value != value else round(value, 6), 3)


def peak_lines(peaks: "records.Peaks", mechanism: "Mechanism") -> Iterator[str]:
    """Yield the tables of the worst stresses and joint loads, and the causes of the worst case."""
    bodies = [(name, own) for name, own in peaks.bodies.items() if round(own.stress, 1)]
    bodies.sort(key=lambda item: round(item[1].yield_safety or 0.0, 6))
    rows = [
        [
            name,
            b.elements,
            f"{amount(b.stress)} MPa",
            f"{amount(b.local_stress)} MPa" if b.local_stress else "-",
            _safety(b.yield_safety),
            _safety(b.fatigue.safety if b.fatigue else None),
            _safety(b.buckling_safety),
            b.local_place or b.place,
        ]
        for name, b in bodies
    ]
    header = ["link", "elements", "worst stress", "notch", "safety: yield", "fatigue", "buckling"]
    yield from top_rows([*header, "where"], rows, MAX_ROWS)
    joints = [(n, own) for n, own in peaks.joints.items() if round(own.force + own.moment, 1)]
    joints.sort(key=lambda item: -round(item[1].force, 4))
    rows = [
        [
            name,
            f"{amount(own.force)} N",
            f"{amount(own.moment)} N·m",
            "-" if own.bearing_pressure is None else f"{amount(own.bearing_pressure)} MPa",
        ]
        for name, own in joints
        if not peaks.binding
    ]
    yield from top_rows(["joint", "worst force", "moment", "bearing pressure"], rows, MAX_ROWS)
    if peaks.combination and bodies:
        how = "exact" if peaks.kind == "exact" else "a lower bound, because of clearance"
        yield ""
        yield (
            f"The worst case for {peaks.body} ({how}) is {_pose(peaks.drivers, mechanism)}. Its "
            "causes:"
        )
        yield from _causes(peaks.combination)


def bearing_lines(bearings: "Sequence[records.BearingPeak]") -> Iterator[str]:
    """Yield the table of bearings for joints that have several, the most loaded first."""

    def offset(value: float | None) -> str:
        return "-" if value is None else f"{amount(value)} mm"

    shared = sorted((b for b in bearings if b.name != b.joint), key=lambda b: -round(b.force, 4))
    rows = [
        [
            own.name,
            own.kind + ", locating" * own.locates,
            f"{amount(own.force)} N",
            f"{amount(own.pressure)} MPa",
            offset(own.free_offset),
            offset(own.limit_offset),
        ]
        for own in shared
    ]
    header = [
        "bearing",
        "kind",
        "worst force",
        "pressure",
        "free misalignment",
        "misalignment limit",
    ]
    yield from top_rows(header, rows, MAX_ROWS)


def cost_lines(
    mechanism: "Mechanism",
    assembly: "records.LastJoint | None",
    extra: "records.ExtraEffort | None",
    statistical: "records.Statistical | None",
) -> Iterator[str]:
    """Yield the sentences about assembly force, drag and the Monte Carlo study."""
    if assembly:
        yield ""
        yield _assembly(assembly, mechanism)
    if extra and round(extra.total, 6):
        yield (
            f"In the worst case, {extra.driver} must overcome {amount(extra.total)} {extra.unit} "
            f"of extra drag (elastic {amount(extra.strain)}, friction {amount(extra.friction)})."
        )
    if assembly and statistical and statistical.builds > 1:
        low, high = statistical.failing_interval
        name, spread = max(statistical.bodies.items(), key=lambda item: item[1].percentiles["99"])
        middle, top = (amount(spread.percentiles[key]) for key in ("50", "99"))
        yield (
            f"Of {statistical.builds} random builds, {statistical.failing_share:.1%} yield or "
            f"buckle (95% confidence: {low:.1%} to {high:.1%})."
            + f" The peak stress in {name} is below {middle} MPa in 50% of them, and below {top} "
            "MPa in 99%." * (top != "0")
        )


def point_lines(points: Mapping[str, "records.PointError"]) -> list[str]:
    """Return the table of the traced points' position errors."""
    rows = []
    for name, own in points.items():
        worst, play = (series[series == series].max() for series in (own.worst_case, own.play))
        cause = own.combination[0].tolerance if own.combination else "-"
        errors = (f"{amount(value)} mm" for value in (worst, own.percentiles["99"], play))
        rows.append([name, *errors, cause])
    return top_rows(["point", "worst error", "99% of builds", "play", "main cause"], rows, MAX_ROWS)


def _assembly(assembly: "records.LastJoint", mechanism: "Mechanism") -> str:
    misses = [f"{amount(assembly.misfit)} mm"]
    misses += [f"{amount(assembly.misalignment)}°"] * bool(round(assembly.misalignment, 6))
    sentence = (
        f"If {assembly.joint} is assembled last, its two halves are {' and '.join(misses)} apart"
    )
    if not round(assembly.greatest_force + assembly.easiest_moment, 4):
        return f"{sentence}. It can be assembled without force."
    least = f"{amount(assembly.easiest_force)} N"
    least += f" and {amount(assembly.easiest_moment)} N·m" * bool(round(assembly.easiest_moment, 6))
    if not assembly.easiest_drivers or least == f"{amount(assembly.greatest_force)} N":
        return f"{sentence}. Assembling it takes {least}."
    return (
        f"{sentence}. Assemble it {_pose(assembly.easiest_drivers, mechanism)}: that takes "
        f"{least}, compared with {amount(assembly.greatest_force)} N in the worst pose."
    )


def _causes(causes: Sequence["records.Cause"]) -> list[str]:
    rows = []
    for cause in causes[:MAX_CAUSES]:
        unit = "°" if cause.unit == "deg" else " mm"
        if isinstance(cause.error, tuple):
            error = f"({', '.join(number_text(round(x, 4), 2) for x in cause.error)})"
        else:
            error = f"{cause.error:+.3g}"
        rows.append([f"{cause.share:.0%}", cause.tolerance, error + unit])
    rest = causes[MAX_CAUSES:]
    if rest:
        rows.append([f"{sum(cause.share for cause in rest):.0%}", f"{len(rest)} more", ""])
    return table(rows)


def _pose(drivers: Mapping[str, float], mechanism: "Mechanism") -> str:
    from cadlink.solver.motion.laws import driver_turns

    places = [
        f"{name} at {number_text(round(position, 1))}"
        + ("°" if driver_turns(mechanism, mechanism.drivers[name]) else " mm")
        for name, position in list(drivers.items())[:2]
    ]
    return f"with {' and '.join(places)}" if places else "in the drawn pose"


def _safety(value: float | None) -> str:
    return (
        f"over {AMPLE_SAFETY}"
        if value is not None and value > AMPLE_SAFETY
        else number_text(value, 3)
    )
