"""Running the simulation in blocks on all cores, and estimating waits from the blocks.

A *repeat* is one run from an empty building, and a *block* is a fixed number of repeats. A block's
random numbers follow from the seed and the block's number alone. So the figures do not depend on
the cores, and two networks that share a `Schedule` meet the same people in each block.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import special

from qapcore.base import Array
from qapcore.queues import kernels
from qapcore.queues.kernels import (
    BIN_COUNT,
    MOST_SLOTS,
    TIME_FACTOR_COUNT,
    NetworkArrays,
    SimulationState,
    Tally,
)
from qapcore.queues.network import QueueNetwork
from qapcore.search import CORES, POOL

# The work of a block, in uses: what is aimed at, and the most that a slowly settling queue gets.
USUAL_BLOCK_USES = 100_000
LARGEST_BLOCK_USES = 4_000_000
# Resetting so many servers between repeats is as much work as one use.
SERVERS_RESET_PER_USE = 64
# A repeat of the long run warms up for so many relaxation times before anything is counted.
WARM_UP_RELAXATION_TIMES = 4
# The whole repeat is so many times as long as its warm-up.
WARM_UPS_PER_REPEAT = 10
# Queue lengths are recorded at so many moments of a rush.
TICKS = 120
# With less variation than this, a use's time is as good as fixed.
LEAST_VARIATION = 1e-3
# Only so many blocks are handed to the pool at a time, so that searches get their turn at it.
_BLOCKS_PER_BATCH = 12 * CORES


class Schedule(NamedTuple):
    """The size of a block.

    Attributes:
        repeats: The repeats in a block.
        visits: The people who are expected in each repeat.
        counted_share: The share of a repeat's time that is counted. The rest is its warm-up.
        has_settled: False if a repeat had to be much shorter than its queues need to settle.
    """

    repeats: int
    visits: float
    counted_share: float = 1.0
    has_settled: bool = True

    def work_per_block(self, network: QueueNetwork) -> float:
        """Return the work of simulating one block of a network, counted in uses."""
        emptying = int(network.servers.sum()) // SERVERS_RESET_PER_USE
        return self.repeats * (self.visits * _work_per_visit(network) + 1 + emptying)


def _work_per_visit(network: QueueNetwork) -> float:
    """Return the work of simulating the mean visit, in uses. Its arrival counts as one more."""
    return 1 + float(network.uses_per_visit.sum())


def schedule_for(network: QueueNetwork, largest_block: float = LARGEST_BLOCK_USES) -> Schedule:
    """Choose the size of a network's blocks, with at most about `largest_block` uses in each.

    A rush is repeated to fill a block, and at least once. A block of the long run is one repeat,
    which is long enough for the queues to settle if that fits.
    """
    if network.rush is None:
        return _long_run_schedule(network, largest_block)
    one_rush = Schedule(repeats=1, visits=network.arrival_rate * network.rush)
    repeats = int(min(USUAL_BLOCK_USES, largest_block) / one_rush.work_per_block(network))
    return one_rush._replace(repeats=max(repeats, 1))


def _long_run_schedule(network: QueueNetwork, largest_block: float) -> Schedule:
    """Choose the length of one repeat of the long run, from how slowly its queues settle."""
    # A busy queue is close to reflected Brownian motion, so this is that motion's relaxation time.
    idle_share = np.where(network.overloaded, 1, 1 - network.busy)
    variability = 1 + max(network.variation**2, 1)
    time_scales = network.use_minutes / network.servers / idle_share**2
    relaxation = variability * float(time_scales[network.uses_per_visit > 0].max(initial=0))
    settling_minutes = relaxation + variability / 2 * network.longest_visit
    needed_visits = (
        network.arrival_rate * WARM_UP_RELAXATION_TIMES * WARM_UPS_PER_REPEAT * settling_minutes
    )
    work = _work_per_visit(network)
    # Everybody must find a slot, even if nobody leaves and more come than were expected.
    most_visits = min(largest_block / work, 0.9 * MOST_SLOTS)
    return Schedule(
        repeats=1,
        visits=min(max(needed_visits, USUAL_BLOCK_USES / work), most_visits),
        counted_share=1 - 1 / WARM_UPS_PER_REPEAT,
        has_settled=needed_visits <= 2 * most_visits,
    )


@lru_cache(maxsize=16)
def time_factors(variation: float) -> Array:
    """Return equally likely factors on a use's mean time, with `variation` as their deviation.

    The gamma distribution with a mean of 1 is cut into equally likely parts, and each factor is the
    mean of one part.
    """
    if variation < LEAST_VARIATION:
        return np.ones(TIME_FACTOR_COUNT)
    shape = variation**-2
    quantiles = special.gammaincinv(shape, np.linspace(0, 1, TIME_FACTOR_COUNT + 1))
    partial_means = special.gammainc(shape + 1, quantiles)
    return np.asarray(TIME_FACTOR_COUNT * np.diff(partial_means))


def _kernel_arrays(network: QueueNetwork) -> NetworkArrays:
    """Return a network in the form that the kernel reads."""
    return NetworkArrays(
        first_server=np.r_[0, network.servers.cumsum()].astype(np.uint32),
        use_minutes=network.use_minutes,
        cumulative_share=network.program_share.cumsum(),
        first_step=network.first_step.astype(np.uint32),
        walk_minutes=network.walk_minutes,
        first_queue=network.first_queue.astype(np.uint32),
        queue_choices=network.queue_choices.astype(np.uint32),
        time_factors=time_factors(network.variation),
    )


def _allocate_state(network: QueueNetwork, slots: int) -> SimulationState:
    """Return the kernel's working space for `slots` people at once. The kernel fills it in."""
    return SimulationState(
        event_tree=np.empty(2 * slots, np.int64),
        vacant_slots=np.empty(slots, np.uint32),
        join_time=np.empty(slots),
        waited=np.empty(slots),
        step=np.empty(slots, np.uint32),
        program=np.empty(slots, np.uint32),
        seed=np.empty(slots, np.uint64),
        server_free_time=np.empty(network.servers.sum()),
    )


def clearing_time(network: QueueNetwork) -> float:
    """Return the minutes, from the start of a rush, by which its queues have nearly always gone."""
    rush = 0 if network.rush is None else network.rush
    overload = max(float(network.busy.max(initial=0)), 1)
    return (rush * overload + network.longest_visit) * 1.5 + 1


class SimulatedBlocks:
    """The blocks of one network that have been simulated so far. Its length is their number.

    Attributes:
        in_detail: Whether to tally programs, histograms and queue lengths too.
        waited: Block × queue: the minutes that were waited.
        uses: Block × queue: the number of uses.
        total: The sum of all blocks' tallies.
    """

    def __init__(
        self, network: QueueNetwork, schedule: Schedule, seed: int, in_detail: bool = False
    ) -> None:
        self.network = network
        self.schedule = schedule
        self.seed = seed
        self.in_detail = in_detail
        self.waited = np.zeros((0, network.queue_count))
        self.uses = np.zeros((0, network.queue_count))
        self.total = self._empty_tally()
        self._arrays = _kernel_arrays(network)
        if network.rush is None:
            duration = float(schedule.visits / network.arrival_rate)
            self._counting_starts = (1 - schedule.counted_share) * duration
            self._arrivals_end = duration
            self._cut_off = duration
        else:
            self._counting_starts = 0.0
            self._arrivals_end = float(network.rush)
            self._cut_off = math.inf
        # A power of two, with room for twice as many as would be there if nobody waited. It grows
        # when that is too few.
        present = min(float(network.load.sum()), schedule.visits)
        self._slots = min(2 ** math.ceil(math.log2(16 + 2 * present)), MOST_SLOTS)

    def __len__(self) -> int:
        return len(self.waited)

    def _empty_tally(self) -> Tally:
        """Return a tally of zeros. Its detailed arrays are empty unless detail is wanted."""
        queues = self.network.queue_count
        programs = histogram_rows = length_rows = 0
        if self.in_detail:
            programs = self.network.program_count
            histogram_rows = queues + 1
            length_rows = queues
        return Tally(
            waited=np.zeros(queues),
            uses=np.zeros(queues),
            program_waited=np.zeros(programs),
            visits=np.zeros(programs),
            histograms=np.zeros((histogram_rows, BIN_COUNT), np.int64),
            length_changes=np.zeros((length_rows, TICKS + 1), np.int64),
        )

    def block(self, number: int) -> Tally:
        """Simulate the block with this number, and return its tally without adding it.

        Several threads may call this at once.
        """
        ticks_per_minute = TICKS / clearing_time(self.network) if self.in_detail else 0.0
        while True:
            slots = self._slots
            tally = self._empty_tally()
            had_enough_slots = kernels.simulate(
                self._arrays,
                _allocate_state(self.network, slots),
                tally,
                np.random.PCG64([self.seed, number]).random_raw(self.schedule.repeats),
                float(self.network.arrival_rate),
                self._counting_starts,
                self._arrivals_end,
                self._cut_off,
                ticks_per_minute,
            )
            if had_enough_slots:
                return tally
            assert slots < MOST_SLOTS
            # Another thread may have raised it meanwhile.
            self._slots = max(self._slots, 2 * slots)

    def add(self, tallies: Iterable[Tally]) -> None:
        """Append the tallies of the next blocks, which must come in the order of their numbers."""
        waited_rows = [self.waited]
        uses_rows = [self.uses]
        for tally in tallies:
            waited_rows.append(tally.waited)
            uses_rows.append(tally.uses)
            for total_array, block_array in zip(self.total, tally, strict=True):
                total_array += block_array
        self.waited = np.vstack(waited_rows)
        self.uses = np.vstack(uses_rows)

    def means(self, blocks: int | None = None) -> Array:
        """Return each queue's mean wait for a use, in the first `blocks` blocks or in all."""
        uses = np.maximum(self.uses[:blocks].sum(axis=0), 1)
        return np.asarray(self.waited[:blocks].sum(axis=0) / uses)

    def _block_estimates(self, blocks: int | None) -> Array:
        """Return block × queue: each block's estimate of the mean wait for a use.

        A mean is a ratio of two sums, so it is linearised. The estimates average to `means`, and to
        first order they scatter as each block's own mean would.
        """
        means = self.means(blocks)
        uses = self.uses[:blocks]
        residuals = self.waited[:blocks] - means * uses
        return np.asarray(means + residuals * len(uses) / np.maximum(uses.sum(axis=0), 1))

    def margins(self) -> Array:
        """Return half the 95% confidence interval of each queue's mean wait."""
        return margin_of(self._block_estimates(None))

    def visit_estimates(self, blocks: int | None = None) -> Array:
        """Return the wait of a visit as each of the first `blocks` blocks estimates it, or all.

        Queues that grow without end are left out.
        """
        settling_uses = np.where(self.network.endless, 0, self.network.uses_per_visit)
        return np.asarray(self._block_estimates(blocks) @ settling_uses)


def margin_of(estimates: Array) -> Array:
    """Return half the 95% confidence interval of the mean of independent rows, by Student's t."""
    count = len(estimates)
    t_quantile = special.stdtrit(count - 1, 0.975)
    return np.asarray(t_quantile * estimates.std(axis=0, ddof=1) / math.sqrt(count))


def extend(samples: Sequence[SimulatedBlocks], blocks: int) -> None:
    """Simulate further blocks on all cores, until each sample has at least `blocks` of them."""
    tasks = [(sample, number) for sample in samples for number in range(len(sample), blocks)]
    for start in range(0, len(tasks), _BLOCKS_PER_BATCH):
        batch_samples, numbers = zip(*tasks[start : start + _BLOCKS_PER_BATCH], strict=True)
        tallies = POOL.map(SimulatedBlocks.block, batch_samples, numbers)
        tallies_by_sample: dict[SimulatedBlocks, list[Tally]] = defaultdict(list)
        for sample, tally in zip(batch_samples, tallies, strict=True):
            tallies_by_sample[sample].append(tally)
        for sample, new_tallies in tallies_by_sample.items():
            sample.add(new_tallies)


def blocks_needed(blocks: int, margin_ratio: float) -> int:
    """Return how many blocks to have next, if `blocks` gave `margin_ratio` times the wanted margin.

    A margin shrinks with the root of the blocks. The ratio is itself unsure, so the number grows in
    steps, by a factor from 1.25 to 4. It stays as it is if the margin is narrow enough.
    """
    if margin_ratio <= 1:
        return blocks
    return math.ceil(blocks * min(max(margin_ratio**2, 1.25), 4))
