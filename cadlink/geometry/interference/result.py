"""What the search for collisions finds."""

from dataclasses import dataclass

from cadlink.solver.results import Result
from cadlink.solver.wording import listing

__all__ = ["Approach", "Collision", "Contact", "InterferenceResult"]

#: The summary spells out this many collisions and counts the rest.
MAX_TOLD = 3


@dataclass(frozen=True)
class Collision:
    """Two parts that collide during the motion.

    Attributes:
        parts: The two parts.
        bodies: The links that they belong to.
        ranges: The start and the end of each overlap, in the result's `coordinate`.
        times: The same intervals, in s.
        generated: Whether one of the two is a shape that cadlink generated.
    """

    parts: tuple[str, str]
    bodies: tuple[str, str]
    ranges: tuple[tuple[float, float], ...]
    times: tuple[tuple[float, float], ...]
    generated: bool


@dataclass(frozen=True)
class Approach:
    """The closest approach of two parts that do not touch.

    Attributes:
        parts: The two parts.
        bodies: The links that they belong to.
        distance: Their smallest distance, in mm.
        uncertainty: The error that meshing may cause in that distance, in mm.
        at: Where it occurs, in the result's `coordinate`.
        time: When it occurs, in s.
    """

    parts: tuple[str, str]
    bodies: tuple[str, str]
    distance: float
    uncertainty: float
    at: float
    time: float


@dataclass(frozen=True)
class Contact:
    """Two parts that already touch or overlap in the drawn pose.

    Attributes:
        parts: The two parts.
        bodies: The links that they belong to.
        joint: The joint between those links, or None.
        overlapping: Whether they share material, as in a press fit or a thread.
    """

    parts: tuple[str, str]
    bodies: tuple[str, str]
    joint: str | None
    overlapping: bool


@dataclass(frozen=True, kw_only=True, eq=False)
class InterferenceResult(Result):
    """The result of `cadlink.interference`.

    Attributes:
        coordinate: The driver whose positions are used for ranges, or "time".
        coordinate_unit: Its unit: "deg", "mm" or "s".
        collisions: The parts that collide during the motion.
        closest: The nearest pairs of links that neither touch nor collide, nearest first.
        in_joints: Pins in their holes, and blocks in their guides.
        meshing: The contacts of gears and cams.
        overlapping_as_drawn, touching_as_drawn: Other contacts in the drawn pose.
        resolution: An overlap that is shallower than this, in mm, may be counted as touching.
    """

    coordinate: str
    coordinate_unit: str
    collisions: tuple[Collision, ...]
    closest: tuple[Approach, ...]
    in_joints: tuple[Contact, ...]
    meshing: tuple[Contact, ...]
    overlapping_as_drawn: tuple[Contact, ...]
    touching_as_drawn: tuple[Contact, ...]
    resolution: float

    json_properties = ("summary",)

    @property
    def summary(self) -> list[str]:
        """The result in a few sentences, with the most serious first."""
        lines = [self.sentence(collision) for collision in self.collisions[:MAX_TOLD]]
        if len(self.collisions) > MAX_TOLD:
            lines.append(f"In all, {len(self.collisions)} pairs of parts collide.")
        if self.overlapping_as_drawn:
            pairs = [" with ".join(contact.parts) for contact in self.overlapping_as_drawn]
            lines.append(f"These parts already overlap in the drawn pose: {listing(pairs)}.")
        if not self.collisions:
            lines.append(f"No {'other ' if lines else ''}parts collide during the motion.")
        for near in self.closest[:1]:
            gap = f"{near.distance:.3g} mm" if near.distance > near.uncertainty else "a touch"
            lines.append(
                f"The closest approach is {gap}, between {' and '.join(near.parts)}, "
                f"{self._with}at {self.amount(near.at)}."
            )
        return lines

    def sentence(self, collision: Collision) -> str:
        """Describe one of the `collisions` in a sentence."""
        ranges = [f"from {self.amount(a)} to {self.amount(b)}" for a, b in collision.ranges]
        shapes = " (generated shapes)" if collision.generated else ""
        first, second = collision.parts
        return f"{first} collides with {second}{shapes} {self._with}{listing(ranges)}."

    @property
    def _with(self) -> str:
        return "" if self.coordinate_unit == "s" else f"with {self.coordinate} "

    def amount(self, value: float) -> str:
        """Format a value of the `coordinate` with its unit."""
        if self.coordinate_unit == "deg":
            return f"{round(value, 1) + 0.0:g}°"
        return f"{round(value, 6) + 0.0:.4g} {self.coordinate_unit}"
