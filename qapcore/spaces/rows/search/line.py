"""A problem that is one row, in which gaps never pay: its search, and its proof."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from qapcore.base import SLACK, Array
from qapcore.search import PYTHON_CALL, Lane, Layout, Run
from qapcore.spaces.rows.geometry import NO_NEIGHBOUR, Stretch, place_at
from qapcore.spaces.rows.kernels.line import BEST, IDLE, SWEEPS, Line, Walk, fill_table, iterate
from qapcore.spaces.rows.model import RowsProblem

# Steps without a gain before a restart, for each item; and what that grows by as the search goes on.
PATIENCE, PATIENCE_GROWTH = 1.5, 1.002
SWEEP_WORK, TABLE_WORK = 1.3, 2.5


class OneRow(NamedTuple):
    """`turned` says that the order runs from the row's end, since that is where the fixed stations draw it to."""

    problem: RowsProblem
    stretch: Stretch
    line: Line
    clearance: Array
    turned: bool

    @property
    def is_plain(self) -> bool:
        """Are all orders feasible, with gaps that do not depend on the order?"""
        neighbours = (self.problem.space.geometry.gap(one, one) for one in self.stretch[3:])
        is_even = not np.ptp(self.clearance) and max(neighbours) <= self.clearance[0]
        return is_even and not self.problem.space.pair_rules and self.problem.budget is None

    @property
    def table_size(self) -> int:
        """The numbers that a proof holds."""
        return int(2 ** len(self.clearance) * (len(set(self.clearance.tolist())) + 1))

    def layout_of(self, order: Sequence[int]) -> Layout:
        """Where nothing draws it to an end, it stands as near as it can to where it is today."""
        problem, stretch, geometry = self.problem, self.stretch, self.problem.space.geometry
        stations = [
            station
            for item in order[:: -1 if self.turned else 1]
            for station in problem.space.items[item]
        ]
        tight = geometry.packed(
            stretch, stations, [stretch.high if self.turned else stretch.low] * len(stations)
        )
        slides = [
            problem.home[i][1] - at
            for i, (_, at) in zip(stations, tight, strict=True)
            if problem.home[i]
        ]
        if slides and not self.line.pull.any():
            spare = (
                geometry.room_for(stretch, stations[-1])[1]
                - tight[-1][1]
                - geometry.width[stations[-1]]
            )
            slide = max(min(sorted(slides)[len(slides) // 2], spare), 0)
            tight = [place_at(row, at + slide) for row, at in tight]
        places = dict(zip(stations, tight, strict=True))
        return tuple(
            places.get(station, place) for station, place in enumerate(problem.space.fixed)
        )


def one_row(problem: RowsProblem) -> OneRow | None:
    """None unless all stand in one stretch, and every walk to a fixed station leaves it by the same end."""
    leaders, geometry, pinned = (
        [item[0] for item in problem.space.items],
        problem.space.geometry,
        list(problem.space.pinned),
    )
    in_use = [
        one for one in problem.space.stretches if problem.space.allowed[leaders, one.row].any()
    ]
    if len(in_use) != 1 or problem.errands or problem.repels:
        return None
    member = np.zeros((len(leaders), len(problem.stations)))
    for number, item in enumerate(problem.space.items):
        member[number, item] = 1
    (stretch,), trips = in_use, member @ (problem.flow + problem.flow.T)
    ends = geometry.aisles.points(np.full(2, stretch.row), np.array(stretch[1:3]))
    to_ends = geometry.aisles.between(
        ends, geometry.fronts(pinned, [problem.home[station] for station in pinned])
    )
    slopes = (to_ends[1] - to_ends[0])[trips[:, pinned].any(axis=0)] / (stretch.high - stretch.low)
    if not ((slopes > 1 - SLACK).all() or (slopes < SLACK - 1).all()):
        return None
    between, widths = (
        trips @ member.T,
        np.array([geometry.length_of(item) for item in problem.space.items]),
    )
    np.fill_diagonal(between, 0)
    line = Line(
        between, trips[:, pinned].sum(axis=1), widths, noise=1e-13 * trips.sum() * widths.sum()
    )
    return OneRow(
        problem, stretch, line, geometry.clearance[leaders], turned=bool((slopes < 0).any())
    )


def _search(row: OneRow, lane: Lane) -> Iterator[None]:
    line, count = row.line._replace(width=row.line.width + row.clearance), len(row.clearance)
    orders, balances = np.tile(np.arange(count, dtype=np.uint32), (3, 1)), np.zeros((2, count))
    walk = Walk(orders[0], balances[0], orders[1], balances[1], orders[2], figures=np.zeros(5))
    walk.figures[[BEST, IDLE]], patience, effort = (
        np.inf,
        PATIENCE * count,
        100 + 4 * SWEEP_WORK * count**2,
    )
    while True:
        yield from lane.spend(2 * PYTHON_CALL)
        steps = lane.affordable_steps(np.inf, effort)
        walk.figures[SWEEPS] = 0
        iterate(line, walk, lane.seed, patience, steps)
        lane.work_left -= 100 * steps + walk.figures[SWEEPS] * (10 + SWEEP_WORK * count)
        lane.count(steps)
        lane.report(walk.figures[BEST], lambda: row.layout_of(walk.best_order.tolist()))
        patience *= PATIENCE_GROWTH


def rounds(run: Run[RowsProblem], row: OneRow) -> Iterator[None]:
    lanes = run.lanes()
    return run.rounds(lanes, [_search(row, lane) for lane in lanes])


def prove(run: Run[RowsProblem], row: OneRow) -> Iterator[None]:
    """The best order, whatever the rules and the number of moves. Its cost is a bound, if it fits the row."""
    line, (lane,), geometry = row.line, run.lanes(1), row.problem.space.geometry
    kinds, kind = np.unique(row.clearance, return_inverse=True)
    neighbour = row.stretch.after if row.turned else row.stretch.before
    first_gaps = np.maximum(kinds, geometry.clearance[neighbour]) * (neighbour != NO_NEIGHBOUR)
    gaps, sets = np.vstack([np.maximum.outer(kinds, kinds), first_gaps]), 2 ** len(kind)
    cut, least, done = np.empty(sets), np.empty((sets, len(kinds))), 1
    cut[0], least[0] = line.pull.sum(), 0

    def advance(count: int) -> int:
        nonlocal done
        fill_table(line, gaps, kind, cut, least, done, count)
        done += count
        return count

    yield from run.rounds(
        [lane], [lane.repeat(advance, sets - 1, TABLE_WORK * len(kind) * len(kinds))], counted=False
    )
    order, chosen, gap_after = list[int](), sets - 1, np.zeros(len(kinds))

    def cost_with_last(item: int) -> float:
        before, own = chosen ^ 1 << item, kind[item]
        so_far = (least[before] + cut[before] * gaps[slice(-1) if before else -1, own]).min()
        return float(
            so_far
            + line.width[item] * (cut[before] + cut[chosen]) / 2
            + cut[chosen] * gap_after[own]
        )

    while chosen:
        order.insert(
            0,
            last := min(
                (item for item in range(len(kind)) if chosen >> item & 1), key=cost_with_last
            ),
        )
        chosen, gap_after = chosen ^ 1 << last, gaps[kind[last]]
    if not row.problem.space.space_faults(layout := row.layout_of(order)):
        run.offer(layout)
        run.raise_bound(row.problem.cost(layout))
    yield


def mirror_image(problem: RowsProblem, layout: Layout) -> Iterator[Layout]:
    """The order turned round costs the same, and may move fewer."""
    if (
        problem.space.has_homes
        and problem.space.items
        and (row := one_row(problem))
        and not row.line.pull.any()
    ):
        order = sorted(
            range(len(problem.space.items)), key=lambda item: layout[problem.space.items[item][0]]
        )
        yield row.layout_of(order[::-1])
