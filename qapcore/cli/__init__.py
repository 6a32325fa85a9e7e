"""The `qapcore` command. Each of its commands is a file with `HELP`, `add_arguments` and `run`."""

import argparse
import os
import sys
from collections.abc import Sequence
from contextlib import suppress

from qapcore.cli import flows, methods, report, solve
from qapcore.errors import InputError
from qapcore.version import __version__

COMMANDS = {"flows": flows, "solve": solve, "report": report, "methods": methods}
BAD_INPUT, INTERRUPTED = 2, 130


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("qapcore", description="Where should each thing stand so that people walk least?")
    parser.add_argument("--version", action="version", version=f"qapcore {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, command in COMMANDS.items():
        command.add_arguments(own := commands.add_parser(name, help=command.HELP))
        own.set_defaults(run=command.run)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parser().parse_args(arguments)
    for stream in (sys.stdout, sys.stderr):
        with suppress(AttributeError):
            stream.reconfigure(errors="replace")  # type: ignore[union-attr]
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
