"""Setting an open hall up on a page: its size, its doors and aisles, and where things are today."""

from dataclasses import replace
from itertools import count

from qapcore.base import key
from qapcore.changes.floor_edits import floor_unit
from qapcore.geometry import Location, Rect, corners_of
from qapcore.project import DECIMALS, HALL, Matrix, Project, Station, with_settings, with_tables
from qapcore.spaces.hall.outlines import outline_of
from qapcore.spaces.hall.regions import ruled_locations

# A fixed block whose length is more than this many times its width is called an aisle.
AISLE_ASPECT = 3


def suits_a_hall(project: Project) -> bool:
    """Say whether stations have areas, with nowhere to put them but their own X and Y."""
    if project.space.distances or project.space.floors:
        return False
    has_only_own_spots = set(project.location_names) <= set(project.station_names)
    return has_only_own_spots and any(station.area for station in project.stations)


def with_hall(project: Project, width: float, depth: float) -> Project:
    """Return the project in an open hall of this size.

    The X and Y of the location at which a station stood become its corner. Of the locations, only
    those that rules name stay.
    """
    points = {place.name: place for place in project.space.locations if place.x is not None}
    stations = tuple(_at_own_corner(station, points) for station in project.stations)
    project = with_tables(replace(project, stations=stations), locations=ruled_locations(project))
    project = with_settings(
        project,
        model=None,
        arrangement_assumed=False,
        hall_width=width,
        hall_depth=depth,
        distance_unit=floor_unit(project),
    )
    return project.space.without_settled_warnings(project)


def _at_own_corner(station: Station, points: dict[str, Location]) -> Station:
    """Return the station with the X and Y of its first location, or with no place if none has."""
    if station.x is not None:
        return station
    point = points.get(station.current[0]) if station.current else None
    if point is None:
        return station.standing_at(())
    return replace(station, current=(HALL,), x=point.x, y=point.y)


def with_outline(project: Project, name: str, rect: Rect) -> Project:
    """Return the project with the named station in this rectangle today. A new one is fixed."""
    x, y, width, depth = (round(float(figure), DECIMALS) for figure in rect)
    stations = {station.name: station for station in project.stations}
    station = stations.get(name, Station(name, fixed=True))
    stations[name] = replace(
        station, current=(HALL,), x=x, y=y, width=width or None, depth=depth or None
    )
    project = replace(project, stations=tuple(stations.values()))
    return project.space.without_settled_warnings(project)


def with_fixed_block(project: Project, rect: Rect) -> Project:
    """Return the project with a new aisle or pillar, cut where it crosses what is fixed already."""
    is_long = max(rect.width, rect.height) > AISLE_ASPECT * min(rect.width, rect.height)
    noun = "Aisle" if is_long else "Pillar"
    pieces = [rect]
    for crossing in fixed_outlines(project):
        pieces = [part for piece in pieces for part in _parts_beside(piece, crossing)]
    for piece in pieces:
        used = set(map(key, project.station_names))
        names = (noun if number == 1 else f"{noun} {number}" for number in count(1))
        name = next(name for name in names if key(name) not in used)
        project = with_outline(project, name, piece)
    return project


def fixed_outlines(project: Project) -> list[Rect]:
    """Return the rectangles of the fixed stations, other than doors."""
    fixed = (station for station in project.stations if station.fixed)
    outlines = (outline_of(station, project.settings) for station in fixed)
    return [outline for outline in outlines if outline and outline.width]


def _parts_beside(rect: Rect, crossing: Rect) -> list[Rect]:
    """Return what is left of a rectangle on each side of one that goes right across it.

    A rectangle that is not crossed from side to side stays whole.
    """
    if not rect.overlaps(crossing):
        return [rect]
    corners = corners_of([rect, crossing]).tolist()
    left, bottom, right, top = corners[0]
    cut_left, cut_bottom, cut_right, cut_top = corners[1]
    if cut_bottom <= bottom and cut_top >= top:
        spans = _with_length([(left, cut_left), (cut_right, right)])
        return [rect._replace(x=low, width=high - low) for low, high in spans]
    if cut_left <= left and cut_right >= right:
        spans = _with_length([(bottom, cut_bottom), (cut_top, top)])
        return [rect._replace(y=low, height=high - low) for low, high in spans]
    return [rect]


def _with_length(spans: list[tuple[float, float]]) -> list[tuple[float, float]]:
    """Return the spans that end after they start."""
    return [(low, high) for low, high in spans if round(high - low, DECIMALS) > 0]


def without_outline(project: Project, name: str) -> Project:
    """Take the named station off the floor. An aisle or a pillar goes from the project too."""
    stations = []
    for station in project.stations:
        if station.name != name:
            stations.append(station)
        elif station.area:
            stations.append(replace(station, width=None, depth=None).standing_at(()))
        elif not station.fixed or _is_in_use(project, name):
            stations.append(station.standing_at(()))
    flows = project.flows
    if flows:
        names = tuple(station.name for station in stations)
        flows = Matrix(names, names, flows.take(names, names))
    return replace(project, stations=tuple(stations), flows=flows)


def _is_in_use(project: Project, name: str) -> bool:
    """Say whether a program, a rule, a wish, a flow or the Entrance names this station."""
    named = {stop for program in project.programs for stop in program.sequence}
    named |= {station for rule in project.rules for station in rule.stations}
    named |= {station for wish in project.wishes for station in (wish.station, wish.other)}
    if name in named or name == project.settings.entrance:
        return True
    flows = project.flows
    if not flows or name not in flows.rows:
        return False
    return bool(flows.take([name], flows.columns).any() or flows.take(flows.rows, [name]).any())
