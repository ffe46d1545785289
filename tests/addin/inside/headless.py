"""The workbench without a window, in FreeCADCmd."""

import os
from itertools import pairwise

import FreeCAD
import Part
from common import (
    FOLDER,
    FRAME,
    animated,
    checked,
    imported,
    kept,
    parts,
    play,
    refusal,
    whole,
)
from FreeCAD import Placement, Rotation, Vector
from freecad.cadlink import corrections
from freecad.cadlink.process import CadlinkProcess
from freecad.cadlink.session import CheckSession
from freecad.cadlink.sketch_builder import insert_sketch
from freecad.cadlink.sketch_design import SketchDesign

# Either would stop cadlink's Python from starting, were it passed on.
os.environ.update(PYTHONHOME=str(FOLDER / "nowhere"), PYTHONPATH=str(FOLDER / "foreign"))
(FOLDER / "foreign").mkdir()
(FOLDER / "foreign" / "numpy.py").write_text("raise SystemExit('the numpy of FreeCAD')")


def plain():
    return animated(checked(imported("four-bar", "plain")), "plain")


def nested():
    """Tilted containers, a hidden part, and the pins as links to one hidden original."""
    document = imported("four-bar", "nested")
    outer = document.addObject("App::Part", "Outer")
    found = parts(document)
    holder = found["crank"].top
    pin = document.addObject("Part::Feature", "Pin")
    pin.Shape, pin.Visibility = found["pin_b"].shape, False
    for label, node in found.items():
        if label.startswith("pin"):
            link = document.addObject("App::Link", "Link")
            link.LinkedObject = pin
            offset = node.shape.BoundBox.Center - found["pin_b"].shape.BoundBox.Center
            link.Placement = Placement(Vector(offset.x, offset.y, 0), Rotation()).multiply(
                pin.Placement
            )
            link.Label = f"{label}_link"
            node.object.Visibility = False
            holder.addObject(link)
    outer.addObject(holder)
    holder.Placement = Placement(Vector(5, -20, 7), Rotation(Vector(0, 0, 1), 40))
    outer.Placement = Placement(Vector(100, 0, 30), Rotation(Vector(1, 2, 3), 70))
    document.recompute()
    return animated(checked(document), "nested")


def corrected():
    document = imported("four-bar", "corrected")
    session = checked(document)
    found = parts(document)

    def picks(*labels):
        return session.design.picks([whole(found[label]) for label in labels])

    joints = {frozenset(j["links"]): name for name, j in session.result["joints"].items()}
    elbow, knee = joints[frozenset(["crank", "coupler"])], joints[frozenset(["coupler", "rocker"])]
    for correction in (
        corrections.frame(session, picks("base")),
        corrections.driver(session, picks("rocker")),
        corrections.retype(session, elbow, "planar"),
        corrections.retype(session, elbow, "spherical"),
        corrections.retype(session, knee, "cylindrical"),
        corrections.fit(session, None, "H7/g6"),
        corrections.material(session, "coupler", "aluminium"),
        corrections.material(session, None, "pla"),
        corrections.tolerance(session, "rocker", "IT7"),
        corrections.trace(session, picks("coupler")),
        corrections.remove_joint(session, knee),
    ):
        session.correct(correction)
    document.undo()
    document.saveAs(str(FOLDER / "corrected.FCStd"))
    session.close()
    FreeCAD.closeDocument(document.Name)

    document = FreeCAD.openDocument(str(FOLDER / "corrected.FCStd"))
    parts(document)["coupler"].object.Label = "rod"
    session = checked(document)
    seen = {"result": session.result, "model": kept(session, "corrected")}
    seen["current"] = [session.is_current()]
    parts(document)["rod"].object.Placement.Base.z += 0.01
    seen["moved"] = refusal(lambda: session.animator.show(FRAME))
    seen["current"].append(session.is_current())
    session.close()
    return seen


def inserted(model):
    document = FreeCAD.newDocument("inserted")
    sketch = insert_sketch(
        document, CadlinkProcess(["addin", "layout", FOLDER / model], FOLDER).answer()
    )
    session = checked(document, sketch)
    return session, sketch, {"model": kept(session, model + ".first"), "solved": sketch.solve()}


def sketch_of_a_four_bar():
    session, sketch, seen = inserted("four-bar.toml")
    seen["result"] = session.result
    # 1.1 renamed it.
    move = getattr(sketch, "moveGeometry", None) or sketch.movePoint
    move(0, 2, Vector(0, 40, 0))
    session.document.recompute()
    seen["dragged"] = kept(checked(None, session=session), "dragged")
    session.close()
    return seen


def sketch_of_a_slider_crank():
    session, _, seen = inserted("slider-crank.toml")
    session.close()
    return seen


def sketch_of_a_shaper():
    session, _, seen = inserted("shaper.toml")
    session.close()
    return seen


def sketch_by_selection():
    """Three bars and a dangling one, in a tilted sketch, with the frame and a slider picked."""
    document = FreeCAD.newDocument("picked")
    sketch = document.addObject("Sketcher::SketchObject", "Sketch")
    sketch.Placement = Placement(Vector(0, 0, 9), Rotation(Vector(1, 0, 0), 90))
    corners = [Vector(0, 0), Vector(0, 30), Vector(50, 45), Vector(120, 0)]
    sketch.addGeometry(Part.LineSegment(corners[0], corners[3]), True)
    for start, end in pairwise(corners):
        sketch.addGeometry(Part.LineSegment(start, end))
    document.recompute()
    session = CheckSession(document, sketch)

    def picks(*names):
        return SketchDesign(sketch).picks([(sketch, name) for name in names])

    session.correct(corrections.frame(session, picks("Vertex1")))
    session.correct(corrections.merge(session, picks("Edge2", "Edge3")))
    session.correct(corrections.slider(session, picks("Vertex4"), 0))
    checked(None, session=session)
    session.correct(corrections.driver(session, picks("Edge1")))
    session.correct(corrections.trace(session, picks("Vertex3")))
    seen = {"result": checked(None, session=session).result, "model": kept(session, "picked")}
    session.correct(corrections.add_joint(session, picks("Edge1"), "fixed"))
    seen["locked"] = checked(None, session=session).result
    session.correct(corrections.tolerance(session, None, "IT99"))
    seen["bad"] = refusal(lambda: checked(None, session=session))
    session.close()
    return seen


def refusals():
    document = FreeCAD.newDocument("box")
    session = CheckSession(document)
    seen = {"empty": refusal(session.start_check)}
    document.addObject("Part::Box", "Box")
    document.recompute()
    job = session.start_check()
    seen["running"] = [job.running]
    job.cancel()
    seen["running"].append(job.running)
    seen["cancelled"] = refusal(lambda: session.accept(job))
    seen["one solid"] = refusal(lambda: checked(None, session=session))
    session.close()
    return {**seen, "left": session.folder.exists()}


play(
    plain,
    nested,
    corrected,
    sketch_of_a_four_bar,
    sketch_of_a_slider_crank,
    sketch_of_a_shaper,
    sketch_by_selection,
    refusals,
)
