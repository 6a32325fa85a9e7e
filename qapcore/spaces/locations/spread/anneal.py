"""The search for `spread`: annealings of growing length, from nothing and from the best layout by turns."""

import sys
from collections.abc import Callable, Generator, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from qapcore.base import SLACK, Array
from qapcore.search import PYTHON_CALL, Lane, Layout, Run
from qapcore.search.annealing import constant_temperature
from qapcore.search.kernels.annealing import CoolingSchedule
from qapcore.search.penalty import PenaltyParams, new_penalties
from qapcore.spaces.locations.kernels.rules import pair_limits, rule_effort
from qapcore.spaces.locations.model import LocationsProblem
from qapcore.spaces.locations.places import occupancy
from qapcore.spaces.locations.search.kernel_costs import largest_price, telling_placements, terms
from qapcore.spaces.locations.spread import schedule
from qapcore.spaces.locations.spread.kernels import annealing
from qapcore.spaces.locations.spread.kernels.annealing import BEST, MOVED, SHORT, Annealing, Yard
from qapcore.spaces.locations.spread.kernels.means import Means

REHEAT_CHANCE = 0.4
FIRST_MOVES_PER_LOCATION, GROWTH = 30, 1.25
# Moves for each pair of locations, past which more annealings are better than longer ones.
LONGEST = 300
SMALL_YARD, LARGEST_SLIVER = 7, 0.3
PACKINGS = 4
# In multiples of `Yard.usual_weight`. There is one update in as many moves as there are locations.
PENALTY_PARAMS = PenaltyParams(
    initial_weight=3, min_weight=1e-3, max_weight=1e6, increase_rate=0.01, decrease_rate=0.02
)


def _yard(problem: LocationsProblem) -> Yard:
    """Errands are left out."""
    stations, _locations = problem.space.size
    parts = terms(problem)
    if problem.space.averages_trips:
        parts = parts._replace(placement=problem.placement)
    home: Array = np.zeros(problem.space.size, dtype=bool)
    home[occupancy(problem.home)] = True
    open_places = np.flatnonzero(~home[list(problem.space.pinned)].any(axis=0))
    has_home = np.array([bool(places) for places in problem.home])
    by_zone = open_places[np.argsort(problem.space.zone[open_places], kind="stable")]
    usual_area = float(problem.space.capacity.mean()) or 1.0
    filled = np.clip(problem.space.area / usual_area, 1, None)
    placed = telling_placements(problem, parts.placement).mean()
    flows = parts.flows / np.outer(filled, filled) if problem.space.averages_trips else parts.flows
    usual = float((np.abs(flows).sum(axis=0) @ filled).mean() * parts.distances.mean() + placed)
    usual = max(usual, problem.space.zone_cost / 10) or 1.0
    noise = 1e-12 * (largest_price(parts) + usual)
    # Standing away from home costs a hair, so that a tie goes to the layout that moves less.
    placement = parts.placement + 100 * noise * (has_home[:, None] & ~home)
    return Yard(
        nobody=stations,
        flows=np.pad(flows, ((0, 0), (0, 1), (0, 1))),
        distances=parts.distances,
        arrivals=np.ascontiguousarray(parts.distances.transpose(0, 2, 1)),
        by_mean=problem.space.averages_trips,
        placement=np.pad(
            np.where(problem.space.allowed, placement, np.inf), ((0, 1), (0, 0))
        ).copy(),
        area=np.pad(problem.space.area * (1 - SLACK / 2), (0, 1)),
        capacity=np.array(problem.space.capacity, dtype=float),
        zone=np.array(problem.space.zone, dtype=np.int64),
        zone_start=np.searchsorted(
            problem.space.zone[by_zone], np.arange(len(problem.space.zones) + 1)
        ),
        by_zone=by_zone,
        movable=np.setdiff1d(np.arange(stations), problem.space.pinned),
        zone_cost=float(problem.space.zone_cost),
        home=home,
        has_home=has_home,
        budget=stations if problem.budget is None else problem.budget,
        limits=pair_limits(problem),
        usual_area=usual_area,
        usual_weight=usual,
        # It roughens the landscape, but a small yard's annealings are too short for the price to adapt to less.
        sliver=min(LARGEST_SLIVER, (SMALL_YARD / stations) ** 2),
        # Of many warm stations one is always short. A price that prevented it would freeze them in their zones.
        lenience=stations / usual,
        noise=noise,
    )


def _means(problem: LocationsProblem) -> Means:
    """With no location taken. It has no terms unless the cost is by mean distances."""
    stations, locations = problem.space.size
    flows = (
        np.pad(terms(problem).flows, ((0, 0), (0, 1), (0, 1)))
        if problem.space.averages_trips
        else np.zeros((0, 1, 1))
    )
    # Between them, the terms count a station's trips to itself twice, unless the distances were folded.
    is_folded = len(flows) == 1 and not np.array_equal(
        problem.space.distance, problem.space.distance.T
    )
    loops, owner = (
        problem.space.distance.diagonal() / (1.0 if is_folded else 2.0),
        np.full(locations, stations, np.uint32),
    )
    return Means(
        flows, loops, owner, held=np.zeros(stations + 1, dtype=np.int64), sums=np.zeros(flows.shape)
    )


def _empty(yard: Yard) -> Annealing:
    stations, locations = yard.home.shape
    counts = np.zeros(4, dtype=np.int64)
    counts[SHORT], counts[MOVED] = stations, yard.has_home.sum()
    penalty_params = replace(PENALTY_PARAMS, update_interval=locations)
    return Annealing(
        owner=np.full(locations, stations, dtype=np.uint32),
        best_owner=np.full(locations, stations, dtype=np.uint32),
        totals=np.array([0.0, np.inf]),
        penalties=new_penalties((penalty_params, yard.usual_weight)),
        counts=counts,
        shortage=np.array(
            [
                stations
                + yard.sliver * np.count_nonzero(yard.area)
                + yard.area.sum() / yard.usual_area
            ]
        ),
        covered=np.zeros(stations + 1),
        held=np.zeros(stations + 1, dtype=np.int64),
        zone_of=np.zeros(stations + 1, dtype=np.int64),
        away=np.pad(yard.home.sum(axis=1), (0, 1)),
        zone_use=np.zeros(len(yard.zone_start), dtype=np.int64),
        log=np.zeros((8 * locations + 8, 3), dtype=np.uint32),
        reach=np.zeros((len(yard.flows), stations + 1, locations)),
        prices=np.zeros(locations),
        offers=np.zeros(locations, dtype=np.uint32),
        group=np.zeros(stations + 3, dtype=np.int64),
    )


def _layout(owner: Array, stations: int) -> Layout:
    places: list[list[int]] = [[] for _ in range(stations + 1)]
    for location, station in enumerate(owner.tolist()):
        places[station].append(location)
    return tuple(map(tuple, places[:stations]))


def _start(yard: Yard, lane: Lane, wish: Layout) -> Generator[None, None, Annealing]:
    """The wished places where they are allowed. Other stations, largest first, take a zone with room."""
    state = _empty(yard)
    for station in np.argsort(np.isin(np.arange(len(wish)), yard.movable), kind="stable").tolist():
        for place in wish[station]:
            same_zone = not state.held[station] or state.zone_of[station] == yard.zone[place]
            if (
                same_zone
                and state.owner[place] == yard.nobody
                and yard.placement[station, place] < np.inf
            ):
                annealing.give(yard, state, place, station)
                annealing.keep(yard, state)
    for station in np.argsort(-yard.area[:-1] * lane.random.uniform(0.7, 1.3, len(wish))).tolist():
        if not state.held[station]:
            free = (state.owner == yard.nobody) & np.isfinite(yard.placement[station])
            room = np.bincount(yard.zone, free * (yard.capacity + 1e-9))
            fits = room >= yard.area[station]
            liking = lane.random.random(len(room)) + (state.zone_use[: len(room)] > 0)
            zone = int(np.where(fits, liking, -1).argmax() if fits.any() else room.argmax())
            annealing.cover(yard, state, lane.seed, station, zone)
            annealing.keep(yard, state)
        yield from lane.spend(8 * PYTHON_CALL + len(state.owner) ** 2 / len(yard.zone_start))
    return state


def _pack(yard: Yard, means: Means, lane: Lane, wish: Layout) -> Generator[None, None, None]:
    """Look for any layout, whatever it costs. The rising price of a shortage does the cooling."""
    stations, locations = yard.home.shape
    allowed = np.where(np.isinf(yard.placement), np.inf, 0.0)
    bare = yard._replace(
        flows=yard.flows[:0], placement=allowed, zone_cost=0.0, usual_weight=1.0, by_mean=False
    )
    bare = bare._replace(lenience=0.0, sliver=LARGEST_SLIVER)
    state = yield from _start(bare, lane, wish)
    state.penalties["weight"] = 1.0
    cooling = constant_temperature(0.1)
    for _ in range(80):
        yield from lane.repeat(
            lambda count: annealing.anneal(bare, state, means, lane.seed, cooling, count),
            15 * locations,
            400,
        )
        if state.totals[BEST] < np.inf:
            lane.report(sys.float_info.max, lambda: _layout(state.best_owner, stations))
            return


def _advance(
    yard: Yard, state: Annealing, means: Means, lane: Lane, cooling: CoolingSchedule, count: int
) -> int:
    annealing.anneal(yard, state, means, lane.seed, cooling, count)
    lane.report(state.totals[BEST], lambda: _layout(state.best_owner, yard.nobody))
    return count


def _routed(problem: LocationsProblem, layout: Layout) -> LocationsProblem:
    """With people sent to the copies that suit this layout. No layout's true cost is above its cost here."""
    assert problem.errands
    return problem.with_copies_chosen(
        problem.errands.shortest(problem.space.lengths(layout, problem.space.averages_trips))[1]
    )


def search(run: Run[LocationsProblem], counted: bool) -> Iterator[None]:
    problem, yard = run.problem, _yard(run.problem)
    stations, locations = problem.space.size
    if not len(yard.movable) or not len(yard.by_zone):
        return iter(())
    staying = problem.space.pinned if problem.budget is None else range(len(problem.home))
    fixed = tuple(home if i in staying else () for i, home in enumerate(problem.home))
    priced = 4 + 0.25 * locations / len(problem.space.zones) + 0.5 * locations / stations
    effort = 300 + len(yard.flows) * priced * (
        20 + stations + 4 * locations * problem.space.averages_trips
    )
    effort += 2 * rule_effort(yard.limits, locations)
    longest = LONGEST * locations**2

    def anneal(
        lane: Lane, wish: Layout, stages: Callable[[float], Iterator[schedule.Stage]]
    ) -> Iterator[None]:
        routed, own = problem, yard
        state = yield from _start(yard, lane, wish)
        if problem.errands:
            routed = _routed(problem, start := _layout(state.owner, stations))
            state = yield from _start(own := _yard(routed), lane, start)
        means = _means(routed)
        for stage in stages(own.usual_weight):
            yield from lane.repeat(
                partial(_advance, own, state, means, lane, stage.schedule), stage.moves, effort
            )
        if problem.errands and state.totals[BEST] < np.inf:
            found = _layout(state.best_owner, stations)
            lane.report(problem.cost(found), partial(tuple, found))

    def walk(lane: Lane) -> Iterator[None]:
        moves = first = FIRST_MOVES_PER_LOCATION * locations
        while True:
            if counted and run.best and schedule.is_time_for_the_longest(run, longest * effort):
                yield from anneal(lane, fixed, partial(schedule.to_the_limit, run, effort))
                moves = first
            reheat = run.best is not None and lane.random.random() < REHEAT_CHANCE
            cooling = schedule.REHEAT_COOLING if reheat else schedule.FRESH_COOLING
            stages = partial(
                schedule.of_length, cooling.draw_start(lane.random), cooling.end, moves
            )
            yield from anneal(lane, run.best if reheat and run.best else fixed, stages)
            for _ in range(PACKINGS):
                if run.best is None and lane.new_best is None:
                    yield from _pack(yard, _means(problem), lane, fixed)
            moves = min(int(moves * GROWTH), longest)

    lanes = run.lanes()
    return run.rounds(lanes, [walk(lane) for lane in lanes], counted)
