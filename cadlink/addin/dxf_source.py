"""A sketch's edges as a DXF drawing."""

import math
from collections.abc import Mapping
from pathlib import Path

import ezdxf
import numpy as np
import shapely
from ezdxf.layouts.layout import Modelspace
from ezdxf.math import ConstructionArc, ConstructionCircle

from cadlink.addin.request import CheckRequest, Json, merge_groups
from cadlink.solver.arrays import Array
from cadlink.solver.model import GROUND, Body, Mechanism

__all__ = ["DxfSource"]

#: A share of the sketch's size within which an edge touches a joint.
TOUCH = 1e-3
#: mm: how closely the view follows an arc.
SAGITTA = 0.02


class DxfSource:
    def __init__(self, request: CheckRequest, folder: Path, stem: str) -> None:
        self._edges: dict[str, Json] = {edge["key"]: edge for edge in request.document["edges"]}
        guides = [item["anchor"]["part"] for item in request.of_kind("guide")]
        groups = [[a["part"] for a in item["anchors"]] for item in request.of_kind("merge")]
        groups = merge_groups([*groups, *([key] for key in guides)])
        links = {key: f"joined{n}" for n, group in enumerate(groups, 1) for key in group}
        drawing = ezdxf.filemanagement.new(units=4)
        space = drawing.modelspace()
        for key, edge in self._edges.items():
            _draw(space, edge, f"LINK_{links[key]}" if key in links else "0")
            if key in guides:
                _draw(space, edge, f"SLIDER_{links[key]}")
        # A fixed pin under a moving guide is at the end of no line.
        for anchor in (a for item in request.of_kind("frame") for a in item["anchors"]):
            if not anchor["part"]:
                space.add_point(anchor["at"], dxfattribs={"layer": "GROUND"})
        self.source = f"{stem}.dxf"
        self.names: Mapping[str, str] = {}
        drawing.saveas(folder / self.source)
        hints = {
            "ground": [a["at"][:2] for c in request.of_kind("frame") for a in c["anchors"]],
            "slider": [[*c["anchor"]["at"][:2], c["degrees"]] for c in request.of_kind("slider")],
        }
        self.hints = {key: value for key, value in hints.items() if value}

    def owners(self, mechanism: Mechanism) -> Mapping[str, str]:
        """Edges that meet away from any joint go together, to the body that they fit best."""
        points = np.array([point for edge in self._edges.values() for point in edge["points"]])
        reach = TOUCH * float(np.ptp(points, axis=0).max())
        pivots = shapely.MultiPoint([joint.at[:2] for joint in mechanism.joints.values()])
        corners: dict[tuple[int, ...], list[str]] = {}
        for key, edge in self._edges.items():
            for end in (edge["points"][0], edge["points"][-1]):
                if not pivots.distance(shapely.Point(end)) <= reach:
                    corners.setdefault(tuple(round(x * 1e4) for x in end), []).append(key)
        marks = {name: _marks(mechanism, body) for name, body in mechanism.bodies.items()}
        owners: dict[str, str] = {}
        for group in merge_groups([*corners.values(), *([key] for key in self._edges)]):
            shape = shapely.union_all([_shape(self._edges[key]) for key in group])
            touched = {n: int(shapely.dwithin(shape, m, reach).sum()) for n, m in marks.items()}
            best = max(touched, key=lambda name: (touched[name], name != GROUND))
            owners |= dict.fromkeys(group if touched[best] else (), best)
        return {key: owners[key] for key in self._edges if key in owners}

    def body_at(self, mechanism: Mechanism, at: list[float]) -> str | None:
        """The moving body whose edges pass nearest to a place."""
        moving = {key: body for key, body in self.owners(mechanism).items() if body != GROUND}
        place = shapely.Point(at[:2])
        gaps = {key: _shape(self._edges[key]).distance(place) for key in moving}
        return moving[min(gaps, key=gaps.__getitem__)] if gaps else None

    def strokes(self, key: str) -> list[list[list[float]]]:
        edge = self._edges[key]
        points = edge["points"]
        if "radius" in edge:
            points = ConstructionCircle(points[0], edge["radius"]).flattening(SAGITTA)
        elif edge.get("arc"):
            arc = _arc(points)
            points = arc.vertices(arc.angles(max(3, math.ceil(arc.angle_span / 6))))
        return [[[x, y, 0.0] for x, y in points]]


def _draw(space: Modelspace, edge: Json, layer: str) -> None:
    points, attributes = edge["points"], {"layer": layer}
    if "radius" in edge:
        space.add_circle(points[0], edge["radius"], dxfattribs=attributes)
    elif edge.get("arc"):
        _arc(points).add_to_layout(space, dxfattribs=attributes)
    elif len(points) == 2:
        space.add_line(points[0], points[1], dxfattribs=attributes)
    else:
        space.add_spline(points, dxfattribs=attributes)


def _arc(points: list[list[float]]) -> ConstructionArc:
    (x0, y0), (x1, y1), (x2, y2) = start, middle, end = points
    return ConstructionArc.from_3p(
        start, end, middle, (x1 - x0) * (y2 - y1) > (y1 - y0) * (x2 - x1)
    )


def _shape(edge: Json) -> shapely.Geometry:
    return (
        shapely.Point(edge["points"][0]) if "radius" in edge else shapely.LineString(edge["points"])
    )


def _marks(mechanism: Mechanism, body: Body) -> Array:
    """The places that are known to be on a body."""
    places = {joint.at[:2] for joint in mechanism.joints_of(body.name)}
    places |= {point.at[:2] for point in mechanism.points.values() if point.body == body.name}
    places |= {v[:2] for o in body.outlines for ring in (o.boundary, *o.holes) for v in ring}
    return np.asarray(shapely.points(np.array(list(places)).reshape(-1, 2)))
