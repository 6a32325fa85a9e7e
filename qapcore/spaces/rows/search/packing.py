"""Whether the items fit into the stretches at all, as an integer program for bin packing.

In order of clearance, the items of a stretch need their widths and all their clearances but the
least. Items with the same clearance are of one kind. The program's variables are, in this order:

- item × stretch: 1 if the item stands there;
- kind × stretch: 1 if that clearance is the least there, and so is saved;
- for each stretch: the length that sticks out of it. Their sum is minimised.
"""

import math
from typing import Any

import numpy as np

from qapcore.base import Array
from qapcore.errors import InfeasibleError
from qapcore.search import Layout, Run
from qapcore.spaces.rows.model import RowsModel, RowsProblem
from qapcore.spaces.rows.search.items import first_stations, item_clearances, item_widths

MAX_PACKING_SECONDS = 10.0
# Overflow up to this share of the longest item counts as none, since HiGHS works to a millionth.
OVERFLOW_TOLERANCE = 1e-5


def possible_stretches(space: RowsModel) -> Array:
    """Say, item × stretch, whether the item may stand there, and fits if it is alone."""
    geometry, leaders = space.geometry, first_stations(space)
    room = np.zeros((len(leaders), len(space.stretches)))
    for item, station in enumerate(leaders):
        for number, stretch in enumerate(space.stretches):
            low, high = geometry.room_for(stretch, station)
            room[item, number] = high - low
    allowed = space.allowed[np.ix_(leaders, [stretch.row for stretch in space.stretches])]
    return np.asarray(allowed & (item_widths(space)[:, None] <= room + geometry.slack))


def usable_lengths(space: RowsModel) -> Array:
    """Return each stretch's length, less the clearances of the fixed stations at its ends."""
    return np.array(
        [
            stretch.high - stretch.low - sum(space.geometry.end_clearances(stretch))
            for stretch in space.stretches
        ]
    )


def offer_packing(run: Run[RowsProblem], seconds: float) -> None:
    """Offer a run the layout in which the least sticks out of the rows, whatever it costs.

    Pair rules and the limit on moves are ignored, so the run may refuse the layout. Nothing is
    offered if none is found within `seconds`. Raises InfeasibleError if the items cannot all fit.
    """
    space = run.problem.space
    if not space.items:
        return
    is_possible = possible_stretches(space)
    clearances = item_clearances(space)
    needs = item_widths(space) + clearances
    result = _minimise_overflow(is_possible, needs, clearances, usable_lengths(space), seconds)
    if result.x is None:
        return
    least_overflow = result.mip_dual_bound
    if least_overflow is not None and least_overflow > OVERFLOW_TOLERANCE * needs.max():
        shortfall = space.geometry.floor.format_length(least_overflow)
        if not result.success:
            shortfall = f"at least {shortfall}"
        raise InfeasibleError(
            f"The rows are {shortfall} too short: "
            "however the stations are shared out, that much is left over."
        )
    stretch_of = result.x[: is_possible.size].reshape(is_possible.shape).argmax(axis=1)
    run.offer(_packed_layout(space, stretch_of))


def _minimise_overflow(
    is_possible: Array, needs: Array, clearances: Array, lengths: Array, seconds: float
) -> Any:
    """Solve the integer program within `seconds`, and return SciPy's result.

    `is_possible` is item × stretch. `needs` has each item's width plus its clearance, and
    `lengths` has each stretch's usable length.
    """
    from scipy import optimize, sparse

    item_count, stretch_count = is_possible.shape
    kinds = np.unique(clearances)
    # Kind × item: 1 if the item's clearance is less than that kind's.
    is_smaller = (clearances < kinds[:, None]).astype(float)
    smaller_count = is_smaller.sum(axis=1)
    identity = sparse.eye_array(stretch_count)

    def in_each_stretch(coefficients: Array) -> Any:
        return sparse.kron(coefficients, identity)

    sum_over_stretches = sparse.kron(sparse.eye_array(item_count), np.ones((1, stretch_count)))
    matrix = sparse.block_array(
        [
            # Each item stands in exactly one stretch.
            [sum_over_stretches, None, None],
            # The needs in a stretch, less the saved clearance and the overflow, fit its length.
            [in_each_stretch(needs[None]), in_each_stretch(-kinds[None]), -identity],
            # A stretch saves at most one clearance.
            [None, in_each_stretch(np.ones((1, len(kinds)))), None],
            # A stretch that saves a clearance holds no item with a smaller one.
            [in_each_stretch(is_smaller), in_each_stretch(np.diag(smaller_count)), None],
        ]
    )
    upper_limits = np.concatenate(
        [
            np.ones(item_count),
            np.maximum(lengths, 0),
            np.ones(stretch_count),
            smaller_count.repeat(stretch_count),
        ]
    )
    constraint_count, variable_count = matrix.shape
    lower_limits = np.where(np.arange(constraint_count) < item_count, 1, -np.inf)
    is_overflow = np.arange(variable_count) >= variable_count - stretch_count
    largest_values = np.concatenate(
        [is_possible.ravel(), np.ones(len(kinds) * stretch_count), np.full(stretch_count, math.inf)]
    )
    return optimize.milp(
        is_overflow.astype(float),
        integrality=~is_overflow,
        bounds=optimize.Bounds(0, largest_values),
        constraints=optimize.LinearConstraint(matrix, lower_limits, upper_limits),
        options={"time_limit": min(seconds, MAX_PACKING_SECONDS)},
    )


def _packed_layout(space: RowsModel, stretch_of: Array) -> Layout:
    """Return the layout with each item in its given stretch, packed in order of clearance."""
    layout = list(space.fixed)
    by_clearance = np.argsort(item_clearances(space), kind="stable")
    for number, stretch in enumerate(space.stretches):
        items = [item for item in by_clearance if stretch_of[item] == number]
        stations = [station for item in items for station in space.items[item]]
        places = space.geometry.packed(stretch, stations, [0.0] * len(stations))
        for station, place in zip(stations, places, strict=True):
            layout[station] = place
    return tuple(layout)
