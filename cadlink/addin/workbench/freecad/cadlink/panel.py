"""The docked panel: the standing, the pages and the controls of the animation."""

from __future__ import annotations

from typing import Any

import FreeCADGui

from .controller import PanelController
from .correct_page import CorrectPage
from .correction_list import CorrectionList
from .files_page import FilesPage
from .findings_page import FindingsPage
from .loads_page import LoadsPage
from .motion_controls import MotionControls
from .qt import QtCore, QtWidgets
from .questions_page import QuestionsPage
from .widgets import button, label, page, row

_BANNERS = {"pass": "#1d7a46", "review": "#a35f00", "fail": "#b3261e", "unknown": "#5c6470"}


class CadlinkPanel(QtWidgets.QDockWidget):
    _open: CadlinkPanel | None = None

    @classmethod
    def opened(cls) -> CadlinkPanel:
        if cls._open is None:
            cls._open = cls()
            FreeCADGui.getMainWindow().addDockWidget(QtCore.Qt.RightDockWidgetArea, cls._open)
        cls._open.show()
        cls._open.raise_()
        return cls._open

    def __init__(self) -> None:
        super().__init__("cadlink", objectName="CadlinkPanel")
        self.controller = controller = PanelController(self)
        self.title, self.verdict, self.message = label(), label(), label()
        self._cancel = button("Cancel", controller.cancel)
        self.findings, self.questions = FindingsPage(controller), QuestionsPage(controller)
        self.correct, self.loads = CorrectPage(controller), LoadsPage(controller)
        self.files, self.kept = FilesPage(controller), CorrectionList(controller)
        self.motion = MotionControls(controller)
        self.tabs = QtWidgets.QTabWidget()
        self.tabs.addTab(self.findings.widget, "Findings")
        self.tabs.addTab(self.questions.widget, "Questions")
        self.tabs.addTab(self.correct.widget, "Correct")
        self.tabs.addTab(self.loads.widget, "Loads")
        self.tabs.addTab(self.files.widget, "Files")
        tip = "Check the assembly, the selected sketch or all visible solids"
        top = row(button("Check", lambda: controller.attempt(controller.check), tip), self._cancel)
        heading = self.title, self.message, self.verdict
        self.setWidget(page(top, *heading, self.tabs, self.kept.widget, self.motion.widget))
        self.widget().layout().setStretchFactor(self.tabs, 1)
        controller.changed.connect(self._show_standing)
        controller.said.connect(self._show_message)
        controller.changed.emit()
        controller.say("")
        QtWidgets.QApplication.instance().aboutToQuit.connect(self.close)
        # Hiding it from FreeCAD's menu of panels sends no close event.
        self.toggleViewAction().toggled.connect(lambda _shown: controller.rewind())

    def closeEvent(self, event: Any) -> None:
        if CadlinkPanel._open is self:
            CadlinkPanel._open = None
            self.controller.close()
            self.deleteLater()
        event.accept()

    def _show_message(self, text: str) -> None:
        self.message.setText(text)
        self.message.setVisible(bool(text))
        self._cancel.setVisible(self.controller.job is not None)

    def _show_standing(self) -> None:
        session, result = self.controller.session, self.controller.result
        standing, text = "unknown", ""
        if result:
            standing, text = result["standing"], result["headline"]
        elif self.controller.is_outdated:
            text = "The design has changed. Check it again."
        self.verdict.setText(text)
        self.verdict.setStyleSheet(f"background: {_BANNERS[standing]}; color: white; padding: 8px")
        self.title.setText(session.design.title if session else "")
        for widget in (self.title, self.verdict):
            widget.setVisible(bool(text))
        count = len(result["questions"]) if result else 0
        index = self.tabs.indexOf(self.questions.widget)
        self.tabs.setTabText(index, "Questions" + f" ({count})" * bool(count))
        if result and self.tabs.currentWidget() in (self.findings.widget, self.questions.widget):
            self.tabs.setCurrentWidget((self.questions if count else self.findings).widget)
