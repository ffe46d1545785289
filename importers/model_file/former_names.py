"""Names in a stored model file that an earlier reading of its STEP source gave.

A link is named after a part and a joint after two links, so such a name still says which parts it
meant, whatever links they are in now.
"""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from cadlink.importers.model_file.entries import Entry
from cadlink.solver.arrays import cross, unit
from cadlink.solver.model import GROUND, Joint, Mechanism

__all__ = ["with_present_names"]

#: The keys whose values are bodies, and those whose values are joints, in any table.
_BODY_KEYS, _JOINT_KEYS = ("body", "bodies"), ("joint", "between", "beams")
_NAMED_TABLES = ("joints", "bodies", "points", "drivers", "loads")
_ROWS = ("dimensions", "deviations", "tolerances")
#: A stated joint is one that the import found if their axes agree to this sine, and pass within
#: this share of the found one's diameter.
ALIGNED, ON_AXIS = 0.05, 0.5


def with_present_names(root: Entry, base: Mechanism) -> Entry:
    """The file with today's names, less the corrections that it no longer needs. Notes each."""
    if base.source is None or base.source.kind != "step":
        return root
    names = _PresentNames(root, base)
    document = dict(root.value)
    for table in _NAMED_TABLES:
        if isinstance(document.get(table), dict):
            document[table] = {key: names.inside(item) for key, item in document[table].items()}
    for table in _ROWS:
        if isinstance(document.get(table), list):
            document[table] = [names.inside(row) for row in document[table]]
    renames = {"bodies": names.body, "joints": names.joint, "initial_speeds": names.joint}
    for table, rename in renames.items():
        if isinstance(document.get(table), dict):
            document[table] = _rekeyed(document[table], {k: rename(k) for k in document[table]})
    if isinstance(document.get("bodies"), dict):
        for name in [
            key for key in document["bodies"] if key not in base.bodies and names.is_left_out(key)
        ]:
            root.context.warnings.append(f"{name} is now left out, so its entry is not used.")
            del document["bodies"][name]
    if isinstance(document.get("joints"), dict):
        document["joints"] = dict(_needed(document["joints"], names))
    return Entry(document, root.keys, root.context)


def _rekeyed(table: dict[str, Any], new: dict[str, str]) -> dict[str, Any]:
    """Where two names now mean one thing, what is said under its own name comes first."""
    result: dict[str, Any] = {}
    for key, value in table.items():
        if new[key] != key and isinstance(value, dict) and value.get("remove") and "-" not in key:
            # Removing the link that has taken the part in would remove far more than was meant.
            result[key] = value
        elif new[key] == key or new[key] not in table:
            result.setdefault(new[key], value)
    return result


def _needed(joints: dict[str, Any], names: "_PresentNames") -> Iterator[tuple[str, Any]]:
    notes, base = names.root.context.warnings, names.base
    for name, given in joints.items():
        ends = given.get("bodies") if isinstance(given, dict) else None
        ends = ends if isinstance(ends, list) and len(ends) == 2 else None
        if name not in base.joints and names.is_gone(name, ends):
            notes.append(f"The CAD file now has no joint {name}, so that entry is not used.")
            continue
        yield name, given
        if name in base.joints or ends is None:
            continue
        for found in base.joints.values():
            same = found.name not in joints and sorted(found.bodies) == sorted(map(str, ends))
            if same and _repeats(names.root["joints"][name], found):
                names.root.context.assumptions.append(
                    f"The import now finds the joint {name} by itself, as {found.name}. The entry "
                    "in the model file is used, and you can delete it."
                )
                yield found.name, {"remove": True}


def _repeats(stated: Entry, found: Joint) -> bool:
    if stated.value.get("type") != found.type or "at" not in stated or found.evidence == "":
        return False
    axis = stated["axis"].vector() if "axis" in stated else (0.0, 0.0, 1.0)
    way = unit(found.axis)
    aligned = np.linalg.norm(cross(np.array(axis), way)) < ALIGNED * np.linalg.norm(axis)
    off = np.linalg.norm(cross(np.subtract(stated["at"].point(), found.at), way))
    return bool(aligned and (found.type == "prismatic" or off < ON_AXIS * (found.diameter or 1.0)))


class _PresentNames:
    def __init__(self, root: Entry, base: Mechanism) -> None:
        self.root, self.base = root, base
        self.owners = {part.name: body.name for body in base.bodies.values() for part in body.parts}
        self.owners[GROUND] = GROUND
        joints = root.value.get("joints")
        entries = joints.items() if isinstance(joints, dict) else ()
        #: The file's own joints keep their names.
        self.own = {key for key, item in entries if isinstance(item, dict) and "bodies" in item}
        self.noted: set[str] = set()

    def inside(self, table: Any) -> Any:
        if not isinstance(table, dict):
            return table
        renames = dict.fromkeys(_BODY_KEYS, self.body) | dict.fromkeys(_JOINT_KEYS, self.joint)
        return {key: _mapped(item, renames.get(key)) for key, item in table.items()}

    def body(self, name: str) -> str:
        if name in self.base.bodies or name not in self.owners:
            return name
        return self._renamed(name, self.owners[name])

    def joint(self, name: str) -> str:
        """The joint between the same parts; or else the one by which the outer of them hangs."""
        parsed = None if name in self.base.joints or name in self.own else self._ends(name)
        if parsed is None or not all(part in self.owners for part in parsed[0]):
            return name
        ends = {self.owners[part] for part in parsed[0]}
        found = [joint.name for joint in self.base.joints.values() if set(joint.bodies) == ends]
        if not found and len(ends) == 2:
            # Bodies are listed from the frame outwards.
            order = list(self.base.bodies)
            outer = max(ends, key=order.index)
            inward = order[: order.index(outer)]
            found = [
                j.name
                for j in self.base.joints_of(outer)
                if j.other_body(outer) in inward and j.type != "gear"
            ]
        return self._renamed(name, found[parsed[1] - 1]) if parsed[1] <= len(found) else name

    def is_gone(self, name: str, stated: list[Any] | None) -> bool:
        """Whether a joint that the source has not is one that an earlier reading had or needed."""
        if stated is None:
            return self._ends(name) is not None
        renamed = self.root.value["joints"][name]["bodies"] != stated
        return bool(renamed and stated[0] == stated[1])

    def is_left_out(self, part: str) -> bool:
        """The import names each part that it leaves out."""
        notes = (
            note
            for note in (*self.base.assumptions, *self.base.warnings)
            if "left out" in note.lower()
        )
        return (
            bool(part)
            and part not in self.owners
            and any(re.search(rf"\b{re.escape(part)}[,.:; ]", n) for n in notes)
        )

    def _ends(self, name: str) -> tuple[tuple[str, str], int] | None:
        """The two parts in a joint's name, and its number among the joints between them."""
        first, _, second = name.partition("-")
        numbered = None if self._is_part(second) else re.fullmatch(r"(.+)_([1-9]\d?)", second)
        second = numbered[1] if numbered else second
        known = self._is_part(first) and self._is_part(second)
        return ((first, second), int(numbered[2]) if numbered else 1) if known else None

    def _is_part(self, name: str) -> bool:
        return name in self.owners or self.is_left_out(name)

    def _renamed(self, old: str, new: str) -> str:
        if old not in self.noted:
            self.noted.add(old)
            self.root.context.warnings.append(
                f"{old} in the model file is assumed to mean {new}, as the CAD file is now read."
                + " If another link was the frame, name it under [import]." * (new == GROUND)
            )
        return new


def _mapped(value: Any, rename: Any) -> Any:
    if isinstance(value, list) and rename:
        return [_mapped(item, rename) for item in value]
    return rename(value) if isinstance(value, str) and rename else value
