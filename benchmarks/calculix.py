"""The stiffness of cadlink's beams and solid elements against CalculiX.

Needs CalculiX (`ccx`) on the path and `pip install gmsh`. Each part is held by the bore at A and
loaded through the bore at B, with gmsh's ten-node tetrahedra between. A bore is rigid for the
beams. For the solid elements it may go oval, as theirs do.
"""

import importlib.util
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import cadquery as cq
import numpy as np
from scipy import linalg

from cadlink.geometry.members import measure_members
from cadlink.geometry.tetrahedra.mesher import NetgenMesher
from cadlink.solver.arrays import Array, Vector, unit
from cadlink.solver.links import describe_links, elastic_link
from cadlink.solver.model import GROUND, STEEL, Body, Joint, Mechanism, Part
from cadlink.solver.solids.link import SolidLink
from cadlink.solver.solids.ports import Port

#: What a hinged link carries; then bending in its plane, which needs a keyed bore.
LOADS = {"pull": 0, "side force": 2, "twist": 3, "side moment": 4, "keyed force": 1}


class Specimen(NamedTuple):
    solid: cq.Workplane
    #: Hinges about z; the first is held and the second loaded.
    joints: tuple[Vector, ...]
    bore: float
    #: mm
    element: float
    #: What cadlink gets, if that is not `solid` but the same shape in parts that it must tie.
    parts: tuple[cq.Workplane, ...] = ()
    #: Where the joints are journals on one axis, their length.
    journal: float | None = None


def bar(start: Vector, end: Vector, width: float, thickness: float) -> cq.Workplane:
    """A flat bar with round ends, centred on the height of its start."""
    run = np.subtract(end, start)
    length, angle = float(np.hypot(*run[:2])), float(np.degrees(np.arctan2(run[1], run[0])))
    plane = cq.Workplane(origin=tuple(np.add(start, end) / 2))
    return plane.slot2D(length + width, width, angle).extrude(thickness / 2, both=True)


def drilled(solid: cq.Workplane, joints: tuple[Vector, ...], bore: float, size: float) -> Specimen:
    holes = cq.Workplane().pushPoints([at[:2] for at in joints]).circle(bore / 2)
    return Specimen(solid.cut(holes.extrude(100, both=True)), joints, bore, size)


def connecting_rod() -> Specimen:
    """A tapered I-section between two bosses."""
    ends = ((0.0, 0.0, 0.0), (200.0, 0.0, 0.0))
    shank = cq.Workplane().polyline([(0, 10), (200, 7), (200, -7), (0, -10)]).close()
    solid = shank.extrude(5, both=True)
    for height in (1.5, -6.5):
        pocket = cq.Workplane(origin=(0, 0, height))
        solid = solid.cut(
            pocket.polyline([(20, 6.7), (180, 4.3), (180, -4.3), (20, -6.7)]).close().extrude(5)
        )
    bosses = cq.Workplane().pushPoints([at[:2] for at in ends]).circle(13).extrude(7, both=True)
    return drilled(solid.union(bosses), ends, 12, 2.5)


def joggled_link() -> Specimen:
    """A flat bar that steps from one layer to the next."""
    ends = ((0.0, 0.0, 0.0), (160.0, 0.0, 10.0))
    side = [(-9, -2), (70, -2), (90, 8), (169, 8), (169, 12), (89, 12), (69, 2), (-9, 2)]
    strip = cq.Workplane("XZ").polyline(side).close().extrude(10, both=True)
    return drilled(strip.intersect(bar(ends[0], (160, 0, 0), 16, 40)), ends, 6, 2.5)


def bell_crank() -> Specimen:
    """Two arms at a right angle, loaded from tip to tip."""
    joints = ((0.0, 0.0, 0.0), (120.0, 90.0, 0.0), (120.0, 0.0, 0.0))
    solid = bar(joints[0], joints[2], 14, 6).union(bar(joints[2], joints[1], 14, 6))
    return drilled(solid, joints, 5, 3)


def twin_plates() -> Specimen:
    """Two bars that only their pins join."""
    plates = [bar((0, 0, z), (150, 0, z), 14, 3) for z in (-6.0, 6.0)]
    return drilled(plates[0].union(plates[1]), ((0, 0, 0), (150, 0, 0)), 6, 2.5)


def curved_link() -> Specimen:
    """A bar bowed by a fifth of its length."""
    ends = ((0.0, 0.0, 0.0), (160.0, 0.0, 0.0))
    arc = cq.Workplane().threePointArc((80, 32), ends[1][:2]).offset2D(7).extrude(3, both=True)
    return drilled(arc, ends, 5, 3)


def holed_link() -> Specimen:
    """A bar with three lightening holes, each over half its width."""
    ends = ((0.0, 0.0, 0.0), (140.0, 0.0, 0.0))
    holes = cq.Workplane().pushPoints([(35, 0), (70, 0), (105, 0)]).circle(11).extrude(9, both=True)
    return drilled(bar(*ends, 36, 8).cut(holes), ends, 12, 3)


def triangular_plate() -> Specimen:
    joints = ((0.0, 0.0, 0.0), (120.0, 0.0, 0.0), (50.0, 80.0, 0.0))
    outline = cq.Workplane().polyline([at[:2] for at in joints]).close().offset2D(12)
    return drilled(outline.extrude(2.5, both=True), joints, 8, 4)


def crankshaft() -> Specimen:
    """One throw of 30 mm, with fillets of 2 mm, held and loaded by its main journals."""

    def round_(x: float, diameter: float, low: float, high: float) -> cq.Workplane:
        return cq.Workplane(origin=(x, 0, low)).circle(diameter / 2).extrude(high - low)

    solid = round_(30, 24, -12, 12)
    for side in (-1, 1):
        web = bar((0, 0, 18 * side), (30, 0, 18 * side), 40, 12)
        solid = solid.union(web).union(round_(0, 28, *sorted((24 * side, 55 * side))))
    corners = [edge for edge in solid.edges("%CIRCLE").vals() if edge.radius() < 15]
    solid = solid.newObject([edge for edge in corners if abs(edge.Center().z) < 30]).fillet(2)
    return Specimen(solid, ((0.0, 0.0, -45.0), (0.0, 0.0, 45.0)), 28, 4, journal=20)


def lapped_link() -> Specimen:
    """Two bars and a spacer, which cadlink meshes apart and ties. CalculiX gets them fused."""
    ends = ((0.0, 0.0, 0.0), (160.0, 0.0, 12.0))
    parts = (
        bar(ends[0], (95, 0, 0), 18, 6),
        cq.Workplane(origin=(80, 0, 6)).box(30, 12, 6),
        bar((65, 0, 12), ends[1], 18, 6),
    )
    fused = drilled(parts[0].union(parts[1]).union(parts[2]), ends, 8, 2.5)
    return fused._replace(parts=tuple(drilled(part, ends, 8, 0).solid for part in parts))


SPECIMENS: dict[str, Callable[[], Specimen]] = {
    "connecting rod": connecting_rod,
    "joggled link": joggled_link,
    "bell crank": bell_crank,
    "twin plates": twin_plates,
    "curved link": curved_link,
    "holed link": holed_link,
    "triangular plate": triangular_plate,
    "crankshaft": crankshaft,
    "lapped link": lapped_link,
}


def beam_flexibility(specimen: Specimen) -> tuple[Array, bool]:
    """(6, 6) at B with A held, and whether cadlink flags the link as stubby."""
    joints = {
        name: Joint(name, "revolute", (GROUND, "link"), at, diameter=specimen.bore)
        for name, at in zip("ABCDEF", specimen.joints, strict=False)
    }
    body = Body("link", parts=_parts(specimen))
    link = describe_links(measure_members(Mechanism(joints, {"link": body})))["link"]
    return _at_b(specimen, elastic_link(link).flexibility), link.stubby


def own_flexibility(specimen: Specimen) -> Array:
    """The same by cadlink's solid elements."""
    span = specimen.journal and (-specimen.journal / 2, specimen.journal / 2)
    ports = [
        Port(at, (0, 0, 1), specimen.bore, span, name)
        for name, at in zip("ABCDEF", specimen.joints, strict=False)
    ]
    link = SolidLink(NetgenMesher(), _parts(specimen), ports, STEEL)
    return _at_b(specimen, link.coarse.flexibility)


def _parts(specimen: Specimen) -> tuple[Part, ...]:
    solids = [solid for own in specimen.parts or [specimen.solid] for solid in own.solids().vals()]
    return tuple(Part(f"part {index}", solid) for index, solid in enumerate(solids))


def _at_b(specimen: Specimen, flexibility: Array) -> Array:
    loads = np.zeros((len(flexibility), 6))
    loads[:6], loads[6:12] = -np.eye(6), np.eye(6)
    loads[3:6, :3] = -np.cross(np.subtract(specimen.joints[1], specimen.joints[0]), np.eye(3)).T
    return loads.T @ flexibility @ loads


def solid_flexibility(specimen: Specimen) -> Array:
    """The same by CalculiX, with rigid bores."""
    nodes, elements, _ = _mesh(specimen, specimen.solid)
    point, turn = max(nodes) + 1, max(nodes) + 2
    lines = _model({**nodes, point: specimen.joints[1], turn: specimen.joints[1]}, elements)
    for name, centre in zip("AB", specimen.joints, strict=False):
        lines.append(f"*NSET,NSET={name}")
        lines += [f"{tag}," for tag, at in nodes.items() if _bears(specimen, at - centre)]
    lines += ["*NSET,NSET=READ", f"{point},{turn}"]
    lines += [f"*RIGID BODY,NSET=B,REF NODE={point},ROT NODE={turn}", "*BOUNDARY", "A,1,3"]
    return _solved(lines, [point, turn], np.eye(6))


def oval_flexibility(specimen: Specimen) -> Array:
    """The same by CalculiX, with each wrench spread over its bore. Twin plates share it."""
    stiffness = np.zeros((6, 6))
    for solid in specimen.solid.solids().vals():
        nodes, elements, faces = _mesh(specimen, cq.Workplane(obj=solid))
        first, second = (_areas(specimen, nodes, faces, at) for at in specimen.joints[:2])
        loads = np.vstack(
            [
                sign * _spread(nodes, areas, specimen.joints[1])
                for sign, areas in ((-1, first), (1, second))
            ]
        )
        tags = [*first, *second]
        lines = [*_model(nodes, elements), "*NSET,NSET=READ", *(f"{tag}," for tag in tags)]
        # The loads are in balance, so six supports that just hold the part carry nothing.
        held = linalg.qr(_modes(np.array([*nodes.values()])).T, mode="r", pivoting=True)[1][:6]
        lines += ["*BOUNDARY", *(f"{[*nodes][k // 3]},{k % 3 + 1}" for k in held)]
        stiffness += np.linalg.inv(loads.T @ _solved(lines, tags, loads))
    return np.linalg.inv(stiffness)


def _mesh(specimen: Specimen, solid: cq.Workplane) -> tuple[dict[int, Array], Array, list[Array]]:
    """The nodes, the tetrahedra, and the six-node triangles of each CAD face."""
    import gmsh

    gmsh.initialize()
    try:
        gmsh.option.setNumber("General.Terminal", 0)
        gmsh.option.setNumber("Mesh.MeshSizeMax", specimen.element)
        gmsh.option.setNumber("Mesh.MeshSizeFromCurvature", 6 if specimen.journal else 14)
        # The small elements of a fillet would otherwise fill the faces beside it.
        gmsh.option.setNumber("Mesh.MeshSizeExtendFromBoundary", not specimen.journal)
        gmsh.option.setNumber("Mesh.HighOrderOptimize", 1 if specimen.journal else 0)
        gmsh.option.setNumber("Mesh.ElementOrder", 2)
        with tempfile.TemporaryDirectory() as folder:
            cq.exporters.export(solid, path := str(Path(folder, "part.step")))
            gmsh.open(path)
        gmsh.model.mesh.generate(3)
        tags, coordinates, _ = gmsh.model.mesh.getNodes()
        tetrahedra = gmsh.model.mesh.getElementsByType(11)[1].reshape(-1, 10)
        faces = [
            gmsh.model.mesh.getElementsByType(9, tag)[1].reshape(-1, 6)
            for _, tag in gmsh.model.getEntities(2)
        ]
    finally:
        gmsh.finalize()
    # CalculiX numbers the last two mid-side nodes the other way round.
    order = [0, 1, 2, 3, 4, 5, 6, 7, 9, 8]
    nodes = dict(zip(tags.tolist(), coordinates.reshape(-1, 3), strict=True))
    return nodes, tetrahedra[:, order], faces


def _bears(specimen: Specimen, offset: Array) -> bool:
    """Whether a point, measured from a joint, is in its bore or its journal."""
    x, y, z = offset
    return bool(
        np.hypot(x, y) < 0.501 * specimen.bore and abs(z) <= (specimen.journal or np.inf) / 2
    )


def _areas(
    specimen: Specimen, nodes: dict[int, Array], faces: list[Array], at: Vector
) -> dict[int, float]:
    """The area that belongs to each node of the faces that bear at a joint."""
    areas: dict[int, float] = {}
    for triangles in faces:
        points = np.array([[nodes[tag] for tag in row] for row in triangles]) - at
        if np.abs(np.hypot(points[..., 0], points[..., 1]) - specimen.bore / 2).max() > 1e-3:
            continue
        for row, own in zip(triangles.tolist(), points, strict=True):
            area = np.linalg.norm(np.cross(own[1] - own[0], own[2] - own[0])) / 2
            for tag, point in zip(row[3:], own[3:], strict=True):
                if _bears(specimen, point):
                    areas[tag] = areas.get(tag, 0.0) + area / 3
    return areas


def _modes(offsets: Array) -> Array:
    """(3 points, 6): their motions with a rigid body."""
    return np.vstack([np.hstack([np.eye(3), np.cross(np.eye(3), r).T]) for r in offsets])


def _spread(nodes: dict[int, Array], areas: dict[int, float], about: Vector) -> Array:
    """(3 nodes, 6): forces that add up to each unit wrench."""
    modes = _modes(np.array([nodes[tag] for tag in areas]) - about)
    weighted = modes * np.repeat([*areas.values()], 3)[:, None]
    return weighted @ np.linalg.inv(modes.T @ weighted)


def _model(nodes: dict[int, Array], elements: Array) -> list[str]:
    lines = ["*NODE", *(f"{tag},{x:.9f},{y:.9f},{z:.9f}" for tag, (x, y, z) in nodes.items())]
    lines.append("*ELEMENT,TYPE=C3D10,ELSET=ALL")
    lines += [",".join(map(str, (index, *row))) for index, row in enumerate(elements, 1)]
    lines += ["*MATERIAL,NAME=STEEL", "*ELASTIC", f"{STEEL.young},{STEEL.poisson}"]
    return [*lines, "*SOLID SECTION,ELSET=ALL,MATERIAL=STEEL"]


def _solved(lines: list[str], tags: list[int], loads: Array) -> Array:
    """(3 tags, 6): how the nodes of the set READ move under each column of loads on them."""
    for column in loads.T:
        lines = [*lines, "*STEP", "*STATIC", "*CLOAD,OP=NEW"]
        lines += [f"{tags[k // 3]},{k % 3 + 1},{column[k]:.10e}" for k in np.flatnonzero(column)]
        lines += ["*NODE PRINT,NSET=READ", "U", "*END STEP"]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "job.inp").write_text("\n".join(lines) + "\n", encoding="ascii")
        subprocess.run(["ccx", "job"], cwd=folder, check=True, capture_output=True)
        rows = [line.split() for line in Path(folder, "job.dat").read_text("ascii").splitlines()]
    table = np.array([row for row in rows if len(row) == 4], dtype=float).reshape(6, -1, 4)
    places = [table[0, :, 0].tolist().index(tag) for tag in tags]
    return table[:, places, 1:].reshape(6, -1).T


def stiffness_ratios(specimen: Specimen, own: Array, reference: Array) -> Array:
    """From two flexibilities, for a unit of each load in axes that run from A to B."""
    run = np.subtract(specimen.joints[1], specimen.joints[0])
    along, side = ((0, 0, 1), (0, 1, 0)) if specimen.journal else (unit(run * (1, 1, 0)), (0, 0, 1))
    axes = np.kron(np.eye(2), [along, np.cross(side, along), side])[[*LOADS.values()]]
    return np.diag(axes @ reference @ axes.T) / np.diag(axes @ own @ axes.T)


def main() -> None:
    if not (shutil.which("ccx") and importlib.util.find_spec("gmsh")):
        print("Skipped: needs CalculiX (ccx) and gmsh.", file=sys.stderr)
        return
    print("Stiffness at B against CalculiX\n")
    print(f"| part | model | {' | '.join(LOADS)} |\n|---|---|{'---|' * len(LOADS)}")
    for name, build in SPECIMENS.items():
        specimen = build()
        beams, stubby = beam_flexibility(specimen)
        for model, own, reference in (
            ("beams" + " (flagged as stubby)" * stubby, beams, solid_flexibility(specimen)),
            ("solids", own_flexibility(specimen), oval_flexibility(specimen)),
        ):
            ratios = stiffness_ratios(specimen, own, reference)
            cells = " | ".join(f"{ratio - 1:+.1%}" for ratio in ratios)
            print(f"| {name} | {model} | {cells} |", flush=True)


if __name__ == "__main__":
    main()
