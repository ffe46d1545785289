"""Assemblies in FreeCADCmd. Most scenes only write the request, which the tests then check."""

import json

import FreeCAD
import machines
import Part
from assembling import HAS_ASSEMBLY, AssemblyBuilder, X, Z, frame, suppress
from common import FOLDER, animated, checked, play, refusal, whole
from FreeCAD import Placement, Rotation, Vector
from freecad.cadlink import corrections
from freecad.cadlink.session import REQUEST, CheckSession
from freecad.cadlink.tree import path_of

TILTED = Placement(Vector(100, 0, 30), Rotation(Vector(1, 2, 3), 70))


def request(document, name, target=None):
    """The file that Check would hand to cadlink."""
    session = CheckSession(document, target)
    session.start_check().cancel()
    path = FOLDER / name / REQUEST
    path.parent.mkdir()
    path.write_bytes((session.folder / REQUEST).read_bytes())
    session.close()
    return str(path)


def four_bar():
    """Tilted, with a hidden link, a solid outside it, and parts in a folder."""
    made = machines.four_bar("four_bar", {"B": {"kind": "Ball"}, "C": {"kind": "Cylindrical"}})
    made.builder.object.newObject("App::DocumentObjectGroup", "Pins").addObject(made.parts["pin_a"])
    made.builder.object.Placement = TILTED
    made.document.addObject("Part::Box", "Stray")
    made.document.recompute()
    seen = animated(checked(made.document), "four_bar")
    made.parts["crank"].Visibility = False
    centre = list(path_of(made.parts["pin_b"]).shape.Solids[0].CenterOfMass)
    return {**seen, "ball": centre, "hidden": request(made.document, "hidden")}


def unsolved():
    made = machines.four_bar("unsolved")
    at = made.parts["pin_c"].Shape.CenterOfMass
    seen = {}
    for name, shift in (("far", Vector(188, 0, 0)), ("along", Vector(0, 0, 0.5))):
        ends = [made.parts["coupler"], made.parts["rocker"]]
        joint = made.builder.joint("Revolute", "Wrong", ends, frame(at), frame(at + shift))
        seen[name] = request(made.document, name)
        suppress(joint)
        joint.Label = name
    return seen


def broken():
    made = machines.four_bar("broken")
    joint, seen = made.joints["B"], {}
    session = CheckSession(made.document)
    for name in ("Edge999", "?Edge3"):
        joint.Reference2 = made.builder.reference(made.parts["coupler"], name)
        seen[name] = refusal(session.start_check)
    joint.Reference2 = None
    seen["none"] = refusal(session.start_check)
    suppress(joint)
    seen["suppressed"] = request(made.document, "suppressed")
    made.document.removeObject(made.parts["rocker"].Name)
    seen["deleted"] = refusal(session.start_check)
    session.close()
    return seen


def limits():
    """Each limit is on the second end in the axes of the first."""
    at = machines.shapes_of("four-bar")["pin_d"].CenterOfMass
    reversed_ = Placement(at, Rotation(X, 180))
    cases = {
        "crank": {"A": {"other": frame((0, 0, at.z), Z, 10), "AngleMin": -20, "AngleMax": 55}},
        "rocker": {"D": {"place": reversed_, "other": frame(at), "AngleMin": -15}},
    }
    seen = {n: request(machines.four_bar(n, case).document, n) for n, case in cases.items()}
    made = machines.four_bar("blocked")
    made.builder.ground(made.builder.solid("post", Part.makeCylinder(2, 5, Vector(-20, 0, 0))))
    return {**seen, "blocked": request(made.document, "blocked")}


def half_jointed():
    made = machines.four_bar("half", {"B": None, "C": None})
    for joint in made.builder.joints.Group:
        if joint.Label == "Fixed C" or hasattr(joint, "ObjectToGround"):
            made.document.removeObject(joint.Name)
    return {"request": request(made.document, "half")}


def bearings():
    made = (machines.line_shaft("shaft"), machines.carriage("carriage"))
    return {item.document.Name: request(item.document, item.document.Name) for item in made}


def sub_assemblies():
    """The four-bar inside another assembly, which holds its base by a Fixed joint."""
    seen = {}
    for name in ("rigid", "flexible"):
        inner = machines.four_bar(name)
        outer = AssemblyBuilder(inner.document, "Machine")
        table = outer.solid("table", Part.makeBox(200, 80, 10, Vector(-50, -40, -18)))
        _, found = outer.sub_assembly(inner.builder, rigid=name == "rigid")
        outer.ground(table)
        kind = "Revolute" if name == "rigid" else "Fixed"
        outer.joint(kind, "Mount", [table, found["base"]], frame((50, 0, -8)))
        outer.solve()
        seen[name] = request(inner.document, name)
    return {**seen, "animated": animated(checked(inner.document), "sub")}


def nested():
    """One assembly directly in another, and a second main one beside them."""
    inner = machines.four_bar("nested")
    outer = AssemblyBuilder(inner.document, "Machine")
    table = outer.solid("table", Part.makeBox(200, 80, 10, Vector(-50, -40, -18)))
    outer.object.addObject(inner.builder.object)
    outer.ground(table)
    outer.joint("Revolute", "Mount", [table, inner.parts["base"]], frame((50, 0, -8)))
    outer.solve()
    seen = {"outer": request(inner.document, "outer")}
    seen["inner"] = request(inner.document, "inner", inner.builder.object)
    AssemblyBuilder(inner.document, "Other").solid("block", Part.makeBox(1, 1, 1))
    return {**seen, "several": refusal(lambda: CheckSession(inner.document))}


def links():
    """A parallelogram: links to originals outside the assembly, its two cranks as an array."""
    document = FreeCAD.newDocument("links")
    builder = AssemblyBuilder(document)
    originals = []
    for corner, sides in (((-5, -5, -9), (110, 10, 4)), ((-5, -5, -2), (40, 10, 4))):
        originals.append(document.addObject("Part::Feature", "Original"))
        originals[-1].Shape = Part.makeBox(*sides, Vector(corner))
    base, coupler = builder.link("base", originals[0]), builder.link("coupler", originals[0])
    cranks = builder.link("cranks", originals[1])
    cranks.ElementCount = 2
    turn = Rotation(Z, 60)
    tip = turn.multVec(X * 30)
    coupler.Placement = Placement(tip + Z * 14, Rotation())
    builder.ground(base)
    for number, crank in enumerate(cranks.ElementList):
        crank.Placement = Placement(X * 100 * number, turn)
        builder.joint("Revolute", f"Foot {number}", [base, crank], frame(X * 100 * number))
        builder.joint("Revolute", f"Head {number}", [crank, coupler], frame(X * 100 * number + tip))
    builder.solve()
    return animated(checked(document), "links")


def datums():
    """A lever hinged to the assembly's own origin by a datum, and a base fixed to that origin."""
    document = FreeCAD.newDocument("datums")
    builder = AssemblyBuilder(document)
    base = builder.solid("base", Part.makeBox(60, 60, 5, Vector(-30, -30, -20)))
    lever = builder.object.newObject("PartDesign::Body", "lever")
    lever.newObject("PartDesign::AdditiveBox", "Box")
    kind = "Part::LocalCoordinateSystem" if HAS_ASSEMBLY else "PartDesign::CoordinateSystem"
    datum = lever.newObject(kind, "Datum")
    datum.Placement = Placement(Vector(1, 2, 3), Rotation(X, 90))
    lever.Placement = datum.Placement.inverse()
    document.recompute()
    plane = datum.OriginFeatures[3] if HAS_ASSEMBLY else datum
    origin, here = builder.object.Origin.OriginFeatures[3], frame((0, 0, 0))
    for kind, part in (("Fixed", base), ("Revolute", plane)):
        joint = builder.joint(kind, kind, [origin, part], here, elements=["", ""])
    setattr(joint, "Offset2" if HAS_ASSEMBLY else "Placement2", Placement())
    builder.solve()
    return {"request": request(document, "datums")}


def edited():
    """A post gets taller under the lever that turns on it, and nothing is recomputed or solved."""
    document = FreeCAD.newDocument("edited")
    builder = AssemblyBuilder(document)
    post = builder.object.newObject("Part::Extrusion", "post")
    post.Base = builder.object.newObject("Part::Circle", "Circle")
    post.Solid, post.LengthFwd = True, 10
    lever = builder.solid("lever", Part.makeBox(40, 10, 4, Vector(-20, -5, 10)))
    document.recompute()
    builder.ground(post)
    builder.joint("Revolute", "Top", [post, lever], frame((0, 0, 10)))
    builder.solve()
    session = checked(document)
    post.LengthFwd = 12
    seen = {"current": session.is_current(), "typed": request(document, "typed")}
    session.close()
    post.recompute()
    post.touch()
    return {**seen, "taller": request(document, "taller"), "follows": HAS_ASSEMBLY}


#: The shapes that a Distance joint may be attached to, each about the origin and the z axis.
ELEMENTS = {
    "point": (lambda: Part.makeBox(9, 8, 7), "Vertex2"),
    "line": (lambda: Part.makeBox(9, 8, 7, Vector(0, 0, -3.5)), "Edge1"),
    "plane": (lambda: Part.makeBox(9, 8, 7, Vector(-4.5, -4, -7)), "Face6"),
    "circle": (lambda: Part.makeCylinder(3, 7, Vector(0, 0, -7)), "Edge1"),
    "cylinder": (lambda: Part.makeCylinder(3, 8, Vector(0, 0, -4)), "Face1"),
    "sphere": (lambda: Part.makeSphere(2), "Face1"),
}
#: Each joint, its two elements, where its second part stands when it is met, and its values.
MATES = {
    "Fixed": ("Fixed", "plane plane", frame((0, 0, 0)), {}),
    "Revolute": ("Revolute", "circle circle", frame((0, 0, 0), -Z, 30), {}),
    "Cylindrical": ("Cylindrical", "circle circle", frame((0, 0, 20), Z, 30), {}),
    "Slider": ("Slider", "plane plane", frame((0, 0, 20)), {}),
    "Ball": ("Ball", "sphere sphere", frame((0, 0, 0), X), {}),
    "Parallel": ("Parallel", "plane plane", frame((20, 5, 9), Z, 30), {}),
    "Perpendicular": ("Perpendicular", "plane plane", frame((20, 5, 9), X), {}),
    "Angle": ("Angle", "plane plane", frame((20, 5, 9), Vector(3**0.5, 0, 1)), {"Angle": 60}),
    "planes": ("Distance", "plane plane", frame((20, 5, 6)), {"Distance": 6}),
    "same point": ("Distance", "point point", frame((0, 0, 0), X), {"Distance": 0}),
    "points": ("Distance", "point point", frame((12, 0, 16)), {"Distance": 20}),
    "spheres": ("Distance", "sphere sphere", frame((12, 0, 16)), {"Distance": 16}),
    "lines": ("Distance", "line line", frame((12, 16, 5)), {"Distance": 20}),
    "circles": ("Distance", "circle circle", frame((12, 16, 5)), {"Distance": 14}),
    "cylinders": ("Distance", "cylinder cylinder", frame((12, 16, 5)), {"Distance": 14}),
    "point off line": ("Distance", "line point", frame((3, 4, 20), X), {"Distance": 5}),
    "point off cylinder": ("Distance", "cylinder point", frame((12, 16, 5)), {"Distance": 17}),
    "point on plane": ("Distance", "plane point", frame((20, 5, 6), X), {"Distance": 6}),
    "sphere on plane": ("Distance", "plane sphere", frame((20, 5, 2)), {"Distance": 0}),
    "line on plane": ("Distance", "plane line", frame((20, 5, 6), X), {"Distance": 6}),
    "cylinder on plane": ("Distance", "plane cylinder", frame((20, 5, 3), X), {"Distance": 0}),
}


def mates():
    """Each joint with its second part out of place, and then as FreeCAD's solver leaves it."""
    seen = {}
    for name, (kind, elements, met, values) in MATES.items():
        document = FreeCAD.newDocument("mate")
        builder = AssemblyBuilder(document)
        shapes, names = zip(*(ELEMENTS[element] for element in elements.split()), strict=True)
        fixed, moving = (builder.solid("part", shape()) for shape in shapes)
        builder.ground(fixed)
        moving.Placement = met
        builder.joint(kind, name, [fixed, moving], frame((0, 0, 0)), met, names, **values)
        moving.Placement = Placement(Vector(1, 2, 3), Rotation(Vector(1, 2, 3), 9)).multiply(met)
        seen[name] = [CheckSession(document).design.describe()["assembly"]["joints"][0]]
        if not HAS_ASSEMBLY:
            moving.Placement = met
        builder.solve()
        seen[name] += CheckSession(document).design.describe()["assembly"]["joints"]
        FreeCAD.closeDocument(document.Name)
    return seen


#: Each coupling of a wheel on z at the origin: the other part's joint, its place, and the values.
COUPLINGS = {
    "gears": ("Gears", "Revolute", frame((60, 0, 0)), {"Distance": 20, "Distance2": 40}),
    "reversed": ("Gears", "Revolute", frame((60, 0, 0), -Z), {"Distance": 20, "Distance2": 40}),
    "belt": ("Belt", "Revolute", frame((90, 0, 0)), {"Distance": 20, "Distance2": 40}),
    "equal belt": ("Belt", "Revolute", frame((90, 0, 0)), {"Distance": 20, "Distance2": 20}),
    "rack": ("RackPinion", "Slider", frame((0, -30, 0), X), {"Distance": 12}),
    "screw": ("Screw", "Slider", frame((0, 0, 40)), {"Distance": 4}),
    "left screw": ("Screw", "Slider", frame((0, 0, 40)), {"Distance": -4}),
}


def couplings():
    seen = {}
    for name, (kind, mounting, place, values) in COUPLINGS.items():
        document = FreeCAD.newDocument("coupling")
        builder = AssemblyBuilder(document)
        base = builder.solid("base", Part.makeBox(200, 90, 5, Vector(-50, -45, -30)))
        wheel = builder.solid("wheel", Part.makeCylinder(9, 6))
        other = builder.solid("other", Part.makeBox(7, 7, 5, place.Base))
        builder.ground(base)
        driven = builder.joint("Revolute", "In", [base, wheel], frame((0, 0, 0)))
        builder.joint(mounting, "Out", [base, other], place)
        # The slider first: FreeCAD would swap the two ends, but not their offsets.
        ends = [(wheel, frame((0, 0, 0))), (other, place)][:: -1 if mounting == "Slider" else 1]
        builder.joint(kind, "Coupling", [end[0] for end in ends], ends[0][1], ends[1][1], **values)
        builder.solve()
        seen[name] = {"request": request(document, name)}
        if HAS_ASSEMBLY:
            seen[name]["simulated"] = _simulated(builder, driven, other, place)
        FreeCAD.closeDocument(document.Name)
    return seen


def _simulated(builder, joint, part, place):
    """How far FreeCAD's own simulation moves a part on its z axis for a radian of the joint."""
    simulation = builder.document.addObject("App::FeaturePython", "Simulation")
    simulation.addExtension("App::GroupExtensionPython")
    times = {"aTimeStart": 0, "bTimeEnd": 1, "cTimeStepOutput": 0.1, "fGlobalErrorTolerance": 1e-9}
    for name, value in times.items():
        setattr(simulation.addProperty("App::PropertyFloat", name), name, value)
    motion = simulation.newObject("App::FeaturePython", "Motion")
    motion.addProperty("App::PropertyXLinkSubHidden", "Joint").Joint = joint
    motion.addProperty("App::PropertyEnumeration", "MotionType").MotionType = ["Angular"]
    motion.addProperty("App::PropertyString", "Formula").Formula = "time"
    builder.object.generateSimulation(simulation)
    builder.object.updateForFrame(builder.object.numberOfFrames() - 1)
    move = place.inverse().multiply(part.Placement).multiply(place)
    return move.Base.z + move.Rotation.Angle * move.Rotation.Axis.z


def arm():
    """Two hinges, each with a driver and a speed; with loads, a fit and a material."""
    document = FreeCAD.newDocument("arm")
    builder = AssemblyBuilder(document)
    base = builder.solid("base", Part.makeBox(40, 40, 5, Vector(-20, -20, -6)))
    upper = builder.solid("upper", Part.makeBox(100, 20, 5, Vector(0, -10, 0)))
    fore = builder.solid("fore", Part.makeBox(20, 50, 5, Vector(90, 0, 6)))
    builder.ground(base)
    builder.joint("Revolute", "Shoulder", [base, upper], frame((0, 0, 0)))
    builder.joint("Revolute", "Elbow", [upper, fore], frame(X * 100))
    builder.solve()
    session = checked(document)
    tip = session.design.picks([whole(path_of(fore))])
    for correction in (
        corrections.drive(session, "Shoulder", "60 rpm"),
        corrections.drive(session, "Elbow", "1 rad/s"),
        corrections.drive(session, "Elbow", "-2 rad/s"),
        corrections.force(session, tip, ["", "-0.2 kN", ""]),
        corrections.effort(session, "Elbow", "3 N*m"),
        corrections.gravity("-y"),
        corrections.fit(session, None, "H8/f7"),
        corrections.material(session, None, "aluminium"),
    ):
        session.correct(correction)
    seen = {"bare": refusal(lambda: corrections.drive(session, "Elbow", "60"))}
    session.close()
    return {**seen, "request": request(document, "arm")}


def released():
    """The corrections as the first release stored them: for the document, with one driver."""
    made = machines.four_bar("released")
    part = {"part": path_of(made.parts["rocker"]).key, "local": [100, 0, 0]}
    stored = [
        {"kind": "driver", "slot": "driver", "joint": {"name": "Hinge D", **part}},
        {"kind": "joint", "slot": "fit ", "joint": None, "keys": {"fit": "H7/g6"}},
        {"kind": "material", "slot": "material rocker", "link": part, "value": "pla"},
        {"kind": "process", "slot": "process", "value": "printed"},
    ]
    holder = made.document.addObject("App::FeaturePython", "CadlinkCorrections")
    holder.addProperty("App::PropertyString", "Corrections")
    holder.Corrections = json.dumps({"assembly": [{"text": "old", **item} for item in stored]})
    made.document.saveAs(str(FOLDER / "released.FCStd"))
    FreeCAD.closeDocument(made.document.Name)
    return {"request": request(FreeCAD.openDocument(str(FOLDER / "released.FCStd")), "released")}


play(
    four_bar,
    unsolved,
    broken,
    limits,
    half_jointed,
    bearings,
    sub_assemblies,
    nested,
    links,
    datums,
    edited,
    mates,
    couplings,
    arm,
    released,
)
