"""An assembly as it was understood: its parts coloured by link, and its joints numbered."""

import cmath
import io
import math
from collections.abc import Sequence

import numpy as np
from PIL import Image, ImageDraw

from cadlink.exporters.picture.fonts import font_for
from cadlink.exporters.picture.raster import Camera, render
from cadlink.geometry.mesh import Mesh
from cadlink.geometry.palette import JOINT_COLOUR, Colour, hex_colour, link_colours
from cadlink.geometry.scene import still_scene
from cadlink.solver.arrays import Array, cross, unit
from cadlink.solver.model import GROUND, Joint, Mechanism

__all__ = ["assembly_picture"]

#: In pixels: each of the two views, the space round it, a row of the key, and a joint's badge.
VIEW, MARGIN, ROW, BADGE = 760, 44, 22, 11
TEXT = 15
#: Lines and badges are drawn this many times too large, and reduced to smooth their edges.
SMOOTHING = 2
#: The key lists this many links and this many joints, and counts the rest.
MAX_LISTED = 150
#: A joint below this confidence is marked as one to check.
DOUBTFUL = 0.7
INK, AMBER, PAPER = hex_colour(JOINT_COLOUR), "#ffd166", "#f1f3f5"


def assembly_picture(mechanism: Mechanism) -> bytes:
    """Draw an imported assembly as a PNG: views from the front and from behind, and a legend."""
    scene, colours = still_scene(mechanism), link_colours(mechanism)
    meshes = [
        (piece.mesh, _darker(colours[piece.body]) if piece.hardware else colours[piece.body])
        for piece in scene.solids.pieces
    ]
    joints = list(mechanism.joints.values())
    views = [
        _view(Camera.framing(axes, scene.extent(axes), VIEW, MARGIN), meshes, joints)
        for axes in (scene.view, _from_behind(scene.view))
    ]
    key = _key(mechanism, colours)
    height = max(view.height for view in views)
    page = Image.new("RGB", (2 * VIEW, height + key.height), "white")
    for index, view in enumerate(views):
        page.paste(view, (index * VIEW + (VIEW - view.width) // 2, (height - view.height) // 2))
    page.paste(key, (0, height))
    stream = io.BytesIO()
    page.save(stream, "PNG")
    return stream.getvalue()


def _darker(colour: Colour) -> Colour:
    return 0.6 * colour[0], 0.6 * colour[1], 0.6 * colour[2]


def _from_behind(view: Array) -> Array:
    right, up, front = view
    towards = unit(-0.6 * front + 0.7 * right + 0.45 * up)
    across = unit(cross(up, towards))
    return np.array([across, cross(towards, across), towards])


def _view(
    camera: Camera, meshes: Sequence[tuple[Mesh, Colour]], joints: Sequence[Joint]
) -> Image.Image:
    picture = render(camera, meshes)
    layer = Image.new("RGBA", (picture.width * SMOOTHING, picture.height * SMOOTHING))
    pen = ImageDraw.Draw(layer)
    pixels = camera.pixels(np.array([joint.at for joint in joints]).reshape(-1, 3))
    spots = (pixels[:MAX_LISTED, 0] + 1j * pixels[:MAX_LISTED, 1]).tolist()
    badges: list[complex] = []
    for spot in spots:
        badges.append(_free_place(spot, np.array(spots + badges), picture.size))
        pen.line([_scaled(spot), _scaled(badges[-1])], INK, SMOOTHING)
        pen.circle(_scaled(spot), 3 * SMOOTHING, INK, "white", SMOOTHING)
    for number, (joint, at) in enumerate(zip(joints, badges, strict=False), 1):
        _badge(pen, at, number, joint)
    layer = layer.reduce(SMOOTHING)
    picture.paste(layer, mask=layer)
    return picture


def _free_place(spot: complex, taken: np.ndarray, size: tuple[int, int]) -> complex:
    """The nearest place for a badge that covers no other, or else the least crowded."""
    turns = np.array([cmath.rect(1, math.tau * (step - 1.5) / 12) for step in range(12)])
    places = (spot + np.outer(BADGE * np.arange(2.4, 12, 1.5), turns)).ravel()
    inside = (np.minimum(places.real, size[0] - places.real) > BADGE) & (
        np.minimum(places.imag, size[1] - places.imag) > BADGE
    )
    room = np.minimum(np.abs(places[:, None] - taken).min(axis=1), 2.2 * BADGE) * inside
    return complex(places[room.argmax()])


def _scaled(pixel: complex) -> tuple[float, float]:
    return pixel.real * SMOOTHING, pixel.imag * SMOOTHING


def _badge(pen: ImageDraw.ImageDraw, at: complex, number: int, joint: Joint) -> None:
    doubtful = joint.confidence is not None and joint.confidence < DOUBTFUL
    pen.circle(_scaled(at), (BADGE - 1) * SMOOTHING, AMBER if doubtful else "white", INK, SMOOTHING)
    font = font_for("", (12 if number < 100 else 9) * SMOOTHING)
    pen.text(_scaled(at), str(number), INK, font, "mm")


def _key(mechanism: Mechanism, colours: dict[str, Colour]) -> Image.Image:
    links = [_link_text(mechanism, name) for name in mechanism.bodies]
    joints = [_joint_text(joint) for joint in mechanism.joints.values()]
    note = f"Darker: pins, screws and bearings fixed to the link. Amber: below {DOUBTFUL:.0%} sure."
    link_places, top = _columns(links, 1.6 * ROW)
    joint_places, bottom = _columns(joints, top + 1.4 * ROW)
    image = Image.new("RGB", (2 * VIEW * SMOOTHING, round(bottom + ROW) * SMOOTHING), PAPER)
    pen = ImageDraw.Draw(image)

    def write(at: complex, text: str) -> None:
        pen.text(_scaled(at), text, INK, font_for(text, TEXT * SMOOTHING), "lm")

    for title, items, y in (("Links", links, 0.7 * ROW), ("Joints", joints, top + 0.4 * ROW)):
        count = f"the first {MAX_LISTED} of " * (len(items) > MAX_LISTED) + str(len(items))
        write(complex(MARGIN - BADGE, y), f"{title} ({count})")
    write(complex(MARGIN - BADGE, bottom + 0.2 * ROW), note)
    for at, text, colour in zip(link_places, links, colours.values(), strict=False):
        pen.rectangle([_scaled(at - 8 - 8j), _scaled(at + 8 + 8j)], hex_colour(colour), INK)
        write(at + BADGE + 6, text)
    for number, (at, joint) in enumerate(
        zip(joint_places, mechanism.joints.values(), strict=False)
    ):
        _badge(pen, at, number + 1, joint)
        write(at + BADGE + 6, joints[number])
    return image.reduce(SMOOTHING)


def _link_text(mechanism: Mechanism, name: str) -> str:
    parts = mechanism.bodies[name].parts
    if name != GROUND:
        return name + f" ({len(parts)} parts)" * (len(parts) > 1)
    more = f" and {len(parts) - 1} more" * (len(parts) > 1)
    return f"{name}: {parts[0].name}{more}" if parts else f"{name}: not modelled"


def _joint_text(joint: Joint) -> str:
    sure = "" if joint.confidence is None else f", {joint.confidence:.0%}"
    return f"{joint.name}: {joint.type}{sure}"


def _columns(texts: Sequence[str], top: float) -> tuple[list[complex], float]:
    """A place for each entry, down the columns, and the height at which they end."""
    texts = texts[:MAX_LISTED]
    widest = max((font_for(text, TEXT).getlength(text) for text in texts), default=0) + 4 * BADGE
    columns = max(1, int((2 * VIEW - MARGIN) // widest))
    rows = max(1, math.ceil(len(texts) / columns))
    places = [complex(MARGIN + k // rows * widest, top + k % rows * ROW) for k in range(len(texts))]
    return places, top + rows * ROW
