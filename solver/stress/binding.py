"""Decides whether a mechanism binds, and words the reason."""

from collections.abc import Mapping, Sequence

from cadlink.solver.stress.efforts import drag_limit
from cadlink.solver.stress.records import BearingPeak, ExtraEffort
from cadlink.solver.stress.study import StressStudy
from cadlink.solver.wording import figure

__all__ = ["Binding"]

#: A bearing with less than this share of the largest force is not where it binds.
LOADED = 0.2
#: A drag whose peak is within this share of its least is the same all through the motion.
EVEN = 0.1


class Binding:
    """The drivers with too much drag, and the overloaded bearings.

    `crushed` maps each overloaded bearing to its pressure divided by the allowed pressure.
    """

    def __init__(
        self, study: StressStudy, efforts: Sequence[ExtraEffort], crushed: Mapping[str, float]
    ) -> None:
        self.study, self.efforts, self.crushed = study, efforts, crushed
        #: The drivers whose drag passes the stated limit, or with none is heavy.
        self.dragging = [item for item in efforts if item.total > drag_limit(item)]
        self.over_limit = [item for item in self.dragging if item.limit]
        self.heavy = [item for item in self.dragging if not item.limit]

    @property
    def fails(self) -> bool:
        return bool(self.over_limit or self.crushed)

    @property
    def binds(self) -> bool:
        return bool(self.dragging or self.crushed)

    def reason(self, bearings: Sequence[BearingPeak], *, crushing: bool) -> str:
        """Of the drag, and with `crushing` of the pressure too."""
        said = [self._drag_sentence(item) for item in (self.over_limit or self.heavy)[:1]]
        for name, usage in list(self.crushed.items())[:1] if crushing else ():
            own = next(item for item in bearings if item.name == name)
            balls = self.study.network.sharings[own.joint].bearings[own.number - 1].is_ball_bearing
            limit = "its static load rating" if balls else "the yield strength"
            others = len(self.crushed) - 1
            more = f", and so {'are' if others > 1 else 'is'} {others} more" * bool(others)
            said.append(
                f"{self._called(own)} is overloaded{more}: its pressure of "
                f"{figure(own.pressure or 0)} MPa is {figure(usage)} times {limit}."
            )
        return " ".join(said)

    def tightest(self, bearings: Sequence[BearingPeak]) -> BearingPeak | None:
        """The most loaded of the bearings that cannot be out of line without limit."""
        bounded = [item for item in bearings if item.free_offset is not None or item.axial_misfit]
        best = max(bounded, key=lambda item: float(f"{_load(item):.3g}"), default=None)
        return best if best and _load(best) > LOADED * max(map(_load, bearings)) else None

    def offset_sentence(self, bearings: Sequence[BearingPeak]) -> str:
        """What does not hang on any guessed tolerance; empty if no one bearing is at fault."""
        own = self.tightest(bearings)
        if own is None:
            return ""
        if _load(own) > own.force:
            play = self.study.limits.plays[own.joint].bearings[own.number - 1].axial
            return (
                f"Two bearings of {own.joint} locate the shaft. Their spacing can be wrong by "
                f"{figure(own.axial_misfit or 0, 2)} mm, and the axial clearance is "
                f"{figure(play, 2)} mm. This causes an axial force of {figure(_load(own))} N."
            )
        limit = (
            f", and reaches the drag or strength limit at {figure(own.limit_offset, 2)} mm"
            if own.limit_offset
            else ""
        )
        free = f"It allows {figure(own.free_offset or 0, 2)} mm of misalignment without force"
        free = free if own.free_offset else "It allows no misalignment without force"
        seats = [s for s in self.study.limits.seats if s.joint == own.joint and s.bearings]
        usual = max((s.position for s in seats if not s.stated), default=0.0)
        known = (
            f" Bearings in separate parts are usually misaligned by up to {figure(usual, 2)} mm."
        )
        known *= (
            usual > (own.free_offset or 0.0) and not self.study.mechanism.joints[own.joint].rail
        )
        return f"{self._called(own)} carries {figure(own.force)} N. {free}{limit}.{known}"

    def _drag_sentence(self, item: ExtraEffort) -> str:
        unit = "°" if item.unit == "N·m" else " mm"
        even = item.series is None or item.series.min() >= (1 - EVEN) * item.total
        where = "" if even else f" (position {figure(round(item.peak_position, 1) + 0.0)}{unit})"
        amount = f"{figure(item.total)} {item.unit} of drag at {self._driver(item)}{where}"
        if item.limit:
            return (
                f"The mechanism binds: manufacturing errors add {amount}. The limit is "
                f"{item.limit:g} {item.unit}."
            )
        times = figure(item.total / item.own_friction, 2)
        return (
            f"The mechanism binds: manufacturing errors add {amount}, {times} times its normal "
            "friction."
        )

    def _driver(self, item: ExtraEffort) -> str:
        return self.study.mechanism.drivers[item.driver].joint or item.driver

    def _called(self, bearing: BearingPeak) -> str:
        """Such as "Bearing 2 of A (in block_2)", to begin a sentence."""
        size = self.study.network.sharings[bearing.joint].bearings[bearing.number - 1]
        if bearing.name == bearing.joint:
            return f"The bearing of {bearing.joint}"
        sides = zip(size.joint.bodies, size.stated.parts, strict=True)
        housing = [parts[-1] for body, parts in sides if parts and body != size.stated.shaft]
        return f"Bearing {bearing.number} of {bearing.joint}" + "".join(
            f" (in {p})" for p in housing[:1]
        )


def _load(bearing: BearingPeak) -> float:
    """N: its radial force, or the thrust of an axial misfit."""
    return max(bearing.force, (bearing.thrust or 0.0) if bearing.axial_misfit else 0.0)
