"""The tolerances and fits that a drawing states, and an account of those that were not used."""

import itertools
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from cadlink.importers.dxf.build.scale import Size
from cadlink.importers.dxf.features.title_block import TitleBlock
from cadlink.importers.dxf.notes import Notes
from cadlink.importers.dxf.plane import extent, mean, show, sine
from cadlink.importers.dxf.read.callouts import Callout, read_callout
from cadlink.importers.dxf.read.shapes import Label, Measure, Origin
from cadlink.solver.errors import InputError
from cadlink.solver.grouping import grouped
from cadlink.solver.model import Joint, LengthTolerance, Manufacture, Mechanism
from cadlink.solver.standards.iso286 import fit_clearance, limit_deviations
from cadlink.solver.wording import listing

__all__ = ["with_tolerances"]

#: A dimension ends at a pivot if it is this near, as a share of the linkage's size.
AT_PIVOT = 2e-3
#: For what has no tolerance, on a drawing that tolerances the rest and names no class.
USUAL_CLASS = "m"
_TOLERANCED = re.compile(
    r"±|\+/-|\+ ?0?[.,]\d|2768"
    r"|(?:^|Ø ?|<>)\d{0,3}(?:[.,]\d+)? ?(?<=[\d> ])(?:[A-HJKNP]|[a-hjkmnp]|js|JS)(?:1[0-8]|[4-9])\b"
)
_FIT = re.compile(r"\(?([A-Z]{1,2}\d{1,2}) ?/ ?([a-z]{1,2}\d{1,2})\)?")

_Limits = tuple[float, float]
#: A body, and two of its pivots from left to right.
_Span = tuple[str, complex, complex]


@dataclass
class _DrawnFeatures:
    """Places and sizes are real millimetres."""

    mechanism: Mechanism
    size: Size
    lengths: dict[_Span, _Limits] = field(default_factory=dict)
    #: The toleranced x or y distances of a span that slants, by their direction.
    parts: dict[_Span, list[tuple[complex, _Limits, str]]] = field(default_factory=dict)
    #: By pivot: the classes of its hole and its pin, and the diameter that they are given for.
    classes: dict[complex, dict[bool, str]] = field(default_factory=dict)
    diameters: dict[complex, float] = field(default_factory=dict)
    unread: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        joints = self.mechanism.joints.values()
        self.pins = grouped((_place(j), j) for j in joints if j.type in ("revolute", "slot"))
        self.reach = AT_PIVOT * extent(map(_place, joints))
        self.spans: list[_Span] = [
            (name, a, b)
            for name in self.mechanism.bodies
            for a, b in itertools.combinations(self.seats(name), 2)
        ]

    def seats(self, body: str) -> dict[complex, list[str]]:
        """The joints at each place where the body has a hole or a pin."""
        own = (
            j for j in self.mechanism.joints_of(body) if j.type == "revolute" or j.bodies[1] == body
        )
        return grouped((_place(joint), joint.name) for joint in own if joint.type != "prismatic")

    def skip(self, text: str, at: complex) -> None:
        self.unread.append(f"'{text}' near ({show(at / self.size.drawing.scale)})")

    def measure(self, measure: Measure) -> None:
        scale = self.size.drawing.scale
        points = [point * scale for point in measure.points]
        callout = read_callout(measure.text or "<>")
        if measure.length is None or callout is None:
            if measure.limits or _TOLERANCED.search(measure.text):
                self.skip(measure.text, mean(points))
            return
        length, shown = measure.length * scale, self.size.shown
        text = measure.text.replace("<>", f"{length / shown:.5g}")
        # A style's tolerance is shown only beside the measured value.
        limits = callout.limits or (measure.limits if callout.size is None else None)
        if limits and not callout.limits:
            text += f" {_limits_text(limits)}"
        if not limits and not callout.classes:
            return
        limits = limits and _about_drawn(limits, callout, length / shown, shown)
        if measure.kind == "diameter":
            used = self.fit(callout, mean(points), length, self.reach)
        elif measure.kind != "length":
            used = False
        elif callout.is_diameter or len(callout.classes) > 1:
            used = self.fit(callout, mean(points), length, math.inf)
        else:
            limits = limits or _class_limits(callout.classes[0], length)
            used = limits is not None and self.length(points, length, limits, text)
        if not used:
            self.skip(text, mean(points))

    def length(self, points: list[complex], length: float, limits: _Limits, text: str) -> bool:
        """The dimension may start on a centre line, and so only in line with the pivot."""
        run = points[1] - points[0]
        ways = [
            way
            for way in (run / abs(run), 1, 1j)
            if abs(abs((run / way).real) - length) < self.reach
        ]
        ways += [
            (b - a) / abs(b - a) for _, a, b in self.spans if abs(abs(b - a) - length) < self.reach
        ]
        fits = [
            (sine(b - a, way) > AT_PIVOT, abs(p - a) + abs(q - b), (name, a, b), way)
            for way in ways
            for name, a, b in self.spans
            for p, q in (points, points[::-1])
            if max(abs(((p - a) / way).real), abs(((q - b) / way).real)) < self.reach
            and abs(abs(((b - a) / way).real) - length) < self.reach
        ]
        if not fits:
            return False
        on_pivots = [fit for fit in fits if fit[1] < 2 * self.reach]
        slants, _, span, way = min(on_pivots or fits, key=lambda fit: (fit[0], fit[1]))
        if slants:
            self.parts.setdefault(span, []).append((way, limits, text))
        else:
            self.lengths[span] = limits
        return True

    def join_parts(self) -> None:
        """Two distances at right angles tolerance the length between their ends."""
        for (name, a, b), parts in self.parts.items():
            if len(parts) == 2 and sine(parts[0][0], parts[1][0]) > 1 - AT_PIVOT:
                shares = [abs(((b - a) / way).real) / abs(b - a) for way, _, _ in parts]
                low, high = (
                    sum(share * part[1][end] for share, part in zip(shares, parts, strict=True))
                    for end in (0, 1)
                )
                self.lengths.setdefault((name, a, b), (low, high))
            else:
                for _, _, text in parts:
                    self.skip(text, (a + b) / 2)

    def fit(self, callout: Callout, at: complex, diameter: float | None, reach: float) -> bool:
        """Give the classes to the nearest pivot of that diameter, or to all such."""
        diameter = callout.size * self.size.shown if callout.size else diameter
        pins = [
            place
            for place, joints in self.pins.items()
            if not diameter or abs((joints[0].diameter or diameter) / diameter - 1) < 0.05
        ]
        near = [place for place in pins if abs(place - at) <= reach]
        if not callout.classes or not near:
            return False
        for place in pins if callout.is_repeated else [min(near, key=lambda p: abs(p - at))]:
            own = self.classes.setdefault(place, {})
            for name in callout.classes:
                if not callout.is_repeated or name.isupper() not in own:
                    own[name.isupper()] = name
            if diameter:
                # A size at the top of a range of ISO 286 must not round into the next.
                self.diameters[place] = round(diameter, 3)
        return True

    def note(self, label: Label, tip: complex | None) -> None:
        """A text that is no dimension: by its leader, or by where it stands."""
        scale = self.size.drawing.scale
        at, bare = (label.at if tip is None else tip) * scale, _FIT.fullmatch(label.text)
        callout = Callout(None, classes=bare.groups()) if bare else read_callout(label.text)
        if callout and callout.classes and (bare or callout.is_diameter):
            far = callout.is_repeated and callout.size
            if self.fit(callout, at, None, math.inf if far else 0.25 * self.reach / AT_PIVOT):
                return
        elif callout and callout.size and callout.limits and not callout.is_diameter:
            length = callout.size * self.size.shown
            slack = callout.rounding * self.size.shown + self.reach
            spans = [s for s in self.spans if abs(abs(s[2] - s[1]) - length) < slack]
            span = min(spans, key=lambda s: abs(mean(s[1:]) - at), default=None)
            if span and abs(mean(span[1:]) - at) < length / 2:
                drawn = abs(span[2] - span[1]) / self.size.shown
                self.lengths[span] = _about_drawn(callout.limits, callout, drawn, self.size.shown)
                return
        if bare or label.tag == "geometric" or _TOLERANCED.search(label.text):
            self.skip(label.text, at)


def _place(joint: Joint) -> complex:
    return complex(*joint.at[:2])


def _about_drawn(limits: _Limits, callout: Callout, drawn: float, unit: float) -> _Limits:
    """In mm. Limits that are written out in full need not be centred on the drawn length."""
    shift = (callout.size or 0.0) - drawn if callout.is_written_out else 0.0
    shift = shift if abs(shift) <= callout.rounding else 0.0
    return round((limits[0] + shift) * unit, 9) + 0.0, round((limits[1] + shift) * unit, 9) + 0.0


def _class_limits(name: str, length: float) -> _Limits | None:
    try:
        return limit_deviations(name, length)
    except InputError:
        return None


def _limits_text(limits: _Limits) -> str:
    low, high = limits
    if low == -high:
        return f"±{high:g}"
    return "/".join(f"{limit:+g}" if limit else "0" for limit in (high, low))


def with_tolerances(
    mechanism: Mechanism, measures: Sequence[Measure], title: TitleBlock, size: Size, notes: Notes
) -> Mechanism:
    """A copy with the drawing's tolerances, fits and general class. The notes list them."""
    sheet, drawing = _DrawnFeatures(mechanism, size), size.drawing
    for measure in measures:
        sheet.measure(measure)
    sheet.join_parts()
    known = title.used | {measure.text for measure in measures}
    for label, tip in _texts(size):
        if label.text not in known:
            sheet.note(label, tip)
    sheet.unread += [
        f"'{line}'"
        for label in drawing.layout_labels
        for line in map(str.strip, label.text.splitlines())
        if _TOLERANCED.search(line) and line not in known
    ]
    tolerances = [t for name in mechanism.bodies for t in _of_body(sheet, name, title)]
    joints = {**mechanism.joints, **{joint.name: joint for joint in _fitted(sheet, title)}}
    grade = title.tolerance_class or (USUAL_CLASS if tolerances else None)
    _account(notes, tolerances, list(joints.values()), title, sheet.unread)
    manufacture = Manufacture(tolerance_class=grade)
    return replace(mechanism, joints=joints, tolerances=tuple(tolerances), manufacture=manufacture)


def _texts(size: Size) -> Iterator[tuple[Label, complex | None]]:
    drawing = size.drawing
    for leader in drawing.leaders:
        if leader.text:
            yield Label(leader.text, leader.tail, 0.0, Origin()), leader.tip
    plain = [leader for leader in drawing.leaders if not leader.text]
    for label in drawing.labels:
        near = [k for k in plain if abs(k.tail - label.at) < (2 + len(label.text)) * label.height]
        tip = min(near, key=lambda k: abs(k.tail - label.at)).tip if near else None
        for line in label.text.splitlines():
            yield replace(label, text=line.strip()), tip


def _of_body(sheet: _DrawnFeatures, body: str, title: TitleBlock) -> Iterator[LengthTolerance]:
    """Each tolerance moves its second seat, so they lead outwards from the busiest pivot."""
    seats = sheet.seats(body)
    left = {(a, b): limits for (name, a, b), limits in sheet.lengths.items() if name == body}
    if title.plus_minus and seats:
        half, (first, *others) = title.plus_minus * sheet.size.shown, seats
        ends = {end for pair in left for end in pair}
        datum = next((place for place in seats if place in ends), first)
        left |= {(datum, p): (-half, half) for p in (first, *others) if p not in {datum, *ends}}
    reached: list[complex] = []
    while left:
        busiest = max(seats, key=lambda place: sum(place in pair for pair in left))
        start = next((p for p in reached if any(p in pair for pair in left)), busiest)
        for pair in [pair for pair in left if start in pair]:
            (low, high), end = left.pop(pair), pair[pair[0] == start]
            reached.append(end)
            for joint in seats[end]:
                yield _tolerance(body, (seats[start][0], joint), low, high)


def _tolerance(body: str, between: tuple[str, str], low: float, high: float) -> LengthTolerance:
    if low == -high:
        return LengthTolerance(body, between, plus_minus=high)
    return LengthTolerance(body, between, limits=(low, high))


def _fitted(sheet: _DrawnFeatures, title: TitleBlock) -> Iterator[Joint]:
    for place, joints in sheet.pins.items():
        own = sheet.classes.get(place, {})
        fit = f"{own[True]}/{own[False]}" if len(own) == 2 else None if own else title.fit
        diameter = sheet.diameters.get(place) or joints[0].diameter
        try:
            if fit and diameter:
                fit_clearance(fit, diameter)
                yield from (replace(joint, fit=fit, diameter=diameter) for joint in joints)
            elif fit or own:
                lacks = (
                    "diameter"
                    if fit
                    else "class for the pin"
                    if True in own
                    else "class for the hole"
                )
                sheet.unread.append(
                    f"{fit or ''.join(own.values())} at {joints[0].name} (no {lacks})"
                )
        except InputError:
            sheet.unread.append(f"{fit} at {joints[0].name} (not in ISO 286 for this size)")


def _account(
    notes: Notes,
    tolerances: list[LengthTolerance],
    joints: list[Joint],
    title: TitleBlock,
    unread: list[str],
) -> None:
    lengths = grouped(
        (_limits_text(t.limits or (-(t.plus_minus or 0), t.plus_minus or 0)), "–".join(t.between))
        for t in tolerances
    )
    fits = grouped((joint.fit, joint.name) for joint in joints if joint.fit)
    read = [f"{limits} mm on {listing(spans, 12)}" for limits, spans in lengths.items()]
    read += [f"{fit} at {listing(names, 12)}" for fit, names in fits.items()]
    read += [f"ISO 2768-{title.tolerance_class} in general"] if title.tolerance_class else []
    if read:
        notes.assumptions.append(
            f"Tolerances read from the drawing: {'; '.join(read)}. [[tolerances]], `fit` and "
            "[manufacture] in a model file override them."
        )
    if unread:
        notes.warnings.append(
            f"These tolerances on the drawing are not used: {listing(dict.fromkeys(unread), 8)}. "
            "If one applies to a pivot, give it in a model file."
        )
