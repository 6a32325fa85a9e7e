"""Exact waits by Erlang's formula for the M/M/c queue.

With exponential times, each queue of a network settles as if it stood alone (Kelly, 1975).
"""

import numpy as np
from scipy import special

from qapcore.base import Array
from qapcore.queues.network import QueueNetwork


def is_exact(network: QueueNetwork) -> bool:
    """Say whether the formula holds: a long run, exponential times, and no overloaded queue."""
    return network.rush is None and network.variation == 1 and not network.overloaded.any()


def chance_of_waiting(network: QueueNetwork) -> Array:
    """Return, for each queue, the probability that an arrival finds all servers busy (Erlang C)."""
    load = network.load
    servers = network.servers
    # Erlang B is the Poisson probability of exactly `servers`, given that there are no more.
    exactly = np.exp(special.xlogy(servers, load) - load - special.gammaln(servers + 1))
    at_most = special.pdtr(servers, load)
    erlang_b = exactly / at_most
    return np.asarray(erlang_b / (1 - network.busy * (1 - erlang_b)))


def _mean_waits_if_delayed(network: QueueNetwork) -> Array:
    """Return each queue's mean wait among those who have to wait. Their wait is exponential."""
    return np.asarray(network.use_minutes / (network.servers - network.load))


def mean_waits(network: QueueNetwork) -> Array:
    """Return each queue's mean wait for one use, in minutes."""
    return np.asarray(chance_of_waiting(network) * _mean_waits_if_delayed(network))


def waits_exceeded(network: QueueNetwork, share: float) -> Array:
    """Return, for each queue, the minutes of waiting that this share of its uses exceeds."""
    multiple_of_mean = np.log(np.maximum(chance_of_waiting(network) / share, 1))
    return np.asarray(multiple_of_mean * _mean_waits_if_delayed(network))
