"""The meshing process and its cache."""

import cadquery as cq
import numpy as np
import pytest

from cadlink.geometry.tetrahedra import cache
from cadlink.geometry.tetrahedra.mesher import NetgenMesher
from cadlink.geometry.tetrahedra.process import WORKER
from cadlink.solver.solids.mesh import OverBudgetError, SolidsError
from cadlink.solver.solids.tetrahedra import volumes

COARSE = np.empty((0, 4))


@pytest.fixture
def jobs(monkeypatch, tmp_path):
    """The answers that the meshing process gives, with an empty cache."""
    monkeypatch.setenv("CADLINK_CACHE", str(tmp_path))
    answers, run = [], WORKER.run
    monkeypatch.setattr(WORKER, "run", lambda *job: answers.append(run(*job)) or answers[-1])
    return answers


def volume(solid, finer=COARSE, seconds=30):
    mesh = NetgenMesher().mesh(solid, finer, seconds)
    return volumes(mesh.nodes, mesh.elements).sum()


def box(length=40):
    return cq.Workplane().box(length, 20, 10).val()


def test_the_same_geometry_is_meshed_once_even_after_it_was_drawn(jobs):
    drawn = box()
    drawn.tessellate(0.1)
    assert [volume(box()), volume(drawn), volume(box(41))] == pytest.approx([8000, 8000, 8200])
    assert jobs == ["done", "done"]


def test_a_damaged_or_unwritable_cache_costs_only_time(jobs, tmp_path, monkeypatch):
    volume(box())
    (stored,) = tmp_path.iterdir()
    stored.write_bytes(stored.read_bytes()[:500])
    assert volume(box()) == pytest.approx(8000)
    monkeypatch.setenv("CADLINK_CACHE", str(stored / "not a folder"))
    assert volume(box()) == pytest.approx(8000)
    assert jobs == ["done"] * 3


def test_a_full_cache_drops_only_its_own_files(jobs, tmp_path, monkeypatch):
    (tmp_path / "mine.npz").write_text("kept")
    monkeypatch.setattr(cache, "MAX_BYTES", 10)
    volume(box())
    assert [path.name for path in tmp_path.iterdir()] == ["mine.npz"]


def test_a_job_that_overruns_is_stopped_and_the_next_one_works(jobs):
    endless = np.array([(x, y, 5, 0.02) for x in range(-20, 21) for y in range(-10, 11)])
    for _ in range(2):
        with pytest.raises(OverBudgetError, match="within 1 s"):
            volume(box(), endless, seconds=1)
    assert volume(box()) == pytest.approx(8000)
    assert jobs == ["late", "done"]


def test_a_shape_with_no_inside_is_refused(jobs):
    with pytest.raises(SolidsError, match="could not be meshed"):
        volume(cq.Shell.makeShell(box().Faces()[:5]))
