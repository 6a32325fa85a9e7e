"""Reading areas and lengths, and converting them from whichever unit a header or cell states."""

import re
from functools import partial
from typing import Any, NamedTuple

from qapcore.base import units
from qapcore.project import Settings
from qapcore.reading.diagnostics import Diagnostics
from qapcore.reading.files.grid import BLANK
from qapcore.reading.tables import (
    DASHES,
    Column,
    Table,
    area_unit_in,
    is_number,
    plain_words,
    unit_in,
)

# The roles of the columns that hold areas.
AREAS = ("area", "capacity")
# The roles of the columns that hold the sides of a footprint.
SIDES = ("width", "depth")

_INCHES_PER_FOOT = 12
_UNKNOWN_MARKS = frozenset({*DASHES, "n/a", "tbc", "tbd", "?", "unknown"})
_PEOPLE = re.compile(
    r"\b(?:people|persons?|pax|seats?|beds?|occupants?|patients|students|members|staff|personen)\b"
)
_FEET_AND_INCHES = re.compile(
    r"(?:(\d+(?:\.\d+)?) ?(?:['′’]|ft))?[ -]*(?:(\d+(?:\.\d+)?) ?(?:[\"″”]|''|in))?"
)


def split_length(value: Any) -> tuple[Any, str | None]:
    """Split a length such as "90 cm" into its figure and its unit. Feet and inches become feet.

    A value that states no known unit is returned as it is, with None.
    """
    if not isinstance(value, str):
        return value, None
    imperial = _FEET_AND_INCHES.fullmatch(value.lower())
    if imperial and any(imperial.groups()):
        feet, inches = imperial.groups(default="0")
        return float(feet) + float(inches) / _INCHES_PER_FOOT, "ft"
    with_unit = re.fullmatch(r"(.*\d) ?([a-z]+)", value.lower())
    if with_unit:
        unit = units.distance_unit(with_unit[2])
        if unit:
            return with_unit[1], unit
    return value, None


def is_length(value: Any) -> bool:
    """Say whether a value is a number, with or without a unit of length."""
    figure, _ = split_length(value)
    return is_number(figure)


def counts_people(column: Column) -> bool:
    """Say whether a column's header or first cells speak of people, seats or beds."""
    return any(_PEOPLE.search(plain_words(text)) for text in (column.label, *column.filled_head))


def blank_if_unknown(value: Any) -> Any:
    """Return a blank for a mark such as "n/a", "tbd" or a dash, and any other value as it is.

    The result of a search names the stations that have no size, so nothing is hidden.
    """
    if isinstance(value, str) and value.lower() in _UNKNOWN_MARKS:
        return BLANK
    return value


def without_float_noise(number: float) -> float:
    """Round a number to 12 significant digits, which removes the noise of a unit's conversion."""
    return float(f"{number:.12g}")


def _column_unit(column: Column, role: str) -> str | None:
    """Return the unit that a column's header states, or None. For areas, its first cells may."""
    if role in AREAS:
        texts = [column.label, *(value for value in column.head if isinstance(value, str))]
        return next(filter(None, map(area_unit_in, texts)), None)
    last_word = column.label.rpartition(" ")[2]
    return unit_in(column.label) or units.distance_unit(last_word)


def stated_unit(
    tables: list[Table], roles: tuple[str, ...], preferred: str | None = None
) -> str | None:
    """Return the first unit that a column with one of the roles states, or None if none does.

    The `preferred` unit wins if any of those columns states it.
    """
    stated = []
    for table in tables:
        for role in roles:
            stated += [_column_unit(column, role) for column in table.columns_with(role)]
    if preferred and preferred in stated:
        return preferred
    return next(filter(None, stated), None)


class Sizes(NamedTuple):
    """Reads the sizes in a table's columns, and converts them to the project's units.

    `length_unit` is the unit of lengths. With None, a length that states a unit becomes metres.
    `area_unit` is the unit of a square's side, such as "m" for square metres.

    The methods return one size for each row: None for a blank, and NaN for a reported fault.
    """

    length_unit: str | None = None
    area_unit: str | None = None

    @classmethod
    def of(cls, tables: list[Table], settings: Settings) -> "Sizes":
        """Return a reader for the settings' units. Lacking those, the tables' sides set lengths."""
        length_unit = settings.distance_unit or settings.area_unit or stated_unit(tables, SIDES)
        return cls(length_unit, settings.area_unit)

    def areas(self, table: Table, role: str, diagnostics: Diagnostics) -> list[float | None]:
        """Return the role's area for each row. Marks such as "n/a" are blanked in the table too."""
        for role_column in table.columns_with(role):
            role_column.values = [blank_if_unknown(value) for value in role_column.values]
        column = table.column(role)
        column_unit = _column_unit(column, role)
        areas = []
        for value, figure in zip(column.values, table.numbers(role, diagnostics), strict=True):
            cell_unit = area_unit_in(value) if isinstance(value, str) else None
            side_factor = units.factor(cell_unit or column_unit, self.area_unit)
            areas.append(_converted(figure, side_factor**2))
        return areas

    def lengths(
        self, table: Table, role: str, diagnostics: Diagnostics, signed: bool = False
    ) -> list[float | None]:
        """Return the role's length for each row. A negative one is a fault unless `signed`."""
        column = table.column(role)
        cells = [split_length(blank_if_unknown(value)) for value in column.values]
        figures = table.figures(
            [figure for figure, _ in cells], partial(table.where, column), diagnostics, signed
        )
        column_unit = _column_unit(column, role)
        return [
            _converted(figure, units.factor(cell_unit or column_unit, self.length_unit or "m"))
            for figure, (_, cell_unit) in zip(figures, cells, strict=True)
        ]

    def coordinates(
        self, table: Table, diagnostics: Diagnostics
    ) -> tuple[list[float | None], list[float | None]]:
        """Return the X of all rows and the Y of all rows, which may be negative."""
        xs = self.lengths(table, "x", diagnostics, signed=True)
        ys = self.lengths(table, "y", diagnostics, signed=True)
        return xs, ys


def _converted(size: float | None, factor: float) -> float | None:
    """Return a size times a unit's factor. None stays None, and a factor of 1 changes no digit."""
    if size is None or factor == 1:
        return size
    return without_float_noise(size * factor)
