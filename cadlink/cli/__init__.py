"""The command line: one module a command, each with a function `command` or a Typer `app`."""

from cadlink.cli.app import main, main_and_quit

__all__ = ["main", "main_and_quit"]
