"""The settings that headers and titles give away, for which a Settings sheet may say otherwise."""

from collections.abc import Iterable

from qapcore.project import Settings
from qapcore.reading.detected_tables import DetectedTables
from qapcore.reading.shapes import saved
from qapcore.reading.shapes.space.sizes import AREAS, stated_unit
from qapcore.reading.shapes.use_figures import currency_in
from qapcore.reading.space_reader import all_readers
from qapcore.reading.tables import (
    DISTANCES,
    FLOWS,
    Table,
    TableKind,
    period_hinted,
    period_in,
    travellers_in,
    unit_in,
)


def implied_settings(detected: DetectedTables, log_period: str | None) -> Settings:
    """Return the period, units, currency and who walks, as far as headers and titles show them.

    `log_period` is the period that the logs cover, if any, which comes before any other. Nothing is
    guessed for a saved project: it gets the defaults of its format.
    """
    if detected.saved_format:
        return saved.unsaid_settings(detected.saved_format)
    distance_unit = _implied_distance_unit(detected)
    tables_with_areas = detected.of(TableKind.STATIONS, TableKind.LOCATIONS)
    return Settings(
        period=log_period or _implied_period(detected),
        distance_unit=distance_unit,
        who_walks=_implied_travellers(detected),
        area_unit=stated_unit(tables_with_areas, AREAS, preferred=distance_unit),
        currency=_implied_currency(detected),
    )


def distance_unit_of(table: Table) -> str | None:
    """Return the unit that a table states for its distances or coordinates, or None."""
    texts = [column.label for role in ("distance", "x") for column in table.columns_with(role)]
    if table.kind in DISTANCES:
        texts += _titles(table)
    return _first_given(map(unit_in, texts))


def _implied_distance_unit(detected: DetectedTables) -> str | None:
    """Return the first unit of length that a table states, or else one that a space implies."""
    # The table that gives the distances sets the unit, and the others are converted to it.
    tables = [
        *detected.of(*DISTANCES),
        *detected.of(TableKind.ROWS, TableKind.LOCATIONS, TableKind.STATIONS),
        *detected.of(TableKind.STAIRS, TableKind.RULES),
    ]
    unit = _first_given(map(distance_unit_of, tables))
    return unit or _first_given(reader.implied_unit(detected) for reader in all_readers())


def _implied_period(detected: DetectedTables) -> str | None:
    """Return the period in the header of any counts, or else in the title of counts or flows."""
    period = _first_given(map(period_hinted, _headers(detected, "visits", "members", "trips")))
    titles = [title for table in detected.of(TableKind.MEMBERS, *FLOWS) for title in _titles(table)]
    return period or _first_given(map(period_in, titles))


def _implied_travellers(detected: DetectedTables) -> str:
    """Return the value of Who walks that a header suggests, or else "people" or "members".

    It is "people" if a column tells visits apart, as in a log.
    """
    headers = _headers(detected, "members", "person", "program", "visit")
    travellers = _first_given(map(travellers_in, headers))
    if travellers:
        return travellers
    return "people" if _headers(detected, "visit") else "members"


def _implied_currency(detected: DetectedTables) -> str | None:
    """Return the currency in the header or the first cells of the stations' prices, or None."""
    texts = []
    for table in detected.of(TableKind.STATIONS):
        for column in table.columns_with("price"):
            texts += [column.label, *column.head]
    return _first_given(map(currency_in, texts))


def _headers(detected: DetectedTables, *roles: str) -> list[str]:
    """Return the headers of all columns with these roles, table by table.

    Unused tables are left out, and so are those whose headers are the names of programs.
    """
    headers = []
    for table in detected.tables:
        if table.kind not in (TableKind.UNUSED, TableKind.PROGRAM_COLUMNS):
            for role in roles:
                headers += [column.label for column in table.columns_with(role)]
    return headers


def _titles(table: Table) -> list[str]:
    """Return the texts that may be a table's title: its first header, title and sheet's name."""
    return [table.columns[0].label, table.title, table.grid.name]


def _first_given(candidates: Iterable[str | None]) -> str | None:
    """Return the first candidate that is neither None nor empty, or else None."""
    return next((candidate for candidate in candidates if candidate), None)
