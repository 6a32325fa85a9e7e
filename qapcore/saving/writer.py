"""A project as a tidy workbook, which `reader` opens to an equal project."""

import base64
import re
from itertools import count, zip_longest
from operator import add

import numpy as np

from qapcore.changes.scenarios import BASE
from qapcore.geometry import AISLE, WALL, Floor, cells_by_mark
from qapcore.project import Project, Settings, Space, Station, Uses, space_sheets
from qapcore.saving.format import (
    CORNERS,
    FORMAT_VERSION,
    HEADERS,
    OWN_SHEETS,
    SETTINGS,
    SHAPE_COLUMNS,
    VERSION_LABEL,
    joined,
)
from qapcore.saving.sheets import Book
from qapcore.version import __version__

Row = tuple[object, ...]
CHUNK = 30_000
_WALL = {"bg_color": "#404040", "font_color": "#404040"}
_MARK = {
    "bg_color": "#DCE9F3",
    "font_size": 8,
    "align": "center",
    "valign": "vcenter",
    "shrink": True,
}


def tidy_tables(project: Project) -> dict[str, tuple[tuple[str, ...], list[Row]]]:
    """The header and rows of each sheet that is a list."""
    defaults = Settings()
    said = {name: getattr(project.settings, field) for name, (field, _) in SETTINGS.items()}
    given = {
        name: value for name, value in said.items() if value != getattr(defaults, SETTINGS[name][0])
    }
    rows: dict[str, list[Row]] = {
        "Programs": [
            (p.name, p.members, joined(p.sequence), _unless_one(p.batch_size))
            for p in project.programs
        ],
        "Stations": [_station_row(one, project.space) for one in project.stations],
        "Locations": [
            (p.name, p.x, p.y, p.floor, p.capacity, p.zone, p.area, p.width, p.depth)
            for p in project.space.locations
        ],
        **_space_rows(project.space),
        "Stairs": [(one.name, one.x, one.y) for one in project.space.stairs],
        "Closeness": [(one.station, one.other, str(one.rating)) for one in project.wishes],
        "Rules": [
            (r.kind, r.station, joined(r.other) if r.distance is None else r.other[0], r.distance)
            for r in project.rules
        ],
        "Settings": [
            (name, _setting_cell(value), SETTINGS[name][1]) for name, value in given.items()
        ],
    }
    headers = HEADERS | {sheet.name: sheet.header for sheet in space_sheets()}
    tables = {name: (headers[name], own) for name, own in rows.items()}
    shapes = [(one.x, one.y, one.max_aspect, one.min_side) for one in project.stations]
    has_shapes = any(figure is not None for shape in shapes for figure in shape)
    if has_shapes or set(SHAPE_COLUMNS) & set(project.space.station_columns):
        tables["Stations"] = (
            (*HEADERS["Stations"], *SHAPE_COLUMNS),
            list(map(add, rows["Stations"], shapes)),
        )
    return tables


def _setting_cell(value: object) -> object:
    return joined(value) if isinstance(value, tuple) else "yes" if value is True else value


def _space_rows(space: Space) -> dict[str, list[Row]]:
    """Return the rows of each sheet that any space adds. Those of other spaces have none."""
    tables = space.own_tables
    return {
        sheet.name: [sheet.cells(record) for record in tables.get(sheet.table, ())]
        for sheet in space_sheets()
    }


def _station_row(one: Station, space: Space) -> Row:
    """Return a station's row of the Stations sheet, which stands for all its copies."""
    current = space.locations_written(one) if one.x is None else ()
    first = (
        one.name,
        one.title,
        joined(current),
        one.area,
        _unless_one(one.count),
        "yes" * one.fixed,
    )
    uses = None if one.uses == Uses.ANY else str(one.uses)
    position = (
        joined(map(repr, one.positions)) if one.positions[1:] else next(iter(one.positions), None)
    )
    sizes = (one.width, one.depth, uses, one.clearance, position, one.group)
    return *first, one.move_cost, *sizes, one.minutes, _unless_one(one.at_once), one.price


def _unless_one(number: float) -> float | None:
    return None if number == 1 else number


def workbook_bytes(project: Project) -> bytes:
    book = Book()
    for name, (header, rows) in tidy_tables(project).items():
        if rows:
            book.table(name, header, rows)
    matrices = {
        "Flows": project.flows,
        "Distances": project.space.distances,
        "Placement costs": project.space.placement_costs,
    }
    for name, matrix in matrices.items():
        if matrix:
            book.matrix(name, CORNERS[name], matrix.rows, matrix.columns, matrix.values)
    own = _draw_floors(book, project.space.floors) | _own_tables(project)
    for name, header in OWN_SHEETS.items():
        if own[name]:
            book.table(name, header, own[name], hidden=name in ("Rates", "Drawings", "Surveys"))
    about = [(VERSION_LABEL, FORMAT_VERSION), ("Saved by", f"qapcore {__version__}")]
    about += [("Editing", "Change any sheet. Keep its name, and its header in row 1.")]
    book.table("About", ("About", "This file"), about)
    return book.as_bytes()


def _own_tables(project: Project) -> dict[str, list[Row]]:
    changes: list[Row] = []
    for scenario in project.scenarios:
        rows: list[Row] = [
            (scenario.name, c.kind, c.name, c.number, joined(c.items)) for c in scenario.changes
        ]
        changes += rows or [(scenario.name,)]
    layouts: list[Row] = []
    runs: list[Row] = []
    for kept in project.layouts:
        names = (kept.scenario or BASE, kept.method)
        layouts += [(*names, station, place) for station, places in kept.places for place in places]
        figures = (kept.seed, kept.threads, kept.iterations, kept.seconds, kept.lower_bound)
        claims = (
            "yes" if kept.proven else "no",
            kept.params,
            kept.check,
            kept.searches,
            kept.searches_at_cost,
        )
        runs.append((*names, *figures, *claims))
    rates: list[Row] = list(project.visit_rates.items())
    return {"Scenarios": changes, "Layouts": layouts, "Runs": runs, "Rates": rates}


def _chunks(data: bytes) -> list[str]:
    text = base64.b64encode(data).decode()
    return [text[start : start + CHUNK] for start in range(0, len(text), CHUNK)]


def _draw_floors(book: Book, floors: tuple[Floor, ...]) -> dict[str, list[Row]]:
    """Add a sheet for each floor. Returns rows that say what a sheet cannot: its name, links, picture and survey."""
    rows, surveys = list[Row](), list[Row]()
    for floor in floors:
        used = {name.lower() for name in book.sheet_names}
        sheet = floor.name
        if not re.fullmatch(r"(?i)floor ?\d{0,9}", sheet) or sheet.lower() in used:
            used |= {other.name.lower() for other in floors}
            sheet = next(f"Floor {number}" for number in count(1) if f"floor {number}" not in used)
        draw_floor(book, sheet, floor)
        chunks = _chunks(floor.picture or b"") or [""]
        rows += [
            (sheet, floor.name, link, chunk)
            for link, chunk in zip_longest(sorted(floor.links), chunks)
        ]
        if survey := floor.survey:
            surveys += [(sheet, survey.file, chunk) for chunk in _chunks(survey.as_bytes())]
    return {"Drawings": rows, "Surveys": surveys}


def draw_floor(book: Book, name: str, floor: Floor, legend: tuple[str, ...] = ()) -> None:
    """Square cells, with each rectangular location merged. Full stops in two corners keep the floor's extent."""
    sheet = book.sheet(name)
    rows, columns = floor.cells.shape
    sheet.set_default_row(21)
    sheet.set_column(0, columns - 1, 3.3)
    for row, column in np.argwhere(floor.cells == WALL).tolist():
        book.write(sheet, row, column, "#", _WALL)
    for mark, cells in cells_by_mark(floor).items():
        low, high = cells.min(axis=0), cells.max(axis=0)
        if 1 < len(cells) == (high - low + 1).prod():
            sheet.merge_range(*low.tolist(), *high.tolist(), None)
            cells = low[None]
        for row, column in cells.tolist():
            book.write(sheet, row, column, mark, _MARK)
    for row, column in ((0, 0), (rows - 1, columns - 1)):
        if floor.cells[row, column] == AISLE:
            book.write(sheet, row, column, ".", {})
    for row, text in enumerate(legend):
        book.write(sheet, row, columns + 1, text, {})
