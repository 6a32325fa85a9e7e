"""Finding the arrival rate at which the mean wait of a visit passes a limit."""

import math
from collections.abc import Callable
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from qapcore.base import Array, limits
from qapcore.queues import erlang
from qapcore.queues.network import QueueNetwork
from qapcore.queues.simulation import SimulatedBlocks, extend, schedule_for

# The uses that are simulated at each rate that the search tries, and at each point of the curve.
USES_PER_TRIED_RATE = 5_000_000
USES_PER_CURVE_POINT = 1_000_000
FEWEST_BLOCKS = 2
# The rate is found to this share of itself: by simulation, and by Erlang's formula.
SIMULATED_TOLERANCE = 0.002
EXACT_TOLERANCE = 1e-9
# How far below full utilisation the formula is still tried.
EXACT_DISTANCE_FROM_FULL = 1e-8
# The search begins where the busiest queue has this utilisation.
FIRST_UTILISATION = 0.75
# The rate is multiplied or divided by this factor until the limit lies between two rates.
BRACKET_FACTOR = 3
# No rate is tried that is further than about this factor below the first.
LARGEST_REDUCTION = 1e4
CURVE_POINTS = 10
# The curve goes on to this multiple of today's rate or of the one found, whichever is higher.
CURVE_OVERSHOOT = 1.15
# In the long run it ends at this utilisation at the latest, unless the rate found is higher.
CURVE_HIGHEST_UTILISATION = 0.97


class Capacity(NamedTuple):
    """The arrivals that a network can take before its waits pass a limit.

    Attributes:
        rate: The arrivals a minute at which the limit is passed.
        bottleneck: The queue that gives way at that rate.
        curve: The minutes that a visit waits, by arrivals a minute in rising order.
        is_reached: False if the limit is not passed at the highest rate that can be worked out.
            `rate` is then that highest rate.
    """

    rate: float
    bottleneck: int
    curve: dict[float, float]
    is_reached: bool


@lru_cache(maxsize=16)
def capacity(network: QueueNetwork, seed: int, limit: float) -> Capacity:
    """Find the arrival rate at which the mean visit waits `limit` minutes.

    More arrivals are the same people, closer together, so even a simulated wait rises smoothly with
    the rate, and a root finder can be used.
    """

    @cache
    def waits_at(rate: float) -> Array:
        return _waits_per_visit(network.with_arrival_rate(rate), seed, USES_PER_TRIED_RATE)

    def total_wait_at(rate: float) -> float:
        return float(waits_at(rate).sum())

    rate = _rate_at_limit(network, total_wait_at, limit)
    return Capacity(
        rate=rate,
        bottleneck=network.with_arrival_rate(rate).bottleneck(waits_at(rate)),
        curve=_wait_curve(network, seed, rate, total_wait_at(rate)),
        is_reached=rate < _highest_rate(network),
    )


def _waits_per_visit(network: QueueNetwork, seed: int, uses: float) -> Array:
    """Return the minutes that the mean visit waits at each queue.

    They come from the formula if it is exact, and otherwise from simulating about `uses` uses.
    """
    if erlang.is_exact(network):
        return np.asarray(erlang.mean_waits(network) * network.uses_per_visit)
    schedule = schedule_for(network, uses / FEWEST_BLOCKS)
    sample = SimulatedBlocks(network, schedule, seed)
    extend([sample], max(int(uses / schedule.work_per_block(network)), FEWEST_BLOCKS))
    return np.asarray(sample.means() * network.uses_per_visit)


def _saturation_rate(network: QueueNetwork) -> float:
    """Return the arrivals a minute at which the busiest queue is exactly full."""
    return network.arrival_rate / float(network.busy.max())


def _highest_rate(network: QueueNetwork) -> float:
    """Return the most arrivals a minute for which waits can be worked out.

    The long run must stay just short of saturation, and a rush within the limits on its size.
    """
    if network.rush is None:
        gap = EXACT_DISTANCE_FROM_FULL if network.variation == 1 else SIMULATED_TOLERANCE
        return _saturation_rate(network) * (1 - gap)
    most_visits = min(limits.RUSH_VISITS, limits.RUSH_USES / float(network.uses_per_visit.sum()))
    return most_visits / network.rush


def _rate_at_limit(network: QueueNetwork, wait_at: Callable[[float], float], limit: float) -> float:
    """Return the rate at which `wait_at`, the wait of a visit at a rate, equals the limit.

    If no rate that may be tried gets there, return the highest or the lowest that was tried.
    """
    from scipy.optimize import brentq

    low, high = _bracket(network, wait_at, limit)
    if wait_at(high) <= limit:
        return high
    if wait_at(low) >= limit:
        return low

    def excess(rate: float) -> float:
        # This is zero at the limit. The logarithm flattens the steep rise towards saturation.
        return math.log1p(wait_at(rate) / limit) - math.log(2)

    has_formula = network.rush is None and network.variation == 1
    tolerance = EXACT_TOLERANCE if has_formula else SIMULATED_TOLERANCE
    return float(brentq(excess, low, high, rtol=tolerance))


def _bracket(
    network: QueueNetwork, wait_at: Callable[[float], float], limit: float
) -> tuple[float, float]:
    """Return a lower and a higher rate between which the wait passes the limit, if it does."""
    highest = _highest_rate(network)
    first = FIRST_UTILISATION * _saturation_rate(network)
    if network.rush is not None:
        # Nobody waits in a rush of one person, however long a use is.
        first = max(first, 1 / network.rush)
    first = min(first, highest)
    low = high = first
    while wait_at(high) < limit and high < highest:
        low = high
        high = min(BRACKET_FACTOR * high, highest)
    while wait_at(low) > limit and low > first / LARGEST_REDUCTION:
        high = low
        low = low / BRACKET_FACTOR
    return low, high


def _wait_curve(
    network: QueueNetwork, seed: int, found_rate: float, found_wait: float
) -> dict[float, float]:
    """Return the wait of a visit by rate: at evenly spaced rates, and at `found_rate`."""
    if network.rush is None:
        ceiling = max(CURVE_HIGHEST_UTILISATION * _saturation_rate(network), found_rate)
    else:
        ceiling = _highest_rate(network)
    last = min(CURVE_OVERSHOOT * max(found_rate, network.arrival_rate), ceiling)
    curve = {found_rate: found_wait}
    for rate in np.linspace(last / CURVE_POINTS, last, CURVE_POINTS).tolist():
        if rate not in curve:
            waits = _waits_per_visit(network.with_arrival_rate(rate), seed, USES_PER_CURVE_POINT)
            curve[rate] = float(waits.sum())
    return dict(sorted(curve.items()))
