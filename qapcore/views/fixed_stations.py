"""The question before the first search, which asks for the stations that cannot move."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace

from qapcore.project import Project, Settings, Station, station_size
from qapcore.views.space.space_view import view_of

# How many stations are suggested at most for being the largest.
MOST_SUGGESTED_BY_SIZE = 2


def may_stay(project: Project) -> list[str]:
    """Return the names of the stations that the user is offered to fix."""
    return [station.name for station in view_of(project).may_stay(project)]


def is_first_search(project: Project) -> bool:
    """Say whether to ask what cannot move: no layout is kept yet, and a station can be fixed."""
    return not project.layouts and bool(may_stay(project))


def likely_to_stay(project: Project) -> dict[str, str]:
    """Map the names of stations that probably cannot move to the reason for thinking so."""
    candidates = view_of(project).may_be_suggested_to_stay(project)
    reasons = {}
    start = _commonest_start(project)
    if start is not None and any(station.name == start for station in candidates):
        reasons[start] = "most programs start here"
    largest = _largest_stations(candidates, project.settings)[:MOST_SUGGESTED_BY_SIZE]
    for name in largest:
        reasons.setdefault(name, "the largest" if len(largest) == 1 else "among the largest")
    return reasons


def _commonest_start(project: Project) -> str | None:
    """Return the station at which most programs start, or None if no two start at the same."""
    starts = Counter(program.sequence[0] for program in project.programs if program.sequence)
    if not starts:
        return None
    name, count = starts.most_common(1)[0]
    return name if count > 1 else None


def _largest_stations(stations: Sequence[Station], settings: Settings) -> list[str]:
    """Name the stations that have the greatest area, or none if all known areas are equal."""
    areas = {}
    for station in stations:
        area = station_size(station, settings).area
        if area:
            areas[station.name] = area
    if len(set(areas.values())) < 2:
        return []
    greatest = max(areas.values())
    return [name for name, area in areas.items() if area == greatest]


def with_staying(project: Project, names: Collection[str]) -> Project:
    """Return the project in which, of the stations that `may_stay`, just the named are fixed."""
    offered = may_stay(project)
    stations = tuple(
        replace(station, fixed=station.name in names) if station.name in offered else station
        for station in project.stations
    )
    return replace(project, stations=stations)
