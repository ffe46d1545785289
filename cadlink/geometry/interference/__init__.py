"""Which parts collide in the course of a motion, and how near the others come."""

from cadlink.geometry.interference.result import Approach, Collision, Contact, InterferenceResult
from cadlink.geometry.interference.search import find_interference

__all__ = ["Approach", "Collision", "Contact", "InterferenceResult", "find_interference"]
