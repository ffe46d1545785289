"""Builds the program around the one command that was asked for, and turns errors into messages."""

import atexit
import gc
import keyword
import os
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import Annotated, NoReturn

import typer

import cadlink
from cadlink.cli.options import with_input_options
from cadlink.cli.output import BAD_INPUT, INTERRUPTED, prepare_streams, print_error
from cadlink.cli.progress import start_clock
from cadlink.solver.errors import CadlinkError
from cadlink.solver.parallel import use_cores

__all__ = ["COMMANDS", "main", "main_and_quit"]

#: The summaries stand here so that `cadlink --help` need not import any command.
COMMANDS = {
    "run": "Run every analysis that applies, and write a report.",
    "check": "Check whether the design moves, binds or breaks.",
    "import": "Write the links and joints of a CAD file as a model file.",
    "motion": "Find positions, velocities, accelerations and limits.",
    "assemble": "List the assembly modes, or the poses that reach a point.",
    "forces": "Find driver efforts and joint reactions.",
    "stress": "Find the stresses that manufacturing errors cause.",
    "simulate": "Find the motion under given loads.",
    "export": "Write frames, drawings and tables for other programs.",
    "synth": "Find linkages for a required motion.",
    "example": "List the included examples, or copy them.",
    "addin": "Install or remove the FreeCAD workbench.",
}

#: Set this environment variable to see the traceback of an internal error.
DEBUG = "CADLINK_DEBUG"


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Run one command and exit: 0 done, 1 the design fails its check, 2 bad input or usage."""
    words = list(sys.argv[1:] if arguments is None else arguments)
    if arguments is None:
        # The matrices are many and small, so more threads only wait for each other.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        use_cores()
        # Imports make many objects that all stay, and the collector would go over them often.
        gc.set_threshold(50_000)
    prepare_streams()
    start_clock()
    try:
        with _interruptible():
            _program(words[0] if words else "")(words, prog_name="cadlink")
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    except Exception as error:
        if os.environ.get(DEBUG) and not isinstance(error, CadlinkError):
            raise
        print_error(_explanation(error))
        sys.exit(BAD_INPUT)
    sys.exit(0)


def main_and_quit() -> NoReturn:
    """As `main`, but without freeing every object at the end, which takes half a second."""
    try:
        main()
    except SystemExit as leaving:
        if not isinstance(leaving.code, int):
            raise
        atexit._run_exitfuncs()
        for stream in filter(None, (sys.stdout, sys.stderr)):
            with suppress(OSError, ValueError):
                stream.flush()
        os._exit(leaving.code)


@contextmanager
def _interruptible() -> Iterator[None]:
    """Ctrl+C inside the CAD kernel comes back as an error of another kind."""
    pressed = False

    def interrupt(*_: object) -> None:
        nonlocal pressed
        pressed = True
        raise KeyboardInterrupt

    is_ours = threading.current_thread() is threading.main_thread()
    is_ours = is_ours and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if is_ours:
        signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    except Exception:
        if pressed:
            raise KeyboardInterrupt from None
        raise
    finally:
        if is_ours:
            signal.signal(signal.SIGINT, signal.default_int_handler)


def _explanation(error: Exception) -> str:
    if isinstance(error, CadlinkError):
        return str(error)
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    if isinstance(error, MemoryError):
        return "there is not enough memory; ask for fewer --steps"
    return (
        f"a fault in cadlink stopped the command ({type(error).__name__}: {error}). Set {DEBUG}=1 "
        "to see the traceback, and please report it with the input file."
    )


def _program(chosen: str) -> typer.Typer:
    program = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        # Plain help: rich would take a model file's [tables] for markup.
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    program.callback()(_root)
    for name, summary in COMMANDS.items():
        if name != chosen:
            program.command(name, short_help=summary)(lambda: None)
            continue
        module = import_module(f"cadlink.cli.{name}{'_' if keyword.iskeyword(name) else ''}")
        if hasattr(module, "app"):
            program.add_typer(module.app, name=name, no_args_is_help=True)
        else:
            program.command(name)(with_input_options(module.command))
    return program


def _print_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"cadlink {cadlink.__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Find the links and joints in a DXF sketch or a STEP assembly, and check the linkage.

    \b
    Example:
      cadlink example four-bar.toml
      cadlink run four-bar.toml -o out
    """
