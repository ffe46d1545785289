"""Models for robot simulators: MJCF, which MuJoCo reads, and URDF. Both are in SI units."""

from cadlink.exporters.simulators.mjcf import write_mjcf
from cadlink.exporters.simulators.urdf import write_urdf

__all__ = ["write_mjcf", "write_urdf"]
