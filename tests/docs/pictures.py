"""Makes the pictures in docs/images from the real commands. It needs Chromium on PATH.

    python -m tests.docs.pictures [PAGE.md ...]

A page's pictures come from the files that its own snippets write. Look at them before you commit.
"""

import io
import shutil
import sys
import tempfile
from contextlib import chdir
from pathlib import Path

from PIL import Image, ImageChops, ImageOps

from tests.docs.pages import DOCS, README, Reader, follow

IMAGES = DOCS / "images"
WINDOW = {"width": 1280, "height": 760}
THUMBNAIL = (240, 160)
ONLY_THE_VIEW = "* {visibility: hidden; background: white !important} #view {visibility: visible}"

#: For each page, the pictures and the files that they show. An HTML file is shown as it opens.
SHOWN = {
    README: {"report.png": "out/report.html"},
    DOCS / "tutorial.md": {
        "tutorial-import.png": "shaft.png",
        "tutorial-binds.png": "three-blocks/report.html",
        "tutorial-passes.png": "two-blocks/report.html",
    },
    DOCS / "dxf.md": {"dxf-import.png": "model.png"},
    DOCS / "assembly.md": {"workspace.svg": "robot/workspace.svg"},
}

MODELS = (
    *("four-bar", "slider-crank", "shaper", "jansen", "coaxial-five-bar", "five-bar-robot"),
    *("triad", "cardan", "bennett", "bricard", "sarrus", "strut-suspension", "planetary", "cam"),
    "double-parallelogram-it8",
)
TASKS = {
    "hatch-poses": "poses --min-transmission 35 --max-link 700",
    "walking-path": "path --max-link 200",
    "valve-function": "function --crank",
}
#: The gallery shows the first frame of the GIF of each of these inputs.
GALLERY = {
    **{name: f"{name}.toml" for name in MODELS},
    **{f"{name}-step": f"{name}.step" for name in ("four-bar", "line-shaft", "carriage")},
    **{f"{name}-dxf": f"{name}.dxf" for name in ("four-bar", "slider-crank", "plates")},
    "jansen-dxf": "jansen.dxf --outlines jansen-parts.dxf --thickness 3",
    **{name: f"{name}/design-1.toml" for name in TASKS},
}

#: These cannot move, and so have no GIF. The gallery shows the view in their report.
STILL = ("three-bearing-shaft",)

NAMES = [
    *(name for pictures in SHOWN.values() for name in pictures),
    *(f"examples/{name}.png" for name in (*GALLERY, *STILL)),
]


def screenshot(path, *, view_only=False):
    from playwright.sync_api import sync_playwright

    chromium = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        page = browser.new_context(offline=True, viewport=WINDOW).new_page()
        page.goto(path.resolve().as_uri())
        # The view is drawn in an animation frame.
        page.evaluate("new Promise(f => requestAnimationFrame(() => requestAnimationFrame(f)))")
        if view_only:
            return Image.open(io.BytesIO(page.locator("#view").screenshot(style=ONLY_THE_VIEW)))
        return Image.open(io.BytesIO(page.screenshot()))


def save(picture, name):
    (IMAGES / name).parent.mkdir(exist_ok=True)
    picture.convert("RGB").save(IMAGES / name, optimize=True)


def thumbnail(picture):
    picture = picture.convert("RGB")
    paper = picture.getpixel((0, 0))
    drawn = ImageChops.difference(picture, Image.new("RGB", picture.size, paper)).getbbox()
    framed = ImageOps.expand(picture.crop(drawn), 16, paper)
    return ImageOps.pad(framed, THUMBNAIL, Image.Resampling.LANCZOS, paper)


def make_gallery():
    reader = Reader()
    shutil.copytree(DOCS.parent / "examples", ".", dirs_exist_ok=True)
    for name in STILL:
        reader.sh(f"cadlink run {name}.toml -o {name} --only report")
        view = screenshot(Path(name, "report.html"), view_only=True)
        save(thumbnail(view), f"examples/{name}.png")
    for name, task in TASKS.items():
        reader.sh(f"cadlink synth {task} {name}.csv -o {name}")
    for name, source in GALLERY.items():
        reader.sh(f"cadlink export {source} --format gif -o gifs/{name}")
        with Image.open(f"gifs/{name}/motion.gif") as animation:
            save(thumbnail(animation), f"examples/{name}.png")


def make(page):
    if page.name == "examples.md":
        return make_gallery()
    follow(page)
    for name, source in SHOWN[page].items():
        if source.endswith(".html"):
            save(screenshot(Path(source)), name)
        else:
            shutil.copyfile(source, IMAGES / name)


if __name__ == "__main__":
    for page in [Path(name).resolve() for name in sys.argv[1:]] or [*SHOWN, DOCS / "examples.md"]:
        with tempfile.TemporaryDirectory() as folder, chdir(folder):
            make(page)
