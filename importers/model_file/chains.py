"""The [chains] tables: Denavit-Hartenberg rows, which expand to joints."""

import math
from dataclasses import replace

import numpy as np

from cadlink.importers.model_file.entries import Entry, Readers, scalar
from cadlink.importers.quantities import ANGLE
from cadlink.solver.arrays import Array, cross, square_to, unit, vector
from cadlink.solver.model import GROUND, Joint, JointType, Mechanism, Point
from cadlink.solver.model.chains import ChainRow, DenavitHartenberg
from cadlink.solver.model.joint_rules import PARALLEL
from cadlink.solver.model.rules import require_direction

__all__ = ["with_chains"]

MAX_ROWS = 1000
#: Approximate joint values may be this far off: in radians, or in shares of the chain's size.
MAX_CORRECTION = math.radians(15)
#: A loop that misses by less than this is closed to the precision of the arithmetic.
EXACT = 1e-12

_KEYS = ("convention", "rows", "closed", "base", "at", "axis", "x_axis", "tip")
_PARAMETERS: Readers = {
    "a": Entry.length,
    "alpha": scalar(ANGLE),
    "d": Entry.length,
    "theta": scalar(ANGLE),
}
_TYPES: dict[str, JointType] = {
    "revolute": "revolute",
    "prismatic": "prismatic",
    "cylindrical": "cylindrical",
}


def with_chains(root: Entry, base: Mechanism) -> Mechanism:
    """Add the joints of each [chains] table to the mechanism."""
    for name, entry in root.tables("chains").items():
        entry.allow(_KEYS)
        base = _with_chain(name, entry, base)
    return base


def _with_chain(name: str, entry: Entry, base: Mechanism) -> Mechanism:
    if "convention" not in entry:
        entry.fail('say which convention the table has: convention = "standard" or "modified"')
    modified = entry["convention"].choice(("standard", "modified"), "convention") == "modified"
    closed = entry.says("closed")
    rows = entry["rows"].items()
    if not 1 + closed <= len(rows) <= MAX_ROWS:
        entry["rows"].fail(f"this chain needs from {1 + closed} to {MAX_ROWS} rows")
    chain = DenavitHartenberg([_row(row) for row in rows], modified)
    frames, end = (_closed(chain, entry) if closed else chain).frames()

    bodies = [_name(entry, "base", GROUND)]
    bodies += [_name(row, "body", f"{name}_link{n}") for n, row in enumerate(rows, start=1)]
    if closed:
        if _name(rows[-1], "body", bodies[0]) != bodies[0]:
            rows[-1]["body"].fail(f"the last body of a closed chain is its base, {bodies[0]!r}")
        bodies[-1] = bodies[0]
    origin, joints, points = _origin(entry), dict(base.joints), dict(base.points)
    for index, (row, frame) in enumerate(zip(rows, frames, strict=True)):
        joint = _name(row, "joint", f"{name}{index + 1}")
        if joint in joints:
            row.fail(f"there is a joint {joint!r} already")
        axis, at = (origin @ frame)[:3, 2:].T
        pair = bodies[index], bodies[index + 1]
        joints[joint] = Joint(joint, _type(row), pair, vector(at), vector(axis))
    if "tip" in entry:
        tip = entry["tip"].text()
        points[tip] = Point(tip, bodies[-1], vector((origin @ end)[:3, 3]))
    return replace(base, joints=joints, points=points)


def _name(entry: Entry, key: str, default: str) -> str:
    return entry[key].text() if key in entry else default


def _type(row: Entry) -> JointType:
    return _TYPES[row["type"].choice(_TYPES, "joint type")] if "type" in row else "revolute"


def _row(row: Entry) -> ChainRow:
    given = row.read(_PARAMETERS, others=("joint", "body", "type"))
    return ChainRow(**given, turns=_type(row) != "prismatic", slides=_type(row) != "revolute")


def _origin(entry: Entry) -> Array:
    """The chain's frame 0 in the world."""
    directions = {key: entry[key].vector() for key in ("axis", "x_axis") if key in entry}
    for key, direction in directions.items():
        require_direction(direction, *entry.keys, key)
    z = unit(directions.get("axis", (0.0, 0.0, 1.0)))
    y = cross(z, unit(directions.get("x_axis", square_to(z)[0])))
    if np.linalg.norm(y) < PARALLEL:
        entry["x_axis"].fail("cannot be parallel to 'axis'")
    frame = np.eye(4)
    frame[:3, :3] = np.column_stack([cross(unit(y), z), unit(y), z])
    frame[:3, 3] = entry["at"].point() if "at" in entry else 0.0
    return frame


def _closed(chain: DenavitHartenberg, entry: Entry) -> DenavitHartenberg:
    if chain.closes(EXACT):
        return chain
    # The first joint is usually the input, and keeps its value if the others can close the loop.
    attempts = [chain.closed(hold_first=hold) for hold in (True, False)]
    for attempt in attempts:
        pairs = list(zip(chain.rows, attempt.rows, strict=True))
        turned = max(abs(new.theta - old.theta) for old, new in pairs)
        slid = max(abs(new.d - old.d) for old, new in pairs)
        if attempt.closes() and max(turned, slid / chain.size) <= MAX_CORRECTION:
            entry.context.assumptions.append(
                f"The chain {entry.keys[-1]} had a closing error of {_miss(chain)}, so its joints "
                f"were moved to {_joint_values(attempt)}; put exact values in its rows to "
                "override."
            )
            return attempt
    if closing := next((attempt for attempt in attempts if attempt.closes()), None):
        cure = f"it would close at {_joint_values(closing)}, which is too far from the given values"
    else:
        cure = f"moving its joints leaves {_miss(attempts[-1])}: check a, alpha, d and 'convention'"
    entry.fail(f"the chain does not close: the error is {_miss(chain)}; {cure}")


def _miss(chain: DenavitHartenberg) -> str:
    miss = chain.miss()
    return f"{miss.distance:.3g} mm and {math.degrees(miss.angle):.3g} degrees"


def _joint_values(chain: DenavitHartenberg) -> str:
    angles = ", ".join(f"{math.degrees(row.theta):.4f}" for row in chain.rows)
    offsets = ", ".join(f"{row.d:.4f}" for row in chain.rows)
    return f"theta = {angles}" + (
        f" and d = {offsets} mm" if any(row.slides for row in chain.rows) else ""
    )
