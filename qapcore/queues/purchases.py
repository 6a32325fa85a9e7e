"""What one more, or one fewer, would do at each queue."""

from functools import lru_cache

import numpy as np

from qapcore.queues.network import Network
from qapcore.queues.trials import changed, needed, trials_for

MOST_USES = 60_000_000
# One could go if that adds less than so many minutes to each use of its station, and leaves the rest this busy at most.
LITTLE_HARM, STILL_EASY = 1.0, 0.9


@lru_cache(maxsize=16)
def one_more(network: Network, seed: int, queues: tuple[int, ...]) -> dict[int, float]:
    """The minutes a visit that it saves at each of these, beyond what is `needed` for every queue to settle."""
    network, base = network.with_more(np.array(needed(network))), (0,) * len(network.servers)
    trials = trials_for(network, seed, len(queues), MOST_USES)
    saved = trials.savings(base, [changed(base, queue) for queue in queues], MOST_USES)
    return dict(zip(queues, np.maximum(saved, 0).tolist(), strict=True))


@lru_cache(maxsize=16)
def one_fewer(network: Network, seed: int) -> dict[int, float]:
    """The queues that could do without a copy, each with the minutes that this adds to a visit."""
    network = network.with_more(np.array(needed(network)))
    may_spare = (network.uses > 0) & (
        network.load <= STILL_EASY * (network.servers - network.at_once)
    )
    base, queues = (0,) * len(network.servers), np.flatnonzero(may_spare).tolist()
    harms = {}
    if queues:
        trials = trials_for(
            network, seed, len(queues), MOST_USES / 4, busiest=network.with_more(-1 * may_spare)
        )
        saved = trials.savings(base, [changed(base, queue, -1) for queue in queues], MOST_USES / 4)
        harms = dict(zip(queues, np.maximum(-saved, 0).tolist(), strict=True))
    harms |= dict.fromkeys(np.flatnonzero(network.uses == 0).tolist(), 0.0)
    return {
        queue: harm for queue, harm in harms.items() if harm <= LITTLE_HARM * network.uses[queue]
    }
