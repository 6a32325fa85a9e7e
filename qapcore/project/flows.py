"""From programs to from/to flows, as in Eligüzel, Özceylan and Atasagun (2021)."""

from collections import Counter
from itertools import pairwise

import numpy as np

from qapcore.base import Array
from qapcore.project.project import Project
from qapcore.project.settings import Settings
from qapcore.project.stations import Program


def legs(program: Program, settings: Settings) -> list[tuple[str, str]]:
    """The walks that one member makes. A station twice in a row is no walk."""
    stops = (
        program.sequence + program.sequence[:1] if settings.return_to_start else program.sequence
    )
    if settings.entrance and stops:
        stops = (settings.entrance, *program.sequence, settings.entrance)
    return [(start, end) for start, end in pairwise(stops) if start != end]


def flow_matrix(project: Project) -> Array:
    """Trips per period, in the order of the project's stations."""
    names = project.station_names
    index = {name: position for position, name in enumerate(names)}
    flows = (
        project.flows.take(names, names) if project.flows else np.zeros((len(names), len(names)))
    )
    trips: dict[tuple[str, str], float] = {}
    for program in project.programs:
        each = program.members / program.batch_size
        for leg in legs(program, project.settings):
            trips[leg] = trips.get(leg, 0.0) + each
    for (start, end), total in trips.items():
        flows[index[start], index[end]] += total
    return flows


def flow_list(project: Project) -> list[tuple[str, str, float]]:
    """The non-zero flows, busiest first."""
    flows, names = flow_matrix(project), project.station_names
    starts, ends = np.nonzero(flows)
    order = np.argsort(-flows[starts, ends], kind="stable")
    starts, ends = starts[order], ends[order]
    return [
        (names[i], names[j], trips)
        for i, j, trips in zip(starts, ends, flows[starts, ends].tolist(), strict=True)
    ]


def contributions(project: Project, start: str, end: str) -> list[tuple[str | None, float]]:
    """The trips that each program adds to one pair, most first. None stands for the flows given directly."""
    parts: list[tuple[str | None, float]] = [
        (program.name, times * program.members / program.batch_size)
        for program in project.programs
        if (times := Counter(legs(program, project.settings))[start, end])
    ]
    if project.flows:
        parts.append((None, float(project.flows.take([start], [end])[0, 0])))
    return sorted((part for part in parts if part[1]), key=lambda part: -part[1])


def split_flows(project: Project) -> Array:
    """The flows, with a row and column for each copy of a station."""
    flows = flow_matrix(project)
    counts = np.array([station.count for station in project.stations])
    if (counts == 1).all():
        return flows
    source = np.repeat(np.arange(len(counts)), counts)
    split = (flows / np.outer(counts, counts))[source][:, source]
    # A trip from a station to itself stays with one copy.
    split[source[:, None] == source] = 0
    np.fill_diagonal(split, (flows.diagonal() / counts)[source])
    return np.asarray(split)
