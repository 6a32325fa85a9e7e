"""The search for `spread`: annealings of growing length, from nothing or from the best layout."""

import sys
from collections.abc import Callable, Generator, Iterator
from functools import partial

import numpy as np

from qapcore.search import PYTHON_CALL, Lane, Layout, Run
from qapcore.search.annealing import constant_temperature
from qapcore.search.kernels.annealing import CoolingSchedule
from qapcore.spaces.locations.kernels.rules import rule_effort
from qapcore.spaces.locations.model import LocationsProblem
from qapcore.spaces.locations.spread import schedule
from qapcore.spaces.locations.spread.arrays import (
    MIN_SHORTAGE_CAP,
    empty_means,
    empty_state,
    layout_of,
    spread_data,
)
from qapcore.spaces.locations.spread.kernels.annealing import anneal
from qapcore.spaces.locations.spread.kernels.start import start_at_location, start_in_zone
from qapcore.spaces.locations.spread.kernels.state import BEST, SpreadData, SpreadState

# The probability that an annealing starts from the best layout, once there is one.
REHEAT_PROBABILITY = 0.4
# The length of the first annealing, and the factor by which each is longer than the last.
FIRST_MOVES_PER_LOCATION = 30
LENGTH_GROWTH = 1.25
# Past this length, more annealings are better than longer ones.
MAX_MOVES_PER_LOCATION_PAIR = 300
# A start places the largest stations first, with each area multiplied by a draw from this range.
START_ORDER_NOISE = (0.7, 1.3)

# Until a feasible layout is known, each annealing is followed by this many tries at packing,
# which ignore the cost.
PACKING_TRIES = 4
PACKING_TEMPERATURE = 0.1
# A try makes up to this many batches of moves, and ends after the first that finds a layout.
PACKING_BATCHES = 80
PACKING_BATCH_MOVES_PER_LOCATION = 15
PACKING_MOVE_EFFORT = 400

# A function from the scale of the temperatures to the stages of one annealing.
StageMaker = Callable[[float], Iterator[schedule.CoolingStage]]


def annealing_rounds(run: Run[LocationsProblem], counted: bool) -> Iterator[None]:
    """Return the rounds of annealing on all threads, which are none if nothing can move.

    `counted` says whether the moves count as the run's iterations. Only such a search may spend
    the rest of the run's limit on one long annealing.
    """
    data = spread_data(run.problem)
    if not len(data.movable) or not len(data.open_locations):
        return iter(())
    lanes = run.lanes()
    searches = [_SpreadSearch(run, data, lane).anneal_repeatedly(counted) for lane in lanes]
    return run.rounds(lanes, searches, counted)


class _SpreadSearch:
    """One thread's series of annealings."""

    def __init__(self, run: Run[LocationsProblem], data: SpreadData, lane: Lane) -> None:
        self._run = run
        self._problem = run.problem
        self._data = data
        self._lane = lane
        self._fresh_start = _fresh_start(run.problem)
        self._move_effort = _move_effort(run.problem, data)

    def anneal_repeatedly(self, allows_long_run: bool) -> Iterator[None]:
        """Run ever longer annealings without end, and yield whenever the round is used up.

        With `allows_long_run`, one annealing may take nearly all that is left of the run's limit.
        """
        run, lane = self._run, self._lane
        locations = len(self._problem.space.locations)
        first_moves = FIRST_MOVES_PER_LOCATION * locations
        max_moves = MAX_MOVES_PER_LOCATION_PAIR * locations**2
        max_work = max_moves * self._move_effort
        moves = first_moves
        while True:
            if allows_long_run and run.best and schedule.is_long_run_due(run, max_work):
                stages = partial(schedule.stages_to_the_limit, run, self._move_effort)
                yield from self._anneal(self._fresh_start, stages)
                moves = first_moves

            if run.best is not None and lane.random.random() < REHEAT_PROBABILITY:
                start, cooling = run.best, schedule.REHEAT_COOLING
            else:
                start, cooling = self._fresh_start, schedule.FRESH_COOLING
            temperature = cooling.draw_start(lane.random)
            stages = partial(schedule.stages_of_length, temperature, cooling.end, moves)
            yield from self._anneal(start, stages)

            for _ in range(PACKING_TRIES):
                if run.best is None and lane.new_best is None:
                    yield from self._pack()
            moves = min(int(moves * LENGTH_GROWTH), max_moves)

    def _anneal(self, start: Layout, make_stages: StageMaker) -> Iterator[None]:
        """Run one annealing from a layout that may be partial, and report its best layouts.

        The kernel knows no errands. So people keep to the copies that suit the start, and the
        best layout is reported once more with its true cost.
        """
        problem, data, lane = self._problem, self._data, self._lane
        stations = len(problem.stations)
        state = yield from initial_state(data, lane, start)
        routed = problem
        if problem.errands:
            start = layout_of(state.owner, stations)
            routed = _routed_for(problem, start)
            data = spread_data(routed)
            state = yield from initial_state(data, lane, start)
        means = empty_means(routed)

        def advance(cooling: CoolingSchedule, count: int) -> int:
            anneal(data, state, means, lane.seed, cooling, count)
            lane.report(state.totals[BEST], lambda: layout_of(state.best_owner, stations))
            return count

        for stage in make_stages(data.usual_cost):
            yield from lane.repeat(partial(advance, stage.schedule), stage.moves, self._move_effort)
        if problem.errands and state.totals[BEST] < np.inf:
            best = layout_of(state.best_owner, stations)
            lane.report(problem.cost(best), lambda: best)

    def _pack(self) -> Iterator[None]:
        """Look for any feasible layout, whatever it costs, and report it with the worst score.

        The temperature is constant. The rising penalty weight does the cooling.
        """
        lane = self._lane
        stations, locations = self._problem.space.size
        data = _without_costs(self._data)
        means = empty_means(self._problem)
        state = yield from initial_state(data, lane, self._fresh_start)
        state.penalties["weight"] = 1.0
        cooling = constant_temperature(PACKING_TEMPERATURE)
        advance = partial(anneal, data, state, means, lane.seed, cooling)
        batch_moves = PACKING_BATCH_MOVES_PER_LOCATION * locations
        for _ in range(PACKING_BATCHES):
            yield from lane.repeat(advance, batch_moves, PACKING_MOVE_EFFORT)
            if state.totals[BEST] < np.inf:
                lane.report(sys.float_info.max, lambda: layout_of(state.best_owner, stations))
                return


def initial_state(
    data: SpreadData, lane: Lane, start: Layout
) -> Generator[None, None, SpreadState]:
    """Return a new state that holds the layout `start`, as far as its places are allowed.

    Fixed stations take their places first. The stations that are left with no location then go
    to random zones, roughly the largest first. The result may be infeasible.
    """
    state = empty_state(data)
    is_movable = np.isin(np.arange(len(start)), data.movable)
    for station in np.argsort(is_movable, kind="stable").tolist():
        for location in start[station]:
            is_in_zone = not state.held[station] or state.zone_of[station] == data.zone[location]
            is_free = state.owner[location] == data.nobody
            if is_in_zone and is_free and data.placement[station, location] < np.inf:
                start_at_location(data, state, station, location)

    noisy_area = data.area[:-1] * lane.random.uniform(*START_ORDER_NOISE, len(start))
    station_effort = 8 * PYTHON_CALL + len(state.owner) ** 2 / len(data.zone_start)
    for station in np.argsort(-noisy_area).tolist():
        if not state.held[station]:
            zone = _draw_start_zone(data, state, station, lane.random)
            start_in_zone(data, state, lane.seed, station, zone)
        yield from lane.spend(station_effort)
    return state


def _draw_start_zone(
    data: SpreadData, state: SpreadState, station: int, random: np.random.Generator
) -> int:
    """Draw a zone with room for a station, preferring those in use, or else take the roomiest."""
    is_available = (state.owner == data.nobody) & np.isfinite(data.placement[station])
    # The small addition makes a free location without capacity better than none.
    room = np.bincount(data.zone, np.where(is_available, data.capacity + 1e-9, 0.0))
    has_room = room >= data.area[station]
    is_in_use = state.zone_use[: len(room)] > 0
    preference = random.random(len(room)) + np.where(is_in_use, 1.0, 0.0)
    if has_room.any():
        return int(np.where(has_room, preference, -1).argmax())
    return int(room.argmax())


def _fresh_start(problem: LocationsProblem) -> Layout:
    """Return the partial layout from which a fresh annealing starts.

    The fixed stations are at home. Under a move budget, so are all others that have a home.
    """
    if problem.budget is not None:
        return problem.home
    pinned = problem.space.pinned
    return tuple(home if station in pinned else () for station, home in enumerate(problem.home))


def _move_effort(problem: LocationsProblem, data: SpreadData) -> float:
    """Estimate the work of trying one move."""
    stations, locations = problem.space.size
    prices_per_move = 4 + 0.25 * locations / len(problem.space.zones) + 0.5 * locations / stations
    price_effort = 20 + stations
    if problem.space.averages_trips:
        price_effort += 4 * locations
    effort = 300 + len(data.flows) * prices_per_move * price_effort
    return effort + 2 * rule_effort(data.limits, locations)


def _without_costs(data: SpreadData) -> SpreadData:
    """Return a problem with the same constraints in which every feasible layout costs nothing."""
    return data._replace(
        flows=data.flows[:0],
        averages_trips=False,
        placement=np.where(np.isinf(data.placement), np.inf, 0.0),
        zone_cost=0.0,
        usual_cost=1.0,
        min_shortage=MIN_SHORTAGE_CAP,
        tolerance_per_degree=0.0,
    )


def _routed_for(problem: LocationsProblem, layout: Layout) -> LocationsProblem:
    """Return the problem in which each errand always takes the copies that are best in `layout`.

    No layout's true cost is above its cost in that problem.
    """
    assert problem.errands
    lengths = problem.space.lengths(layout, problem.space.averages_trips)
    _, chosen_copies = problem.errands.shortest(lengths)
    return problem.with_copies_chosen(chosen_copies)
