"""Shared by the scripts that run inside FreeCAD. They observe; the tests outside judge."""

import json
import os
import shutil
import traceback
from pathlib import Path

import FreeCAD
import Import
from freecad.cadlink.errors import WorkbenchError
from freecad.cadlink.session import CheckSession
from freecad.cadlink.tree import solids, visible_tops

FOLDER = Path.cwd()
FRAME = 50


def play(*scenes):
    seen = {}
    # Set it to run some scenes alone, while working on them.
    only = os.environ.get("CADLINK_SCENES")
    for scene in (s for s in scenes if not only or s.__name__ in only.split(",")):
        try:
            seen[scene.__name__] = scene()
        except Exception:
            seen[scene.__name__] = traceback.format_exc()
    (FOLDER / "seen.json").write_text(json.dumps(seen))


def imported(example, name):
    document = FreeCAD.newDocument(name)
    document.UndoMode = 1
    # With its defaults, the importer of FreeCADCmd 0.20.2 crashes on an assembly.
    Import.insert(str(FOLDER / f"{example}.step"), document.Name, merge=False, useLinkGroup=False)
    document.recompute()
    return document


def parts(document):
    return {node.object.Label: node for node in solids(visible_tops(document))}


def placements(document):
    return {path.key: list(path.placement.toMatrix().A) for path in parts(document).values()}


def checked(document, sketch=None, session=None):
    session = session or CheckSession(document, sketch)
    session.accept(session.start_check())
    return session


def kept(session, name):
    """The session's model file, where the tests can read it."""
    return str(shutil.copytree(session.folder, FOLDER / name) / Path(session.result["model"]).name)


def animated(session, name):
    """The placement of each part of the design by its key: drawn, in one frame, and put back."""

    def now():
        return {key: list(path.placement.toMatrix().A) for key, path in paths.items()}

    def touched():
        return {item.Name for item in session.document.Objects if "Touched" in item.State}

    paths, before = session.design.parts, touched()
    seen = {"result": session.result, "model": kept(session, name), "drawn": now()}
    session.animator.show(FRAME // 2)
    session.animator.show(FRAME)
    seen["posed"] = now()
    session.close()
    return {**seen, "restored": now(), "touched": sorted(touched() - before)}


def whole(node):
    """A part as FreeCAD's selection gives it."""
    return node.top, node.subname


def refusal(action):
    try:
        action()
    except WorkbenchError as error:
        return str(error)
    return None
