"""The sheets of a saved project: its format, tidy tables, scenarios, layouts and pictures."""

import base64
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from qapcore.base import key, listed, suggestion
from qapcore.changes.scenarios import BASE, CHANGES
from qapcore.errors import InputError
from qapcore.geometry import MeasureFrom
from qapcore.geometry.traced.survey import Survey
from qapcore.project import Change, KeptLayout, Scenario, Settings, space_sheets
from qapcore.project.layouts import KeptAs
from qapcore.reading.diagnostics import Diagnostics
from qapcore.reading.files.grid import BLANK, Grid, Verbatim
from qapcore.reading.roles.weighing import read_as_kind
from qapcore.reading.shapes.sequences import split_listed
from qapcore.reading.tables import Table, TableKind, cut_table, is_number, text_of, yes_or_no
from qapcore.saving.format import (
    CORNERS,
    EARLIER_RUNS_HEADERS,
    FORMAT_VERSION,
    OWN_SHEETS,
    VERSION_LABEL,
)

# The format's version is looked for in this many rows at the top of each sheet.
ROWS_SEARCHED_FOR_VERSION = 20
# Each tidy sheet's first header, and the kind of table that it holds.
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
    """Return the format in which a workbook was saved, or None if it is no saved project.

    Raises InputError for a format that is later than this release's.
    """
    for grid in grids:
        for number, row in enumerate(grid.rows[:ROWS_SEARCHED_FOR_VERSION]):
            if len(row) > 1 and isinstance(row[0], str) and key(row[0]) == key(VERSION_LABEL):
                version = text_of(row[1])
                if not version.isdigit() or int(version) > FORMAT_VERSION:
                    raise InputError(
                        f'{grid.where(number, 1)}: this project is saved in format "{version}", '
                        f"and this release opens formats up to {FORMAT_VERSION}. "
                        "Install a newer release."
                    )
                return max(int(version), 1)
    return None


def unsaid_settings(version: int) -> Settings:
    """Return what a saved format means by the settings that it does not give.

    Format 1 measured from edge to edge.
    """
    return Settings(measure_from=MeasureFrom.EDGE) if version == 1 else Settings()


def _whole_table(grid: Grid) -> Table:
    """Take a whole sheet as one table with its header in the first row, without any guess.

    A text that looks like an Excel error, such as "#N/A", is a name here.
    """
    for row in grid.rows:
        row[:] = (
            Verbatim(value) if type(value) is str and value.startswith("#") else value
            for value in row
        )
    lines = [
        number for number, row in enumerate(grid.rows) if number and row.count(BLANK) < len(row)
    ]
    headers = {column: header for column, header in enumerate(grid.rows[0]) if header != BLANK}
    table = cut_table(grid, 0, lines, headers)
    table.literal = True
    return table


def literal_table(grid: Grid, sheet: str) -> Table | None:
    """Read the tidy sheet of that name by position, or return None if the grid is not that sheet.

    No name in it can then be mistaken for a header or a total.
    """
    first_header, kind = TIDY_SHEETS.get(sheet, (None, TableKind.UNUSED))
    if grid.at(0, 0) != first_header:
        return None
    if kind == TableKind.SEQUENCES and "Sequence" not in grid.rows[0]:
        return None
    if kind == TableKind.CLOSENESS_LIST and "Rating" not in grid.rows[0]:
        return None
    table = _whole_table(grid)
    read_as_kind(table, kind)
    return table


def own_table(grid: Grid) -> tuple[str, Table] | None:
    """Return the name and table of a sheet that is known by its exact header, or None.

    Those are the OWN_SHEETS, and the sheets that a space parses. Each column's role is its header.
    """
    known = list(OWN_SHEETS.items())
    known += [("Runs", headers) for headers in EARLIER_RUNS_HEADERS]
    known += [(sheet.name, sheet.header) for sheet in space_sheets() if sheet.parse]
    for name, headers in known:
        texts = (text_of(grid.at(0, column)) for column in range(len(headers)))
        if all(key(text) == key(header) for text, header in zip(texts, headers, strict=True)):
            table = _whole_table(grid)
            for column, header in zip(table.columns, headers, strict=False):
                table.give_role(header, column)
            return name, table
    return None


def _rows(table: Table | None, diagnostics: Diagnostics, *roles: str) -> Iterator[tuple[Any, ...]]:
    """Yield for each row of a table its position, and then its text in each named column."""
    if table:
        columns = [table.names(role, diagnostics) for role in roles]
        yield from zip(range(len(table.lines)), *columns, strict=True)


def read_space_sheets(tables: Mapping[str, Table], diagnostics: Diagnostics) -> dict[str, Any]:
    """Return the records of each sheet among `tables` that a space parses, by the space's field."""
    records_by_field = {}
    for sheet in space_sheets():
        table = tables.get(sheet.name)
        if table is None or sheet.parse is None:
            continue
        records = []
        for position, *texts in _rows(table, diagnostics, *sheet.header):
            try:
                records.append(sheet.parse(texts))
            except ValueError as error:
                diagnostics.error(table.where_role(sheet.header[0], position), str(error))
        records_by_field[sheet.table] = tuple(records)
    return records_by_field


def read_scenarios(
    table: Table | None, names: set[str], diagnostics: Diagnostics
) -> tuple[Scenario, ...]:
    """Read the sheet Scenarios. Whether its changes can be applied is checked when one is used.

    `names` are those of stations, locations and zones, by which a list of Items is split.
    """
    if table is None:
        return ()
    numbers = table.numbers("Number", diagnostics)
    known = {*map(key, names), *map(key, table.names("Name", diagnostics))}
    kinds = {str(kind): kind for kind in CHANGES}
    # By the key of each scenario's name: its first spelling, and its changes.
    scenarios: dict[str, tuple[str, list[Change]]] = {}
    rows = _rows(table, diagnostics, "Scenario", "Change", "Name", "Items")
    for position, scenario, kind, name, items in rows:
        if not scenario:
            where = table.where_role("Scenario", position)
            diagnostics.error(where, "the scenario's name is missing.")
        _, changes = scenarios.setdefault(key(scenario), (scenario, []))
        if kind.lower() in kinds:
            parts = split_listed(items, lambda item: key(item) in known) if items else []
            changes.append(Change(kinds[kind.lower()], name, numbers[position], tuple(parts)))
        elif kind:
            diagnostics.error(
                table.where_role("Change", position),
                f'"{kind}" is no change. They are {listed(CHANGES, 20)}.'
                + suggestion(kind, CHANGES),
            )
    return tuple(Scenario(name, tuple(changes)) for name, changes in scenarios.values())


def _figure(text: str) -> float:
    """Return the number that a cell's text holds, or 0 if it holds none."""
    return float(text.replace(",", ".")) if is_number(text) else 0.0


def read_layouts(
    layouts: Table | None, runs: Table | None, diagnostics: Diagnostics
) -> tuple[KeptLayout, ...]:
    """Read the sheet Layouts, and add to each layout what the sheet Runs says of it.

    The two are joined by the scenario and the layout's name.
    """
    places: dict[tuple[str, str], dict[str, tuple[str, ...]]] = {}
    for _, scenario, name, station, cell in _rows(layouts, diagnostics, *OWN_SHEETS["Layouts"]):
        cells = places.setdefault((scenario, name), {})
        cells[station] = (*cells.get(station, ()), cell)
    run_of = {}
    for _, *texts in _rows(runs, diagnostics, *OWN_SHEETS["Runs"]):
        run = dict(zip(OWN_SHEETS["Runs"], texts, strict=True))
        run_of[run["Scenario"], run["Layout"]] = run
    kept_layouts = []
    for (scenario, name), cells in places.items():
        kept = KeptLayout("" if scenario == BASE else scenario, name, tuple(cells.items()))
        if (scenario, name) in run_of:
            kept = _with_run(kept, run_of[scenario, name])
        kept_layouts.append(kept)
    return tuple(kept_layouts)


def _with_run(kept: KeptLayout, run: Mapping[str, str]) -> KeptLayout:
    """Add to a layout its row of the sheet Runs, which is given as texts by their headers."""
    pairs = (word.partition("=") for word in run["Parameters"].split())
    stations = {station for station, _ in kept.places}
    pinned = split_listed(run["Pinned"], stations.__contains__) if run["Pinned"] else []
    purposes = {str(purpose): purpose for purpose in KeptAs}
    max_moves = int(abs(_figure(run["Max moves"]))) if run["Max moves"] else None
    return replace(
        kept,
        method=run["Method"] or kept.method,
        seed=int(_figure(run["Seed"])),
        threads=int(_figure(run["Threads"])),
        iterations=int(_figure(run["Iterations"])),
        seconds=_figure(run["Seconds"]),
        lower_bound=_figure(run["Lower bound"]),
        proven=bool(yes_or_no(run["Proven"])),
        params=tuple((name, value) for name, equals, value in pairs if equals),
        check=run["Check"],
        searches=int(_figure(run["Searches"])),
        searches_at_cost=int(_figure(run["Searches at this cost"])),
        kept_as=purposes.get(run["Kept as"], KeptAs.CHOSEN),
        max_moves=max_moves,
        pinned=tuple(pinned),
    )


def read_rates(table: Table | None, diagnostics: Diagnostics) -> dict[str, float]:
    """Read the visits of one member, by program."""
    rows = _rows(table, diagnostics, *OWN_SHEETS["Rates"])
    return {program: _figure(rate) for _, program, rate in rows}


def _decoded(chunks: list[str]) -> bytes:
    """Join Base64 text that spans several cells, and decode it. Raises ValueError if damaged."""
    return base64.b64decode("".join(chunks), validate=True)


def read_drawings(
    table: Table | None, diagnostics: Diagnostics
) -> dict[str, tuple[str, bytes | None]]:
    """Read the floor's full name and its picture, if it has one, for each floor sheet."""
    if table is None:
        return {}
    names: dict[str, str] = {}
    chunks: dict[str, list[str]] = {}
    for _, sheet, floor, _link, chunk in _rows(table, diagnostics, *OWN_SHEETS["Drawings"]):
        names.setdefault(sheet, floor)
        chunks.setdefault(sheet, []).append(chunk)
    try:
        return {sheet: (name, _decoded(chunks[sheet]) or None) for sheet, name in names.items()}
    except ValueError:
        advice = "Clear the Picture column to go on without it."
        diagnostics.error(table.source, f"a floor's picture is damaged. {advice}")
        return {}


def read_surveys(table: Table | None, diagnostics: Diagnostics) -> dict[str, Survey]:
    """Read the survey of each floor sheet that was traced from a drawing."""
    if table is None:
        return {}
    chunks: dict[str, list[str]] = {}
    for _, sheet, chunk in _rows(table, diagnostics, "Sheet", "Survey"):
        chunks.setdefault(sheet, []).append(chunk)
    try:
        return {sheet: Survey.from_bytes(_decoded(parts)) for sheet, parts in chunks.items()}
    except ValueError:
        advice = "Delete this sheet to go on without it."
        diagnostics.error(table.source, f"a floor's place in its drawing is damaged. {advice}")
        return {}
