"""What the panel does: it holds one session and one running process, and never waits for either.

The pages call the controller and listen to its signals. It knows none of them.
"""

from __future__ import annotations

import shutil
import tempfile
import traceback
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import FreeCAD

from .elements import SelectedElement
from .errors import WorkbenchError
from .observer import DocumentObserver
from .overlay import ViewOverlay
from .process import CadlinkProcess
from .qt import QtCore
from .selection import chosen_target, select, selected
from .session import CheckSession

if TYPE_CHECKING:
    CorrectionMaker = Callable[[CheckSession, list[SelectedElement]], dict[str, Any]]

POLL_MILLISECONDS = 50
#: So long after the last edit, the design is compared with the one that was checked.
COMPARE_MILLISECONDS = 300


class PanelController(QtCore.QObject):
    #: `result` or `session` is another one.
    changed = QtCore.Signal()
    #: A message for the user, or "" for none.
    said = QtCore.Signal(str)
    #: The parts are back in the drawn pose.
    rewound = QtCore.Signal()

    def __init__(self, parent: Any) -> None:
        super().__init__(parent)
        self.session: CheckSession | None = None
        self.job: CadlinkProcess | None = None
        #: Only while it is known to describe the design: an edit takes it away at once.
        self.result: dict[str, Any] | None = None
        #: An edit has taken the result away.
        self.is_outdated = False
        self.folder = Path(tempfile.mkdtemp(prefix="cadlink-"))
        self._overlay: ViewOverlay | None = None
        #: The names of the documents that the checked design has parts from.
        self._watched: set[str] = set()
        self._then: Callable[[], object] = lambda: None
        self._poll_timer = QtCore.QTimer(self, interval=POLL_MILLISECONDS)
        self._poll_timer.timeout.connect(self._poll)
        self._compare_timer = QtCore.QTimer(self, interval=COMPARE_MILLISECONDS, singleShot=True)
        self._compare_timer.timeout.connect(lambda: self.attempt(self._compare))
        # A pose of the animation must never reach a file.
        self._observer = DocumentObserver(self._edited, lambda _: self.rewind(), self._closed)
        FreeCAD.addDocumentObserver(self._observer)

    def close(self) -> None:
        self._end_session()
        FreeCAD.removeDocumentObserver(self._observer)
        shutil.rmtree(self.folder, ignore_errors=True)

    def attempt(self, action: Callable[[], object]) -> None:
        """Do it, and tell the user of whatever goes wrong."""
        try:
            action()
        except Exception as error:
            self.rewind()
            if not isinstance(error, WorkbenchError):
                FreeCAD.Console.PrintError(traceback.format_exc())
            self.say(str(error) if isinstance(error, WorkbenchError) else f"Error: {error!r}")

    def say(self, text: str) -> None:
        self.said.emit(text)

    def check(self) -> None:
        """Check what the selection and the active assembly point to."""
        self._open_session(choose=True)
        self._recheck()

    def correct(self, make: CorrectionMaker, *, alone: bool = False) -> None:
        """Keep the correction that `make` gives for the selection, and check again."""

        def act() -> None:
            session = self._open_session()
            session.correct(make(session, self.picks()), alone=alone)
            self._recheck()

        self.attempt(act)

    def withdraw(self, index: int, text: str) -> None:
        """Take back the correction that has this place and this text in the list."""
        session = self._open_session()
        if [item["text"] for item in session.corrections[index : index + 1]] != [text]:
            self.changed.emit()
            raise WorkbenchError("Choose a correction in the list.")
        session.withdraw(index)
        self._recheck()

    def when_checked(self, then: Callable[[CheckSession], object]) -> None:
        self.cancel()
        session = self._open_session()
        then(session) if self.result and session.is_current() else self._recheck(then)

    def start(self, *arguments: object) -> CadlinkProcess:
        """A command that needs no design."""
        self.cancel()
        return CadlinkProcess(arguments, self.folder)

    def follow(self, job: CadlinkProcess, doing: str, then: Callable[[], object]) -> None:
        self.job, self._then = job, then
        self._poll_timer.start()
        self.say(f"{doing}...")

    def cancel(self) -> None:
        if self.job:
            self.job.cancel()
            self._forget_job("Cancelled.")

    def picks(self) -> list[SelectedElement]:
        return self.session.design.picks(selected(self.session.document)) if self.session else []

    def select(self, links: Iterable[str]) -> None:
        if result := self.result:
            self.select_parts(part for name in links for part in result["links"][name]["parts"])

    def select_parts(self, keys: Iterable[str]) -> None:
        if session := self.session:
            self.attempt(lambda: select(x for key in keys for x in session.design.selectable(key)))

    def show_frame(self, frame: int) -> None:
        if self.session and self.result and self._overlay:
            self.session.animator.show(frame)
            self._overlay.show(frame)

    def show_paths(self, shown: bool) -> None:
        if self._overlay:
            self._overlay.show_paths(shown)

    def rewind(self) -> None:
        """Stop the animation, and put every part back."""
        self.rewound.emit()
        if self.session:
            self.session.animator.restore()
        if self._overlay:
            self._overlay.show(None)

    def _open_session(self, *, choose: bool = False) -> CheckSession:
        document, session = FreeCAD.ActiveDocument, self.session
        if document is None:
            raise WorkbenchError("Open an assembly or a sketch first.")
        if session and session.document is not document:
            session = None
        self.rewind()
        if choose or session is None:
            target = chosen_target(document, session.target_name if session else None)
            if session is None or session.target_name != getattr(target, "Name", None):
                self._end_session()
                self.session = session = CheckSession(document, target)
        session.refresh()
        return session

    def _recheck(self, then: Callable[[CheckSession], object] = lambda _: None) -> None:
        self.cancel()
        session = self._open_session()
        try:
            job = session.start_check()
        finally:
            self._show(None)

        def finish() -> None:
            session.accept(job)
            self._show(session)
            then(session)

        self.follow(job, f"Checking {session.design.title}", finish)

    def _show(self, session: CheckSession | None, *, outdated: bool = False) -> None:
        """Show the result of this session, or none."""
        self._compare_timer.stop()
        self.rewind()
        if self._overlay:
            self._overlay.remove()
        self.result, self._overlay, self.is_outdated = None, None, outdated
        if session:
            self._watched = {item.Name for item in session.document.getDependentDocuments()}
            self.result, self._overlay = session.result, ViewOverlay(session)
        self.changed.emit()

    def _edited(self, document: Any) -> None:
        """FreeCAD is in the middle of a change here, so the document is not touched yet."""
        if self.session and self.session.animator.placing:
            return
        if self._overlay and getattr(document, "Name", None) in self._watched:
            self._compare_timer.start()
            if self.result:
                self.result, self.is_outdated = None, True
                self.changed.emit()

    def _compare(self) -> None:
        """Opening an assembly or computing it again sets properties, and may change nothing."""
        self._show(None, outdated=True)
        if self.session and self.session.is_current():
            self._show(self.session)

    def _closed(self, document: Any) -> None:
        if self.session and self.session.document is document:
            self._end_session()
        else:
            self._edited(document)

    def _end_session(self) -> None:
        self.cancel()
        if self.session:
            self.session.close()
        self.session = None
        self._show(None)

    def _poll(self) -> None:
        if self.job and not self.job.running:
            self._forget_job("")
            self.attempt(self._then)

    def _forget_job(self, text: str) -> None:
        self.job = None
        self._poll_timer.stop()
        self.say(text)
