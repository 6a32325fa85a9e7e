"""The arrivals at which the mean wait of a visit passes a limit."""

import math
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from qapcore.base import Array, limits
from qapcore.queues import erlang
from qapcore.queues.network import Network
from qapcore.queues.simulation import Sample, extend, schedule_for

USES_A_RATE, FEWEST_BLOCKS = 5_000_000, 2
# The rate is found to this share of itself, and no further than this factor below the first that is tried.
CLOSE, FURTHEST, STEP = 0.002, 1e4, 3


class Capacity(NamedTuple):
    """`bottleneck` is the queue that gives way at that `rate`. `curve` has the minutes a visit at several rates.

    Without `is_reached`, the limit is not passed at the highest rate that can be worked out, which is this one.
    """

    rate: float
    bottleneck: int
    curve: dict[float, float]
    is_reached: bool


def _waits(network: Network, seed: int, uses: float) -> Array:
    if erlang.is_exact(network):
        return np.asarray(erlang.mean_waits(network) * network.uses)
    sample = Sample(network, schedule_for(network, uses / FEWEST_BLOCKS), seed)
    extend([sample], max(int(uses / sample.schedule.uses(network)), FEWEST_BLOCKS))
    return np.asarray(sample.means() * network.uses)


@lru_cache(maxsize=16)
def capacity(network: Network, seed: int, limit: float) -> Capacity:
    """More arrivals are the same people, closer together, so the wait rises smoothly with the rate."""
    from scipy.optimize import brentq

    @cache
    def waits(rate: float) -> Array:
        return _waits(network.with_rate(rate), seed, USES_A_RATE)

    full = network.rate / float(network.busy.max())
    if network.rush is None:
        highest = full * (1 - (1e-8 if network.variation == 1 else CLOSE))
    else:
        highest = (
            min(limits.RUSH_VISITS, limits.RUSH_USES / float(network.uses.sum())) / network.rush
        )
    # Nobody waits in a rush of one, however long a use is.
    low = high = first = min(max(0.75 * full, 1 / (network.rush or math.inf)), highest)
    while waits(high).sum() < limit and high < highest:
        low, high = high, min(STEP * high, highest)
    while waits(low).sum() > limit and low > first / FURTHEST:
        low, high = low / STEP, low
    rate = high if waits(high).sum() <= limit else low
    if waits(low).sum() < limit < waits(high).sum():
        close = 1e-9 if network.rush is None and network.variation == 1 else CLOSE
        rate = brentq(
            lambda one: math.log1p(waits(one).sum() / limit) - math.log(2), low, high, rtol=close
        )
    last = min(1.15 * max(rate, network.rate), highest if network.rush else max(0.97 * full, rate))
    shown = sorted({*np.linspace(last / 10, last, 10).tolist(), rate})
    curve = {
        one: float(_waits(network.with_rate(one), seed, USES_A_RATE / 5).sum())
        for one in shown
        if one != rate
    }
    curve = dict(sorted((curve | {rate: float(waits(rate).sum())}).items()))
    return Capacity(
        rate, network.with_rate(rate).bottleneck(waits(rate)), curve, is_reached=rate < highest
    )
