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
from qapcore.project import Project, has_distances
from qapcore.queues.budget import best_set
from qapcore.queues.building import SECONDS, Queues, missing, queues_of
from qapcore.queues.capacity import capacity
from qapcore.queues.network import HOUR, Network
from qapcore.queues.purchases import LITTLE_HARM, one_fewer, one_more
from qapcore.queues.trials import Option, needed
from qapcore.queues.waits import Waits, waits_of
from qapcore.search import Layout


class Line(NamedTuple):
    """One queue. `wait` and `long_wait` are for a use, and `in_a_visit` is its part of the mean visit's waiting."""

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
    """A program's minutes. Those of walking are None without a layout and a speed."""

    program: str
    using: float
    waiting: float
    walking: float | None

    @property
    def door_to_door(self) -> float:
        return self.using + self.waiting + (self.walking or 0)


class Purchase(NamedTuple):
    """`saved` is in minutes a visit, and negative for one fewer."""

    station: str
    saved: float
    price: float | None = None

    @property
    def saved_for_price(self) -> float | None:
        return self.saved / self.price if self.price else None


class Basket(NamedTuple):
    """How many more of each station, and the minutes a visit that they save beyond those that are needed."""

    more: dict[str, int]
    price: float
    saved: float


class Headroom(NamedTuple):
    """`curve` gives the minutes of waiting a visit, by arrivals an hour."""

    limit: float
    arrivals: float
    station: str
    is_reached: bool
    curve: dict[float, float]


@dataclass(frozen=True, eq=False)
class Study:
    """`project` has the scenario's changes. `today` is the study that it is compared with, on the same people.

    Each figure is worked out when it is asked for. `floor_fault` is why a floor that is given cannot be used.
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
        return queues_of(self.project, self.problem, self.layout)

    @property
    def network(self) -> Network:
        return self.queues.network

    @property
    def waits(self) -> Waits:
        return waits_of(self.network, self.seed, self.today.network if self.today else None)

    def in_layout(self, layout: Layout) -> "Study":
        return (
            self
            if layout == self.layout
            else replace(self, layout=layout, today=self.today or self)
        )

    @cached_property
    def lines(self) -> list[Line]:
        network, waits, stations = self.network, self.waits, self.queues.station.tolist()
        names = [self.project.stations[station].name for station in stations]
        names = [
            f"{name} ({at - stations.index(station) + 1})" if stations.count(station) > 1 else name
            for at, (name, station) in enumerate(zip(names, stations, strict=True))
        ]
        figures = (
            network.servers // network.at_once,
            network.busy,
            network.overloaded,
            waits.mean,
            waits.long,
            waits.margin,
        )
        columns = (values.tolist() for values in (*figures, waits.mean * network.uses))
        return [Line(*row) for row in zip(names, stations, *columns, strict=True)]

    @property
    def bottleneck(self) -> Line:
        return self.lines[self.network.bottleneck(self.waits.mean * self.network.uses)]

    @cached_property
    def _walking(self) -> Array | None:
        walks, speed = self.queues.walks, self.project.settings.walking_speed
        return walks / speed / SECONDS if walks is not None and speed else None

    @property
    def visits(self) -> list[Visit]:
        names, using = (
            [one.name for one in self.queues.programs],
            self.network.by_program(self.network.minutes),
        )
        walking = [None] * len(names) if self._walking is None else self._walking.tolist()
        return [
            Visit(*row)
            for row in zip(
                names, using.tolist(), self.waits.by_program.tolist(), walking, strict=True
            )
        ]

    @property
    def mean_visit(self) -> Visit:
        network, walking = (
            self.network,
            None if self._walking is None else float(self._walking @ self.network.share),
        )
        return Visit("", float(network.uses @ network.minutes), self.waits.per_visit, walking)

    @property
    def mean_walk(self) -> float | None:
        """Its length."""
        return None if self.queues.walks is None else float(self.queues.walks @ self.network.share)

    def _by_station(self, more: Option) -> dict[str, int]:
        counts = Counter[str]()
        for station, count in zip(self.queues.station, more, strict=True):
            counts[self.project.stations[station].name] += count
        return dict(+counts)

    @property
    def bought(self) -> dict[str, int]:
        """How many more of each there are than today."""
        today = {one.name: one.count for one in (self.today or self).project.stations}
        return {
            one.name: more
            for one in self.project.stations
            if (more := one.count - today.get(one.name, 0)) > 0
        }

    def price_of(self, more: Mapping[str, int]) -> float | None:
        """None if any price is not known."""
        known = [
            one.price * more[one.name]
            for one in self.project.stations
            if one.name in more and one.price is not None
        ]
        return sum(known) if len(known) == len(more) else None

    def left_of(self, budget: float) -> float:
        """What a scenario has bought is paid for first."""
        return max(
            budget - sum(self.price_of({name: more}) or 0 for name, more in self.bought.items()), 0
        )

    @property
    def is_hopeless(self) -> bool:
        """Would it take more stations than a project can have?"""
        return sum(self.needed.values()) > limits.STATIONS

    @property
    def needed(self) -> dict[str, int]:
        """How many more of each it takes for every queue to settle in the long run."""
        return self._by_station(needed(self.network))

    def purchases(self) -> list[Purchase]:
        """The largest saving is first. One more `nearest` copy shares the queue with the most waiting."""
        if self.is_hopeless:
            return []
        order = sorted(range(len(self.lines)), key=lambda queue: self.lines[queue].in_a_visit)
        longest = {self.lines[queue].station: queue for queue in order}
        # Where nobody waits there is nothing to save, unless a queue before it holds people back.
        tried = (
            queue
            for queue in longest.values()
            if self.lines[queue].in_a_visit or self.network.endless.any()
        )
        saved, stations = (
            one_more(self.network, self.seed, tuple(sorted(tried))),
            self.project.stations,
        )
        found = [
            Purchase(stations[at].name, saved.get(longest[at], 0.0), stations[at].price)
            for at in sorted(longest)
        ]
        return sorted(found, key=lambda one: -one.saved)

    def spare(self) -> list[Purchase]:
        """The least harm is first. A `nearest` copy that nobody takes is not spare while people queue at another."""
        harms = {} if self.is_hopeless else one_fewer(self.network, self.seed)
        queued_at = {line.station for line in self.lines if line.wait > LITTLE_HARM}
        stations = {self.lines[queue].station: harm for queue, harm in harms.items()}
        stations = {station: harm for station, harm in stations.items() if station not in queued_at}
        own = ((self.project.stations[station], harm) for station, harm in stations.items())
        return sorted(
            (Purchase(one.name, -harm, one.price) for one, harm in own), key=lambda one: -one.saved
        )

    def basket(self, budget: float) -> Basket | None:
        """None if the budget does not buy what is `needed`."""
        given = (self.project.stations[station].price for station in self.queues.station)
        prices = tuple(math.inf if price is None else price for price in given)
        if (
            self.is_hopeless
            or (found := best_set(self.network, self.seed, prices, self.left_of(budget))) is None
        ):
            return None
        return Basket(more := self._by_station(found.more), self.price_of(more) or 0.0, found.saved)

    def headroom(self, limit: float) -> Headroom:
        found = capacity(self.network, self.seed, limit)
        first = self.queues.station[found.bottleneck]
        curve = {rate * HOUR: wait for rate, wait in found.curve.items()}
        return Headroom(
            limit, found.rate * HOUR, self.project.stations[first].name, found.is_reached, curve
        )


def study_of_case(own: Case, seed: int = 0, today: Study | None = None) -> Study:
    """Today is in the current layout, and a scenario in the one that was found for it. Else either takes the other."""
    layouts = (own.problem.current, own.result.places if own.result else None)
    layout = next(filter(None, reversed(layouts) if own.name else layouts), None)
    return Study(own.project, own.name, seed, own.problem, layout, today=today)


def study_of(project: Project, scenario: str = "", seed: int = 0) -> Study:
    """It needs no floor, nor one that holds all stations."""
    if seed < 0:
        raise InputError("The seed must be 0 or more.")
    name = find_scenario(project, scenario).name
    changed, fault = with_scenario(project, name), None
    today = study_of(project, seed=seed) if name and not missing(project) else None
    if has_distances(changed):
        try:
            return study_of_case(case(project, name), seed, today)
        except InputError as error:
            fault = error
    return Study(changed, name, seed, today=today, floor_fault=fault)
