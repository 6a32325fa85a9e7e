"""One thread's search for a layout of blocks, as a series of ever longer runs of annealing.

Slicing trees find the overall arrangement. Ruin and recreate, which is called refilling here, and
a linear program for sizes finish it. Refilling also searches by itself, which suits obstacles and a
limit on moves.

Effort is counted in the search's units of work, of which SECOND make about a second. Methods that
take long are generators, which yield whenever the lane's work for the round is used up.
"""

import math
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from qapcore.base import SLACK, Array
from qapcore.search import PYTHON_CALL, SECOND, Lane, Layout
from qapcore.search.annealing import CoolingParams
from qapcore.search.penalty import PenaltyParams, new_penalties
from qapcore.spaces.hall.kernels.boxes import (
    BEST_SCORE,
    MISFIT,
    WORK,
    BoxState,
    HallArrays,
    compute_totals,
)
from qapcore.spaces.hall.kernels.refill import MOVE_COST, ruin_and_recreate
from qapcore.spaces.hall.kernels.slicing import anneal_tree, lay_out_from_scratch
from qapcore.spaces.hall.model import HallProblem
from qapcore.spaces.hall.search.arrays import (
    centred_boxes,
    hall_arrays,
    layout_of,
    new_box_state,
    new_refill_state,
)
from qapcore.spaces.hall.search.initial_tree import MIN_SPARE_SHARE, initial_tree, split_into_rooms
from qapcore.spaces.hall.search.sizing import optimise_sizes

# Temperatures, in multiples of the mean side of a movable station.
SLICING_COOLING = CoolingParams(start=(0.1, 0.35), end=0.008)
FRESH_COOLING = CoolingParams(start=(0.4, 2.0), end=0.03)  # for refilling from scratch
REHEAT_COOLING = CoolingParams(start=(0.05, 0.4), end=0.015)  # for refilling a good layout
FINISH_COOLING = CoolingParams(start=(0.01, 0.08), end=0.004)  # for polishing

# What a violation costs for each length, in the trips of an average station.
SLICING_PENALTY_PARAMS = PenaltyParams(
    initial_weight=0.4, min_weight=0.4, max_weight=60.0, increase_rate=0.01, decrease_rate=0.01
)
REFILL_PENALTY_PARAMS = PenaltyParams(
    initial_weight=6.0, min_weight=6.0, max_weight=6.0, increase_rate=0.0, decrease_rate=0.0
)
# A long run has lower rates, so that the weight changes by at most this power of e in all.
MAX_LOG_PENALTY_CHANGE = 12

# The work of the first run, for each movable station.
FIRST_RUN_WORK_PER_STATION = 3e5
# Each run is longer than the last by a factor. That is larger with many stations, which gain more
# from one long run than from several.
BASE_RUN_GROWTH = 1.1
RUN_GROWTH_PER_STATION = 0.012
MAX_RUN_GROWTH = 4
# With more movable stations than this, the first run is only a quick look. If the work of a run is
# limited, each further run is longer by the large factor.
LARGE_HALL_STATIONS = 100
LARGE_HALL_RUN_GROWTH = 16
# Short runs end in more places, which gives layouts that differ.
SHORT_RUN_PROBABILITY = 0.3
SHORT_RUN_SHARE = 1 / 8
# The probability that a run goes on from the best layout, and does not start from scratch.
REHEAT_PROBABILITY = 0.25

# Under a limit on moves, this share of the fresh runs use slicing trees.
SLICING_PROBABILITY_UNDER_MOVE_LIMIT = 0.2
# Without one, the annealer that has done worse gets half of the fresh runs at a tie, a third if its
# cost is this share higher, and never less than the least probability.
DEFICIT_FOR_A_THIRD = 0.04
MIN_WORSE_ANNEALER_PROBABILITY = 0.2 / 3

# A layout is polished only if it costs at most this share more than the best.
POLISH_WITHIN = 0.08
# Refilling and sizing each get this share of the run's work to polish with.
POLISH_WORK_SHARE = 0.25
# A linear program moves no more stations than this, so that Stop is heard.
MAX_SIZED_STATIONS = 60
# The `spread` of each pass of sizing, which follows shapes ever more closely.
SIZING_SPREADS = (1.0, 0.4, 0.1)

# With copies to choose from, people choose anew this many times in a run.
REROUTINGS_PER_RUN = 8
# That makes the best score out of date. This is added to it, so that any feasible layout beats it.
OUTDATED_SCORE_PENALTY = 1e6
# Each move adds this share of a layout's cost to its score, which breaks ties.
MOVE_TIE_BREAK = 1e-11

# The work of what is done in Python.
CALL_WORK = 6 * PYTHON_CALL
SCORING_WORK_PER_STATION = 3000
SCORING_WORK_PER_PAIR = 120
TREE_CALLS_PER_STATION = 3  # building a tree, in multiples of CALL_WORK
SIZING_BASE_WORK = 0.003 * SECOND
SIZING_WORK_PER_STATION = 0.0004 * SECOND
# With dense trips, every so many stations in the hall add that work for each station once more.
SIZING_DENSE_STATIONS = 16
MIN_POLISH_SIZING_WORK = 5 * SIZING_BASE_WORK
# When the mean work of a step is updated, the old estimate weighs as much as this many steps.
STEP_WORK_MEMORY = 1000


@dataclass
class HallAnnealer:
    """One of the two kinds of annealing, slicing or refilling, with what is known of it so far.

    Attributes:
        base_step_work: The work of a step, besides the units that its kernel counts.
        unit_work: The work of each unit that the kernel counts in the total WORK.
        penalty: The penalty for violations.
        mean_step_work: The whole work of a step: first a guess, and then a running mean.
        best_score: The least score that a run from scratch has reached, after polishing.
    """

    base_step_work: float
    unit_work: float
    penalty: PenaltyParams
    mean_step_work: float
    best_score: float = math.inf

    def penalties_for(self, steps: int) -> Array:
        """Return the kernel's penalty for a run of so many steps."""
        max_rate = MAX_LOG_PENALTY_CHANGE / steps
        params = replace(
            self.penalty,
            increase_rate=min(max_rate, self.penalty.increase_rate),
            decrease_rate=min(max_rate, self.penalty.decrease_rate),
        )
        return new_penalties((params, 1.0))

    def record_steps(self, steps: int, units: float) -> float:
        """Return the work of steps in which the kernel counted `units`, and update the mean."""
        work = steps * self.base_step_work + self.unit_work * units
        self.mean_step_work += (work - steps * self.mean_step_work) / (steps + STEP_WORK_MEMORY)
        return work


class HallSearcher:
    """The search of one lane.

    Attributes:
        held: The places of the stations that this search does not move, and () for the others.
        finished: A list to which the last layout of each run is added. All lanes share it.
        movable: The stations that are not held.
        hall: The problem as the kernels' arrays.
        mean_side: The mean side of a movable station, taken as a square, in the kernels' unit.
        has_spare_area: Whether the stations leave enough floor for refilling and sizing to help.
        best: The best feasible layout that this lane has found, or None.
        best_score: That layout's score, or infinity.
    """

    def __init__(
        self, problem: HallProblem, held: Layout, lane: Lane, finished: list[Layout]
    ) -> None:
        self.problem = problem
        self.geometry = geometry = problem.space.geometry
        self.held = held
        self.lane = lane
        self.random = lane.random
        self.finished = finished
        self.movable = [station for station, place in enumerate(held) if not place]
        self.hall = hall_arrays(problem, problem.even_flow)
        self.mean_side = float(np.sqrt(self.hall.area[self.movable]).mean())
        taken_area = sum(
            place[2] * place[3] if place else area
            for place, area in zip(held, geometry.area, strict=True)
        )
        self.has_spare_area = taken_area < (1 - MIN_SPARE_SHARE) * geometry.width * geometry.depth
        self.best: Layout | None = None
        self.best_score = math.inf
        self.slicing = HallAnnealer(
            base_step_work=550,
            unit_work=60,
            penalty=SLICING_PENALTY_PARAMS,
            mean_step_work=500 + 25 * len(held),
        )
        self.refilling = HallAnnealer(
            base_step_work=1500 + 120 * len(held),
            unit_work=40,
            penalty=REFILL_PENALTY_PARAMS,
            mean_step_work=2000 + 400 * len(held),
        )

    # The series of runs

    def search(self, start: Layout | None, max_run_work: float) -> Iterator[None]:
        """Make ever longer runs without end, and report each better layout to the lane.

        The first run improves the layout `start`, if there is one. No run of annealing is given
        more than `max_run_work`.
        """
        has_move_limit = self.problem.budget is not None
        is_large = len(self.movable) > LARGE_HALL_STATIONS
        run_work = min(FIRST_RUN_WORK_PER_STATION * len(self.movable), max_run_work)
        growth = min(BASE_RUN_GROWTH + RUN_GROWTH_PER_STATION * len(self.movable), MAX_RUN_GROWTH)
        if is_large and max_run_work < math.inf:
            growth = LARGE_HALL_RUN_GROWTH

        if start:
            start = self._with_held_places(start)
            self._report(start)
            yield from self._run_from(start, FINISH_COOLING, run_work)
        if not has_move_limit:
            yield from self._run_from_scratch(self.slicing, run_work)
        if is_large:
            run_work = min(run_work * growth, max_run_work)
            annealer = self.refilling if has_move_limit else self.slicing
            yield from self._run_from_scratch(annealer, run_work)
        while True:
            run_work = min(run_work * growth, max_run_work)
            is_short = self.random.random() < SHORT_RUN_PROBABILITY
            work = SHORT_RUN_SHARE * run_work if is_short else run_work
            if (
                self.best
                and not self._only_slicing_helps
                and self.random.random() < REHEAT_PROBABILITY
            ):
                yield from self._run_from(self.best, REHEAT_COOLING, work)
            else:
                yield from self._run_from_scratch(self._draw_annealer(), work)

    def _run_from(self, layout: Layout, cooling: CoolingParams, work: float) -> Iterator[None]:
        """Refill a layout for about so much work, and polish the result."""
        refilled = yield from self._refill(layout, cooling, work)
        yield from self._finish_run(refilled, work)

    def _run_from_scratch(self, annealer: HallAnnealer, work: float) -> Iterator[None]:
        """Make a hot run with one annealer, polish the result, and record how well that did.

        Under a limit on moves, a slicing tree holds only as many stations as may move.
        """
        today = self._with_held_places(self.problem.home)
        if self.problem.budget is None:
            staying = self.held
        else:
            staying = self._without_stations_to_move(self.best or today)
        if annealer is self.slicing and not all(staying):
            layout = yield from self._slice(staying, work)
        else:
            layout = yield from self._refill(today, FRESH_COOLING, work)
        score = yield from self._finish_run(layout, work)
        annealer.best_score = min(annealer.best_score, score)

    def _finish_run(self, layout: Layout | None, run_work: float) -> Generator[None, None, float]:
        """Report a run's layout, polish it if it is near the best, and return its final score.

        Polishing takes a share of `run_work` again. The score is infinite if the run has found no
        feasible layout.
        """
        if layout is None:
            return math.inf
        score = self._report(layout)
        if score == math.inf:
            return math.inf
        if self.has_spare_area and score <= self.best_score + POLISH_WITHIN * abs(self.best_score):
            work = POLISH_WORK_SHARE * run_work
            layout = yield from self._resize(layout, work=0)
            refilled = yield from self._refill(layout, FINISH_COOLING, work)
            if refilled and self._report(refilled) < self._score(layout):
                layout = refilled
            layout = yield from self._resize(layout, max(work, MIN_POLISH_SIZING_WORK))
        self.finished.append(layout)
        return self._score(layout)

    @property
    def _only_slicing_helps(self) -> bool:
        """Whether the hall is full, moves are not limited, and slicing has found the best layout.

        Without spare area, refilling has little room to work in. It is then kept for where trees
        cannot be used.
        """
        return (
            not self.has_spare_area
            and self.problem.budget is None
            and self.slicing.best_score <= self.best_score < math.inf
        )

    def _draw_annealer(self) -> HallAnnealer:
        """Choose the annealer for a run from scratch: mostly the one that has done better so far.

        Under a limit on moves, it is mostly refilling.
        """
        if self.problem.budget is not None:
            if self.best and self.random.random() < SLICING_PROBABILITY_UNDER_MOVE_LIMIT:
                return self.slicing
            return self.refilling
        if self._only_slicing_helps:
            return self.slicing
        better, worse = sorted((self.slicing, self.refilling), key=lambda each: each.best_score)
        deficit = 0.0
        if worse.best_score < math.inf:
            deficit = (worse.best_score - better.best_score) / (abs(better.best_score) or 1.0)
        probability = 1 / (2 + (deficit / DEFICIT_FOR_A_THIRD) ** 2)
        if self.random.random() < max(probability, MIN_WORSE_ANNEALER_PROBABILITY):
            return worse
        return better

    def _with_held_places(self, layout: Layout) -> Layout:
        """Return a layout with the held stations put in their places."""
        return tuple(held or place for held, place in zip(self.held, layout, strict=True))

    def _without_stations_to_move(self, layout: Layout) -> Layout:
        """Lift the stations that have moved, and as many random others as the move limit allows."""
        problem = self.problem
        lifted = {station for station in self.movable if layout[station] != problem.home[station]}
        at_home = [station for station in self.movable if station not in lifted]
        moves_left = (problem.budget or 0) - len(problem.moved(layout))
        lifted.update(self.random.permutation(at_home)[:moves_left].tolist())
        return tuple(() if station in lifted else place for station, place in enumerate(layout))

    # Scores

    def _score(self, layout: Layout) -> float:
        """Return a layout's cost, plus a trace for each move, or infinity if it is not feasible.

        The lane is charged for the work.
        """
        count = len(layout)
        self.lane.work_left -= (
            CALL_WORK + SCORING_WORK_PER_STATION * count + SCORING_WORK_PER_PAIR * count**2
        )
        if self.problem.violations(layout):
            return math.inf
        cost = self.problem.cost(layout)
        return cost + (abs(cost) + MOVE_COST) * MOVE_TIE_BREAK * len(self.problem.moved(layout))

    def _report(self, layout: Layout) -> float:
        """Return a layout's score, and hand the layout to the lane if it is the best so far."""
        score = self._score(layout)
        if score < self.best_score:
            self.best = layout
            self.best_score = score
            self.lane.report(score, lambda: layout)
        return score

    # Annealing

    def _hall_for(self, layout: Layout) -> HallArrays:
        """Return the kernels' arrays, with trips to the copies that people choose in a layout."""
        if self.problem.errands:
            return hall_arrays(self.problem, self.problem.flows(layout))
        return self.hall

    def _anneal(
        self,
        advance: Callable[..., None],
        state: BoxState,
        known: Layout,
        *,
        annealer: HallAnnealer,
        cooling: CoolingParams,
        work: float,
    ) -> Generator[None, None, Layout | None]:
        """Anneal for about so much work, and return the run's best feasible layout, or None.

        `advance(hall, seed, schedule, penalties, steps)` calls the kernel on `state`. A station
        that ends where the layout `known` has it gets exactly that place.
        """
        problem, lane = self.problem, self.lane
        hall = self.hall
        totals = state.totals
        steps = int(work / annealer.mean_step_work) + 1
        schedule = cooling.schedule(steps, self.mean_side, self.random)
        penalties = annealer.penalties_for(steps)
        stages = REROUTINGS_PER_RUN if problem.errands else 1
        steps_made = 0
        shown_score = math.inf
        for stage_end in np.linspace(0, steps, stages + 1, dtype=int)[1:].tolist():
            if problem.errands:
                hall = self._hall_for(layout_of(problem, state.trial, known))
                totals[BEST_SCORE] += OUTDATED_SCORE_PENALTY
            compute_totals(hall, state)
            while steps_made < stage_end:
                yield from lane.spend(CALL_WORK)
                count = lane.affordable_steps(stage_end - steps_made, annealer.mean_step_work)
                totals[WORK] = 0
                advance(hall, lane.seed, schedule, penalties, count)
                lane.work_left -= annealer.record_steps(count, totals[WORK])
                lane.count(count)
                steps_made += count
                # A long run shows what it has, in case it is stopped.
                if totals[BEST_SCORE] < shown_score and (self.best is None or lane.work_left <= 0):
                    shown_score = totals[BEST_SCORE]
                    layout = layout_of(problem, state.best, known)
                    if problem.cost(layout) < self.best_score:
                        self._report(layout)
        return layout_of(problem, state.best, known) if totals[BEST_SCORE] < math.inf else None

    def _slice(self, staying: Layout, work: float) -> Generator[None, None, Layout | None]:
        """Anneal a slicing tree of the stations that have no place in `staying`, around the others.

        Returns the best layout of the run, or None if it has found none.
        """
        geometry = self.geometry
        stations = [station for station, place in enumerate(staying) if not place]
        narrowest = geometry.short[stations].min()
        free = geometry.free_boxes(staying, narrowest) / geometry.side
        yield from self.lane.spend(CALL_WORK * (1 + TREE_CALLS_PER_STATION * len(staying)))
        if not len(free):
            return None
        rooms = split_into_rooms(free, narrowest / geometry.side, self.random)
        tree = initial_tree(self.hall, stations, rooms, self.random)
        state = new_box_state(self.problem, staying)
        lay_out_from_scratch(self.hall, tree, state)

        def advance(hall: HallArrays, *arguments: Any) -> None:
            anneal_tree(hall, tree, state, *arguments)

        best = yield from self._anneal(
            advance, state, staying, annealer=self.slicing, cooling=SLICING_COOLING, work=work
        )
        if best or not self.has_spare_area:
            return best
        # Between obstacles, the rooms may not hold everything. The arrangement is still a good
        # start, once the stations have the shapes of their cells.
        lay_out_from_scratch(self.hall, tree, state)
        arrangement = layout_of(self.problem, state.trial, staying)
        return (yield from self._refill(arrangement, REHEAT_COOLING, work / 2))

    def _refill(
        self, layout: Layout, cooling: CoolingParams, work: float
    ) -> Generator[None, None, Layout | None]:
        """Anneal by ruin and recreate from a layout, whose stations may overlap or lack a place.

        Returns the best layout of the run. If the run ends with all stations placed but has never
        kept the rules, its last layout is resized and returned, feasible or not. Else returns None.
        """
        state = new_box_state(self.problem, layout)
        refill = new_refill_state(self.problem, layout, self.movable)
        state.totals[MISFIT] = np.sqrt(self.hall.area[~refill.is_placed]).sum()

        def advance(hall: HallArrays, *arguments: Any) -> None:
            ruin_and_recreate(hall, refill, state, *arguments)

        best = yield from self._anneal(
            advance, state, layout, annealer=self.refilling, cooling=cooling, work=work
        )
        if best is None and state.totals[MISFIT] < SLACK:
            # A rule may hold at one position only, which no random step hits.
            return (yield from self._resize(layout_of(self.problem, state.trial, layout)))
        return best

    # Sizing

    def _resize(self, layout: Layout, work: float = math.inf) -> Generator[None, None, Layout]:
        """Improve a layout's shapes and places by linear programs, and return the best result.

        One program is solved, and further ones for as long as `work` lasts. In a hall without
        spare area, the layout is returned as it is.
        """
        score = self._score(layout)
        if not self.has_spare_area:
            return layout
        programs_per_spread = math.ceil(len(self.movable) / MAX_SIZED_STATIONS)
        for spread in np.repeat(SIZING_SPREADS, programs_per_spread):
            if work < 0:
                break
            is_free = self._draw_resizable(layout)
            if not is_free.any():
                break
            hall = self._hall_for(layout)
            density_factor = 1 + len(hall.dense_trips) / SIZING_DENSE_STATIONS
            spent = SIZING_BASE_WORK + SIZING_WORK_PER_STATION * is_free.sum() * density_factor
            work -= spent
            yield from self.lane.spend(spent)
            boxes = centred_boxes(self.problem, layout)
            sized_boxes = optimise_sizes(hall, boxes, is_free, spread, self.random)
            if sized_boxes is None:
                continue
            sized = layout_of(self.problem, sized_boxes, layout)
            sized_score = self._report(sized)
            if sized_score < score - SLACK * abs(sized_score):
                layout, score = sized, sized_score
        return layout

    def _draw_resizable(self, layout: Layout) -> Array:
        """Say for each station whether the next linear program may move and reshape it.

        A station that is at home stays there under a limit on moves, or if its shape breaks its
        limits. Of too many stations, those nearest to a random one are taken.
        """
        problem, geometry = self.problem, self.geometry
        is_free = np.isin(range(len(layout)), self.movable)
        for station in self.movable:
            if layout[station] != problem.home[station]:
                continue
            if problem.budget is not None or geometry.shape_fault(station, layout[station]):
                is_free[station] = False
        if np.count_nonzero(is_free) > MAX_SIZED_STATIONS:
            middle = self.random.choice(np.flatnonzero(is_free))
            distances = np.where(is_free, geometry.centre_distances(layout)[middle], np.inf)
            is_free[np.argsort(distances)[MAX_SIZED_STATIONS:]] = False
        return is_free
