"""Turning a project's stations and programs into a network of queues.

A station with Minutes has one queue, except that each copy of a `nearest` station has its own.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from qapcore.base import Array, limits, listed, number
from qapcore.errors import InputError
from qapcore.problem import Problem
from qapcore.project import Program, Project, has_nearest_copies
from qapcore.queues.network import MINUTES_PER_HOUR, QueueNetwork
from qapcore.queues.walks import NO_WALK, Approach, ProgramWalks
from qapcore.search import Layout

SECONDS_PER_MINUTE = 60.0


class Queues(NamedTuple):
    """A network, with what ties it to the project that it was made from.

    Attributes:
        network: The queues and routes, as arrays.
        station_of_queue: For each queue, the index of its station in the project.
        programs: The programs that have members, in the network's order.
        walk_lengths: For each of those programs, the length of a visit. None without a layout.
    """

    network: QueueNetwork
    station_of_queue: Array
    programs: tuple[Program, ...]
    walk_lengths: Array | None


class _QueueingStep(NamedTuple):
    """One use in a program.

    Attributes:
        walk_length: The length that is walked since the use before.
        first_queue: The first of the queues that may be joined.
        queue_choices: Among how many consecutive queues one is picked at random.
    """

    walk_length: float
    first_queue: int
    queue_choices: int


def has_visits(project: Project) -> bool:
    """Say whether any program has members."""
    return any(program.members for program in project.programs)


def has_minutes(project: Project) -> bool:
    """Say whether any station that somebody visits has Minutes, and so a queue."""
    visited: set[str] = set()
    for program in project.programs:
        if program.members:
            visited.update(_stops(project, program))
    return any(station.minutes for station in project.stations if station.name in visited)


def missing_inputs(project: Project) -> list[str]:
    """Return a message for each input that waiting needs and the project lacks."""
    if not has_visits(project):
        return [
            f"{project.name}: waiting needs programs that somebody follows, or a log of visits. "
            "Flows alone do not say in what order people go."
        ]
    sources = project.sources
    messages = []
    if not has_minutes(project):
        where = sources.get("stations", project.name)
        messages.append(
            f"{where}: no station that a program uses has Minutes. Give the mean time of one use, "
            f"in a column Minutes of the Stations sheet.{_unused_columns_hint(project)}"
        )
    if not project.settings.peak_arrivals:
        where = sources.get("setting Peak arrivals") or sources.get("settings", project.name)
        messages.append(
            f"{where}: Peak arrivals is missing. "
            "Give how many start a program each hour of the rush, in the Settings sheet."
        )
    return messages


def _unused_columns_hint(project: Project) -> str:
    """Return a sentence that suggests the unused columns of the stations' tables as Minutes.

    It begins with a space, to follow another sentence. It is empty if every column was used.
    """
    columns: list[str] = []
    for account in project.accounts:
        if account.read_as == "stations":
            columns.extend(account.columns_not_used)
    if not columns:
        return ""
    return f" If {listed(columns, joint='or')} holds it, say that its role is minutes."


def _stops(project: Project, program: Program) -> tuple[str, ...]:
    """Return the names of the stations that a program uses, in order.

    People queue at an entrance on their way in. The walk back to the entrance, or to the start, is
    not a use.
    """
    entrance = project.settings.entrance
    if entrance and program.sequence[:1] != (entrance,):
        return (entrance, *program.sequence)
    return program.sequence


def queues_of(
    project: Project, problem: Problem | None = None, layout: Layout | None = None
) -> Queues:
    """Build the network of a project's queues, with the walks of a layout of `problem` if given.

    Without a layout nobody walks, and each copy of a `nearest` station is as likely to be taken as
    another. Raises InputError if an input is missing, or the rush is too large to simulate.
    """
    messages = missing_inputs(project)
    if messages:
        raise InputError(messages)
    walks = ProgramWalks(project, problem, layout) if problem and layout else None
    station_of_queue, queues_by_name = _number_queues(project)
    programs = []
    routes = []
    walk_lengths = []
    for index, program in enumerate(project.programs):
        if not program.members:
            continue
        approaches = walks.approaches(index) if walks else []
        programs.append(program)
        routes.append(list(_route(_stops(project, program), approaches, queues_by_name)))
        walk_lengths.append(sum(approach.length for approach in approaches))
    network = _network(project, station_of_queue, programs, routes)
    _check_size_of_rush(project, network)
    return Queues(
        network=network,
        station_of_queue=station_of_queue,
        programs=tuple(programs),
        walk_lengths=np.array(walk_lengths) if walks else None,
    )


def _number_queues(project: Project) -> tuple[Array, dict[str, range]]:
    """Return the index of each queue's station, and the range of queues of each station's name.

    The range is empty for a station without Minutes.
    """
    station_of_queue: list[int] = []
    queues_by_name = {}
    is_nearest = has_nearest_copies(project)
    for index, station in enumerate(project.stations):
        first_queue = len(station_of_queue)
        if station.minutes is not None and station.minutes > 0:
            queue_count = station.count if is_nearest[index] else 1
            station_of_queue += [index] * queue_count
        queues_by_name[station.name] = range(first_queue, len(station_of_queue))
    return np.array(station_of_queue), queues_by_name


def _route(
    stops: Sequence[str], approaches: Sequence[Approach], queues_by_name: Mapping[str, range]
) -> Iterator[_QueueingStep]:
    """Yield a step for each of a program's stops that has a queue.

    `approaches` is empty if there is no layout. The walk to a station without a queue is added to
    the next step. A station twice in a row is used twice, from the back of its queue.
    """
    walked = 0.0
    for place, (name, uses) in enumerate(groupby(stops)):
        approach = approaches[place] if approaches else NO_WALK
        queues = queues_by_name[name]
        walked += approach.length
        if not queues:
            continue
        for _ in uses:
            if approach.copy is None:
                yield _QueueingStep(walked, queues.start, len(queues))
            else:
                yield _QueueingStep(walked, queues.start + approach.copy, 1)
            walked = 0.0


def _network(
    project: Project,
    station_of_queue: Array,
    programs: Sequence[Program],
    routes: Sequence[Sequence[_QueueingStep]],
) -> QueueNetwork:
    """Gather the queues' stations, the programs and each program's route into a network."""
    settings = project.settings
    assert settings.peak_arrivals
    stations = [project.stations[index] for index in station_of_queue]
    has_queue_per_copy = has_nearest_copies(project)[station_of_queue]
    copies = np.where(has_queue_per_copy, 1, [station.count for station in stations])
    servers_per_copy = np.array([station.at_once for station in stations])
    members = np.array([program.members for program in programs], dtype=float)
    steps = [step for route in routes for step in route]
    # Without a speed, walking takes no time.
    speed = settings.walking_speed if settings.walking_speed else np.inf
    return QueueNetwork(
        servers=copies * servers_per_copy,
        servers_per_copy=servers_per_copy,
        use_minutes=np.array([station.minutes for station in stations], dtype=float),
        program_share=members / members.sum(),
        first_step=np.cumsum([0, *map(len, routes)]),
        walk_minutes=np.array([step.walk_length for step in steps]) / (SECONDS_PER_MINUTE * speed),
        first_queue=np.array([step.first_queue for step in steps]),
        queue_choices=np.array([step.queue_choices for step in steps]),
        arrival_rate=settings.peak_arrivals / MINUTES_PER_HOUR,
        rush=None if settings.peak_hours is None else settings.peak_hours * MINUTES_PER_HOUR,
        variation=float(settings.variation),
    )


def _check_size_of_rush(project: Project, network: QueueNetwork) -> None:
    """Raise InputError if the rush has more visits or uses than can be simulated."""
    if network.rush is None:
        return
    visits = network.arrival_rate * network.rush
    uses = visits * network.uses_per_visit.sum()
    if visits <= limits.RUSH_VISITS and uses <= limits.RUSH_USES:
        return
    where = project.sources.get("setting Peak hours", project.name)
    raise InputError(
        f"{where}: this rush has {number(round(visits))} visits and {number(round(uses))} uses; "
        f"the limits are {limits.RUSH_VISITS:,} and {limits.RUSH_USES:,}. "
        "Without Peak hours, the long run is worked out."
    )
