"""Branch and bound for `single`, on all threads. Between rounds the open nodes are dealt out afresh."""

from collections.abc import Generator, Iterator

import numpy as np

from qapcore.base import Array
from qapcore.search import PYTHON_CALL, Lane, Run
from qapcore.search.kernels.vectors import WIDTH
from qapcore.spaces.locations.bounds.quadratic import Quadratic, quadratic
from qapcore.spaces.locations.kernels.assignment import new_duals
from qapcore.spaces.locations.kernels.rules import pair_limits, rule_effort
from qapcore.spaces.locations.model import LocationsProblem
from qapcore.spaces.locations.places import as_places
from qapcore.spaces.locations.search.kernel_costs import largest_price, terms
from qapcore.spaces.locations.single.kernels.branching import Tree, TreeData, explore
from qapcore.spaces.locations.single.walker import aligned, padded

# Past this, the stack alone would take hundreds of megabytes, and no proof is in reach.
MOST_LOCATIONS = 256
SAMPLED = 32


def _sorted_rows(matrix: Array, sign: int) -> tuple[Array, Array]:
    """For each row, the other columns in rising (+1) or falling (-1) order, and their values."""
    order = np.argsort(
        np.where(np.eye(len(matrix), dtype=bool), np.inf, sign * matrix), kind="stable"
    )[:, :-1]
    return np.ascontiguousarray(order, dtype=np.uint32), np.ascontiguousarray(
        np.take_along_axis(matrix, order, axis=1)
    )


def _shares(flow: Array) -> Array:
    """Each pair's flow, split between its two stations. Any split gives a bound; the busier end tells more."""
    busy = np.abs(flow).sum(axis=1) + 1e-300
    return np.asarray(flow * busy[:, None] / (busy[:, None] + busy))


def _tree_data(run: Run[LocationsProblem]) -> tuple[TreeData, Quadratic]:
    problem, whole = run.problem, quadratic(run.problem)
    flows, distances, placement = whole.parts._replace(
        placement=np.where(whole.allowed, whole.parts.placement, np.inf)
    )
    stations, locations = problem.space.size
    width = -(-locations // WIDTH) * WIDTH
    # Rounding goes by the sums that can still win, and not by a huge price that none of them pays.
    in_play = min(largest_price(terms(problem)), 4 * (run.bound - 2 * problem.least_cost))
    data = TreeData(
        flows,
        padded(distances, locations, width),
        padded(placement, stations, width),
        *_sorted_rows(_shares(flows[0]) if len(flows) == 1 else flows[0], -1),
        *_sorted_rows(distances[0], 1),
        weight=(np.abs(flows).sum(axis=(0, 1)) / (np.abs(flows).sum() or 1.0) + 1e-3) ** 1.5,
        symmetries=whole.floor_symmetries(),
        home=as_places(problem.home),
        budget=stations if problem.budget is None else problem.budget,
        limits=pair_limits(problem),
        grain=max(0.99 * run.problem.grain, 1e-15 * stations * in_play),
    )
    return data, whole


def _new_tree(data: TreeData) -> Tree:
    (stations, width), locations = data.placement.shape, len(data.nearest)
    room = 2 * stations * locations + 2
    return Tree(
        nodes=np.zeros((room, stations), dtype=np.int16),
        bounds=np.zeros(room),
        height=aligned((1,), np.int64),
        best_cost=aligned((1,), np.float64),
        best_place=aligned((stations,), np.int64),
        place=aligned((stations,), np.int64),
        taken=aligned((locations,), np.int64),
        stations=aligned((stations,), np.uint32),
        locations=aligned((locations + 1,), np.uint32),
        order=aligned((locations,), np.uint32),
        steps=aligned((locations, width), np.float64),
        factors=aligned((locations,), np.float64),
        row=aligned((width,), np.float64),
        cost=aligned((stations, locations), np.float64),
        duals=new_duals(locations),
        column_duals=np.zeros((stations + 2, locations)),
    )


def _deal(trees: list[Tree], nodes: Array, bounds: Array) -> list[Tree]:
    """Shallow nodes go to the bottom of each stack, and every stack keeps room for a full descent."""
    order = np.argsort((nodes >= 0).sum(axis=1), kind="stable")
    dealt = []
    for number, tree in enumerate(trees):
        mine = order[number :: len(trees)]
        if (room := len(mine) + tree.cost.size + 1) > len(tree.bounds):
            tree = tree._replace(
                nodes=np.zeros((2 * room, nodes.shape[1]), dtype=np.int16),
                bounds=np.zeros(2 * room),
            )
        tree.nodes[: len(mine)], tree.bounds[: len(mine)], tree.height[0] = (
            nodes[mine],
            bounds[mine],
            len(mine),
        )
        dealt.append(tree)
    return dealt


def _node_effort(data: TreeData) -> float:
    stations, locations = len(data.placement), len(data.nearest)
    return (
        200
        + stations * locations * max(10, locations / 2)
        + stations * rule_effort(data.limits, locations)
    )


def expected_work(run: Run[LocationsProblem], most: float) -> Generator[None, None, float]:
    """Of `prove`, by following a sample of each level's nodes (Knuth, 1975; Rubinstein, 2013). It stops at `most`."""
    data = _tree_data(run)[0]
    tree, effort, random = _new_tree(data), _node_effort(data), np.random.default_rng(0)
    width = int(min(max(1e6 / effort, 2), SAMPLED))
    sample, in_level, work = np.full((1, len(data.placement)), -1), 1.0, 0.0
    while len(sample) and work < most:
        work += in_level * effort / run.threads
        children = []
        for node in sample:
            tree.nodes[0], tree.bounds[0], tree.height[0], tree.best_cost[0] = (
                node,
                -np.inf,
                1,
                run.cost,
            )
            explore(data, tree, 1)
            children.append(tree.nodes[: tree.height[0]].copy())
        run.work += len(sample) * (effort + 3 * PYTHON_CALL)
        in_level *= sum(map(len, children)) / len(sample)
        sample = random.permutation(np.concatenate(children))[:width]
        yield
    return work


def prove(run: Run[LocationsProblem], counted: bool) -> Iterator[None]:
    """Ends when the run's best layout is proven, or when it is proven that there is none. An iteration is a node."""
    data, whole = _tree_data(run)
    stations, effort, lanes = len(data.placement), _node_effort(data), run.lanes()
    trees = [_new_tree(data) for _ in lanes]

    def walk(number: int, lane: Lane) -> Iterator[None]:
        while True:
            tree, before = trees[number], run.cost
            # One call a round, since the stacks change hands in between.
            done = explore(data, tree, int(min(lane.work_left // effort + 1, lane.iterations_left)))
            lane.count(done)
            lane.work_left = 0
            if tree.best_cost[0] < before:
                lane.best_score, lane.new_best = (
                    float(tree.best_cost[0]),
                    whole.layout(tree.best_place),
                )
            yield

    nodes, bounds = np.full((1, stations), -1, dtype=np.int16), np.array([run.bound])
    rounds = run.rounds(lanes, [walk(number, lane) for number, lane in enumerate(lanes)], counted)
    while len(nodes):
        trees[:] = _deal(trees, nodes, bounds)
        for tree in trees:
            tree.best_cost[0] = run.cost
        next(rounds)
        nodes = np.concatenate([tree.nodes[: tree.height[0]] for tree in trees])
        bounds = np.concatenate([tree.bounds[: tree.height[0]] for tree in trees])
        run.raise_bound(min(bounds.min(initial=np.inf), run.cost))
        yield
