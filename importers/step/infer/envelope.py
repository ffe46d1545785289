"""A STEP file's bytes before the kernel sees them: size, compression, encoding and both ends."""

import gzip
import io
import re
import zlib
from pathlib import Path

from cadlink.solver.errors import InputError

__all__ = ["checked_content"]

MAX_BYTES = 500_000_000


def checked_content(path: Path) -> bytes | None:
    """Check the file's envelope, and return its text if the kernel cannot take it as it is."""
    try:
        if path.stat().st_size > MAX_BYTES:
            raise InputError(f"the file is larger than the limit of {MAX_BYTES // 10**6} MB")
        raw = data = path.read_bytes()
        if raw.startswith(b"\x1f\x8b"):
            data = gzip.GzipFile(fileobj=io.BytesIO(raw)).read(MAX_BYTES + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', None) or error}") from None
    if len(data) > MAX_BYTES:
        raise InputError(f"the file is larger than the limit of {MAX_BYTES // 10**6} MB")
    data = _decode(data).encode("utf-8")
    if b"ISO-10303-21" not in data[:4096].upper():
        raise InputError("this is not a STEP file: it does not begin with ISO-10303-21")
    if b"END-ISO-10303-21" not in data[-65536:].upper():
        raise InputError(
            "the file is cut short (it does not end with END-ISO-10303-21); "
            "export or download it again",
            place=f"line {len(data.splitlines())}",
        )
    return None if data == raw else data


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
