"""The main loop of the simulated annealing for `spread`."""

from qapcore.base import Array
from qapcore.search.kernels import copy, kernel, uniform
from qapcore.search.kernels.annealing import CoolingSchedule, cool, is_accepted
from qapcore.search.kernels.penalty import adapt_penalty
from qapcore.spaces.locations.spread.kernels.means import MeanDistanceState, update_means
from qapcore.spaces.locations.spread.kernels.moves import relocate_stations, trade_locations
from qapcore.spaces.locations.spread.kernels.state import (
    BEST,
    COST,
    SpreadData,
    SpreadState,
    commit,
    total_violation,
    undo,
)

# The probability that a move relocates whole stations. The other moves trade single locations.
RELOCATION_PROBABILITY = 0.3


@kernel
def anneal(
    data: SpreadData,
    state: SpreadState,
    means: MeanDistanceState,
    seed: Array,
    schedule: CoolingSchedule,
    steps: int,
) -> int:
    """Try `steps` random moves of simulated annealing, and return that number.

    A move is judged by its change in cost plus penalty. Missing area, broken rules and moves
    beyond the budget share one adaptive penalty weight. The best feasible layout from which a
    step started is kept in `state`. `means` is used only if trips count mean distances.
    """
    totals = state.totals
    penalty = state.penalties[0]
    if data.averages_trips:
        totals[COST] += update_means(data.distances, state.owner, means)
    for _ in range(steps):
        old_cost = totals[COST]
        old_violation = total_violation(data, state)
        old_shortage = state.shortage[0]
        if old_violation == 0 and old_cost < totals[BEST] - data.noise:
            totals[BEST] = old_cost
            copy(state.owner, state.best_owner)
        tolerated = max(data.tolerance_per_degree * schedule.temperature[0] - 1, 0.0)
        adapt_penalty(penalty, old_violation > tolerated, seed)
        temperature = cool(schedule)

        if uniform(seed) < RELOCATION_PROBABILITY:
            relocate_stations(data, state, seed)
        else:
            trade_locations(data, state, seed)
        if data.averages_trips:
            totals[COST] += update_means(data.distances, state.owner, means)

        penalty_rise = penalty.weight * (total_violation(data, state) - old_violation)
        if is_accepted(totals[COST] - old_cost + penalty_rise, temperature, seed):
            commit(data, state)
        else:
            undo(data, state)
            if data.averages_trips:
                update_means(data.distances, state.owner, means)
            totals[COST] = old_cost
            state.shortage[0] = old_shortage
    return steps
