"""Branch and bound on the Gilmore–Lawler bound for `single`, on all threads.

Each thread works on a stack of open nodes. Between rounds, the nodes are dealt out afresh.
"""

from collections.abc import Generator, Iterator

import numpy as np

from qapcore.base import Array
from qapcore.search import PYTHON_CALL, Lane, Run
from qapcore.search.kernels.vectors import WIDTH
from qapcore.spaces.locations.bounds.quadratic import QuadraticArrays, quadratic_arrays
from qapcore.spaces.locations.kernels.assignment import new_duals
from qapcore.spaces.locations.kernels.rules import pair_limits, rule_effort
from qapcore.spaces.locations.model import LocationsProblem
from qapcore.spaces.locations.places import as_places
from qapcore.spaces.locations.search.kernel_costs import kernel_costs_of, largest_price
from qapcore.spaces.locations.single.aligned_arrays import aligned, padded, vector_count
from qapcore.spaces.locations.single.kernels.branching import (
    BranchingData,
    BranchingState,
    explore,
)

# Past this, the stack alone would take hundreds of megabytes, and no proof is in reach.
MAX_LOCATIONS = 256

# A station's branching weight is its share of all flow, plus this floor, to this power.
BRANCHING_WEIGHT_FLOOR = 1e-3
BRANCHING_WEIGHT_EXPONENT = 1.5
# A better layout is at least one grain of the cost cheaper. This share leaves room for rounding.
GRAIN_SHARE = 0.99
RELATIVE_ROUNDING = 1e-15

# An estimate of the tree's size follows as many nodes of each level as this work pays for,
# within these limits.
SAMPLE_WORK = 1e6
MIN_SAMPLE_SIZE = 2
MAX_SAMPLE_SIZE = 32


def prove(run: Run[LocationsProblem], counted: bool) -> Iterator[None]:
    """Run branch and bound until the best layout is proven, or it is proven that there is none.

    Better layouts and bounds go to the run, and the generator yields after each round. Each node
    is an iteration if `counted`.
    """
    instance = quadratic_arrays(run.problem)
    data = _branching_data(run, instance)
    node_effort = _node_effort(data)
    lanes = run.lanes()
    states = [_new_state(data) for _ in lanes]

    def search_lane(number: int, lane: Lane) -> Iterator[None]:
        # There is one call of the kernel a round, since the stacks change hands in between.
        while True:
            state = states[number]
            cost_before = run.cost
            max_nodes = int(min(lane.work_left // node_effort + 1, lane.iterations_left))
            lane.count(explore(data, state, max_nodes))
            lane.work_left = 0
            if state.best_cost[0] < cost_before:
                lane.best_score = float(state.best_cost[0])
                lane.new_best = instance.layout(state.best_place)
            yield

    nodes = np.full((1, len(data.placement)), -1, dtype=np.int16)  # the root places no station
    bounds = np.array([run.bound])
    searches = [search_lane(number, lane) for number, lane in enumerate(lanes)]
    rounds = run.rounds(lanes, searches, counted)
    while len(nodes):
        _deal_nodes(states, nodes, bounds)
        for state in states:
            state.best_cost[0] = run.cost
        next(rounds)
        nodes = np.concatenate([state.nodes[: state.height[0]] for state in states])
        bounds = np.concatenate([state.bounds[: state.height[0]] for state in states])
        run.raise_bound(min(bounds.min(initial=np.inf), run.cost))
        yield


def estimate_work(run: Run[LocationsProblem], max_work: float) -> Generator[None, None, float]:
    """Estimate the work that `prove` would take, and stop as soon as that reaches `max_work`.

    A random sample of each level's nodes is followed (Knuth, 1975; Rubinstein, 2013). Its mean
    number of children gives the size of the next level. The generator yields after each level.
    """
    data = _branching_data(run, quadratic_arrays(run.problem))
    state = _new_state(data)
    node_effort = _node_effort(data)
    random = np.random.default_rng(0)
    sample_size = int(min(max(SAMPLE_WORK / node_effort, MIN_SAMPLE_SIZE), MAX_SAMPLE_SIZE))
    sample = np.full((1, len(data.placement)), -1)
    level_size = 1.0
    work = 0.0
    while len(sample) and work < max_work:
        work += level_size * node_effort / run.threads
        children = np.concatenate([_children(data, state, node, run.cost) for node in sample])
        run.work += len(sample) * (node_effort + 3 * PYTHON_CALL)
        level_size *= len(children) / len(sample)
        sample = random.permutation(children)[:sample_size]
        yield
    return work


def _children(data: BranchingData, state: BranchingState, node: Array, best_cost: float) -> Array:
    """Return the children of a node that could beat `best_cost`. The stack is overwritten."""
    state.nodes[0] = node
    state.bounds[0] = -np.inf
    state.height[0] = 1
    state.best_cost[0] = best_cost
    explore(data, state, 1)
    return state.nodes[: state.height[0]].copy()


def _branching_data(run: Run[LocationsProblem], instance: QuadraticArrays) -> BranchingData:
    """Return the kernel's arrays for a run's problem, whose quadratic form is `instance`."""
    problem = run.problem
    flows, distances, placement = instance.costs
    stations, locations = problem.space.size
    width = vector_count(locations) * WIDTH
    # With one term, flows[0] holds each pair's trips both ways, which must be paid only once.
    paid_flows = _split_pair_flows(flows[0]) if len(flows) == 1 else flows[0]
    partners, partner_flow = _sorted_rows(paid_flows, is_falling=True)
    nearest, nearest_distance = _sorted_rows(distances[0], is_falling=False)
    # Rounding goes by the sums that can still win, and not by a huge price that none of them pays.
    largest_in_play = min(
        largest_price(kernel_costs_of(problem)), 4 * (run.bound - 2 * problem.least_cost)
    )
    rounding = RELATIVE_ROUNDING * stations * largest_in_play
    return BranchingData(
        flows=flows,
        distances=padded(distances, locations, width),
        placement=padded(np.where(instance.allowed, placement, np.inf), stations, width),
        partners=partners,
        partner_flow=partner_flow,
        nearest=nearest,
        nearest_distance=nearest_distance,
        branching_weight=_branching_weights(flows),
        symmetries=instance.floor_symmetries(),
        home=as_places(problem.home),
        budget=stations if problem.budget is None else problem.budget,
        limits=pair_limits(problem),
        min_improvement=max(GRAIN_SHARE * problem.grain, rounding),
    )


def _sorted_rows(matrix: Array, is_falling: bool) -> tuple[Array, Array]:
    """Return each row's columns without the diagonal, sorted by their values, and those values."""
    keys = np.where(np.eye(len(matrix), dtype=bool), np.inf, -matrix if is_falling else matrix)
    columns = np.argsort(keys, kind="stable")[:, :-1]
    values = np.take_along_axis(matrix, columns, axis=1)
    return np.ascontiguousarray(columns, dtype=np.uint32), np.ascontiguousarray(values)


def _split_pair_flows(flow: Array) -> Array:
    """Split each pair's flow between its two stations, in proportion to their total flows.

    Any split gives a valid bound, and the busier station's place tells more.
    """
    total = np.abs(flow).sum(axis=1) + 1e-300  # never zero
    return np.asarray(flow * total[:, None] / (total[:, None] + total))


def _branching_weights(flows: Array) -> Array:
    """Return a weight for each station that grows with its flow, to branch on busy ones first."""
    share = np.abs(flows).sum(axis=(0, 1))
    if flows.any():
        share = share / np.abs(flows).sum()
    return np.asarray((share + BRANCHING_WEIGHT_FLOOR) ** BRANCHING_WEIGHT_EXPONENT)


def _new_state(data: BranchingData) -> BranchingState:
    """Return an empty stack and the working space for one thread."""
    stations, width = data.placement.shape
    locations = len(data.nearest)
    stack_size = 2 * stations * locations + 2
    return BranchingState(
        nodes=np.zeros((stack_size, stations), dtype=np.int16),
        bounds=np.zeros(stack_size),
        height=aligned((1,), np.int64),
        best_cost=aligned((1,), np.float64),
        best_place=aligned((stations,), np.int64),
        place=aligned((stations,), np.int64),
        taken=aligned((locations,), np.int64),
        stations=aligned((stations,), np.uint32),
        locations=aligned((locations + 1,), np.uint32),
        child_columns=aligned((locations,), np.uint32),
        ranked_distances=aligned((locations, width), np.float64),
        ranked_flows=aligned((locations,), np.float64),
        location_costs=aligned((width,), np.float64),
        cost=aligned((stations, locations), np.float64),
        duals=new_duals(locations),
        column_duals=np.zeros((stations + 2, locations)),
    )


def _deal_nodes(states: list[BranchingState], nodes: Array, bounds: Array) -> None:
    """Replace the threads' stacks with even shares of the open nodes, shallowest at the bottom.

    Every stack keeps room for a full descent. A state that lacks it is replaced in the list by
    one with a larger stack.
    """
    by_depth = np.argsort((nodes >= 0).sum(axis=1), kind="stable")
    for number, state in enumerate(states):
        share = by_depth[number :: len(states)]
        needed_size = len(share) + state.cost.size + 1
        if needed_size > len(state.bounds):
            state = state._replace(
                nodes=np.zeros((2 * needed_size, nodes.shape[1]), dtype=np.int16),
                bounds=np.zeros(2 * needed_size),
            )
            states[number] = state
        state.nodes[: len(share)] = nodes[share]
        state.bounds[: len(share)] = bounds[share]
        state.height[0] = len(share)


def _node_effort(data: BranchingData) -> float:
    """Estimate the work of bounding one node."""
    stations, locations = len(data.placement), len(data.nearest)
    assignment_effort = stations * locations * max(10, locations / 2)
    return 200 + assignment_effort + stations * rule_effort(data.limits, locations)
