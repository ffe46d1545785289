"""The arguments and options that commands share."""

import functools
import inspect
import math
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from cadlink.cli.progress import progress_bar
from cadlink.importers.hints import Hints
from cadlink.solver.errors import CadlinkError

if TYPE_CHECKING:
    from cadlink.solver.model import Mechanism

__all__ = [
    "MAX_STEPS",
    "Duration",
    "Elements",
    "Folder",
    "Force",
    "Input",
    "Json",
    "Steps",
    "Verbose",
    "with_input_options",
]

MAX_STEPS = 10_000_000


def _positive_time(value: float | None) -> float | None:
    if value is not None and not 0 < value < math.inf:
        raise typer.BadParameter("give a time in seconds, greater than zero")
    return value


Json = Annotated[bool, typer.Option("--json", help="Print the results as one JSON document.")]
Verbose = Annotated[
    bool, typer.Option("--verbose", "-v", help="Print every result, warning and assumption.")
]
Steps = Annotated[
    int,
    typer.Option(
        "--steps",
        metavar="N",
        min=1,
        max=MAX_STEPS,
        help="The number of equal time steps. N steps give N + 1 samples.",
    ),
]
Duration = Annotated[
    float | None,
    typer.Option(
        "--duration",
        metavar="T",
        callback=_positive_time,
        help="The time to analyse, in seconds. Default: one cycle, or the working range.",
    ),
]
Folder = Annotated[
    Path, typer.Option("--output", "-o", metavar="DIR", help="The folder to write to.")
]
Elements = Annotated[
    str | None,
    typer.Option(
        "--elements",
        metavar="auto|beams|solids",
        help="The finite elements for stiffness and stress. auto uses solids where they affect "
        "the verdict.",
    ),
]
Force = Annotated[
    bool,
    typer.Option(
        "--force", help="Also replace files that you edited, or that cadlink did not write."
    ),
]


@dataclass(frozen=True)
class Input:
    """INPUT with its hints. A command gets them all by taking a first parameter of this type."""

    path: Path
    hints: Hints

    def load(self, elements: str | None = None) -> "Mechanism":
        with progress_bar("Reading"):
            from cadlink.loading import read, with_elements

            return with_elements(read(self.path, self.hints), elements)


def _option(name: str, metavar: str, text: str) -> Any:
    return typer.Option(name, metavar=metavar, help=text, show_default=False)


def _input(
    path: Annotated[
        Path,
        typer.Argument(metavar="INPUT", help="A DXF drawing, a STEP assembly or a model file."),
    ],
    ground: Annotated[
        list[str] | None,
        _option(
            "--ground",
            "X,Y|NAME",
            "A fixed pivot, or a part, block or layer that belongs to the frame.",
        ),
    ] = None,
    driver: Annotated[
        list[str] | None,
        _option("--driver", "X,Y|JOINT", "A driven joint. Repeat the option for each driver."),
    ] = None,
    slider: Annotated[
        list[str] | None,
        _option("--slider", "X,Y@DEGREES", "A pivot that slides on a fixed line at this angle."),
    ] = None,
    units: Annotated[
        str | None,
        _option(
            "--units", "mm|cm|m|in", "The length unit of the CAD file, if its header is wrong."
        ),
    ] = None,
    merge: Annotated[
        list[str] | None, _option("--merge", "A,B", "Parts or links that move as one link.")
    ] = None,
    separate: Annotated[
        list[str] | None, _option("--separate", "NAME", "A part that is a separate link.")
    ] = None,
    ignore: Annotated[
        list[str] | None, _option("--ignore", "NAME", "A part, block or layer to leave out.")
    ] = None,
    outlines: Annotated[
        Path | None,
        _option("--outlines", "SHEET.dxf", "A cutting sheet that has the outlines of the links."),
    ] = None,
    thickness: Annotated[
        str | None, _option("--thickness", "MM", "The thickness of the plates in a drawing.")
    ] = None,
    scale: Annotated[
        str | None,
        _option("--scale", "1:2", "The scale of a drawing, if its dimensions do not show it."),
    ] = None,
) -> Input:
    from cadlink.importers.typed_hints import parse_hints

    hints = parse_hints(
        ground=ground or (),
        driver=driver or (),
        slider=slider or (),
        units=units,
        merge=merge or (),
        separate=separate or (),
        ignore=ignore or (),
        outlines=outlines,
        thickness=thickness,
        scale=scale,
    )
    return Input(path, hints)


def with_input_options(command: Callable[..., None]) -> Callable[..., None]:
    """Spell out a command's `Input` parameter as INPUT and the hints, which is what Typer reads."""
    own = list(inspect.signature(command, eval_str=True).parameters.values())
    if not own or own[0].annotation is not Input:
        return command
    shared = inspect.signature(_input).parameters

    @functools.wraps(command)
    def expanded(**values: Any) -> None:
        source = _input(**{name: values.pop(name) for name in shared})
        try:
            command(source, **values)
        except CadlinkError as error:
            # The solver knows no files.
            error.file = error.file or source.path
            raise

    path, *hints = shared.values()
    parameters = [item.replace(kind=item.KEYWORD_ONLY) for item in (path, *own[1:], *hints)]
    expanded.__dict__["__signature__"] = inspect.Signature(parameters)
    expanded.__annotations__ = {item.name: item.annotation for item in parameters}
    return expanded
