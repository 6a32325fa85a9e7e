"""Cells' values as the libraries give them, converted to those of a grid."""

import datetime
import re
from typing import Any

from python_calamine import CalamineSheet, CellError

from qapcore.reading.files.grid import BLANK, error_value


def rows_of(sheet: CalamineSheet) -> list[list[Any]]:
    """Return the rows of one of calamine's sheets, from A1 on.

    An error becomes a broken cell, and a text of spaces becomes a blank.
    """
    rows: list[list[Any]] = sheet.to_python(skip_empty_area=False, preserve_errors=True)
    # Hardly any value is replaced, so its index is looked up only then.
    for row in rows:
        for value in row:
            if value.__class__ is str and value.isspace():
                row[row.index(value)] = BLANK
            elif value.__class__ is CellError:
                row[row.index(value)] = error_value(value.value)
    return rows


def number_or_text(text: str) -> float | str:
    """Convert a text to a number, if it is one."""
    try:
        return float(text)
    except ValueError:
        return text


def iso_moment(text: str) -> Any:
    """Convert a text in ISO 8601 to a date, a time or a datetime, dropping any time zone.

    Any other text stays as it is.
    """
    try:
        if re.match(r"T?\d\d:", text):
            return datetime.time.fromisoformat(text).replace(tzinfo=None)
        if "T" in text:
            return datetime.datetime.fromisoformat(text).replace(tzinfo=None)
        return datetime.date.fromisoformat(text)
    except ValueError:
        return text
