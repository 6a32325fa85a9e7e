"""Branch and bound on the doubly non-negative relaxation.

The node with the lowest bound goes first, so the run's bound keeps rising.
"""

import heapq
import math
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import count

import numpy as np

from qapcore.base import ROUNDING, Array
from qapcore.search import SINGLE_WORKER, Lane, Layout, Run, Workers, with_one_blas_thread
from qapcore.spaces.locations.bounds.lifted import lift
from qapcore.spaces.locations.bounds.quadratic import first_twins, quadratic_arrays
from qapcore.spaces.locations.bounds.relaxation import (
    STEP_OVERHEAD_WORK,
    Relaxation,
    WarmStart,
    WorkSteps,
)
from qapcore.spaces.locations.model import LocationsProblem

STEPS_BETWEEN_BOUNDS = 10
# The bounds that a node takes before its progress is judged. From a cold start, the first steps
# can swing for a while before they rise.
MIN_BOUNDS_WARM = 6
MIN_BOUNDS_COLD = 12
# A node is split once closing its gap would take more steps than this for each child.
STEPS_PER_CHILD = 6
STEPS_PER_CHILD_OF_ROOT = 60
# Below this many entries, handing panels to other threads takes as long as working on them.
MIN_ENTRIES_FOR_THREADS = 450
# The nodes that each lane is given for a round.
NODES_PER_LANE = 8
# Past this many open nodes, the search goes depth first.
MAX_OPEN_NODES = 20_000
# Past this memory for warm starts, nodes begin from an earlier ancestor's.
MAX_WARM_START_BYTES = 150e6
ROUNDS_BETWEEN_MEMORY_CHECKS = 8


@dataclass
class Subproblem:
    """A node of the tree: the layouts in which each station keeps to its `allowed` locations."""

    # None of these layouts costs less.
    bound: float
    # Station × location.
    allowed: Array
    # For each station, whether an ancestor branched on it.
    is_branched: Array
    # The floor's symmetries that keep every branching choice so far, one in each row.
    symmetries: Array
    warm_start: WarmStart | None = None
    # Processing the node gives it children, or its only layout, or neither if it is pruned.
    children: list["Subproblem"] = field(default_factory=list)
    layout: Layout | None = None


class RelaxationTree:
    """The open nodes of the search, and the way in which a node is bounded and split.

    Several lanes may `process` nodes at once. The open nodes change only between rounds.
    """

    def __init__(self, run: Run[LocationsProblem]) -> None:
        self._run = run
        self._arrays = quadratic_arrays(run.problem)
        self._first_twins = first_twins(run.problem, self._arrays)
        self._grain = run.problem.grain
        # The open nodes by bound, with a serial number that breaks ties.
        self._heap: list[tuple[float, int, Subproblem]] = []
        self._serial_numbers = count()
        # The open nodes that came when the heap was full, and their descendants. They go first.
        self._stack: list[Subproblem] = []
        self._keeps_warm_starts = True

    @property
    def cutoff(self) -> float:
        """The bound from which a node cannot hold a layout that is better than the run's best."""
        cost = self._run.cost
        if cost == math.inf:
            return cost
        return cost - max(0.99 * self._grain, ROUNDING * abs(cost) / 2)

    def root(self) -> Subproblem:
        """Return a new node that holds all layouts."""
        allowed = self._arrays.allowed
        return Subproblem(
            self._run.bound,
            allowed,
            is_branched=np.zeros(len(allowed), dtype=bool),
            symmetries=self._arrays.floor_symmetries(),
        )

    # Processing a node

    def process(self, node: Subproblem, workers: Workers = SINGLE_WORKER) -> WorkSteps:
        """Raise a node's bound, and give it its only layout or its children, unless it is pruned.

        Yields the work done. A large node's matrices are shared out among the `workers`.
        """
        yield STEP_OVERHEAD_WORK
        allowed = self._arrays.narrowed(node.allowed)
        if allowed is None:
            return
        free_stations = np.flatnonzero(allowed.sum(axis=1) > 1)
        if not len(free_stations):
            node.layout = self._arrays.layout(allowed.argmax(axis=1))
            return
        lifted = lift(self._arrays, allowed)
        if len(lifted.keys) < MIN_ENTRIES_FOR_THREADS:
            workers = SINGLE_WORKER
        relaxation = Relaxation(lifted, workers)
        assignment_bounds = np.where(allowed, node.bound, np.inf)
        try:
            yield from self._relax(node, relaxation, assignment_bounds)
            station = free_stations[_branching_scores(relaxation).argmax()]
            warm_start = relaxation.warm_start() if self._keeps_warm_starts else node.warm_start
        except (FloatingPointError, np.linalg.LinAlgError):
            # The steps diverged. The bounds that were certified until then still hold.
            station = free_stations[-1]
            warm_start = None
        if node.bound < self.cutoff:
            node.children = self._split(node, assignment_bounds, int(station), warm_start)

    def _relax(
        self, node: Subproblem, relaxation: Relaxation, assignment_bounds: Array
    ) -> WorkSteps:
        """Step the relaxation until the node is pruned, or splitting it promises to be quicker.

        This raises the node's bound, and in place the `assignment_bounds`, which hold for the
        layouts with each station at each location.
        """
        yield from relaxation.begin(node.warm_start)
        steps_per_child = STEPS_PER_CHILD if node.is_branched.any() else STEPS_PER_CHILD_OF_ROOT
        steps_for_children = node.allowed.shape[1] * steps_per_child
        min_bounds = MIN_BOUNDS_WARM if node.warm_start else MIN_BOUNDS_COLD
        best_bounds = [-math.inf]
        while node.bound < self.cutoff:
            for _ in range(STEPS_BETWEEN_BOUNDS):
                yield from relaxation.step()
            bound, by_entry = yield from relaxation.bound()
            node.bound = max(node.bound, bound)
            by_assignment = relaxation.problem.as_matrix(by_entry, assignment_bounds.shape, -np.inf)
            np.maximum(assignment_bounds, by_assignment, out=assignment_bounds)
            best_bounds.append(max(best_bounds[-1], bound))
            if len(best_bounds) > min_bounds:
                gap = self.cutoff - best_bounds[-1]
                if _recent_gain_per_step(best_bounds) * steps_for_children <= gap:
                    return

    def _split(
        self,
        node: Subproblem,
        assignment_bounds: Array,
        station: int,
        warm_start: WarmStart | None,
    ) -> list[Subproblem]:
        """Return a child for each location that is left to a station, highest bound first.

        Mirror images of an earlier child's location get no child. The station's twins keep off
        those locations too, since they would only repeat the earlier child's layouts.
        """
        allowed = assignment_bounds < self.cutoff
        is_branched = node.is_branched.copy()
        is_branched[station] = True
        is_twin = (self._first_twins == self._first_twins[station]) & ~is_branched
        bounds = assignment_bounds[station]
        locations = np.flatnonzero(allowed[station])
        children = []
        for location in locations[np.argsort(-bounds[locations], kind="stable")].tolist():
            if not allowed[station, location]:
                continue
            child_allowed = allowed.copy()
            child_allowed[station] = False
            child_allowed[station, location] = True
            images = node.symmetries[:, location]
            child = Subproblem(
                max(node.bound, bounds[location]),
                child_allowed,
                is_branched,
                symmetries=node.symmetries[images == location],
                warm_start=warm_start,
            )
            children.append(child)
            covered = [location, *images]
            allowed[station, covered] = False
            allowed[np.ix_(is_twin, covered)] = False
        return children

    # The open nodes

    def push(self, node: Subproblem) -> None:
        """Add a node to the open ones."""
        if len(self._heap) < MAX_OPEN_NODES and not self._stack:
            heapq.heappush(self._heap, (node.bound, next(self._serial_numbers), node))
        else:
            self._stack.append(node)

    def pop(self) -> Subproblem | None:
        """Remove and return the next open node that is not pruned, or None if there is none."""
        while self._stack or self._heap:
            if self._stack:
                node = self._stack.pop()
            else:
                _, _, node = heapq.heappop(self._heap)
            if node.bound < self.cutoff:
                return node
        return None

    def collect(self, node: Subproblem) -> None:
        """Offer the run a processed node's layout, and open its children."""
        if node.layout:
            self._run.offer(node.layout)
        for child in node.children:
            self.push(child)

    def lowest_bound(self) -> float:
        """Return the lowest bound of the open nodes, which is infinite if there are none."""
        bounds = [node.bound for node in self._stack]
        if self._heap:
            _, _, lowest_node = self._heap[0]
            bounds.append(lowest_node.bound)
        return min(bounds, default=math.inf)

    def check_memory(self) -> None:
        """Stop or resume making warm starts, by the memory that the open nodes' ones take."""
        nodes = self._stack + [node for _, _, node in self._heap]
        # Siblings share one warm start. W, T and B together take about three times B's memory.
        starts = {id(node.warm_start): node.warm_start for node in nodes if node.warm_start}
        memory = sum(3 * start.negative_factor.nbytes for start in starts.values())
        self._keeps_warm_starts = memory < MAX_WARM_START_BYTES


def _recent_gain_per_step(best_bounds: list[float]) -> float:
    """Return how fast the bound rose over the last quarter of its history, per step."""
    span = max(2, len(best_bounds) // 4)
    return (best_bounds[-1] - best_bounds[-1 - span]) / (span * STEPS_BETWEEN_BOUNDS)


def _branching_scores(relaxation: Relaxation) -> Array:
    """Score each free station by how much of yᵀ B Bᵀ y the relaxation escapes by spreading it.

    That is the variance of the station's rows of B, weighted by its marginals.
    """
    problem, factor = relaxation.problem, relaxation.negative_factor
    marginals = relaxation.marginals[:, None]
    mean_squares = problem.reduce_by_station(np.add, marginals * factor**2)
    means = problem.reduce_by_station(np.add, marginals * factor)
    return np.asarray((mean_squares - means**2).sum(axis=1))


class _LaneQueue:
    """The nodes that one lane holds. They change hands only between rounds, so a search repeats.

    Attributes:
        waiting: The nodes that are not yet processed. The lane works on the first.
    """

    def __init__(self, tree: RelaxationTree, lane: Lane) -> None:
        self._tree = tree
        self._lane = lane
        self.waiting: deque[Subproblem] = deque()
        self._processed: list[Subproblem] = []
        self._is_within_node = False

    def work(self) -> Iterator[None]:
        """Process the waiting nodes without end, yielding whenever the lane's round is over."""
        lane = self._lane
        while True:
            while not self.waiting or lane.iterations_left <= 0:
                yield
            self._is_within_node = True
            for work in self._tree.process(self.waiting[0]):
                yield from lane.spend(work)
            self._processed.append(self.waiting.popleft())
            self._is_within_node = False
            lane.count(1)

    def hand_back(self) -> None:
        """Give the tree the nodes that the lane has not begun, and the results of the finished."""
        kept_count = 1 if self._is_within_node else 0
        while len(self.waiting) > kept_count:
            self._tree.push(self.waiting.pop())
        while self._processed:
            self._tree.collect(self._processed.pop())


def _deal_nodes(tree: RelaxationTree, queues: list[_LaneQueue]) -> None:
    """Deal the next open nodes to the lanes in turn, until each has NODES_PER_LANE."""
    for wanted in range(1, NODES_PER_LANE + 1):
        for queue in queues:
            if len(queue.waiting) < wanted:
                node = tree.pop()
                if node is not None:
                    queue.waiting.append(node)


def branch(run: Run[LocationsProblem], counted: bool) -> Iterator[None]:
    """Run branch and bound until the run's best layout is proven, or that there is no layout.

    It yields after each round. If `counted`, each node is one of the run's iterations.
    """
    tree = RelaxationTree(run)
    # All threads work on the root together. After that, each has nodes of its own.
    root = tree.root()
    for _ in run.paced(tree.process(root, run.workers)):
        run.raise_bound(min(root.bound, run.cost))
        yield
    tree.collect(root)
    if counted:
        run.iterations += 1

    lanes = run.lanes()
    queues = [_LaneQueue(tree, lane) for lane in lanes]
    rounds = run.rounds(lanes, [with_one_blas_thread(queue.work()) for queue in queues], counted)
    for round_number in count():
        held_bounds = [node.bound for queue in queues for node in queue.waiting]
        run.raise_bound(min(tree.lowest_bound(), run.cost, *held_bounds))
        yield
        _deal_nodes(tree, queues)
        if not any(queue.waiting for queue in queues):
            break
        next(rounds)
        for queue in queues:
            queue.hand_back()
        if round_number % ROUNDS_BETWEEN_MEMORY_CHECKS == 0:
            tree.check_memory()
    run.raise_bound(run.cost)
