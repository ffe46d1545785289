"""Open a DXF file, mending it if need be, and find its unit."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import ezdxf
from ezdxf.document import Drawing as Document
from ezdxf.filemanagement import read, readfile

from cadlink.solver.errors import InputError

__all__ = ["UNITS", "UNIT_NAMES", "open_document", "stated_unit"]

MAX_BYTES = 300_000_000
#: Millimetres in each unit.
UNITS = {
    "mm": 1.0,
    "cm": 10.0,
    "m": 1000.0,
    "in": 25.4,
    "ft": 304.8,
    "km": 1e6,
    "mil": 0.0254,
    "yd": 914.4,
    "µm": 1e-3,
    "dm": 100.0,
}
#: For sentences, where a symbol would not do.
UNIT_NAMES = {name: name for name in UNITS} | {"in": "inches", "m": "metres", "ft": "feet"}
_INSUNITS = {1: "in", 2: "ft", 4: "mm", 5: "cm", 6: "m", 7: "km", 9: "mil", 10: "yd"}
_INSUNITS |= {13: "µm", 14: "dm"}
_OTHER_FORMATS = {
    b"%PDF": "a PDF file",
    b"PK\x03\x04": "a ZIP archive",
    b"ISO-10303": "a STEP file; give it the extension .step",
    b"version https://git-lfs": "a Git LFS pointer; fetch the drawing with `git lfs pull`",
}


def open_document(path: Path) -> tuple[Document, list[str]]:
    """The document, and warnings about its state."""
    _check_format(path)
    with _quiet():
        try:
            # Recovery is second: it is slower, and deletes dimensions that have no picture.
            document = readfile(path)
            document.modelspace()
        except Exception as error:  # ezdxf lets many kinds escape from a damaged file
            return _recover(path, error)
    return document, []


def stated_unit(document: Document) -> str | None:
    """ezdxf gives a file with no header a default one, which states metres."""
    if document.dxfversion <= ezdxf.const.DXF12 and not _states_unit(document):
        return None
    return _INSUNITS.get(document.header.get("$INSUNITS", 0))


def _states_unit(document: Document) -> bool:
    if document.filename is None:
        return False
    with Path(document.filename).open("rb") as file:
        return b"$INSUNITS" in file.read(100_000)


def _check_format(path: Path) -> None:
    try:
        size = path.stat().st_size
        with path.open("rb") as file:
            head = file.read(64)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", file=path) from error
    if head.startswith((b"AC1", b"AC2.")):
        raise InputError(
            "this is a DWG file, not a DXF. Convert it: in your CAD program use Save As and pick "
            "DXF, or use the ODA File Converter or LibreDWG's dwg2dxf",
            file=path,
        )
    for start, kind in _OTHER_FORMATS.items():
        if head.startswith(start):
            raise InputError(f"this is not a DXF drawing but {kind}", file=path)
    if not size:
        raise InputError("the file is empty", file=path)
    if size > MAX_BYTES:
        raise InputError(
            f"the file is larger than the limit of {MAX_BYTES // 10**6} MB; save the mechanism "
            "in a file of its own",
            file=path,
        )


def _recover(path: Path, fault: Exception) -> tuple[Document, list[str]]:
    import io

    from ezdxf import recover

    data = path.read_bytes()
    # A text editor may have saved it with a byte order mark, which is no damage.
    marked = data.startswith((b"\xff\xfe", b"\xfe\xff", b"\xef\xbb\xbf"))
    if data.startswith((b"\xff\xfe", b"\xfe\xff")):
        data = data.decode("utf-16", errors="replace").encode("utf-8")
    data = data.removeprefix(b"\xef\xbb\xbf").strip()
    if marked:
        with suppress(Exception):
            document = read(io.StringIO(data.decode("utf-8"), newline=None))
            document.modelspace()
            document.filename = str(path)
            return document, []
    cut_short = not data.rstrip(b"\x1a\r\n ").endswith(b"EOF")
    if cut_short:
        data = _close(data)
    cause = " ".join(str(fault).replace(str(path), path.name).split()).rstrip(".")[:200]
    cause = cause or "it ends too soon"
    try:
        document, _ = recover.read(io.BytesIO(data + b"\n"))
        found = len(document.modelspace())
    except Exception as error:
        raise InputError(
            f"not a DXF drawing, or damaged beyond repair ({cause})", file=path
        ) from error
    if not found:
        raise InputError(f"not a DXF drawing, or damaged beyond repair ({cause})", file=path)
    document.filename = str(path)
    if cut_short:
        cause = "it is incomplete"
    return document, [
        f"{path.name} is damaged ({cause}), and only the part that could be repaired was read. "
        "Check with `cadlink import` that nothing is missing."
    ]


def _close(data: bytes) -> bytes:
    """Drop the entity that the file ends in, which may lack coordinates, and end the file."""
    lines = data.splitlines()
    starts = [i for i in range(0, len(lines) - 1, 2) if lines[i].strip() == b"0"]
    return b"\n".join([*lines[: starts[-1] if starts else 0], b"0", b"ENDSEC", b"0", b"EOF"])


@contextmanager
def _quiet() -> Iterator[None]:
    """ezdxf logs each oddity of a file, which would reach the terminal."""
    logger = logging.getLogger("ezdxf")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        logger.setLevel(level)
