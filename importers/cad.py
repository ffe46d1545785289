"""Picks the importer for a CAD file. Each is imported on use: the STEP kernel takes seconds."""

from pathlib import Path

from cadlink.importers.hints import Hints
from cadlink.importers.text import require_file
from cadlink.solver.errors import InputError
from cadlink.solver.model import Mechanism

__all__ = ["read_cad"]

_DRAWINGS = (".dxf", ".dwg")
_ASSEMBLIES = (".step", ".stp", ".p21", ".stpz", ".zip", ".gz")
_NATIVE = (".sldasm", ".sldprt", ".iam", ".ipt", ".f3d", ".f3z", ".catproduct", ".asm", ".fcstd")
_SURFACES = (".stl", ".obj", ".3mf", ".glb", ".iges", ".igs")


def read_cad(path: Path, hints: Hints) -> Mechanism:
    """Read a DXF drawing or a STEP assembly, as the path's extension says."""
    require_file(path)
    suffix = path.suffix.lower()
    if suffix in _DRAWINGS:
        from cadlink.importers.dxf import read_dxf

        return read_dxf(path, hints)
    if suffix in _ASSEMBLIES:
        from cadlink.importers.step import read_step

        return read_step(path, hints)
    cause = (
        "cadlink reads DXF drawings (.dxf), STEP assemblies (.step, .stp, .stpZ, .zip) "
        "and models (.toml)"
    )
    if suffix in _NATIVE + _SURFACES:
        cause += "; export the assembly from your CAD program as STEP"
    elif suffix == ".csv":
        cause += "; a table of required positions is for `cadlink synth`"
    raise InputError(cause, file=path)
