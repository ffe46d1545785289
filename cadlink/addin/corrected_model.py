"""Turns a design and its corrections into a model file, which every command can then take."""

import math
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from cadlink.addin.dxf_source import DxfSource
from cadlink.addin.request import CadSource, CheckRequest, Json, correction_error
from cadlink.addin.stated_joints import stated_tables
from cadlink.exporters.model_file import tables_text
from cadlink.exporters.output.folder import safe_name
from cadlink.importers.cad import read_cad
from cadlink.importers.model_file import parse_model
from cadlink.importers.typed_hints import parse_hints
from cadlink.loading import load
from cadlink.solver.errors import InputError
from cadlink.solver.model import GROUND, Mechanism
from cadlink.solver.model.rules import FORMAT
from cadlink.solver.standards.processes import ORDINARY

__all__ = ["CorrectedModel"]

#: A share of the mechanism's size within which a correction finds its joint.
SAME_JOINT = 1e-3
#: Later kinds name the joints that earlier ones leave.
_ORDER = ("add", "joint", "trace", "driver", "material", "tolerance", "process")


class CorrectedModel:
    """Each method named after a kind of correction writes it into the model's tables."""

    def __init__(self, request: CheckRequest, folder: Path) -> None:
        stem = safe_name(request.document["name"])
        self.path = folder / f"{stem}.toml"
        self.design = _design(request, folder, stem)
        self._imported = read_cad(folder / self.design.source, parse_hints(**self.design.hints))
        self._owners = self.design.owners(self._imported)
        self._tables: Json = {"format": FORMAT, "units": "mm", "source": self.design.source}
        self._tables |= {"import": self.design.hints, "joints": {}, "bodies": {}, "points": {}}
        if request.document.get("stated"):
            self._state_joints(request.document["stated"])
        self._model = self._read()
        for correction in _in_order(request):
            try:
                getattr(self, f"_{correction['kind']}")(correction)
                self._model = self._read()
            except InputError as error:
                raise correction_error(correction, error.cause) from None
        self.path.write_text(tables_text(self._tables), "utf-8")
        self.mechanism = load(self._model)

    def _read(self) -> Mechanism:
        return parse_model(tables_text(self._tables), self.path, imported=self._imported)

    def _state_joints(self, stated: Json) -> None:
        tables = stated_tables(stated, self._imported, self._owners)
        self._tables |= {"joints": tables.joints, "bodies": tables.bodies}
        # What the import noticed was about the joints that it inferred.
        self._imported = replace(self._imported, assumptions=(), warnings=()).noting(
            tables.assumptions, tables.warnings
        )

    def _add(self, correction: Json) -> None:
        bodies = [self._body(link) for link in correction["links"]]
        name = _unused("new", {**self._model.joints, **self._tables["joints"]})
        table = {"bodies": bodies, "at": _place(correction["anchor"]), "evidence": "added by hand"}
        self._tables["joints"][name] = correction["keys"] | table

    def _joint(self, correction: Json) -> None:
        hinges = [name for name, joint in self._model.joints.items() if joint.type == "revolute"]
        keys = correction["keys"]
        for name in [self._joint_name(correction["joint"])] if correction["joint"] else hinges:
            table = self._tables["joints"].setdefault(name, {})
            for key in ("fit", "clearance") if keys.keys() & {"fit", "clearance"} else ():
                table.pop(key, None)
            table |= keys

    def _trace(self, correction: Json) -> None:
        anchor = correction["anchor"]
        if isinstance(self.design, DxfSource) and anchor["part"] not in self._owners:
            body = self.design.body_at(self._model, _place(anchor)) or GROUND
        else:
            body = self._body(anchor)
        points = self._model.points
        if all(math.dist(point.at, _place(anchor)) > 1e-6 for point in points.values()):
            self._tables["points"][_unused("P", points)] = {"body": body, "at": _place(anchor)}

    def _driver(self, correction: Json) -> None:
        name = self._joint_name(correction["joint"])
        self._tables["drivers"] = {name: {"joint": name}}

    def _material(self, correction: Json) -> None:
        for body in self._bodies(correction):
            self._tables["bodies"].setdefault(body, {})["material"] = correction["value"]

    def _tolerance(self, correction: Json) -> None:
        value, bodies = correction["value"].lstrip("± "), self._bodies(correction)
        limit = {"grade" if value.upper().startswith("IT") else "plus_minus": value}
        kept = [item for item in self._tables.get("tolerances", ()) if item["body"] not in bodies]
        for body in bodies:
            joints = self._model.joints_of(body)
            pairs = [(joints[0], other) for other in joints[1:] if other.at != joints[0].at]
            kept += [{"body": body, "between": [a.name, b.name], **limit} for a, b in pairs]
        self._tables["tolerances"] = kept
        # One stated tolerance would make every other size exact; a class keeps the defaults.
        if "manufacture" not in self._tables:
            self._tables["manufacture"] = {"tolerance_class": ORDINARY.tolerance_class}

    def _process(self, correction: Json) -> None:
        self._tables["manufacture"] = {"process": correction["value"]}

    def _bodies(self, correction: Json) -> list[str]:
        return [self._body(correction["link"])] if correction["link"] else list(self._model.bodies)

    def _body(self, link: Json) -> str:
        name: str = self._owners.get(link["part"], "") if "part" in link else link["name"]
        if name not in self._model.bodies:
            raise InputError("its part is hidden, deleted or left out")
        return name

    def _joint_name(self, wanted: Json) -> str:
        """By place first, since names follow from the frame and may pass to other joints."""
        joints = list(self._model.joints.values())
        size = max((math.dist(joint.at, joints[0].at) for joint in joints), default=0.0)
        at = wanted.get("at", (math.inf,) * 3)
        near = [joint for joint in joints if math.dist(joint.at, at) <= SAME_JOINT * size]
        near.sort(key=lambda joint: (joint.name != wanted.get("name"), GROUND not in joint.bodies))
        name: str = near[0].name if near else wanted.get("name", "")
        if name not in self._model.joints:
            raise InputError("its joint is no longer there")
        return name


def _design(request: CheckRequest, folder: Path, stem: str) -> CadSource:
    if "edges" in request.document:
        return DxfSource(request, folder, stem)
    # Only here, since the CAD kernel takes seconds to load.
    from cadlink.addin.step_source import StepSource

    return StepSource(request, folder, stem)


def _in_order(request: CheckRequest) -> list[Json]:
    """Within a kind, one for every joint or link comes before those for single ones."""
    chosen = [item for item in request.corrections if item["kind"] in _ORDER]
    return sorted(
        chosen,
        key=lambda item: (
            _ORDER.index(item["kind"]),
            "remove" in item.get("keys", ()),
            bool(item.get("joint") or item.get("link")),
        ),
    )


def _place(anchor: Json) -> list[float]:
    if "at" not in anchor:
        raise InputError("its part is hidden or deleted")
    return list(anchor["at"])


def _unused(stem: str, taken: Mapping[str, object]) -> str:
    return next(
        name for name in (stem, *(f"{stem}{n + 2}" for n in range(len(taken)))) if name not in taken
    )
