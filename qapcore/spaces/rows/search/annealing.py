"""The search for any rows: runs of simulated annealing that grow longer and longer.

Each run ends with the best positions for the orders that it found. `kernels/data.py` explains the
words item, stretch, point and link.
"""

import math
from collections.abc import Generator, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qapcore.base import Array
from qapcore.search import PYTHON_CALL, SECOND, Lane, Layout, Run
from qapcore.search.annealing import CoolingParams, constant_temperature
from qapcore.search.kernels.annealing import CoolingSchedule
from qapcore.search.kernels.errands import COPY_COUNT
from qapcore.search.penalty import PenaltyParams, new_penalties
from qapcore.spaces.rows.geometry import place_at
from qapcore.spaces.rows.kernels.annealing import anneal
from qapcore.spaces.rows.kernels.data import RowsData
from qapcore.spaces.rows.kernels.positions import SlideNetwork, slide_best_set
from qapcore.spaces.rows.kernels.state import (
    BEST_SCORE,
    COST,
    DRAFT_SLOTS,
    ERRANDS_COST,
    OVERFLOW,
    STAYING,
    TOTALS_SIZE,
    VIOLATION,
    WORK,
    RowsState,
    evaluate,
)
from qapcore.spaces.rows.model import RowsProblem
from qapcore.spaces.rows.search.kernel_data import link_fields, new_points, rows_data
from qapcore.spaces.rows.search.scales import lattice_spacing, typical_cost, typical_width

# In multiples of the temperature at which order sets in: for a run from nothing, and for one from
# the best layout.
FRESH_COOLING = CoolingParams(start=0.36, end=0.003)
REHEAT_COOLING = CoolingParams(start=(0.04, 0.2), end=0.003)
# That a run starts from the best layout, once there is one.
REHEAT_PROBABILITY = 0.5

# For a length of overflow or of a violation, in multiples of the typical cost per typical width.
LENGTH_PENALTY_PARAMS = PenaltyParams(
    initial_weight=4,
    min_weight=0.2,
    max_weight=2e5,
    increase_rate=0.03,
    decrease_rate=0.015,
    update_interval=32,
)
# For a move beyond the budget, in multiples of the typical cost.
MOVES_PENALTY_PARAMS = replace(
    LENGTH_PENALTY_PARAMS, initial_weight=8, min_weight=0.02, max_weight=2e4
)
# The most that one change is assumed to save in walks, in multiples of the typical cost.
LARGEST_SAVING = 20

FIRST_RUN_STEPS_PER_ITEM = 300
# The quench is a last pass of each run, which accepts only gains.
QUENCH_STEPS_PER_ITEM = 60
# Each run is longer than the last by a factor, which rises with the number of items: a large
# problem gains more from one long run than from several short ones.
RUN_GROWTH = 1.1
RUN_GROWTH_PER_ITEM = 0.004
MAX_RUN_GROWTH = 2.5
# A run is short enough for so many to fit into the limit on time or work.
MIN_RUNS = 3
# The most stretches that are tried, one at a time, with a slide against that of all the others.
MAX_OPPOSED_STRETCHES = 4

# Estimates of work, in the unit of `SECOND`.
STEP_WORK = 350
STEP_WORK_PER_ITEM_IN_STRETCH = 45
SIMPLE_WALK_WORK = 4.5  # for a walk along right angles on an open floor
GENERAL_WALK_WORK = 11.0
KERNEL_CALL_WORK = 6 * PYTHON_CALL  # passing the kernels' many arrays takes a while

_NO_STRETCH = -1


class ItemPlaces(NamedTuple):
    """A layout as the kernels hold it."""

    stretches: Array  # for each item, its stretch
    starts: Array  # for each item, the position where it starts


class RowsAnnealer:
    """One lane's search by simulated annealing.

    The methods that are generators yield whenever the lane has used up its round.

    Attributes:
        ordering_temperature: The temperature at about which order sets in.
        walk_work: The work of measuring one walk.
        step_overhead: The work of one step, but for the walks along its links.
        step_work: The expected work of one step, with those walks.
        best_places: The best feasible layout of all runs, or None before the first.
        best_score: The cost of that layout, with its tie break.
    """

    def __init__(self, problem: RowsProblem, data: RowsData, lane: Lane) -> None:
        self.problem = problem
        self.data = data
        self.lane = lane
        self.item_count = len(data.width)
        self.stretch_count = len(data.stretch_row)
        self.typical_cost = typical_cost(problem)
        self.typical_width = typical_width(problem)
        self.lattice_spacing = lattice_spacing(problem)

        self.points = new_points(problem, data)
        self.state = _new_state(data, LARGEST_SAVING * self.typical_cost)
        self.network = _new_network(self.item_count)
        self.best_places: ItemPlaces | None = None
        self.best_score = math.inf

        # The fewer partners a station has, the longer are the chains that must line up, and the
        # higher is the temperature at which they do so.
        station_count = len(data.item_of)
        partners = np.count_nonzero(problem.even_flow + problem.even_flow.T) / station_count
        self.ordering_temperature = self.typical_cost * math.sqrt(station_count / max(partners, 1))

        is_simple = data.is_open and not data.is_straight
        self.walk_work = SIMPLE_WALK_WORK if is_simple else GENERAL_WALK_WORK
        copies = data.errands.stops[:, COPY_COUNT]
        rule_and_errand_walks = len(data.rule_kind) + int((copies * (copies + 2)).sum())
        self.step_overhead = (
            STEP_WORK
            + STEP_WORK_PER_ITEM_IN_STRETCH * self.item_count / self.stretch_count
            + 2 * self.walk_work * rule_and_errand_walks
        )
        self.step_work = (
            self.step_overhead + 3 * self.walk_work * len(data.link_weight) / self.item_count
        )

    # The search

    def search(self, start: Layout | None, max_run_work: float) -> Iterator[None]:
        """Polish the layout `start` if there is one, and then make runs without end.

        No run is planned to take more work than `max_run_work`.
        """
        problem = self.problem
        if start:
            yield from self._run(self.places_from(start), cooling=None, steps=0)
        # Under a limit on moves, a fresh run starts from today's layout. Otherwise it is random.
        fresh_start = ((),) * len(problem.stations) if problem.budget is None else problem.home
        growth = min(RUN_GROWTH + RUN_GROWTH_PER_ITEM * self.item_count, MAX_RUN_GROWTH)
        wanted_steps = float(FIRST_RUN_STEPS_PER_ITEM * self.item_count)
        while True:
            steps = int(min(wanted_steps, max_run_work / self.step_work)) + 1
            if self.best_places is not None and self.lane.random.random() < REHEAT_PROBABILITY:
                yield from self._run(self.best_places, REHEAT_COOLING, steps)
            else:
                yield from self._run(self.places_from(fresh_start), FRESH_COOLING, steps)
            wanted_steps *= growth

    def _run(self, places: ItemPlaces, cooling: CoolingParams | None, steps: int) -> Iterator[None]:
        """Anneal from `places` unless `cooling` is None, then polish and report the run's best.

        Nothing is reported if the run meets no feasible layout.
        """
        totals = self.state.totals
        totals[BEST_SCORE] = np.inf
        yield from self._load(places)
        if cooling is not None:
            if self.best_places is not None:
                # Forget the start, or a run that finds nothing better would only polish it again.
                totals[BEST_SCORE] = np.inf
            schedule = cooling.schedule(steps, self.ordering_temperature, self.lane.random)
            yield from self._anneal(schedule, steps)
        if totals[VIOLATION]:
            # A rule may hold at one position only, which no random slide hits.
            yield from self.optimise_positions(self._current_places())
        if totals[BEST_SCORE] < np.inf:
            yield from self.optimise_positions(self._best_places_of_run())
            quench_steps = QUENCH_STEPS_PER_ITEM * self.item_count
            yield from self._anneal(constant_temperature(0), quench_steps)
            places = yield from self.optimise_positions(self._best_places_of_run())
            # All slides together count for less than half a move.
            slides = self._slide_length() / self.typical_width
            staying = totals[STAYING] - slides / (2 + 2 * slides)
            self._report(places, self._cost() - self.data.tie_break * staying)

    def _anneal(self, schedule: CoolingSchedule, steps: int) -> Iterator[None]:
        """Make `steps` steps of annealing from the current layout, with fresh penalties.

        The lane's first feasible layout is reported at once, without waiting for the run's end.
        """
        lane, totals = self.lane, self.state.totals
        cost_per_length = self.typical_cost / self.typical_width
        penalties = new_penalties(
            (LENGTH_PENALTY_PARAMS, cost_per_length),  # OVERFLOW_PENALTY
            (LENGTH_PENALTY_PARAMS, cost_per_length),  # VIOLATION_PENALTY
            (MOVES_PENALTY_PARAMS, self.typical_cost),  # MOVES_PENALTY
        )
        while steps:
            yield from lane.spend(KERNEL_CALL_WORK)
            count = lane.affordable_steps(steps, self.step_work)
            totals[WORK] = 0
            anneal(self.data, self.state, self.points, lane.seed, schedule, penalties, count)
            lane.work_left -= count * self.step_overhead + self.walk_work * totals[WORK]
            lane.count(count)
            steps -= count
            if self.best_places is None and totals[BEST_SCORE] < np.inf:
                score = totals[BEST_SCORE] + self.data.tie_break / 2
                self._report(self._best_places_of_run(), score)

    def _report(self, places: ItemPlaces, score: float) -> None:
        """Report a layout to the lane, and keep it if its score is the lowest so far.

        The kernels only estimate straight walks that bend. Where there are such walks, the layout
        is checked and scored again here.
        """
        problem, data = self.problem, self.data
        layout = self.layout_of(places)
        if data.is_straight and not data.is_open:
            if problem.violations(layout):
                return
            score = problem.cost(layout) + data.tie_break * len(problem.moved(layout))
        if self.best_places is None or score < self.best_score:
            self.best_places = places
            self.best_score = score
        self.lane.report(score, lambda: layout)

    # The best positions for given orders

    def optimise_positions(self, places: ItemPlaces) -> Generator[None, None, ItemPlaces]:
        """Return the best positions for the orders in `places`, and make them the current layout.

        Sets of items slide together while that gains. The slides start at about a typical width,
        and are halved down to the lattice's spacing.
        """
        problem, data = self.problem, self.data
        yield from self._load(places)
        slide_data = data
        if problem.errands:
            # Slides are chosen as if people kept to the nearest copies that they take now.
            flow = problem.flows(self.layout_of(places))
            slide_data = data._replace(**link_fields(problem, flow))
        directions = self._slide_directions()
        doublings = math.ceil(math.log2(max(self.typical_width / self.lattice_spacing, 1)))
        length = self.lattice_spacing * 2**doublings
        slide_work = 3 * KERNEL_CALL_WORK + 5 * self.walk_work * len(data.link_weight)
        while length >= self.lattice_spacing:
            has_gained = False
            for signs in directions:
                if (yield from self._try_slide(slide_data, signs * length)):
                    has_gained = True
                yield from self.lane.spend(slide_work)
            if not has_gained:
                length /= 2
        return self._current_places()

    def _slide_directions(self) -> Array:
        """Return the directions to try, each as a row with a sign for each stretch.

        All stretches slide the same way, or one with a station under a pair rule slides against
        the rest: a rule on a walk round the end of a row binds two slides that go opposite ways.
        """
        # A fixed station's NO_ITEM picks the last item, which only adds a direction to try.
        ruled_items = self.data.item_of[self.data.rule_points.ravel()]
        ruled_stretches = np.unique(self.state.stretch_of[ruled_items])[:MAX_OPPOSED_STRETCHES]
        opposed = np.append(_NO_STRETCH, ruled_stretches)
        signs = np.where(opposed[:, None] == np.arange(self.stretch_count), -1.0, 1.0)
        return np.vstack([signs, -signs])

    def _try_slide(self, slide_data: RowsData, shifts: Array) -> Generator[None, None, bool]:
        """Slide the best set of items by their stretches' `shifts`, and say whether that gained.

        `slide_data` has the links by which the set is chosen. A slide that does not gain is undone.
        """
        state, points = self.state, self.points
        old_score = self._position_score()
        old_places = self._current_places()
        typical_trips = self.typical_cost / self.typical_width
        if not slide_best_set(slide_data, state, points, self.network, shifts, typical_trips):
            return False
        evaluate(self.data, state, points)
        if self._position_score() < old_score and not state.totals[OVERFLOW]:
            return True
        yield from self._load(old_places)
        return False

    # The current layout

    def _load(self, places: ItemPlaces) -> Iterator[None]:
        """Make `places` the current layout, with its items pushed apart, and evaluate it."""
        state = self.state
        items = np.lexsort((places.starts, places.stretches))
        stretches = places.stretches[items]
        ranks = np.arange(len(items)) - np.searchsorted(stretches, stretches)
        state.item_count[:-DRAFT_SLOTS] = np.bincount(stretches, minlength=self.stretch_count)
        state.order[stretches, ranks] = items
        state.start[stretches, ranks] = places.starts[items]
        evaluate(self.data, state, self.points)
        work = 2 * KERNEL_CALL_WORK + self.walk_work * len(self.data.link_weight)
        yield from self.lane.spend(work)

    def _current_places(self) -> ItemPlaces:
        """Return a copy of the current layout."""
        return ItemPlaces(self.state.stretch_of.copy(), self.state.start_of.copy())

    def _best_places_of_run(self) -> ItemPlaces:
        """Return a copy of the best feasible layout that this run has met."""
        return ItemPlaces(self.state.best_stretch_of.copy(), self.state.best_start_of.copy())

    def _cost(self) -> float:
        """Return the cost of the current layout, without penalties or tie breaks."""
        return float(self.state.totals[COST] + self.state.totals[ERRANDS_COST])

    def _slide_length(self) -> float:
        """Return the total distance from today's positions, of the items in today's stretches."""
        data, state = self.data, self.state
        items = np.arange(self.item_count)
        is_in_home_stretch = data.home_count[items, state.stretch_of] > 0
        slides = np.abs(state.start_of - data.home_start[items, state.stretch_of])
        return float(slides[is_in_home_stretch].sum())

    def _position_score(self) -> tuple[float, float]:
        """Return what ranks positions: the violation, then the cost with a tie break for slides."""
        tie_break = self.data.tie_break * self._slide_length() / self.data.position_step
        return self.state.totals[VIOLATION], self._cost() + tie_break

    # Conversion from and to layouts

    def places_from(self, layout: Layout) -> ItemPlaces:
        """Return the places that the items have in a layout. They may overlap.

        An item that has no place there, or may not stand at it, goes to a random position in the
        allowed stretch that has most room left. Items with fewer allowed stretches go first.
        """
        data, random = self.data, self.lane.random
        stretches = np.full(self.item_count, _NO_STRETCH)
        starts = np.zeros(self.item_count)
        for item, stations in enumerate(self.problem.space.items):
            station_places = [layout[station] for station in stations if layout[station]]
            if station_places:
                row, start = min(station_places)
                stretches[item] = self._nearest_stretch(item, row, start)
                starts[item] = start

        needs = data.width + data.clearance
        is_placed = stretches != _NO_STRETCH
        taken = np.bincount(stretches[is_placed], needs[is_placed], self.stretch_count)
        room = data.stretch_high - data.stretch_low - taken
        is_allowed = np.isfinite(data.placement_cost)
        for item in np.argsort(is_allowed.sum(axis=1) + random.random(self.item_count)):
            if is_placed[item]:
                continue
            stretch = np.where(is_allowed[item], room, -np.inf).argmax()
            room[stretch] -= needs[item]
            start = random.uniform(data.stretch_low[stretch], data.stretch_high[stretch])
            stretches[item] = stretch
            starts[item] = np.rint(start / data.position_step) * data.position_step
        return ItemPlaces(stretches, starts)

    def _nearest_stretch(self, item: int, row: int, start: float) -> int:
        """Return an item's allowed stretch in a row that is nearest to `start`, or _NO_STRETCH."""
        data = self.data
        distance = np.maximum(data.stretch_low - start, start + data.slack - data.stretch_high)
        distance[(data.stretch_row != row) | np.isinf(data.placement_cost[item])] = np.inf
        return int(distance.argmin()) if np.isfinite(distance.min()) else _NO_STRETCH

    def layout_of(self, places: ItemPlaces) -> Layout:
        """Return the layout of all stations, the fixed ones too, for the items' places."""
        space, data = self.problem.space, self.data
        layout = list(space.fixed)
        for item, stretch, start in zip(space.items, places.stretches, places.starts, strict=True):
            for station in item:
                position = start + data.offset[station] - data.half_width[station]
                layout[station] = place_at(data.stretch_row[stretch], position)
        return tuple(layout)


def _new_state(data: RowsData, largest_saving: float) -> RowsState:
    """Allocate the state of one search. It holds no layout yet."""
    items = len(data.width)
    stations = len(data.item_of)
    slots = len(data.stretch_row) + DRAFT_SLOTS
    return RowsState(
        item_count=np.zeros(slots, dtype=np.int64),
        order=np.zeros((slots, items), dtype=np.int64),
        start=np.zeros((slots, items)),
        overflow=np.zeros(slots),
        staying=np.zeros(slots),
        drafted_stretch=np.zeros(DRAFT_SLOTS, dtype=np.int64),
        stretch_of=np.zeros(items, dtype=np.int64),
        start_of=np.zeros(items),
        best_stretch_of=np.zeros(items, dtype=np.int64),
        best_start_of=np.zeros(items),
        link_length=np.zeros(len(data.link_weight)),
        totals=np.zeros(TOTALS_SIZE),
        largest_saving=largest_saving,
        link_share=np.ones(stations),
        rise_by_partner=np.zeros(stations),
        changed_items=np.zeros(items, dtype=np.int64),
        staying_up_to=np.zeros(items),
        piece=np.zeros((2, items), dtype=np.int64),
        piece_start=np.zeros((2, items)),
    )


def _new_network(items: int) -> SlideNetwork:
    """Allocate a network for so many items. It has no arcs yet."""
    return SlideNetwork(
        gain=np.zeros(items),
        capacity=np.zeros((items, items)),
        degree=np.zeros(items, dtype=np.int64),
        neighbours=np.zeros((items, items), dtype=np.int64),
        came_from=np.zeros(items, dtype=np.int64),
        queue=np.zeros(items, dtype=np.int64),
        pair_costs=np.zeros(4),
    )


def _max_run_work(run: Run[RowsProblem]) -> float:
    """Return the most work for one run of annealing. Under a limit on iterations it is infinite."""
    if run.iteration_limit:
        return math.inf
    work_limit = run.work_limit if run.work_limit else math.inf
    work_in_time_limit = SECOND * run.time_limit if run.time_limit else math.inf
    return min(work_limit, work_in_time_limit) / MIN_RUNS


def rounds(run: Run[RowsProblem]) -> Iterator[None]:
    """Start an annealer in each lane, and return an iterator that advances them by one round.

    The first lane begins by polishing the run's best layout, or else today's.
    """
    problem = run.problem
    data = rows_data(problem)
    lanes = run.lanes()
    start = run.best
    if not start and problem.space.has_homes:
        start = problem.home
    searches = []
    for number, lane in enumerate(lanes):
        annealer = RowsAnnealer(problem, data, lane)
        searches.append(annealer.search(start if number == 0 else None, _max_run_work(run)))
    return run.rounds(lanes, searches)
