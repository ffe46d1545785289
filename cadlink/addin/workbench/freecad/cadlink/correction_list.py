"""The panel's list of the corrections, loads and answers that are kept in the document."""

from __future__ import annotations

from .controller import PanelController
from .errors import WorkbenchError
from .widgets import WrappedList, box, button, row

MAX_HEIGHT = 72


class CorrectionList:
    def __init__(self, controller: PanelController) -> None:
        self._controller = controller
        self.list = WrappedList()
        self.list.setMaximumHeight(MAX_HEIGHT)
        take_back = button("Take back", lambda: controller.attempt(self._withdraw))
        self.widget = box("Kept with the document", row(self.list, take_back))
        controller.changed.connect(self._show)

    def _show(self) -> None:
        self.list.clear()
        session = self._controller.session
        try:
            for item in session.corrections if session else ():
                self.list.add(item["text"])
        except WorkbenchError as error:
            self._controller.say(str(error))
        self.widget.setVisible(self.list.count() > 0)

    def _withdraw(self) -> None:
        item = self.list.currentItem()
        self._controller.withdraw(self.list.currentRow(), item.text() if item else "")
