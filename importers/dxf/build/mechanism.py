"""The last stage: a linkage in the drawing's coordinates to a Mechanism in millimetres."""

from collections.abc import Callable, Mapping

from cadlink.importers.dxf.build.joints import Pairs
from cadlink.importers.dxf.build.names import further_names, labelled, unused
from cadlink.importers.dxf.features.marks import Mark
from cadlink.importers.dxf.features.plates import Cutout
from cadlink.importers.dxf.infer.linkage import DrawnLink, DrawnLinkage, DrawnPart
from cadlink.importers.dxf.infer.score import FigureResult
from cadlink.importers.dxf.notes import Notes
from cadlink.importers.dxf.plane import Affine, distance, encloses, reading_order, show
from cadlink.importers.dxf.read.layers import Role, carrier_name
from cadlink.importers.dxf.read.shapes import Circle, Curve, Drawing
from cadlink.importers.hints import Hints
from cadlink.solver.model import Body, Mechanism, Outline, Point, Ring, Source

__all__ = ["build", "outline_of"]

#: With no trace marks, the spare corners of links are traced if there are no more than these.
MAX_CORNERS = 8


def build(
    drawing: Drawing,
    finding: FigureResult,
    pivots: Mapping[int, str],
    names: Mapping[DrawnLink, str],
    hints: Hints,
) -> Mechanism:
    """Convert the best reading of a drawing to a Mechanism in mm, with these names."""
    linkage, notes = finding.linkage, finding.reading.notes
    pairs = Pairs(
        linkage, pivots, names, further_names(linkage, drawing.labels, pivots), drawing.scale
    )
    return Mechanism(
        pairs.joints,
        {name: _body(name, linkage, link, drawing.scale, hints) for link, name in names.items()},
        _points(drawing, finding, names, list(pairs.joints)),
        pairs.drivers(hints, notes),
        name=drawing.path.stem,
        source=Source("dxf", drawing.path, drawing.scale),
        files=(drawing.path,),
    )


def outline_of(cutout: Cutout, place: Affine, keeps: Callable[[Circle], bool]) -> Outline:
    """Convert a drawn plate to an Outline, moved by `place`, with the holes that it `keeps`."""
    sign = -1 if place.mirrors else 1

    def ring(shape: Circle | Curve) -> Ring:
        curve = shape.as_curve() if isinstance(shape, Circle) else shape
        return tuple((place(p).real, place(p).imag, sign * b + 0.0) for p, b in curve.vertices)

    holes = (hole for hole in cutout.holes if isinstance(hole, Curve) or keeps(hole))
    return Outline(ring(cutout.boundary), tuple(map(ring, holes)))


def _body(name: str, linkage: DrawnLinkage, link: DrawnLink, scale: float, hints: Hints) -> Body:
    def outline(piece: DrawnPart, cutout: Cutout) -> Outline:
        own = [linkage.at[node] for node in piece.nodes]
        return outline_of(
            cutout, Affine(scale), lambda h: any(abs(h.centre - p) < h.radius for p in own)
        )

    plates = [(piece, piece.cutout) for piece in linkage.members(link) if piece.cutout]
    if not plates:
        return Body(name)
    drawn = max(piece.origin.thickness for piece, _ in plates) * scale
    outlines = tuple(outline(*plate) for plate in plates)
    return Body(name, outlines=outlines, thickness=hints.thickness or drawn or None)


def _points(
    drawing: Drawing, finding: FigureResult, names: Mapping[DrawnLink, str], joints: list[str]
) -> dict[str, Point]:
    linkage = finding.linkage
    marks = [(mark, linkage.at[node]) for node, mark in linkage.marked("trace").items()]
    marks += [(mark, mark.at) for mark in finding.astray if mark.kind == "trace"]
    owned = [(at, _carrier(linkage, names, mark, at, finding.reading.notes)) for mark, at in marks]
    found = [(at, link) for at, link in owned if link]
    if not marks:
        moving = list(names)[1:]
        found = [
            (linkage.at[node], link) for link in moving for node in link.nodes - linkage.pivots
        ]
        found = found if len(found) <= MAX_CORNERS else []
    order = list(names)
    found.sort(key=lambda pair: (order.index(pair[1]), reading_order(pair[0])))
    texts = [label for label in drawing.labels if label.origin.role is Role.TRACE]
    given = labelled({index: at for index, (at, _) in enumerate(found)}, texts, linkage.size)
    points: dict[str, Point] = {}
    for index, (at, link) in enumerate(found):
        name = given.get(index) or unused("P", [*points, *given.values(), *joints])
        at *= drawing.scale
        points[name] = Point(name, names[link], (at.real, at.imag, 0.0))
    return points


def _carrier(
    linkage: DrawnLinkage, names: Mapping[DrawnLink, str], mark: Mark, at: complex, notes: Notes
) -> DrawnLink | None:
    """The link that the layer names, that the point is on, or else that is nearest."""
    moving = list(names)[1:]
    wanted = (carrier_name(mark.origin.layer) or "").casefold()
    if named := [link for link in moving if names[link].casefold() == wanted]:
        return named[0]
    gaps = {link: _gap(linkage, link, at) for link in moving}
    nearest = min(gaps.values())
    if nearest > linkage.size:
        notes.ignored["trace points far from the linkage"] += 1
        return None
    close = [link for link in moving if gaps[link] <= nearest + 1e-6 * linkage.size]
    link = min(close, key=lambda link: not link.nodes.isdisjoint(linkage.frame.nodes))
    if nearest > 1e-3 * linkage.size:
        notes.assumptions.append(
            f"The trace point at ({show(at)}) is on no link and is carried by the nearest, "
            f"{names[link]}; a layer TRACE_<link> overrides that."
        )
    return link


def _gap(linkage: DrawnLinkage, link: DrawnLink, at: complex) -> float:
    pieces = linkage.members(link)
    if any(piece.cutout and encloses(piece.cutout.boundary.flat(), at) for piece in pieces):
        return 0.0
    points = [linkage.at[node] for node in link.nodes]
    return min(distance(at, (a, b)) for a in points for b in points)
