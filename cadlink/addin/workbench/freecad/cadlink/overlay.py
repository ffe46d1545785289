"""Colours, markers and paths in the 3D view. They are drawn over the document, not put into it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import FreeCAD
import FreeCADGui
from pivy import coin

from .animation import placement_of
from .session import CheckSession
from .solid_design import SolidDesign

JOINT_COLOUR = (0.08, 0.09, 0.11)
OVER_CONSTRAINED_COLOUR = (0.88, 0.1, 0.1)
BEARING_COLOUR = (0.0, 0.42, 0.5)
RIM_COLOUR = (1.0, 1.0, 1.0)
LABEL_SIZE = 8
#: A bearing is drawn as two rings of so many sides.
RING_SIDES = 32
TINT_TRANSPARENCY = 0.5
#: Of a copied solid: how far its mesh may stand off, as a share of its size; and in radians, the
#: least angle that is shaded as an edge.
SAG, CREASE_ANGLE = 1e-3, 0.6


class ViewOverlay:
    def __init__(self, session: CheckSession) -> None:
        self._links = session.result["links"]
        self._moving: list[tuple[Any, str]] = []
        #: Each node that was added to FreeCAD's, after its parent.
        self._added: list[tuple[Any, Any]] = []
        for mover in session.animator.movers:
            colour = _paint(self._links[mover.link]["colour"])
            self._insert(mover.object.ViewObject.RootNode, colour)
        #: Hides the objects that hold several links, while copies of their solids move.
        self._hiding, self._tint = coin.SoSwitch(), coin.SoMaterial()
        copies = self._copies(session)
        self._paths = coin.SoSwitch()
        for path in session.result["paths"].values():
            # The rim keeps it visible on any background.
            for colour, width in ((RIM_COLOUR, 4), (path["colour"], 2)):
                self._paths.addChild(_lines([path["points"]], colour, width))
        self.show_paths(True)
        # An annotation is drawn last, so that no solid hides a marker.
        root = _group(coin.SoAnnotation(), *_plain_style(), _transform(session.design.placement))
        root.addChild(self._paths)
        for name, link in self._links.items():
            root.addChild(self._riding(name, _lines(link["strokes"], link["colour"], 5)))
        for bearing in session.result["bearings"]:
            root.addChild(self._riding(bearing["link"], _bearing(bearing)))
        for name, joint in session.result["joints"].items():
            marker = _marker(name, joint["at"], joint["over_constrained"])
            root.addChild(self._riding(joint["links"][1], marker))
        views = FreeCADGui.getDocument(session.document.Name).mdiViewsOfType("Gui::View3DInventor")
        for view in views:
            for node in (copies, root):
                self._insert(view.getSceneGraph(), node, last=True)
        self.show(None)

    def show(self, frame: int | None) -> None:
        """None is the drawn pose. There the copies are a tint, through which a selection shows."""
        self._hiding.whichChild = coin.SO_SWITCH_NONE if frame is None else coin.SO_SWITCH_ALL
        self._tint.transparency = TINT_TRANSPARENCY if frame is None else 0.0
        for transform, link in self._moving:
            moved = FreeCAD.Placement() if frame is None else placement_of(self._links[link], frame)
            _place(transform, moved)

    def show_paths(self, shown: bool) -> None:
        self._paths.whichChild = coin.SO_SWITCH_ALL if shown else coin.SO_SWITCH_NONE

    def remove(self) -> None:
        for parent, node in self._added:
            if parent.findChild(node) >= 0:
                parent.removeChild(node)
            parent.unref()
        self._added = []

    def _copies(self, session: CheckSession) -> Any:
        invisible, hints = coin.SoDrawStyle(), coin.SoShapeHints()
        invisible.style = coin.SoDrawStyle.INVISIBLE
        invisible.setOverride(True)
        self._hiding.addChild(invisible)
        hints.vertexOrdering, hints.creaseAngle = coin.SoShapeHints.COUNTERCLOCKWISE, CREASE_ANGLE
        copies = _group(coin.SoSeparator(), _unpickable(), hints, self._tint)
        for node in session.animator.mixed:
            self._insert(node.object.ViewObject.RootNode, self._hiding)
        prefixes = tuple(node.key for node in session.animator.mixed)
        for name, link in self._links.items():
            for key in link["parts"]:
                if isinstance(session.design, SolidDesign) and key.startswith(prefixes):
                    solid = _solid(session.design.shapes[key], link["colour"])
                    copies.addChild(self._riding(name, solid))
        return copies

    def _insert(self, parent: Any, node: Any, *, last: bool = False) -> None:
        # Held, so that it can still be tidied once its object or its view is gone.
        parent.ref()
        parent.insertChild(node, parent.getNumChildren() if last else 0)
        self._added.append((parent, node))

    def _riding(self, link: str, node: Any) -> Any:
        transform = coin.SoTransform()
        self._moving.append((transform, link))
        return _group(coin.SoSeparator(), transform, node)


def _group(group: Any, *nodes: Any) -> Any:
    for node in nodes:
        group.addChild(node)
    return group


def _plain_style() -> tuple[Any, ...]:
    light = coin.SoLightModel()
    light.model = coin.SoLightModel.BASE_COLOR
    return light, _unpickable()


def _unpickable() -> Any:
    pick = coin.SoPickStyle()
    pick.style = coin.SoPickStyle.UNPICKABLE
    return pick


def _solid(shape: Any, colour: Sequence[float]) -> Any:
    # A copy, since a mesh stays with the shape that it was made for.
    corners, triangles = shape.copy().tessellate(SAG * shape.BoundBox.DiagonalLength)
    points, faces = coin.SoCoordinate3(), coin.SoIndexedFaceSet()
    points.point.setValues(0, len(corners), [tuple(corner) for corner in corners])
    indices = [index for triangle in triangles for index in (*triangle, -1)]
    faces.coordIndex.setValues(0, len(indices), indices)
    return _group(coin.SoSeparator(), _colour(colour), points, faces)


def _paint(colour: Sequence[float]) -> Any:
    """Overrides the colours of all that follows it."""
    material, binding = coin.SoMaterial(), coin.SoMaterialBinding()
    material.diffuseColor = tuple(colour)
    binding.value = coin.SoMaterialBinding.OVERALL
    for node in (material, binding):
        node.setOverride(True)
    return _group(coin.SoGroup(), material, binding)


def _colour(colour: Sequence[float]) -> Any:
    node = coin.SoBaseColor()
    node.rgb = tuple(colour)
    return node


def _transform(placement: Any) -> Any:
    transform = coin.SoTransform()
    _place(transform, placement)
    return transform


def _place(transform: Any, placement: Any) -> None:
    transform.translation.setValue(*placement.Base)
    transform.rotation.setValue(*placement.Rotation.Q)


def _lines(runs: Sequence[Sequence[Sequence[float]]], colour: Sequence[float], width: int) -> Any:
    style = coin.SoDrawStyle()
    style.lineWidth = width
    group = _group(coin.SoSeparator(), _colour(colour), style)
    for run in runs:
        points = coin.SoCoordinate3()
        points.point.setValues(0, len(run), run)
        _group(group, points, coin.SoLineSet())
    return group


def _marker(name: str, at: Sequence[float], over_constrained: bool) -> Any:
    """The shape differs as well as the colour."""
    rim, mark = coin.SoMarkerSet(), coin.SoMarkerSet()
    shape = "DIAMOND_FILLED" if over_constrained else "CIRCLE_FILLED"
    rim.markerIndex = FreeCADGui.getMarkerIndex(shape, 15)
    mark.markerIndex = FreeCADGui.getMarkerIndex(shape, 11)
    colour = OVER_CONSTRAINED_COLOUR if over_constrained else JOINT_COLOUR
    marks = coin.SoCoordinate3(), _colour(RIM_COLOUR), rim, _colour(colour), mark
    return _group(_label(name, at, colour), *marks)


def _bearing(bearing: dict[str, Any]) -> Any:
    """A ring at each of its two edges, and its number if the joint has several."""
    colour = OVER_CONSTRAINED_COLOUR if bearing["crushed"] else BEARING_COLOUR
    turn = FreeCAD.Rotation(FreeCAD.Vector(0, 0, 1), FreeCAD.Vector(*bearing["axis"]))
    place = FreeCAD.Placement(FreeCAD.Vector(*bearing["at"]), turn)
    radius, half = (bearing["diameter"] or 0) / 2, (bearing["length"] or 0) / 2
    angles = [math.tau * n / RING_SIDES for n in range(RING_SIDES + 1)]
    rings = [
        [
            tuple(place.multVec(FreeCAD.Vector(radius * math.cos(a), radius * math.sin(a), z)))
            for a in angles
        ]
        for z in (-half, half)
    ]
    runs = [*rings, *list(zip(*rings))[:: RING_SIDES // 4]]
    group = _group(coin.SoSeparator(), _lines(runs, RIM_COLOUR, 4), _lines(runs, colour, 2))
    if bearing["number"]:
        # At an edge, since the joint's own label may be at the middle.
        edge = min(rings[1], key=lambda point: point[::-1])
        group.addChild(_label(f"bearing {bearing['number']}", edge, colour))
    return group


def _label(text: str, at: Sequence[float], colour: Sequence[float]) -> Any:
    place, label = coin.SoTranslation(), coin.SoType.fromName("SoFrameLabel").createInstance()
    place.translation.setValue(*at)
    label.backgroundColor.setValue(*colour)
    label.size.setValue(LABEL_SIZE)
    label.string.setValue(text)
    return _group(coin.SoSeparator(), place, label)
