"""Compares an output that the manual quotes with the real one, and brings it up to date.

A line of `...` stands for any lines. Line breaks and spaces do not count, and numbers may differ
by TOLERANCE, as meshes do between platforms.

    python -m tests.docs.quotations [PAGE.md ...]

rewrites the quotations that no longer match. Read the result, and the prose around it.
"""

import math
import re
import sys
import tempfile
import textwrap
from contextlib import chdir
from difflib import SequenceMatcher
from pathlib import Path

from tests.docs.pages import PAGES, follow

TOLERANCE = 0.05
WIDTH = 96
ELISION = re.compile(r"^ *\.\.\.\n", re.MULTILINE)
#: Digits that end a name, as in block_2, are a part of the name.
TOKEN = re.compile(r"(-?\d+(?:\.\d+)?(?:e[-+]?\d+)?)|(\w+|\S)")


def tokens(text):
    return [float(number) if number else word for number, word in TOKEN.findall(text)]


def same(quoted, printed):
    return len(quoted) == len(printed) and all(
        math.isclose(a, b, rel_tol=TOLERANCE) if type(a) is type(b) is float else a == b
        for a, b in zip(quoted, printed, strict=True)
    )


def matches(quoted, printed):
    first, *later = map(tokens, ELISION.split(quoted))
    rest = tokens(printed)
    if not later:
        return same(first, rest)
    if not same(first, rest[: len(first)]):
        return False
    rest = rest[len(first) :]
    *middle, last = later
    for piece in middle:
        at = next((n for n in range(len(rest)) if same(piece, rest[n : n + len(piece)])), None)
        if at is None:
            return False
        rest = rest[at + len(piece) :]
    return not last or same(last, rest[-len(last) :])


def refreshed(quoted, printed):
    """The quotation, with each piece replaced by the printed lines that are most like it."""
    lines, kept, done = printed.rstrip().splitlines(), [], 0
    pieces = [piece for piece in ELISION.split(quoted) if piece.strip()]
    for piece in pieces:
        if done == len(lines):
            break
        whole = not ELISION.search(quoted)
        start, end = (0, len(lines)) if whole else _most_like(piece, lines, done)
        kept += ["..."] * (start > done) + [_wrapped(line) for line in lines[start:end]]
        done = end
    return "\n".join(kept + ["..."] * (done < len(lines))) + "\n"


def _most_like(piece, lines, first):
    def likeness(span):
        return SequenceMatcher(None, tokens(piece), tokens(" ".join(lines[slice(*span)]))).ratio()

    filled = [n for n in range(first, len(lines)) if lines[n].strip()]
    return max(((a, b + 1) for a in filled for b in filled if a <= b), key=likeness)


def _wrapped(line):
    indent = " " * len(re.match(r" *(- )?", line)[0])
    return textwrap.fill(line, WIDTH, subsequent_indent=indent, break_on_hyphens=False)


def refresh(page):
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        stale = [q for q in follow(page) if not matches(q.quoted, q.printed)]
    text = page.read_text("utf-8")
    for quotation in reversed(stale):
        start, end = quotation.span
        text = text[:start] + refreshed(quotation.quoted, quotation.printed) + text[end:]
    page.write_text(text, "utf-8")


if __name__ == "__main__":
    for page in [Path(name).resolve() for name in sys.argv[1:]] or PAGES:
        if "```output" in page.read_text("utf-8"):
            refresh(page)
