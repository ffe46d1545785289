"""Text files as editors and spreadsheets save them."""

import codecs
from dataclasses import dataclass
from pathlib import Path

from cadlink.solver.errors import InputError
from cadlink.solver.names import nearest

__all__ = ["MAX_BYTES", "Text", "read_text", "require_file"]

MAX_BYTES = 20_000_000

#: UTF-32 comes first because its little-endian mark begins with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_DOS_END_OF_FILE = "\x1a"


@dataclass(frozen=True)
class Text:
    """The decoded contents of a text file."""

    #: With "\n" for every line end.
    content: str
    #: The file is not Unicode and was taken as Windows-1252: letters beyond ASCII may be wrong.
    guessed: bool = False


def require_file(path: Path) -> None:
    """Raise an InputError unless the path is a file, and suggest a similar name."""
    try:
        if path.is_file():
            return
        if path.exists():
            raise InputError("this is a folder or a device, not a file", file=path)
        names = [item.name for item in path.parent.iterdir()] if path.parent.is_dir() else []
    except OSError as error:
        raise InputError(error.strerror or str(error), file=path) from None
    meant = nearest(path.name, names)
    raise InputError("no such file" + (f"; did you mean {meant!r}?" if meant else ""), file=path)


def read_text(path: Path) -> Text:
    """Read a text file of limited size, and detect its encoding."""
    require_file(path)
    try:
        with path.open("rb") as stream:
            data = stream.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", file=path) from None
    if len(data) > MAX_BYTES:
        raise InputError(f"the file is over the limit of {MAX_BYTES // 10**6} MB", file=path)
    if data.startswith(_WORKBOOK_MARKS):
        raise InputError("this is a workbook or an archive, not text; save it as CSV", file=path)
    encoding = _marked_encoding(data)
    try:
        content, guessed = data.decode(encoding or "utf-8"), False
    except UnicodeDecodeError as error:
        if encoding:
            cause = f"the {encoding.upper()} text is damaged or cut short"
            raise InputError(cause, file=path, place=f"byte {error.start}") from None
        content, guessed = data.decode("cp1252", errors="replace"), True
    content = content.lstrip("\ufeff").rstrip(_DOS_END_OF_FILE + "\0")
    if "\0" in content:
        raise InputError("this is not a text file", file=path)
    return Text(content.replace("\r\n", "\n").replace("\r", "\n"), guessed)


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # UTF-16 with no mark shows itself by the zero half of every ASCII letter.
    even, odd = data[0:400:2], data[1:400:2]
    if odd.count(0) > len(odd) / 2 and not even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 2 and not odd.count(0):
        return "utf-16-be"
    return None
