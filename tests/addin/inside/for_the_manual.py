"""The manual's picture: a shaft in three blocks, with one Revolute joint."""

import FreeCAD
import FreeCADGui
import machines
from freecad.cadlink.panel import CadlinkPanel
from screen import arrange, look, picture, play_and_exit, wait


def line_shaft():
    made = machines.line_shaft("line_shaft")
    FreeCADGui.runCommand("Cadlink_Check")
    panel = CadlinkPanel.opened()
    wait(panel)
    arrange(panel)
    FreeCADGui.ActiveDocument.toggleTreeItem(made.builder.object, 2)
    look(20, 0, 60).getCameraNode().scaleHeight(1.0)
    picture("manual")
    return {"version": FreeCAD.Version()[:2]}


play_and_exit(line_shaft)
