"""The panel's page for files: exports and the report out, synthesised linkages in."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import FreeCAD
import FreeCADGui

from .controller import PanelController
from .errors import WorkbenchError
from .qt import QtCore, QtGui, QtWidgets
from .session import CheckSession
from .sketch_builder import insert_sketch
from .widgets import box, button, label, page, row

FORMATS = {
    "STEP frames": "step",
    "STL frames": "stl",
    "DXF drawings": "dxf",
    "Animated glTF": "glb",
    "CSV table": "csv",
}
#: The kinds of `cadlink synth`.
TASKS = {"Poses of a body": "poses", "A path": "path", "A function": "function"}


def open_in_browser(page: Path) -> None:
    if not QtGui.QDesktopServices.openUrl(QtCore.QUrl.fromLocalFile(str(page))):
        raise WorkbenchError(f"No browser could be started. The report is {page}")


def ask_which(parent: Any, choices: list[str]) -> str | None:
    chosen, sure = QtWidgets.QInputDialog.getItem(
        parent, "cadlink", "Best first:", choices, 0, False
    )
    return str(chosen) if sure else None


class FilesPage:
    def __init__(self, controller: PanelController) -> None:
        self._controller = controller
        self.format, self.task = QtWidgets.QComboBox(), QtWidgets.QComboBox()
        self.format.addItems(list(FORMATS))
        self.task.addItems(list(TASKS))
        self.steps = QtWidgets.QSpinBox(minimum=1, maximum=3600, value=36, suffix=" steps")
        self.widget = page(
            box("Report", button("Open the report", lambda: controller.attempt(self.open_report))),
            box("Export", row(self.format, self.steps), button("Export to...", self._ask_folder)),
            box(
                "Insert a linkage as a sketch",
                label("From a table of the motion that you need, or a design found earlier."),
                row(self.task, button("From a table...", self._ask_table)),
                button("From a model file...", self._ask_model),
            ),
            None,
        )

    def open_report(self) -> None:
        def start(session: CheckSession) -> None:
            job = session.start_report()
            self._controller.follow(job, "Writing the report", lambda: show(job.answer()))

        def show(answer: dict[str, Any]) -> None:
            open_in_browser(Path(answer["report"]))

        self._controller.when_checked(start)

    def export(self, folder: Path) -> None:
        options = ["--format", FORMATS[self.format.currentText()], "--steps", self.steps.value()]

        def start(session: CheckSession) -> None:
            job = session.start("export", session.result["model"], *options, "-o", folder)
            self._controller.follow(job, "Exporting", lambda: tell(job.answer()))

        def tell(answer: dict[str, Any]) -> None:
            self._controller.say("\n".join([f"Exported to {folder}", *answer["warnings"]]))

        self._controller.when_checked(start)

    def insert(self, model: Path) -> None:
        """The sketch goes into the active document, or a new one."""
        job = self._controller.start("addin", "layout", model)

        def draw() -> None:
            layout = job.answer()
            sketch = insert_sketch(FreeCAD.ActiveDocument or FreeCAD.newDocument(), layout)
            FreeCADGui.Selection.clearSelection()
            FreeCADGui.Selection.addSelection(sketch)
            self._controller.check()

        self._controller.follow(job, "Reading the linkage", draw)

    def synthesise(self, table: Path) -> None:
        task = TASKS[self.task.currentText()]
        job = self._controller.start(
            "synth", task, table, "-o", self._controller.folder / "designs"
        )

        def choose() -> None:
            answer = job.answer()
            designs = {
                f"{n}. {design['kind']}, error {design['max_error']:.3g}": design["model"]
                for n, design in enumerate(answer["designs"], 1)
            }
            if not designs:
                self._controller.say("\n".join(["No linkage was found.", *answer["warnings"]]))
                return
            if chosen := ask_which(self.widget, list(designs)):
                self.insert(Path(designs[chosen]))

        self._controller.follow(job, "Searching for linkages", choose)

    def _ask_folder(self) -> None:
        if folder := QtWidgets.QFileDialog.getExistingDirectory(self.widget, "Export to"):
            self._controller.attempt(lambda: self.export(Path(folder)))

    def _ask_table(self) -> None:
        if file := self._ask_file("Tables (*.csv *.tsv *.txt)"):
            self._controller.attempt(lambda: self.synthesise(Path(file)))

    def _ask_model(self) -> None:
        if file := self._ask_file("Model files (*.toml)"):
            self._controller.attempt(lambda: self.insert(Path(file)))

    def _ask_file(self, kinds: str) -> str:
        return str(QtWidgets.QFileDialog.getOpenFileName(self.widget, "Open", "", kinds)[0])
