"""Finding the best set of purchases for a budget.

Savings do not add up: a queue that is relieved sends its people on to the next one sooner. So every
set is simulated whole. If there are few sets, all are tried. Otherwise a local search measures one
more and one fewer at each queue, tries the sets that would be best if those savings did add up, and
goes on from the best of them.
"""

import heapq
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import islice
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from qapcore.base import SLACK, Array
from qapcore.queues.network import QueueNetwork
from qapcore.queues.simulation import schedule_for
from qapcore.queues.trials import (
    ExtraCopies,
    Trials,
    copies_to_settle,
    no_extra_copies,
    with_extra,
)

# A copy that saves fewer minutes a visit than this is not worth buying, whatever money is left.
WORTH_BUYING = 0.05
# The limits on the work, in simulated uses: of the search, and of comparing its finalists.
SEARCH_USES = 120_000_000
FINAL_USES = 30_000_000
# The search judges each set by so many blocks, of at most so many uses.
SEARCH_BLOCKS = 2
RUSH_BLOCK_USES = 40_000
LONG_RUN_BLOCK_USES = 160_000
# If the budget allows no more sets than this, all are tried.
MOST_SETS_TO_ENUMERATE = 400
# The local search takes at most so many rounds from each start.
MOST_ROUNDS = 60
# In a round it considers buying at so many queues at most, and tries so many combinations.
MOST_CANDIDATE_QUEUES = 60
COMBINATIONS_PER_ROUND = 24
FINALISTS = 8


class BestSet(NamedTuple):
    """The best purchases that were found for a budget.

    Attributes:
        more: The copies to buy for each queue, including those that it needs in order to settle.
        saved: The minutes a visit that are saved by the copies beyond those that are needed.
    """

    more: ExtraCopies
    saved: float


class _CopyChange(NamedTuple):
    """One copy more (`copies` is 1) or one fewer (-1) at a queue."""

    queue: int
    copies: int


# Several changes to a set, judged as if their effects added up. It holds, in this order:
# - the overspend: the changed set's price less the budget, which is affordable at 0 or less;
# - the sum of the changes' effects on the score, where lower is better;
# - the changes, at most one for each queue.
# It is a plain tuple for speed: with named ones, a search by formula takes half as long again.
_Combination = tuple[float, float, tuple[_CopyChange, ...]]


@lru_cache(maxsize=16)
def best_set(
    network: QueueNetwork, seed: int, prices: tuple[float, ...], budget: float
) -> BestSet | None:
    """Find the copies that save most waiting within a budget.

    `prices` has the price of a copy for each queue, and infinity where none is known. The copies
    that every queue needs in order to settle are bought first. Returns None if they cost too much.
    """
    needed = copies_to_settle(network)
    budget -= _total_price(prices, needed)
    if budget < -SLACK:
        return None
    network = network.with_more(np.array(needed))
    largest_block = LONG_RUN_BLOCK_USES if network.rush is None else RUSH_BLOCK_USES
    trials = Trials(network, seed, schedule_for(network, largest_block))
    search = _PurchaseSearch(trials, np.array(prices), max(budget, 0))

    # The search saw few repeats, so its best sets are compared again on more.
    options = [no_extra_copies(network), *search.find_finalists()]
    blocks = max(int(FINAL_USES / len(options) / trials.work_per_block), SEARCH_BLOCKS)
    waits = trials.waits(options, blocks).sum(axis=1)
    best = int(np.argmin(waits + WORTH_BUYING * np.sum(options, axis=1)))
    more = tuple(np.add(needed, options[best]).tolist())
    return BestSet(more, saved=float(waits[0] - waits[best]))


def _total_price(prices: Sequence[float] | Array, option: ExtraCopies) -> float:
    """Return what an option's copies cost. An infinite price counts only if a copy is bought."""
    return sum(prices[queue] * copies for queue, copies in enumerate(option) if copies)


class _PurchaseSearch:
    """A search for the affordable sets of copies with the lowest scores.

    A set's score is the minutes that a visit waits, plus WORTH_BUYING for each copy.
    """

    def __init__(self, trials: Trials, prices: Array, budget: float) -> None:
        self._trials = trials
        self._prices = prices
        self._budget = budget * (1 + SLACK)
        self._no_purchase = no_extra_copies(trials.network)
        self._useful_copies = _most_useful_copies(trials.network, prices)
        # For each set that has been tried, the minutes that a visit waits at each queue.
        self._waits: dict[ExtraCopies, Array] = {}

    def find_finalists(self) -> list[ExtraCopies]:
        """Run the search, and return its few best affordable sets, the best first."""
        all_sets = self._affordable_supersets(self._no_purchase)
        sets = list(islice(all_sets, MOST_SETS_TO_ENUMERATE + 1))
        work = len(sets) * SEARCH_BLOCKS * self._trials.work_per_block
        if len(sets) <= MOST_SETS_TO_ENUMERATE and work <= SEARCH_USES:
            self._measure(sets)
        else:
            for start in self._starting_sets():
                self._descend(start)
        affordable = [option for option in self._waits if self._money_left(option) >= 0]
        return heapq.nsmallest(FINALISTS, affordable, key=self._score)

    @property
    def _has_work_left(self) -> bool:
        """Whether the search may simulate more."""
        return self._trials.work_done < SEARCH_USES

    def _money_left(self, option: ExtraCopies) -> float:
        """Return the budget less a set's price. It is negative if the set is not affordable."""
        return self._budget - _total_price(self._prices, option)

    def _measure(self, options: Sequence[ExtraCopies]) -> None:
        """Work out the waits of those sets that have not been tried, all in one batch."""
        untried = [option for option in dict.fromkeys(options) if option not in self._waits]
        self._waits.update(zip(untried, self._trials.waits(untried, SEARCH_BLOCKS), strict=True))

    def _waits_with(self, option: ExtraCopies) -> Array:
        """Return the minutes that a visit waits at each queue with a set, trying it if need be."""
        if option not in self._waits:
            self._measure([option])
        return self._waits[option]

    def _score(self, option: ExtraCopies) -> float:
        """Return a set's wait a visit, plus WORTH_BUYING for each copy. Lower is better."""
        return float(self._waits_with(option).sum()) + WORTH_BUYING * sum(option)

    def _affordable_supersets(
        self, option: ExtraCopies, first_queue: int = 0
    ) -> Iterator[ExtraCopies]:
        """Yield a set, and each affordable one that adds useful copies from `first_queue` on."""
        yield option
        is_affordable = self._prices <= self._money_left(option)
        is_useful = np.array(option) < self._useful_copies
        for queue in np.flatnonzero(is_affordable & is_useful).tolist():
            if queue >= first_queue:
                yield from self._affordable_supersets(with_extra(option, queue), queue)

    def _candidate_queues(self, option: ExtraCopies) -> list[int]:
        """Return the queues at which a further copy may be worth buying, the longest wait first.

        A copy must be within the whole budget, but not within what this set leaves of it.
        """
        waits = self._waits_with(option)
        queues = np.flatnonzero((waits > WORTH_BUYING / 2) & (self._prices <= self._budget))
        longest_first = queues[np.argsort(-waits[queues], kind="stable")]
        return list(longest_first[:MOST_CANDIDATE_QUEUES].tolist())

    def _starting_sets(self) -> list[ExtraCopies]:
        """Return the starts of the local search, the best first: nothing, and two greedy sets."""
        by_wait_for_price = self._greedy_set(1 / np.maximum(self._prices, SLACK))
        by_wait = self._greedy_set(np.ones(len(self._prices)))
        distinct = dict.fromkeys([self._no_purchase, by_wait_for_price, by_wait])
        return sorted(distinct, key=self._score)

    def _greedy_set(self, weights: Array) -> ExtraCopies:
        """Buy copies one by one, each for the affordable queue with the largest wait × weight.

        This finds two queues in a row, of which neither is worth relieving alone.
        """
        option = self._no_purchase
        while self._has_work_left:
            money_left = self._money_left(option)
            candidates = self._candidate_queues(option)
            queues = [queue for queue in candidates if self._prices[queue] <= money_left]
            if not queues:
                break
            priorities = self._waits_with(option)[queues] * weights[queues]
            option = with_extra(option, queues[int(np.argmax(priorities))])
        return option

    def _descend(self, option: ExtraCopies) -> None:
        """Move from a set to its best neighbour, until none is better or a limit is reached.

        The result is the record of the sets that were tried on the way.
        """
        for _ in range(MOST_ROUNDS):
            if not self._has_work_left:
                return
            neighbour = self._best_neighbour(option)
            if neighbour == option:
                return
            option = neighbour

    def _best_neighbour(self, option: ExtraCopies) -> ExtraCopies:
        """Return the best affordable one of a set, its single changes, and their best combinations.

        The set itself wins a tie.
        """
        # Removals come first, since they free the money for the additions.
        changes = [_CopyChange(queue, -1) for queue, copies in enumerate(option) if copies]
        changes += [_CopyChange(queue, 1) for queue in self._candidate_queues(option)]
        singly_changed = [with_extra(option, change.queue, change.copies) for change in changes]
        self._measure(singly_changed)
        score = self._score(option)
        gains = {
            change: score - self._score(changed)
            for change, changed in zip(changes, singly_changed, strict=True)
        }
        neighbours = [option, *singly_changed, *self._promising_sets(option, gains)]
        affordable = [neighbour for neighbour in neighbours if self._money_left(neighbour) >= 0]
        self._measure(affordable)
        return min(affordable, key=self._score)

    def _promising_sets(
        self, option: ExtraCopies, gains: Mapping[_CopyChange, float]
    ) -> list[ExtraCopies]:
        """Return the affordable changed sets that would be best if the changes' gains added up.

        `gains` has what each change alone takes off the score, with those that free money first.
        This is a knapsack problem, solved by dominance (Nemhauser and Ullmann, 1969).
        """
        # These sums are Python's floats, which add and sort much faster than NumPy's.
        combinations: list[_Combination] = [(-float(self._money_left(option)), 0.0, ())]
        for change, gain in gains.items():
            price = change.copies * float(self._prices[change.queue])
            opposite = _CopyChange(change.queue, -change.copies)
            combinations += [
                (overspend + price, score_change - gain, (*changes, change))
                for overspend, score_change, changes in combinations
                if overspend + price <= 0 and opposite not in changes
            ]
            combinations = _drop_dominated(combinations)
        by_score_change = itemgetter(1)
        best = heapq.nsmallest(COMBINATIONS_PER_ROUND, combinations, key=by_score_change)
        return [_apply_changes(option, changes) for _, _, changes in best]


def _most_useful_copies(network: QueueNetwork, prices: Array) -> Array:
    """Return, for each queue, the extra copies beyond which no wait is left that is worth one more.

    It is 0 for a queue that has no price or no load.
    """
    load = network.load
    ample_servers = load + (3 * load**0.5 + 3) * max(network.variation, 1)
    copies = (ample_servers - network.servers) / network.servers_per_copy
    return np.where(np.isfinite(prices) & (load > 0), copies, 0)


def _drop_dominated(combinations: list[_Combination]) -> list[_Combination]:
    """Drop each combination that COMBINATIONS_PER_ROUND others match or beat for no more money."""
    kept = []
    best_gains = [-np.inf] * COMBINATIONS_PER_ROUND  # A min-heap.
    for combination in sorted(combinations):
        _, score_change, _ = combination
        gain = -score_change
        if gain > best_gains[0]:
            heapq.heapreplace(best_gains, gain)
            kept.append(combination)
    return kept


def _apply_changes(option: ExtraCopies, changes: Sequence[_CopyChange]) -> ExtraCopies:
    """Return a set of copies with these changes made to it."""
    copies = list(option)
    for change in changes:
        copies[change.queue] += change.copies
    return tuple(copies)
