"""A project's programs as a network of queues. Each station has one, and so has each copy of a `nearest` station."""

from collections.abc import Iterator
from itertools import chain, groupby
from typing import NamedTuple

import numpy as np

from qapcore.base import Array, averaging, limits, listed, number
from qapcore.errors import InputError
from qapcore.problem import Problem
from qapcore.project import Program, Project, chosen_among, legs
from qapcore.queues.network import HOUR, Network
from qapcore.search import Layout

SECONDS = 60.0


class Queues(NamedTuple):
    """`station` is each queue's, by its number in the project. `programs` are those that anybody follows.

    `walks` is the length of each one's visit, if there is a layout.
    """

    network: Network
    station: Array
    programs: tuple[Program, ...]
    walks: Array | None


def has_visits(project: Project) -> bool:
    return any(one.members for one in project.programs)


def has_minutes(project: Project) -> bool:
    used = {stop for one in project.programs if one.members for stop in _stops(project, one)}
    return any(one.minutes for one in project.stations if one.name in used)


def missing(project: Project) -> list[str]:
    """What must be given before there is any waiting to work out."""
    sources, faults = project.sources, []
    if not has_visits(project):
        need = "programs that somebody follows, or a log of visits. Flows alone do not say in what order people go"
        return [f"{project.name}: waiting needs {need}."]
    if not has_minutes(project):
        what = "no station that a program uses has Minutes. Give the mean time of one use, in a column Minutes"
        faults.append(
            f"{sources.get('stations', project.name)}: {what} of the Stations sheet.{_passed_over(project)}"
        )
    if not project.settings.peak_arrivals:
        where = sources.get("setting Peak arrivals") or sources.get("settings", project.name)
        what = "how many start a program each hour of the rush"
        faults.append(f"{where}: Peak arrivals is missing. Give {what}, in the Settings sheet.")
    return faults


def _passed_over(project: Project) -> str:
    names = listed(
        (
            name
            for one in project.accounts
            if one.read_as == "stations"
            for name in one.columns_not_used
        ),
        joint="or",
    )
    return f" If {names} holds it, say that its role is minutes." if names else ""


def _stops(project: Project, program: Program) -> tuple[str, ...]:
    """People queue at an entrance on their way in. The walk back to it, or to the start, is no use of it."""
    entrance = project.settings.entrance
    return (
        (entrance, *program.sequence)
        if entrance and program.sequence[:1] != (entrance,)
        else program.sequence
    )


class _Ground:
    """The lengths of walks in a layout. A spot is a copy of a `nearest` station, or all copies of another."""

    def __init__(self, project: Project, problem: Problem, layout: Layout) -> None:
        self.project, self.index = (
            project,
            {name: at for at, name in enumerate(project.station_names)},
        )
        self.nearest, counts = (
            chosen_among(project),
            np.array([one.count for one in project.stations]),
        )
        spots = np.where(self.nearest, counts, 1)
        self.first = spots.cumsum() - spots
        spot = np.repeat(
            np.arange(spots.sum()), np.repeat(np.where(self.nearest, 1, counts), spots)
        )
        copies, lengths = (
            averaging(spot, np.arange(len(spot)), (spots.sum(), len(spot))),
            problem.plan(layout).distance,
        )
        self.between = np.asarray((copies @ (copies @ lengths).T).T)
        self.taken = problem.errands.taken(lengths) if problem.errands else {}

    def way(self, number: int) -> list[tuple[int | None, float]]:
        """For each place that a program comes to: the copy that it takes, if it chooses, and the walk there."""
        if not (steps := legs(self.project.programs[number], self.project.settings)):
            return [(None, 0.0)]
        stations = [self.index[name] for name in (steps[0][0], *(end for _, end in steps))]
        taken = iter(self.taken.get(number, ()))
        copies = [next(taken) if self.nearest[station] else None for station in stations]
        spots = self.first[stations] + [copy or 0 for copy in copies]
        return list(zip(copies, [0.0, *self.between[spots[:-1], spots[1:]].tolist()], strict=True))


def queues_of(
    project: Project, problem: Problem | None = None, layout: Layout | None = None
) -> Queues:
    """Without a layout nobody walks, and each copy of a `nearest` station is as likely to be taken as another."""
    if faults := missing(project):
        raise InputError(faults)
    settings, ground = (
        project.settings,
        _Ground(project, problem, layout) if problem and layout else None,
    )
    counts, nearest = np.array([one.count for one in project.stations]), chosen_among(project)
    minutes = np.array([one.minutes or 0.0 for one in project.stations])
    own = np.where(nearest, counts, 1) * (minutes > 0)
    station = np.repeat(np.arange(len(own)), own)
    firsts = (own.cumsum() - own).tolist()
    queues = {name: (firsts[at], int(own[at])) for at, name in enumerate(project.station_names)}
    followed = {number: one for number, one in enumerate(project.programs) if one.members}
    ways = [ground.way(number) if ground else [] for number in followed]
    steps = [
        list(_steps(_stops(project, one), way, queues))
        for one, way in zip(followed.values(), ways, strict=True)
    ]
    lengths, queue, choices = map(np.array, zip(*chain.from_iterable(steps), strict=True))
    at_once = np.array([one.at_once for one in project.stations])[station]
    members = np.array([one.members for one in followed.values()], dtype=float)
    network = Network(
        servers=np.where(nearest, 1, counts)[station] * at_once,
        at_once=at_once,
        minutes=minutes[station],
        share=members / members.sum(),
        first=np.cumsum([0, *map(len, steps)]),
        walk=lengths / (SECONDS * (settings.walking_speed or np.inf)),
        queue=queue,
        choices=choices,
        rate=(settings.peak_arrivals or 0) / HOUR,
        rush=settings.peak_hours and settings.peak_hours * HOUR,
        variation=float(settings.variation),
    )
    if not _is_within_limits(network):
        raise InputError(_too_large(project, network))
    walks = np.array([sum(length for _, length in way) for way in ways]) if ground else None
    return Queues(network, station, tuple(followed.values()), walks)


def _steps(
    stops: tuple[str, ...], way: list[tuple[int | None, float]], queues: dict[str, tuple[int, int]]
) -> Iterator[tuple[float, int, int]]:
    """For each use: the walk since the last, the first queue that it may join, and how many there are to choose from.

    A station twice in a row is used twice, from the back of its queue.
    """
    walked = 0.0
    for at, (name, uses) in enumerate(groupby(stops)):
        (copy, length), (first, count) = way[at] if way else (None, 0.0), queues[name]
        walked += length
        for _ in uses if count else ():
            yield (walked, first, count) if copy is None else (walked, first + copy, 1)
            walked = 0.0


def _is_within_limits(network: Network) -> bool:
    visits = network.rate * (network.rush or 0)
    return bool(visits <= limits.RUSH_VISITS and visits * network.uses.sum() <= limits.RUSH_USES)


def _too_large(project: Project, network: Network) -> str:
    where, visits = (
        project.sources.get("setting Peak hours", project.name),
        network.rate * (network.rush or 0),
    )
    size = f"{number(round(visits))} visits and {number(round(visits * network.uses.sum()))} uses"
    most = listed((f"{limit:,}" for limit in (limits.RUSH_VISITS, limits.RUSH_USES)), quote="")
    return f"{where}: this rush has {size}; the limits are {most}. Without Peak hours, the long run is worked out."
