"""Branch and bound on the doubly non-negative relaxation. The lowest node goes first, so the bound keeps rising."""

import heapq
import math
from collections import deque
from collections.abc import Generator, Iterator
from dataclasses import dataclass, field
from itertools import count

import numpy as np

from qapcore.base import ROUNDING, Array
from qapcore.search import SINGLE_WORKER, Lane, Layout, Run, Workers, with_one_blas_thread
from qapcore.spaces.locations.bounds.lifted import lifted
from qapcore.spaces.locations.bounds.quadratic import quadratic, twins
from qapcore.spaces.locations.bounds.relaxation import CALLS, Relaxation, Start
from qapcore.spaces.locations.model import LocationsProblem

STEPS_BETWEEN_BOUNDS, FEWEST_BOUNDS = 10, 6
# A node is split once closing its gap would take more steps than this for each child.
STEPS_FOR_A_CHILD, STEPS_FOR_A_ROOTS_CHILD = 6, 60
# Below this many entries, handing out panels takes as long as working on them.
WORTH_SHARING = 450
DEALT = 8
# Past these, the search goes depth first, and parts begin from an earlier ancestor's multiplier.
MOST_OPEN, MOST_START_BYTES = 20_000, 150e6


@dataclass
class Node:
    """`symmetries` are those that keep every choice so far, and `chosen` marks the stations of those choices."""

    bound: float
    allowed: Array
    chosen: Array
    symmetries: Array
    start: Start | None = None
    children: list["Node"] = field(default_factory=list)
    layout: Layout | None = None


class Tree:
    def __init__(self, run: Run[LocationsProblem]) -> None:
        self.run, self.whole = run, quadratic(run.problem)
        self.kinds, self.grain = twins(run.problem, self.whole), run.problem.grain
        self._queue: list[tuple[float, int, Node]] = []
        self._stack: list[Node] = []
        self._numbers = count()
        self._keeps_starts = True

    @property
    def cutoff(self) -> float:
        """A layout that costs this much is no better than the best."""
        cost = self.run.cost
        return cost - max(0.99 * self.grain, ROUNDING * abs(cost) / 2) if cost < math.inf else cost

    def root(self) -> Node:
        allowed = self.whole.allowed
        return Node(
            self.run.bound,
            allowed,
            np.zeros(len(allowed), dtype=bool),
            self.whole.floor_symmetries(),
        )

    def settle(self, node: Node, hands: Workers = SINGLE_WORKER) -> Generator[float, None, None]:
        """Raise its bound, and give it its one layout or its children. Yields the work done."""
        yield CALLS
        if (allowed := self.whole.narrowed(node.allowed)) is None:
            return
        if allowed.sum() == len(allowed):
            node.layout = self.whole.layout(allowed.argmax(axis=1))
            return
        part = lifted(self.whole, allowed)
        relaxation = Relaxation(part, hands if len(part.keys) >= WORTH_SHARING else SINGLE_WORKER)
        by_place = np.where(allowed, node.bound, np.inf)
        try:
            yield from self._relax(node, relaxation, by_place)
            telling, start = (
                _telling(relaxation),
                relaxation.reached() if self._keeps_starts else node.start,
            )
        except (FloatingPointError, np.linalg.LinAlgError):
            # The steps ran away. What was certified until then still holds.
            telling, start = np.arange(len(part.entries.starts) - 1), None
        if node.bound < self.cutoff:
            station = int(np.flatnonzero(allowed.sum(axis=1) > 1)[telling.argmax()])
            node.children = list(self._split(node, by_place, station, start))

    def _relax(
        self, node: Node, relaxation: Relaxation, by_place: Array
    ) -> Generator[float, None, None]:
        yield from relaxation.begin(node.start)
        patience = node.allowed.shape[1] * (
            STEPS_FOR_A_CHILD if node.chosen.any() else STEPS_FOR_A_ROOTS_CHILD
        )
        reached = [-math.inf]
        while node.bound < self.cutoff:
            for _ in range(STEPS_BETWEEN_BOUNDS):
                yield from relaxation.step()
            bound, each = yield from relaxation.bound()
            node.bound = max(node.bound, bound)
            np.maximum(
                by_place, relaxation.part.by_place(each, by_place.shape, -np.inf), out=by_place
            )
            reached.append(max(reached[-1], bound))
            lately = max(2, len(reached) // 4)
            # From nothing, the first steps can swing for a while before they rise.
            if len(reached) > FEWEST_BOUNDS * (1 if node.start else 2):
                pace = (reached[-1] - reached[-1 - lately]) / (lately * STEPS_BETWEEN_BOUNDS)
                if pace * patience <= self.cutoff - reached[-1]:
                    return

    def _split(
        self, node: Node, by_place: Array, station: int, start: Start | None
    ) -> Iterator[Node]:
        """A child for each place of the station but mirror images. Its twins keep off those of earlier children."""
        allowed, chosen = by_place < self.cutoff, node.chosen.copy()
        chosen[station] = True
        alike = (self.kinds == self.kinds[station]) & ~chosen
        places = np.flatnonzero(allowed[station])
        for place in places[np.argsort(-by_place[station, places], kind="stable")].tolist():
            if allowed[station, place]:
                own = allowed.copy()
                own[station] = np.arange(own.shape[1]) == place
                kept = node.symmetries[node.symmetries[:, place] == place]
                yield Node(max(node.bound, by_place[station, place]), own, chosen, kept, start)
                images = [place, *node.symmetries[:, place]]
                allowed[station, images] = allowed[np.ix_(alike, images)] = False

    def put(self, node: Node) -> None:
        if len(self._queue) < MOST_OPEN and not self._stack:
            heapq.heappush(self._queue, (node.bound, next(self._numbers), node))
        else:
            self._stack.append(node)

    def take(self) -> Node | None:
        while self._stack or self._queue:
            node = self._stack.pop() if self._stack else heapq.heappop(self._queue)[2]
            if node.bound < self.cutoff:
                return node
        return None

    def lowest(self) -> float:
        return min(
            (node.bound for node in (*self._stack, *(entry[2] for entry in self._queue[:1]))),
            default=math.inf,
        )

    def weigh(self) -> None:
        starts = {
            id(node.start): node.start
            for node in (*self._stack, *(entry[2] for entry in self._queue))
        }
        held = sum(3 * start.factor.nbytes for start in starts.values() if start)
        self._keeps_starts = held < MOST_START_BYTES

    def gather(self, node: Node) -> None:
        if node.layout:
            self.run.offer(node.layout)
        for child in node.children:
            self.put(child)


def _telling(relaxation: Relaxation) -> Array:
    """For each station with a choice, how much of yᵀ B Bᵀ y the relaxation escapes by spreading it over places."""
    places, starts = relaxation.part.places, relaxation.part.entries.starts[:-1] - 1
    chances, factor = relaxation.chances[places, None], relaxation.factor[places]
    squares, means = (np.add.reduceat(chances * values, starts) for values in (factor**2, factor))
    return np.asarray((squares - means**2).sum(axis=1))


def branch(run: Run[LocationsProblem], counted: bool) -> Iterator[None]:
    """Ends when the run's best layout is proven, or when it is proven that there is none. An iteration is a node."""
    tree = Tree(run)
    root = tree.root()
    for _ in run.paced(tree.settle(root, run.workers)):
        run.raise_bound(min(root.bound, run.cost))
        yield
    tree.gather(root)
    run.iterations += counted
    lanes = run.lanes()
    # Nodes change hands only between rounds, so that the search repeats. A lane is at work on its first.
    held: list[deque[Node]] = [deque() for _ in lanes]
    settled: list[list[Node]] = [[] for _ in lanes]
    busy = [False for _ in lanes]

    def walk(number: int, lane: Lane) -> Iterator[None]:
        while True:
            while not held[number] or lane.iterations_left <= 0:
                yield
            busy[number] = True
            for effort in tree.settle(held[number][0]):
                yield from lane.spend(effort)
            settled[number].append(held[number].popleft())
            busy[number] = False
            lane.count(1)

    rounds = run.rounds(
        lanes,
        [with_one_blas_thread(walk(number, lane)) for number, lane in enumerate(lanes)],
        counted,
    )
    for turn in count():
        run.raise_bound(min(tree.lowest(), run.cost, *(node.bound for own in held for node in own)))
        yield
        for depth in range(DEALT):
            for own in held:
                own.extend(filter(None, [tree.take()] if len(own) <= depth else []))
        if not any(held):
            break
        next(rounds)
        for own, done, is_busy in zip(held, settled, busy, strict=True):
            while len(own) > is_busy:
                tree.put(own.pop())
            while done:
                tree.gather(done.pop())
        if turn % DEALT == 0:
            tree.weigh()
    run.raise_bound(run.cost)
