"""Turns a design and its corrections into a model file, which every command can then take."""

import math
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from cadlink.addin.answers import answer_tables, merge_tables
from cadlink.addin.driver_ranges import driver_ranges, limit_warnings
from cadlink.addin.dxf_source import DxfSource
from cadlink.addin.imported_design import ImportedDesign
from cadlink.addin.request import CheckRequest, Json, correction_error
from cadlink.exporters.model_file import tables_text
from cadlink.importers.model_file import parse_model
from cadlink.importers.quantities import FORCE, SPEED, QuantityKind, quantity
from cadlink.loading import load
from cadlink.solver.errors import AnalysisError, InputError
from cadlink.solver.kinematics import Chain
from cadlink.solver.model import GROUND, Driver, Mechanism
from cadlink.solver.model.joint_rules import OWN_KEYS
from cadlink.solver.standards.processes import ORDINARY
from cadlink.solver.structure import complete_drivers, find_mobility
from cadlink.working_range import in_working_range

__all__ = ["CorrectedModel"]

#: A share of the mechanism's size within which a correction finds its joint.
SAME_JOINT = 1e-3
#: Later kinds name the joints that earlier ones leave.
_ORDER = (
    *("joint_answer", "add", "fit", "joint", "trace", "driver", "force", "effort", "gravity"),
    *("material", "tolerance", "process", "answer"),
)


class CorrectedModel:
    """Each method named after a kind of correction writes it into the model's tables."""

    def __init__(self, request: CheckRequest, folder: Path) -> None:
        self.design = design = ImportedDesign(request, folder)
        self.path = (folder / design.source.source).with_suffix(".toml")
        self._tables = design.tables
        self._driven: set[str] = set()
        #: The freer joints of the assembly whose real type the user has not told.
        self.doubtful_joints = list(design.freer_joints)
        self._model = self._read()
        for correction in _in_order(request):
            try:
                getattr(self, f"_{correction['kind']}")(correction)
                self._model = self._read()
            except InputError as error:
                raise correction_error(correction, error.cause) from None
        answered = {item["question"] for item in request.of_kind("answer")}
        mechanism = self._in_range().asking(
            *(q for q in design.questions if q.text not in answered)
        )
        self.path.write_text(tables_text(self._tables), "utf-8")
        warnings = limit_warnings(mechanism, design.angle_limits)
        #: With its drivers and their ranges, and the assembly's notes, which no file can hold.
        self.mechanism = replace(mechanism, document=self._tables).noting((), warnings)

    def with_hinges(self) -> Mechanism:
        """The mechanism with a plain hinge at each of the `doubtful_joints`, driven alike."""
        joints = dict(self._tables["joints"])
        joints |= {n: _changed(joints[n], {"type": "revolute"}) for n in self.doubtful_joints}
        text = tables_text(self._tables | {"joints": joints})
        hinged, own = parse_model(text, self.path, imported=self.design.mechanism), self.mechanism
        return load(replace(hinged, drivers=own.drivers, combinations=own.combinations))

    def _read(self) -> Mechanism:
        return parse_model(tables_text(self._tables), self.path, imported=self.design.mechanism)

    def _in_range(self) -> Mechanism:
        ranges = driver_ranges(self._model, self.design.angle_limits)
        if ranges is None:
            return in_working_range(load(self._model))
        merge_tables(self._tables, {"drivers": ranges.tables})
        mechanism, swept = in_working_range(load(self._read())), ranges.swept
        return replace(
            mechanism,
            findings=tuple(dict.fromkeys((*swept.findings, *mechanism.findings))),
            questions=tuple(dict.fromkeys((*swept.questions, *mechanism.questions))),
        ).noting(note for note in swept.assumptions if note not in mechanism.assumptions)

    def _joint_answer(self, correction: Json) -> None:
        """The part of an answer that adds or removes joints, which corrections may then name."""
        asked = any(question.text == correction["question"] for question in self.design.questions)
        # Once the assembly itself says it, an answer about the assembly would say it twice.
        if asked or not correction["about_assembly"]:
            joints = answer_tables(correction).get("joints", {})
            merge_tables(self._tables["joints"], {n: t for n, t in joints.items() if _adds(t)})

    def _answer(self, correction: Json) -> None:
        tables = answer_tables(correction)
        tables.pop("import", None)
        for name, keys in tables.pop("joints", {}).items():
            if not _adds(keys):
                self._change(name, keys)
        if self._driven:
            # The range of a joint that is no longer driven must not make it a driver again.
            drivers = tables.get("drivers", {}).values()
            tables["drivers"] = {t["joint"]: t for t in drivers if t.get("joint") in self._driven}
        merge_tables(self._tables, tables)

    def _add(self, correction: Json) -> None:
        bodies = [self._body(link) for link in correction["links"]]
        name = _unused("new", {**self._model.joints, **self._tables["joints"]})
        table = {"bodies": bodies, "at": _place(correction["anchor"]), "evidence": "added by hand"}
        self._tables["joints"][name] = correction["keys"] | table

    def _fit(self, correction: Json) -> None:
        """For every joint, in place of any gap that was measured on the faces."""
        for table in self._tables["joints"].values():
            table.pop("clearance", None)
        merge_tables(self._tables, {"manufacture": correction["keys"]})

    def _joint(self, correction: Json) -> None:
        hinges = [name for name, joint in self._model.joints.items() if joint.type == "revolute"]
        for name in [self._joint_name(correction["joint"])] if correction["joint"] else hinges:
            self._change(name, correction["keys"])

    def _change(self, name: str, keys: Json) -> None:
        self._tables["joints"][name] = _changed(self._tables["joints"].get(name, {}), keys)
        if keys.keys() & {"type", "remove"} and name in self.doubtful_joints:
            self.doubtful_joints.remove(name)

    def _trace(self, correction: Json) -> None:
        anchor, points = correction["anchor"], self._model.points
        body = self._body_at(anchor)
        if all(math.dist(point.at, _place(anchor)) > 1e-6 for point in points.values()):
            self._tables["points"][_unused("P", points)] = {"body": body, "at": _place(anchor)}

    def _driver(self, correction: Json) -> None:
        name, speed = self._joint_name(correction["joint"]), correction.get("speed")
        table = {"joint": name} | ({"speed": speed} if speed else {})
        if self._model.joints[name].type == "cylindrical":
            slides = _is_of_kind(speed, SPEED) if speed else self._only_slides(name)
            table["freedom"] = "slide" if slides else "turn"
        self._tables.setdefault("drivers", {})[name] = table
        self._driven.add(name)

    def _force(self, correction: Json) -> None:
        anchor, loads = correction["anchor"], self._tables.setdefault("loads", {})
        if (body := self._body_at(anchor)) == GROUND:
            raise InputError("its place is on the frame, which does not move")
        table = {"body": body, "at": _place(anchor), "force": correction["force"]}
        loads[_unused("force", loads)] = table

    def _effort(self, correction: Json) -> None:
        name, loads = self._joint_name(correction["joint"]), self._tables.setdefault("loads", {})
        table = {"joint": name, "effort": correction["value"]}
        if self._model.joints[name].type == "cylindrical":
            table["freedom"] = "slide" if _is_of_kind(correction["value"], FORCE) else "turn"
        loads[_unused("effort", loads)] = table

    def _gravity(self, correction: Json) -> None:
        self._tables["gravity"] = correction["value"]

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
        merge_tables(self._tables, {"manufacture": {"tolerance_class": ORDINARY.tolerance_class}})

    def _process(self, correction: Json) -> None:
        manufacture = self._tables.setdefault("manufacture", {})
        manufacture.pop("tolerance_class", None)
        manufacture["process"] = correction["value"]

    def _only_slides(self, name: str) -> bool:
        """Whether a cylindrical joint cannot be driven by its turn, as one of two rails cannot."""
        try:
            mobility = find_mobility(Chain(replace(self._model, drivers={})))
            return not complete_drivers(mobility, [Driver(name, joint=name)])
        except AnalysisError:
            return False

    def _bodies(self, correction: Json) -> list[str]:
        return [self._body(correction["link"])] if correction["link"] else list(self._model.bodies)

    def _body(self, link: Json) -> str:
        name: str = self.design.owners.get(link["part"], "") if "part" in link else link["name"]
        if name not in self._model.bodies:
            raise InputError("its part is hidden, deleted or left out")
        return name

    def _body_at(self, anchor: Json) -> str:
        source = self.design.source
        if isinstance(source, DxfSource) and anchor["part"] not in self.design.owners:
            return source.body_at(self._model, _place(anchor)) or GROUND
        return self._body(anchor)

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


def _changed(table: Json, keys: Json) -> Json:
    """A joint's table with these keys, and without those that they contradict."""
    outdated = ["fit", "clearance"] if keys.keys() & {"fit", "clearance"} else []
    if "type" in keys:
        outdated += [key for key, types in OWN_KEYS.items() if keys["type"] not in types]
    return {key: value for key, value in table.items() if key not in outdated} | keys


def _adds(table: Json) -> bool:
    return bool(table.keys() & {"remove", "bodies"})


def _is_of_kind(text: str, kind: QuantityKind) -> bool:
    try:
        quantity(text, kind)
    except InputError:
        return False
    return True


def _in_order(request: CheckRequest) -> list[Json]:
    """Within a kind, one for every joint or link comes before those for single ones."""
    chosen = [item for item in request.corrections if item["kind"] in _ORDER]
    chosen += [item | {"kind": "joint_answer"} for item in request.of_kind("answer")]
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
