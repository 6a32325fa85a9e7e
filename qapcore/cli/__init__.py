"""The `qapcore` command. Each of its commands is a file with `add_arguments` and `run`."""

import argparse
import atexit
import gc
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module

from qapcore.errors import InputError
from qapcore.version import __version__

COMMANDS = {
    "flows": "list the from/to flows",
    "floor": "say what a DXF drawing is read as",
    "solve": "find a layout",
    "report": "find a layout, and write a report",
    "waiting": "say where people wait, and what to buy",
    "methods": "list the methods and their parameters",
}
BAD_INPUT, INTERRUPTED = 2, 130


def _parser(arguments: Sequence[str]) -> argparse.ArgumentParser:
    """Only a command that is named is loaded."""
    parser = argparse.ArgumentParser(
        "qapcore", description="Where should each thing stand so that people walk least?"
    )
    parser.add_argument("--version", action="version", version=f"qapcore {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, about in COMMANDS.items():
        own = commands.add_parser(name, help=about)
        if name in arguments:
            (command := import_module(f"qapcore.cli.{name}")).add_arguments(own)
            own.set_defaults(run=command.run)
    return parser


def spare_the_collector() -> None:
    """For a process of our own. Loading makes many objects and hardly any garbage, and leaving needs no collection."""
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)


def keep_names_whole() -> None:
    """Windows gives a pipe its code page, which holds few of the world's letters, so pipes and files get UTF-8.

    Where the encoding was chosen, by a terminal or PYTHONIOENCODING, a letter that it lacks is written as its number.
    """
    for stream in (sys.stdout, sys.stderr):
        with suppress(AttributeError):
            chosen = stream.isatty() or os.environ.get("PYTHONIOENCODING", "").partition(":")[0]
            stream.reconfigure(encoding=None if chosen else "utf-8", errors="backslashreplace")  # type: ignore[union-attr]


def main(arguments: Sequence[str] | None = None) -> int:
    if arguments is None:
        arguments = sys.argv[1:]
        spare_the_collector()
    keep_names_whole()
    options = _parser(arguments).parse_args(arguments)
    try:
        options.run(options)
        sys.stdout.flush()
    except InputError as error:
        print(error, file=sys.stderr)
        return BAD_INPUT
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        return INTERRUPTED
    return 0
