"""The panel's controls for the animation."""

from __future__ import annotations

from .controller import PanelController
from .qt import QtCore, QtWidgets
from .widgets import box, button, label, row

FRAME_MILLISECONDS = 30


class MotionControls:
    def __init__(self, controller: PanelController) -> None:
        self._controller = controller
        #: One for each frame; none where there is no motion.
        self._captions: list[str] = []
        self._cyclic, self._step = True, 1
        self._timer = QtCore.QTimer(controller)
        self._timer.setInterval(FRAME_MILLISECONDS)
        self._timer.timeout.connect(self._advance)
        self.play = button("Play", lambda: self._set_playing(not self._timer.isActive()))
        self.slider = QtWidgets.QSlider(QtCore.Qt.Horizontal)
        self.slider.valueChanged.connect(self._show)
        self.slider.sliderPressed.connect(lambda: self._set_playing(False))
        self.paths = QtWidgets.QCheckBox("Paths", checked=True)
        self.paths.toggled.connect(controller.show_paths)
        self._caption = label()
        controls = row(self.play, button("As drawn", controller.rewind), self.paths)
        self.widget = box("Motion", controls, self.slider, self._caption)
        controller.changed.connect(self._load)
        controller.rewound.connect(self._reset)

    def _load(self) -> None:
        result = self._controller.result
        self._captions, self._cyclic = (
            (result["frames"], result["cyclic"]) if result else ([], True)
        )
        self._reset()
        self.slider.setMaximum(max(len(self._captions) - 1, 0))
        self.widget.setEnabled(len(self._captions) > 1)
        self._controller.show_paths(self.paths.isChecked())

    def _reset(self) -> None:
        self._set_playing(False)
        self.slider.blockSignals(True)
        self.slider.setValue(0)
        self.slider.blockSignals(False)
        self._caption.setText("As drawn" if self._captions else "")

    def _set_playing(self, playing: bool) -> None:
        self._timer.start() if playing else self._timer.stop()
        self.play.setText("Pause" if playing else "Play")

    def _advance(self) -> None:
        frame, last = self.slider.value(), self.slider.maximum()
        if self._cyclic:
            self.slider.setValue(frame % last + 1)
            return
        if frame in (0, last):
            self._step = 1 if frame == 0 else -1
        self.slider.setValue(frame + self._step)

    def _show(self, frame: int) -> None:
        if self._captions:
            self._caption.setText(self._captions[frame])
            self._controller.attempt(lambda: self._controller.show_frame(frame))
