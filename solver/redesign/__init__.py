"""Redesigns: the fewest changes of joints that remove every redundant constraint."""

from cadlink.solver.redesign.suggest import JointChange, Redesign, Redesigns, suggest_redesigns

__all__ = ["JointChange", "Redesign", "Redesigns", "suggest_redesigns"]
