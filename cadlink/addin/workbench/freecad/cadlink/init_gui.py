"""Registers the workbench and its commands. FreeCAD imports this as it starts."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import FreeCADGui

if TYPE_CHECKING:
    from .panel import CadlinkPanel

ICON = str(Path(__file__).with_name("icon.svg"))


class PanelCommand:
    def __init__(
        self, text: str, tip: str, icon: str, action: Callable[[CadlinkPanel], object]
    ) -> None:
        self._resources = {"MenuText": text, "ToolTip": tip, "Pixmap": icon}
        self._action = action

    def GetResources(self) -> dict[str, Any]:
        # With no command type, FreeCAD opens no step of Undo around the command.
        return {**self._resources, "CmdType": "NoTransaction"}

    def Activated(self) -> None:
        from .panel import CadlinkPanel

        panel = CadlinkPanel.opened()
        panel.controller.attempt(lambda: self._action(panel))


COMMANDS = {
    "Cadlink_Check": PanelCommand(
        "Check",
        "Find the links and joints of the assembly, the selected sketch or all visible solids",
        ICON,
        lambda panel: panel.controller.check(),
    ),
    "Cadlink_Report": PanelCommand(
        "Open the report",
        "Open the full report in a browser",
        "internet-web-browser",
        lambda panel: panel.files.open_report(),
    ),
    "Cadlink_Files": PanelCommand(
        "Export or insert...",
        "Export frames and drawings, or insert a synthesised linkage as a sketch",
        "document-save-as",
        lambda panel: panel.tabs.setCurrentWidget(panel.files.widget),
    ),
}


class CadlinkWorkbench(FreeCADGui.Workbench):
    MenuText = "cadlink"
    ToolTip = "Check a linkage for over-constraint, and animate it"
    Icon = ICON

    def Initialize(self) -> None:
        for name, command in COMMANDS.items():
            FreeCADGui.addCommand(name, command)
        self.appendToolbar("cadlink", list(COMMANDS))
        self.appendMenu("cadlink", list(COMMANDS))

    def GetClassName(self) -> str:
        return "Gui::PythonWorkbench"


FreeCADGui.addWorkbench(CadlinkWorkbench())
