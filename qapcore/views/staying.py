"""The question before the first search: what cannot move?"""

from collections import Counter
from collections.abc import Collection
from dataclasses import replace

from qapcore.project import Project, station_size
from qapcore.views.space.space_view import view_of

LARGEST_SUGGESTED = 2


def may_stay(project: Project) -> list[str]:
    """Return the names of the stations that the user is offered to fix."""
    return [station.name for station in view_of(project).may_stay(project)]


def is_first_search(project: Project) -> bool:
    return not project.layouts and bool(may_stay(project))


def likely_to_stay(project: Project) -> dict[str, str]:
    """Stations that often cannot move, each with the reason to think so."""
    placed = {
        station.name: station for station in view_of(project).may_be_suggested_to_stay(project)
    }
    starts = Counter(program.sequence[0] for program in project.programs if program.sequence)
    likely = {
        name: "most programs start here"
        for name, count in starts.most_common(1)
        if name in placed and count > 1
    }
    areas = {
        name: area
        for name, one in placed.items()
        if (area := station_size(one, project.settings).area)
    }
    if len(set(areas.values())) > 1:
        largest = [name for name, area in areas.items() if area == max(areas.values())][
            :LARGEST_SUGGESTED
        ]
        likely |= {
            name: "the largest" if len(largest) == 1 else "among the largest"
            for name in largest
            if name not in likely
        }
    return likely


def with_staying(project: Project, names: Collection[str]) -> Project:
    """These stations are fixed, and no others."""
    asked = may_stay(project)
    stations = (
        replace(one, fixed=one.name in names) if one.name in asked else one
        for one in project.stations
    )
    return replace(project, stations=tuple(stations))
