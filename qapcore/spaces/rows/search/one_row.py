"""The search and the proof for problems in which all items stand in one row, and no gap pays."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from qapcore.base import SLACK, Array
from qapcore.search import PYTHON_CALL, Lane, Layout, Place, Run
from qapcore.spaces.rows.geometry import NO_NEIGHBOUR, Stretch, place_at
from qapcore.spaces.rows.kernels.one_row import (
    BEST_COST,
    IDLE_STEPS,
    SWEEPS,
    TOTALS_SIZE,
    OneRowData,
    OneRowState,
    SubsetTable,
    fill_table,
    iterated_local_search,
)
from qapcore.spaces.rows.model import RowsModel, RowsProblem
from qapcore.spaces.rows.search.items import first_stations, item_clearances, item_widths

# The steps without a gain after which the local search restarts, for each item.
PATIENCE_PER_ITEM = 1.5
# That patience grows by this factor with each call of the kernel.
PATIENCE_GROWTH = 1.002
# Costs are equal if they differ by at most this share of all trips times the length of all items.
RELATIVE_TOLERANCE = 1e-13

# Estimates of work, in the unit of `SECOND`. A sweep prices all insertions of one item.
STEP_WORK = 100
SWEEP_WORK = 10
SWEEP_WORK_PER_ITEM = 1.3
SUBSET_WORK_PER_ITEM_AND_KIND = 2.5
# The sweeps that one step is expected to make, for each item.
SWEEPS_PER_ITEM = 4


class OneRow(NamedTuple):
    """A problem in which only the order of the items in one stretch is to be chosen."""

    problem: RowsProblem
    stretch: Stretch
    data: OneRowData
    # For each item, the gap that it needs to its neighbours.
    clearance: Array
    # Whether an order runs from the stretch's end, since the fixed stations draw the items there.
    is_reversed: bool

    @property
    def is_plain(self) -> bool:
        """Whether no pair rule or move limit binds, and the gaps do not depend on the order."""
        space = self.problem.space
        if space.pair_rules or self.problem.budget is not None or np.ptp(self.clearance):
            return False
        return bool(max(space.geometry.end_clearances(self.stretch)) <= self.clearance[0])

    @property
    def table_size(self) -> int:
        """How many numbers the table of a proof holds."""
        kind_count = len(set(self.clearance.tolist()))
        return int(2 ** len(self.clearance) * (kind_count + 1))

    def layout_of(self, order: Sequence[int]) -> Layout:
        """Return the layout in which the items stand in an order, as close together as they may.

        They stand at the end of the stretch that the fixed stations draw them to. Where nothing
        draws them, they stand as near as they can to today's positions.
        """
        space, stretch = self.problem.space, self.stretch
        items = order[::-1] if self.is_reversed else order
        stations = [station for item in items for station in space.items[item]]
        end = stretch.high if self.is_reversed else stretch.low
        places = space.geometry.packed(stretch, stations, [end] * len(stations))
        if not self.data.pull.any():
            places = self._slid_towards_today(stations, places)
        layout = list(space.fixed)
        for station, place in zip(stations, places, strict=True):
            layout[station] = place
        return tuple(layout)

    def _slid_towards_today(self, stations: list[int], places: list[Place]) -> list[Place]:
        """Slide `places`, which are packed at the stretch's start, towards today's positions.

        All slide by the median of the stations' offsets, and no further than the stretch allows.
        """
        home, geometry = self.problem.home, self.problem.space.geometry
        offsets = sorted(
            home[station][1] - start
            for station, (_, start) in zip(stations, places, strict=True)
            if home[station]
        )
        if not offsets:
            return places
        _, high = geometry.room_for(self.stretch, stations[-1])
        free_length = high - places[-1][1] - geometry.width[stations[-1]]
        shift = max(min(offsets[len(offsets) // 2], free_length), 0)
        return [place_at(row, start + shift) for row, start in places]


def as_one_row(problem: RowsProblem) -> OneRow | None:
    """Return a problem as one row, or None if it is not that simple.

    All items must stand in one stretch, and every walk to a fixed station must leave that stretch
    by the same end. There must be no errands, and no pair that gains by being further apart.
    """
    space = problem.space
    leaders = first_stations(space)
    usable = [stretch for stretch in space.stretches if space.allowed[leaders, stretch.row].any()]
    if len(usable) != 1 or problem.errands or problem.repels:
        return None
    stretch = usable[0]

    membership = np.zeros((len(space.items), len(problem.stations)))
    for item, stations in enumerate(space.items):
        membership[item, stations] = 1
    trips_to_stations = membership @ (problem.flow + problem.flow.T)
    trips_to_fixed = trips_to_stations[:, list(space.pinned)]
    slopes = _slopes_to_fixed(space, stretch)[trips_to_fixed.any(axis=0)]
    all_leave_by_start = (slopes > 1 - SLACK).all()
    all_leave_by_end = (slopes < SLACK - 1).all()
    if not (all_leave_by_start or all_leave_by_end):
        return None

    trips = trips_to_stations @ membership.T
    np.fill_diagonal(trips, 0)
    widths = item_widths(space)
    data = OneRowData(
        trips=trips,
        pull=trips_to_fixed.sum(axis=1),
        width=widths,
        tolerance=RELATIVE_TOLERANCE * trips_to_stations.sum() * widths.sum(),
    )
    is_reversed = bool((slopes < 0).any())
    return OneRow(problem, stretch, data, item_clearances(space), is_reversed)


def _slopes_to_fixed(space: RowsModel, stretch: Stretch) -> Array:
    """Return, for each fixed station, how much the walk to it grows per length along a stretch.

    The slope is 1 if every such walk leaves the stretch by its start, and -1 if by its end.
    """
    geometry, pinned = space.geometry, list(space.pinned)
    ends = geometry.aisles.points(np.full(2, stretch.row), np.array([stretch.low, stretch.high]))
    fronts = geometry.fronts(pinned, [space.home[station] for station in pinned])
    from_start, from_end = geometry.aisles.between(ends, fronts)
    return np.asarray((from_end - from_start) / (stretch.high - stretch.low))


def _search(row: OneRow, lane: Lane) -> Iterator[None]:
    """Run the iterated local search in one lane without end, and yield after each round."""
    count = len(row.clearance)
    # All clearances are equal, so each can count as part of its item's width.
    data = row.data._replace(width=row.data.width + row.clearance)
    state = OneRowState(
        order=np.arange(count, dtype=np.uint32),
        balance=np.zeros(count),
        accepted_order=np.arange(count, dtype=np.uint32),
        accepted_balance=np.zeros(count),
        best_order=np.arange(count, dtype=np.uint32),
        totals=np.zeros(TOTALS_SIZE),
    )
    state.totals[BEST_COST] = np.inf
    # This makes the first step restart, which sets up the rest of the state.
    state.totals[IDLE_STEPS] = np.inf
    patience = PATIENCE_PER_ITEM * count
    expected_step_work = STEP_WORK + SWEEPS_PER_ITEM * SWEEP_WORK_PER_ITEM * count**2
    sweep_work = SWEEP_WORK + SWEEP_WORK_PER_ITEM * count
    while True:
        yield from lane.spend(2 * PYTHON_CALL)
        steps = lane.affordable_steps(np.inf, expected_step_work)
        state.totals[SWEEPS] = 0
        iterated_local_search(data, state, lane.seed, patience, steps)
        lane.work_left -= STEP_WORK * steps + state.totals[SWEEPS] * sweep_work
        lane.count(steps)
        lane.report(state.totals[BEST_COST], lambda: row.layout_of(state.best_order.tolist()))
        patience *= PATIENCE_GROWTH


def rounds(run: Run[RowsProblem], row: OneRow) -> Iterator[None]:
    """Start a local search in each lane, and return an iterator that advances them by one round.

    The row must be plain.
    """
    lanes = run.lanes()
    return run.rounds(lanes, [_search(row, lane) for lane in lanes])


def prove(run: Run[RowsProblem], row: OneRow) -> Iterator[None]:
    """Find the best order by dynamic programming, and yield after each round of that work.

    Pair rules and the limit on moves are ignored. If the order fits the row, it is offered to the
    run, and its cost becomes the run's lower bound.
    """
    (lane,) = run.lanes(1)
    table = _new_table(row)
    subset_count, kind_count = table.least_cost.shape
    next_subset = 1

    def advance(count: int) -> int:
        nonlocal next_subset
        fill_table(row.data, table, next_subset, count)
        next_subset += count
        return count

    subset_work = SUBSET_WORK_PER_ITEM_AND_KIND * len(row.clearance) * kind_count
    filling = lane.repeat(advance, subset_count - 1, subset_work)
    yield from run.rounds([lane], [filling], counted=False)
    layout = row.layout_of(_best_order(row.data, table))
    if not row.problem.space.space_faults(layout):
        run.offer(layout)
        run.raise_bound(row.problem.cost(layout))
    yield


def _new_table(row: OneRow) -> SubsetTable:
    """Allocate the table of the dynamic program, with only the empty subset filled in."""
    clearances, kind_of = np.unique(row.clearance, return_inverse=True)
    neighbour = row.stretch.after if row.is_reversed else row.stretch.before
    if neighbour == NO_NEIGHBOUR:
        first_gaps = np.zeros(len(clearances))
    else:
        first_gaps = np.maximum(clearances, row.problem.space.geometry.clearance[neighbour])
    subset_count = 2 ** len(kind_of)
    table = SubsetTable(
        kind_of=kind_of,
        gaps=np.vstack([np.maximum.outer(clearances, clearances), first_gaps]),
        crossing_trips=np.empty(subset_count),
        least_cost=np.empty((subset_count, len(clearances))),
    )
    table.crossing_trips[0] = row.data.pull.sum()
    table.least_cost[0] = 0
    return table


def _best_order(data: OneRowData, table: SubsetTable) -> list[int]:
    """Trace the best order back through a filled table, from its last item to its first."""
    item_count = len(table.kind_of)
    subset = 2**item_count - 1
    # For each kind, its gap to the item that follows the subset.
    gap_after = np.zeros(table.least_cost.shape[1])

    def cost_if_last(item: int) -> float:
        rest = subset ^ (1 << item)
        kind = table.kind_of[item]
        trips_before, trips_after = table.crossing_trips[rest], table.crossing_trips[subset]
        gap_before = table.gaps[:-1, kind] if rest else table.gaps[-1, kind]
        up_to_item = (table.least_cost[rest] + trips_before * gap_before).min()
        along_item = data.width[item] * (trips_before + trips_after) / 2
        return float(up_to_item + along_item + trips_after * gap_after[kind])

    backwards = []
    while subset:
        members = [item for item in range(item_count) if (subset >> item) & 1]
        last = min(members, key=cost_if_last)
        backwards.append(last)
        subset ^= 1 << last
        gap_after = table.gaps[table.kind_of[last]]
    return backwards[::-1]


def mirror_image(problem: RowsProblem, layout: Layout) -> Iterator[Layout]:
    """Yield a layout of one row in reverse order, which costs the same and may make fewer moves.

    Nothing is yielded if the problem is not one row, if fixed stations draw the items to an end,
    or if there is no layout today to count moves from.
    """
    space = problem.space
    if not (space.has_homes and space.items):
        return
    row = as_one_row(problem)
    if row is None or row.data.pull.any():
        return
    places = [layout[station] for station in first_stations(space)]
    order = sorted(range(len(places)), key=places.__getitem__)
    yield row.layout_of(order[::-1])
