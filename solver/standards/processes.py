"""The accuracy of each manufacturing process without special care. These are only defaults."""

import re
from dataclasses import dataclass, replace

from cadlink.solver.model import Manufacture
from cadlink.solver.model.rules import require, require_known
from cadlink.solver.standards.iso2768 import CLASSES

__all__ = ["ORDINARY", "PROCESSES", "Process", "process_of"]


@dataclass(frozen=True)
class Process:
    """The default tolerances and fit of one manufacturing process."""

    name: str
    #: ISO 2768, for the distances between joints.
    tolerance_class: str
    #: Degrees that a joint's axis may lean either way.
    tilt: float
    #: The running fit of a pin or a slide.
    fit: str
    #: mm: no joint is made with less diametral clearance than this.
    least_clearance: float
    #: mm, from stop to stop.
    end_float: float


#: Drilled and reamed in a general workshop; taken where no process is named.
ORDINARY = Process("ordinary workshop", "m", 0.05, "H9/d9", 0.0, 0.2)

PROCESSES = {
    process.name: process
    for process in (
        Process("milled", "f", 0.03, "H8/f7", 0.0, 0.1),
        Process("laser-cut", "m", 0.2, "H11/c11", 0.1, 0.3),
        Process("printed", "c", 0.3, "H11/c11", 0.3, 0.4),
    )
}

#: As title blocks have it: "m", "mK", "ISO 2768-mK".
_CLASS = re.compile(r"(?:(?:din )?(?:iso)? ?2768(?:-1)?[- ]*)?([fmcv])[hkl]?")


def process_of(manufacture: Manufacture) -> Process:
    """Return the named process or the default one, with any given tolerance class applied."""
    process = ORDINARY
    if manufacture.process is not None:
        name = re.sub(r"[ _]", "-", manufacture.process.strip().lower())
        require_known(name, PROCESSES, "process", "manufacture", "process")
        process = PROCESSES[name]
    if manufacture.tolerance_class is None:
        return process
    text = manufacture.tolerance_class.strip().lower()
    spelt = _CLASS.fullmatch(text)
    letter = spelt[1] if spelt else {word: key for key, word in CLASSES.items()}.get(text, "")
    cause = f'{text!r} is not an ISO 2768 class; expected "f", "m", "c" or "v"'
    require(letter, cause, "manufacture", "tolerance_class")
    return replace(process, tolerance_class=letter)
