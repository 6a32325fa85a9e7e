"""Where each station stands in its row today, also where only the order of the list says so."""

from dataclasses import replace
from typing import NamedTuple

from qapcore.project import DECIMALS, Project, Station
from qapcore.spaces.rows.floor import rows_of


class _TakenSpan(NamedTuple):
    """The stretch of a row that a station takes, and the gap that it needs on each side."""

    start: float
    end: float
    clearance: float


def clearance_of(station: Station, project: Project) -> float:
    """Return the gap that the station needs to its neighbours: its Clearance, or the project's."""
    if station.clearance is not None:
        return station.clearance
    return project.settings.clearance or 0.0


def with_positions(project: Project) -> Project:
    """Return the project with a Position for each copy that stands in a row.

    A copy without one takes the first free position after the copy that is listed before it. If
    the row ends too soon for that, it takes any gap that is wide enough. Nothing changes while a
    station in a row lacks its width.
    """
    lengths = {row.name: row.length for row in rows_of(project)}
    in_rows = [station for station in project.stations if lengths.keys() & set(station.current)]
    if not all(station.width for station in in_rows):
        return project
    taken: dict[str, list[_TakenSpan]] = {name: [] for name in project.location_names}
    for station in in_rows:
        clearance = clearance_of(station, project)
        for row, start in zip(station.current, station.positions, strict=False):
            taken[row].append(_TakenSpan(start, start + (station.width or 0), clearance))
    # Where the last copy that was listed for each row ends.
    reached: dict[str, float] = {}
    stations = {station.name: station for station in project.stations}
    for station in in_rows:
        positions = list(station.positions)
        width = station.width or 0
        clearance = clearance_of(station, project)
        for copy, row in enumerate(station.current):
            if copy == len(positions):
                start = 0.0
                if row in lengths:
                    after = reached.get(row, 0.0)
                    start = _free_position(taken[row], after, width, clearance, lengths[row])
                positions.append(start)
                taken[row].append(_TakenSpan(start, start + width, clearance))
            reached[row] = round(positions[copy] + width, DECIMALS)
        stations[station.name] = replace(station, positions=tuple(positions))
    return replace(project, stations=tuple(stations.values()))


def _free_position(
    taken: list[_TakenSpan], after: float, width: float, clearance: float, row_length: float
) -> float:
    """Return the first free position from `after` on, or an earlier one if only that fits."""
    starts = [_first_free(taken, start, width, clearance) for start in (after, 0.0)]
    fitting = (start for start in starts if round(start + width - row_length, DECIMALS) <= 0)
    return next(fitting, starts[0])


def _first_free(taken: list[_TakenSpan], start: float, width: float, clearance: float) -> float:
    """Return the first position from `start` on at which a station is clear of all others."""
    for span in sorted(taken):
        gap = max(clearance, span.clearance)
        if round(start + width + gap - span.start, DECIMALS) > 0:
            start = max(start, round(span.end + gap, DECIMALS))
    return start
