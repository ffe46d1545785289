"""`cadlink addin install` and `uninstall`."""

import ast
import json
import sys
from graphlib import TopologicalSorter
from pathlib import Path
from xml.etree import ElementTree

import pytest

import cadlink
from cadlink.addin.install import LAUNCHER, WORKBENCH, mod_folders
from tests.cli.running import cadlink_command


@pytest.fixture
def data(tmp_path, monkeypatch):
    monkeypatch.setenv("FREECAD_USER_DATA", str(tmp_path))
    return tmp_path


@pytest.mark.parametrize(
    ("platform", "environment", "folder"),
    [
        ("linux", {}, "home/.local/share/FreeCAD/Mod"),
        ("linux", {"XDG_DATA_HOME": "data"}, "data/FreeCAD/Mod"),
        ("win32", {"APPDATA": "roaming"}, "roaming/FreeCAD/Mod"),
        ("darwin", {}, "home/Library/Application Support/FreeCAD/Mod"),
        ("win32", {"APPDATA": "roaming", "FREECAD_USER_HOME": "stick"}, "stick/Mod"),
    ],
)
def test_the_folder_on_each_system(platform, environment, folder):
    assert mod_folders(platform, environment, Path("home")) == [Path(folder)]


def test_it_goes_into_each_version_and_comes_out_whole(data):
    (data / "v1-1").mkdir()
    folders = [data / "Mod" / "cadlink", data / "v1-1" / "Mod" / "cadlink"]
    for _ in range(2):
        assert cadlink_command("addin", "install", "--json").json["folders"] == list(
            map(str, folders)
        )
    assert json.loads((folders[1] / LAUNCHER).read_text()) == [sys.executable, "-m", "cadlink"]
    (folders[0] / "freecad" / "cadlink" / "__pycache__").mkdir()
    assert cadlink_command("addin", "uninstall").status == 0
    assert not any(folder.exists() for folder in folders)
    assert "not installed" in cadlink_command("addin", "uninstall").out


def test_the_users_own_work_stays(data):
    folder = data / "Mod" / "cadlink"
    folder.mkdir(parents=True)
    (folder / "package.xml").write_text("another add-on")
    assert [cadlink_command("addin", verb).status for verb in ("install", "uninstall")] == [2, 2]
    assert cadlink_command("addin", "install", "--force").status == 0
    edited = folder / "freecad" / "cadlink" / "panel.py"
    edited.write_text("mine")
    assert "panel.py was edited" in cadlink_command("addin", "uninstall").err
    assert [path for path in folder.rglob("*") if path.is_file()] == [edited]


def test_the_manifest_is_of_this_version():
    manifest = ElementTree.parse(WORKBENCH / "package.xml")
    assert manifest.findtext("{*}version") == cadlink.__version__
    assert (WORKBENCH / manifest.findtext("{*}icon")).is_file()


def test_the_workbench_needs_only_freecad_and_python_3_8():
    allowed = {
        *sys.stdlib_module_names,
        "FreeCAD",
        "FreeCADGui",
        "Part",
        "Sketcher",
        "PySide",
        "pivy",
    }
    for file in WORKBENCH.rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text("utf-8"), feature_version=(3, 8))):
            if isinstance(node, ast.Import):
                assert {alias.name for alias in node.names} <= allowed, file
            elif isinstance(node, ast.ImportFrom) and not node.level:
                assert node.module.partition(".")[0] in allowed, file


def test_the_workbench_has_no_import_cycle():
    """Imports for type checking count too."""
    imports = {
        file.stem: {
            name
            for node in ast.walk(ast.parse(file.read_text("utf-8")))
            if isinstance(node, ast.ImportFrom) and node.level
            for name in ([node.module] if node.module else [alias.name for alias in node.names])
        }
        for file in WORKBENCH.rglob("*.py")
    }
    order = list(TopologicalSorter(imports).static_order())
    assert order.index("controller") < order.index("correct_page") < order.index("panel")
