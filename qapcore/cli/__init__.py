"""The `qapcore` command. Each of its subcommands is a module with `add_arguments` and `run`."""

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
# Exit statuses.
BAD_INPUT = 2
INTERRUPTED = 130


def _parser(arguments: Sequence[str]) -> argparse.ArgumentParser:
    """Build the parser for a command line. Only a subcommand that the line names is imported."""
    parser = argparse.ArgumentParser(
        "qapcore", description="Where should each thing stand so that people walk least?"
    )
    parser.add_argument("--version", action="version", version=f"qapcore {__version__}")
    subparsers = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        subparser = subparsers.add_parser(name, help=summary)
        if name in arguments:
            command = import_module(f"qapcore.cli.{name}")
            command.add_arguments(subparser)
            subparser.set_defaults(run=command.run)
    return parser


def reduce_garbage_collection() -> None:
    """Make the garbage collector run seldom, and skip its work at exit.

    Loading makes many objects and hardly any garbage, and leaving needs no collection. This affects
    the whole process, so call it only in a process that this program has to itself.
    """
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)


def _set_output_encoding() -> None:
    """Set up standard output and standard error so that any name can be printed.

    Windows gives a pipe its code page, which holds few of the world's letters, so pipes and files
    get UTF-8. An encoding that was chosen, by a terminal or by PYTHONIOENCODING, stays. A letter
    that it lacks is then written as its number.
    """
    encoding_in_environment = os.environ.get("PYTHONIOENCODING", "").partition(":")[0]
    for stream in (sys.stdout, sys.stderr):
        # A stream may be missing, or replaced by one that cannot be reconfigured.
        with suppress(AttributeError):
            encoding = None if stream.isatty() or encoding_in_environment else "utf-8"
            stream.reconfigure(  # type: ignore[union-attr]
                encoding=encoding, errors="backslashreplace"
            )


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command line, by default that of this process, and return its exit status."""
    if arguments is None:
        arguments = sys.argv[1:]
        reduce_garbage_collection()
    _set_output_encoding()
    options = _parser(arguments).parse_args(arguments)
    try:
        options.run(options)
        sys.stdout.flush()
    except InputError as error:
        print(error, file=sys.stderr)
        return BAD_INPUT
    except BrokenPipeError:
        # The reader has gone, as `head` does. Python's last flush must not fail again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        return INTERRUPTED
    return 0
