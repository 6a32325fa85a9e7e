"""Where each station of a project lies in its open hall today, and the drawing under the hall."""

from qapcore.base import units
from qapcore.geometry import Level, Rect, drawn_ground
from qapcore.project import Project, Settings, Station


def area_of(station: Station, settings: Settings) -> float | None:
    """Return the station's Area in squares of the Distance unit, or None if it has none."""
    if not station.area:
        return station.area
    return station.area * units.factor(settings.area_unit, settings.distance_unit) ** 2


def outline_of(station: Station, settings: Settings) -> Rect | None:
    """Return the rectangle that the station takes today, or None if that is not known.

    A door's rectangle has no size. Beside an Area, one side gives the other.
    """
    if station.x is None or station.y is None:
        return None
    area = area_of(station, settings)
    width = station.width or 0.0
    depth = station.depth or 0.0
    if area and not (width or depth):
        return None
    if area and not width:
        width = area / depth
    elif area and not depth:
        depth = area / width
    return Rect(station.x, station.y, width, depth)


def drawn_hall(project: Project) -> Level | None:
    """Return the traced floor that the hall was taken from, or None if there is none.

    Its inner walls are among the hall's fixed blocks.
    """
    floors = [floor for floor in project.space.floors if floor.survey and floor.survey.zero]
    return drawn_ground(floors, project.settings.cell_size).levels[0] if floors else None


def without_size(project: Project) -> list[str]:
    """Return the stations that are still to be placed as doors, or to be given an area."""
    return [
        station.name
        for station in project.stations
        if not (station.area or station.width or station.depth) and station.x is None
    ]
