"""`cadlink example`."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

from cadlink.api.example import Examples, copy_examples, list_examples
from cadlink.cli.options import Folder, Force, Json
from cadlink.cli.output import show, table

__all__ = ["command", "summary"]


def command(
    names: Annotated[
        list[str] | None,
        typer.Argument(metavar="NAME", help="The examples to copy. Give none to list them."),
    ] = None,
    output: Folder = Path(),
    every: Annotated[bool, typer.Option("--all", help="Copy all the examples.")] = False,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """List the included examples, or copy them.

    A name without an extension copies every file of that name.

    \b
    Example:
      cadlink example
      cadlink example four-bar.dxf
      cadlink example --all -o examples
    """
    if every:
        names = [*(names or ()), *list_examples().examples]
    result = copy_examples(names, output, force=force) if names else list_examples()
    show(result, summary, as_json=as_json)


def summary(result: Examples) -> Iterator[str]:
    """Yield the terminal lines for the examples that were listed or copied."""
    if result.files:
        yield from (f"Wrote {path}" for path in result.files)
    else:
        yield from table(list(result.examples.items()))
        yield from ("", "To copy one: cadlink example NAME")
