"""Links, anchors and pictures lead somewhere, and nothing is left without a link to it."""

import re

import pytest
from PIL import Image

from cadlink.api.example import list_examples
from tests.docs.pages import DOCS, FENCE, PAGES, README
from tests.docs.pictures import IMAGES, NAMES

LINK = re.compile(r"\]\((?!\w+:)([^)#]*)(?:#([^)]*))?\)")


def prose(page):
    return FENCE.sub("", page.read_text("utf-8"))


def links(page):
    found = LINK.findall(prose(page))
    return [((page.parent / name).resolve() if name else page, anchor) for name, anchor in found]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in links(page):
        assert target.exists(), target
        assert not anchor or anchor in anchors(target), f"{target.name}#{anchor}"


def test_the_readme_lists_every_page():
    assert set(PAGES) - {target for target, _ in links(README)} == {README}


def test_every_picture_is_shown_and_is_small():
    pictures = {path for path in IMAGES.rglob("*") if path.is_file()}
    assert pictures <= {target for page in PAGES for target, _ in links(page)}
    assert sum(path.stat().st_size for path in pictures) < 2_000_000
    for path in IMAGES.rglob("*.png"):
        with Image.open(path) as picture:
            assert len(picture.convert("L").getcolors()) > 2, f"{path.name} is blank"


def test_the_script_makes_every_picture_but_freecads():
    there = {path.relative_to(IMAGES).as_posix() for path in IMAGES.rglob("*.*")}
    assert {name for name in there if not name.startswith("freecad")} == set(NAMES)


def test_the_gallery_names_every_example():
    gallery = prose(DOCS / "examples.md")
    assert [name for name in list_examples().examples if f"`{name}`" not in gallery] == []
