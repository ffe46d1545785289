"""The bundled STEP examples as assemblies, with the joints that a user would give them."""

from types import SimpleNamespace

import FreeCAD
from assembling import AssemblyBuilder, X, Z, frame
from common import imported, parts

#: Each hinge of the four-bar: its label, its two links, and its pin, which is fixed in the first.
HINGES = (
    ("A", "base", "crank", "pin_a"),
    ("B", "crank", "coupler", "pin_b"),
    ("C", "coupler", "rocker", "pin_c"),
    ("D", "base", "rocker", "pin_d"),
)


def shapes_of(example):
    """The solids of a bundled example in world coordinates, by their labels."""
    document = imported(example, "source")
    shapes = {label: path.shape.copy() for label, path in parts(document).items()}
    FreeCAD.closeDocument(document.Name)
    return shapes


def assembled(example, name):
    shapes = shapes_of(example)
    document = FreeCAD.newDocument(name)
    document.UndoMode = 1
    builder = AssemblyBuilder(document)
    solids = {label: builder.solid(label, shape) for label, shape in shapes.items()}
    return SimpleNamespace(document=document, builder=builder, parts=solids, joints={})


def four_bar(name, changes=None):
    """`changes` has, by a hinge's label, other arguments for it; None leaves the hinge out."""
    made = assembled("four-bar", name)
    made.builder.ground(made.parts["base"])
    for label, first, second, pin in HINGES:
        at = frame(made.parts[pin].Shape.CenterOfMass)
        made.builder.joint("Fixed", f"Fixed {label}", [made.parts[first], made.parts[pin]], at)
        if (change := (changes or {}).get(label, {})) is not None:
            ends = [made.parts[first], made.parts[second]]
            given = {"kind": "Revolute", "label": f"Hinge {label}", "parts": ends, "place": at}
            # One is reversed, as a joint often is after a click on the other side of a hole.
            given["other"] = frame(at.Base, -Z) if label == "D" else at
            made.joints[label] = made.builder.joint(**{**given, **change})
    made.builder.solve()
    return made


def fix_all(made, holder, prefixes):
    for label, part in made.parts.items():
        if label.startswith(prefixes):
            at = frame(part.Shape.CenterOfMass)
            made.builder.joint("Fixed", f"Fixed {label}", [made.parts[holder], part], at)


def line_shaft(name):
    """A shaft in three blocks, with one Revolute joint at the edge of the first."""
    made = assembled("line-shaft", name)
    made.builder.ground(made.parts["bed"])
    fix_all(made, "bed", ("block", "bush"))
    fix_all(made, "shaft", ("collar",))
    ends = [made.parts["bush_1"], made.parts["shaft"]]
    made.joints["shaft"] = made.builder.joint("Revolute", "Revolute", ends, frame((15, 0, 40), X))
    made.builder.solve()
    return made


def carriage(name):
    """A table on two rails, with one Slider at a corner, stated from the table's side."""
    made = assembled("carriage", name)
    made.builder.ground(made.parts["bed"])
    fix_all(made, "bed", ("end", "rail"))
    fix_all(made, "table", ("bush",))
    ends = [made.parts["table"], made.parts["bed"]]
    places = frame((160, -70, 25), X), frame((100, -70, 25), X)
    made.builder.joint("Slider", "Slider", ends, *places, LengthMin=-150, LengthMax=-20)
    made.builder.solve()
    return made
