"""What the search for collisions finds."""

from dataclasses import dataclass

from cadlink.solver.results import Result
from cadlink.solver.wording import listing

__all__ = ["Approach", "Collision", "Contact", "InterferenceResult"]

#: The summary spells out this many collisions and counts the rest.
MAX_TOLD = 3


@dataclass(frozen=True)
class Collision:
    parts: tuple[str, str]
    bodies: tuple[str, str]
    #: From and to, in the result's `coordinate`, for each stretch in which the parts overlap.
    ranges: tuple[tuple[float, float], ...]
    #: The same stretches in seconds.
    times: tuple[tuple[float, float], ...]
    #: One of the two is a shape that cadlink made up.
    generated: bool


@dataclass(frozen=True)
class Approach:
    parts: tuple[str, str]
    bodies: tuple[str, str]
    distance: float
    #: How far the distance between the meshes may be from that between the solids.
    uncertainty: float
    #: In the result's `coordinate`.
    at: float
    time: float


@dataclass(frozen=True)
class Contact:
    """Two parts that meet in the drawn pose already."""

    parts: tuple[str, str]
    bodies: tuple[str, str]
    joint: str | None
    #: Whether they share material, as a press fit or a thread does.
    overlapping: bool


@dataclass(frozen=True, kw_only=True, eq=False)
class InterferenceResult(Result):
    #: The driver that ranges are given in, or "time"; and "deg", "mm" or "s".
    coordinate: str
    coordinate_unit: str
    collisions: tuple[Collision, ...]
    #: The nearest pairs of links that neither touch nor collide, the nearest first.
    closest: tuple[Approach, ...]
    #: Pins in their holes, and blocks in their guides.
    in_joints: tuple[Contact, ...]
    #: Gears and cams.
    meshing: tuple[Contact, ...]
    overlapping_as_drawn: tuple[Contact, ...]
    touching_as_drawn: tuple[Contact, ...]
    #: mm: an overlap shallower than this may pass as touching.
    resolution: float

    json_properties = ("summary",)

    @property
    def summary(self) -> list[str]:
        """A few sentences, the worst news first."""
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
        ranges = [f"from {self.amount(a)} to {self.amount(b)}" for a, b in collision.ranges]
        shapes = " (generated shapes)" if collision.generated else ""
        first, second = collision.parts
        return f"{first} collides with {second}{shapes} {self._with}{listing(ranges)}."

    @property
    def _with(self) -> str:
        return "" if self.coordinate_unit == "s" else f"with {self.coordinate} "

    def amount(self, value: float) -> str:
        """A value of the coordinate, with its unit."""
        if self.coordinate_unit == "deg":
            return f"{round(value, 1) + 0.0:g}°"
        return f"{round(value, 6) + 0.0:.4g} {self.coordinate_unit}"
