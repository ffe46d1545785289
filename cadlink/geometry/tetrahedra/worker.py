"""Meshes solids with netgen, in a process of its own: netgen may crash, or never return.

It is run as a script and imports nothing of cadlink. Each line of its input is the path of a job
in JSON; it writes the mesh beside the job, and answers with a line.
"""

import json
import os
import signal
import sys
import threading
import time
from pathlib import Path
from typing import Any

import numpy as np

#: Tried in turn until one works: elements to a radius, how fast sizes may change, and elements
#: across a narrow face. The coarsest are within a few percent on stiffness.
SETTINGS = ((0.7, 0.9, None), (1.0, 0.7, None), (1.5, 0.5, 0.5), (1.2, 0.6, 1.0))
#: The last attempt mends the solid first.
HEALED = len(SETTINGS) - 1
#: Elements are at most this many thicknesses long, unless that takes more than so many triangles.
THICKNESSES, TRIANGLES = 1.6, 1500
#: There are at least this many along the solid's diagonal.
ALONG = 5


def main() -> None:
    # netgen prints from C++, so the answers get a channel of their own.
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)

    def watch(end: float, done: threading.Event) -> None:
        """Processor time, so that a busy machine gives the same answers as an idle one."""
        while not done.wait(0.1):
            if time.process_time() > end:
                answers.write("late\n")
                answers.flush()
                os._exit(0)

    for line in sys.stdin:
        path, done = Path(json.loads(line)), threading.Event()
        job = json.loads(path.read_text("utf-8"))
        if sys.platform == "win32":
            end = time.process_time() + job["seconds"]
            threading.Thread(target=watch, args=(end, done), daemon=True).start()
        else:
            # The signal ends the process even while netgen holds the interpreter's lock.
            signal.setitimer(signal.ITIMER_PROF, job["seconds"])
        try:
            answer = _mesh(job, path.with_suffix(".npz"))
        except ImportError:
            answer = "missing"
        except Exception:
            answer = "failed"
        done.set()
        answers.write(f"{answer}\n")
        answers.flush()


def _mesh(job: dict[str, Any], output: Path) -> str:
    from netgen import meshing, occ

    shape = _plate(job["rings"], job["thickness"]) if "rings" in job else None
    geometry = occ.OCCGeometry(job["brep"] if shape is None else shape)
    if job["attempt"] == HEALED:
        geometry.Heal()
    shape = geometry.shape
    volume, area = (sum(abs(item.mass) for item in own) for own in (shape.solids, shape.faces))
    low, high = (np.array([point.x, point.y, point.z]) for point in shape.bounding_box)
    size = max(THICKNESSES * 2 * volume / area, (area / (0.43 * TRIANGLES)) ** 0.5)
    curvature, grading, narrow = SETTINGS[job["attempt"]]
    settings = meshing.MeshingParameters(
        maxh=min(size, float(np.linalg.norm(high - low)) / ALONG),
        curvaturesafety=curvature,
        grading=grading,
        segmentsperedge=0.3,
        optsteps2d=2,
        optsteps3d=2,
        # Its threads spin while they wait, which multiplies the processor time on a busy machine.
        parallel_meshing=False,
    )
    for x, y, z, local in job["finer"]:
        settings.RestrictH(x, y, z, local)
    mesh = geometry.GenerateMesh(settings, closeedgefac=narrow)
    if len(mesh.Elements3D()) > job["most"]:
        return "large"
    mesh.SecondOrder()
    surface = mesh.Elements2D().NumPy()
    np.savez(
        output,
        nodes=mesh.Coordinates(),
        elements=mesh.Elements3D().NumPy()["nodes"][:, :10] - 1,
        triangles=surface["nodes"][:, :3] - 1,
        faces=surface["index"],
        volume=volume,
    )
    return "done"


def _plate(rings: list[list[list[float]]], thickness: float) -> Any:
    """The first ring less the others. A ring's vertices are (x, y, bulge), as in DXF."""
    from netgen import occ

    def point(at: complex, z: float) -> Any:
        return occ.Pnt(at.real, at.imag, z)

    def prism(ring: list[list[float]], height: float) -> Any:
        edges, z = [], -height / 2
        for (x, y, bulge), (next_x, next_y, _) in zip(ring, [*ring[1:], ring[0]], strict=True):
            start, end = complex(x, y), complex(next_x, next_y)
            middle = (start + end) / 2 - 0.5j * bulge * (end - start)
            if abs(middle - (start + end) / 2) > 1e-5:
                edges.append(occ.ArcOfCircle(point(start, z), point(middle, z), point(end, z)))
            elif abs(end - start) > 1e-7:
                edges.append(occ.Segment(point(start, z), point(end, z)))
        return occ.Prism(occ.Face(occ.Wire(edges)), occ.Vec(0, 0, height))

    plate = prism(rings[0], thickness)
    for hole in rings[1:]:
        plate = plate - prism(hole, 2 * thickness)
    return plate


if __name__ == "__main__":
    main()
