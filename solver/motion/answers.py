"""Model-file lines that state working ranges, for the answers to questions about the motion."""

import json
import math
from collections.abc import Mapping

from cadlink.solver.model import Driver, Mechanism
from cadlink.solver.motion.laws import driver_turns
from cadlink.solver.names import toml_key

__all__ = ["range_lines"]


def range_lines(mechanism: Mechanism, ranges: Mapping[str, tuple[float, float]]) -> tuple[str, ...]:
    """Return model-file lines that give drivers these ranges, in degrees or mm.

    The ranges are rounded inwards. Every driven joint gets a table, because a joint that the file
    leaves out is held still.
    """
    lines: list[str] = []
    for name, driver in mechanism.drivers.items():
        if driver.joint or name in ranges:
            lines += [f"[drivers.{toml_key(name)}]"]
            lines += [f"joint = {_text(driver.joint)}"] if driver.joint else []
            lines += [f"freedom = {_text(driver.freedom)}"] if driver.freedom else []
            lines += [_range(mechanism, driver, *ranges[name])] if name in ranges else []
    return tuple(lines)


def _range(mechanism: Mechanism, driver: Driver, low: float, high: float) -> str:
    scale = 10 ** max(1, 2 - math.floor(math.log10(high - low)))
    ends = [math.ceil(low * scale - 1e-6) / scale, math.floor(high * scale + 1e-6) / scale]
    spelt = "{:.10g}" if driver_turns(mechanism, driver) else '"{:.10g} mm"'
    return f"range = [{', '.join(spelt.format(end + 0.0) for end in ends)}]"


def _text(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)
