"""Takes docs/images/freecad.png. Run `python -m tests.addin.picture` with FreeCAD 1.1 on PATH."""

import tempfile
from pathlib import Path

from PIL import Image

from tests.addin.freecad import observe

PICTURE = Path(__file__).parents[2] / "docs" / "images" / "freecad.png"

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        seen = observe("for_the_manual", Path(folder), window=True)["line_shaft"]
        assert seen["version"] == ["1", "1"], seen
        with Image.open(Path(folder) / "manual.png") as image:
            image.save(PICTURE, optimize=True)
