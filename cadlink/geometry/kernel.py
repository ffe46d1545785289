"""Small calls of the CAD kernel, OpenCASCADE. Importing this module loads it, which takes 1 s."""

import io
import re
import weakref
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, Generic, TypeVar

import numpy as np
from OCP.Bnd import Bnd_Box
from OCP.BRepBndLib import BRepBndLib
from OCP.BRepBuilderAPI import BRepBuilderAPI_Copy
from OCP.BRepGProp import BRepGProp
from OCP.BRepTools import BRepTools
from OCP.gp import gp_Trsf
from OCP.GProp import GProp_GProps
from OCP.Message import Message
from OCP.TopAbs import TopAbs_FACE, TopAbs_SHAPE
from OCP.TopExp import TopExp_Explorer
from OCP.TopTools import TopTools_FormatVersion

from cadlink.solver.arrays import Array
from cadlink.solver.parallel import in_background, mapped

__all__ = [
    "OncePerShape",
    "area_of",
    "box_of",
    "brep_of",
    "copy_of",
    "face_count",
    "matrix_of",
    "quiet",
    "sub_shapes",
    "transformation",
    "unwrapped",
    "volume_of",
]

T = TypeVar("T")


def unwrapped(shape: Any) -> Any:
    """The kernel's own shape, which CadQuery keeps inside one of its own."""
    return getattr(shape, "wrapped", shape)


class OncePerShape(Generic[T]):
    """A function of a shape, whose result is kept for as long as the shape lives."""

    def __init__(self, work: Callable[[Any], T]) -> None:
        self._work, self.__doc__ = work, work.__doc__
        self._results: dict[int, T] = {}

    def __call__(self, shape: Any) -> T:
        self.prepare([shape])
        return self._results[id(unwrapped(shape))]

    def prepare(self, shapes: Iterable[Any]) -> None:
        """Find the results for all these shapes now, on every core."""
        new = self._new(shapes)
        self._keep(new, mapped(self._work, new))

    @contextmanager
    def meanwhile(self, shapes: Iterable[Any]) -> Iterator[None]:
        """As `prepare`, beside the work of the `with` block."""
        new = self._new(shapes)
        with in_background(lambda: mapped(self._work, new)) as results:
            yield
            self._keep(new, results())

    def _new(self, shapes: Iterable[Any]) -> list[Any]:
        distinct = {id(shape): shape for shape in map(unwrapped, shapes)}
        return [shape for key, shape in distinct.items() if key not in self._results]

    def _keep(self, shapes: list[Any], results: list[T]) -> None:
        for shape, result in zip(shapes, results, strict=True):
            self._results[id(shape)] = result
            weakref.finalize(shape, self._results.pop, id(shape), None)


def copy_of(shape: Any) -> Any:
    """Copy a shape without its mesh, so that meshing the copy leaves the caller's unchanged."""
    return BRepBuilderAPI_Copy(unwrapped(shape), False, False).Shape()


def sub_shapes(shape: Any, kind: Any, outside: Any = TopAbs_SHAPE) -> Iterator[Any]:
    """The shapes of a kind in it, except those within a shape of the kind `outside`."""
    explorer = TopExp_Explorer(shape, kind, outside)
    while explorer.More():
        yield explorer.Current()
        explorer.Next()


def face_count(shape: Any) -> int:
    """Count the faces of a shape."""
    return sum(1 for _ in sub_shapes(unwrapped(shape), TopAbs_FACE))


def transformation(placement: Array) -> Any:
    """The kernel's form of a (4, 4) placement."""
    result = gp_Trsf()
    result.SetValues(*placement[:3].ravel().tolist())
    return result


def matrix_of(move: Any) -> Array:
    """The (4, 4) form of the kernel's transformation."""
    matrix = np.eye(4)
    matrix[:3] = [[move.Value(row, column) for column in (1, 2, 3, 4)] for row in (1, 2, 3)]
    return matrix


def area_of(face: Any) -> tuple[float, Array]:
    """The area in mm², and the centroid."""
    surface = GProp_GProps()
    BRepGProp.SurfaceProperties_s(face, surface)
    return surface.Mass(), np.array(surface.CentreOfMass().Coord())


@OncePerShape
def volume_of(shape: Any) -> tuple[float, Array, Array]:
    """The volume in mm³, the centroid, and the (3, 3) inertia about it at unit density.

    Volume and inertia are negative for a solid that is written inside out.
    """
    mass = GProp_GProps()
    BRepGProp.VolumeProperties_s(shape, mass)
    matrix = mass.MatrixOfInertia()
    inertia = np.array([[matrix.Value(i, j) for j in (1, 2, 3)] for i in (1, 2, 3)])
    return mass.Mass(), np.array(mass.CentreOfMass().Coord()), inertia


def box_of(shape: Any) -> Array:
    """(2, 3): the lowest and highest corner. It may be too large around splines."""
    box = Bnd_Box()
    BRepBndLib.Add_s(unwrapped(shape), box, False)
    return (np.zeros(6) if box.IsVoid() else np.array(box.Get())).reshape(2, 3)


def brep_of(shape: Any) -> bytes:
    """The shape in the kernel's own format, the same whatever has been done with it."""
    stream = io.BytesIO()
    version = TopTools_FormatVersion.TopTools_FormatVersion_VERSION_1
    BRepTools.Write_s(copy_of(shape), stream, False, False, version)
    # The first three of each shape's flags only record what was done to it, such as drawing it.
    return re.sub(rb"(?m)^[01]{3}([01]{4}\r?)$", rb"010\1", stream.getvalue())


@contextmanager
def quiet() -> Iterator[None]:
    """Keeps the kernel from printing its statistics on standard output."""
    messenger = Message.DefaultMessenger_s()
    printers = list(messenger.Printers())
    for printer in printers:
        messenger.RemovePrinter(printer)
    try:
        yield
    finally:
        for printer in printers:
            messenger.AddPrinter(printer)
