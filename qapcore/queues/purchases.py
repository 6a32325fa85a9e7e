"""What one more copy, or one fewer, would do at each queue.

Both are measured after adding the copies that every queue needs in order to settle.
"""

from functools import lru_cache

import numpy as np

from qapcore.queues.network import QueueNetwork
from qapcore.queues.trials import copies_to_settle, no_extra_copies, trials_for, with_extra

# The limits on the work of each question, in simulated uses.
ONE_MORE_USES = 60_000_000
ONE_FEWER_USES = 15_000_000
# A copy is spare if going without it adds at most so many minutes for each use of its station,
TOLERABLE_WAIT = 1.0
# and leaves the other copies at most this busy.
TOLERABLE_UTILISATION = 0.9


@lru_cache(maxsize=16)
def one_more(network: QueueNetwork, seed: int, queues: tuple[int, ...]) -> dict[int, float]:
    """Return, for each of these queues, the minutes a visit that one more copy there would save.

    Savings count from a network in which every queue settles, and are never negative.
    """
    network = network.with_more(np.array(copies_to_settle(network)))
    unchanged = no_extra_copies(network)
    options = [with_extra(unchanged, queue) for queue in queues]
    trials = trials_for(network, seed, len(queues), ONE_MORE_USES)
    savings = trials.savings(unchanged, options, ONE_MORE_USES)
    return dict(zip(queues, np.maximum(savings, 0).tolist(), strict=True))


@lru_cache(maxsize=16)
def one_fewer(network: QueueNetwork, seed: int) -> dict[int, float]:
    """Return the queues that could do without a copy, with the minutes that adds to a visit.

    A queue that nobody uses is among them, with 0.
    """
    network = network.with_more(np.array(copies_to_settle(network)))
    uses = network.uses_per_visit
    servers_left = network.servers - network.servers_per_copy
    is_candidate = (uses > 0) & (network.load <= TOLERABLE_UTILISATION * servers_left)
    candidates = np.flatnonzero(is_candidate).tolist()
    added_waits = {}
    if candidates:
        unchanged = no_extra_copies(network)
        options = [with_extra(unchanged, queue, -1) for queue in candidates]
        busiest = network.with_more(np.where(is_candidate, -1, 0))
        trials = trials_for(network, seed, len(candidates), ONE_FEWER_USES, busiest)
        savings = trials.savings(unchanged, options, ONE_FEWER_USES)
        added_waits = dict(zip(candidates, np.maximum(-savings, 0).tolist(), strict=True))
    for queue in np.flatnonzero(uses == 0).tolist():
        added_waits[queue] = 0.0
    return {
        queue: added
        for queue, added in added_waits.items()
        if added <= TOLERABLE_WAIT * uses[queue]
    }
