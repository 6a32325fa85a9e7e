"""The waiting of one scenario in one layout, by the names of its stations and programs."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from qapcore.analysis import Case, case
from qapcore.base import Array, limits
from qapcore.changes.scenarios import find_scenario, with_scenario
from qapcore.errors import InputError
from qapcore.problem import Problem
from qapcore.project import Project, Station, has_distances
from qapcore.queues.budget import best_set
from qapcore.queues.capacity import capacity
from qapcore.queues.from_project import SECONDS_PER_MINUTE, Queues, missing_inputs, queues_of
from qapcore.queues.network import MINUTES_PER_HOUR, QueueNetwork
from qapcore.queues.purchases import TOLERABLE_WAIT, one_fewer, one_more
from qapcore.queues.trials import ExtraCopies, copies_to_settle
from qapcore.queues.waits import Waits, waits_of
from qapcore.search import Layout


class QueueFigures(NamedTuple):
    """The figures of one queue. Waits are in minutes, and infinite if it grows without end.

    Attributes:
        name: The station's name, followed by the copy's number if each copy has a queue.
        station: The index of the station in the project.
        copies: The copies of the station that serve this queue.
        busy: The utilisation: the work that arrives, over what the copies can do.
        is_overloaded: Whether the utilisation is 1 or more.
        wait: The mean wait for one use.
        long_wait: The wait that one use in ten exceeds.
        margin: Half the 95% confidence interval of `wait`.
        in_a_visit: This queue's part of the mean visit's waiting.
    """

    name: str
    station: int
    copies: int
    busy: float
    is_overloaded: bool
    wait: float
    long_wait: float
    margin: float
    in_a_visit: float


class Visit(NamedTuple):
    """The mean minutes of one visit of a program.

    Attributes:
        program: The program's name. It is "" for the mean over all programs.
        using: The minutes at stations.
        waiting: The minutes in queues.
        walking: The minutes on foot, or None without a layout and a walking speed.
    """

    program: str
    using: float
    waiting: float
    walking: float | None

    @property
    def door_to_door(self) -> float:
        """The minutes of the whole visit, with the walking if that is known."""
        if self.walking is None:
            return self.using + self.waiting
        return self.using + self.waiting + self.walking


class Purchase(NamedTuple):
    """The effect of one more copy of a station, or of one fewer.

    Attributes:
        station: The station's name.
        saved: The minutes a visit that it saves. For one fewer this is 0 or negative.
        price: The price of a copy, or None if it is not known.
    """

    station: str
    saved: float
    price: float | None = None

    @property
    def saved_for_price(self) -> float | None:
        """The minutes saved for each unit of money, or None if the price is unknown or 0."""
        return self.saved / self.price if self.price else None


class Basket(NamedTuple):
    """A set of purchases.

    Attributes:
        more: How many copies to buy, by the station's name.
        price: What they cost together.
        saved: The minutes a visit that they save, beyond those that queues need in order to settle.
    """

    more: dict[str, int]
    price: float
    saved: float


class Headroom(NamedTuple):
    """How many people can come before the wait passes a limit.

    Attributes:
        limit: The longest mean wait that is accepted, in minutes a visit.
        arrivals: The arrivals an hour at which the limit is passed.
        station: The name of the station that gives way at those arrivals.
        is_reached: False if the limit is not passed at the most arrivals that can be worked out.
            `arrivals` is then that most.
        curve: The minutes that a visit waits, by arrivals an hour.
    """

    limit: float
    arrivals: float
    station: str
    is_reached: bool
    curve: dict[float, float]


@dataclass(frozen=True, eq=False)
class Study:
    """The waiting of one scenario in one layout. Each figure is worked out when it is asked for.

    Attributes:
        project: The project, with the scenario's changes applied.
        scenario: The scenario's name, or "" for the project itself.
        seed: The seed of all simulations.
        problem: The project as built on its floor, or None if it has no usable floor.
        layout: The layout in which people walk, or None if there is none.
        today: The study that this one is compared with, on the same people.
        floor_fault: Why a floor that is given cannot be used.
    """

    project: Project
    scenario: str
    seed: int
    problem: Problem | None = None
    layout: Layout | None = None
    today: "Study | None" = None
    floor_fault: InputError | None = None

    @cached_property
    def queues(self) -> Queues:
        """The project's queues. Raises InputError if an input is missing or the rush too large."""
        return queues_of(self.project, self.problem, self.layout)

    @property
    def network(self) -> QueueNetwork:
        """The queues and routes, as arrays."""
        return self.queues.network

    @property
    def waits(self) -> Waits:
        """The waits as arrays, simulated with the same people as today's if there is a `today`."""
        baseline = self.today.network if self.today else None
        return waits_of(self.network, self.seed, baseline)

    def in_layout(self, layout: Layout) -> "Study":
        """Return the study of the same scenario in a layout, with the same people."""
        if layout == self.layout:
            return self
        return replace(self, layout=layout, today=self.today or self)

    def _station_of(self, queue: int) -> Station:
        """Return the station that a queue belongs to."""
        return self.project.stations[int(self.queues.station_of_queue[queue])]

    def _queue_names(self) -> list[str]:
        """Return each queue's name: its station's, numbered if that station has several queues."""
        stations = self.queues.station_of_queue.tolist()
        queue_counts = Counter(stations)
        copies_seen = Counter[int]()
        names = []
        for station in stations:
            name = self.project.stations[station].name
            copies_seen[station] += 1
            if queue_counts[station] > 1:
                name = f"{name} ({copies_seen[station]})"
            names.append(name)
        return names

    @cached_property
    def queue_figures(self) -> list[QueueFigures]:
        """The figures of each queue, in the network's order."""
        network = self.network
        waits = self.waits
        busy = network.busy
        overloaded = network.overloaded
        return [
            QueueFigures(
                name=name,
                station=int(self.queues.station_of_queue[queue]),
                copies=int(network.servers[queue] // network.servers_per_copy[queue]),
                busy=float(busy[queue]),
                is_overloaded=bool(overloaded[queue]),
                wait=float(waits.mean[queue]),
                long_wait=float(waits.long_wait[queue]),
                margin=float(waits.margin[queue]),
                in_a_visit=float(waits.mean[queue] * network.uses_per_visit[queue]),
            )
            for queue, name in enumerate(self._queue_names())
        ]

    @property
    def bottleneck(self) -> QueueFigures:
        """The figures of the queue that holds people up most, by `QueueNetwork.bottleneck`."""
        waits_per_visit = self.waits.mean * self.network.uses_per_visit
        return self.queue_figures[self.network.bottleneck(waits_per_visit)]

    @cached_property
    def _walking_minutes(self) -> Array | None:
        """The minutes that a visit of each program walks, or None without a layout and a speed."""
        lengths = self.queues.walk_lengths
        speed = self.project.settings.walking_speed
        if lengths is None or not speed:
            return None
        return lengths / speed / SECONDS_PER_MINUTE

    @property
    def visits(self) -> list[Visit]:
        """The minutes of a visit, for each program that has members."""
        using = self.network.sum_by_program(self.network.use_minutes)
        waiting = self.waits.by_program
        walking = self._walking_minutes
        return [
            Visit(
                program=program.name,
                using=float(using[index]),
                waiting=float(waiting[index]),
                walking=None if walking is None else float(walking[index]),
            )
            for index, program in enumerate(self.queues.programs)
        ]

    @property
    def mean_visit(self) -> Visit:
        """The minutes of a visit, as the mean over all people."""
        network = self.network
        walking = self._walking_minutes
        return Visit(
            program="",
            using=float(network.uses_per_visit @ network.use_minutes),
            waiting=self.waits.per_visit,
            walking=None if walking is None else float(walking @ network.program_share),
        )

    @property
    def mean_walk(self) -> float | None:
        """The length that the mean visit walks, or None without a layout."""
        lengths = self.queues.walk_lengths
        return None if lengths is None else float(lengths @ self.network.program_share)

    def _copies_by_station(self, copies_by_queue: ExtraCopies) -> dict[str, int]:
        """Add up copies by the name of their queue's station, and leave out stations with none."""
        totals = Counter[str]()
        for queue, copies in enumerate(copies_by_queue):
            totals[self._station_of(queue).name] += copies
        return {name: copies for name, copies in totals.items() if copies > 0}

    @property
    def bought(self) -> dict[str, int]:
        """How many more copies there are than today, by name, for the stations that have more."""
        today = self.today or self
        counts_today = {station.name: station.count for station in today.project.stations}
        bought = {}
        for station in self.project.stations:
            added = station.count - counts_today.get(station.name, 0)
            if added > 0:
                bought[station.name] = added
        return bought

    def price_of(self, more: Mapping[str, int]) -> float | None:
        """Return the price of so many copies of each named station, or None if any is unknown."""
        prices = [
            station.price * more[station.name]
            for station in self.project.stations
            if station.name in more and station.price is not None
        ]
        return sum(prices) if len(prices) == len(more) else None

    def budget_left(self, budget: float) -> float:
        """Return what is left of a budget after the scenario's purchases, and at least 0.

        A purchase without a price counts as free.
        """
        prices = [self.price_of({name: copies}) for name, copies in self.bought.items()]
        spent = sum(price for price in prices if price is not None)
        return max(budget - spent, 0)

    @property
    def needed(self) -> dict[str, int]:
        """How many more copies it takes for every queue to settle in the long run, by station."""
        return self._copies_by_station(copies_to_settle(self.network))

    @property
    def needs_too_many_stations(self) -> bool:
        """Whether settling the queues would take more new copies than a project can have."""
        return sum(self.needed.values()) > limits.STATIONS

    def purchases(self) -> list[Purchase]:
        """Return what one more copy of each station with a queue would save, the most first.

        One more `nearest` copy shares that queue of its station which has the most waiting. The
        list is empty if the queues cannot be made to settle.
        """
        if self.needs_too_many_stations:
            return []
        lines = self.queue_figures
        longest_queue = {}
        for queue in sorted(range(len(lines)), key=lambda queue: lines[queue].in_a_visit):
            longest_queue[lines[queue].station] = queue
        # Where nobody waits there is nothing to save, unless a queue before it holds people back.
        has_endless_queue = self.network.endless.any()
        worth_trying = sorted(
            queue
            for queue in longest_queue.values()
            if lines[queue].in_a_visit or has_endless_queue
        )
        savings = one_more(self.network, self.seed, tuple(worth_trying))
        purchases = []
        for index, queue in sorted(longest_queue.items()):
            station = self.project.stations[index]
            purchases.append(Purchase(station.name, savings.get(queue, 0.0), station.price))
        return sorted(purchases, key=lambda purchase: -purchase.saved)

    def spare(self) -> list[Purchase]:
        """Return the stations that could do with one copy fewer, the least added waiting first.

        A `nearest` copy that nobody takes is not spare while people queue at another.
        """
        added_by_queue = {} if self.needs_too_many_stations else one_fewer(self.network, self.seed)
        queued_at = {line.station for line in self.queue_figures if line.wait > TOLERABLE_WAIT}
        added_by_station = {
            self.queue_figures[queue].station: added for queue, added in added_by_queue.items()
        }
        spare = []
        for index, added in added_by_station.items():
            if index not in queued_at:
                station = self.project.stations[index]
                spare.append(Purchase(station.name, -added, station.price))
        return sorted(spare, key=lambda purchase: -purchase.saved)

    def basket(self, budget: float) -> Basket | None:
        """Find the best set of purchases for what the scenario has left of a budget.

        Returns None if that does not buy the copies that are `needed`.
        """
        if self.needs_too_many_stations:
            return None
        stations = [self._station_of(queue) for queue in range(self.network.queue_count)]
        prices = tuple(math.inf if station.price is None else station.price for station in stations)
        best = best_set(self.network, self.seed, prices, self.budget_left(budget))
        if best is None:
            return None
        more = self._copies_by_station(best.more)
        price = self.price_of(more)
        return Basket(more, price if price else 0.0, best.saved)

    def headroom(self, limit: float) -> Headroom:
        """Find the arrivals an hour at which the mean visit waits `limit` minutes."""
        at_limit = capacity(self.network, self.seed, limit)
        return Headroom(
            limit=limit,
            arrivals=at_limit.rate * MINUTES_PER_HOUR,
            station=self._station_of(at_limit.bottleneck).name,
            is_reached=at_limit.is_reached,
            curve={rate * MINUTES_PER_HOUR: wait for rate, wait in at_limit.curve.items()},
        )


def study_of_case(built: Case, seed: int = 0, today: Study | None = None) -> Study:
    """Return the study of a scenario that is already built on its floor.

    Today is in the current layout, and a scenario in the one that was found for it. If that layout
    is missing, the other is taken. `today` is the study to compare with.
    """
    current = built.problem.current
    optimised = built.result.places if built.result else None
    preferred = (optimised, current) if built.name else (current, optimised)
    layout = next((layout for layout in preferred if layout), None)
    return Study(built.project, built.name, seed, built.problem, layout, today=today)


def study_of(project: Project, scenario: str = "", seed: int = 0) -> Study:
    """Return the study of a project's scenario, or with "" of the project itself.

    It needs no floor, nor one that holds all stations: walking is then left out. Raises InputError
    for a negative seed or an unknown scenario.
    """
    if seed < 0:
        raise InputError("The seed must be 0 or more.")
    name = find_scenario(project, scenario).name
    changed = with_scenario(project, name)
    today = study_of(project, seed=seed) if name and not missing_inputs(project) else None
    floor_fault = None
    if has_distances(changed):
        try:
            return study_of_case(case(project, name), seed, today)
        except InputError as error:
            floor_fault = error
    return Study(changed, name, seed, today=today, floor_fault=floor_fault)
