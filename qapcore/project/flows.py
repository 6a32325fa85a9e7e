"""From programs to from/to flows, as in Eligüzel, Özceylan and Atasagun (2021)."""

from itertools import pairwise

import numpy as np

from qapcore.base import Array
from qapcore.project.project import Project
from qapcore.project.settings import Settings
from qapcore.project.stations import Program


def legs(program: Program, settings: Settings) -> list[tuple[str, str]]:
    """Return the (from, to) pairs of stations that one member of a program walks, in order.

    With an entrance in the settings, the walk starts and ends there. Otherwise it goes back to its
    first station if the settings say so. A station twice in a row is no walk.
    """
    stops = program.sequence
    if stops and settings.entrance:
        stops = (settings.entrance, *stops, settings.entrance)
    elif stops and settings.return_to_start:
        stops = (*stops, stops[0])
    return [(start, end) for start, end in pairwise(stops) if start != end]


def flow_matrix(project: Project) -> Array:
    """Return the trips per period from each station to each, in the order of the stations.

    They are the sum of the programs' trips and the flows that are given directly.
    """
    names = project.station_names
    index_of = {name: index for index, name in enumerate(names)}
    if project.flows:
        flows = project.flows.take(names, names)
    else:
        flows = np.zeros((len(names), len(names)))
    trips_by_leg: dict[tuple[str, str], float] = {}
    for program in project.programs:
        trips = program.members / program.batch_size
        for leg in legs(program, project.settings):
            trips_by_leg[leg] = trips_by_leg.get(leg, 0.0) + trips
    for (start, end), trips in trips_by_leg.items():
        flows[index_of[start], index_of[end]] += trips
    return flows


def flow_list(project: Project) -> list[tuple[str, str, float]]:
    """Return each non-zero flow as (from, to, trips per period), the busiest first."""
    flows = flow_matrix(project)
    names = project.station_names
    starts, ends = np.nonzero(flows)
    order = np.argsort(-flows[starts, ends], kind="stable")
    starts, ends = starts[order], ends[order]
    return [
        (names[start], names[end], trips)
        for start, end, trips in zip(starts, ends, flows[starts, ends].tolist(), strict=True)
    ]


def contributions(project: Project, start: str, end: str) -> list[tuple[str | None, float]]:
    """Return (program name, trips) for each program that walks from station `start` to `end`.

    The most trips per period come first. The name None stands for the flows given directly.
    """
    trips_by_source: list[tuple[str | None, float]] = []
    for program in project.programs:
        times = legs(program, project.settings).count((start, end))
        if times:
            trips_by_source.append((program.name, times * program.members / program.batch_size))
    if project.flows:
        trips_by_source.append((None, float(project.flows.take([start], [end])[0, 0])))
    with_trips = [(name, trips) for name, trips in trips_by_source if trips]
    return sorted(with_trips, key=lambda contribution: -contribution[1])


def split_flows(project: Project) -> Array:
    """Return the flows with a row and a column for each copy, split evenly among the copies."""
    flows = flow_matrix(project)
    counts = np.array([station.count for station in project.stations])
    if (counts == 1).all():
        return flows
    station_of_copy = np.repeat(np.arange(len(counts)), counts)
    split = (flows / np.outer(counts, counts))[station_of_copy][:, station_of_copy]
    # A trip from a station to itself stays with one copy.
    split[station_of_copy[:, None] == station_of_copy] = 0
    np.fill_diagonal(split, (flows.diagonal() / counts)[station_of_copy])
    return np.asarray(split)
