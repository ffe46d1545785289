"""The panel's page for corrections. Each is kept with the document and checked at once."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from . import corrections
from .controller import PanelController
from .elements import SelectedElement
from .qt import QtWidgets
from .session import CheckSession
from .widgets import box, button, choice, chosen, entry, page, refill, row, scrolled

if TYPE_CHECKING:
    from .controller import CorrectionMaker


class CorrectPage:
    def __init__(self, controller: PanelController) -> None:
        self._controller = controller
        self.joint, self.type, self.link, self.material, self.process = (choice() for _ in range(5))
        self.fit, self.diameter = entry("H7/g6 or 0.02"), entry("diameter")
        self.tolerance = entry("IT8 or 0.05")
        self.degrees = QtWidgets.QDoubleSpinBox(minimum=-180, maximum=180, suffix="°")
        self.joint.activated.connect(lambda *_: self._select_joint())
        self.link.activated.connect(lambda *_: controller.select(filter(None, [chosen(self.link)])))
        self._slider = self._button(
            "Slides at", lambda s, picks: corrections.slider(s, picks, self.degrees.value())
        )
        self._guide = self._button("A moving guide", corrections.guide)
        boxes = self._selection_box(), self._joint_box(), self._link_box()
        self.widget = scrolled(page(*boxes, None))
        controller.changed.connect(self._show)

    def _show(self) -> None:
        session, result = self._controller.session, self._controller.result
        for widget in (self._slider, self.degrees, self._guide):
            widget.setVisible(bool(session and session.is_sketch))
        if result:
            refill(self.joint, ["Every joint", *result["joints"]])
            refill(self.link, ["Every link", *result["links"]])
            refill(self.type, result["choices"]["types"])
            refill(self.material, result["choices"]["materials"])
            refill(self.process, result["choices"]["processes"])

    def _selection_box(self) -> Any:
        return box(
            "The selection is",
            row(
                self._button("Frame", corrections.frame),
                self._button("Driver", corrections.driver, alone=True),
                self._button("One link", corrections.merge),
                self._button("Traced", corrections.trace),
            ),
            row(self._slider, self.degrees, self._guide),
        )

    def _joint_box(self) -> Any:
        def name() -> str:
            return chosen(self.joint) or ""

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
            return corrections.material(session, chosen(self.link), self.material.currentText())

        def tolerance(session: CheckSession, _picks: list[SelectedElement]) -> dict[str, Any]:
            return corrections.tolerance(session, chosen(self.link), self.tolerance.text())

        def process(_session: CheckSession, _picks: list[SelectedElement]) -> dict[str, Any]:
            return corrections.process(self.process.currentText())

        return box(
            "Links",
            self.link,
            row(self.material, self._button("Set material", material)),
            row(self.tolerance, self._button("Set tolerance", tolerance)),
            row(self.process, self._button("Set process", process)),
        )

    def _button(self, text: str, make: CorrectionMaker, *, alone: bool = False) -> Any:
        return button(text, lambda: self._controller.correct(make, alone=alone))

    def _select_joint(self) -> None:
        result, name = self._controller.result, chosen(self.joint)
        if name and result:
            self.type.setCurrentText(result["joints"][name]["type"])
            self._controller.select(result["joints"][name]["links"])
