"""The options of every command that reads files."""

from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from typing import Any

from qapcore import api
from qapcore.errors import InputError
from qapcore.project import Project


def add_drawing(parser: ArgumentParser) -> None:
    """Add the options that say how to read a DXF drawing."""
    parser.add_argument(
        "--layer",
        action="append",
        default=[],
        metavar="NAME",
        help="a layer of a DXF that holds walls; repeatable",
    )
    parser.add_argument(
        "--unit", metavar="mm|cm|m|in|ft", help="a DXF's unit, in place of the one that it states"
    )
    parser.add_argument(
        "--crop", metavar="X0,Y0,X1,Y1", help="the part of a DXF to use, in its own coordinates"
    )
    parser.add_argument(
        "--turn",
        type=float,
        default=0.0,
        metavar="DEGREES",
        help="turn a DXF clockwise, to be square",
    )


def add_override_options(parser: ArgumentParser) -> None:
    """Add the options that overrule how columns, tables and drawings are understood."""
    parser.add_argument(
        "--column",
        action="append",
        default=[],
        metavar="ROLE=HEADER",
        help="what a column is, such as station=Ward or visit=Member+Date; repeatable",
    )
    parser.add_argument(
        "--table",
        action="append",
        default=[],
        metavar="NAME=WHAT",
        help="what a file, sheet or table holds: flows, distances, placement costs or unused; "
        "repeatable",
    )
    add_drawing(parser)


def add_files(parser: ArgumentParser) -> None:
    """Add the paths to read, every option that `read_files` uses, and --json."""
    parser.add_argument(
        "paths",
        nargs="+",
        metavar="PATH",
        help="workbooks, CSV files, a DXF, a folder, a benchmark",
    )
    parser.add_argument(
        "--update",
        action="append",
        default=[],
        metavar="PATH",
        help="new counts, programs or a log, which replace only what they hold; repeatable",
    )
    parser.add_argument("--encoding", help="of text files, such as cp1254; guessed by default")
    add_override_options(parser)
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def split_pairs(
    texts: Sequence[str], option: str, form: str, *, at_last_sign: bool = False
) -> list[tuple[str, str]]:
    """Split each text into a key and a value, at its first or its last equals sign.

    Raises InputError for a text without one. The message names the `option`, and the `form` that
    the option needs, such as "KEY=VALUE".
    """
    pairs = []
    for text in texts:
        if "=" not in text:
            raise InputError(f'{option} needs {form}, not "{text}".')
        key, _, value = text.rpartition("=") if at_last_sign else text.partition("=")
        pairs.append((key, value))
    return pairs


def parse_columns(texts: Sequence[str]) -> dict[str, str]:
    """Parse the values of --column into headers by role. A repeated role joins them with "+"."""
    columns: dict[str, str] = {}
    for typed_role, header in split_pairs(texts, "--column", "ROLE=HEADER"):
        role = typed_role.strip().lower()
        columns[role] = f"{columns[role]}+{header}" if role in columns else header
    return columns


def parse_tables(texts: Sequence[str]) -> dict[str, str]:
    """Parse the values of --table into what each named file, sheet or table holds."""
    # A sheet's name may itself hold an equals sign.
    return dict(split_pairs(texts, "--table", "NAME=WHAT", at_last_sign=True))


def _parse_crop(text: str | None) -> tuple[float, ...] | None:
    """Parse any value of --crop into numbers, or raise InputError if it holds anything else."""
    if text is None:
        return None
    try:
        return tuple(float(part) for part in text.split(","))
    except ValueError:
        raise InputError(f'--crop needs X0,Y0,X1,Y1, not "{text}".') from None


def drawing_options(options: Namespace) -> dict[str, Any]:
    """Return the options that `add_drawing` added, as keyword arguments of `api.read`."""
    return {
        "layers": tuple(options.layer),
        "unit": options.unit,
        "crop": _parse_crop(options.crop),
        "turn": options.turn,
    }


def read_files(options: Namespace) -> Project:
    """Read the project that the command line names, and merge in any files of --update.

    With --update, the options about encodings, columns and tables are for the new files.
    """
    table_options = {
        "encoding": options.encoding,
        "columns": parse_columns(options.column),
        "tables": parse_tables(options.table),
    }
    if options.update:
        project = api.read(*options.paths, **drawing_options(options))
        return api.update(project, *options.update, **table_options)
    return api.read(*options.paths, **table_options, **drawing_options(options))
