"""The Rows sheet, and what the list of stations says of rows."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from qapcore.base import counted, key, listed, number, suggestion
from qapcore.geometry import Facing, Location, Row
from qapcore.project import Project, Station
from qapcore.reading.findings import Findings
from qapcore.reading.roles.columns import mostly, numeric
from qapcore.reading.shapes.register import Register
from qapcore.reading.shapes.sequences import split_listed
from qapcore.reading.shapes.space.sizes import SIDES, Sizes, split_length, stated_unit
from qapcore.reading.tables import DASHES, Column, Table, text_of

_FACINGS = {spelt: way for way in Facing for spelt in (way.value, way[0])}
_FACINGS |= {"+y": Facing.NORTH, "-y": Facing.SOUTH, "+x": Facing.EAST, "-x": Facing.WEST}
_FOR_A_ROOM = {"mm": "m", "cm": "m", "in": "ft"}


def read_rows(table: Table, places: Register, sizes: Sizes, findings: Findings) -> Iterator[Row]:
    """Their names are entered among the `places`."""
    roles = ("x", "y", "length", "depth")
    figures = zip(
        *(sizes.lengths(table, role, findings, signed=role in "xy") for role in roles), strict=True
    )
    facings = table.names("faces", findings)
    for at, (name, own) in enumerate(zip(table.names("row", findings), figures, strict=True)):
        if not name:
            findings.error(table.at("row", at), "the row's name is missing.")
            continue
        for role, figure in zip(roles, own, strict=True):
            if figure is None or (figure == 0 and role not in "xy"):
                needs = (
                    f"its {role.upper()}"
                    if role in "xy"
                    else f"a {role.capitalize()} of more than 0"
                )
                findings.error(table.at(role, at), f'the row "{name}" needs {needs}.')
        if (faces := _FACINGS.get(key(facings[at]))) is None:
            choices = listed(Facing, quote="", joint="or")
            findings.error(
                table.at("faces", at),
                f'"{name}" must face {choices}.{suggestion(facings[at], Facing)}',
            )
        if places.declare(name, table.at("row", at)):
            x, y, length, depth = (figure or 0.0 for figure in own)
            yield Row(name, x, y, length, depth, faces or Facing.NORTH)


def unit_of_rows(rows: list[Table], stations: list[Table]) -> str | None:
    """The one that the rows state. Else metres or feet, unless their bare figures are plainly in that of the widths."""
    if stated := stated_unit(rows, ("length", "depth")):
        return stated

    def cells(tables: list[Table], role: str) -> list[tuple[Any, str | None]]:
        return [split_length(value) for table in tables for value in table.column(role).values]

    in_cells = (unit for _, unit in (*cells(rows, "length"), *cells(stations, "width")) if unit)
    small = stated_unit(stations, SIDES) or next(in_cells, None)

    def largest(tables: list[Table], role: str) -> float:
        figures = (table.figures(table.column(role).values, str, Findings()) for table in tables)
        return max(
            (figure for own in figures for figure in own if figure and not math.isnan(figure)),
            default=0,
        )

    longest, widest = largest(rows, "length"), largest(stations, "width")
    return small if longest >= widest > 0 else _FOR_A_ROOM.get(small or "", small)


def doubt_lengths(table: Table, findings: Findings) -> None:
    for column in (column for column in table.all("depth") if "length" in column.claims):
        meaning = "In a row, Width runs along the aisle. If the long side does, head that column Width, and the other Depth."
        findings.warn(table.where(column), f'"{column.label}" was read as the depth. {meaning}')


def check_positions(project: Project, table: Table, findings: Findings) -> None:
    """One that lies wholly outside its row is most likely in another unit."""
    lengths, stations = (
        {row.name: row.length for row in project.rows},
        {one.name: one for one in project.stations},
    )
    unit = f" {project.settings.distance_unit}" if project.settings.distance_unit else ""
    for at, name in enumerate(table.names("station", Findings())):
        station = stations.get(name, Station(name))
        for row, position in zip(station.current, station.positions, strict=False):
            if position >= lengths.get(row, math.inf):
                fault = f'{number(position)}{unit} is past the end of "{row}", which is {number(lengths[row])}{unit} long.'
                findings.error(
                    table.at("position", at),
                    f'{fault} State any other unit, as in "Position (cm)".',
                )


def take_row_columns(table: Table, places: Register, findings: Findings) -> None:
    """Under any header, a column of the rows' names says where each station stands. A Position is then a distance."""

    def names_rows(column: Column) -> bool:
        names = [text_of(value) for value in column.filled_head if value not in DASHES]
        is_headed = "row" in column.claims
        return is_headed or (
            not numeric(column) and mostly(names, lambda text: places.find(text) is not None, 0.6)
        )

    if "current location" not in table.told and not table.literal:
        table.release(
            *(column for column in table.all("current location") if "position" in column.claims)
        )
        found = sorted(
            filter(names_rows, table.free), key=lambda column: "row" not in column.claims
        )
        if found and not table.all("current location"):
            table.give("current location", found[0])
            if "row" not in found[0].claims:
                findings.warn(
                    table.where(found[0]),
                    f'"{table.name_of(found[0])}" was read as each station\'s row now.',
                )
    if not table.all("position") and "position" not in table.told:
        table.give(
            "position", *[column for column in table.free if "position" in column.claims][:1]
        )


def set_aside_row_columns(table: Table, findings: Findings) -> None:
    """Where no floor is given, machines with widths that share a location stand in a row that is still to be set up."""
    names = [
        key(name)
        for name in table.names("current location", Findings())
        if name and name not in DASHES
    ]
    if table.all("width") and len(set(names)) < len(names) and "current location" not in table.told:
        table.release(column := table.column("current location"))
        advice = "Set the rows up on the Floor page, or list them in a sheet Rows."
        findings.warn(
            table.where(column),
            f'"{table.name_of(column)}" seems to name rows, and is not used yet. {advice}',
        )


def read_positions(table: Table, sizes: Sizes, findings: Findings) -> list[tuple[float, ...]]:
    """For each station, one for each of its first copies."""
    column = table.column("position")
    cells = [
        split_listed(cell, lambda _: None) if _is_list(cell) else [cell] for cell in column.values
    ]
    lines = [line for line, own in zip(table.lines, cells, strict=True) for _ in own]
    flat = replace(column, values=[cell for own in cells for cell in own])
    figures = iter(
        sizes.lengths(replace(table, lines=lines, roles={"position": [flat]}), "position", findings)
    )
    return [
        tuple(
            one for one in [next(figures) for _ in own] if one is not None and not math.isnan(one)
        )
        for own in cells
    ]


def _is_list(cell: object) -> bool:
    return isinstance(cell, str) and any(mark in cell for mark in "→>;")


def position_fault(name: str, current: tuple[str, ...], positions: tuple[float, ...]) -> str | None:
    if len(positions) <= len(current):
        return None
    if not current:
        return f'"{name}" has a Position, but no row as its Current location.'
    return f'"{name}" has {counted(len(positions), "position")}, but a Count of {len(current)}.'


def with_doors(
    project: Project, table: Table, places: Register, sizes: Sizes, findings: Findings
) -> Project:
    """A station with X and Y and without a row stands at that spot, which takes its name."""
    xs, ys = (sizes.lengths(table, axis, findings, signed=True) for axis in "xy")
    stations, spots = {one.name: one for one in project.stations}, []
    for at, (name, x, y) in enumerate(zip(table.names("station", Findings()), xs, ys, strict=True)):
        if (x is None) != (y is None):
            findings.error(
                table.at("x" if x is None else "y", at), f'"{name}" has only one of X and Y.'
            )
        elif x is not None and name in stations and stations[name].current:
            findings.warn(
                table.at("x", at), f'"{name}" has a Current location, so its X and Y are not used.'
            )
        elif x is not None and name in stations and places.declare(name, table.at("x", at)):
            spots.append(Location(name, x, y))
            stations[name] = replace(stations[name], current=(name,) * stations[name].count)
    return replace(
        project, stations=tuple(stations.values()), locations=(*project.locations, *spots)
    )
