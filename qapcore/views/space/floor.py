"""The Floor page: what it says, what its canvas draws, and what a click on it does."""

import math
from collections.abc import Callable, Sequence
from enum import StrEnum
from typing import Any, NamedTuple

import numpy as np

from qapcore.analysis import Case, wording
from qapcore.base import Array, cell_name, counted, limits, listed, units
from qapcore.changes import floor_edits
from qapcore.charts import Pane
from qapcore.charts.look import FADED, STATION_FILL
from qapcore.geometry import (
    AISLE,
    WALL,
    Floor,
    Rect,
    drawn_ground,
    floor_faults,
    rectangles_by_value,
)
from qapcore.project import DECIMALS, Project
from qapcore.reports import Plans
from qapcore.views.space.space_view import view_of

LOCATIONS_ALONG, BARS_ALONG = 14, 6


class Tool(StrEnum):
    STATION = "Station"
    LOCATION = "Empty location"
    WALL = "Wall"
    LINK = "Stairs or lift"
    ERASE = "Erase"

    @property
    def places(self) -> bool:
        """Does a click make something of a given size?"""
        return self not in (Tool.WALL, Tool.ERASE)


class Marked(NamedTuple):
    """Two points as (x, y), in cells."""

    start: Sequence[float]
    end: Sequence[float]
    dragged: bool

    @property
    def length(self) -> float:
        return math.dist(self.start, self.end)

    @property
    def cells(self) -> str:
        """As a range, such as C4:E6."""
        return ":".join(
            cell_name(row, column)
            for column, row in np.sort(np.array(self[:2], dtype=int), axis=0).tolist()
        )


class Editor(NamedTuple):
    """`cell` and `usual_size` are in the floor's unit. `waiting` are the stations that are not drawn yet."""

    canvas: dict[str, Any]
    note: str
    faults: list[str]
    cell: float
    usual_size: float
    waiting: list[str]
    next_location: str


def floor_view(project: Project, own: Case | None) -> tuple[str, int, Plans | None]:
    """A lead, the number of stations without a place, and the current layout if the scenario can be built."""
    homeless = sum(not station.current for station in project.stations)
    lead = view_of(project).floor_lead(
        project, has_homes=own is not None and own.problem.space.has_homes
    )
    if lead is None and homeless:
        verb = "stands" if homeless == 1 else "stand"
        lead = f"Say where {counted(homeless, 'station')} {verb} now."
    elif lead is None:
        lead = "This is where everything stands now."
    title = wording.start_title(own.problem, own.name) if own and own.name else wording.CURRENT
    current = own and Plans([Pane(title, own.project, own.problem, own.problem.home)])
    return lead, homeless, current


def usual_grid(project: Project) -> tuple[int, int]:
    """Rows and columns that are just enough."""
    needed = max(len(project.space.locations), sum(station.count for station in project.stations))
    side = math.ceil(math.sqrt(needed))
    columns = next(
        (more for more in range(side, 2 * side) if -(-needed // more) * more <= limits.LOCATIONS),
        side,
    )
    return -(-needed // columns), columns


def usual_cell(project: Project) -> float:
    """That of the other floors, or about half a metre."""
    metre = float(f"{1 / units.METRES.get(floor_edits.floor_unit(project), 1.0):.1g}")
    return (project.space.floors and project.settings.cell_size) or metre / 2


def with_rows(project: Project, grid: tuple[int, int], *, size: float, aisle: float) -> Project:
    """A new floor with rows and columns of locations."""
    cell = usual_cell(project)
    floor = floor_edits.room(project, *grid, size=round(size / cell), aisle=round(aisle / cell))
    return floor_edits.with_new_floor(project, floor, cell)


def with_mark(
    project: Project, marked: Marked, *, number: int, tool: Tool, name: str, size: float
) -> Project:
    """After a click or a drag on floor `number`. A click places `name` on a square of that size."""
    floor, (column, row) = project.space.floors[number], map(int, marked.start)
    (left, top), (right, bottom) = np.sort(np.array(marked[:2], dtype=int), axis=0).tolist()
    if tool.places and not marked.dragged:
        side = round(size / (project.settings.cell_size or 1.0))
        top, left = max(row - side // 2, 0), max(column - side // 2, 0)
        bottom, right = top + side - 1, left + side - 1
    area = (slice(top, bottom + 1), slice(left, right + 1))
    if tool == Tool.STATION:
        return floor_edits.with_station_at(
            project, number, cell=(row, column), area=area, name=name
        )
    paint: int | str = {Tool.WALL: WALL, Tool.ERASE: AISLE}.get(tool, name)
    if erases_mark := tool == Tool.ERASE and not marked.dragged and floor.cells[row, column] > 0:
        # A name that is painted over no cells is gone.
        area, paint = (slice(0), slice(0)), floor.marks[floor.cells[row, column] - 1]
    link = paint in floor.links if erases_mark else tool == Tool.LINK
    return floor_edits.with_paint(project, number, area, paint=paint, link=link)


def _names(floor: Floor) -> Array:
    return np.asarray(np.array(["", *floor.marks, "#"])[floor.cells])


def outline_of(before: Floor, after: Floor) -> dict[str, Any]:
    """The rectangle around what was drawn, for the canvas."""
    drawn = np.argwhere((_names(before) != _names(after)) & (after.cells != AISLE))[:, ::-1]
    return {"outline": [*drawn.min(axis=0).tolist(), *(np.ptp(drawn, axis=0) + 1).tolist()]}


def overdrawn(before: Project, after: Project, tool: Tool) -> str:
    """A question, if a mark would remove another location, or if a new one would cut into it."""
    cut, gone = [], []
    for old, new in (
        zip(before.space.floors, after.space.floors, strict=True) if tool != Tool.ERASE else ()
    ):
        was, now = _names(old), _names(new)
        # A location that is moved leaves aisle behind.
        covered = np.unique(was[(was != now) & (new.cells != AISLE) & (old.cells > 0)]).tolist()
        gone += [name for name in covered if name not in new.marks]
        cut += [name for name in covered if name in new.marks and tool.places]
    if not cut and not gone:
        return ""
    effects = [
        f"{verb} {listed(names)}" for verb, names in (("remove", gone), ("cut into", cut)) if names
    ]
    homeless = [one.name for one in before.stations if set(one.current) & set(gone)]
    left = f" {listed(homeless)} would then have no place." if homeless else ""
    return f"This would {', and '.join(effects)}.{left}"


def scale_bar(columns: float, cell: float, unit: str | None) -> dict[str, Any]:
    """For a canvas that is so many cells wide, each of that length."""
    length = units.round_below(columns * cell / BARS_ALONG)
    return {"cells": length / cell, "text": units.distance(length, unit)}


def underlay(project: Project, box_of: Callable[[Rect], list[float]]) -> dict[str, Any]:
    """The picture of the drawn floor that rows or a hall lie on, for a canvas that puts rectangles so."""
    if not (
        project.space.floors
        and (floor := project.space.floors[0]).picture
        and project.settings.cell_size
    ):
        return {}
    bounds = drawn_ground([floor], project.settings.cell_size).levels[0].bounds
    return {"picture": floor.picture, "picture_box": box_of(bounds)}


def cells_canvas(project: Project, floor: Floor) -> dict[str, Any]:
    """Return what the canvas draws of a floor, in cells, with who fills each location."""
    standing = {
        place: station.name
        for station in project.stations
        for place in project.space.filled_by(station.current)
    }
    found, marks = (
        {
            value: list(map(list, rects))
            for value, rects in rectangles_by_value(floor.cells).items()
        },
        [],
    )
    for number, name in enumerate(floor.marks, 1):
        who = standing.get(name)
        fill = STATION_FILL if who else "#FFFFFF" if name in floor.links else FADED
        marks.append(
            {
                "lines": list(dict.fromkeys(filter(None, [who, name]))),
                "fill": fill,
                "boxes": found[number],
            }
        )
    rows, columns = floor.cells.shape
    return {
        "rows": rows,
        "columns": columns,
        "marks": marks,
        "walls": found.get(WALL, []),
        "picture": floor.picture,
    }


def editor_view(project: Project, number: int) -> Editor:
    floor, cell, unit = (
        project.space.floors[number],
        project.settings.cell_size or 1.0,
        floor_edits.floor_unit(project),
    )
    faults = floor_faults(project.space.floors, project.settings.measures, project.location_names)
    depth, width = (units.distance(cells * cell, unit) for cells in floor.cells.shape)
    bar = (
        {"scale": scale_bar(floor.cells.shape[1], cell, unit)} if project.settings.cell_size else {}
    )
    return Editor(
        canvas=cells_canvas(project, floor)
        | bar
        | {"faults": [fault.cell for fault in faults if fault.floor == number]},
        note=f"The floor is {width} × {depth}, in cells of {units.distance(cell, unit)}.",
        faults=[fault.message for fault in faults],
        cell=cell,
        usual_size=max(
            round(round(max(floor.cells.shape) / LOCATIONS_ALONG) * cell, DECIMALS), cell
        ),
        waiting=floor_edits.waiting_stations(project),
        next_location=next(iter(floor_edits.undrawn(project)), floor_edits.free_name(project)),
    )
