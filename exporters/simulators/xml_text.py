"""Names, numbers and comments as the XML of both formats needs them."""

import re
from collections.abc import Iterable
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np
from numpy.typing import ArrayLike

from cadlink.solver.names import unused_name

__all__ = ["Names", "add", "comment", "document"]

#: XML cannot hold most of these, and readers turn the rest into spaces.
_UNWRITABLE = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")


class Names:
    """One name space of a file. The user's names are kept wherever the format allows."""

    def __init__(self, own: Iterable[str] = (), reserved: Iterable[str] = ()) -> None:
        self._taken = {"", *reserved}
        own = list(own)
        self._given = {n: n for n in own if n not in self._taken and not _UNWRITABLE.search(n)}
        self._taken.update(self._given)
        self._given |= {name: self.new(name) for name in own if name not in self._given}

    def __getitem__(self, name: str) -> str:
        return self._given[name]

    def new(self, wanted: str) -> str:
        """A name for something that the export adds."""
        name = unused_name(_UNWRITABLE.sub("_", wanted), self._taken)
        self._taken.add(name)
        return name

    @property
    def changed(self) -> list[str]:
        """Such as "'world' is named "world'"", for each of the user's names that was not kept."""
        return [f"{old!r} is named {new!r}" for old, new in self._given.items() if old != new]


def add(parent: Element, tag: str, /, **attributes: str | ArrayLike | None) -> Element:
    """Append an element. Numbers become text, and attributes that are None are left out."""
    texts = {key: _text(value) for key, value in attributes.items() if value is not None}
    return ElementTree.SubElement(parent, tag, texts)


def comment(parent: Element, text: str) -> None:
    """Append a comment. Two hyphens in a name would end it, so they are spaced."""
    safe = re.sub("-(?=-)", "- ", _UNWRITABLE.sub("_", text))
    parent.append(ElementTree.Comment(f" {safe} "))


def document(root: Element) -> str:
    """The text of the file."""
    ElementTree.indent(root)
    return f'<?xml version="1.0"?>\n{ElementTree.tostring(root, encoding="unicode")}\n'


def _text(value: str | ArrayLike) -> str:
    if isinstance(value, str):
        return _UNWRITABLE.sub("_", value)
    return " ".join(f"{number + 0.0:.12g}" for number in np.asarray(value, float).ravel())
