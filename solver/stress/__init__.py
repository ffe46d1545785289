"""The effects of manufacturing errors: loads, stresses and the errors of traced points."""

from cadlink.solver.stress.analysis import Stress, analyse_stress
from cadlink.solver.stress.monte_carlo import TrialSettings

__all__ = ["Stress", "TrialSettings", "analyse_stress"]
