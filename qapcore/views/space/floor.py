"""The Floor page: what it says, what its canvas draws, and what a click on it does.

A `canvas` is a dictionary of the fields of a `Scene`.
"""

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

# A new location's proposed side is the floor's longer side divided by this.
LOCATIONS_ALONG_FLOOR = 14
# A scale bar is at most the canvas's width divided by this.
SCALE_BARS_ALONG_CANVAS = 6
LINK_FILL = "#FFFFFF"  # of stairs and lifts


class Tool(StrEnum):
    """What a click or a drag draws on a floor of cells. Each value is the tool's label."""

    STATION = "Station"
    LOCATION = "Empty location"
    WALL = "Wall"
    LINK = "Stairs or lift"
    ERASE = "Erase"

    @property
    def places_something(self) -> bool:
        """Whether a click places something that has a name and a size."""
        return self not in (Tool.WALL, Tool.ERASE)


class PointerStroke(NamedTuple):
    """A click or a drag on the canvas. Points are (x, y) in cells, from the upper left corner."""

    start: Sequence[float]
    end: Sequence[float]
    dragged: bool  # False for a click

    @property
    def length(self) -> float:
        """The distance from the start to the end, in cells."""
        return math.dist(self.start, self.end)

    @property
    def corner_cells(self) -> tuple[tuple[int, int], tuple[int, int]]:
        """The (row, column) of the upper left and of the lower right cell that the drag spans."""
        left, right = sorted([int(self.start[0]), int(self.end[0])])
        top, bottom = sorted([int(self.start[1]), int(self.end[1])])
        return (top, left), (bottom, right)

    @property
    def cells(self) -> str:
        """The cells that the drag spans, as a spreadsheet's range such as C4:E6."""
        first, last = self.corner_cells
        return f"{cell_name(*first)}:{cell_name(*last)}"


class FloorView(NamedTuple):
    """The top of the Floor page."""

    lead: str
    unplaced_count: int  # the number of stations without a current place
    current: Plans | None  # the current layout, or None if the scenario cannot be built


class FloorEditorView(NamedTuple):
    """All that the editor of one drawn floor shows."""

    canvas: dict[str, Any]
    note: str  # a sentence on the size of the floor and of its cells
    faults: list[str]  # of all floors
    cell: float  # the side of a cell, in the floor's unit
    usual_size: float  # the proposed side of a new location, in the floor's unit
    waiting: list[str]  # the stations whose current place is not drawn yet
    next_location: str  # the proposed name of a new location


def floor_view(project: Project, case: Case | None) -> FloorView:
    """Return the Floor page's lead and its plan. `case` is None if the scenario cannot be built."""
    unplaced_count = sum(not station.current for station in project.stations)
    has_homes = case is not None and case.problem.space.has_homes
    lead = view_of(project).floor_lead(project, has_homes=has_homes)
    if lead is None:
        lead = _usual_lead(unplaced_count)
    if case is None:
        return FloorView(lead, unplaced_count, None)
    title = wording.start_title(case.problem, case.name) if case.name else wording.CURRENT
    pane = Pane(title, case.project, case.problem, case.problem.home)
    return FloorView(lead, unplaced_count, Plans([pane]))


def _usual_lead(unplaced_count: int) -> str:
    """Return the Floor page's first sentence, which asks for any places that are missing."""
    if not unplaced_count:
        return "This is where everything stands now."
    verb = "stands" if unplaced_count == 1 else "stand"
    return f"Say where {counted(unplaced_count, 'station')} {verb} now."


def usual_grid(project: Project) -> tuple[int, int]:
    """Return the rows and columns of a nearly square grid that holds all stations and locations.

    The grid is made wider if that keeps it within the limit on the number of locations.
    """
    needed = max(len(project.space.locations), sum(station.count for station in project.stations))
    side = math.ceil(math.sqrt(needed))
    for columns in range(side, 2 * side):
        rows = math.ceil(needed / columns)
        if rows * columns <= limits.LOCATIONS:
            return rows, columns
    return math.ceil(needed / side), side


def usual_cell(project: Project) -> float:
    """Return the cell size for a new floor: that of the other floors, or about half a metre.

    The size is in the floor's unit.
    """
    if project.space.floors and project.settings.cell_size:
        return project.settings.cell_size
    units_per_metre = 1 / units.METRES.get(floor_edits.floor_unit(project), 1.0)
    to_one_figure = float(f"{units_per_metre:.1g}")
    return to_one_figure / 2


def with_grid_floor(
    project: Project, grid: tuple[int, int], *, size: float, aisle: float
) -> Project:
    """Return the project with a new floor, which has a `grid` of rows and columns of locations.

    `size` is the side of a location and `aisle` the width of an aisle, both in the floor's unit.
    """
    cell = usual_cell(project)
    floor = floor_edits.new_aisle_floor(
        project, *grid, size=round(size / cell), aisle=round(aisle / cell)
    )
    return floor_edits.with_new_floor(project, floor, cell)


def _square_around(row: int, column: int, side: int) -> tuple[slice, slice]:
    """Return the rows and columns of a square around a cell, shifted to start within the floor."""
    top = max(row - side // 2, 0)
    left = max(column - side // 2, 0)
    return slice(top, top + side), slice(left, left + side)


def with_mark(
    project: Project, marked: PointerStroke, *, number: int, tool: Tool, name: str, size: float
) -> Project:
    """Return the project after a click or a drag with a tool on floor `number`, from 0.

    A drag covers its rectangle. A click with a tool that `places_something` puts `name` on a square
    whose side is `size`, in the floor's unit. A click that erases a location removes all of it.
    """
    floor = project.space.floors[number]
    column, row = map(int, marked.start)
    if tool.places_something and not marked.dragged:
        side = round(size / (project.settings.cell_size or 1.0))
        area = _square_around(row, column, side)
    else:
        (top, left), (bottom, right) = marked.corner_cells
        area = (slice(top, bottom + 1), slice(left, right + 1))

    if tool == Tool.STATION:
        return floor_edits.with_station_at(
            project, number, cell=(row, column), area=area, name=name
        )
    if tool == Tool.ERASE and not marked.dragged and floor.cells[row, column] > 0:
        clicked = floor.marks[floor.cells[row, column] - 1]
        # A name that is painted over no cells is gone.
        no_cells = (slice(0), slice(0))
        return floor_edits.with_paint(
            project, number, no_cells, paint=clicked, link=clicked in floor.links
        )
    paint: int | str = {Tool.WALL: WALL, Tool.ERASE: AISLE}.get(tool, name)
    return floor_edits.with_paint(project, number, area, paint=paint, link=tool == Tool.LINK)


def _cell_names(floor: Floor) -> Array:
    """Return the name in each cell of a floor, with "" for an aisle and "#" for a wall."""
    # AISLE is 0 and WALL is -1, so they index the first and the last name.
    names = np.array(["", *floor.marks, "#"])
    return np.asarray(names[floor.cells])


def _painted_cells(before: Floor, after: Floor) -> Array:
    """Return a mask of the cells that have newly become a wall, or taken another name.

    Cells that became aisle do not count, since a location that is moved leaves aisle behind.
    """
    return np.asarray((_cell_names(before) != _cell_names(after)) & (after.cells != AISLE))


def change_outline(before: Floor, after: Floor) -> dict[str, Any]:
    """Return the canvas's `outline`: a rectangle around what was drawn between two states."""
    cells = np.argwhere(_painted_cells(before, after))
    top, left = cells.min(axis=0).tolist()
    bottom, right = cells.max(axis=0).tolist()
    return {"outline": [left, top, right - left + 1, bottom - top + 1]}


def overdraw_warning(before: Project, after: Project, tool: Tool) -> str:
    """Return a warning if drawing with a tool would damage other locations, or else "".

    The warning names the locations that would be removed, and those that a new location would cut
    into. A wall may cut into a location without a warning, and erasing never gives one.
    """
    if tool == Tool.ERASE:
        return ""
    removed = []
    cut = []
    for old, new in zip(before.space.floors, after.space.floors, strict=True):
        is_covered = _painted_cells(old, new) & (old.cells > 0)
        for name in np.unique(_cell_names(old)[is_covered]).tolist():
            if name not in new.marks:
                removed.append(name)
            elif tool.places_something:
                cut.append(name)

    effects = []
    if removed:
        effects.append(f"remove {listed(removed)}")
    if cut:
        effects.append(f"cut into {listed(cut)}")
    if not effects:
        return ""
    warning = f"This would {', and '.join(effects)}."
    displaced = [station.name for station in before.stations if set(station.current) & set(removed)]
    if displaced:
        warning += f" {listed(displaced)} would then have no place."
    return warning


def scale_bar(columns: float, cell: float, unit: str | None) -> dict[str, Any]:
    """Return a scale bar of a round length: its length in `cells`, and its `text`.

    The canvas is `columns` cells wide, and a cell's side is `cell` in the `unit`.
    """
    length = units.round_below(columns * cell / SCALE_BARS_ALONG_CANVAS)
    return {"cells": length / cell, "text": units.distance(length, unit)}


def underlay(project: Project, box_of: Callable[[Rect], list[float]]) -> dict[str, Any]:
    """Return the canvas's fields for the picture of the drawn floor under rows or a hall.

    `box_of` converts a rectangle on the ground to the canvas's cells. The result is empty unless
    there is a floor with a picture and a scale.
    """
    if not project.space.floors:
        return {}
    floor = project.space.floors[0]
    if not floor.picture or not project.settings.cell_size:
        return {}
    bounds = drawn_ground([floor], project.settings.cell_size).levels[0].bounds
    return {"picture": floor.picture, "picture_box": box_of(bounds)}


def _mark(floor: Floor, name: str, station: str | None, rects: Sequence[Rect]) -> dict[str, Any]:
    """Return one of the canvas's `marks`: a named part of a floor, with any station in it."""
    if station:
        fill = STATION_FILL
    elif name in floor.links:
        fill = LINK_FILL
    else:
        fill = FADED
    lines = [station] if station else []
    if name and name != station:
        lines.append(name)
    return {"lines": lines, "fill": fill, "boxes": [list(rect) for rect in rects]}


def cells_canvas(project: Project, floor: Floor) -> dict[str, Any]:
    """Return what the canvas draws of a floor, in cells, with who fills each location."""
    station_at = {
        location: station.name
        for station in project.stations
        for location in project.space.filled_by(station.current)
    }
    rectangles = rectangles_by_value(floor.cells)
    marks = [
        _mark(floor, name, station_at.get(name), rectangles[cell_value])
        for cell_value, name in enumerate(floor.marks, 1)
    ]
    rows, columns = floor.cells.shape
    return {
        "rows": rows,
        "columns": columns,
        "marks": marks,
        "walls": [list(rect) for rect in rectangles.get(WALL, [])],
        "picture": floor.picture,
    }


def editor_view(project: Project, number: int) -> FloorEditorView:
    """Return all that the editor shows for the drawn floor `number`, counted from 0."""
    floor = project.space.floors[number]
    rows, columns = floor.cells.shape
    cell = project.settings.cell_size or 1.0
    unit = floor_edits.floor_unit(project)
    faults = floor_faults(project.space.floors, project.settings.measures, project.location_names)

    canvas = cells_canvas(project, floor)
    if project.settings.cell_size:
        canvas["scale"] = scale_bar(columns, cell, unit)
    canvas["faults"] = [fault.cell for fault in faults if fault.floor == number]

    width = units.distance(columns * cell, unit)
    depth = units.distance(rows * cell, unit)
    cells_per_location = round(max(rows, columns) / LOCATIONS_ALONG_FLOOR)
    undrawn = floor_edits.undrawn_locations(project)
    return FloorEditorView(
        canvas=canvas,
        note=f"The floor is {width} × {depth}, in cells of {units.distance(cell, unit)}.",
        faults=[fault.message for fault in faults],
        cell=cell,
        usual_size=max(round(cells_per_location * cell, DECIMALS), cell),
        waiting=floor_edits.undrawn_stations(project),
        next_location=undrawn[0] if undrawn else floor_edits.free_location_name(project),
    )
