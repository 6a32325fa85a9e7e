"""The conversion of a `single` problem to the arrays of the swap kernels."""

from typing import NamedTuple

import numpy as np

from qapcore.base import EXACT_IN_FLOAT, grain
from qapcore.search.kernels.vectors import WIDTH
from qapcore.spaces.locations.model import LocationsProblem
from qapcore.spaces.locations.search.kernel_costs import (
    KernelCosts,
    kernel_costs_of,
    largest_price,
    move_penalty,
    station_kinds,
)
from qapcore.spaces.locations.single.aligned_arrays import aligned, padded, vector_count
from qapcore.spaces.locations.single.kernels.swaps import FOREVER, SwapData, SwapState

LARGEST_INT32 = 2**31 - 1
# A number above any change in cost, where costs are floats.
FLOAT_CEILING = 1e300
# Where costs are not whole numbers, a change under this share of the largest price is rounding.
RELATIVE_NOISE = 1e-13
MIN_NOISE = 1e-300
# Standing away from home then costs this many times the noise, so that fewer moves win a tie.
TIE_BREAK_IN_NOISE = 100
# Rows that lie a multiple of this many numbers apart compete for the same sets of the cache.
CACHE_CONFLICT_STRIDE = 128


class _KernelCosts(NamedTuple):
    """The costs as the swap kernels count them, with a small charge for each station that moves."""

    terms: KernelCosts
    dtype: type  # a number type that holds any change in cost
    noise: float  # a change that is smaller than this is rounding


def swap_data(problem: LocationsProblem) -> SwapData:
    """Return a problem as a square one for the swap kernels, which all threads can share."""
    stations, size = problem.space.size
    cost_terms, dtype, noise = _kernel_costs(problem)
    width = vector_count(size) * WIDTH
    if width % CACHE_CONFLICT_STRIDE == 0:
        # Otherwise a pass down a column would evict itself from the cache.
        width += WIDTH
    flows = padded(cost_terms.flows, size, width, dtype)

    # The idle stations that fill the spare locations are all of one new kind.
    kind = station_kinds(problem, cost_terms.placement)
    kind = np.pad(kind, (0, size - stations), constant_values=stations)
    if size > stations or not cost_terms.flows[:, -1].any():
        is_idle = kind == kind[-1]
    else:
        is_idle = np.zeros(size, dtype=bool)

    # Staggered ages keep the swaps that were never made from all falling due at once.
    initial_bans = -1 - np.random.default_rng(0).integers(size * size, size=(size, size))
    initial_bans[:stations][~problem.space.allowed] = FOREVER

    both_ways = cost_terms.distances[0] + cost_terms.distances[-1]
    return SwapData(
        size=size,
        active=int(np.flatnonzero(~is_idle).max(initial=0)) + 1,
        flows=flows,
        distances=padded(cost_terms.distances, size, width, dtype),
        placement=padded(cost_terms.placement, size, width, dtype),
        pair_flow=padded(cost_terms.flows.sum(axis=0), size, width, dtype),
        pair_distance=padded(both_ways, size, width, dtype),
        kind=np.pad(kind, (0, width - size)).astype(np.uint32),
        has_flow=np.asarray(flows.any(axis=(0, 2)) | flows[:, :, :size].any(axis=(0, 1))),
        initial_bans=padded(initial_bans, size, width, np.int32),
        ceiling=float(LARGEST_INT32) if dtype is np.int32 else FLOAT_CEILING,
        noise=noise,
    )


def _kernel_costs(problem: LocationsProblem) -> _KernelCosts:
    """Return a problem's costs as whole numbers if that is exact, and otherwise as floats."""
    cost_terms = kernel_costs_of(problem)
    whole_costs = _in_whole_units(problem, cost_terms)
    if whole_costs is not None:
        return whole_costs
    noise = RELATIVE_NOISE * largest_price(cost_terms) + MIN_NOISE
    placement = cost_terms.placement + move_penalty(problem, TIE_BREAK_IN_NOISE * noise)
    return _KernelCosts(cost_terms._replace(placement=placement), np.float64, noise)


def _in_whole_units(problem: LocationsProblem, cost_terms: KernelCosts) -> _KernelCosts | None:
    """Return the costs scaled to whole numbers, or None if no scale makes them exact.

    Each station that moves costs one unit. The unit is so small that all moves together cost
    less than the least difference between two layouts, and so only break ties.
    """
    if not problem.grain:
        return None
    length_grain = grain(cost_terms.distances)
    if not length_grain:
        return None
    length_unit = float(length_grain)
    units_per_grain = len(problem.stations) + 1 if any(problem.home) else 1
    cost_unit = problem.grain / units_per_grain

    flows = cost_terms.flows * (length_unit / cost_unit)
    whole = KernelCosts(
        np.rint(flows),
        np.rint(cost_terms.distances / length_unit),
        np.rint(cost_terms.placement / cost_unit) + move_penalty(problem, 1),
    )
    largest_change = 2 * max(largest_price(whole), whole.distances.max())
    sums_are_exact = largest_change * len(problem.stations) < EXACT_IN_FLOAT
    if not (sums_are_exact and np.allclose(flows, whole.flows, rtol=1e-12, atol=0)):
        return None
    dtype = np.int32 if largest_change < LARGEST_INT32 else np.float64
    return _KernelCosts(whole, dtype, noise=0.0)


def new_swap_state(data: SwapData) -> SwapState:
    """Return the arrays for one thread's search, into which a layout must then be loaded."""
    size = data.size
    term_count, _, width = data.flows.shape
    dtype = data.flows.dtype.type
    strips = vector_count(size)
    table_size = strips * (strips + 1) // 2 * WIDTH * WIDTH
    return SwapState(
        place=aligned((size,), np.uint32),
        best_place=aligned((size,), np.uint32),
        totals=aligned((2,), np.float64),
        clock=aligned((1,), np.int64),
        price=aligned((size, width), dtype),
        current_price=aligned((width,), dtype),
        change=aligned((table_size,), dtype),
        tabu_until=aligned((table_size,), np.int32, FOREVER),
        banned_until=aligned((size, width), np.int32),
        banned_by_location=aligned((size, width), np.int32),
        u=aligned((term_count, width), dtype),
        v=aligned((term_count, width), dtype),
        v_by_station=aligned((term_count, width), dtype),
        scratch_costs=aligned((3, width), dtype),
        scratch_stations=aligned((size + 1,), np.uint32),
        scratch_bans=aligned((2, width), np.int32, FOREVER),
    )
