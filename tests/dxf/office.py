"""Assembly drawings as a drawing office makes them: edges are cut where others cover them."""

import cmath
import itertools
import math
from dataclasses import dataclass, field

import ezdxf
import numpy as np
import shapely

from cadlink.importers.dxf.plane import as_array
from cadlink.solver.arrays import arc_centre
from tests.dxf.drafting import Sketch, rounded_hull, xy


def hull(corners, radius):
    """(point, bulge) around two corners, or around the convex hull of more."""
    ring = shapely.MultiPoint([xy(corner) for corner in corners]).convex_hull
    if ring.area > 1e-6:
        corners = [complex(*point) for point in ring.exterior.coords[:-1]]
    else:
        corners = max(itertools.combinations(corners, 2), key=lambda two: abs(two[0] - two[1]))
    return [(complex(x, y), bulge) for x, y, bulge in rounded_hull(corners, radius)]


def tapered(a, b, first, second):
    lean = math.asin((first - second) / abs(b - a))
    along = (b - a) / abs(b - a)
    right, left = -1j * along * cmath.rect(1, lean), 1j * along * cmath.rect(1, -lean)
    ends = math.tan((math.pi - 2 * lean) / 4), math.tan((math.pi + 2 * lean) / 4)
    corners = (a + first * right, b + second * right, b + second * left, a + first * left)
    return list(zip(corners, (0, ends[0], 0, ends[1]), strict=True))


def dog_bone(a, b, radius, half):
    along, angle = (b - a) / abs(b - a), math.asin(half / radius)
    neck = cmath.rect(radius, angle)
    eye = math.tan((math.tau - 2 * angle) / 4)
    corners = (a + along * neck.conjugate(), b - along * neck, b - along * neck.conjugate())
    return list(zip((*corners, a + along * neck), (0, eye, 0, eye), strict=True))


def flat_bar(a, b, half):
    arm = half * (b - a) / abs(b - a)
    return [
        (p, 0)
        for p in (a - arm - 1j * arm, b + arm - 1j * arm, b + arm + 1j * arm, a - arm + 1j * arm)
    ]


def bent(a, knee, b, radius):
    """An L, with a sharp inner corner."""
    if ((b - knee) / (knee - a)).imag < 0:
        a, b = b, a
    u, v = (knee - a) / abs(knee - a), (b - knee) / abs(b - knee)
    turn = cmath.phase(v / u)
    inner = knee + 1j * radius * (u + v) / abs(u + v) / math.cos(turn / 2)
    return [
        (a - 1j * radius * u, 0),
        (knee - 1j * radius * u, math.tan(turn / 4)),
        (knee - 1j * radius * v, 0),
        (b - 1j * radius * v, 1),
        (b + 1j * radius * v, 0),
        (inner, 0),
        (a + 1j * radius * u, 1),
    ]


def box(low, high):
    return [(p, 0) for p in (low, complex(high.real, low.imag), high, complex(low.real, high.imag))]


def _stretches(ring):
    return [(a, b, bulge) for (a, bulge), (b, _) in itertools.pairwise([*ring, ring[0]])]


def _along(a, b, bulge, shares):
    if not bulge:
        return a + (b - a) * shares
    centre = arc_centre(a, b, bulge)
    return centre + (a - centre) * np.exp(4j * math.atan(bulge) * shares)


def _faceted(ring, step):
    return [
        (point, 0)
        for a, b, bulge in _stretches(ring)
        for count in [max(math.ceil(abs(4 * math.atan(bulge)) / step), 1)]
        for point in _along(a, b, bulge, np.arange(count) / count)
    ]


def region(ring):
    return shapely.Polygon(as_array([point for point, _ in _faceted(ring, 0.005)]))


@dataclass
class Office:
    """`hidden` is "layer", "dashed", "none" (left out) or "solid" (parts are seen through)."""

    hidden: str = "layer"
    #: In radians, if arcs are written as polygons.
    facet: float = 0.0
    #: Drawn over real.
    scale: float = 1.0
    sketch: Sketch = field(default_factory=lambda: Sketch(document=ezdxf.new(setup=True, units=4)))

    def parts(self, rings):
        """The lowest first."""
        rings = [_faceted(ring, self.facet) if self.facet else ring for ring in rings]
        regions = [region(ring) for ring in rings]
        for index, ring in enumerate(rings):
            cover = shapely.union_all(regions[index + 1 :]).buffer(-1e-4)
            shapely.prepare(cover)
            for stretch in _stretches(ring):
                for low, high, covered in _cut(stretch, cover):
                    if not covered or self.hidden != "none":
                        self._edge(stretch, low, high, covered and self.hidden != "solid")
        return self

    def _edge(self, stretch, low, high, dashed):
        a, b = _along(*stretch, np.array([low, high])) * self.scale
        layer = ("HIDDEN" if dashed else "OUTLINE") if self.hidden == "layer" else "0"
        style = {"layer": layer, "linetype": "DASHED" if dashed else "Continuous"}
        if stretch[2]:
            centre = arc_centre(*stretch) * self.scale
            angles = (math.degrees(cmath.phase(end - centre)) for end in (a, b))
            self.sketch.space.add_arc(xy(centre), abs(a - centre), *angles, dxfattribs=style)
        else:
            self.sketch.space.add_line(xy(a), xy(b), dxfattribs=style)

    def holes(self, centres, radius=4):
        for centre in centres:
            at, size = centre * self.scale, radius * self.scale
            if self.facet:
                corners = [at + cmath.rect(size, math.tau * k / 12) for k in range(13)]
                self.sketch.lines(*corners)
            else:
                self.sketch.circles(at, radius=size)
            for arm in (1.6 * size, 1.6j * size):
                self.sketch.lines(at - arm, at + arm, linetype="CENTER")
        return self

    def centre_lines(self, bars):
        for a, b in bars:
            over = 14 * (b - a) / abs(b - a)
            self.sketch.lines((a - over) * self.scale, (b + over) * self.scale, linetype="CENTER")
        return self

    def floor(self, left, right):
        corners = [p * self.scale for p in (left, right, right - 6j, left - 6j)]
        self.sketch.lines(*corners[:2])
        self.sketch.space.add_hatch().paths.add_polyline_path([xy(p) for p in corners])
        return self

    def balloon(self, item, tip, at):
        tip, at = tip * self.scale, at * self.scale
        self.sketch.lines(tip, at + 5 * (tip - at) / abs(tip - at)).circles(at, radius=5)
        self.sketch.text(str(item), at - 1 - 1.7j, height=3.5)
        return self

    def length(self, a, b, text="<>", **style):
        ends = xy(a * self.scale), xy(b * self.scale)
        style = {"dimlfac": 1 / self.scale, **style}
        self.sketch.space.add_aligned_dim(
            *ends, 20, text=text, dimstyle="Standard", override=style
        ).render()
        return self

    def diameter(self, at, text, radius=4):
        style = {"dimlfac": 1 / self.scale}
        self.sketch.space.add_diameter_dim(
            xy(at * self.scale),
            None,
            radius * self.scale,
            30,
            text=text,
            dimstyle="Standard",
            override=style,
        ).render()
        return self

    def title(self, *rows, at=400 - 150j):
        """Each row is a text, or the cells of a table."""
        for index, row in enumerate(rows):
            corner = at + 7j * index
            self.sketch.polyline(*(p for p, _ in box(corner, corner + 160 + 7j)), close=True)
            for column, cell in enumerate([row] if isinstance(row, str) else row):
                self.sketch.text(cell, corner + 3 + 2j + 32 * column, height=3.5)
        return self

    def read(self, folder, **hints):
        return self.sketch.read(folder, **hints)


def _cut(stretch, cover):
    """(from, to, covered) along a stretch, in shares of it."""

    def covered(shares):
        points = _along(*stretch, shares)
        return shapely.contains_xy(cover, points.real, points.imag)

    shares = np.linspace(1e-6, 1 - 1e-6, 300)
    states = covered(shares)
    cuts = [0.0]
    for index in np.flatnonzero(np.diff(states)):
        low, high = shares[index : index + 2]
        for _ in range(24):
            middle = (low + high) / 2
            low, high = (
                (middle, high) if covered(np.array(middle)) == states[index] else (low, middle)
            )
        cuts.append(low)
    spans = itertools.pairwise([*cuts, 1.0])
    return [(low, high, bool(states[0]) ^ bool(k % 2)) for k, (low, high) in enumerate(spans)]


def _shape(link, kind, random):
    radius = random.choice([8, 10, 12]) if kind == "mixed" else 10
    if len(link) == 3 and kind == "bent":
        knee = min(link, key=lambda p: sum(abs(p - q) for q in link))
        a, b = (p for p in link if p != knee)
        if 0.3 < abs(cmath.phase((b - knee) / (knee - a))) < 1.9:
            return bent(a, knee, b, radius)
    if len(link) > 2:
        return hull(link, radius)
    if kind == "tapered":
        return tapered(*link, random.choice([8, 12]), random.choice([9, 11]))
    if kind == "bone":
        return dog_bone(*link, 11, 6)
    return flat_bar(*link, 9) if kind == "flat" else hull(link, radius)


SHAPES = ("even", "mixed", "tapered", "bone", "flat", "bent")


def assembly(design, kind, random, office):
    """The design on a base plate, with its links stacked in any order, and the usual clutter."""
    xs, ys = [p.real for p in design.fixed], [p.imag for p in design.fixed]
    low, high = complex(min(xs) - 33, min(ys) - 37), complex(max(xs) + 33, max(ys) + 17)
    links = random.sample(design.links, len(design.links))
    office.parts([box(low, high), *(_shape(link, kind, random) for link in links)])
    bolts = [low + 9 + 9j, complex(high.real - 9, low.imag + 9)]
    bolts = [bolt for bolt in bolts if all(abs(bolt - pivot) > 25 for pivot in design.pivots)]
    office.holes(design.pivots).holes(bolts, 3).centre_lines(design.bars)
    office.floor(low - 15, complex(high.real + 15, low.imag))
    top = max(p.imag for p in design.pivots) + 60
    right = max(p.real for p in design.pivots) + 90
    for item, link in enumerate(links, 2):
        office.balloon(item, (link[0] + link[1]) / 2, complex(low.real + 25 * item, top))
        heights = [p.imag for p in link]
        corner = complex(right + 7 * item, min(heights) - 10)
        side = box(corner, complex(corner.real + 6, max(heights) + 10))
        office.sketch.lines(*(p * office.scale for p, _ in [*side, side[0]]))
    return office
