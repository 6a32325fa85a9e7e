"""What a network's people wait: by formula where that is exact, and else as simulated."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from qapcore.base import Array
from qapcore.queues import erlang
from qapcore.queues.kernels import EDGES, Tally
from qapcore.queues.network import Network
from qapcore.queues.simulation import (
    LARGEST_BLOCK,
    TICKS,
    Sample,
    Schedule,
    blocks_needed,
    extend,
    last_tick,
    margin_of,
    schedule_for,
)

# The half-width of the 95% interval that is aimed at: this share of a queue's wait, or of a minute if that is more.
MARGIN = 0.015
FIRST_BLOCKS, FEWEST_BLOCKS, MOST_USES = 24, 8, 300_000_000
ONE_IN_TEN = 0.1
# A program that was simulated less often gets the sum of its queues' waits.
ENOUGH_VISITS = 2_000


class Waits(NamedTuple):
    """In minutes, and infinite where a queue grows without end. `mean`, `margin` and `long` are for one use.

    `long` and `long_per_visit` are exceeded by one in ten; the latter is NaN where it is not known. `lengths` is
    queue × time: how many are waiting at each of the `times` of a rush.
    """

    mean: Array
    margin: Array
    long: Array
    per_visit: float
    margin_per_visit: float
    long_per_visit: float
    by_program: Array
    times: Array
    lengths: Array
    is_exact: bool
    schedule: Schedule
    blocks: int

    @property
    def unsure(self) -> Array:
        """The queues whose interval is over twice as wide as it was to be."""
        return np.asarray(self.margin > 2 * MARGIN * np.maximum(self.mean, 1))


@lru_cache(maxsize=64)
def waits_of(network: Network, seed: int, beside: Network | None = None) -> Waits:
    """With `beside`, the same people come as in all repeats of that network, so that the two can be compared."""
    if beside == network:
        return waits_of(network, seed, None)
    schedule, least = schedule_for(network), FIRST_BLOCKS
    if beside is not None:
        other = waits_of(beside, seed, None)
        if network.rush is not None:
            most_repeats = max(int(schedule.repeats * LARGEST_BLOCK / schedule.uses(network)), 1)
            schedule, least = (
                schedule._replace(repeats=min(other.schedule.repeats, most_repeats)),
                other.blocks,
            )
        elif other.schedule.visits >= schedule.visits:
            schedule, least = schedule._replace(visits=other.schedule.visits), other.blocks
    sample = Sample(network, schedule, seed, in_detail=True)
    # Where the answer is a formula, or a queue that grows without end, the rest deserves less work.
    work = MOST_USES / (10 if erlang.is_exact(network) else 3 if network.endless.any() else 1)
    most = max(int(work / schedule.uses(network)), FEWEST_BLOCKS)
    blocks = min(least, most)
    while blocks > len(sample):
        extend([sample], blocks)
        blocks = min(blocks_needed(blocks, _too_wide(sample)), most)
    return _figures(sample)


def _too_wide(sample: Sample) -> float:
    if erlang.is_exact(sample.network):
        # Only what one visit in ten exceeds is taken from the simulation.
        blocks = sample.per_visit()
        return float(margin_of(blocks) / (2 * MARGIN * max(blocks.mean(), 1)))
    return float(
        (sample.margins() / (MARGIN * np.maximum(sample.means(), 1)))[~sample.network.endless].max(
            initial=0
        )
    )


def _figures(sample: Sample) -> Waits:
    network, total, is_exact = sample.network, sample.total, erlang.is_exact(sample.network)
    mean, margin, long = sample.means(), sample.margins(), _exceeded(total.bins)
    visit_margin = float(margin_of(sample.per_visit()))
    if is_exact:
        is_known = sample.schedule.has_settled and visit_margin <= 4 * MARGIN * max(
            float(mean @ network.uses), 1
        )
        long = np.append(
            erlang.waits_exceeded(network, ONE_IN_TEN), long[-1] if is_known else np.nan
        )
        mean, margin, visit_margin = erlang.mean_waits(network), np.zeros(len(mean)), 0.0
    if (endless := network.endless).any():
        mean, margin = np.where(endless, np.inf, mean), np.where(endless, 0, margin)
        long = np.where(np.append(endless, True), np.inf, long)
    by_program = network.by_program(mean)
    # In the long run all meet the same queues. In a rush, one that comes late in a program is met later.
    if network.rush is not None:
        by_program = np.where(
            total.visits >= ENOUGH_VISITS,
            total.program_waited / np.maximum(total.visits, 1),
            by_program,
        )
    times, lengths = _lengths(network, total, len(sample) * sample.schedule.repeats)
    return Waits(
        mean=mean,
        margin=margin,
        long=long[:-1],
        per_visit=float(mean @ network.uses),
        margin_per_visit=visit_margin,
        long_per_visit=float(long[-1]),
        by_program=by_program,
        times=times,
        lengths=lengths,
        is_exact=is_exact,
        schedule=sample.schedule,
        blocks=len(sample),
    )


def _exceeded(bins: Array) -> Array:
    """For each row of counts, the wait that one in ten exceeds. Within a bin, waits are taken to be evenly spread."""
    below, rows = bins.cumsum(axis=1), np.arange(len(bins))
    wanted = (1 - ONE_IN_TEN) * below[:, -1]
    at = (below < wanted[:, None]).sum(axis=1)
    beyond = (below[rows, at] - wanted) / np.maximum(bins[rows, at], 1)
    return np.where(at > 0, EDGES[at + 1] - beyond * np.diff(EDGES)[at], 0.0)


def _lengths(network: Network, total: Tally, repeats: int) -> tuple[Array, Array]:
    ticks = 0 if network.rush is None else TICKS
    return np.arange(ticks) * last_tick(network) / TICKS, total.lengths.cumsum(axis=1)[
        :, :ticks
    ] / repeats
