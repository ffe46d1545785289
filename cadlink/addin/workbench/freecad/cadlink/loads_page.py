"""The panel's page for drivers, their speeds, and loads."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from . import corrections
from .controller import PanelController
from .widgets import box, button, choice, chosen, entry, label, page, refill, row, scrolled

if TYPE_CHECKING:
    from .controller import CorrectionMaker


class LoadsPage:
    def __init__(self, controller: PanelController) -> None:
        self._controller = controller
        self.driven, self.speed = choice(), entry("60 rpm or 20 mm/s")
        self.loaded, self.effort = choice(), entry("2 N*m or 500 N")
        self.force = [entry(f"{axis} in N") for axis in "xyz"]
        self.down = choice(corrections.DOWNWARDS)
        self._drivers = label()
        for combo in (self.driven, self.loaded):
            combo.activated.connect(lambda *_, combo=combo: self._select(chosen(combo)))
        self.widget = scrolled(page(self._driver_box(), *self._load_boxes(), None))
        controller.changed.connect(self._show)

    def _show(self) -> None:
        if result := self._controller.result:
            for combo in (self.driven, self.loaded):
                refill(combo, ["Choose a joint", *result["joints"]])
            self._drivers.setText(f"Driven now: {', '.join(result['drivers']) or 'none'}")

    def _driver_box(self) -> Any:
        def drive(session: Any, _picks: Any) -> dict[str, Any]:
            return corrections.drive(session, chosen(self.driven), self.speed.text())

        only = button("Set driver", lambda: self._controller.correct(drive, alone=True))
        only.setToolTip("Drive this joint and no other")
        more = self._button("Add driver", drive)
        more.setToolTip("Drive this joint together with those that you have set")
        return box("Drivers", self._drivers, row(self.driven, self.speed), row(only, more))

    def _load_boxes(self) -> list[Any]:
        force = self._button(
            "Add force", lambda s, p: corrections.force(s, p, [e.text() for e in self.force])
        )
        effort = self._button(
            "Add load", lambda s, _: corrections.effort(s, chosen(self.loaded), self.effort.text())
        )
        gravity = self._button(
            "Set gravity", lambda *_: corrections.gravity(self.down.currentText())
        )
        return [
            box("A force at the selection", row(*self.force, force)),
            box("A torque or force in a joint", row(self.loaded, self.effort, effort)),
            box("Gravity", row(self.down, gravity)),
        ]

    def _button(self, text: str, make: CorrectionMaker) -> Any:
        return button(text, lambda: self._controller.correct(make))

    def _select(self, joint: str | None) -> None:
        if joint and (result := self._controller.result):
            self._controller.select(result["joints"][joint]["links"])
