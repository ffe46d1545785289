"""The panel's list of findings. A click on one selects its parts."""

from __future__ import annotations

from typing import Any

from .controller import PanelController
from .qt import QtGui, QtWidgets
from .widgets import WrappedList, page

_ICONS = {
    "fault": QtWidgets.QStyle.SP_MessageBoxCritical,
    "warning": QtWidgets.QStyle.SP_MessageBoxWarning,
    "advice": QtWidgets.QStyle.SP_ArrowRight,
    "fact": QtWidgets.QStyle.SP_MessageBoxInformation,
    "assumption": QtWidgets.QStyle.SP_MessageBoxQuestion,
}


class FindingsPage:
    def __init__(self, controller: PanelController) -> None:
        self._links: list[list[str]] = []
        self.list = WrappedList()
        self.list.itemClicked.connect(lambda i: controller.select(self._links[self.list.row(i)]))
        self.widget = page(self.list)
        controller.changed.connect(lambda: self._show(controller.result))

    def _show(self, result: dict[str, Any] | None) -> None:
        self.list.clear()
        self._links = []
        if result is None:
            return
        for finding in result["findings"]:
            icon = self.list.style().standardIcon(_ICONS[finding["kind"]])
            self._add(icon, finding["text"], finding["links"])
        for name, link in result["links"].items():
            swatch = QtGui.QPixmap(16, 16)
            swatch.fill(QtGui.QColor.fromRgbF(*link["colour"]))
            self._add(QtGui.QIcon(swatch), link["text"], [name])
        icon = self.list.style().standardIcon(_ICONS["assumption"])
        for sentence in result["assumptions"]:
            self._add(icon, sentence, [])

    def _add(self, icon: Any, text: str, links: list[str]) -> None:
        self.list.add(text, icon)
        self._links.append(links)
