"""Limits and fits from the standards, and a mechanism's tolerances and clearances as numbers."""

from cadlink.solver.standards.iso286 import GRADES, fit_clearance, it_width, limit_deviations
from cadlink.solver.standards.iso2768 import general_tolerance
from cadlink.solver.standards.limits import ErrorLimits, resolve_limits
from cadlink.solver.standards.plays import Play
from cadlink.solver.standards.processes import PROCESSES, Process
from cadlink.solver.standards.tolerances import LengthLimit, SeatLimit

__all__ = [
    "GRADES",
    "PROCESSES",
    "ErrorLimits",
    "LengthLimit",
    "Play",
    "Process",
    "SeatLimit",
    "fit_clearance",
    "general_tolerance",
    "it_width",
    "limit_deviations",
    "resolve_limits",
]
