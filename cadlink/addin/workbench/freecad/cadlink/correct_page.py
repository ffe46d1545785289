"""The panel's page for corrections. Each is kept with the document and checked at once."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from . import corrections
from .elements import SelectedElement
from .errors import WorkbenchError
from .qt import QtWidgets
from .session import CheckSession
from .widgets import WrappedList, box, button, entry, page, refill, row

if TYPE_CHECKING:
    from .panel import CadlinkPanel


class CorrectPage:
    def __init__(self, panel: CadlinkPanel) -> None:
        self._panel = panel
        self.joint, self.type, self.link, self.material, self.process = (
            QtWidgets.QComboBox() for _ in range(5)
        )
        self.fit, self.diameter = entry("H7/g6 or 0.02"), entry("diameter")
        self.tolerance = entry("IT8 or 0.05")
        self.degrees = QtWidgets.QDoubleSpinBox(minimum=-180, maximum=180, suffix="°")
        self.list = WrappedList()
        self.joint.activated.connect(lambda *_: self._select_joint())
        self.link.activated.connect(lambda *_: panel.select(filter(None, [_chosen(self.link)])))
        self._slider = self._button(
            "Slides at", lambda s, picks: corrections.slider(s, picks, self.degrees.value())
        )
        self._guide = self._button("A moving guide", corrections.guide)
        self.widget = QtWidgets.QScrollArea(widgetResizable=True)
        take_back = button("Take back", lambda: panel.attempt(self._withdraw))
        kept = box("Kept with the document", self.list, take_back)
        self.widget.setWidget(
            page(self._selection_box(), self._joint_box(), self._link_box(), kept)
        )

    def show(self, session: CheckSession | None) -> None:
        self.list.clear()
        if session is None:
            return
        for item in session.corrections:
            self.list.add(item["text"])
        for widget in (self._slider, self.degrees, self._guide):
            widget.setVisible(session.sketch_name is not None)
        if session.checked:
            result = session.result
            refill(self.joint, ["Every hinge", *result["joints"]])
            refill(self.link, ["Every link", *result["links"]])
            refill(self.type, result["choices"]["types"])
            refill(self.material, result["choices"]["materials"])
            refill(self.process, result["choices"]["processes"])

    def _selection_box(self) -> Any:
        return box(
            "The selection is",
            row(
                self._button("Frame", corrections.frame),
                self._button("Driver", corrections.driver),
                self._button("One link", corrections.merge),
                self._button("Traced", corrections.trace),
            ),
            row(self._slider, self.degrees, self._guide),
        )

    def _joint_box(self) -> Any:
        def name() -> str:
            return _chosen(self.joint) or ""

        kind, fit, diameter = self.type.currentText, self.fit.text, self.diameter.text
        remove = self._button("Remove", lambda s, _: corrections.remove_joint(s, name()))
        retype = self._button("Retype", lambda s, p: corrections.retype(s, name(), kind(), p))
        add = self._button("Add at selection", lambda s, p: corrections.add_joint(s, p, kind()))
        apply = self._button("Set fit", lambda s, _: corrections.fit(s, name(), fit(), diameter()))
        return box(
            "Joints",
            row(self.joint, remove),
            row(self.type, retype, add),
            row(self.fit, self.diameter, apply),
        )

    def _link_box(self) -> Any:
        def material(session: CheckSession, _picks: list[SelectedElement]) -> dict[str, Any]:
            return corrections.material(session, _chosen(self.link), self.material.currentText())

        def tolerance(session: CheckSession, _picks: list[SelectedElement]) -> dict[str, Any]:
            return corrections.tolerance(session, _chosen(self.link), self.tolerance.text())

        def process(_session: CheckSession, _picks: list[SelectedElement]) -> dict[str, Any]:
            return corrections.process(self.process.currentText())

        return box(
            "Links",
            self.link,
            row(self.material, self._button("Set material", material)),
            row(self.tolerance, self._button("Set tolerance", tolerance)),
            row(self.process, self._button("Set process", process)),
        )

    def _button(
        self, text: str, make: Callable[[CheckSession, list[SelectedElement]], dict[str, Any]]
    ) -> Any:
        def correct() -> None:
            session = self._panel.open_session()
            session.correct(make(session, self._panel.picks()))
            self._panel.recheck()

        return button(text, lambda: self._panel.attempt(correct))

    def _withdraw(self) -> None:
        session, index = self._panel.open_session(), self.list.currentRow()
        if not 0 <= index < len(session.corrections) == self.list.count():
            self.show(session)
            raise WorkbenchError("Choose a correction in the list.")
        session.withdraw(index)
        self._panel.recheck()

    def _select_joint(self) -> None:
        session, name = self._panel.session, _chosen(self.joint)
        if name and session and session.checked:
            self.type.setCurrentText(session.result["joints"][name]["type"])
            self._panel.select(session.result["joints"][name]["links"])


def _chosen(combo: Any) -> str | None:
    """The first entry stands for all."""
    return str(combo.currentText()) if combo.currentIndex() > 0 else None
