"""What the names of layers and blocks say about the things drawn in them."""

import re
from enum import Enum
from functools import lru_cache

__all__ = ["Role", "carrier_name", "is_generic", "is_hidden", "link_name", "role_of"]


class Role(Enum):
    """What the name of a layer or a block says about the things in it."""

    PLAIN = "plain"
    #: One rigid link, by the LINK_ prefix.
    LINK = "link"
    GROUND = "ground"
    DRIVER = "driver"
    #: A name that suggests the driven link without saying so.
    CRANK = "crank"
    SLIDER = "slider"
    SLOT = "slot"
    TRACE = "trace"
    JOINTS = "joints"
    #: Dimensions, borders and the like.
    ANNOTATION = "annotation"


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


_ANNOTATION = _words(
    "dim dims dimension dimensions text texts note notes label labels annotation annotations "
    "border title titleblock sheet center centre centerline centreline centerlines centrelines "
    "hidden construction phantom path paths position positions task envelope symbol symbols "
    "hatch hatching defpoints viewport bemassung bemaßung rahmen schriftfeld cotes cotation "
    "cartouche cotas размеры рамка velocity velocities acceleration accelerations vectors "
    "centrode centrodes balloon balloons leader leaders verdeckt mittellinie mittellinien"
)
#: Whole names, less any number. "Frame" is as often a sheet's border; borders are found by shape.
_NAMES = {
    Role.GROUND: _words(
        "ground grounds fixed frame base chassis support supports anchor anchors gestell bâti "
        "bati bancada telaio стойка 机架 機架"
    ),
    Role.DRIVER: _words("driver drivers"),
    Role.CRANK: _words("crank cranks motor input drive antrieb kurbel manivelle привод кривошип"),
    Role.SLIDER: _words("slider sliders"),
    Role.SLOT: _words("slot slots"),
    Role.TRACE: _words("trace traces tracer"),
    Role.JOINTS: _words("joint joints pin pins pivot pivots"),
}
_GENERIC = _words(
    "link links linkage default layer ebene calque capa visible sketch outline outlines cut "
    "parts plates holes geometry object objects continuous mechanism bars lines block"
)
_PREFIXED = re.compile(r"(link|slider|slot|trace)[_\- ](.+)", re.IGNORECASE | re.DOTALL)


def _split(name: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", name.casefold())


@lru_cache(maxsize=4096)
def role_of(name: str) -> Role:
    """Return the role that the name of a layer or a block suggests."""
    words = _split(name)
    if prefixed := _PREFIXED.fullmatch(name):
        # "Link outlines" holds many links, and "slider dims" no guide.
        plain = words[1:] and (_GENERIC | _ANNOTATION | _NAMES[Role.JOINTS]).issuperset(words[1:])
        if not plain or name.startswith(f"{prefixed[1].upper()}_"):
            return Role(prefixed[1].casefold())
        return Role.PLAIN if _ANNOTATION.isdisjoint(words) else Role.ANNOTATION
    for role, names in _NAMES.items():
        if len(words) == 1 and words[0] in names:
            return role
    if _ANNOTATION.intersection(words) and not {"link", "links", "ground"}.intersection(words):
        return Role.ANNOTATION
    if "ground" in words or words[:1] == ["fixed"]:
        return Role.GROUND
    return Role.PLAIN


def link_name(name: str) -> str:
    """Return the link's name for a layer: "crank" for LINK_crank. Others, like LINK_2, stay."""
    prefixed = _PREFIXED.fullmatch(name)
    if prefixed and role_of(name) is Role.LINK and not prefixed[2].isdigit():
        return prefixed[2]
    return name


def carrier_name(name: str) -> str | None:
    """SLOT_lever is a slot in the link "lever"."""
    prefixed = _PREFIXED.fullmatch(name)
    return prefixed[2] if prefixed else None


def is_generic(name: str) -> bool:
    """Whether a layer's or block's name would make a poor name for a link."""
    role, words = role_of(name), _split(name)
    if role is Role.LINK or (words == ["link"] and name[-1].isdigit()):
        return False
    if role not in (Role.PLAIN, Role.CRANK, Role.SLIDER) or name.startswith(("*", "A$C")):
        return True
    return "#" in name or _GENERIC.issuperset(words)


def is_hidden(name: str) -> bool:
    """Whether the layer holds edges that something else covers."""
    return not {"hidden", "verdeckt", "cachées", "ocultas"}.isdisjoint(_split(name))
