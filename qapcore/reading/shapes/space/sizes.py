"""Areas and lengths, each brought to one unit, whichever their headers or cells state."""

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

AREAS, SIDES = ("area", "capacity"), ("width", "depth")
_PEOPLE = re.compile(
    r"\b(?:people|persons?|pax|seats?|beds?|occupants?|patients|students|members|staff|personen)\b"
)
_FEET_AND_INCHES = re.compile(
    r"(?:(\d+(?:\.\d+)?) ?(?:['′’]|ft))?[ -]*(?:(\d+(?:\.\d+)?) ?(?:[\"″”]|''|in))?"
)


def split_length(value: Any) -> tuple[Any, str | None]:
    """ "90 cm" as its number and its unit. Feet and inches are given in feet."""
    if (
        isinstance(value, str)
        and (found := _FEET_AND_INCHES.fullmatch(value.lower()))
        and any(found.groups())
    ):
        return float(found[1] or 0) + float(found[2] or 0) / 12, "ft"
    found = re.fullmatch(r"(.*\d) ?([a-z]+)", value.lower()) if isinstance(value, str) else None
    return (found[1], unit) if found and (unit := units.distance_unit(found[2])) else (value, None)


def is_length(value: Any) -> bool:
    return is_number(split_length(value)[0])


def counts_people(column: Column) -> bool:
    return any(_PEOPLE.search(plain_words(text)) for text in (column.label, *column.filled_head))


def blank_if_unknown(value: Any) -> Any:
    """The answer names what has no size, so nothing is hidden."""
    return (
        BLANK
        if isinstance(value, str)
        and value.lower() in {*DASHES, "n/a", "tbc", "tbd", "?", "unknown"}
        else value
    )


def _unit_of(column: Column, role: str) -> str | None:
    if role in AREAS:
        texts = [column.label, *(value for value in column.head if isinstance(value, str))]
        return next(filter(None, map(area_unit_in, texts)), None)
    return unit_in(column.label) or units.distance_unit(column.label.rpartition(" ")[2])


def stated_unit(
    tables: list[Table], roles: tuple[str, ...], preferred: str | None = None
) -> str | None:
    stated = [
        _unit_of(column, role)
        for table in tables
        for role in roles
        for column in table.columns_with(role)
    ]
    return preferred if preferred and preferred in stated else next(filter(None, stated), None)


class Sizes(NamedTuple):
    """Reads sizes in these units. The unit of an area is that of a square's side."""

    length_unit: str | None = None
    area_unit: str | None = None

    @classmethod
    def of(cls, tables: list[Table], settings: Settings) -> "Sizes":
        length_unit = settings.distance_unit or settings.area_unit or stated_unit(tables, SIDES)
        return cls(length_unit, settings.area_unit)

    def areas(self, table: Table, role: str, diagnostics: Diagnostics) -> list[float | None]:
        for column in table.columns_with(role):
            column.values = list(map(blank_if_unknown, column.values))
        usual = _unit_of(column := table.column(role), role)
        stated = (
            area_unit_in(value) if isinstance(value, str) else None for value in column.values
        )
        factors = (units.factor(unit or usual, self.area_unit) ** 2 for unit in stated)
        return list(map(_times, table.numbers(role, diagnostics), factors))

    def lengths(
        self, table: Table, role: str, diagnostics: Diagnostics, signed: bool = False
    ) -> list[float | None]:
        column = table.column(role)
        cells = [split_length(blank_if_unknown(value)) for value in column.values]
        numbers = table.figures(
            [value for value, _ in cells], partial(table.where, column), diagnostics, signed
        )
        usual = _unit_of(column, role)
        factors = (units.factor(unit or usual, self.length_unit or "m") for _, unit in cells)
        return list(map(_times, numbers, factors))


def _times(size: float | None, factor: float) -> float | None:
    return size if size is None or factor == 1 else float(f"{size * factor:.12g}")
