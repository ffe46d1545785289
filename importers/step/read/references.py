"""Products whose shapes are in other files.

The kernel misses some forms of reference and follows others anywhere on the disk. So the file
names are taken out of the text before it sees them, and each product that had one is tagged.
"""

import re
from pathlib import Path, PureWindowsPath
from urllib.parse import unquote

__all__ = ["find_file", "split_tag", "tag_references"]

_STRING = rb"'(?:[^']|'')*'"
_KINDS = (
    rb"DOCUMENT(?:_FILE|_PRODUCT_EQUIVALENCE)?|EXTERNAL_SOURCE"
    rb"|APPLIED_EXTERNAL_IDENTIFICATION_ASSIGNMENT"
    rb"|APPLIED_DOCUMENT_REFERENCE|CC_DESIGN_SPECIFICATION_REFERENCE|PRODUCT"
    rb"|PRODUCT_DEFINITION(?:_WITH_ASSOCIATED_DOCUMENTS|_FORMATION(?:_WITH_SPECIFIED_SOURCE)?)?"
)
_ENTITY = re.compile(rb"#(\d+)\s*=\s*(" + _KINDS + rb")\s*\(((?:[^';]|'[^']*')*+);")
_NAMES_FILES = (b"DOCUMENT", b"EXTERNAL_SOURCE", b"APPLIED_EXTERNAL")
_SUFFIXES = (".stp", ".step", ".p21", ".stpz")
_TAG = "@cadlink-file-"


def tag_references(content: bytes) -> tuple[bytes, list[str]]:
    """The text with tags in place of references, and the file name that each tag stands for."""
    if b"DOCUMENT" not in content:
        return content, []
    entities = {int(found[1]): (found[2], found[3]) for found in _ENTITY.finditer(content)}
    files = _files_of_products(entities)
    tags = {product: index for index, product in enumerate(files)}

    def rewritten(found: re.Match[bytes]) -> bytes:
        number, kind, body = int(found[1]), found[2], found[3]
        if kind.startswith(_NAMES_FILES):
            body = re.sub(_STRING, b"''", body)
        elif number in tags and len(strings := list(re.finditer(_STRING, body))) > 1:
            code, name = strings[:2]
            shown = name[0] if name[0][1:-1].strip() else code[0]
            tagged = shown[:-1] + f"{_TAG}{tags[number]}'".encode()
            body = body[: name.start()] + tagged + body[name.end() :]
        return b"#%d=%s(%s;" % (number, kind, body)

    return _ENTITY.sub(rewritten, content), list(files.values())


def split_tag(name: str) -> tuple[str, int | None]:
    """A product's own name, and the number of its file if it has one."""
    own, tag, number = name.rpartition(_TAG)
    return (own, int(number)) if tag and number.isdecimal() else (name, None)


def find_file(name: str, folder: Path, root: Path) -> Path | None:
    """The file that a reference in `folder` means, if it is in the tree under `root`.

    A path from another computer is tried by its last part, and in any letter case.
    """
    parts = PureWindowsPath(unquote(name) if name.startswith("file:") else name).parts
    try:
        tries = [folder.joinpath(*parts), folder / parts[-1]]
        tries += [item for item in folder.iterdir() if item.name.casefold() == parts[-1].casefold()]
        inside = (path for path in tries if path.resolve().is_relative_to(root.resolve()))
        return next((path for path in inside if path.is_file()), None)
    except (OSError, ValueError, RuntimeError):  # a name too long, a null, a loop of links
        return None


def _files_of_products(entities: dict[int, tuple[bytes, bytes]]) -> dict[int, str]:
    def links(number: int) -> list[int]:
        body = re.sub(_STRING, b"", entities[number][1])
        return [int(n) for n in re.findall(rb"#(\d+)", body) if int(n) in entities]

    def file_name(*numbers: int) -> str | None:
        strings = (s for n in numbers for s in re.findall(_STRING, entities[n][1]))
        return next((t for t in map(_text, strings) if t.lower().endswith(_SUFFIXES)), None)

    def product(number: int) -> int | None:
        """Two steps up: from a definition to its formation, and on to the product."""
        for _ in range(2):
            above = (n for n in links(number) if entities[n][0].startswith(b"PRODUCT"))
            number = next(above, number)
        return number if entities[number][0] == b"PRODUCT" else None

    located: dict[int, str | None] = {}
    for number, (kind, _) in entities.items():
        if kind.startswith(b"APPLIED_EXTERNAL"):
            located |= dict.fromkeys(links(number), file_name(number, *links(number)))

    def referred(ending: bytes) -> dict[int, str]:
        files: dict[int, str] = {}
        for number in (n for n, (kind, _) in entities.items() if kind.endswith(ending)):
            documents = [n for n in links(number) if entities[n][0].startswith(b"DOCUMENT")]
            name = next(filter(None, (located.get(n) or file_name(n) for n in documents)), None)
            users = [number] if ending == b"_DOCUMENTS" else links(number)
            files |= {found: name for n in users if name and (found := product(n))}
        return files

    files = referred(b"_DOCUMENTS")
    # A managed document is a product of its own, and it is that which has the file.
    for number, (kind, _) in entities.items():
        if kind.endswith(b"_EQUIVALENCE") and len(links(number)) == 2:
            document, version = links(number)
            located[document] = files.get(product(version) or 0)
    return files | referred(b"_REFERENCE")


def _text(string: bytes) -> str:
    """A string of the file without its quotes, line breaks and escapes."""
    text = re.sub(r"[\r\n]", "", string[1:-1].decode("utf-8", "replace")).replace("''", "'")

    def unescaped(found: re.Match[str]) -> str:
        if found[1]:
            return bytes.fromhex(found[1]).decode("utf-16-be", "replace")
        return chr(int(found[2], 16)) if found[2] else "\\"

    return re.sub(r"\\X2\\((?:[0-9A-F]{4})+)\\X0\\|\\X\\([0-9A-F]{2})|\\\\", unescaped, text)
