"""The workbench in FreeCAD's window, worked through its own buttons."""

import time

import FreeCAD
import FreeCADGui
import machines
import Part
from assembling import HAS_ASSEMBLY, AssemblyBuilder, suppress
from common import FOLDER, FRAME, imported, parts, placements
from freecad.cadlink import files_page
from freecad.cadlink.panel import CadlinkPanel
from freecad.cadlink.qt import QtWidgets
from freecad.cadlink.selection import selected
from screen import WINDOW, arrange, click, look, pause, picture, play_and_exit, texts, wait


def activate(assembly):
    """The state right after an assembly is made. FreeCAD 0.20 can only make it the active part."""
    FreeCADGui.ActiveDocument.ActiveView.setActiveObject("part", assembly)
    if HAS_ASSEMBLY:
        FreeCADGui.activateWorkbench("AssemblyWorkbench")
        FreeCADGui.ActiveDocument.setEdit(assembly)
    pause(200)


def check():
    FreeCADGui.activateWorkbench("CadlinkWorkbench")
    document = imported("four-bar", "four_bar")
    for node in parts(document).values():
        node.object.ViewObject.ShapeColor = (0.8, 0.8, 0.8)
    objects = len(document.Objects)
    FreeCADGui.runCommand("Cadlink_Check")
    panel = CadlinkPanel.opened()
    seen = {"drawn": placements(document), "turns": wait(panel), "message": panel.message.text()}
    arrange(panel)
    look(0, 14, 22)
    picture("checked")
    seen |= {"verdict": panel.verdict.text(), "added": len(document.Objects) - objects}
    seen["result"] = panel.controller.result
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
    while panel.motion.slider.value() < 3 and time.monotonic() < deadline:
        pause(50)
    click(panel, "Pause")
    seen = {"played": panel.motion.slider.value()}
    panel.motion.slider.setValue(FRAME)
    seen["posed"] = placements(document)
    document.saveAs(str(FOLDER / "saved.FCStd"))
    (FOLDER / "copy.FCStd").write_bytes((FOLDER / "saved.FCStd").read_bytes())
    copy = FreeCAD.openDocument(str(FOLDER / "copy.FCStd"), True)
    seen["saved"] = placements(copy)
    FreeCAD.closeDocument(copy.Name)
    FreeCAD.setActiveDocument(document.Name)
    pause(600)
    return seen | {"verdict": panel.verdict.text()}


def correct_by_selection():
    panel, document = CadlinkPanel.opened(), FreeCAD.ActiveDocument
    panel.tabs.setCurrentWidget(panel.correct.widget)
    click(panel, "Driver")
    seen = {"advice": panel.message.text()}
    rocker = parts(document)["rocker"]
    FreeCADGui.Selection.addSelection(document.Name, rocker.top.Name, rocker.subname + "Face1")
    click(panel, "Driver")
    click(panel, "Cancel")
    seen["cancelled"] = [panel.message.text(), panel.controller.job, panel.verdict.isVisible()]
    FreeCADGui.Selection.clearSelection()
    click(panel, "Check")
    wait(panel)
    panel.motion.slider.setValue(1)
    result = panel.controller.session.result
    return seen | {
        "list": texts(panel.kept.list),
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
    folder = panel.controller.session.folder
    panel.motion.slider.setValue(FRAME)
    posed = placements(document)
    panel.close()
    picture("closed")
    return {"posed": posed, "restored": placements(document), "left": folder.exists()}


def one_object():
    """As FreeCAD often imports an assembly: one compound."""
    document = FreeCAD.newDocument("compound")
    document.addObject("Part::Feature", "Whole").Shape = Part.read(str(FOLDER / "four-bar.step"))
    (node,) = parts(document).values()
    node.object.ViewObject.ShapeColor = (0.8, 0.8, 0.8)
    look(0, 0, 0)
    panel = CadlinkPanel.opened()
    click(panel, "Check")
    wait(panel)
    name, link = list(panel.controller.session.result["links"].items())[2]
    panel.controller.select([name])
    seen = {"link": link["parts"], "picked": [pick.part for pick in panel.controller.picks()]}
    FreeCADGui.Selection.clearSelection()
    picture("compound-drawn")
    panel.motion.slider.setValue(FRAME)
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
    panel.motion.slider.setValue(FRAME)
    seen |= {"verdict": panel.verdict.text(), "types": [item.TypeId for item in document.Objects]}
    seen["paths"] = [path["points"] for path in panel.controller.session.result["paths"].values()]
    click(panel, "Play")
    FreeCAD.closeDocument(document.Name)
    pause(200)
    return seen | {"ended": panel.controller.session is None}


def empty_assembly():
    """Check, right after making an assembly beside the parts."""
    document = imported("four-bar", "empty")
    activate(AssemblyBuilder(document).object)
    panel = CadlinkPanel.opened()
    click(panel, "Check")
    seen = {"message": panel.message.text(), "parts": len(panel.controller.session.design.parts)}
    click(panel, "Cancel")
    FreeCADGui.ActiveDocument.resetEdit()
    return seen


def active_assembly():
    made = machines.four_bar("active")
    AssemblyBuilder(made.document, "Other").solid("block", Part.makeBox(1, 1, 1))
    panel = CadlinkPanel.opened()
    FreeCADGui.Selection.clearSelection()
    if not HAS_ASSEMBLY:
        FreeCADGui.Selection.addSelection(made.builder.object)
    activate(made.builder.object)
    click(panel, "Check")
    wait(panel)
    seen = {"result": panel.controller.result, "drawn": placements(made.document)}
    seen["message"] = panel.message.text()
    panel.motion.slider.setValue(FRAME)
    pause(600)
    seen |= {"posed": placements(made.document), "banners": [panel.verdict.text()]}
    click(panel, "As drawn")
    made.joints["A"].Visibility = not made.joints["A"].Visibility
    pause(1500)
    seen["banners"].append(panel.verdict.text())
    suppress(made.joints["B"])
    seen["banners"].append(panel.verdict.text())
    pause(1500)
    seen["banners"].append(panel.verdict.text())
    seen["left"] = [texts(panel.findings.list), panel.motion.widget.isEnabled()]
    FreeCADGui.ActiveDocument.resetEdit()
    FreeCADGui.Selection.clearSelection()
    return seen


def answer_and_load():
    made = machines.line_shaft("shaft")
    panel = CadlinkPanel.opened()
    panel.tabs.setCurrentIndex(0)
    click(panel, "Check")
    wait(panel)
    look(20, 0, 60)
    picture("shaft")
    seen = {"asked": panel.verdict.text(), "tab": panel.tabs.tabText(panel.tabs.currentIndex())}
    seen["bearings"] = panel.controller.result["bearings"]
    click(panel, "Yes, they are bored in line.")
    wait(panel)
    seen["answered"] = panel.verdict.text()
    panel.loads.driven.setCurrentText("Revolute")
    panel.loads.speed.setText("120 rpm")
    click(panel, "Add driver")
    panel.loads.loaded.setCurrentText("Revolute")
    panel.loads.effort.setText("-5 N*m")
    click(panel, "Add load")
    FreeCADGui.Selection.addSelection(
        made.document.Name, "Assembly", f"{made.parts['shaft'].Name}."
    )
    panel.loads.force[2].setText("-100")
    click(panel, "Add force")
    click(panel, "Set gravity")
    panel.correct.fit.setText("H8/f7")
    click(panel, "Set fit")
    panel.correct.material.setCurrentText("aluminium")
    click(panel, "Set material")
    panel.kept.list.setCurrentRow(4)
    click(panel, "Take back")
    click(panel, "Cancel")
    FreeCADGui.Selection.clearSelection()
    return seen | {"kept": texts(panel.kept.list)}


play_and_exit(
    check,
    click_a_finding,
    animate_and_save,
    correct_by_selection,
    export_and_report,
    close_the_panel,
    one_object,
    insert_a_sketch,
    empty_assembly,
    active_assembly,
    answer_and_load,
)
