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
from .errors import Refusal
from .files_page import FilesPage
from .findings_page import FindingsPage
from .job import Job
from .overlay import Overlay
from .picks import Pick
from .player import Player
from .qt import QtCore, QtWidgets
from .selection import select, selected, selected_sketch
from .session import Session
from .widgets import button, label, page, row

POLL_MILLISECONDS = 50
_BANNERS = {"pass": "#1d7a46", "review": "#a35f00", "fail": "#b3261e", "unknown": "#5c6470"}
_DESIGN_PROPERTIES = ("Shape", "Placement", "Visibility", "JointType", "Corrections")


class Panel(QtWidgets.QDockWidget):
    """FreeCAD calls the methods named `slot...` as documents are edited, saved and closed."""

    _open: Panel | None = None

    @classmethod
    def opened(cls) -> Panel:
        if cls._open is None:
            cls._open = cls()
            FreeCADGui.getMainWindow().addDockWidget(QtCore.Qt.RightDockWidgetArea, cls._open)
        cls._open.show()
        cls._open.raise_()
        return cls._open

    def __init__(self) -> None:
        super().__init__("cadlink", objectName="CadlinkPanel")
        self.session: Session | None = None
        self.overlay: Overlay | None = None
        self.job: Job | None = None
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
        self.player = Player(self)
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
            if not isinstance(error, Refusal):
                FreeCAD.Console.PrintError(traceback.format_exc())
            self.say(str(error) if isinstance(error, Refusal) else f"Error: {error!r}")

    def say(self, text: str) -> None:
        self.message.setText(text)
        self.message.setVisible(bool(text))

    def check(self) -> None:
        self.open_session(choose=True)
        self.recheck()

    def open_session(self, *, choose: bool = False) -> Session:
        """With `choose`, the selection decides between a sketch and the solids."""
        document, session = FreeCAD.ActiveDocument, self.session
        if document is None:
            raise Refusal("Open an assembly or a sketch first.")
        if session and session.document is not document:
            session = None
        if choose or session is None:
            sketch = selected_sketch(document, session.sketch_name if session else None)
            if session is None or session.sketch_name != (sketch and sketch.Name):
                self._end_session()
                self.session = session = Session(document, sketch)
        self.player.rewind()
        session.refresh()
        return session

    def recheck(self, then: Callable[[Session], object] = lambda _: None) -> None:
        self.cancel()
        session = self.open_session()
        self._show_study(stale=True)
        job = session.start_check()

        def finish() -> None:
            session.accept(job)
            self._show_study()
            then(session)

        self.follow(job, f"Checking {session.subject.label}", finish)

    def when_checked(self, then: Callable[[Session], object]) -> None:
        self.cancel()
        session = self.open_session()
        then(session) if session.is_current() and self.overlay else self.recheck(then)

    def start(self, *arguments: object) -> Job:
        """A job that needs no design."""
        self.cancel()
        return Job(arguments, self.folder)

    def follow(self, job: Job, doing: str, then: Callable[[], object]) -> None:
        self.job, self._then = job, then
        self._timer.start(POLL_MILLISECONDS)
        self._show_job(f"{doing}...")

    def cancel(self) -> None:
        if self.job:
            self.job.cancel()
            self._forget_job("Cancelled.")

    def picks(self) -> list[Pick]:
        return self.session.subject.picks(selected(self.session.document)) if self.session else []

    def select(self, links: Iterable[str]) -> None:
        def act(session: Session) -> None:
            parts = [part for name in links for part in session.study["links"][name]["parts"]]
            select(thing for part in parts for thing in session.subject.selectable(part))

        if session := self.session:
            self.attempt(lambda: act(session))

    def closeEvent(self, event: Any) -> None:
        if Panel._open is self:
            Panel._open = None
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
        if session and changed.Document is session.document and not session.poser.placing:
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
        study = session.study if session and session.checked and not stale else None
        self.player.load(study["frames"] if study else [], cyclic=bool(study and study["cyclic"]))
        if self.overlay:
            self.overlay.remove()
        self.overlay = Overlay(session) if session and study else None
        self.findings.show(study)
        self.correct.show(session)
        self.verdict.setVisible(study is not None)
        if session and study and self.overlay:
            self.overlay.show_paths(self.player.paths.isChecked())
            self._show_verdict(study.get("standing", study["verdict"]), study["headline"])
