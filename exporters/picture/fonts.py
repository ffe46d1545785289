"""A font for names in any script."""

from functools import cache

from PIL import ImageFont

__all__ = ["font_for"]

#: Pillow looks for these among the system's fonts. Its own font has Latin letters only.
_ALPHABETS = ("DejaVuSans.ttf", "arial.ttf", "Arial.ttf")
_IDEOGRAPHS = ("msyh.ttc", "NotoSansCJK-Regular.ttc", "Arial Unicode.ttf")
_FIRST_IDEOGRAPH = "\u2e80"


def font_for(text: str, size: int) -> ImageFont.FreeTypeFont | ImageFont.ImageFont:
    """Return a font of this size that is likely to have the text's letters."""
    if text.isascii():
        return _first((), size)
    return _first(_IDEOGRAPHS * (max(text) >= _FIRST_IDEOGRAPH) + _ALPHABETS, size)


@cache
def _first(names: tuple[str, ...], size: int) -> ImageFont.FreeTypeFont | ImageFont.ImageFont:
    for name in names:
        try:
            return ImageFont.truetype(name, size)
        except OSError:
            continue
    return ImageFont.load_default(size)
