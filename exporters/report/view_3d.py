"""The 3D view with its controls, and the data that its script draws from."""

import base64
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from cadlink.exporters.picture.marks import joint_key
from cadlink.exporters.report.markup import Html, embedded, tag, typeset, with_unit
from cadlink.exporters.report.plots import PlotAxis, rounded
from cadlink.exporters.report.wording import pointing
from cadlink.geometry.palette import (
    JOINT_COLOUR,
    PIN_COLOUR,
    hex_colour,
    link_colours,
    path_colour,
)
from cadlink.geometry.scene import Scene
from cadlink.solver.arrays import Array, Indices, cross, unit
from cadlink.solver.check.deformation import Deformation
from cadlink.solver.model import Material
from cadlink.solver.model.seats import stressed_materials
from cadlink.solver.placements import frame_at, inverse, moved
from cadlink.solver.scales import round_up

__all__ = ["Stresses", "View3D"]

#: The scrubber stops at no more samples than this.
MAX_STOPS = 721
#: With more joints than this, labels would hide the model, and start switched off.
MAX_LABELLED = 30
#: From no stress up. Red is kept for a link that is past yield.
RAMP = ("#3f6fb5", "#3fa7c4", "#6cc28c", "#e6d44a", "#f29a2e")
IDLE = "#b9bec6"
#: MPa. Less than this is not worth a colour.
FAINT = 0.1
#: An exaggerated deformation is at least this share of the largest link.
SEEN = 0.02


@dataclass(frozen=True, eq=False)
class Stresses:
    """The stress series that colour the bodies in the 3D view."""

    title: str
    time: Array
    #: MPa, by body.
    bodies: Mapping[str, Array]


@dataclass(frozen=True, eq=False)
class View3D:
    """The interactive 3D view of a scene."""

    scene: Scene
    stresses: Stresses | None = None
    #: The joints that carry redundant constraints.
    marked: Collection[str] = ()
    #: The time to open at.
    start: float = 0.0
    #: Stretches of the coordinate in which parts collide.
    bands: list[tuple[float, float]] = field(default_factory=list)
    deformation: Deformation | None = None

    @cached_property
    def axis(self) -> PlotAxis:
        time, coordinate = self.scene.time, self.scene.coordinate
        return PlotAxis(
            coordinate.name, coordinate.unit, time, coordinate.values, time[self._stops], self.bands
        )

    def html(self) -> Html:
        moves = len(self._stops) > 1
        player = tag(
            "div.player",
            tag("button", "Play", id="play", type="button"),
            tag("input", id="scrubber", type="range", max=len(self._stops) - 1, aria_label="Pose"),
            tag("span", id="caption"),
            hidden=not moves,
        )
        tools = tag(
            "div.tools",
            tag("span", id="tip"),
            self._scale and _switch("by-stress", "Stress"),
            (
                self._exaggeration
                and _switch("bending", f"Deformation ×{typeset(self._exaggeration)}", on=False)
            )
            or None,
            _switch("labels", "Labels", len(self.scene.mechanism.joints) <= MAX_LABELLED),
            tag("button", "Fit", type="button", id="fit"),
            tag("button", "Front", type="button", data_view="flat"),
            tag("button", "3D", type="button", data_view="solid"),
        )
        canvas = tag("canvas", id="view", tabindex=0, role="img", aria_label="The mechanism in 3D")
        return tag(
            "div.stage",
            tools,
            canvas,
            tag("noscript", "The 3D view needs JavaScript."),
            player,
            self._keys(),
            self._joint_key(),
            embedded("model", self._model()),
        )

    @cached_property
    def _stops(self) -> Indices:
        count = len(self.scene.time)
        return np.linspace(0, count - 1, min(count, MAX_STOPS)).round().astype(np.intp)

    @cached_property
    def _centring(self) -> Array:
        """Takes the middle of the motion to the origin, where single precision is fine enough."""
        return inverse(frame_at(self.scene.extent(np.eye(3)).mean(axis=0), (0, 0, 1)))

    @cached_property
    def _scale(self) -> dict[str, Any] | None:
        if not self.stresses:
            return None
        shown = [
            name for name in (*self.scene.placements, *self._rails) if name in self.stresses.bodies
        ]
        peaks = {name: np.nan_to_num(self.stresses.bodies[name]).max() for name in shown}
        top = max((min(peak, self._yield(body)) for body, peak in peaks.items()), default=0)
        failing = any(peak > self._yield(body) for body, peak in peaks.items())
        return {"top": top, "ramp": RAMP, "idle": IDLE, "failing": failing} if top > FAINT else None

    @cached_property
    def _exaggeration(self) -> float:
        """A round factor that makes the largest shift plain to see; zero if there is none."""
        if self.deformation is None or self.deformation.largest < 1e-9:
            return 0.0
        size = max(np.ptp(own.points, axis=0).max() for own in self.deformation.links.values())
        return round_up(max(1.0, SEEN * size / self.deformation.largest), (1, 2, 5, 10))

    def _joint_key(self) -> Html:
        marks = joint_key(self.scene.mechanism)
        items = [
            tag("span", tag("b", m), " ", name, **pointing([name])) for name, m in marks.items()
        ]
        summary = tag("summary", "Names of the labelled joints")
        return tag("details.names", summary, tag("div", items)) if items else Html()

    def _yield(self, body: str) -> float:
        return self._materials[body].yield_strength

    @cached_property
    def _materials(self) -> dict[str, Material]:
        return stressed_materials(self.scene.mechanism)

    @cached_property
    def _rails(self) -> list[str]:
        """The parts that have a stress of their own."""
        return [name for name in self._materials if name not in self.scene.mechanism.bodies]

    def _stress(self, name: str) -> dict[str, Any]:
        series = self.stresses.bodies.get(name) if self.stresses else None
        if not self.stresses or series is None or not np.nan_to_num(series).any():
            return {}
        stress = np.interp(self.scene.time[self._stops], self.stresses.time, series)
        return {"stress": rounded(stress), "yields": self._yield(name)}

    def _keys(self) -> Html:
        ramp = None
        if self.stresses and self._scale:
            ramp = tag(
                "span",
                f"{self.stresses.title}: 0",
                tag("i.ramp", style=f"background:linear-gradient(90deg,{','.join(RAMP)})"),
                f"{typeset(self._scale['top'])} MPa",
                [tag("i.failing"), "above yield"] if self._scale["failing"] else None,
                tag("i.idle", style=f"background:{IDLE}"),
                "rigid or unloaded",
                id="ramp",
            )
        return tag(
            "div.keys",
            ramp,
            tag("span", tag("i.marked"), "over-constrained joint") if self.marked else None,
            tag("span", tag("i.clash"), "parts collide") if self.bands else None,
            tag("span.hint", "Drag to rotate, Shift-drag to pan; click, then scroll to zoom"),
        )

    def _model(self) -> dict[str, Any]:
        scene, stops = self.scene, self._stops
        bodies = {name: index for index, name in enumerate(scene.placements)}
        products = dict.fromkeys(piece.product for piece in scene.solids.pieces)
        meshes = {product: index for index, product in enumerate(products)}
        # Not the source's colours, which seldom tell links apart, but those of the plots.
        colours = link_colours(scene.mechanism)
        middles = {p: frame_at(p.mesh.vertices.mean(axis=0), (0, 0, 1)) for p in products}
        return {
            "meshes": [
                {
                    "vertices": _packed(moved(inverse(middles[p]), p.mesh.vertices)),
                    "faces": _packed(p.mesh.faces, "<u4"),
                }
                for p in products
            ],
            "pieces": [
                {
                    "name": p.name,
                    "body": bodies[p.body],
                    "mesh": meshes[p.product],
                    "colour": hex_colour(PIN_COLOUR if p.hardware else colours[p.body]),
                    "hardware": p.hardware,
                    **(self._stress(p.name) if p.name in self._rails else {}),
                    "mirrored": bool(np.linalg.det(p.placement) < 0),
                    "placement": (self._centring @ p.placement @ middles[p.product])[:3]
                    .ravel()
                    .tolist(),
                }
                for p in scene.solids.pieces
            ],
            "bodies": [self._body(name) for name in bodies],
            "marks": self._marks(bodies),
            "paths": [
                {
                    "points": _packed(moved(self._centring, path[stops])),
                    "colour": hex_colour(path_colour(index)),
                }
                for index, path in enumerate(scene.paths.values())
            ],
            "views": {"solid": self._view(scene.view), "flat": self._view(_face_on(scene))},
            "up": scene.up.tolist(),
            "scale": self._scale,
            "cyclic": scene.cyclic,
            "times": scene.time[stops].tolist(),
            "places": rounded(self.axis.shares(scene.coordinate.values[stops])),
            "captions": [self._caption(sample) for sample in stops],
            "start": self._stop_at(self.start),
            "worst": self._stop_at(self.deformation.time) if self.deformation else None,
        }

    def _stop_at(self, time: float) -> int:
        return int(np.argmin(abs(self.scene.time[self._stops] - time)))

    def _body(self, name: str) -> dict[str, Any]:
        poses = self._centring @ self.scene.placements[name][self._stops] @ inverse(self._centring)
        body: dict[str, Any] = {"name": name, "poses": _packed(poses[:, :3])}
        body |= self._stress(name)
        if self.deformation and (shape := self.deformation.links.get(name)):
            points = moved(self._centring, shape.points)
            shifts = self._exaggeration * np.hstack([shape.shifts, shape.turns])
            body["nodes"] = np.hstack([points, shifts]).round(6).tolist()
        return body

    def _marks(self, bodies: Mapping[str, int]) -> list[dict[str, Any]]:
        """Points, then over-constrained joints, then the rest: labels are placed in this order."""
        mechanism, lift = self.scene.mechanism, self.scene.solids.lift
        ink, short = hex_colour(JOINT_COLOUR), joint_key(mechanism)
        marks = [
            (point.name, point.body, point.at, hex_colour(path_colour(index)), False)
            for index, point in enumerate(mechanism.points.values())
        ]
        for joint in sorted(mechanism.joints.values(), key=lambda j: j.name not in self.marked):
            body = joint.bodies[1]
            if joint.type in ("revolute", "fixed"):
                body = max(joint.bodies, key=lambda name: float(lift(name) @ self.scene.view[2]))
            marks.append((joint.name, body, joint.at, ink, joint.name in self.marked))
        return [
            {
                "name": name,
                "label": short.get(name, name) if colour == ink else name,
                "links": [bodies[b] for b in mechanism.joints[name].bodies]
                if colour == ink
                else [],
                "body": bodies[body],
                "at": moved(self._centring, (at + lift(body))[None])[0].tolist(),
                "colour": colour,
                "marked": marked,
            }
            for name, body, at, colour, marked in marks
        ]

    def _view(self, axes: Array) -> dict[str, Any]:
        extent = self.scene.extent(axes)
        centre = extent.mean(axis=0) @ axes + self._centring[:3, 3]
        spans = np.ptp(extent, axis=0)
        return {"axes": axes.tolist(), "centre": centre.tolist(), "spans": spans.tolist()}

    @cached_property
    def _driver_marks(self) -> dict[str, str]:
        """Of the drivers that are named after their joint."""
        mechanism, marks = self.scene.mechanism, joint_key(self.scene.mechanism)
        return {
            name: name.replace(driver.joint, marks[driver.joint])
            for name, driver in mechanism.drivers.items()
            if driver.joint and driver.joint in marks
        }

    def _caption(self, sample: int) -> str:
        drivers = list(self.scene.drivers.values())
        drivers = [d for d in drivers if round(d.values[sample], 6)][:2] or drivers[:1]
        marks = self._driver_marks
        places = [
            f"{marks.get(d.name, d.name)} {with_unit(round(d.values[sample], 1), d.unit, 4)}"
            for d in drivers
        ]
        return " · ".join([with_unit(self.scene.time[sample], "s"), *places])


def _face_on(scene: Scene) -> Array:
    """Along the hinges, or else along the world's axis that is nearest to the usual view."""
    usual = scene.view
    towards = scene.hinge_axis
    if towards is None:
        axis = int(np.argmax(abs(usual[2])))
        towards = np.eye(3)[axis]
    towards = towards * (-1 if towards @ usual[2] < 0 else 1)
    up = scene.up if abs(towards @ scene.up) < 0.9 else frame_at((0, 0, 0), towards)[:3, 1]
    right = unit(cross(up, towards))
    return np.array([right, cross(towards, right), towards])


def _switch(name: str, label: str, on: bool = True) -> Html:
    return tag("label", tag("input", id=name, type="checkbox", checked=on), label)


def _packed(values: np.ndarray, kind: str = "<f4") -> str:
    return base64.b64encode(np.ascontiguousarray(values, kind).tobytes()).decode()
