"""A STEP file's bytes before the kernel sees them: size, compression, encoding and both ends."""

import gzip
import io
import re
import zipfile
import zlib
from pathlib import Path

from cadlink.solver.errors import InputError
from cadlink.solver.wording import listing

__all__ = ["MAX_BYTES", "checked_content"]

MAX_BYTES = 500_000_000


def checked_content(path: Path) -> bytes:
    """The file's text as UTF-8, unpacked if it is gzip or a zip with one STEP file."""
    try:
        if path.stat().st_size > MAX_BYTES:
            raise InputError(f"the file is larger than the limit of {MAX_BYTES // 10**6} MB")
        data = path.read_bytes()
        if data.startswith(b"\x1f\x8b"):
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_BYTES + 1)
        elif data.startswith(b"PK"):
            data = _unzipped(data)
    # zipfile raises RuntimeError for a password and for a method that it lacks.
    except (OSError, EOFError, zlib.error, zipfile.BadZipFile, RuntimeError) as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', None) or error}") from None
    if len(data) > MAX_BYTES:
        raise InputError(f"unpacked, it is larger than the limit of {MAX_BYTES // 10**6} MB")
    data = _decode(data).encode("utf-8")
    if b"ISO-10303-21" not in data[:4096].upper():
        raise InputError("this is not a STEP file: it does not begin with ISO-10303-21")
    if b"END-ISO-10303-21" not in data[-65536:].upper():
        raise InputError(
            "the file is incomplete (it does not end with END-ISO-10303-21); export or download "
            "it again",
            place=f"line {len(data.splitlines())}",
        )
    return data


def _unzipped(data: bytes) -> bytes:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        # macOS adds a file of attributes for each file that it packs.
        files = [item for item in archive.infolist() if not item.is_dir()]
        files = [item for item in files if not item.filename.startswith("__MACOSX/")]
        found = [f for f in files if f.filename.lower().endswith((".step", ".stp", ".p21"))]
        found = found or (files if len(files) == 1 else [])
        if not found:
            raise InputError("the archive holds no STEP file")
        if len(found) > 1:
            raise InputError(
                f"the archive holds several STEP files ({listing(f.filename for f in found)}); "
                "unpack it, and give the one that is the assembly"
            )
        # Only these two methods are unpacked a piece at a time, so that the limit holds.
        if found[0].compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError("the archive uses an unsupported compression method; unpack it first")
        with archive.open(found[0]) as member:
            return member.read(MAX_BYTES + 1)


def _decode(data: bytes) -> str:
    """The standard asks for escapes, but SolidWorks writes names in the system's code page."""
    if data[:2] in (b"\xff\xfe", b"\xfe\xff"):
        return data.decode("utf-16", "replace")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        runs = re.findall(rb"[\x80-\xff]+", data)
    # Western names have an accent here and there; other scripts fill whole words.
    if sum(map(len, runs)) < 2 * len(runs):
        return data.decode("cp1252", "replace")
    if all(len(run) % 2 == 0 for run in runs):
        try:
            return data.decode("gb2312")
        except UnicodeDecodeError:
            pass
    return data.decode("cp1251", "replace")
