"""Every example's link sheets agree with their own geometry, and can be read."""

import re
from itertools import combinations
from pathlib import Path

import ezdxf
import ezdxf.path
import pytest
import shapely
from ezdxf.fonts import fonts
from shapely import affinity

import cadlink

EXAMPLES = Path(__file__).parents[2] / "examples"
NAMES = [p.name for p in sorted(EXAMPLES.iterdir()) if p.suffix in (".toml", ".dxf", ".step")]
# A cutting sheet, and a shaft that cannot move.
NAMES = [name for name in NAMES if name not in ("jansen-parts.dxf", "three-bearing-shaft.toml")]
STOCK = {0.5, 0.6, 0.8, 1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10, 12, 15, 20, 25, 30, 40, 50, 60}


class Sheet:
    def __init__(self, path):
        self.name, self.space = path.name, ezdxf.readfile(path).modelspace()
        self.texts = [text.plain_text() for text in self.space.query("TEXT")]
        self.is_silhouette = any("silhouette" in text for text in self.texts)
        self.holes = self.on("HOLES")
        self.edges = self.on("OUTLINE") + self.holes
        self.dimensions = list(self.space.query("DIMENSION"))

    def on(self, layer):
        paths = map(ezdxf.path.make_path, self.space.query(f'*[layer=="{layer}"]'))
        return [shapely.LineString([p.vec2 for p in path.flattening(2e-3)]) for path in paths]

    def field(self, caption):
        return self.texts[self.texts.index(caption) + 1]

    def rows(self, title, width):
        """Those of a table whose cells are all filled."""
        if title not in self.texts:
            return []
        cells = self.texts[self.texts.index(title) + 1 + width :]
        end = next(
            k
            for k, cell in enumerate(cells)
            if k % width == 0 and re.fullmatch("[A-Z ,;]{5,}", cell)
        )
        return [cells[k : k + width] for k in range(0, end, width)]

    def labels(self):
        """The boxes of the texts on the view, from the font's own widths."""
        texts = list(self.space.query('TEXT[layer=="TEXT"]'))
        texts += [
            e for d in self.dimensions for e in d.virtual_entities() if e.dxftype() == "MTEXT"
        ]
        return [text_box(text) for text in texts]


def text_box(text):
    """Both kinds are placed by their middles."""
    if text.dxftype() == "TEXT":
        height, at, turn = text.dxf.height, text.dxf.align_point, 0
    else:
        height, at, turn = text.dxf.char_height, text.dxf.insert, text.get_rotation()
    width = fonts.make_font("DejaVuSans.ttf", height).text_width(text.plain_text())
    box = shapely.box(at.x - width / 2, at.y - height / 2, at.x + width / 2, at.y + height / 2)
    return affinity.rotate(box, turn)


@pytest.fixture(scope="module", params=NAMES)
def sheets(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("sheets")
    cadlink.export(EXAMPLES / request.param, "dxf", folder, steps=12)
    return [Sheet(path) for path in sorted(folder.glob("link-*.dxf"))]


def test_listed_sizes_are_the_drawn_ones(sheets):
    for sheet in sheets:
        for _, x, y, size, *_ in sheet.rows("JOINTS", 7):
            at = shapely.Point(float(x), float(y))
            around = [hole for hole in sheet.holes if shapely.Polygon(hole).contains(at)]
            around = sheet.on("KEYS") if "wide" in size and sheet.on("KEYS") else around
            if around and size != "not drawn" and not sheet.is_silhouette:
                listed = float(re.search(r"[\d.]+", size)[0])
                assert 2 * around[0].distance(at) == pytest.approx(listed, abs=0.05), sheet.name
        plates = (re.match(r"\d+\. Plate ([\d.]+) mm", text) for text in sheet.texts)
        assert {float(plate[1]) for plate in plates if plate} <= STOCK


def test_dimensions_end_on_the_part_and_give_its_overall_size(sheets):
    for sheet in (sheet for sheet in sheets if sheet.edges):
        lengths = [d for d in sheet.dimensions if d.dimtype == 0]
        filled = [*map(shapely.Polygon, sheet.edges)]
        # A joint between two solids lies in the gap between them, and has a centre mark.
        filled += sheet.on("CENTRE") if sheet.is_silhouette else []
        for end in (d.dxf.get(key) for d in lengths for key in ("defpoint2", "defpoint3")):
            assert shapely.distance(filled, shapely.Point(end.vec2)).min() < 0.01, sheet.name
        left, low, right, high = shapely.total_bounds(sheet.edges)
        overall = [d.get_measurement() for d in lengths[-2:]]
        assert overall == pytest.approx([right - left, high - low], abs=0.05)


def test_lettering_is_clear_of_the_outline_and_of_other_lettering(sheets):
    for sheet in sheets:
        labels = sheet.labels()
        assert not any(a.intersects(b) for a, b in combinations(labels, 2)), sheet.name
        assert not any(a.intersects(edge) for a in labels for edge in sheet.edges), sheet.name


def test_the_title_block_is_complete_and_not_contradicted(sheets):
    assert len({sheet.field("Drawing number") for sheet in sheets}) == len(sheets)
    for sheet in sheets:
        assert re.fullmatch("[A-Z]{5}", sheet.field("Revision"))
        assert re.search(r"\d", sheet.field("Material"))
        assert (
            "2768" not in sheet.field("General tolerances") or "not toleranced" not in sheet.texts
        )


def test_the_revision_follows_the_content(tmp_path):
    text = (EXAMPLES / "four-bar.toml").read_text("utf-8")
    limit = '\n[[tolerances]]\nbody = "coupler"\nbetween = ["B", "C"]\nlimits = [0, {}]\n'
    found = []
    for index, upper in enumerate((0.1, 0.1, 0.2)):
        cadlink.export(cadlink.loads(text + limit.format(upper)), "dxf", tmp_path / str(index))
        found.append(Sheet(tmp_path / str(index) / "link-coupler.dxf"))
    first, same, other = (sheet.field("Revision") for sheet in found)
    assert first == same != other
    assert "<> +0.1/0" in [dimension.dxf.text for dimension in found[0].dimensions]
