"""Builds assemblies: with the Assembly workbench and its solver where FreeCAD has them.

FreeCAD 0.20 has neither. There a joint is a plain object with the properties that 1.0 gives it,
whose references start at the assembly, and the parts are drawn where a solver would put them.
"""

import FreeCAD
from FreeCAD import Placement, Rotation, Vector
from freecad.cadlink.tree import path_of

HAS_ASSEMBLY = int(FreeCAD.Version()[0]) >= 1
X, Y, Z = Vector(1, 0, 0), Vector(0, 1, 0), Vector(0, 0, 1)

if HAS_ASSEMBLY:
    import JointObject
    import UtilsAssembly


def frame(at, z=Z, turn=0):
    """A joint's coordinate system in the world, turned about its z axis by so many degrees."""
    return Placement(Vector(at), Rotation(Z, z).multiply(Rotation(Z, turn)))


def circle_near(part, at):
    """The name of the round edge that a user would click for a joint at this place."""
    edges = enumerate(path_of(part).shape.Edges, 1)
    circles = [(e.Curve.Center, n) for n, e in edges if e.Curve.TypeId == "Part::GeomCircle"]
    return f"Edge{min(circles, key=lambda c: (c[0] - at).Length)[1]}" if circles else "Face1"


class AssemblyBuilder:
    def __init__(self, document, name="Assembly"):
        self.document = document
        kinds = "Assembly::AssemblyObject", "Assembly::JointGroup"
        whole, group = kinds if HAS_ASSEMBLY else ("App::Part", "App::DocumentObjectGroup")
        self.object = document.addObject(whole, name)
        self.object.Type = "Assembly"
        self.joints = self.object.newObject(group, "Joints")

    def solid(self, label, shape):
        part = self.object.newObject("Part::Feature", "Part")
        part.Label, part.Shape = label, shape
        return part

    def link(self, label, original):
        link = self.object.newObject("App::Link", "Link")
        link.LinkedObject, link.Placement = original, original.Placement
        link.Label = label
        return link

    def sub_assembly(self, inner, *, rigid):
        """Inserts another assembly, and gives its parts as they stand here, by their labels."""
        if HAS_ASSEMBLY:
            link = self.object.newObject("Assembly::AssemblyLink", "Sub")
            link.LinkedObject = inner.object
            link.recompute()
            link.Rigid = rigid
            self.document.recompute()
            parts = (item for item in link.Group if item.TypeId == "App::Link")
            return link, {item.getLinkedObject().Label: item for item in parts}
        link = inner.object
        link.addProperty("App::PropertyBool", "Rigid").Rigid = rigid
        self.object.addObject(link)
        return link, {item.Label: item for item in link.Group}

    def ground(self, part):
        joint = self.joints.newObject("App::FeaturePython", "GroundedJoint")
        if HAS_ASSEMBLY:
            JointObject.GroundedJoint(joint, part)
        else:
            joint.addProperty("App::PropertyLinkGlobal", "ObjectToGround").ObjectToGround = part

    def joint(self, kind, label, parts, place, other=None, elements=None, **values):
        """A joint whose two ends are at `place` and `other`, by offsets from their elements."""
        joint = self.joints.newObject("App::FeaturePython", "Joint")
        if HAS_ASSEMBLY:
            JointObject.Joint(joint, JointObject.JointTypes.index(kind))
            if FreeCAD.GuiUp:
                JointObject.ViewProviderJoint(joint.ViewObject)
        else:
            _add_properties(joint, kind)
        # As after the dialog for a joint is closed.
        joint.Label, joint.Visibility = label, False
        for name, value in values.items():
            setattr(joint, name, value)
            if name.endswith(("Min", "Max")):
                setattr(joint, f"Enable{name}", True)
        places = place, other or place
        elements = elements or [
            circle_near(part, at.Base) for part, at in zip(parts, places, strict=True)
        ]
        references = [
            self.reference(part, name) for part, name in zip(parts, elements, strict=True)
        ]
        for side, part, at, reference in zip((1, 2), parts, places, references, strict=True):
            local = path_of(part).placement.inverse().multiply(at)
            if HAS_ASSEMBLY:
                own = UtilsAssembly.findPlacement(reference, kind == "Distance")
                setattr(joint, f"Offset{side}", own.inverse().multiply(local))
            else:
                setattr(joint, f"Placement{side}", local)
        joint.Reference1, joint.Reference2 = references
        return joint

    def reference(self, part, element):
        root, path = path_of(self.object), path_of(part)
        below = path.key[len(root.key) :] + element
        if HAS_ASSEMBLY:
            names = [step.object.Name for step in reversed(path.lineage())][len(root.names) + 1 :]
            below = ".".join([*names, element])
            component, below = UtilsAssembly.getComponentReference(self.object, self.object, below)
            return component, [below, below]
        return self.object, [below, below]

    def solve(self):
        self.document.recompute()
        if HAS_ASSEMBLY:
            self.object.solve()


def suppress(joint):
    if HAS_ASSEMBLY:
        joint.Suppressed = True
    else:
        joint.Activated = False


def _add_properties(joint, kind):
    joint.addProperty("App::PropertyString", "JointType").JointType = kind
    joint.addProperty("App::PropertyBool", "Activated").Activated = True
    for side in (1, 2):
        joint.addProperty("App::PropertyLinkSubHidden", f"Reference{side}")
        joint.addProperty("App::PropertyPlacement", f"Placement{side}")
    for name in ("Distance", "Distance2", "Angle"):
        joint.addProperty("App::PropertyFloat", name)
    for name in ("LengthMin", "LengthMax", "AngleMin", "AngleMax"):
        joint.addProperty("App::PropertyFloat", name)
        joint.addProperty("App::PropertyBool", f"Enable{name}")
