"""Writing a project as a tidy workbook, which is read back to an equal project."""

import base64
import re
from collections import Counter
from collections.abc import Iterator
from itertools import count, zip_longest

from qapcore.changes.scenarios import BASE
from qapcore.geometry import Floor, Location
from qapcore.project import (
    KeptLayout,
    Project,
    Rule,
    Settings,
    Space,
    Station,
    Uses,
    space_sheets,
)
from qapcore.project.layouts import KeptAs
from qapcore.saving.floor_sheets import draw_floor
from qapcore.saving.format import (
    CORNERS,
    FORMAT_VERSION,
    HEADERS,
    HIDDEN_SHEETS,
    OWN_SHEETS,
    SETTINGS,
    SHAPE_COLUMNS,
    VERSION_LABEL,
    joined,
)
from qapcore.saving.sheets import Book
from qapcore.version import __version__

# The cells of one row of a sheet.
Row = tuple[object, ...]
# Base64 text is split over cells of this many characters, since a cell holds 32,767.
CHARACTERS_A_CELL = 30_000
# A floor whose name matches this can give its sheet that name.
_PLAIN_FLOOR_NAME = re.compile(r"floor ?\d{0,9}", re.IGNORECASE)


def workbook_bytes(project: Project) -> bytes:
    """Return the `.xlsx` file in which a project is saved."""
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
    rows_by_sheet = _draw_floors(book, project.space.floors) | _layout_rows(project)
    rows_by_sheet["Scenarios"] = list(_scenario_rows(project))
    rows_by_sheet["Rates"] = list(project.visit_rates.items())
    for name, header in OWN_SHEETS.items():
        if rows_by_sheet[name]:
            book.table(name, header, rows_by_sheet[name], hidden=name in HIDDEN_SHEETS)
    about = [
        (VERSION_LABEL, FORMAT_VERSION),
        ("Saved by", f"qapcore {__version__}"),
        ("Editing", "Change any sheet. Keep its name, and its header in row 1."),
    ]
    book.table("About", ("About", "This file"), about)
    return book.as_bytes()


def tidy_tables(project: Project) -> dict[str, tuple[tuple[str, ...], list[Row]]]:
    """Return the header and the rows of each sheet that is a list for the user to edit."""
    space = project.space
    headers = HEADERS | {sheet.name: sheet.header for sheet in space_sheets()}
    stations = [_station_row(station, space) for station in project.stations]
    shapes = [
        (station.x, station.y, station.max_aspect, station.min_side) for station in project.stations
    ]
    has_shapes = any(figure is not None for shape in shapes for figure in shape)
    if has_shapes or set(SHAPE_COLUMNS) & set(space.station_columns):
        headers["Stations"] = (*HEADERS["Stations"], *SHAPE_COLUMNS)
        stations = [row + shape for row, shape in zip(stations, shapes, strict=True)]
    rows_by_sheet: dict[str, list[Row]] = {
        "Programs": [
            (
                program.name,
                program.members,
                joined(program.sequence),
                _unless_one(program.batch_size),
            )
            for program in project.programs
        ],
        "Stations": stations,
        "Locations": [_location_row(location) for location in space.locations],
        **_space_rows(space),
        "Stairs": [(stairs.name, stairs.x, stairs.y) for stairs in space.stairs],
        "Closeness": [(wish.station, wish.other, str(wish.rating)) for wish in project.wishes],
        "Rules": [_rule_row(rule) for rule in project.rules],
        "Settings": list(_setting_rows(project.settings)),
    }
    return {name: (headers[name], rows) for name, rows in rows_by_sheet.items()}


def _station_row(station: Station, space: Space) -> Row:
    """Return a station's row of the sheet Stations, which stands for all its copies."""
    # A station that has an X and a Y needs no Current location.
    current = space.locations_written(station) if station.x is None else ()
    position: str | float | None = None
    if len(station.positions) > 1:
        position = joined(map(repr, station.positions))
    elif station.positions:
        position = station.positions[0]
    return (
        station.name,
        station.title,
        joined(current),
        station.area,
        _unless_one(station.count),
        "yes" if station.fixed else "",
        station.move_cost,
        station.width,
        station.depth,
        None if station.uses == Uses.ANY else str(station.uses),
        station.clearance,
        position,
        station.group,
        station.minutes,
        _unless_one(station.at_once),
        station.price,
    )


def _unless_one(number: float) -> float | None:
    """Return the number, or None for 1, which is what a blank cell means."""
    return None if number == 1 else number


def _location_row(location: Location) -> Row:
    """Return a location's row of the sheet Locations."""
    point = (location.x, location.y, location.floor)
    size = (location.area, location.width, location.depth)
    return location.name, *point, location.capacity, location.zone, *size


def _space_rows(space: Space) -> dict[str, list[Row]]:
    """Return the rows of each sheet that any space adds. Those of other spaces have none."""
    tables = space.own_tables
    return {
        sheet.name: [sheet.cells(record) for record in tables.get(sheet.table, ())]
        for sheet in space_sheets()
    }


def _rule_row(rule: Rule) -> Row:
    """Return a rule's row. A rule with a distance names one station, any other some places."""
    other = joined(rule.other) if rule.distance is None else rule.other[0]
    return rule.kind, rule.station, other, rule.distance


def _setting_rows(settings: Settings) -> Iterator[Row]:
    """Yield the name, value and meaning of each setting that is not at its default."""
    defaults = Settings()
    for name, (field, meaning) in SETTINGS.items():
        value = getattr(settings, field)
        if value == getattr(defaults, field):
            continue
        if isinstance(value, tuple):
            value = joined(value)
        elif value is True:
            value = "yes"
        yield name, value, meaning


def _scenario_rows(project: Project) -> Iterator[Row]:
    """Yield a row for each change of each scenario, or just the name of one without changes."""
    for scenario in project.scenarios:
        if not scenario.changes:
            yield (scenario.name,)
        for change in scenario.changes:
            yield scenario.name, change.kind, change.name, change.number, joined(change.items)


def _layout_rows(project: Project) -> dict[str, list[Row]]:
    """Return the rows of the sheets Layouts and Runs, which a name for each layout joins."""
    layouts: list[Row] = []
    runs: list[Row] = []
    alternatives = Counter[str]()
    for kept in project.layouts:
        if kept.kept_as == KeptAs.ALTERNATIVE:
            alternatives[kept.scenario] += 1
            name = f"alternative {alternatives[kept.scenario]}"
        elif kept.kept_as == KeptAs.CURVE_POINT:
            name = f"max moves {kept.max_moves}: {kept.method}"
        elif kept.kept_as == KeptAs.DRAFT:
            name = "draft"
        else:
            name = kept.method
        scenario = kept.scenario or BASE
        for station, cells in kept.places:
            layouts += [(scenario, name, station, cell) for cell in cells]
        runs.append((scenario, name, *_run_cells(kept)))
    return {"Layouts": layouts, "Runs": runs}


def _run_cells(kept: KeptLayout) -> Row:
    """Return a layout's cells in the sheet Runs, after its scenario and its name."""
    return (
        kept.seed,
        kept.threads,
        kept.iterations,
        kept.seconds,
        kept.lower_bound,
        "yes" if kept.proven else "no",
        " ".join(f"{name}={value}" for name, value in kept.params),
        kept.check,
        kept.searches,
        kept.searches_at_cost,
        kept.method,
        str(kept.kept_as),
        kept.max_moves,
        joined(kept.pinned),
    )


def _draw_floors(book: Book, floors: tuple[Floor, ...]) -> dict[str, list[Row]]:
    """Add a sheet for each floor, and return the rows of the sheets Drawings and Surveys.

    Those hold what a floor's own sheet cannot: its full name, its links, its picture and survey.
    """
    drawings: list[Row] = []
    surveys: list[Row] = []
    for floor in floors:
        sheet = _sheet_name(book, floor, floors)
        draw_floor(book, sheet, floor)
        picture = _base64_cells(floor.picture) if floor.picture else [""]
        for link, cell in zip_longest(sorted(floor.links), picture):
            drawings.append((sheet, floor.name, link, cell))
        if floor.survey:
            for cell in _base64_cells(floor.survey.as_bytes()):
                surveys.append((sheet, floor.survey.file, cell))
    return {"Drawings": drawings, "Surveys": surveys}


def _sheet_name(book: Book, floor: Floor, floors: tuple[Floor, ...]) -> str:
    """Name a floor's sheet: as the floor if that is like "Floor 2" and free, else by number."""
    used = {name.lower() for name in book.sheet_names}
    if _PLAIN_FLOOR_NAME.fullmatch(floor.name) and floor.name.lower() not in used:
        return floor.name
    used |= {other.name.lower() for other in floors}
    return next(f"Floor {number}" for number in count(1) if f"floor {number}" not in used)


def _base64_cells(data: bytes) -> list[str]:
    """Encode bytes as Base64, in as many texts as it takes for each to fit a cell."""
    text = base64.b64encode(data).decode()
    starts = range(0, len(text), CHARACTERS_A_CELL)
    return [text[start : start + CHARACTERS_A_CELL] for start in starts]
