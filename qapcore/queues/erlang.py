"""Erlang's formula. With exponential times, each queue of a network settles as if it stood alone (Kelly, 1975)."""

import numpy as np
from scipy import special

from qapcore.base import Array
from qapcore.queues.network import Network


def is_exact(network: Network) -> bool:
    return network.rush is None and network.variation == 1 and not network.overloaded.any()


def chance_of_waiting(network: Network) -> Array:
    """Erlang's C, from his B: the Poisson chance of exactly so many, given that there are no more."""
    load, servers = network.load, network.servers
    blocked = np.exp(
        special.xlogy(servers, load) - load - special.gammaln(servers + 1)
    ) / special.pdtr(servers, load)
    return np.asarray(blocked / (1 - network.busy * (1 - blocked)))


def _if_waiting(network: Network) -> Array:
    """The wait of someone who has one is exponential, with this mean."""
    return np.asarray(network.minutes / (network.servers - network.load))


def mean_waits(network: Network) -> Array:
    return np.asarray(chance_of_waiting(network) * _if_waiting(network))


def waits_exceeded(network: Network, share: float) -> Array:
    """The wait that this share of uses exceeds."""
    return np.asarray(
        np.log(np.maximum(chance_of_waiting(network) / share, 1)) * _if_waiting(network)
    )
