"""A `single` problem as arrays for the swap kernel, and one thread's walk over it."""

from collections.abc import Callable, Generator
from functools import cached_property, partial

import numpy as np

from qapcore.base import EXACT_IN_FLOAT, Array, grain
from qapcore.search import Lane, Layout, Run, Slices
from qapcore.search.annealing import CoolingParams, geometric_cooling
from qapcore.search.kernels.annealing import CoolingSchedule
from qapcore.search.kernels.vectors import WIDTH
from qapcore.search.lanes import PYTHON_CALL
from qapcore.spaces.locations.kernels.assignment import complete
from qapcore.spaces.locations.model import LocationsProblem
from qapcore.spaces.locations.places import as_layout, as_places
from qapcore.spaces.locations.search.kernel_costs import (
    Terms,
    largest_price,
    move_penalty,
    station_kinds,
    terms,
)
from qapcore.spaces.locations.single.kernels.swap_searches import anneal, robust_tabu
from qapcore.spaces.locations.single.kernels.swaps import BARRED, BEST, SwapData, Walk, load_prices

FITS_THE_CACHE = 300
CACHE_LINE = 64
EXPONENTIAL_DRAWS = 8192


def aligned(shape: tuple[int, ...], dtype: type, fill: float = 0) -> Array:
    """An array whose vectors never straddle two cache lines, and which shares no line with another thread's."""
    size = int(np.prod(shape)) * np.dtype(dtype).itemsize
    raw = np.empty(size + 3 * CACHE_LINE, dtype=np.uint8)
    start = CACHE_LINE + -raw.ctypes.data % CACHE_LINE
    array: Array = raw[start : start + size].view(dtype).reshape(shape)
    array[...] = fill
    return array


def padded(
    values: Array, rows: int, width: int, dtype: type = np.float64, fill: float = 0
) -> Array:
    array = aligned((*values.shape[:-2], rows, width), dtype, fill)
    array[..., : values.shape[-2], : values.shape[-1]] = values
    return array


def _in_whole_units(run: Run[LocationsProblem]) -> tuple[Terms, type, float]:
    """The terms, as integers where that is exact; the number type that holds any change; and the rounding noise."""
    problem, parts = run.problem, terms(run.problem)
    ties = len(problem.stations) + 1 if any(problem.home) else 1
    if run.problem.grain and (length := float(grain(parts.distances) or 0)):
        unit = run.problem.grain / ties
        flows, placement = (
            parts.flows * (length / unit),
            np.rint(parts.placement / unit) + move_penalty(problem, 1),
        )
        whole = Terms(np.rint(flows), np.rint(parts.distances / length), placement)
        largest = 2 * max(largest_price(whole), whole.distances.max())
        if largest * len(problem.stations) < EXACT_IN_FLOAT and np.allclose(
            flows, whole.flows, rtol=1e-12, atol=0
        ):
            return whole, np.int32 if largest < BARRED else np.float64, 0.0
    noise = 1e-13 * largest_price(parts) + 1e-300
    return (
        parts._replace(placement=parts.placement + move_penalty(problem, 100 * noise)),
        np.float64,
        noise,
    )


def swap_data(run: Run[LocationsProblem]) -> SwapData:
    problem = run.problem
    stations, size = problem.space.size
    parts, dtype, noise = _in_whole_units(run)
    width = -(-size // WIDTH) * WIDTH
    # Rows a multiple of 128 numbers apart would make a walk down a column evict itself from the cache.
    width += WIDTH * (width % 128 == 0)
    flows, distances = (padded(matrix, size, width, dtype) for matrix in parts[:2])
    kind = np.pad(
        station_kinds(problem, parts.placement), (0, size - stations), constant_values=stations
    )
    idle = (
        kind == kind[-1]
        if size > stations or not parts.flows[:, -1].any()
        else np.zeros(size, dtype=bool)
    )
    # Staggered ages keep the swaps that were never made from all falling due at once.
    ages = -1 - np.random.default_rng(0).integers(size * size, size=(size, size))
    ages[:stations][~problem.space.allowed] = BARRED
    return SwapData(
        size=size,
        active=int(np.flatnonzero(~idle).max(initial=0)) + 1,
        flows=flows,
        distances=distances,
        placement=padded(parts.placement, size, width, dtype),
        pair_flow=padded(parts.flows.sum(axis=0), size, width, dtype),
        pair_distance=padded(parts.distances[0] + parts.distances[-1], size, width, dtype),
        kind=np.pad(kind, (0, width - size)).astype(np.uint32),
        visited=np.asarray(flows.any(axis=(0, 2)) | flows[:, :, :size].any(axis=(0, 1))),
        never_left=padded(ages, size, width, np.int32),
        ceiling=float(BARRED) if dtype is np.int32 else 1e300,
        noise=noise,
    )


class Walker:
    def __init__(self, run: Run[LocationsProblem], data: SwapData, lane: Lane) -> None:
        self.data, self.lane = data, lane
        self.stations = len(run.problem.stations)
        idle = data.size - self.stations
        self.allowed = np.pad(
            run.problem.space.allowed, ((0, idle), (0, 0)), constant_values=True
        ).copy()
        size, (count, _, width), dtype = data.size, data.flows.shape, data.flows.dtype.type
        strips = -(-size // WIDTH)
        triangle = (strips * (strips + 1) // 2 * WIDTH * WIDTH,)
        self.walk = Walk(
            place=aligned((size,), np.uint32),
            best_place=aligned((size,), np.uint32),
            totals=aligned((2,), np.float64),
            clock=aligned((1,), np.int64),
            price=aligned((size, width), dtype),
            own=aligned((width,), dtype),
            change=aligned(triangle, dtype),
            free_from=aligned(triangle, np.int32, BARRED),
            banned_until=aligned((size, width), np.int32),
            banned_at=aligned((size, width), np.int32),
            u=aligned((count, width), dtype),
            v=aligned((count, width), dtype),
            v_at=aligned((count, width), dtype),
            rows=aligned((3, width), dtype),
            touched=aligned((size + 1,), np.uint32),
            bans=aligned((2, width), np.int32, BARRED),
        )
        self.scratch = np.zeros((6, size), dtype=np.int64)
        self._sweep = (
            count
            * data.active
            * width
            * data.flows.itemsize
            / (50 if size < FITS_THE_CACHE else 35)
        )
        self._temperatures: dict[CoolingParams, float] = {}
        self._turn = 10 + 0.9 * size
        self.effort = 80 + 8 * size + 2 * self._sweep

    @property
    def best_score(self) -> float:
        return float(self.walk.totals[BEST])

    def completed(self, wish: Array | Layout | None = None) -> Array:
        """A layout of all stations, the idle ones too, with random places wherever the wish has none (-1)."""
        place = np.full(self.data.size, -1)
        if wish is not None:
            place[: len(wish)] = as_places(wish) if isinstance(wish, tuple) else wish
        complete(self.allowed, place, self.lane.seed, self.scratch)
        return place

    def begin(self, place: Array) -> Generator[None, None, None]:
        self.walk.place[:] = place
        effort = 3 * self.data.size + self._sweep
        yield from self.lane.load(
            partial(load_prices, self.data, self.walk), self.data.size, effort
        )
        self.report()

    def report(self) -> None:
        self.lane.report(self.best_score, lambda: as_layout(self.walk.best_place[: self.stations]))

    def repeat(
        self, advance: Callable[[int], int], steps: float, effort: float, counted: bool = True
    ) -> Slices:
        def reporting(count: int) -> int:
            made = advance(count)
            self.report()
            return made

        return self.lane.repeat(reporting, steps, effort, counted)

    def tabu(self, steps: float, tenure: float, horizon: int = 0, counted: bool = True) -> Slices:
        """With a tenure of 0, steepest descent."""
        data, walk, seed = self.data, self.walk, self.lane.seed
        return self.repeat(
            partial(robust_tabu, data, walk, seed, tenure, horizon), steps, self.effort, counted
        )

    def anneal(self, cooling: CoolingParams, work: float) -> Generator[None, None, None]:
        """Anneal the current layout for about that much work.

        `cooling` gives no temperatures, but the uphill swaps to make for each station and sweep.
        The run starts as hot as the last with the same `cooling` was after a quarter of its way.
        """
        data, walk = self.data, self.walk
        first, last = cooling.draw_start(self.lane.random), cooling.end
        sweep = data.active * (self._turn + 2 * self._exchange * (first * last) ** 0.5)
        steps = int(work / sweep) + 1
        start = self._temperatures.get(cooling) or 0.1 * float(np.abs(walk.change).mean())
        temperature = np.array([start])
        uphill_target = geometric_cooling(first, last, steps, scale=data.active)
        yield from self._sweeps(temperature, uphill_target, steps // 4 + 1)
        self._temperatures[cooling] = temperature[0]
        yield from self._sweeps(temperature, uphill_target, steps - steps // 4 - 1)

    def _sweeps(
        self, temperature: Array, uphill_target: CoolingSchedule, count: int
    ) -> Generator[None, None, None]:
        """Charged for the swaps that are made: while it is too hot, they are many times as many as it aims at."""
        lane, active, sweep = self.lane, self.data.active, np.zeros(2, dtype=np.int64)
        done = 0
        while done < count * active:
            yield from lane.spend(PYTHON_CALL)
            allowed = min(count, done // active + lane.iterations_left) * active - done
            turns = int(min(allowed, lane.work_left / self._turn + 1))
            most_swaps = int(min(lane.work_left / self._exchange + 1, turns * self.data.size))
            turns, swaps = anneal(
                self.data,
                self.walk,
                lane.seed,
                self._exponential_draws,
                temperature,
                uphill_target,
                sweep,
                turns,
                most_swaps,
            )
            lane.work_left -= turns * self._turn + swaps * self._exchange
            lane.count((done + turns) // active - done // active)
            done += turns
            self.report()

    @cached_property
    def _exponential_draws(self) -> Array:
        return self.lane.random.exponential(size=EXPONENTIAL_DRAWS + self.data.size).astype(
            np.float32
        )

    @cached_property
    def _exchange(self) -> float:
        """The work of a swap that only updates the prices."""
        flows = self.data.flows
        touched = min(2 * np.count_nonzero(flows) / flows.size + 0.1, 1)
        return float(80 + 2 * self.data.size + touched * self._sweep)


def walkers(run: Run[LocationsProblem], count: int | None = None) -> list[Walker]:
    data = swap_data(run)
    return [Walker(run, data, lane) for lane in run.lanes(count)]
