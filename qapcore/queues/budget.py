"""The best set of purchases for a budget.

Savings do not add up: a queue that is relieved sends its people on to the next one sooner. So every set is simulated
whole. If there are few, all are tried. Otherwise a search measures one more and one fewer at each queue, tries the
sets that would be best if those added up, and goes on from the best of them.
"""

import heapq
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

import numpy as np

from qapcore.base import SLACK, Array
from qapcore.queues.network import Network
from qapcore.queues.simulation import schedule_for
from qapcore.queues.trials import Option, Trials, changed, needed

# In minutes a visit. What saves less is not worth buying, whatever money is left.
WORTH_BUYING = 0.05
SEARCH_USES, FINAL_USES, BLOCK_USES, BLOCKS = 120_000_000, 30_000_000, 40_000, 2
FEW_SETS, PROPOSALS, FINALISTS, MOST_ROUNDS, MOST_QUEUES = 400, 24, 8, 60, 60


class BestSet(NamedTuple):
    """`saved` is in minutes a visit, beyond what is `needed` for every queue to settle. `more` includes that."""

    more: Option
    saved: float


class _Search:
    def __init__(self, trials: Trials, prices: Array, budget: float) -> None:
        self.trials, self.prices, self.budget = trials, prices, budget * (1 + SLACK)
        self.nothing: Option = (0,) * len(prices)
        self.waits: dict[Option, Array] = {}
        # More copies than these leave a wait that is not worth a further one.
        network, load = trials.network, trials.network.load
        short = load + (3 * load**0.5 + 3) * max(network.variation, 1) - network.servers
        self.useful = np.where(np.isfinite(prices) & (load > 0), short / network.at_once, 0)

    def scores(self, options: Sequence[Option]) -> list[float]:
        new = [option for option in dict.fromkeys(options) if option not in self.waits]
        self.waits |= zip(new, self.trials.waits(new, BLOCKS), strict=True)
        return [float(self.waits[option].sum()) + WORTH_BUYING * sum(option) for option in options]

    def left(self, option: Option) -> float:
        return self.budget - sum(
            self.prices[queue] * more for queue, more in enumerate(option) if more
        )

    def every_set(self, option: Option, first: int = 0) -> Iterator[Option]:
        yield option
        fits = (self.prices <= self.left(option)) & (np.array(option) < self.useful)
        for queue in np.flatnonzero(fits[first:]).tolist():
            yield from self.every_set(changed(option, first + queue), first + queue)

    def queued_at(self, option: Option) -> Array:
        """The queues at which a purchase may be worth it."""
        self.scores([option])
        queues = np.flatnonzero(
            (self.waits[option] > WORTH_BUYING / 2) & (self.prices <= self.budget)
        )
        return queues[np.argsort(-self.waits[option][queues], kind="stable")[:MOST_QUEUES]]

    def longest_first(self, weights: Array) -> Option:
        """This finds two queues in a row, of which neither is worth relieving alone."""
        option = self.nothing
        while self.has_work_left and len(
            queues := [q for q in self.queued_at(option) if self.prices[q] <= self.left(option)]
        ):
            option = changed(
                option, max(queues, key=lambda queue: self.waits[option][queue] * weights[queue])
            )
        return option

    @property
    def has_work_left(self) -> bool:
        return self.trials.spent < SEARCH_USES

    def improved(self, option: Option) -> Option:
        moves = [(queue, -1) for queue, more in enumerate(option) if more]
        moves += [(queue, 1) for queue in self.queued_at(option).tolist()]
        nearby = [changed(option, *move) for move in moves]
        now, *scores = self.scores([option, *nearby])
        gains = [(move, now - score) for move, score in zip(moves, scores, strict=True)]
        tried = [
            one for one in (option, *nearby, *self._proposals(option, gains)) if self.left(one) >= 0
        ]
        return tried[int(np.argmin(self.scores(tried)))]

    def _proposals(
        self, option: Option, gains: list[tuple[tuple[int, int], float]]
    ) -> list[Option]:
        """The best few knapsacks of these moves, of which those that free money come first.

        A part is dropped once so many others gain more for no more money (Nemhauser and Ullmann, 1969).
        """
        parts: list[tuple[float, float, tuple[tuple[int, int], ...]]] = [
            (-self.left(option), 0.0, ())
        ]
        for (queue, by), gain in gains:
            price = by * self.prices[queue]
            parts += [
                (over + price, loss - gain, (*moves, (queue, by)))
                for over, loss, moves in parts
                if over + price <= 0 and (queue, -by) not in moves
            ]
            kept, best = [], [-np.inf] * PROPOSALS
            for part in sorted(parts):
                if -part[1] > best[0]:
                    heapq.heapreplace(best, -part[1])
                    kept.append(part)
            parts = kept
        chosen = (
            dict(part[2]) for part in heapq.nsmallest(PROPOSALS, parts, key=lambda part: part[1])
        )
        return [
            tuple(more + moves.get(queue, 0) for queue, more in enumerate(option))
            for moves in chosen
        ]

    def finalists(self) -> list[Option]:
        sets = list(islice(self.every_set(self.nothing), FEW_SETS + 1))
        if len(sets) <= FEW_SETS and len(sets) * BLOCKS * self.trials.block_uses <= SEARCH_USES:
            self.scores(sets)
        else:
            cheap = 1 / np.maximum(self.prices, SLACK)
            options = [self.nothing, *map(self.longest_first, (cheap, np.ones(len(cheap))))]
            for option in sorted(dict.fromkeys(options), key=lambda one: self.scores([one])):
                for _ in range(MOST_ROUNDS):
                    if not self.has_work_left or option == (option := self.improved(option)):
                        break
        affordable = [option for option in self.waits if self.left(option) >= 0]
        return heapq.nsmallest(FINALISTS, affordable, key=lambda option: self.scores([option]))


@lru_cache(maxsize=16)
def best_set(
    network: Network, seed: int, prices: tuple[float, ...], budget: float
) -> BestSet | None:
    """A queue without a price has an infinite one. None if the budget cannot make every queue settle."""
    first = needed(network)
    budget -= sum(price * more for price, more in zip(prices, first, strict=True) if more)
    if budget < -SLACK:
        return None
    network = network.with_more(np.array(first))
    largest_block = BLOCK_USES if network.rush is not None else 4 * BLOCK_USES
    search = _Search(
        Trials(network, seed, schedule_for(network, largest_block)),
        np.array(prices),
        max(budget, 0),
    )
    # The search saw few repeats, so its best sets are compared again on more.
    options = [search.nothing, *search.finalists()]
    blocks = max(int(FINAL_USES / len(options) / search.trials.block_uses), BLOCKS)
    waits = search.trials.waits(options, blocks).sum(axis=1)
    best = int(np.argmin(waits + WORTH_BUYING * np.sum(options, axis=1)))
    return BestSet(tuple(np.add(first, options[best]).tolist()), float(waits[0] - waits[best]))
