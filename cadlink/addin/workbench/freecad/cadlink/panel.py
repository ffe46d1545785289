"""The docked panel. It holds one session and one running job, and never waits for either."""

from __future__ import annotations

import shutil
import tempfile
import traceback
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import FreeCAD
import FreeCADGui

from .correct_page import CorrectPage
from .elements import SelectedElement
from .errors import WorkbenchError
from .files_page import FilesPage
from .findings_page import FindingsPage
from .motion_controls import MotionControls
from .overlay import ViewOverlay
from .process import CadlinkProcess
from .qt import QtCore, QtWidgets
from .selection import select, selected, selected_sketch
from .session import CheckSession
from .widgets import button, label, page, row

POLL_MILLISECONDS = 50
_BANNERS = {"pass": "#1d7a46", "review": "#a35f00", "fail": "#b3261e", "unknown": "#5c6470"}
_DESIGN_PROPERTIES = ("Shape", "Placement", "Visibility", "JointType", "Corrections")


class CadlinkPanel(QtWidgets.QDockWidget):
    """FreeCAD calls the methods named `slot...` as documents are edited, saved and closed."""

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
        self.session: CheckSession | None = None
        self.overlay: ViewOverlay | None = None
        self.job: CadlinkProcess | None = None
        self.folder = Path(tempfile.mkdtemp(prefix="cadlink-"))
        self._then: Callable[[], object] = lambda: None
        self._timer = QtCore.QTimer(self)
        self._timer.timeout.connect(self._poll)
        self._lay_out()
        FreeCAD.addDocumentObserver(self)
        QtWidgets.QApplication.instance().aboutToQuit.connect(self.close)
        # Hiding it from FreeCAD's menu of panels sends no close event.
        self.toggleViewAction().toggled.connect(lambda _shown: self.player.rewind())

    def _lay_out(self) -> None:
        self.verdict, self.message = label(), label()
        self.cancel_button = button("Cancel", self.cancel)
        self.player = MotionControls(self)
        self.findings, self.correct = FindingsPage(self), CorrectPage(self)
        self.files = FilesPage(self)
        self.tabs = QtWidgets.QTabWidget()
        self.tabs.addTab(self.findings.widget, "Findings")
        self.tabs.addTab(self.correct.widget, "Correct")
        self.tabs.addTab(self.files.widget, "Files")
        tip = "Check the selected sketch, or else all visible solids"
        check = button("Check", lambda: self.attempt(self.check), tip)
        top = row(check, self.cancel_button)
        self.setWidget(page(top, self.message, self.verdict, self.tabs, self.player.widget))
        self._show_study()
        self._show_job("")

    def attempt(self, action: Callable[[], object]) -> None:
        """Do it, and put whatever goes wrong in the panel."""
        try:
            action()
        except Exception as error:
            self.player.rewind()
            if not isinstance(error, WorkbenchError):
                FreeCAD.Console.PrintError(traceback.format_exc())
            self.say(str(error) if isinstance(error, WorkbenchError) else f"Error: {error!r}")

    def say(self, text: str) -> None:
        self.message.setText(text)
        self.message.setVisible(bool(text))

    def check(self) -> None:
        self.open_session(choose=True)
        self.recheck()

    def open_session(self, *, choose: bool = False) -> CheckSession:
        """With `choose`, the selection decides between a sketch and the solids."""
        document, session = FreeCAD.ActiveDocument, self.session
        if document is None:
            raise WorkbenchError("Open an assembly or a sketch first.")
        if session and session.document is not document:
            session = None
        if choose or session is None:
            sketch = selected_sketch(document, session.sketch_name if session else None)
            if session is None or session.sketch_name != (sketch and sketch.Name):
                self._end_session()
                self.session = session = CheckSession(document, sketch)
        self.player.rewind()
        session.refresh()
        return session

    def recheck(self, then: Callable[[CheckSession], object] = lambda _: None) -> None:
        self.cancel()
        session = self.open_session()
        self._show_study(stale=True)
        job = session.start_check()

        def finish() -> None:
            session.accept(job)
            self._show_study()
            then(session)

        self.follow(job, f"Checking {session.design.label}", finish)

    def when_checked(self, then: Callable[[CheckSession], object]) -> None:
        self.cancel()
        session = self.open_session()
        then(session) if session.is_current() and self.overlay else self.recheck(then)

    def start(self, *arguments: object) -> CadlinkProcess:
        """A job that needs no design."""
        self.cancel()
        return CadlinkProcess(arguments, self.folder)

    def follow(self, job: CadlinkProcess, doing: str, then: Callable[[], object]) -> None:
        self.job, self._then = job, then
        self._timer.start(POLL_MILLISECONDS)
        self._show_job(f"{doing}...")

    def cancel(self) -> None:
        if self.job:
            self.job.cancel()
            self._forget_job("Cancelled.")

    def picks(self) -> list[SelectedElement]:
        return self.session.design.picks(selected(self.session.document)) if self.session else []

    def select(self, links: Iterable[str]) -> None:
        def act(session: CheckSession) -> None:
            parts = [part for name in links for part in session.result["links"][name]["parts"]]
            select(thing for part in parts for thing in session.design.selectable(part))

        if session := self.session:
            self.attempt(lambda: act(session))

    def closeEvent(self, event: Any) -> None:
        if CadlinkPanel._open is self:
            CadlinkPanel._open = None
            self._end_session()
            FreeCAD.removeDocumentObserver(self)
            shutil.rmtree(self.folder, ignore_errors=True)
            self.deleteLater()
        event.accept()

    def slotStartSaveDocument(self, _document: Any, _file: str) -> None:
        """A pose of the animation must never reach the file."""
        self.player.rewind()

    def slotChangedObject(self, item: Any, name: str) -> None:
        if name in _DESIGN_PROPERTIES:
            self._doubt_verdict(item)

    def slotDeletedObject(self, item: Any) -> None:
        self._doubt_verdict(item)

    def slotDeletedDocument(self, document: Any) -> None:
        if self.session and self.session.document is document:
            self._end_session()

    def _doubt_verdict(self, changed: Any) -> None:
        session = self.session
        if session and changed.Document is session.document and not session.animator.placing:
            self._show_verdict("unknown", "The design has changed. Check it again.")

    def _show_verdict(self, verdict: str, text: str) -> None:
        self.verdict.setText(text)
        self.verdict.setStyleSheet(f"background: {_BANNERS[verdict]}; color: white; padding: 8px")

    def _poll(self) -> None:
        if self.job and not self.job.running:
            self._forget_job("")
            self.attempt(self._then)

    def _forget_job(self, text: str) -> None:
        self.job = None
        self._timer.stop()
        self._show_job(text)

    def _show_job(self, text: str) -> None:
        self.say(text)
        self.cancel_button.setVisible(self.job is not None)

    def _end_session(self) -> None:
        self.cancel()
        if self.session:
            self.session.close()
        self.session = None
        self._show_study()

    def _show_study(self, *, stale: bool = False) -> None:
        """A verdict is never left standing for a design that it may no longer describe."""
        session = self.session
        result = session.result if session and session.checked and not stale else None
        self.player.load(
            result["frames"] if result else [], cyclic=bool(result and result["cyclic"])
        )
        if self.overlay:
            self.overlay.remove()
        self.overlay = ViewOverlay(session) if session and result else None
        self.findings.show(result)
        self.correct.show(session)
        self.verdict.setVisible(result is not None)
        if session and result and self.overlay:
            self.overlay.show_paths(self.player.paths.isChecked())
            self._show_verdict(result.get("standing", result["verdict"]), result["headline"])
