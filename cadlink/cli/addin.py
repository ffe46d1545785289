"""`cadlink addin`."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from cadlink.addin.install import install, mod_folders, uninstall
from cadlink.cli.options import Force, Json
from cadlink.cli.output import print_json, print_lines, print_notes
from cadlink.solver.errors import CadlinkError
from cadlink.solver.results import Result, plain

__all__ = ["app"]

app = typer.Typer(rich_markup_mode=None)

Mod = Annotated[
    Path | None,
    typer.Option("--mod", metavar="DIR", help="FreeCAD's Mod folder, if it is not the usual one."),
]


@contextmanager
def _without_file_names() -> Iterator[None]:
    """The files are the workbench's own, and would mean nothing to the user."""
    try:
        yield
    except CadlinkError as error:
        error.file = error.place = None
        raise


@app.callback()
def _group() -> None:
    """Install or remove the FreeCAD workbench.

    \b
    Example:
      cadlink addin install
    """


@app.command("install")
def _install(mod: Mod = None, force: Force = False, as_json: Json = False) -> None:
    """Install the workbench. It will run the cadlink of this Python.

    \b
    Example:
      cadlink addin install
    """
    folders = [install(folder, force=force) for folder in ([mod] if mod else mod_folders())]
    if as_json:
        print_json(Result().to_dict() | plain({"folders": folders}))
        return
    print_lines(f"Installed in {folder}" for folder in folders)
    print_lines(["Start FreeCAD again, and choose the workbench cadlink."])


@app.command("uninstall")
def _uninstall(mod: Mod = None, as_json: Json = False) -> None:
    """Remove the workbench. Corrections stay in their documents.

    \b
    Example:
      cadlink addin uninstall
    """
    outcomes = [uninstall(folder) for folder in ([mod] if mod else mod_folders())]
    folders = [folder for folder, _ in outcomes if folder]
    kept = tuple(f"{p} was edited or added, and stays." for _, paths in outcomes for p in paths)
    if as_json:
        print_json(Result(warnings=kept).to_dict() | plain({"folders": folders}))
        return
    print_lines([f"Removed from {folder}" for folder in folders] or ["It was not installed."])
    print_notes((), kept)


@app.command("check", hidden=True)
def _check(request: Path, _as_json: Json = True) -> None:
    """For the workbench: check the design that it has written out."""
    from cadlink.addin.panel_data import panel_data

    with _without_file_names():
        print_json(panel_data(request))


@app.command("report", hidden=True)
def _report(request: Path, _as_json: Json = True) -> None:
    """For the workbench: the report on that design, with the same standing and questions."""
    from cadlink.addin.report import write_report

    with _without_file_names():
        result = write_report(request)
    print_json(plain({"report": result.report, "standing": result.standing}))


@app.command("layout", hidden=True)
def _layout(model: Path, _as_json: Json = True) -> None:
    """For the workbench: a linkage as the bars of a sketch."""
    from cadlink.addin.sketch_layout import sketch_layout
    from cadlink.loading import load

    print_json(sketch_layout(load(model)))
