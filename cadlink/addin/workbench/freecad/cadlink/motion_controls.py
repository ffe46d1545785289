"""The panel's controls for the animation."""

from __future__ import annotations

from typing import TYPE_CHECKING

from .qt import QtCore, QtWidgets
from .widgets import box, button, label, row

if TYPE_CHECKING:
    from .panel import CadlinkPanel

FRAME_MILLISECONDS = 30


class MotionControls:
    def __init__(self, panel: CadlinkPanel) -> None:
        self._panel = panel
        self._captions: list[str] = []
        self._cyclic, self._step = True, 1
        self._timer = QtCore.QTimer(panel)
        self._timer.setInterval(FRAME_MILLISECONDS)
        self._timer.timeout.connect(self._advance)
        self.play = button("Play", lambda: self._set_playing(not self._timer.isActive()))
        self.slider = QtWidgets.QSlider(QtCore.Qt.Horizontal)
        self.slider.valueChanged.connect(lambda frame: panel.attempt(lambda: self._show(frame)))
        self.slider.sliderPressed.connect(lambda: self._set_playing(False))
        self.paths = QtWidgets.QCheckBox("Paths", checked=True)
        self.paths.toggled.connect(self._show_paths)
        self._caption = label()
        controls = row(self.play, button("As drawn", self.rewind), self.paths)
        self.widget = box("Motion", controls, self.slider, self._caption)
        self.load([], cyclic=True)

    def load(self, captions: list[str], *, cyclic: bool) -> None:
        """One caption a frame; none where there is no motion."""
        self._captions, self._cyclic = captions, cyclic
        self.rewind()
        self.slider.setMaximum(max(len(captions) - 1, 0))
        self.widget.setEnabled(len(captions) > 1)

    def rewind(self) -> None:
        """Stop, and put every part back."""
        self._set_playing(False)
        self.slider.blockSignals(True)
        self.slider.setValue(0)
        self.slider.blockSignals(False)
        self._caption.setText("As drawn" if self._captions else "")
        if self._panel.session:
            self._panel.session.animator.restore()
        if self._panel.overlay:
            self._panel.overlay.show(None)

    def _set_playing(self, playing: bool) -> None:
        self._timer.start() if playing else self._timer.stop()
        self.play.setText("Pause" if playing else "Play")

    def _show_paths(self, shown: bool) -> None:
        if self._panel.overlay:
            self._panel.overlay.show_paths(shown)

    def _advance(self) -> None:
        frame, last = self.slider.value(), self.slider.maximum()
        if self._cyclic:
            self.slider.setValue(frame % last + 1)
            return
        if frame in (0, last):
            self._step = 1 if frame == 0 else -1
        self.slider.setValue(frame + self._step)

    def _show(self, frame: int) -> None:
        if self._panel.session and self._panel.overlay:
            self._panel.session.animator.show(frame)
            self._panel.overlay.show(frame)
            self._caption.setText(self._captions[frame])
