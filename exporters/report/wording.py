"""Small pieces of text that several parts of the report use."""

import json
from collections.abc import Iterable, Mapping, Sequence

from cadlink.exporters.report.markup import Html, bullets, join, tag, typeset, with_unit
from cadlink.solver.model import Mechanism
from cadlink.solver.motion.laws import driver_turns
from cadlink.solver.wording import AMPLE_SAFETY, listing

__all__ = ["coded", "jump", "pointing", "pose", "safety", "sentences"]


def coded(text: str) -> Html:
    """Convert text to HTML, with the parts between backticks set as code."""
    if text.count("`") % 2:
        return join(text)
    return join(tag("code", part) if odd % 2 else part for odd, part in enumerate(text.split("`")))


def sentences(texts: Iterable[str], element: str = "ul") -> Html:
    """Return an HTML list of the sentences, without repeats."""
    return bullets(map(coded, dict.fromkeys(texts)), element)


def pointing(names: Sequence[str]) -> dict[str, object]:
    """Return the attributes that make an element highlight these parts when it is selected."""
    return {"data_parts": json.dumps(list(names)), "tabindex": 0} if names else {}


def pose(drivers: Mapping[str, float], mechanism: Mechanism) -> str:
    """Describe a pose by its drivers' positions, such as "with motor at 90°"."""
    places = []
    for name, position in drivers.items():
        if len(drivers) > 1 and not round(position, 1):
            continue
        unit = "deg" if driver_turns(mechanism, mechanism.drivers[name]) else "mm"
        places.append(f"{name} at {with_unit(round(position, 1), unit, 5)}")
    return f"with {listing(places)}" if places else "in the drawn pose"


def safety(value: float | None) -> Html:
    """Format a safety factor, and mark it if it is below 1."""
    if value is not None and value > AMPLE_SAFETY:
        return join(f"over {AMPLE_SAFETY}")
    return (
        tag("span.bad", typeset(value)) if value is not None and value < 1 else join(typeset(value))
    )


def jump(time: float | None) -> Html:
    """A button that takes the scrubber there."""
    return Html() if time is None else tag("button", "Show", type="button", data_time=time)
