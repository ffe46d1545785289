"""The workbench in FreeCAD's window, worked through its own buttons."""

import os
import time

import FreeCAD
import FreeCADGui
import ImportGui
from common import FOLDER, parts, placements, play
from freecad.cadlink import files_page
from freecad.cadlink.panel import CadlinkPanel
from freecad.cadlink.qt import QtCore, QtWidgets
from freecad.cadlink.selection import selected

FRAME = 50
WINDOW = FreeCADGui.getMainWindow()


def wait(panel):
    """Let the window run until the job is done, and count its turns."""
    turns, deadline = 0, time.monotonic() + 300
    while panel.job and time.monotonic() < deadline:
        pause(100)
        turns += 1
    return turns


def pause(milliseconds):
    loop = QtCore.QEventLoop()
    QtCore.QTimer.singleShot(milliseconds, loop.quit)
    loop.exec_()


def click(panel, text):
    (button,) = (b for b in panel.findChildren(QtWidgets.QPushButton) if b.text() == text)
    button.click()


def picture(name):
    pause(600)
    QtWidgets.QApplication.primaryScreen().grabWindow(WINDOW.winId()).save(
        str(FOLDER / f"{name}.png")
    )
    FreeCADGui.ActiveDocument.ActiveView.saveImage(
        str(FOLDER / f"{name}-view.png"), 600, 450, "White"
    )


def texts(widget):
    return [widget.item(row).text() for row in range(widget.count())]


def check():
    for dock in WINDOW.findChildren(QtWidgets.QDockWidget):
        dock.setVisible(dock.objectName() == "Combo View")
    FreeCADGui.activateWorkbench("CadlinkWorkbench")
    document = FreeCAD.newDocument("four_bar")
    ImportGui.insert(str(FOLDER / "four-bar.step"), document.Name, merge=False, useLinkGroup=False)
    for node in parts(document).values():
        node.object.ViewObject.ShapeColor = (0.8, 0.8, 0.8)
    view = FreeCADGui.ActiveDocument.ActiveView
    view.setAnimationEnabled(False)
    view.setCameraOrientation(FreeCAD.Rotation(0, 14, 22).Q)
    objects = len(document.Objects)
    FreeCADGui.runCommand("Cadlink_Check")
    panel = CadlinkPanel.opened()
    seen = {"drawn": placements(document), "turns": wait(panel), "message": panel.message.text()}
    WINDOW.showNormal()
    WINDOW.setGeometry(0, 0, 1400, 860)
    tree = WINDOW.findChild(QtWidgets.QDockWidget, "Combo View")
    WINDOW.resizeDocks([tree, panel], [200, 420], QtCore.Qt.Horizontal)
    FreeCADGui.ActiveDocument.toggleTreeItem(parts(document)["base"].top, 2)
    pause(200)
    view.fitAll()
    view.getCameraNode().scaleHeight(1.0)
    picture("checked")
    seen |= {"verdict": panel.verdict.text(), "added": len(document.Objects) - objects}
    return seen | {"toolbar": WINDOW.findChild(QtWidgets.QToolBar, "cadlink").isVisible()}


def click_a_finding():
    panel = CadlinkPanel.opened()
    findings = panel.findings.list
    row = next(n for n, text in enumerate(texts(findings)) if text.startswith("rocker, with"))
    findings.itemClicked.emit(findings.item(row))
    chosen = [top.getSubObject(name, 1).Label for top, name in selected(FreeCAD.ActiveDocument)]
    FreeCADGui.Selection.clearSelection()
    return chosen


def animate_and_save():
    panel, document = CadlinkPanel.opened(), FreeCAD.ActiveDocument
    click(panel, "Play")
    deadline = time.monotonic() + 60
    while panel.player.slider.value() < 3 and time.monotonic() < deadline:
        pause(50)
    click(panel, "Pause")
    seen = {"played": panel.player.slider.value()}
    panel.player.slider.setValue(FRAME)
    seen["posed"] = placements(document)
    document.saveAs(str(FOLDER / "saved.FCStd"))
    (FOLDER / "copy.FCStd").write_bytes((FOLDER / "saved.FCStd").read_bytes())
    copy = FreeCAD.openDocument(str(FOLDER / "copy.FCStd"), True)
    seen |= {"saved": placements(copy), "verdict": panel.verdict.text()}
    FreeCAD.closeDocument(copy.Name)
    FreeCAD.setActiveDocument(document.Name)
    return seen


def correct_by_selection():
    panel, document = CadlinkPanel.opened(), FreeCAD.ActiveDocument
    panel.tabs.setCurrentWidget(panel.correct.widget)
    click(panel, "Driver")
    seen = {"advice": panel.message.text()}
    rocker = parts(document)["rocker"]
    FreeCADGui.Selection.addSelection(document.Name, rocker.top.Name, rocker.subname + "Face1")
    click(panel, "Driver")
    click(panel, "Cancel")
    seen["cancelled"] = [panel.message.text(), panel.job, panel.verdict.isVisible()]
    FreeCADGui.Selection.clearSelection()
    click(panel, "Check")
    wait(panel)
    panel.player.slider.setValue(1)
    result = panel.session.result
    return seen | {
        "list": texts(panel.correct.list),
        "frames": result["frames"],
        "joints": result["joints"],
    }


def export_and_report():
    panel, opened = CadlinkPanel.opened(), []
    panel.tabs.setCurrentWidget(panel.files.widget)
    panel.files.steps.setValue(3)
    panel.files.export(FOLDER / "frames")
    wait(panel)
    seen = {"message": panel.message.text()}
    files_page.open_in_browser = opened.append
    click(panel, "Open the report")
    wait(panel)
    return seen | {
        "report": [path.read_text("utf-8")[:15] for path in opened],
        "after": panel.message.text(),
    }


def close_the_panel():
    panel, document = CadlinkPanel.opened(), FreeCAD.ActiveDocument
    folder = panel.session.folder
    panel.player.slider.setValue(FRAME)
    posed = placements(document)
    panel.close()
    picture("closed")
    return {"posed": posed, "restored": placements(document), "left": folder.exists()}


def one_object():
    """As FreeCAD imports an assembly by default: one compound."""
    document = FreeCAD.newDocument("compound")
    ImportGui.insert(str(FOLDER / "four-bar.step"), document.Name)
    (node,) = parts(document).values()
    node.object.ViewObject.DiffuseColor = [(0.8, 0.8, 0.8, 0.0)]
    FreeCADGui.ActiveDocument.ActiveView.fitAll()
    panel = CadlinkPanel.opened()
    click(panel, "Check")
    wait(panel)
    name, link = list(panel.session.result["links"].items())[2]
    panel.select([name])
    seen = {"link": link["parts"], "picked": [pick.part for pick in panel.picks()]}
    FreeCADGui.Selection.clearSelection()
    picture("compound-drawn")
    panel.player.slider.setValue(FRAME)
    picture("compound-posed")
    seen |= {"message": panel.message.text(), "placement": node.placement.isIdentity()}
    node.object.Placement.Base.x = 1
    return seen | {"edited": panel.verdict.text()}


def insert_a_sketch():
    document = FreeCAD.newDocument("sketch")
    panel = CadlinkPanel.opened()
    panel.files.insert(FOLDER / "absent.toml")
    wait(panel)
    seen = {"error": panel.message.text()}
    table = FOLDER / "poses.csv"
    table.write_text("x,y,angle\n0,0,0\n40,30,15\n90,35,40\n")
    files_page.ask_which = lambda _parent, choices: choices[0]
    panel.files.synthesise(table)
    wait(panel)
    FreeCADGui.Selection.clearSelection()
    FreeCADGui.ActiveDocument.ActiveView.fitAll()
    panel.player.slider.setValue(FRAME)
    seen |= {"verdict": panel.verdict.text(), "types": [item.TypeId for item in document.Objects]}
    seen["paths"] = [path["points"] for path in panel.session.result["paths"].values()]
    click(panel, "Play")
    FreeCAD.closeDocument(document.Name)
    pause(200)
    return seen | {"ended": panel.session is None}


def main():
    play(
        check,
        click_a_finding,
        animate_and_save,
        correct_by_selection,
        export_and_report,
        close_the_panel,
        one_object,
        insert_a_sketch,
    )
    CadlinkPanel.opened().close()
    # An orderly exit would ask whether to save.
    os._exit(0)


QtCore.QTimer.singleShot(0, main)
