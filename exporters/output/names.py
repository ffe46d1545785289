"""File names made from users' text, valid on Windows, macOS and Linux alike."""

import re
import unicodedata
from collections.abc import Iterable

__all__ = ["safe_name", "safe_names"]

#: In UTF-8. It leaves room for a folder within the 260 characters of a Windows path.
MAX_BYTES = 80

_DEVICES = re.compile(r"(con|prn|aux|nul|com[0-9¹²³]|lpt[0-9¹²³])(?=\.|$)", re.IGNORECASE)


def safe_name(text: str) -> str:
    """A file's stem that cannot leave its folder, hide, name a device or pass for an option.

    >>> safe_name("../x"), safe_name("CON"), safe_name("left rocker <2>")
    ('x', 'CON_', 'left_rocker_2')
    """
    kept = (
        letter if unicodedata.category(letter)[0] in "LNM" or letter in "._-" else " "
        for letter in unicodedata.normalize("NFC", text)
    )
    name = "_".join("".join(kept).split()).lstrip("._-")
    name = name.encode()[:MAX_BYTES].decode(errors="ignore").rstrip(".")
    device = _DEVICES.match(name)
    return f"{device[0]}_{name[device.end() :]}" if device else name or "unnamed"


def safe_names(texts: Iterable[str], taken: Iterable[str] = ()) -> dict[str, str]:
    """A stem for each text, unlike the others and those taken even where case is ignored.

    >>> safe_names(["Rod", "rod", "rod?"])
    {'Rod': 'Rod', 'rod': 'rod-2', 'rod?': 'rod-3'}
    """
    used = {name.casefold() for name in taken}
    names: dict[str, str] = {}
    for text in dict.fromkeys(texts):
        name = stem = safe_name(text)
        count = 1
        while name.casefold() in used:
            count += 1
            name = f"{stem}-{count}"
        used.add(name.casefold())
        names[text] = name
    return names
