"""The small pieces that the panel is laid out with."""

from __future__ import annotations

import textwrap
from collections.abc import Callable, Iterable
from typing import Any

from .qt import QtCore, QtWidgets

ICON_SIZE = 16
#: Qt does not wrap the text of a button, so it is broken after so many characters.
BUTTON_CHARACTERS = 40


def button(text: str, action: Callable[[], object], tip: str = "") -> Any:
    widget = QtWidgets.QPushButton(text)
    widget.setToolTip(tip)
    widget.clicked.connect(lambda *_: action())
    return widget


def long_button(text: str, action: Callable[[], object]) -> Any:
    """For a sentence. In a button's text, a single & would mark a shortcut."""
    return button(textwrap.fill(text, BUTTON_CHARACTERS).replace("&", "&&"), action)


def label(text: str = "") -> Any:
    """Wrapped, and never read as markup: it may hold the user's names."""
    widget = QtWidgets.QLabel(text)
    widget.setTextFormat(QtCore.Qt.PlainText)
    widget.setWordWrap(True)
    widget.setTextInteractionFlags(QtCore.Qt.TextSelectableByMouse)
    return widget


def entry(hint: str) -> Any:
    widget = QtWidgets.QLineEdit()
    widget.setPlaceholderText(hint)
    return widget


class WrappedList(QtWidgets.QListWidget):
    """A list of wrapped texts. Qt's own heights forget the icon, and cut the last line off."""

    def __init__(self) -> None:
        super().__init__(wordWrap=True, iconSize=QtCore.QSize(ICON_SIZE, ICON_SIZE))
        self.setHorizontalScrollBarPolicy(QtCore.Qt.ScrollBarAlwaysOff)
        self.setVerticalScrollMode(QtWidgets.QAbstractItemView.ScrollPerPixel)

    def add(self, text: str, *icon: Any) -> None:
        self._fit(QtWidgets.QListWidgetItem(*icon, text, self))

    def resizeEvent(self, event: Any) -> None:
        for row in range(self.count()):
            self._fit(self.item(row))
        super().resizeEvent(event)

    def _fit(self, item: Any) -> None:
        room = self.viewport().width() - 2 * ICON_SIZE
        bounds = QtCore.QRect(0, 0, room, 0)
        text = self.fontMetrics().boundingRect(bounds, QtCore.Qt.TextWordWrap, item.text())
        item.setSizeHint(QtCore.QSize(room, text.height() + ICON_SIZE // 2))


def refill(combo: Any, texts: Iterable[str]) -> None:
    """Keeps the choice if it is still there."""
    chosen = combo.currentText()
    combo.clear()
    combo.addItems(list(texts))
    combo.setCurrentIndex(max(combo.findText(chosen), 0))


def chosen(combo: Any) -> str | None:
    """None for the first entry, which stands for all or for no choice."""
    return str(combo.currentText()) if combo.currentIndex() > 0 else None


def choice(texts: Iterable[str] = ()) -> Any:
    """A list to choose from, which a long name does not make wider than the panel."""
    combo = QtWidgets.QComboBox(minimumContentsLength=8)
    combo.setSizeAdjustPolicy(QtWidgets.QComboBox.AdjustToMinimumContentsLengthWithIcon)
    combo.addItems(list(texts))
    return combo


def row(*widgets: Any) -> Any:
    return _filled(QtWidgets.QHBoxLayout(), widgets)


def column(*items: Any) -> Any:
    return _filled(QtWidgets.QVBoxLayout(), items)


def box(title: str, *items: Any) -> Any:
    widget = QtWidgets.QGroupBox(title)
    widget.setLayout(column(*items))
    return widget


def page(*items: Any) -> Any:
    widget = QtWidgets.QWidget()
    widget.setLayout(column(*items))
    return widget


def scrolled(widget: Any) -> Any:
    area = QtWidgets.QScrollArea(widgetResizable=True)
    area.setWidget(widget)
    return area


def _filled(layout: Any, items: Iterable[Any]) -> Any:
    """None stands for empty space."""
    for item in items:
        if item is None:
            layout.addStretch()
        elif isinstance(item, QtWidgets.QLayout):
            layout.addLayout(item)
        else:
            layout.addWidget(item)
    return layout
