"""Whether it binds, said so that a designer can act on it."""

from collections.abc import Iterator, Mapping, Sequence

from cadlink.solver.model import Answer, Joint, Question
from cadlink.solver.names import toml_key
from cadlink.solver.standards.alignment import separate_seats
from cadlink.solver.stress.efforts import drag_limit
from cadlink.solver.stress.records import BearingPeak, ExtraEffort
from cadlink.solver.stress.study import Study
from cadlink.solver.wording import figure, listing

__all__ = ["Binding"]

#: A bearing with less than this share of the largest force is not where it binds.
LOADED = 0.2
#: A drag whose peak is within this share of its least is the same all through the motion.
EVEN = 0.1


class Binding:
    """`crushed` has each crushed bearing's pressure over what it may take."""

    def __init__(
        self, study: Study, efforts: Sequence[ExtraEffort], crushed: Mapping[str, float]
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

    def reason(self, bearings: Sequence[BearingPeak]) -> str:
        """Empty if it does not bind."""
        said = [self._drag_sentence(item) for item in (self.over_limit or self.heavy)[:1]]
        for name, usage in list(self.crushed.items())[:1]:
            own = next(item for item in bearings if item.name == name)
            limit = "its static load rating" if own.kind == "rolling" else "the yield strength"
            others = len(self.crushed) - 1
            more = f", and so {'are' if others > 1 else 'is'} {others} more" * bool(others)
            said.append(
                f"{self._called(own)} is crushed{more}: its pressure of "
                f"{figure(own.pressure or 0)} MPa is {figure(usage)} times {limit}."
            )
        return " ".join(said)

    def tightest(self, bearings: Sequence[BearingPeak]) -> BearingPeak | None:
        """The most loaded of the bearings that cannot be out of line without limit."""
        bounded = [item for item in bearings if item.free_offset is not None]
        most = max((item.force for item in bearings), default=0.0)
        best = max(bounded, key=lambda item: float(f"{item.force:.3g}"), default=None)
        return best if best and best.force > LOADED * most else None

    def offset_sentence(self, bearings: Sequence[BearingPeak]) -> str:
        """What does not hang on any guessed tolerance; empty if no one bearing is at fault."""
        own = self.tightest(bearings)
        if own is None:
            return ""
        limit = (
            f", and reaches the limit at {figure(own.limit_offset, 2)} mm"
            if own.limit_offset
            else ""
        )
        free = f"may be {figure(own.free_offset, 2)} mm" if own.free_offset else "may not be"
        seats = [s for s in self.study.limits.seats if s.joint == own.joint and s.bearings]
        usual = max((s.position for s in seats if not s.stated), default=0.0)
        known = f" Seats in separate parts are usually within {figure(usual, 2)} mm." * bool(usual)
        return (
            f"{self._called(own)} carries {figure(own.force)} N. It {free} out of line with no "
            f"force{limit}.{known}"
        )

    def remedy(self, bearings: Sequence[BearingPeak]) -> str:
        """What the trade does about it; empty where the bearings are not the cause."""
        own = self.tightest(bearings)
        joint = self.study.mechanism.joints[own.joint] if own else None
        if two := [name for name in self._located_twice() if not own or name == own.joint]:
            return f"Let one bearing of {listing(two)} locate the shaft, and the others float."
        if joint and len(guides := self._guides_beside(joint)) > 1:
            if any(item.type == "screw" for item in guides):
                return "Align the rails and the screw at assembly, or let the nut float."
            return (
                "Set the rails parallel at assembly, with the carriage at each end in turn, or "
                "let one rail's bearings float sideways."
            )
        if joint and len(joint.bearings) > 1 and not joint.alignment:
            last = "leave one out" if len(joint.bearings) > 2 else "fit self-aligning bearings"
            return f"Bore the bearings of {joint.name} in line, align them at assembly, or {last}."
        return ""

    def questions(self, bearings: Sequence[BearingPeak], *, fails: bool) -> Iterator[Question]:
        """`fails` says whether the design fails, for this reason or another."""
        own = self.tightest(bearings)
        guessed = self._guessed(own) if own and (fails or self.heavy) else ()
        if own and guessed:
            table, key = "[joints]", toml_key(own.joint)
            yield Question(
                "manufacture",
                f"Are the bearings of {own.joint} brought into line? They sit in separate parts, "
                "so they are taken to be as far out as general tolerances allow.",
                guessed,
                (
                    Answer("They are bored in line.", (table, f'{key}.alignment = "line-bored"')),
                    Answer(
                        "They are aligned at assembly.", (table, f'{key}.alignment = "aligned"')
                    ),
                    Answer(
                        "No: general tolerances hold.",
                        (
                            "[manufacture]",
                            f'tolerance_class = "{self.study.limits.process.tolerance_class}"',
                        ),
                    ),
                ),
            )
        for item in [] if fails else self.heavy[:1]:
            yield self._drag_question(item, own.parts if own else ())

    def _drag_question(self, item: ExtraEffort, parts: tuple[str, ...]) -> Question:
        def limit(text: str, amount: float) -> Answer:
            line = f'max_drag = "{float(f"{amount:.2g}"):g} {item.unit.replace("·", "*")}"'
            return Answer(text, ("[manufacture]", line))

        return Question(
            "manufacture",
            f"Can the drive at {self._driver(item)} spare {figure(item.total)} {item.unit}?",
            parts,
            (limit("Yes.", 1.1 * item.total), limit("No: it must run freely.", drag_limit(item))),
        )

    def _guessed(self, bearing: BearingPeak) -> tuple[str, ...]:
        """The separate parts that seat its joint, if only a default says how true they stand."""
        mechanism, build = self.study.mechanism, self.study.mechanism.manufacture
        seats = (s for s in self.study.limits.seats if s.joint == bearing.joint)
        if (
            build.process
            or build.tolerance_class
            or not any(s.position and s.bearings and not s.stated for s in seats)
        ):
            return ()
        sizes, joint = (
            self.study.network.seatings[bearing.joint].bearings,
            mechanism.joints[bearing.joint],
        )
        return tuple(
            dict.fromkeys(
                (item.stated.parts[side] or (body,))[-1]
                for side, body in enumerate(joint.bodies)
                if len(separate_seats(sizes, body)) > 1
                for item in sizes
            )
        )

    def _drag_sentence(self, item: ExtraEffort) -> str:
        unit = "°" if item.unit == "N·m" else " mm"
        even = item.series is None or item.series.min() >= (1 - EVEN) * item.total
        where = "" if even else f" at {figure(round(item.peak_position, 1) + 0.0)}{unit}"
        amount = f"{figure(item.total)} {item.unit} of drag to {self._driver(item)}{where}"
        if item.limit:
            return (
                f"It binds: the errors add {amount}, over the limit of {item.limit:g} {item.unit}."
            )
        times = figure(item.total / item.own_friction, 2)
        return f"It binds: the errors add {amount}, {times} times the machine's own friction."

    def _driver(self, item: ExtraEffort) -> str:
        return self.study.mechanism.drivers[item.driver].joint or item.driver

    def _called(self, bearing: BearingPeak) -> str:
        """Such as "Bearing 2 of A (in block_2)", to begin a sentence."""
        size = self.study.network.seatings[bearing.joint].bearings[bearing.number - 1]
        if bearing.name == bearing.joint:
            return f"The bearing of {bearing.joint}"
        sides = zip(size.joint.bodies, size.stated.parts, strict=True)
        housing = [parts[-1] for body, parts in sides if parts and body != size.stated.shaft]
        return f"Bearing {bearing.number} of {bearing.joint}" + "".join(
            f" (in {p})" for p in housing[:1]
        )

    def _located_twice(self) -> list[str]:
        return [
            name
            for name, seating in self.study.network.seatings.items()
            if seating.joint.type == "revolute" and sum(t.locates for t in seating.touches) > 1
        ]

    def _guides_beside(self, joint: Joint) -> list[Joint]:
        """The joints on rails that guide the same carriage as this one, itself among them."""
        if joint.rail is None:
            return []
        carriage = joint.other_body(joint.rail.body)
        joints = self.study.mechanism.joints_of(carriage)
        return [item for item in joints if item.rail and item.rail.body != carriage]
