"""Reads typed values from a model file, and reports errors with their keys."""

from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NoReturn, TypeVar

from cadlink.importers.quantities import LENGTH, RATIO, QuantityKind, quantity
from cadlink.solver.arrays import Vector
from cadlink.solver.errors import InputError
from cadlink.solver.model.rules import Keys, ModelError
from cadlink.solver.names import suggestion

__all__ = ["Context", "Entry", "Readers", "scalar", "triple"]

T = TypeVar("T")

#: How to read each key of a table.
Readers = Mapping[str, Callable[["Entry"], Any]]

#: Words that other programs use for our keys, too unlike them for spelling to find.
_SYNONYMS = {
    "position": "at",
    "location": "at",
    "origin": "at",
    "point": "at",
    "kind": "type",
    "links": "bodies",
    "direction": "axis",
    "cg": "centre_of_mass",
    "com": "centre_of_mass",
    "rpm": "speed",
    "velocity": "speed",
    "torque": "effort",
    "force": "effort",
    "lead": "pitch",
    "mu": "friction",
    "e": "young",
    "nu": "poisson",
    "k": "stiffness",
    "height": "thickness",
    "version": "format",
}
_TOP_LEVEL = ("format", "units", "gravity", "source")
_HINTS = ("ignore", "merge", "separate", "reading")


@dataclass
class Context:
    """The folder and the units that all values of one file share."""

    #: Where its relative paths start.
    folder: Path
    #: Lengths, with a bare number in the file's `units`.
    length: QuantityKind = LENGTH
    files: list[Path] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Entry:
    """A value of the model file with the keys that lead to it, so that errors can name them."""

    value: Any
    keys: Keys
    context: Context

    def fail(self, cause: str) -> NoReturn:
        raise ModelError(cause, self.keys)

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Give this place to the errors that have none."""
        try:
            yield
        except InputError as error:
            if error.file or isinstance(error, ModelError):
                raise
            raise ModelError(error.cause, self.keys) from None

    def __contains__(self, key: str) -> bool:
        return key in self._table()

    def __getitem__(self, key: str) -> "Entry":
        if key not in self:
            self.fail(f"the key {key!r} is missing")
        return Entry(self.value[key], (*self.keys, key), self.context)

    def tables(self, key: str) -> dict[str, "Entry"]:
        """The named entries under a key that may be absent."""
        return {name: self[key][name] for name in self[key]._table()} if key in self else {}

    def rows(self, key: str) -> list["Entry"]:
        """The [[key]] tables, if any."""
        if key in self and isinstance(self.value[key], dict):
            self[key].fail(f"write [[{key}]] with double brackets, once for each")
        return self[key].items() if key in self else []

    def allow(self, known: Collection[str]) -> None:
        for key in self._table():
            if key in known:
                continue
            if key in _TOP_LEVEL:
                self[key].fail(f"{key!r} belongs at the top of the file, above every [table]")
            if home := self._home_of(key):
                self[key].fail(f"this line belongs under [{home}]; move it there")
            meant = _SYNONYMS.get(key.lower(), "")
            self[key].fail(f"unknown key{suggestion(meant if meant in known else key, known)}")

    def _home_of(self, key: str) -> str:
        """The table that a line was meant for, if it was pasted at the end of the file."""
        value = self._table()[key]
        if isinstance(value, dict) and "alignment" in value:
            return "joints"
        return "import" * (key in _HINTS)

    def read(
        self, readers: Readers, required: Collection[str] = (), others: Collection[str] = ()
    ) -> dict[str, Any]:
        """The keys that are given, each read. `others` are allowed and left to the caller."""
        self.allow([*readers, *others])
        return {
            key: read(self[key]) for key, read in readers.items() if key in (*self.value, *required)
        }

    def items(self, *counts: int) -> list["Entry"]:
        """A list's entries; `counts` are the lengths that it may have."""
        if not isinstance(self.value, list) or (counts and len(self.value) not in counts):
            size = f" of {' or '.join(map(str, counts))}" if counts else ""
            self._expected(f"a list{size} in square brackets")
        return [Entry(item, (*self.keys, i), self.context) for i, item in enumerate(self.value)]

    def each(self, read: Callable[["Entry"], T], *counts: int) -> tuple[T, ...]:
        return tuple(read(item) for item in self.items(*counts))

    def text(self) -> str:
        if not isinstance(self.value, str):
            self._expected("text in quotes")
        return self.value

    def flag(self) -> bool:
        if not isinstance(self.value, bool):
            self._expected("true or false")
        return self.value

    def says(self, key: str) -> bool:
        """Whether a flag that may be absent is true."""
        return key in self and self[key].flag()

    def choice(self, known: Collection[str], noun: str, advice: str = "") -> str:
        """One of the known words, in any letter case and with any of - _ or a space."""
        words = {_folded(word): word for word in known}
        if _folded(self.text()) not in words:
            self.fail(f"unknown {noun} {self.value!r}{suggestion(self.value, known)}{advice}")
        return words[_folded(self.value)]

    def pair(self) -> tuple[str, str]:
        first, second = self.each(Entry.text, 2)
        return first, second

    def number(self, kind: QuantityKind = RATIO) -> float:
        if isinstance(self.value, bool) or not isinstance(self.value, int | float | str):
            self._expected(kind.name)
        try:
            return quantity(self.value, self.context.length if kind is LENGTH else kind)
        except InputError as error:
            self.fail(error.cause)

    def length(self) -> float:
        return self.number(LENGTH)

    def vector(self, kind: QuantityKind = RATIO) -> Vector:
        x, y, *rest = self.each(scalar(kind), 2, 3)
        return x, y, rest[0] if rest else 0.0

    def point(self) -> Vector:
        return self.vector(LENGTH)

    def path(self) -> Path:
        """A file that this one names. Either slash serves, so that models travel."""
        if "\0" in self.text() or not self.value.strip():
            self._expected("the name of a file")
        path = self.context.folder / self.text().replace("\\", "/")
        self.context.files.append(path)
        return path

    def _table(self) -> dict[str, Any]:
        if not isinstance(self.value, dict):
            self._expected("a table of keys")
        return self.value

    def _expected(self, what: str) -> NoReturn:
        shown = repr(self.value)
        self.fail(f"expected {what}, not {shown if len(shown) < 60 else shown[:57] + '...'}")


def scalar(kind: QuantityKind) -> Callable[[Entry], float]:
    """Return a function that reads an entry as one quantity of this kind, in model units."""
    return lambda entry: entry.number(kind)


def triple(kind: QuantityKind) -> Callable[[Entry], Vector]:
    """Return a function that reads an entry as a vector of this kind, in model units."""
    return lambda entry: entry.vector(kind)


def _folded(word: str) -> str:
    return word.strip().lower().replace("-", "_").replace(" ", "_")
