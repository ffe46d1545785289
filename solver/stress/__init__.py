"""What errors of manufacture do: locked-in loads and stresses, and the drift of traced points."""

from cadlink.solver.stress.analysis import Stress, analyse_stress
from cadlink.solver.stress.monte_carlo import TrialSettings

__all__ = ["Stress", "TrialSettings", "analyse_stress"]
