"""The search for any rows: runs of annealing that grow longer, each ended with the best positions for its orders."""

import math
from collections.abc import Generator, Iterator
from dataclasses import replace

import numpy as np

from qapcore.base import Array
from qapcore.search import PYTHON_CALL, SECOND, Lane, Layout, Run
from qapcore.search.annealing import CoolingParams, constant_temperature
from qapcore.search.kernels.annealing import CoolingSchedule
from qapcore.search.kernels.errands import COPY_COUNT
from qapcore.search.penalty import PenaltyParams, new_penalties
from qapcore.spaces.rows.geometry import place_at
from qapcore.spaces.rows.kernels import state as kernels
from qapcore.spaces.rows.kernels.annealing import anneal
from qapcore.spaces.rows.kernels.positions import Network, slide_best_set
from qapcore.spaces.rows.kernels.state import (
    BEST,
    BREACH,
    COST,
    ERRANDS,
    OVERFLOW,
    STAYING,
    WORK,
    State,
)
from qapcore.spaces.rows.kernels.walking import Site
from qapcore.spaces.rows.model import RowsProblem
from qapcore.spaces.rows.search.site import (
    lattice,
    links,
    points_of,
    site_of,
    usual_cost,
    usual_width,
)

# In multiples of the temperature at which order sets in: for a run from nothing, and for one from
# the best layout.
FRESH_COOLING = CoolingParams(start=0.36, end=0.003)
REHEAT_COOLING = CoolingParams(start=(0.04, 0.2), end=0.003)
# For a length of overflow or of a breach, in multiples of the usual cost for each usual width.
LENGTH_PENALTY_PARAMS = PenaltyParams(
    initial_weight=4,
    min_weight=0.2,
    max_weight=2e5,
    increase_rate=0.03,
    decrease_rate=0.015,
    update_interval=32,
)
# For a move beyond the budget, in multiples of the usual cost.
MOVES_PENALTY_PARAMS = replace(
    LENGTH_PENALTY_PARAMS, initial_weight=8, min_weight=0.02, max_weight=2e4
)
# The most that one change is taken to save in walks, in multiples of the usual cost.
LARGEST_SAVING = 20
# Steps for each item: of the first run, and of a last pass that takes only gains.
FIRST_LENGTH, QUENCH = 300, 60
# Each run is longer by this factor, and more for each item: a large gym gains more from one long run than from several.
GROWTH, GROWTH_BY_ITEM, MOST_GROWTH = 1.1, 0.004, 2.5
# Work for a step, for each item in a stretch, and for a walk in the open or around rows.
STEP_WORK, ITEM_WORK, WALK_WORK = 350, 45, (4.5, 11.0)
# Passing the kernels' many arrays takes a while.
CALL = 6 * PYTHON_CALL
MOST_TURNED = 4
Work = Generator[None, None, None]
# Each item's stretch, and its start.
Found = tuple[Array, Array]


class Annealer:
    def __init__(self, problem: RowsProblem, site: Site, lane: Lane) -> None:
        self.problem, self.site, self.lane, self.points = (
            problem,
            site,
            lane,
            points_of(problem, site),
        )
        self.usual = usual_cost(problem)
        self.unit = lattice(problem)
        self.width = usual_width(problem)
        items, slots = len(site.width), len(site.row) + 2
        whole = {"count": slots, "order": (slots, items), "drafted": 2, "piece": (2, items)}
        whole |= dict.fromkeys(("stretch_of", "best_stretch", "changed"), items)
        real = {
            "start": (slots, items),
            "overflow": slots,
            "staying": slots,
            "held": len(site.trips),
            "totals": 7,
        }
        real |= {"piece_start": (2, items)} | dict.fromkeys(
            ("start_of", "best_start", "chain"), items
        )
        self.state = State(
            **{name: np.zeros(shape, dtype=np.int64) for name, shape in whole.items()},  # type: ignore[call-overload]
            **{name: np.zeros(shape) for name, shape in real.items()},  # type: ignore[call-overload]
            share=np.ones(len(site.item)),
            rises=np.zeros(len(site.item)),
            largest_saving=LARGEST_SAVING * self.usual,
        )
        degree, came_from, queue = np.zeros((3, items), dtype=np.int64)
        neighbour = np.zeros((items, items), dtype=np.int64)
        self.net = Network(
            np.zeros(items),
            np.zeros((items, items)),
            degree,
            neighbour,
            came_from,
            queue,
            np.zeros(4),
        )
        # The fewer partners a station has, the longer the chains that must line up, and the hotter they do so.
        partners = np.count_nonzero(problem.even_flow + problem.even_flow.T) / len(site.item)
        self.ordering = self.usual * math.sqrt(len(site.item) / max(partners, 1))
        self.walk_work = WALK_WORK[not site.is_open or site.straight]
        copies = site.errands.stops[:, COPY_COUNT]
        others = len(site.rule_kind) + int((copies * (copies + 2)).sum())
        self.step_work = STEP_WORK + ITEM_WORK * items / len(site.row) + 2 * self.walk_work * others
        self.effort = self.step_work + 3 * self.walk_work * len(site.trips) / items
        self.best: tuple[float, Found] | None = None

    def found_in(self, layout: Layout) -> Found:
        """An item that has no place there, or may not stand at it, goes where most room is left."""
        site, random = self.site, self.lane.random
        stretches, starts = np.full(len(site.width), -1), np.zeros(len(site.width))
        for number, item in enumerate(self.problem.space.items):
            if places := [layout[station] for station in item if layout[station]]:
                row, starts[number] = min(places)
                away = np.maximum(
                    site.low - starts[number], starts[number] + site.slack - site.high
                )
                away[(site.row != row) | np.isinf(site.price[number])] = np.inf
                stretches[number] = away.argmin() if np.isfinite(away.min()) else -1
        needs = site.width + site.clearance
        room = site.high - site.low - np.bincount(stretches + 1, needs, len(site.row) + 1)[1:]
        choices = np.isfinite(site.price).sum(axis=1) + random.random(len(needs))
        for number in (number for number in np.argsort(choices) if stretches[number] < 0):
            stretch = stretches[number] = np.where(
                np.isfinite(site.price[number]), room, -np.inf
            ).argmax()
            room[stretch] -= needs[number]
            starts[number] = (
                np.rint(random.uniform(site.low[stretch], site.high[stretch]) / site.step)
                * site.step
            )
        return stretches, starts

    def layout_of(self, found: Found) -> Layout:
        places, site = list(self.problem.space.fixed), self.site
        for item, stretch, start in zip(self.problem.space.items, *found, strict=True):
            for station in item:
                places[station] = place_at(
                    site.row[stretch], start + site.offset[station] - site.half_width[station]
                )
        return tuple(places)

    def _load(self, found: Found) -> Work:
        (stretches, starts), state = found, self.state
        order = np.lexsort((starts, stretches))
        state.count[:-2] = np.bincount(stretches, minlength=len(self.site.row))
        ranks = np.arange(len(order)) - np.searchsorted(stretches[order], stretches[order])
        state.order[stretches[order], ranks], state.start[stretches[order], ranks] = (
            order,
            starts[order],
        )
        kernels.load(self.site, state, self.points)
        yield from self.lane.spend(2 * CALL + self.walk_work * len(self.site.trips))

    def _cool(self, schedule: CoolingSchedule, steps: int) -> Work:
        state, by_length = self.state, self.usual / self.width
        penalties = new_penalties(
            (LENGTH_PENALTY_PARAMS, by_length),  # OVERFLOW_PENALTY
            (LENGTH_PENALTY_PARAMS, by_length),  # BREACH_PENALTY
            (MOVES_PENALTY_PARAMS, self.usual),  # MOVES_PENALTY
        )
        lane = self.lane
        while steps:
            yield from lane.spend(CALL)
            count = lane.affordable_steps(steps, self.effort)
            state.totals[WORK] = 0
            anneal(self.site, state, self.points, lane.seed, schedule, penalties, count)
            lane.work_left -= count * self.step_work + self.walk_work * state.totals[WORK]
            lane.count(count)
            steps -= count
            if self.best is None and state.totals[BEST] < np.inf:
                self._report(self._best_of_run(), state.totals[BEST] + self.site.tie / 2)

    def _best_of_run(self) -> Found:
        return self.state.best_stretch.copy(), self.state.best_start.copy()

    def settle(self, found: Found) -> Generator[None, None, Found]:
        """The best positions for these orders, by slides that halve down to the lattice."""
        problem, site, state = self.problem, self.site, self.state
        yield from self._load(found)
        # Slides are chosen as if people kept to the nearest copies that they take now.
        routed = (
            site._replace(**links(problem, problem.flows(self.layout_of(found))))
            if problem.errands
            else site
        )
        way = self.unit * 2 ** math.ceil(math.log2(max(self.width / self.unit, 1)))
        # A rule on a walk round the end of a row binds two slides that go opposite ways.
        bound = np.unique(state.stretch_of[site.item[site.rule_points.ravel()]])[:MOST_TURNED]
        turned = np.where(np.append(-1, bound)[:, None] == np.arange(len(site.row)), -1.0, 1.0)
        directions = np.vstack([turned, -turned])
        while way >= self.unit:
            gained = False
            for signs in directions:
                before, found = self._score(), (state.stretch_of.copy(), state.start_of.copy())
                if slide_best_set(
                    routed, state, self.points, self.net, signs * way, self.usual / self.width
                ):
                    kernels.load(site, state, self.points)
                    if self._score() < before and not state.totals[OVERFLOW]:
                        gained = True
                    else:
                        yield from self._load(found)
                yield from self.lane.spend(3 * CALL + 5 * self.walk_work * len(site.trips))
            way /= 1 if gained else 2
        return state.stretch_of.copy(), state.start_of.copy()

    def _slides(self) -> float:
        site, state = self.site, self.state
        at = np.arange(len(site.width)), state.stretch_of
        return float(np.abs(state.start_of - site.home_at[at])[site.staying[at] > 0].sum())

    def _cost(self) -> float:
        return float(self.state.totals[COST] + self.state.totals[ERRANDS])

    def _score(self) -> tuple[float, float]:
        return self.state.totals[
            BREACH
        ], self._cost() + self.site.tie * self._slides() / self.site.step

    def _report(self, found: Found, score: float) -> None:
        """The kernels only estimate straight walks that bend, so those layouts are checked here."""
        layout = self.layout_of(found)
        if self.site.straight and not self.site.is_open:
            if self.problem.violations(layout):
                return
            score = self.problem.cost(layout) + self.site.tie * len(self.problem.moved(layout))
        if self.best is None or score < self.best[0]:
            self.best = score, found
        self.lane.report(score, lambda: layout)

    def improve(self, found: Found, cooling: CoolingParams | None, steps: int) -> Work:
        """Anneal from `found` unless `cooling` is None, then polish and report the result."""
        totals = self.state.totals
        totals[BEST] = np.inf
        yield from self._load(found)
        if cooling and self.best:
            # Or a run that finds nothing better would only polish its start again.
            totals[BEST] = np.inf
        if cooling:
            schedule = cooling.schedule(steps, self.ordering, self.lane.random)
            yield from self._cool(schedule, steps)
        if totals[BREACH]:
            # A rule may hold at one position only, which no random slide hits.
            yield from self.settle((self.state.stretch_of.copy(), self.state.start_of.copy()))
        if totals[BEST] < np.inf:
            yield from self.settle(self._best_of_run())
            yield from self._cool(constant_temperature(0), QUENCH * len(self.site.width))
            found = yield from self.settle(self._best_of_run())
            slides = self._slides() / self.width
            self._report(
                found, self._cost() - self.site.tie * (totals[STAYING] - slides / (2 + 2 * slides))
            )

    def search(self, start: Layout | None, longest: float) -> Iterator[None]:
        """No run takes more than the `longest` work."""
        problem, random = self.problem, self.lane.random
        steps, nowhere = float(FIRST_LENGTH * len(self.site.width)), ((),) * len(problem.stations)
        if start:
            yield from self.improve(self.found_in(start), cooling=None, steps=0)
        while True:
            count = int(min(steps, longest / self.effort)) + 1
            if self.best and random.random() < 1 / 2:
                yield from self.improve(self.best[1], REHEAT_COOLING, count)
            else:
                yield from self.improve(
                    self.found_in(nowhere if problem.budget is None else problem.home),
                    FRESH_COOLING,
                    count,
                )
            steps *= min(GROWTH + GROWTH_BY_ITEM * len(self.site.width), MOST_GROWTH)


def rounds(run: Run[RowsProblem]) -> Iterator[None]:
    site, lanes = site_of(run.problem), run.lanes()
    start = run.best or (run.problem.home if run.problem.space.has_homes else None)
    longest = min(run.work_limit or math.inf, SECOND * (run.time_limit or math.inf)) / 3
    longest = math.inf if run.iteration_limit else longest
    walks = [
        Annealer(run.problem, site, lane).search(None if at else start, longest)
        for at, lane in enumerate(lanes)
    ]
    return run.rounds(lanes, walks)
