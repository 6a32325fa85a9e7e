"""A project's rows: the hall that they lie in, and where each station stands in them today."""

from collections.abc import Iterator
from dataclasses import replace

from qapcore.errors import InputError
from qapcore.floor import Facing, Ground, Hall, Rect, Row, drawn_ground
from qapcore.project.records import Project, Station

# Positions are rounded to this many decimals, so that sums of sizes compare equal and survive a spreadsheet.
DECIMALS = 9


def clearance_of(station: Station, project: Project) -> float:
    return (project.settings.clearance or 0.0) if station.clearance is None else station.clearance


def drawing_of(project: Project) -> Ground | None:
    """The drawn floor that the rows lie on."""
    if not project.floors:
        return None
    source = project.floors[0].source or project.name
    if project.floors[1:]:
        raise InputError(f"{source}: rows lie on one floor, but {len(project.floors)} are drawn.")
    if project.settings.cell_size is None:
        raise InputError(f"{source}: a floor is drawn, so the Settings sheet needs a Cell size.")
    return drawn_ground(project.floors, project.settings.cell_size)


def hall_of(project: Project) -> Hall:
    settings, drawing = project.settings, drawing_of(project)
    level, room = drawing.levels[0] if drawing else None, None
    if level:
        room = level.bounds
    elif settings.hall_width and settings.hall_depth:
        room = Rect(0.0, 0.0, settings.hall_width, settings.hall_depth)
    elif settings.hall_width or settings.hall_depth:
        raise InputError(f"{project.name}: the Settings sheet needs both Hall width and Hall depth, or neither.")

    def spots() -> Iterator[Row]:
        in_use = {place for station in project.stations for place in station.current}
        for place in (place for place in project.locations if place.name in in_use):
            if level and place.name in level.marks:
                yield Row(place.name, *level.marks[place.name][0].centre, 0.0, 0.0, Facing.NORTH)
            elif place.x is None or place.y is None:
                raise InputError(f'{project.name}: "{place.name}" is no row, so it needs an X and a Y.')
            else:
                yield Row(place.name, place.x, place.y, 0.0, 0.0, Facing.NORTH)

    return Hall(project.rows, tuple(spots()), room, tuple(level.walls) if level else (), unit=settings.distance_unit)


def with_positions(project: Project) -> Project:
    """Each copy in a row that has no Position takes the first free one after the copy that is listed before it."""
    rows = {row.name for row in project.rows}
    if any(not one.width and rows.intersection(one.current) for one in project.stations):
        return project
    # For each row: the start, end and clearance of what stands in it.
    taken: dict[str, list[tuple[float, float, float]]] = {name: [] for name in rows}
    for one in project.stations:
        for name, start in zip(one.current, one.positions, strict=False):
            if name in rows:
                taken[name].append((start, start + (one.width or 0), clearance_of(one, project)))
    stations, reached = [], dict.fromkeys(rows, 0.0)
    for one in project.stations:
        positions, width, clearance = (
            list(one.positions[: len(one.current)]),
            one.width or 0,
            clearance_of(one, project),
        )
        for number, name in enumerate(one.current):
            if number == len(positions):
                start = reached.get(name, 0.0)
                for low, high, other in sorted(taken.get(name, ())):
                    if round(start + width + (gap := max(clearance, other)) - low, DECIMALS) > 0:
                        start = max(start, round(high + gap, DECIMALS))
                positions.append(start)
                taken.get(name, []).append((start, start + width, clearance))
            if name in rows:
                reached[name] = round(positions[number] + width, DECIMALS)
        stations.append(replace(one, positions=tuple(positions) if rows.intersection(one.current) else ()))
    return replace(project, stations=tuple(stations))
