"""The waits in a network: by formula where that is exact, and otherwise by simulation."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from qapcore.base import Array
from qapcore.queues import erlang
from qapcore.queues.kernels import BIN_EDGES
from qapcore.queues.network import QueueNetwork
from qapcore.queues.simulation import (
    LARGEST_BLOCK_USES,
    TICKS,
    Schedule,
    SimulatedBlocks,
    blocks_needed,
    clearing_time,
    extend,
    margin_of,
    schedule_for,
)

# Half the 95% interval that is aimed at: this share of a queue's wait, or of a minute if more.
TARGET_MARGIN = 0.015
# The blocks that are simulated before the margins are first looked at.
FIRST_BLOCKS = 24
# The limit on the work, in uses. It always allows FEWEST_BLOCKS, however large they are.
MOST_USES = 300_000_000
FEWEST_BLOCKS = 8
# A long wait is one that this share of uses, or of visits, exceeds.
ONE_IN_TEN = 0.1
# A program with fewer simulated visits than this gets the sum of its queues' mean waits.
ENOUGH_VISITS = 2_000


class Waits(NamedTuple):
    """A network's waits in minutes. They are infinite where a queue grows without end.

    Attributes:
        mean: For each queue, the mean wait for one use.
        margin: For each queue, half the 95% confidence interval of that mean.
        long_wait: For each queue, the wait that one use in ten exceeds.
        per_visit: The wait of the mean visit, at all its queues together.
        margin_per_visit: Half the 95% confidence interval of that wait.
        long_wait_per_visit: The wait that one visit in ten exceeds. NaN if it is not known.
        by_program: For each program, the mean wait of a visit.
        times: The minutes since the start of a rush at which `lengths` are given. The long run has
            none.
        lengths: Queue × time: the mean number of people who are waiting.
        is_exact: Whether the means come from Erlang's formula.
        schedule: The size of the blocks that were simulated.
        blocks: How many blocks were simulated.
    """

    mean: Array
    margin: Array
    long_wait: Array
    per_visit: float
    margin_per_visit: float
    long_wait_per_visit: float
    by_program: Array
    times: Array
    lengths: Array
    is_exact: bool
    schedule: Schedule
    blocks: int

    @property
    def is_unsure(self) -> Array:
        """For each queue, whether its margin is over twice as wide as was aimed at."""
        return np.asarray(self.margin > 2 * TARGET_MARGIN * np.maximum(self.mean, 1))


@lru_cache(maxsize=64)
def waits_of(network: QueueNetwork, seed: int, baseline: QueueNetwork | None = None) -> Waits:
    """Work out a network's waits, simulating until they are sure enough or the work is used up.

    With a `baseline`, the same people come as in all repeats of that network, as far as possible,
    so that the two can be compared.
    """
    if baseline == network:
        return waits_of(network, seed, None)
    if baseline is None:
        schedule = schedule_for(network)
        first_blocks = FIRST_BLOCKS
    else:
        schedule, first_blocks = _matching_schedule(network, waits_of(baseline, seed, None))
    sample = SimulatedBlocks(network, schedule, seed, in_detail=True)
    most_blocks = max(int(_work_limit(network) / schedule.work_per_block(network)), FEWEST_BLOCKS)
    blocks = min(first_blocks, most_blocks)
    while blocks > len(sample):
        extend([sample], blocks)
        blocks = min(blocks_needed(blocks, _margin_ratio(sample)), most_blocks)
    return _summarise(sample)


def _matching_schedule(network: QueueNetwork, baseline: Waits) -> tuple[Schedule, int]:
    """Return a schedule, and a first number of blocks, that bring the baseline's people again.

    A long run that needs longer repeats than the baseline had gets the usual ones instead.
    """
    schedule = schedule_for(network)
    if network.rush is not None:
        fitting = int(schedule.repeats * LARGEST_BLOCK_USES / schedule.work_per_block(network))
        repeats = min(baseline.schedule.repeats, max(fitting, 1))
        return schedule._replace(repeats=repeats), baseline.blocks
    if baseline.schedule.visits >= schedule.visits:
        return schedule._replace(visits=baseline.schedule.visits), baseline.blocks
    return schedule, FIRST_BLOCKS


def _work_limit(network: QueueNetwork) -> float:
    """Return the most uses to simulate for a network.

    Where the main answer is a formula, or a queue that grows without end, the rest deserves less.
    """
    if erlang.is_exact(network):
        return MOST_USES / 10
    if network.endless.any():
        return MOST_USES / 3
    return MOST_USES


def _margin_ratio(sample: SimulatedBlocks) -> float:
    """Return the largest ratio of a margin to the one aimed at. Above 1, more blocks are needed."""
    if erlang.is_exact(sample.network):
        # Only the wait that one visit in ten exceeds is taken from the simulation.
        estimates = sample.visit_estimates()
        return float(margin_of(estimates) / (2 * TARGET_MARGIN * max(estimates.mean(), 1)))
    ratios = sample.margins() / (TARGET_MARGIN * np.maximum(sample.means(), 1))
    return float(ratios[~sample.network.endless].max(initial=0))


def _summarise(sample: SimulatedBlocks) -> Waits:
    """Return the waits of a detailed sample, with the formula's figures where those are exact."""
    network = sample.network
    mean = sample.means()
    margin = sample.margins()
    margin_per_visit = float(margin_of(sample.visit_estimates()))
    long_waits = _long_waits(sample.total.histograms)
    long_wait = long_waits[:-1]
    long_wait_per_visit = float(long_waits[-1])

    is_exact = erlang.is_exact(network)
    if is_exact:
        # The formula has no quantile for a whole visit, so the simulated one stays if it is sound.
        widest_margin = 4 * TARGET_MARGIN * max(float(mean @ network.uses_per_visit), 1)
        if not (sample.schedule.has_settled and margin_per_visit <= widest_margin):
            long_wait_per_visit = np.nan
        mean = erlang.mean_waits(network)
        long_wait = erlang.waits_exceeded(network, ONE_IN_TEN)
        margin = np.zeros(network.queue_count)
        margin_per_visit = 0.0

    endless = network.endless
    if endless.any():
        mean = np.where(endless, np.inf, mean)
        margin = np.where(endless, 0, margin)
        long_wait = np.where(endless, np.inf, long_wait)
        long_wait_per_visit = np.inf

    times, lengths = _queue_lengths(sample)
    return Waits(
        mean=mean,
        margin=margin,
        long_wait=long_wait,
        per_visit=float(mean @ network.uses_per_visit),
        margin_per_visit=margin_per_visit,
        long_wait_per_visit=long_wait_per_visit,
        by_program=_waits_by_program(sample, mean),
        times=times,
        lengths=lengths,
        is_exact=is_exact,
        schedule=sample.schedule,
        blocks=len(sample),
    )


def _waits_by_program(sample: SimulatedBlocks, mean_waits: Array) -> Array:
    """Return the minutes that a visit of each program waits, given each queue's mean for a use.

    In the long run everybody meets the same queues, so the means add up. In a rush, a queue that
    comes late in a program is met later, so the program's simulated visits are used if enough.
    """
    summed = sample.network.sum_by_program(mean_waits)
    if sample.network.rush is None:
        return summed
    total = sample.total
    simulated = total.program_waited / np.maximum(total.visits, 1)
    return np.where(total.visits >= ENOUGH_VISITS, simulated, summed)


def _long_waits(histograms: Array) -> Array:
    """Return, for each row of counts by bin, the wait that one in ten exceeds.

    Within a bin, waits are taken to be evenly spread. A wait in the first bin is given as 0.
    """
    rows = np.arange(len(histograms))
    cumulative = histograms.cumsum(axis=1)
    rank = (1 - ONE_IN_TEN) * cumulative[:, -1]
    bins = (cumulative < rank[:, None]).sum(axis=1)
    share_above = (cumulative[rows, bins] - rank) / np.maximum(histograms[rows, bins], 1)
    return np.where(bins > 0, BIN_EDGES[bins + 1] - share_above * np.diff(BIN_EDGES)[bins], 0.0)


def _queue_lengths(sample: SimulatedBlocks) -> tuple[Array, Array]:
    """Return times through a rush, and queue × time: how many wait then. The long run has none."""
    ticks = 0 if sample.network.rush is None else TICKS
    times = np.arange(ticks) * clearing_time(sample.network) / TICKS
    repeats = len(sample) * sample.schedule.repeats
    lengths = sample.total.length_changes.cumsum(axis=1)[:, :ticks] / repeats
    return times, lengths
