"""Works FreeCAD's window as a user would."""

import os
import time

import FreeCAD
import FreeCADGui
from common import FOLDER, play
from freecad.cadlink.panel import CadlinkPanel
from freecad.cadlink.qt import QtCore, QtWidgets

WINDOW = FreeCADGui.getMainWindow()


def play_and_exit(*scenes):
    def main():
        play(*scenes)
        CadlinkPanel.opened().close()
        # An orderly exit would ask whether to save.
        os._exit(0)

    QtCore.QTimer.singleShot(0, main)


def pause(milliseconds):
    loop = QtCore.QEventLoop()
    QtCore.QTimer.singleShot(milliseconds, loop.quit)
    (getattr(loop, "exec", None) or loop.exec_)()


def wait(panel):
    """Let the window run until cadlink is done, and count its turns."""
    turns, deadline = 0, time.monotonic() + 600
    while panel.controller.job and time.monotonic() < deadline:
        pause(100)
        turns += 1
    return turns


def click(panel, text):
    buttons = panel.findChildren(QtWidgets.QPushButton)
    (button,) = (item for item in buttons if item.text().replace("\n", " ") == text)
    button.click()


def texts(widget):
    return [widget.item(row).text() for row in range(widget.count())]


def arrange(panel):
    """A window of a set size, with the tree on the left and the panel on the right."""
    docks = WINDOW.findChildren(QtWidgets.QDockWidget)
    (tree, *_) = (dock for dock in docks if dock.objectName() in ("Combo View", "Model"))
    for dock in docks:
        dock.setVisible(dock in (tree, panel))
    # From 1.0 on, the Tasks panel floats over the 3D view.
    for floating in WINDOW.findChildren(QtWidgets.QTabWidget, "OverlayRight"):
        floating.setMaximumSize(0, 0)
    WINDOW.showNormal()
    WINDOW.setGeometry(0, 0, 1400, 860)
    pause(200)
    WINDOW.resizeDocks([tree, panel], [220, 420], QtCore.Qt.Horizontal)
    pause(200)


def look(*yaw_pitch_roll):
    view = FreeCADGui.ActiveDocument.ActiveView
    view.setAnimationEnabled(False)
    view.setCameraOrientation(FreeCAD.Rotation(*yaw_pitch_roll).Q)
    view.fitAll()
    return view


def picture(name):
    """The whole window, and the 3D view alone on white."""
    pause(600)
    whole = QtWidgets.QApplication.primaryScreen().grabWindow(WINDOW.winId())
    whole.save(str(FOLDER / f"{name}.png"))
    view = FreeCADGui.ActiveDocument.ActiveView
    view.saveImage(str(FOLDER / f"{name}-view.png"), 600, 450, "White")
