"""One set of colours, so that a link looks the same in every picture, drawing and file."""

from cadlink.solver.model import GROUND, Mechanism

__all__ = ["JOINT_COLOUR", "PIN_COLOUR", "Colour", "hex_colour", "link_colours", "path_colour"]

#: sRGB, from 0 to 1.
Colour = tuple[float, float, float]


def _parse(code: str) -> Colour:
    red, green, blue = bytes.fromhex(code)
    return red / 255, green / 255, blue / 255


GROUND_COLOUR = _parse("9aa0a8")
PIN_COLOUR = _parse("4d525a")
JOINT_COLOUR = _parse("1f2329")

# No pure red: the report keeps it for what fails. Neighbours differ in lightness as well as hue.
_LINKS = "e8912d 2f7fc1 3aa67c b565a7 e2c53f 5bb8d9 a0693f 7a6fd0 8fb339 e58fa5 2c6e6a c9a97a"
_PATHS = "c2255c 1c3f94 0b6b4f 6b3fa0 8a5a00"


def link_colours(mechanism: Mechanism) -> dict[str, Colour]:
    """Give each body a colour: grey for the ground, and the palette's in the model's order."""
    codes = _LINKS.split()
    moving = enumerate(mechanism.moving_bodies)
    return {GROUND: GROUND_COLOUR} | {b.name: _parse(codes[i % len(codes)]) for i, b in moving}


def path_colour(index: int) -> Colour:
    """Return the colour for the path of the model's traced point with this index."""
    codes = _PATHS.split()
    return _parse(codes[index % len(codes)])


def hex_colour(colour: Colour) -> str:
    """As CSS writes it.

    >>> hex_colour((1.0, 0.5, 0.0))
    '#ff8000'
    """
    return "#" + bytes(round(255 * channel) for channel in colour).hex()
