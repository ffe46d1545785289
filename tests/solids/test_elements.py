"""Solid elements against closed forms, published notch factors and CalculiX."""

import math

import cadquery as cq
import numpy as np
import pytest
from pytest import approx
from scipy.sparse import eye_array
from scipy.sparse.linalg import spsolve
from scipy.spatial.transform import Rotation

from benchmarks.calculix import SPECIMENS, own_flexibility
from cadlink.geometry.tetrahedra.mesher import NetgenMesher
from cadlink.solver.model import STEEL, Outline, Part
from cadlink.solver.solids.cholesky import solve
from cadlink.solver.solids.link import SolidLink
from cadlink.solver.solids.mesh import ExtrudedOutline
from cadlink.solver.solids.notches import notch_peak, sharp_corner
from cadlink.solver.solids.ports import Port
from cadlink.solver.solids.spots import nominal_points
from cadlink.solver.solids.tetrahedra import nodal_stress, stiffness

YOUNG, SHEAR = STEEL.young, STEEL.young / 2.6
AREA, MOMENT = math.pi * 20**2 / 4, math.pi * 20**4 / 64
ENDS = [Port((x, 0, 0), (1, 0, 0), 20, (-5, 5), name) for x, name in ((5, "A"), (295, "B"))]


def rod(start, end, diameter=20):
    return cq.Workplane("YZ", origin=(start, 0, 0)).circle(diameter / 2).extrude(end - start)


def link_of(solids, ports):
    shapes = (solid.val() if isinstance(solid, cq.Workplane) else solid for solid in solids)
    parts = [Part(f"part {number}", shape) for number, shape in enumerate(shapes)]
    return SolidLink(NetgenMesher(), parts, ports, STEEL)


def at_second(link):
    """(12, 6): a unit of each wrench at the second port, held at the first."""
    loads = np.vstack([-np.eye(6), np.eye(6)])
    loads[3:6, :3] = -np.cross(np.subtract(link.ports[1].at, link.ports[0].at), np.eye(3)).T
    return loads


def give(link):
    return np.diag(at_second(link).T @ link.coarse.flexibility @ at_second(link))


def test_a_rod_stretches_bends_and_twists_as_a_beam():
    link, length = link_of([rod(0, 300)], ENDS), 290
    sway, turn = length**3 / (3 * YOUNG * MOMENT), length / (YOUNG * MOMENT)
    theory = [length / (YOUNG * AREA), sway, sway, length / (2 * SHEAR * MOMENT), turn, turn]
    assert give(link) == approx(theory, rel=0.06)
    stress = link.coarse.field.stress(at_second(link)[:, 1:2].T)[nominal_points(link.coarse)]
    assert stress.max() == approx(length * 10 / MOMENT, rel=0.08)


@pytest.mark.parametrize(("start", "bridged"), [(100, 0), (100.2, 0), (96, 0), (102, 2)])
def test_parts_that_touch_overlap_or_stand_apart_carry_as_one(start, bridged):
    cut = link_of([rod(0, 100), rod(start, 300)], ENDS)
    assert give(cut) == approx(give(link_of([rod(0, 300)], ENDS)), rel=0.08 if bridged else 0.03)
    assert cut.coarse.bridged == approx(bridged, abs=0.2)


@pytest.mark.parametrize("seed", range(3))
def test_moving_mirroring_and_scaling_a_link_changes_nothing_else(seed):
    random = np.random.default_rng(seed)
    placement = np.eye(4)
    placement[:3, :3] = Rotation.random(random_state=seed).as_matrix() * (-1) ** seed
    placement[:3, 3] = random.uniform(-2000, 2000, 3)
    turn, scale = placement[:3, :3], (1, 1, 4)[seed]
    solids = [rod(0, 100).val().scale(scale), rod(100, 300).val().scale(scale)]
    ports = [
        Port(
            tuple(turn @ port.at * scale + placement[:3, 3]),
            tuple(turn[:, 0]),
            20 * scale,
            (-5 * scale, 5 * scale),
            port.joint,
        )
        for port in ENDS
    ]
    parts = [Part(str(k), solid, placement) for k, solid in enumerate(solids[::-1])]
    moved = SolidLink(NetgenMesher(), parts, ports, STEEL)
    loads = at_second(moved)[:, :3] @ turn
    expected = give(link_of([rod(0, 100), rod(100, 300)], ENDS))[:3] / scale
    assert np.diag(loads.T @ moved.coarse.flexibility @ loads) == approx(expected, rel=0.02)


def test_a_uniform_strain_is_exact_and_the_solver_agrees_with_superlu():
    mesh = NetgenMesher().mesh(cq.Workplane().box(90, 30, 8).val(), np.empty((0, 4)), 30)
    moves = (mesh.nodes * (1, -0.3, -0.3) / YOUNG)[..., None]
    stress = nodal_stress(mesh.nodes, mesh.elements, STEEL, np.arange(len(moves)), moves)
    assert np.abs(stress[..., 0] - np.diag([1, 0, 0])).max() < 1e-9
    matrix = stiffness(mesh.nodes, mesh.elements, STEEL)
    assert moves.ravel() @ matrix @ moves.ravel() == approx(90 * 30 * 8 / YOUNG)
    held = (matrix + 100 * eye_array(matrix.shape[0])).tobsr((3, 3))
    loads = np.random.default_rng(0).normal(size=(matrix.shape[0], 2))
    assert solve(held, mesh.nodes, mesh.elements, loads) == approx(spsolve(held.tocsc(), loads))


#: mm/N along x and z, and rad/(N·mm) about x: CalculiX 2.20 (benchmarks/calculix.py).
CALCULIX = {
    "bell crank": (4.421e-03, 3.188e-02, 3.693e-06),
    "twin plates": (8.888e-06, 2.508e-02, 6.913e-06),
    "holed link": (4.751e-06, 4.938e-03, 5.768e-07),
    "triangular plate": (4.465e-06, 6.763e-03, 1.033e-06),
}


@pytest.mark.parametrize("name", CALCULIX)
def test_flexibility_is_within_a_tenth_of_calculix(name):
    assert np.diag(own_flexibility(SPECIMENS[name]()))[[0, 2, 3]] == approx(CALCULIX[name], rel=0.1)


def test_a_drawn_plate_has_howlands_factor_at_its_hole():
    """A hole of half the strip's width: 2.16 times the stress on the net section."""
    holes = tuple(((x - r, 0, 1), (x + r, 0, 1)) for x, r in ((0, 5), (100, 10), (200, 5)))
    plate = ExtrudedOutline(
        Outline(((-20, -20, 0), (220, -20, 0), (220, 20, 0), (-20, 20, 0)), holes), 4
    )
    link = link_of([plate], [Port((x, 0, 0), (0, 0, 1), 10, None, str(x)) for x in (0, 200)])
    peak = notch_peak(link, 1000 * at_second(link)[:, :1].T)
    assert peak.stress == approx(2.16 * 1000 / (20 * 4), rel=0.04)
    assert np.abs(peak.at[:2]) == approx((100, 10), abs=2)


def test_a_shoulder_has_a_peak_only_if_it_has_a_fillet():
    """Peterson's factor in bending is 1.68 for D/d = 1.5 and r/d = 0.1."""
    sharp = rod(0, 100, 30).union(rod(100, 300))
    filleted = sharp.edges(cq.selectors.BoxSelector((99, -11, -11), (101, 11, 11), True)).fillet(2)
    ports = [Port((5, 0, 0), (1, 0, 0), 30, (-5, 5), "A"), ENDS[1]]
    sharp, filleted = link_of([sharp], ports), link_of([filleted], ports)
    bending, nominal = 1e5 * at_second(sharp)[:, 4:5].T, 1e5 * 10 / MOMENT
    assert notch_peak(filleted, bending).stress == approx(1.68 * nominal, rel=0.1)
    assert sharp_corner(filleted, bending) is None
    assert notch_peak(sharp, bending) is None
    assert sharp_corner(sharp, bending)[0] == approx(100)
    stress = sharp.coarse.field.stress(bending)[nominal_points(sharp.coarse)]
    assert stress.max() == approx(nominal, rel=0.15)
