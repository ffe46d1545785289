"""Shared by the scripts that run inside FreeCAD. They observe; the tests outside judge."""

import json
import traceback
from pathlib import Path

import FreeCAD
import Import
from freecad.cadlink.errors import WorkbenchError
from freecad.cadlink.tree import solids, visible_tops

FOLDER = Path.cwd()


def play(*scenes):
    seen = {}
    for scene in scenes:
        try:
            seen[scene.__name__] = scene()
        except Exception:
            seen[scene.__name__] = traceback.format_exc()
    (FOLDER / "seen.json").write_text(json.dumps(seen))


def four_bar(name):
    document = FreeCAD.newDocument(name)
    document.UndoMode = 1
    # With its defaults, the importer of FreeCADCmd 0.20.2 crashes on an assembly.
    Import.insert(str(FOLDER / "four-bar.step"), document.Name, merge=False, useLinkGroup=False)
    document.recompute()
    return document


def parts(document):
    return {node.object.Label: node for node in solids(visible_tops(document))}


def placements(document):
    return {label: list(node.placement.toMatrix().A) for label, node in parts(document).items()}


def whole(node):
    """A part as FreeCAD's selection gives it."""
    return node.top, node.subname


def refusal(action):
    try:
        action()
    except WorkbenchError as error:
        return str(error)
    return None
