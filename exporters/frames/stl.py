"""Binary STL. Each part is tessellated once; a frame only moves the triangles."""

import numpy as np

from cadlink.geometry.mesh import Mesh
from cadlink.geometry.scene import Scene
from cadlink.solver.arrays import Array
from cadlink.solver.placements import moved

__all__ = ["COARSE", "StlFrames", "stl_bytes"]

_FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("unused", "<u2")])
#: STL has no parts: readers join triangles whose corners are equal, and would weld parts that
#: touch into one leaking surface. So each is shrunk by this many steps of single precision.
APART = 2
#: mm: a step of single precision above this spoils small features.
COARSE = 0.01


class StlFrames:
    """Gives the STL file of each sample of a scene."""

    def __init__(self, scene: Scene) -> None:
        self._placements = scene.placements
        #: mm: the step between the numbers that the file can hold, out where the mechanism is.
        self.precision = float(np.spacing(np.float32(np.abs(scene.extent(np.eye(3))).max())))
        depth = APART * min(self.precision, COARSE)
        products = dict.fromkeys(piece.product for piece in scene.solids.pieces)
        shrunk = {product: product.mesh.inset(depth) for product in products}
        self._meshes = {
            body: Mesh.joined(shrunk[piece.product].placed(piece.placement) for piece in pieces)
            for body, pieces in scene.solids.by_body.items()
        }

    def frame(self, sample: int) -> bytes:
        meshes = self._meshes.items()
        return _file([_facets(mesh, self._placements[body][sample]) for body, mesh in meshes])


def stl_bytes(mesh: Mesh, units: str = "millimetres") -> bytes:
    """Return a mesh as a binary STL file."""
    return _file([_facets(mesh, np.eye(4))], units)


def _facets(mesh: Mesh, placement: Array) -> bytes:
    facets = np.zeros(len(mesh.faces), _FACET)
    facets["normal"] = mesh.normals @ placement[:3, :3].T
    facets["corners"] = moved(placement, mesh.vertices).astype(np.float32)[mesh.faces]
    return facets.tobytes()


def _file(blocks: list[bytes], units: str = "millimetres") -> bytes:
    count = sum(map(len, blocks)) // _FACET.itemsize
    # A binary file must not begin with "solid", which marks the text form.
    header = f"cadlink, {units}".encode().ljust(80)
    return b"".join([header, count.to_bytes(4, "little"), *blocks])
