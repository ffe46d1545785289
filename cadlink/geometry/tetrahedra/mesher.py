"""Tetrahedra for the solver, from netgen."""

import hashlib
import json
import tempfile
import time
from dataclasses import asdict
from pathlib import Path

import numpy as np

from cadlink.geometry.tetrahedra import cache
from cadlink.geometry.tetrahedra.process import WORKER
from cadlink.geometry.tetrahedra.worker import SETTINGS
from cadlink.solver.arrays import Array
from cadlink.solver.links.volumes import plates_volume, ring_points
from cadlink.solver.solids.link import MAX_ELEMENTS
from cadlink.solver.solids.mesh import (
    ExtrudedOutline,
    OverBudgetError,
    SolidsError,
    Stored,
    TetMesh,
)
from cadlink.solver.solids.tetrahedra import volumes

__all__ = ["NetgenMesher"]

#: Raise it when a change to this package changes its meshes: it is part of every cache key.
VERSION = 1
#: netgen limits its own processor time. If it hangs, it is stopped after this many times as
#: long by the clock, and so many seconds more.
PATIENCE, GRACE = 5.0, 10.0
#: A part with more faces than this would pass the limit on elements.
MAX_FACES = 1500
#: A mesh whose volume is further than this share from the solid's has lost or filled something.
VOLUME_ERROR = 0.03
#: The six nodes of the face opposite each corner of an element, as `Mesh.triangles` has them.
SIDES = np.array([(1, 2, 3, 9, 8, 7), (0, 3, 2, 9, 5, 6), (0, 1, 3, 8, 6, 4), (0, 2, 1, 7, 4, 5)])

_CAUSES = {
    "failed": "could not be meshed",
    "large": f"needs more than {MAX_ELEMENTS:,} elements",
    "missing": "could not be meshed: netgen-mesher does not load",
}


class NetgenMesher:
    """A `solver.solids.mesh.Mesher`. A solid that is used several times is worked on once."""

    def __init__(self) -> None:
        # Each entry holds its solid, so that no other object can take its id.
        self._sources: dict[int, tuple[object, bytes]] = {}
        self._measures: dict[int, tuple[object, tuple[int, float, Array]]] = {}
        self._meshes: dict[str, Stored] = {}

    recall = staticmethod(cache.recall)
    remember = staticmethod(cache.remember)

    def fingerprint(self, solid: object) -> str:
        return hashlib.sha256(b"%d " % VERSION + self._source(solid)).hexdigest()

    def measure(self, solid: object) -> tuple[int, float, Array]:
        if isinstance(solid, ExtrudedOutline):
            outline, half = solid.outline, solid.thickness / 2
            points = ring_points(outline.boundary)
            box = np.array([[*points.min(axis=0), -half], [*points.max(axis=0), half]])
            faces = 2 + sum(map(len, (outline.boundary, *outline.holes)))
            return faces, plates_volume([outline], solid.thickness, 0).volume, box
        if id(solid) not in self._measures:
            from cadlink.geometry.kernel import box_of, face_count, volume_of

            measures = face_count(solid), abs(volume_of(solid)[0]), box_of(solid)
            self._measures[id(solid)] = (solid, measures)
        return self._measures[id(solid)][1]

    def mesh(self, solid: object, finer: Array, seconds: float) -> TetMesh:
        sizes = (finer.round(6) + 0.0).tolist()
        key = hashlib.sha256(f"{self.fingerprint(solid)} {sizes}".encode()).hexdigest()
        stored = self._meshes.get(key) or self.recall(key)
        if stored is None or ("seconds" in stored and stored["seconds"] < seconds):
            made = self._made(solid, sizes, seconds)
            stored = asdict(made) if isinstance(made, TetMesh) else {"answer": np.array(made)}
            if made == "late":
                stored["seconds"] = np.array(seconds)
            if made not in ("missing", "stuck"):
                self.remember(key, stored)
        self._meshes[key] = stored
        if "answer" not in stored:
            return TetMesh(**stored)
        if cause := _CAUSES.get(str(stored["answer"])):
            raise SolidsError(cause)
        raise OverBudgetError(f"was not meshed within {seconds:g} s")

    def _source(self, solid: object) -> bytes:
        if isinstance(solid, ExtrudedOutline):
            return repr(solid).encode()
        if id(solid) not in self._sources:
            from cadlink.geometry.kernel import brep_of

            self._sources[id(solid)] = (solid, brep_of(solid))
        return self._sources[id(solid)][1]

    def _made(self, solid: object, finer: list[list[float]], seconds: float) -> TetMesh | str:
        """The mesh, or the worker's answer."""
        if self.measure(solid)[0] > MAX_FACES:
            return "large"
        end = time.monotonic() + PATIENCE * seconds + GRACE
        with tempfile.TemporaryDirectory(prefix="cadlink-") as folder:
            path = Path(folder, "job.json")
            job: dict[str, object] = {"finer": finer, "most": MAX_ELEMENTS, "seconds": seconds}
            if isinstance(solid, ExtrudedOutline):
                job["rings"] = [solid.outline.boundary, *solid.outline.holes]
                job["thickness"] = solid.thickness
            else:
                job["brep"] = str(path.with_suffix(".brep"))
                path.with_suffix(".brep").write_bytes(self._source(solid))
            for attempt in range(len(SETTINGS)):
                path.write_text(json.dumps({**job, "attempt": attempt}), "utf-8")
                answer = WORKER.run(path, max(end - time.monotonic(), 0.0))
                if answer == "done":
                    with np.load(path.with_suffix(".npz")) as arrays:
                        if mesh := _checked(dict(arrays)):
                            return mesh
                elif answer != "failed":
                    return answer
        return "failed"


def _checked(raw: Stored) -> TetMesh | None:
    """netgen's arrays in the solver's order, or None if they do not fill the solid."""
    if not len(raw["elements"]) or raw["elements"].min() < 0:
        return None
    used, numbers = np.unique(raw["elements"], return_inverse=True)
    nodes = raw["nodes"][used]
    # netgen's elements are left-handed.
    elements = numbers.reshape(-1, 10)[:, [0, 2, 1, 3, 5, 4, 6, 7, 9, 8]].astype(np.intp)
    if np.linalg.det(nodes[elements[:, 1:4]] - nodes[elements[:, :1]]).min() <= 0:
        return None
    if not abs(volumes(nodes, elements).sum() - raw["volume"]) <= VOLUME_ERROR * raw["volume"]:
        return None
    sides = elements[:, SIDES].reshape(-1, 6)
    corners = np.sort(np.vstack([used[sides[:, :3]], raw["triangles"]]), axis=1)
    kinds = np.unique(corners, axis=0, return_inverse=True)[1].ravel()
    own, drawn = kinds[: len(sides)], kinds[len(sides) :]
    outer = np.bincount(own)[own] == 1
    faces = np.full(kinds.max() + 1, -1)
    faces[drawn] = raw["faces"]
    if faces[own[outer]].min() < 0:
        return None
    numbered = np.unique(faces[own[outer]], return_inverse=True)[1]
    return TetMesh(nodes, elements, sides[outer], numbered, np.zeros(len(nodes), np.intp))
