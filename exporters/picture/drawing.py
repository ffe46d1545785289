"""A flat mechanism as it was understood, over the drawing that it was read from."""

import cmath
import io
import itertools
import math
from collections.abc import Iterable, Sequence

import numpy as np
from PIL import Image, ImageDraw

from cadlink.exporters.picture.fonts import font_for
from cadlink.geometry.arcs import flatten
from cadlink.geometry.palette import JOINT_COLOUR, hex_colour, link_colours, path_colour
from cadlink.solver.arrays import Array, Vector
from cadlink.solver.model import GROUND, Body, Joint, Mechanism

__all__ = ["drawing_picture"]

#: In pixels of the finished picture, which is drawn larger and reduced to smooth its edges.
WIDTH, HEIGHT, MIN_HEIGHT, MARGIN, FOOTER = 1400, 1000, 420, 70, 44
SMOOTHING = 2
PIN = 7
TEXT = 17
ORIGINAL = "#6f7782"
DRIVEN = "#c2255c"
INK = hex_colour(JOINT_COLOUR)
#: The whole drawing is shown if the mechanism spans at least this share of it.
MIN_SHARE = 0.5


def drawing_picture(mechanism: Mechanism, strokes: Sequence[Array] = ()) -> bytes:
    """Draw an imported planar mechanism over its drawing, as a PNG.

    `strokes` are the drawing's lines, each as (n, 2) points in its own units.
    """
    scale = mechanism.source.scale if mechanism.source else 1.0
    lines = [(stroke[:, 0] + 1j * stroke[:, 1]) * scale for stroke in strokes]
    page = _Page(*_window(mechanism, lines))
    colours = {name: hex_colour(colour) for name, colour in link_colours(mechanism).items()}
    for name, body in mechanism.bodies.items():
        _draw_body(page, body, _places(mechanism, name), colours[name])
    for line in lines:
        page.line(page.pixel(line), ORIGINAL, 1)
    driven = {driver.joint for driver in mechanism.drivers.values()}
    for joint in sorted(mechanism.joints.values(), key=lambda joint: joint.type == "revolute"):
        _draw_joint(page, joint, joint.name in driven)
    _draw_names(page, mechanism, colours)
    page.footer(
        "Thin lines: the drawing.   Colours: the links found.   Triangle: fixed pivot.   "
        "Square: slider.   Ring: driver.   Cross: traced point."
    )
    return page.png()


def _flat(at: Vector) -> complex:
    return complex(at[0], at[1])


def _places(mechanism: Mechanism, body: str) -> list[complex]:
    places = [_flat(joint.at) for joint in mechanism.joints_of(body)]
    places += [_flat(point.at) for point in mechanism.points.values() if point.body == body]
    return list(dict.fromkeys(places))


def _rings(body: Body) -> list[list[np.ndarray]]:
    return [
        [flatten(ring) @ np.array([1, 1j]) for ring in (outline.boundary, *outline.holes)]
        for outline in body.outlines
    ]


def _window(mechanism: Mechanism, lines: list[np.ndarray]) -> tuple[complex, complex]:
    def box(points: np.ndarray) -> tuple[complex, complex]:
        x, y = points.real, points.imag
        return complex(x.min(), y.min()), complex(x.max(), y.max())

    parts = [np.array(_places(mechanism, name), dtype=complex) for name in mechanism.bodies]
    parts += [rings[0] for body in mechanism.bodies.values() for rings in _rings(body)]
    own = np.concatenate(parts) if mechanism.joints else np.zeros(1, dtype=complex)
    (low, high), (first, last) = box(own), box(np.concatenate([own, *lines]))
    if abs(high - low) >= MIN_SHARE * abs(last - first):
        return first, last
    room = 0.15 * abs(high - low) * (1 + 1j)
    return low - room, high + room


class _Page:
    """Drawing is in pixels as complex numbers, with y downwards."""

    def __init__(self, low: complex, high: complex) -> None:
        span = (high - low) or 1 + 1j
        self.zoom = 1 / max(span.real / (WIDTH - 2 * MARGIN), span.imag / (HEIGHT - 2 * MARGIN))
        self.height = max(round(span.imag * self.zoom) + 2 * MARGIN, MIN_HEIGHT)
        self.middle = (low + high) / 2
        size = (WIDTH * SMOOTHING, (self.height + FOOTER) * SMOOTHING)
        self.image = Image.new("RGB", size, "white")
        self.pen = ImageDraw.Draw(self.image, "RGBA")
        #: The centres and half sizes of what a label should not cover.
        self.taken: list[tuple[complex, complex]] = []

    def pixel(self, points: np.ndarray) -> np.ndarray:
        shown: np.ndarray = (points - self.middle).conj() * self.zoom + (
            WIDTH + self.height * 1j
        ) / 2
        return shown

    def spot(self, point: complex) -> complex:
        return complex(self.pixel(np.array(point)))

    def line(self, pixels: Iterable[complex], colour: str, width: float) -> None:
        points = _scaled(pixels)
        # Pillow walks a line pixel by pixel, however far outside the picture it runs.
        if all(abs(x) + abs(y) < 50 * WIDTH for x, y in points):
            self.pen.line(points, colour, round(width * SMOOTHING), "curve" if width > 2 else None)

    def polygon(self, pixels: Iterable[complex], fill: str, edge: str | None = None) -> None:
        points = list(pixels)
        self.pen.polygon(_scaled(points), fill)
        if edge:
            self.line([*points, *points[:2]], edge, 2)

    def circle(self, at: complex, radius: float, fill: str | None, edge: str, width: int) -> None:
        corners = _scaled([at - radius * (1 + 1j), at + radius * (1 + 1j)])
        self.pen.ellipse(corners, fill, edge, width * SMOOTHING)

    def label(self, text: str, near: complex, colour: str, distance: float) -> None:
        """Beside the place, in the direction where it covers least."""
        font = font_for(text, TEXT * SMOOTHING)
        half = complex(font.getlength(text) / SMOOTHING / 2 + 2, TEXT * 0.6)
        turns = [cmath.rect(1, math.tau * (step - 1) / 8) for step in range(8)]
        places = [
            near + reach * turn + complex(turn.real * half.real, turn.imag * half.imag)
            for reach, turn in itertools.product((distance, distance + TEXT), turns)
        ]
        at = min(places, key=lambda place: self._covered(place, half))
        self.taken.append((at, half))
        halo = {"stroke_width": 2 * SMOOTHING, "stroke_fill": "white"}
        self.pen.text(_scaled([at])[0], text, colour, font, "mm", **halo)  # type: ignore[arg-type]

    def _covered(self, at: complex, half: complex) -> float:
        outside = max(half.real - at.real, at.real + half.real - WIDTH, 0)
        return 50 * outside + sum(
            max(half.real + size.real - abs((at - other).real), 0)
            * max(half.imag + size.imag - abs((at - other).imag), 0)
            for other, size in self.taken
        )

    def footer(self, text: str) -> None:
        top = self.height * SMOOTHING
        self.pen.rectangle((0, top, *self.image.size), "#f1f3f5")
        at = (MARGIN * SMOOTHING, top + FOOTER * SMOOTHING / 2)
        self.pen.text(at, text, INK, font_for(text, 15 * SMOOTHING), "lm")

    def png(self) -> bytes:
        buffer = io.BytesIO()
        self.image.reduce(SMOOTHING).save(buffer, "PNG")
        return buffer.getvalue()


def _scaled(pixels: Iterable[complex]) -> list[tuple[float, float]]:
    return [(pixel.real * SMOOTHING, pixel.imag * SMOOTHING) for pixel in pixels]


def _draw_body(page: _Page, body: Body, places: list[complex], colour: str) -> None:
    for boundary, *holes in _rings(body):
        page.polygon(page.pixel(boundary), colour + "55", colour)
        for hole in holes:
            page.polygon(page.pixel(hole), "#ffffffaa", colour)
    if body.outlines or body.name == GROUND or len(places) < 2:
        return
    pixels = [page.spot(place) for place in places]
    middle = sum(pixels) / len(pixels)
    pixels.sort(key=lambda pixel: cmath.phase(pixel - middle))
    if len(pixels) > 2:
        page.polygon(pixels, colour + "40")
    page.line([*pixels, pixels[0]], colour, 7)
    for start, end in itertools.pairwise([*pixels, pixels[0]]):
        page.taken += [(at, 3 + 3j) for at in np.linspace(start, end, 24).tolist()]


def _draw_joint(page: _Page, joint: Joint, driven: bool) -> None:
    at = page.spot(_flat(joint.at))
    page.taken.append((at, 1.4 * PIN * (1 + 1j)))
    if joint.type in ("prismatic", "slot"):
        along = cmath.rect(1, -cmath.phase(_flat(joint.along or joint.axis)))
        ends = [stop * page.zoom for stop in joint.travel] if joint.travel else [-7 * PIN, 7 * PIN]
        page.line([at + end * along for end in ends], INK, 2)
        if joint.type == "prismatic":
            corners = (2.4 + 1.6j, -2.4 + 1.6j, -2.4 - 1.6j, 2.4 - 1.6j)
            page.polygon([at + PIN * along * corner for corner in corners], "#ffffffcc", INK)
    elif GROUND in joint.bodies:
        page.polygon([at, at + PIN * (2 + 3.4j), at + PIN * (-2 + 3.4j)], "#9aa0a8", INK)
        page.taken.append((at + 2.5j * PIN, PIN * (2 + 1.2j)))
    if driven:
        page.circle(at, 2.1 * PIN, None, DRIVEN, 3)
    if joint.type != "prismatic":
        page.circle(at, PIN, "white", INK, 2)


def _draw_names(page: _Page, mechanism: Mechanism, colours: dict[str, str]) -> None:
    names: dict[complex, list[str]] = {}
    for joint in mechanism.joints.values():
        names.setdefault(_flat(joint.at), []).append(joint.name)
    for at, found in names.items():
        page.label(", ".join(found), page.spot(at), INK, 2.2 * PIN)
    for index, point in enumerate(mechanism.points.values()):
        at, colour = page.spot(_flat(point.at)), hex_colour(path_colour(index))
        for arm in (PIN * (1 + 1j), PIN * (1 - 1j)):
            page.line([at - arm, at + arm], colour, 3)
        page.label(point.name, at, colour, 1.5 * PIN)
    for body in mechanism.moving_bodies:
        if places := _places(mechanism, body.name):
            middle = page.spot(sum(places) / len(places))
            darker = (
                "#" + bytes(round(0.7 * v) for v in bytes.fromhex(colours[body.name][1:])).hex()
            )
            page.label(body.name, middle, darker, PIN if len(places) > 1 else 3 * PIN)
