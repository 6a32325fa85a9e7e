"""One thread's search over swaps, which calls the swap kernels in slices that fit its rounds.

Work and effort are in the units of `SECOND`. They are rough estimates, which decide how much a
round holds. So a change to one of their formulas changes the path of a seeded search.
"""

from collections.abc import Callable, Generator
from functools import cached_property, partial

import numpy as np

from qapcore.base import Array
from qapcore.search import Lane, Run, Slices
from qapcore.search.annealing import CoolingParams, geometric_cooling
from qapcore.search.kernels.annealing import CoolingSchedule
from qapcore.search.lanes import PYTHON_CALL
from qapcore.spaces.locations.kernels.assignment import complete_at_random
from qapcore.spaces.locations.model import LocationsProblem
from qapcore.spaces.locations.places import as_layout
from qapcore.spaces.locations.single.kernels.swap_searches import anneal, robust_tabu
from qapcore.spaces.locations.single.kernels.swaps import BEST, SwapData, load_prices
from qapcore.spaces.locations.single.swap_arrays import new_swap_state, swap_data

# Reloading keeps the 32-bit tabu clock from overflowing, and clears what rounding has built up.
MOVES_BETWEEN_RELOADS = 2**22

# With fewer locations than this, the tables fit into the processor's cache.
CACHED_SIZE_LIMIT = 300
# The bytes of a table that a kernel passes over for one unit of work.
CACHED_BYTES_PER_WORK = 50
UNCACHED_BYTES_PER_WORK = 35

# The number of entries at which an annealing can begin to read its table of random numbers.
EXPONENTIAL_DRAWS = 8192
# The temperature of the first annealing, as a share of the mean size of a swap's change in cost.
FIRST_TEMPERATURE_SHARE = 0.1


class SwapSearcher:
    """One thread's layout of a `single` problem, and the searches over swaps that improve it.

    Attributes:
        data: The problem as arrays, which all threads share.
        lane: The thread's random numbers and allowance of work.
        state: The current layout and its tables.
        stations: The number of real stations, which come before the idle ones.
        allowed: Station × location, with the idle stations: whether it may stand there.
        scratch: Working space for the kernels that draw random layouts.
        move_effort: The work of one move of robust tabu search.
    """

    def __init__(self, problem: LocationsProblem, data: SwapData, lane: Lane) -> None:
        self.data = data
        self.lane = lane
        self.state = new_swap_state(data)
        self.stations = len(problem.stations)
        idle_rows = ((0, data.size - self.stations), (0, 0))
        self.allowed = np.pad(problem.space.allowed, idle_rows, constant_values=True).copy()
        self.scratch = np.zeros((6, data.size), dtype=np.int64)
        self._table_pass_effort = _table_pass_effort(data)
        self.move_effort = 80 + 8 * data.size + 2 * self._table_pass_effort
        # The work of one station's turn in an annealing, without the swaps that it makes.
        self._turn_effort = 10 + 0.9 * data.size
        self._start_temperatures: dict[CoolingParams, float] = {}

    @property
    def best_score(self) -> float:
        """The least cost since the last `load`, in the kernels' unit."""
        return float(self.state.totals[BEST])

    def complete_layout(self, partial_place: Array | None = None) -> Array:
        """Return a location for every station, the idle ones too, at random where none is given.

        `partial_place` holds the first stations' locations, with -1 where one is left open. None
        leaves all open. A given station moves only if another could otherwise stand nowhere.
        """
        place = np.full(self.data.size, -1)
        if partial_place is not None:
            place[: len(partial_place)] = partial_place
        complete_at_random(self.allowed, place, self.lane.seed, self.scratch)
        return place

    def load(self, place: Array) -> Generator[None, None, None]:
        """Make a complete layout the current and the best one, clear all bans, and report it."""
        self.state.place[:] = place
        effort = 3 * self.data.size + self._table_pass_effort
        add_stations = partial(load_prices, self.data, self.state)
        yield from self.lane.load(add_stations, self.data.size, effort)
        self.report()

    def report(self) -> None:
        """Offer the best layout since the last `load` to the lane."""
        self.lane.report(self.best_score, lambda: as_layout(self.state.best_place[: self.stations]))

    def repeat(
        self, advance: Callable[[int], int], steps: float, effort: float, counted: bool = True
    ) -> Slices:
        """Make steps as `Lane.repeat` does, and report the best layout after each call."""

        def advance_and_report(count: int) -> int:
            made = advance(count)
            self.report()
            return made

        return self.lane.repeat(advance_and_report, steps, effort, counted)

    def tabu(self, steps: float, tenure: float, horizon: int = 0, counted: bool = True) -> Slices:
        """Make up to `steps` moves of robust tabu search, and return their number.

        `tenure` is the longest ban in moves, and 0 gives steepest descent. A swap that has been
        free for more than `horizon` moves is forced, unless that is 0. Each move is an iteration
        if `counted`.
        """
        advance = partial(robust_tabu, self.data, self.state, self.lane.seed, tenure, horizon)
        return self.repeat(advance, steps, self.move_effort, counted)

    def anneal(self, cooling: CoolingParams, work: float) -> Generator[None, None, None]:
        """Anneal the current layout for about so much work. Reload before any `tabu` that follows.

        `cooling` gives no temperatures, but the uphill swaps to make for each station and sweep.
        The run starts as hot as the last with the same `cooling` was after a quarter of its way.
        """
        first_rate = cooling.draw_start(self.lane.random)
        mean_rate = (first_rate * cooling.end) ** 0.5
        # Each uphill swap is matched by about one that goes downhill.
        sweep_effort = self.data.active * (self._turn_effort + 2 * self._swap_effort * mean_rate)
        sweeps = int(work / sweep_effort) + 1
        uphill_target = geometric_cooling(first_rate, cooling.end, sweeps, scale=self.data.active)

        start_temperature = self._start_temperatures.get(cooling)
        if not start_temperature:
            start_temperature = FIRST_TEMPERATURE_SHARE * float(np.abs(self.state.change).mean())
        temperature = np.array([start_temperature])
        first_quarter = sweeps // 4 + 1
        yield from self._run_sweeps(temperature, uphill_target, first_quarter)
        self._start_temperatures[cooling] = temperature[0]
        yield from self._run_sweeps(temperature, uphill_target, sweeps - first_quarter)

    def _run_sweeps(
        self, temperature: Array, uphill_target: CoolingSchedule, sweeps: int
    ) -> Generator[None, None, None]:
        """Run so many sweeps of the annealing kernel, each of which is an iteration.

        The lane is charged for the swaps that are really made. While the annealing is too hot,
        they are many times as many as it aims at.
        """
        lane = self.lane
        turns_per_sweep = self.data.active
        sweep_progress = np.zeros(2, dtype=np.int64)
        turns_done = 0
        while turns_done < sweeps * turns_per_sweep:
            yield from lane.spend(PYTHON_CALL)
            sweeps_done = turns_done // turns_per_sweep
            last_sweep = min(sweeps, sweeps_done + lane.iterations_left)
            turns_left = last_sweep * turns_per_sweep - turns_done
            max_turns = int(min(turns_left, lane.work_left / self._turn_effort + 1))
            max_swaps = int(min(lane.work_left / self._swap_effort + 1, max_turns * self.data.size))
            turns, swaps = anneal(
                self.data,
                self.state,
                lane.seed,
                self._exponential_draws,
                temperature,
                uphill_target,
                sweep_progress,
                max_turns,
                max_swaps,
            )
            lane.work_left -= turns * self._turn_effort + swaps * self._swap_effort
            turns_done += turns
            lane.count(turns_done // turns_per_sweep - sweeps_done)
            self.report()

    @cached_property
    def _exponential_draws(self) -> Array:
        """The annealing's table of random numbers, which is drawn when it is first needed."""
        draws = self.lane.random.exponential(size=EXPONENTIAL_DRAWS + self.data.size)
        return draws.astype(np.float32)

    @cached_property
    def _swap_effort(self) -> float:
        """The work of a swap that only updates the prices."""
        flows = self.data.flows
        share_of_rows = min(2 * np.count_nonzero(flows) / flows.size + 0.1, 1)
        return float(80 + 2 * self.data.size + share_of_rows * self._table_pass_effort)


def _table_pass_effort(data: SwapData) -> float:
    """Estimate the work of passing over the active stations' prices, once for each term."""
    term_count, _, width = data.flows.shape
    byte_count = term_count * data.active * width * data.flows.itemsize
    speed = CACHED_BYTES_PER_WORK if data.size < CACHED_SIZE_LIMIT else UNCACHED_BYTES_PER_WORK
    return float(byte_count / speed)


def swap_searchers(run: Run[LocationsProblem], count: int | None = None) -> list[SwapSearcher]:
    """Return searchers on new lanes of a run: `count`, or by default one for each thread."""
    data = swap_data(run.problem)
    return [SwapSearcher(run.problem, data, lane) for lane in run.lanes(count)]
