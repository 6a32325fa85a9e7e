"""One thread's search. Slicing trees find the overall arrangement; refilling and a linear program finish it."""

import math
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from qapcore.base import SLACK, Array
from qapcore.search import PYTHON_CALL, SECOND, Lane, Layout
from qapcore.search.annealing import CoolingParams
from qapcore.search.penalty import PenaltyParams, new_penalties
from qapcore.spaces.hall.kernels import slicing
from qapcore.spaces.hall.kernels.boxes import BEST, MISFIT, WORK, Boxes, Site, total_up
from qapcore.spaces.hall.kernels.refill import TIE, refill
from qapcore.spaces.hall.model import HallProblem
from qapcore.spaces.hall.search.planting import WORTH_GAPS, planted, rooms_in
from qapcore.spaces.hall.search.site import boxes_of, centred, layout_of, site_of, yard_of
from qapcore.spaces.hall.search.sizing import resized

# In multiples of a station's usual side: for slicing, and for refilling from nothing, from the best
# layout, and to finish.
SLICING_COOLING = CoolingParams(start=(0.1, 0.35), end=0.008)
FRESH_COOLING = CoolingParams(start=(0.4, 2.0), end=0.03)
REHEAT_COOLING = CoolingParams(start=(0.05, 0.4), end=0.015)
FINISH_COOLING = CoolingParams(start=(0.01, 0.08), end=0.004)
# What a fault costs for each length, in the trips of a usual station. Refilling does not adapt it.
SLICING_PENALTY_PARAMS = PenaltyParams(
    initial_weight=0.4, min_weight=0.4, max_weight=60.0, increase_rate=0.01, decrease_rate=0.01
)
REFILL_PENALTY_PARAMS = PenaltyParams(
    initial_weight=6.0, min_weight=6.0, max_weight=6.0, increase_rate=0.0, decrease_rate=0.0
)
# A long run has lower rates, so that the weight changes by at most this power of e in all.
PENALTY_PACE = 12
# The work for each station in the first run, and the factor by which each run is longer. That is larger with many
# stations, which gain more from one long run than from several.
FIRST_LENGTH, GROWTH, GROWTH_BY_STATION, MOST_GROWTH = 3e5, 1.1, 0.012, 4
# With more stations than this, the first run is only a look. Under a limit, each further one is longer by this.
MANY, LEAP = 100, 16
CALL = 6 * PYTHON_CALL
# A linear program's work: its own, and for each station.
SIZING_WORK = (0.003 * SECOND, 0.0004 * SECOND)
# It moves no more stations than this, so that Stop is heard. It follows shapes ever more closely.
MOST_SIZED, SPREADS = 60, (1.0, 0.4, 0.1)
# A layout is finished only if it is this near to the best. That takes this share of the run's work again.
PROMISING, FINISHING = 0.08, 0.25
# The shares of runs that go on from the best layout, that use the way which has done worse, and that are short.
GOING_ON, UNDERDOG, SHORT = 0.25, 0.2, 0.3
# A way that is this much behind the other gets a third of the runs.
CLOSE = 0.04
# With copies to choose from, people choose anew so often in a run. Any layout then beats the earlier best.
REROUTINGS, OUTDATED = 8, 1e6
Work = Generator[None, None, None]
Finding = Generator[None, None, Layout | None]


@dataclass
class Way:
    """A kind of step: its own work, that of each unit which its kernel counts, and the penalty for faults.

    `effort` is the whole work of a step as it has turned out, and `cost` the best that a fresh run has reached.
    """

    own_work: float
    unit_work: float
    penalty: PenaltyParams
    effort: float
    cost: float = math.inf


class Searcher:
    """`held` has the places of the stations that this search does not move. `found` gathers each run's end."""

    def __init__(self, problem: HallProblem, held: Layout, lane: Lane, found: list[Layout]) -> None:
        self.problem, self.held, self.lane, self.found, self.random = (
            problem,
            held,
            lane,
            found,
            lane.random,
        )
        self.movable = [station for station, place in enumerate(held) if not place]
        self.site, geometry = site_of(problem, problem.even_flow), problem.space.geometry
        self.usual = float(np.sqrt(self.site.area[self.movable]).mean())
        taken = (
            place[2] * place[3] if place else area
            for place, area in zip(held, geometry.area, strict=True)
        )
        self.has_spare = sum(taken) < (1 - WORTH_GAPS) * geometry.width * geometry.depth
        self.best: Layout | None = None
        self.cost, count = math.inf, len(held)
        self.slicing = Way(550, 60, SLICING_PENALTY_PARAMS, effort=500 + 25 * count)
        self.refilling = Way(
            1500 + 120 * count, 40, REFILL_PENALTY_PARAMS, effort=2000 + 400 * count
        )

    def _site_for(self, layout: Layout) -> Site:
        return (
            site_of(self.problem, self.problem.flows(layout)) if self.problem.errands else self.site
        )

    def _cost(self, layout: Layout | None) -> float:
        """Infinite unless it is feasible. Of equal layouts, one with fewer moves is a little cheaper."""
        if layout is None:
            return math.inf
        self.lane.work_left -= CALL + 3000 * len(layout) + 120 * len(layout) ** 2
        if self.problem.violations(layout):
            return math.inf
        cost = self.problem.cost(layout)
        return cost + (abs(cost) + TIE) * 1e-11 * len(self.problem.moved(layout))

    def _report(self, layout: Layout | None) -> float:
        if (cost := self._cost(layout)) < self.cost:
            self.best, self.cost = layout, cost
            self.lane.report(cost, lambda: layout or ())
        return cost

    def _cool(
        self,
        step: Callable[..., None],
        boxes: Boxes,
        known: Layout,
        *,
        way: Way,
        cooling: CoolingParams,
        work: float,
    ) -> Finding:
        """Anneal for about that much work, and return the run's best layout, if it has one.

        `step(site, seed, schedule, penalties, count)` advances the boxes.
        """
        lane, totals, site, made = self.lane, boxes.totals, self.site, 0
        steps = int(work / way.effort) + 1
        schedule = cooling.schedule(steps, self.usual, self.random)
        penalty_params = replace(
            way.penalty,
            increase_rate=min(PENALTY_PACE / steps, way.penalty.increase_rate),
            decrease_rate=min(PENALTY_PACE / steps, way.penalty.decrease_rate),
        )
        penalties = new_penalties((penalty_params, 1.0))
        stages, shown = REROUTINGS if self.problem.errands else 1, math.inf
        for end in np.linspace(0, steps, stages + 1, dtype=int)[1:].tolist():
            if self.problem.errands:
                site = self._site_for(layout_of(self.problem, boxes.now, known))
                totals[BEST] += OUTDATED
            total_up(site, boxes)
            while made < end:
                yield from lane.spend(CALL)
                count = lane.affordable_steps(end - made, way.effort)
                totals[WORK] = 0
                step(site, lane.seed, schedule, penalties, count)
                lane.work_left -= (spent := count * way.own_work + way.unit_work * totals[WORK])
                way.effort += (spent - count * way.effort) / (count + 1000)
                lane.count(count)
                made += count
                # A long run shows what it has, in case it is stopped.
                if totals[BEST] < shown and (self.best is None or lane.work_left <= 0):
                    shown, layout = totals[BEST], layout_of(self.problem, boxes.best, known)
                    if self.problem.cost(layout) < self.cost:
                        self._report(layout)
        return layout_of(self.problem, boxes.best, known) if totals[BEST] < math.inf else None

    def sliced(self, around: Layout, work: float) -> Finding:
        """The stations that have no place in `around` are laid out afresh in what the others leave."""
        problem, stations = (
            self.problem,
            [station for station, place in enumerate(around) if not place],
        )
        geometry = problem.space.geometry
        free = geometry.free(around, narrowest := geometry.short[stations].min()) / geometry.side
        yield from self.lane.spend(CALL * (1 + 3 * len(around)))
        if not len(free):
            return None
        tree = planted(
            self.site, stations, rooms_in(free, narrowest / geometry.side, self.random), self.random
        )
        slicing.load(self.site, tree, boxes := boxes_of(problem, around))

        def step(site: Site, *rest: Any) -> None:
            slicing.anneal(site, tree, boxes, *rest)

        found = yield from self._cool(
            step, boxes, around, way=self.slicing, cooling=SLICING_COOLING, work=work
        )
        if found or not self.has_spare:
            return found
        # Between obstacles, the rooms may not hold everything. The arrangement is still a good start.
        slicing.load(self.site, tree, boxes)
        return (
            yield from self.refilled(
                layout_of(problem, boxes.now, around), REHEAT_COOLING, work / 2
            )
        )

    def refilled(self, layout: Layout, cooling: CoolingParams, work: float) -> Finding:
        """Stations may lack a place, or overlap."""
        boxes, yard = boxes_of(self.problem, layout), yard_of(self.problem, layout, self.movable)
        boxes.totals[MISFIT] = np.sqrt(self.site.area[~yard.is_placed]).sum()

        def step(site: Site, *rest: Any) -> None:
            refill(site, yard, boxes, *rest)

        found = yield from self._cool(
            step, boxes, layout, way=self.refilling, cooling=cooling, work=work
        )
        if found is None and boxes.totals[MISFIT] < SLACK:
            # A rule may hold at one position only, which no random step hits.
            return (yield from self.sized(layout_of(self.problem, boxes.now, layout)))
        return found

    def _sizable(self, layout: Layout) -> Array:
        """Under a budget, only those that have moved. Of many, those nearest to one of them."""
        problem = self.problem
        is_free = np.isin(range(len(layout)), self.movable)
        for station in (i for i in self.movable if layout[i] == problem.home[i]):
            is_free[station] = problem.budget is None and not problem.space.geometry.shape_fault(
                station, layout[station]
            )
        if np.count_nonzero(is_free) > MOST_SIZED:
            away = np.where(
                is_free,
                problem.space.geometry.walks(layout)[self.random.choice(np.flatnonzero(is_free))],
                np.inf,
            )
            is_free[np.argsort(away)[MOST_SIZED:]] = False
        return is_free

    def sized(self, layout: Layout, work: float = math.inf) -> Generator[None, None, Layout]:
        """It takes one linear program, and further ones for as long as that much work lasts."""
        cost = self._cost(layout)
        for spread in (
            np.repeat(SPREADS, math.ceil(len(self.movable) / MOST_SIZED)) if self.has_spare else ()
        ):
            if work < 0 or not (is_free := self._sizable(layout)).any():
                break
            site = self._site_for(layout)
            work -= (
                spent := SIZING_WORK[0]
                + SIZING_WORK[1] * is_free.sum() * (1 + len(site.between) / 16)
            )
            yield from self.lane.spend(spent)
            boxes = resized(site, centred(self.problem, layout), is_free, spread, self.random)
            new = None if boxes is None else layout_of(self.problem, boxes, layout)
            if new and (new_cost := self._report(new)) < cost - SLACK * abs(new_cost):
                layout, cost = new, new_cost
        return layout

    def finish(self, layout: Layout | None, work: float) -> Generator[None, None, float]:
        """After a run of that much work. Returns its cost in the end."""
        if layout is None or (cost := self._report(layout)) == math.inf:
            return math.inf
        if self.has_spare and cost <= self.cost + PROMISING * abs(self.cost):
            layout = yield from self.sized(layout, 0)
            new = yield from self.refilled(layout, FINISH_COOLING, FINISHING * work)
            layout = new if new and self._report(new) < self._cost(layout) else layout
            layout = yield from self.sized(layout, max(FINISHING * work, 5 * SIZING_WORK[0]))
        self.found.append(layout)
        return self._cost(layout)

    def _part_of(self, layout: Layout) -> Layout:
        """The layout without the stations that have moved, and as many others as the budget allows."""
        problem = self.problem
        moved = {i for i in self.movable if layout[i] != problem.home[i]}
        spare = (problem.budget or 0) - len(problem.moved(layout))
        moved.update(
            self.random.permutation([i for i in self.movable if i not in moved])[:spare].tolist()
        )
        return tuple(() if station in moved else place for station, place in enumerate(layout))

    @property
    def _only_trees_help(self) -> bool:
        """Without spare area, refilling has little room to work in. It is kept for where trees cannot be used."""
        return (
            not self.has_spare
            and self.problem.budget is None
            and self.slicing.cost <= self.cost < math.inf
        )

    def _next_way(self) -> Way:
        """Mostly the one whose fresh runs have done better."""
        if self.problem.budget is not None:
            return self.slicing if self.best and self.random.random() < UNDERDOG else self.refilling
        if self._only_trees_help:
            return self.slicing
        better, worse = sorted((self.slicing, self.refilling), key=lambda way: way.cost)
        behind = (
            (worse.cost - better.cost) / (abs(better.cost) or 1.0) if worse.cost < math.inf else 0.0
        )
        return (
            worse
            if self.random.random() < max(1 / (2 + (behind / CLOSE) ** 2), UNDERDOG / 3)
            else better
        )

    def _fresh(self, way: Way, work: float) -> Work:
        today = tuple(held or home for held, home in zip(self.held, self.problem.home, strict=True))
        around = self.held if self.problem.budget is None else self._part_of(self.best or today)
        if way is self.slicing and not all(around):
            layout = yield from self.sliced(around, work)
        else:
            layout = yield from self.refilled(today, FRESH_COOLING, work)
        way.cost = min(way.cost, (yield from self.finish(layout, work)))

    def search(self, start: Layout | None, longest: float) -> Iterator[None]:
        """No run takes more than the `longest` work."""
        length, is_large = min(FIRST_LENGTH * len(self.movable), longest), len(self.movable) > MANY
        growth = (
            LEAP
            if is_large and longest < math.inf
            else min(GROWTH + GROWTH_BY_STATION * len(self.movable), MOST_GROWTH)
        )
        if start:
            self._report(
                start := tuple(held or place for held, place in zip(self.held, start, strict=True))
            )
            yield from self.finish(
                (yield from self.refilled(start, FINISH_COOLING, length)), length
            )
        if self.problem.budget is None:
            yield from self._fresh(self.slicing, length)
        if is_large:
            length = min(length * growth, longest)
            yield from self._fresh(
                self.slicing if self.problem.budget is None else self.refilling, length
            )
        while True:
            length = min(length * growth, longest)
            # Short runs end in more places, which gives layouts that differ.
            work = length / 8 if self.random.random() < SHORT else length
            if self.best and not self._only_trees_help and self.random.random() < GOING_ON:
                yield from self.finish(
                    (yield from self.refilled(self.best, REHEAT_COOLING, work)), work
                )
            else:
                yield from self._fresh(self._next_way(), work)
