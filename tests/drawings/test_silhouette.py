import pytest
import shapely
from manifold3d import Manifold

from cadlink.exporters.drawings.profiles import silhouette
from cadlink.exporters.drawings.views import PLAN
from cadlink.geometry.mesh import Mesh


@pytest.mark.parametrize("leaks", [False, True])
def test_a_stepped_block_with_a_window_shows_its_outline_and_the_window(leaks):
    solid = Manifold.cube((30, 20, 5)) + Manifold.cube((10, 25, 9))
    mesh = Mesh.of_manifold(solid - Manifold.cube((4, 6, 20)).translate((15, 5, -1)))
    if leaks:
        mesh = Mesh(mesh.vertices, mesh.faces[mesh.normals[:, 2] > -0.5])
    (outline,) = silhouette(mesh, PLAN)
    areas = [shapely.Polygon(ring).area for ring in (outline.boundary, *outline.holes)]
    assert areas == pytest.approx([30 * 20 + 10 * 5, 4 * 6])
