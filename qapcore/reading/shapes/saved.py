"""The sheets that only a saved project has: its format version, scenarios, layouts and floors' pictures."""

import base64
import binascii
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from qapcore.base import key, listed, suggestion
from qapcore.changes.scenarios import BASE, CHANGES
from qapcore.errors import InputError
from qapcore.geometry import MeasureFrom
from qapcore.geometry.traced.survey import Survey
from qapcore.project import Change, KeptLayout, Scenario, Settings, space_sheets
from qapcore.reading.diagnostics import Diagnostics
from qapcore.reading.files.grid import BLANK, Grid, Verbatim
from qapcore.reading.roles.weighing import read_as_kind
from qapcore.reading.shapes.sequences import split_listed
from qapcore.reading.tables import Table, TableKind, cut_table, is_number, text_of, yes_or_no
from qapcore.saving.format import CORNERS, EVIDENCE, FORMAT_VERSION, OWN_SHEETS, VERSION_LABEL

# Each sheet's first header, and its kind.
TIDY_SHEETS = {
    "Programs": ("Program", TableKind.SEQUENCES),
    "Members": ("Program", TableKind.MEMBERS),
    "Flows": (CORNERS["Flows"], TableKind.FLOW_MATRIX),
    "Stations": ("Station", TableKind.STATIONS),
    "Locations": ("Location", TableKind.LOCATIONS),
    "Rows": ("Row", TableKind.ROWS),
    "Stairs": ("Name", TableKind.STAIRS),
    "Distances": (CORNERS["Distances"], TableKind.DISTANCE_MATRIX),
    "Placement costs": (CORNERS["Placement costs"], TableKind.PLACEMENT),
    "Closeness": ("From", TableKind.CLOSENESS_LIST),
    "Rules": ("Rule", TableKind.RULES),
    "Settings": ("Setting", TableKind.SETTINGS),
}


def saved_format(grids: list[Grid]) -> int | None:
    """None if this is no saved project."""
    for grid in grids:
        for number, row in enumerate(grid.rows[:20]):
            if len(row) > 1 and isinstance(row[0], str) and key(row[0]) == key(VERSION_LABEL):
                version = text_of(row[1])
                if not version.isdigit() or int(version) > FORMAT_VERSION:
                    text = f'{grid.where(number, 1)}: this project is saved in format "{version}", and this release'
                    raise InputError(
                        f"{text} opens formats up to {FORMAT_VERSION}. Install a newer release."
                    )
                return max(int(version), 1)
    return None


def unsaid_settings(version: int) -> Settings:
    """What a saved project means by a setting that it does not give. Format 1 measured from edge to edge."""
    return Settings(measure_from=MeasureFrom.EDGE) if version == 1 else Settings()


def _whole(grid: Grid) -> Table:
    for row in grid.rows:
        row[:] = (
            Verbatim(value) if value.__class__ is str and value[:1] == "#" else value
            for value in row
        )
    lines = [
        number for number, row in enumerate(grid.rows) if number and row.count(BLANK) < len(row)
    ]
    table = cut_table(
        grid, 0, lines, {at: header for at, header in enumerate(grid.rows[0]) if header != BLANK}
    )
    table.literal = True
    return table


def literal_table(grid: Grid, sheet: str) -> Table | None:
    """A tidy sheet, read by position, so that no name can be mistaken for a header or a total."""
    header, kind = TIDY_SHEETS.get(sheet, (None, TableKind.UNUSED))
    if grid.at(0, 0) != header or (kind == TableKind.SEQUENCES and "Sequence" not in grid.rows[0]):
        return None
    if kind == TableKind.CLOSENESS_LIST and "Rating" not in grid.rows[0]:
        return None
    table = _whole(grid)
    read_as_kind(table, kind)
    return table


def own_table(grid: Grid) -> tuple[str, Table] | None:
    """Return the name and table of a sheet that is known by its exact header, or None.

    Those are the OWN_SHEETS, and the sheets that a space parses. Each column's role is its header.
    """
    parsed = {sheet.name: sheet.header for sheet in space_sheets() if sheet.parse}
    for name, headers in (OWN_SHEETS | parsed).items():
        found = [
            header
            for at, header in enumerate(headers)
            if key(text_of(grid.at(0, at))) == key(header)
        ]
        if found in (list(headers), [header for header in headers if header not in EVIDENCE]):
            table = _whole(grid)
            for column, header in zip(table.columns, found, strict=False):
                table.give_role(header, column)
            return name, table
    return None


def _rows(table: Table | None, diagnostics: Diagnostics, *roles: str) -> Iterator[tuple[Any, ...]]:
    if table:
        yield from zip(
            range(len(table.lines)),
            *(table.names(role, diagnostics) for role in roles),
            strict=True,
        )


def read_space_sheets(tables: Mapping[str, Table], diagnostics: Diagnostics) -> dict[str, Any]:
    """Return the records of each sheet among `tables` that a space parses, by the space's field."""
    read = {}
    for sheet in space_sheets():
        table = tables.get(sheet.name)
        if table is None or sheet.parse is None:
            continue
        records = []
        for at, *texts in _rows(table, diagnostics, *sheet.header):
            try:
                records.append(sheet.parse(texts))
            except ValueError as error:
                diagnostics.error(table.where_role(sheet.header[0], at), str(error))
        read[sheet.table] = tuple(records)
    return read


def read_scenarios(
    table: Table | None, names: set[str], diagnostics: Diagnostics
) -> tuple[Scenario, ...]:
    """`names` are those of stations, locations and zones. The changes are checked when a scenario is used."""
    if table is None:
        return ()
    numbers = table.numbers("Number", diagnostics)
    known = {*map(key, names), *map(key, table.names("Name", diagnostics))}
    changes: dict[str, tuple[str, list[Change]]] = {}
    for at, scenario, kind, name, items in _rows(
        table, diagnostics, "Scenario", "Change", "Name", "Items"
    ):
        if not scenario:
            diagnostics.error(table.where_role("Scenario", at), "the scenario's name is missing.")
        own = changes.setdefault(key(scenario), (scenario, []))[1]
        if change := next((one for one in CHANGES if one == kind.lower()), None):
            parts = split_listed(items, lambda item: key(item) in known) if items else []
            own.append(Change(change, name, numbers[at], tuple(parts)))
        elif kind:
            hint = suggestion(kind, CHANGES)
            diagnostics.error(
                table.where_role("Change", at),
                f'"{kind}" is no change. They are {listed(CHANGES, 20)}.{hint}',
            )
    return tuple(Scenario(name, tuple(own)) for name, own in changes.values())


def _figure(text: str) -> float:
    return float(text.replace(",", ".")) if is_number(text) else 0.0


def read_layouts(
    layouts: Table | None, runs: Table | None, diagnostics: Diagnostics
) -> tuple[KeptLayout, ...]:
    places: dict[tuple[str, str], dict[str, tuple[str, ...]]] = {}
    for _, scenario, method, station, location in _rows(
        layouts, diagnostics, *OWN_SHEETS["Layouts"]
    ):
        own = places.setdefault((scenario, method), {})
        own[station] = (*own.get(station, ()), location)
    records: dict[tuple[str, str], tuple[Any, ...]] = {}
    for _, scenario, method, *figures, proven, params, check, made, agreeing in _rows(
        runs, diagnostics, *OWN_SHEETS["Runs"]
    ):
        *counts, seconds, bound = map(_figure, figures)
        claims = (
            bound,
            bool(yes_or_no(proven)),
            params,
            check,
            int(_figure(made)),
            int(_figure(agreeing)),
        )
        records[scenario, method] = (*map(int, counts), seconds, *claims)
    kept = (
        KeptLayout(*names, tuple(own.items()), *records.get(names, ()))
        for names, own in places.items()
    )
    return tuple(replace(one, scenario="") if one.scenario == BASE else one for one in kept)


def read_rates(table: Table | None, diagnostics: Diagnostics) -> dict[str, float]:
    """Read the visits of one member, by program."""
    return {
        program: _figure(rate)
        for _, program, rate in _rows(table, diagnostics, *OWN_SHEETS["Rates"])
    }


def read_drawings(
    table: Table | None, diagnostics: Diagnostics
) -> dict[str, tuple[str, bytes | None]]:
    """Each floor sheet's floor name and picture. A picture is Base64, over as many rows as it needs."""
    parts: dict[str, tuple[str, list[str]]] = {}
    for _, sheet, floor, _link, chunk in _rows(table, diagnostics, *OWN_SHEETS["Drawings"]):
        parts.setdefault(sheet, (floor, []))[1].append(chunk)
    try:
        pictures = {
            sheet: base64.b64decode("".join(chunks), validate=True)
            for sheet, (_, chunks) in parts.items()
        }
        return {sheet: (floor, pictures[sheet] or None) for sheet, (floor, _) in parts.items()}
    except (binascii.Error, ValueError):
        assert table
        diagnostics.error(
            table.source,
            "a floor's picture is damaged. Clear the Picture column to go on without it.",
        )
        return {}


def read_surveys(table: Table | None, diagnostics: Diagnostics) -> dict[str, Survey]:
    """By floor sheet. Each is JSON in Base64, over as many rows as it needs."""
    parts: dict[str, list[str]] = {}
    for _, sheet, chunk in _rows(table, diagnostics, "Sheet", "Survey"):
        parts.setdefault(sheet, []).append(chunk)
    try:
        return {
            sheet: Survey.from_bytes(base64.b64decode("".join(own), validate=True))
            for sheet, own in parts.items()
        }
    except ValueError:
        assert table
        diagnostics.error(
            table.source,
            "a floor's place in its drawing is damaged. Delete this sheet to go on without it.",
        )
        return {}
