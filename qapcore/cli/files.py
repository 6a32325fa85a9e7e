"""The options of every command that reads files."""

from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from typing import Any

from qapcore import api
from qapcore.errors import InputError
from qapcore.project import Project


def add_drawing(parser: ArgumentParser) -> None:
    about = "a layer of a DXF that holds walls; repeatable"
    parser.add_argument("--layer", action="append", default=[], metavar="NAME", help=about)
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


def add_telling(parser: ArgumentParser) -> None:
    """The options that say what the files hold."""
    about = "what a column is, such as station=Ward or visit=Member+Date; repeatable"
    parser.add_argument("--column", action="append", default=[], metavar="ROLE=HEADER", help=about)
    about = (
        "what a file, sheet or table holds: flows, distances, placement costs or unused; repeatable"
    )
    parser.add_argument("--table", action="append", default=[], metavar="NAME=WHAT", help=about)
    add_drawing(parser)


def add_files(parser: ArgumentParser) -> None:
    parser.add_argument(
        "paths",
        nargs="+",
        metavar="PATH",
        help="workbooks, CSV files, a DXF, a folder, a benchmark",
    )
    about = "new counts, programs or a log, which replace only what they hold; repeatable"
    parser.add_argument("--update", action="append", default=[], metavar="PATH", help=about)
    parser.add_argument("--encoding", help="of text files, such as cp1254; guessed by default")
    add_telling(parser)
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def pairs(texts: Sequence[str], option: str, form: str) -> list[list[str]]:
    if faulty := [text for text in texts if "=" not in text]:
        raise InputError(f'{option} needs {form}, not "{faulty[0]}".')
    return [text.split("=", 1) for text in texts]


def told_columns(texts: Sequence[str]) -> dict[str, str]:
    """A role that is given twice joins its columns."""
    columns: dict[str, str] = {}
    for role, header in pairs(texts, "--column", "ROLE=HEADER"):
        role = role.strip().lower()
        columns[role] = f"{columns[role]}+{header}" if role in columns else header
    return columns


def told_tables(texts: Sequence[str]) -> dict[str, str]:
    """A sheet's name may itself hold an equals sign."""
    return dict(text.rsplit("=", 1) for text in map("=".join, pairs(texts, "--table", "NAME=WHAT")))


def told_crop(text: str | None) -> tuple[float, ...] | None:
    try:
        return None if text is None else tuple(map(float, text.split(",")))
    except ValueError:
        raise InputError(f'--crop needs X0,Y0,X1,Y1, not "{text}".') from None


def told_drawing(options: Namespace) -> dict[str, Any]:
    return {
        "layers": tuple(options.layer),
        "unit": options.unit,
        "crop": told_crop(options.crop),
        "turn": options.turn,
    }


def read_files(options: Namespace) -> Project:
    """With --update, the options about encodings, columns and tables are for the new files."""
    told = {
        "encoding": options.encoding,
        "columns": told_columns(options.column),
        "tables": told_tables(options.table),
    }
    if options.update:
        return api.update(
            api.read(*options.paths, **told_drawing(options)), *options.update, **told
        )
    return api.read(*options.paths, **told, **told_drawing(options))
