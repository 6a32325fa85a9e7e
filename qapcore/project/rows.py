"""A project's rows: the hall that they lie in, and where each station stands in them today."""

from collections.abc import Iterator
from dataclasses import replace

from qapcore.errors import InputError
from qapcore.geometry import Facing, Ground, Hall, Rect, Row, drawn_ground
from qapcore.geometry.traced.open_floor import walls_beside
from qapcore.project.records import Project, Station

# Positions are rounded to this many decimals, so that sums of sizes compare equal and survive a spreadsheet.
DECIMALS = 9
# The start, end and clearance of what stands in a row.
_Span = tuple[float, float, float]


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
        raise InputError(
            f"{project.name}: the Settings sheet needs both Hall width and Hall depth, or neither."
        )

    def spots() -> Iterator[Row]:
        in_use = {place for station in project.stations for place in station.current}
        for place in (place for place in project.locations if place.name in in_use):
            if level and place.name in level.marks:
                yield Row(place.name, *level.marks[place.name][0].centre, 0.0, 0.0, Facing.NORTH)
            elif place.x is None or place.y is None:
                raise InputError(
                    f'{project.name}: "{place.name}" is no row, so it needs an X and a Y.'
                )
            else:
                yield Row(place.name, place.x, place.y, 0.0, 0.0, Facing.NORTH)

    walls = tuple(level.walls) if level else ()
    if drawing and (survey := project.floors[0].survey):
        walls = walls_beside(
            project.rows, walls, survey.in_project(survey.walls, drawing.cell), drawing.cell
        )
    return Hall(project.rows, tuple(spots()), room, walls, unit=settings.distance_unit)


def _first_free(taken: list[_Span], start: float, width: float, clearance: float) -> float:
    for low, high, other in sorted(taken):
        if round(start + width + (gap := max(clearance, other)) - low, DECIMALS) > 0:
            start = max(start, round(high + gap, DECIMALS))
    return start


def with_positions(project: Project) -> Project:
    """A copy in a row that has no Position takes the first free one after the copy that is listed before it.

    If the row ends too soon for that, it takes any gap that is wide enough.
    """
    lengths = {row.name: row.length for row in project.rows}
    in_rows = [one for one in project.stations if lengths.keys() & {*one.current}]
    if not all(one.width for one in in_rows):
        return project
    taken, reached = {name: list[_Span]() for name in project.location_names}, dict[str, float]()
    for one in in_rows:
        for name, start in zip(one.current, one.positions, strict=False):
            taken[name].append((start, start + (one.width or 0), clearance_of(one, project)))
    stations = {one.name: one for one in project.stations}
    for one in in_rows:
        positions, width, clearance = (
            list(one.positions),
            one.width or 0,
            clearance_of(one, project),
        )
        for number, name in enumerate(one.current):
            if number == len(positions):
                starts = [
                    _first_free(taken[name], at, width, clearance)
                    for at in (reached.get(name, 0.0), 0.0)
                ]
                fitting = (
                    at for at in starts if round(at + width - lengths.get(name, 0), DECIMALS) <= 0
                )
                positions.append(start := next(fitting, starts[0]) if name in lengths else 0.0)
                taken[name].append((start, start + width, clearance))
            reached[name] = round(positions[number] + width, DECIMALS)
        stations[one.name] = replace(one, positions=tuple(positions))
    return replace(project, stations=tuple(stations.values()))
