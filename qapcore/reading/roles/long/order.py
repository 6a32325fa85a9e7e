"""Deciding what orders the rows of a group: a step number, else a time, else the file."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from qapcore.base import Array
from qapcore.reading.roles.long.grouped_rows import GroupedRows, share
from qapcore.reading.roles.long.step_counters import NAMED_STEP_POINTS, StepCounter
from qapcore.reading.roles.long.time_sources import HINTED_TIME_POINTS, TimeSource
from qapcore.reading.tables import HALF, NEARLY_ALL, Column, Table

# Fewer pairs of rows than this show no pattern in their times.
_MIN_PAIRS = 4
# Two orders that differ in at most this share of their rows are the same but for faulty data.
_SAME_ORDER_TOLERANCE = 0.1
# The least margin by which the gaps within groups must rank below the gaps of chance.
_MIN_CLUSTERING_MARGIN = 0.1
# The points for a time that the table's structure supports, and those that make it trusted.
_SUPPORTED_TIME_POINTS = 2
_TRUSTED_TIME_POINTS = 2


@dataclass
class RowOrder:
    """What orders the rows within each group. With neither a step nor a time, the file does.

    Attributes:
        step: The column that numbers the steps, if any. It comes before the time.
        time: The source of each row's time, if any.
        time_varies: Whether that time differs between rows of one group.
        is_clustered: Whether the rows of a group are much closer in time than random rows are.
        time_is_trusted: False if the time is only a guess that the user must confirm.
        step_choices: The columns to ask the user about, where none is clearly the step.
        time_choices: The sources to ask the user about, where none is clearly the time.
    """

    step: StepCounter | None = None
    time: TimeSource | None = None
    time_varies: bool = False
    is_clustered: bool = False
    time_is_trusted: bool = True
    step_choices: list[Column] = field(default_factory=list)
    time_choices: list[TimeSource] = field(default_factory=list)

    @property
    def counts_up(self) -> bool:
        """Whether there is a step number, and it runs evenly from one start in each group."""
        return self.step is not None and self.step.counts_up

    def sorted(self, rows: GroupedRows) -> GroupedRows:
        """Return the rows in this order. They must be the rows that the order was found on."""
        if self.step:
            return rows.sorted_by(self.step.values)
        if self.time:
            return rows.sorted_by(self.time.at(rows.positions).absolute)
        return rows


def find_order(
    table: Table, rows: GroupedRows, time_sources: list[TimeSource], counters: list[StepCounter]
) -> RowOrder:
    """Choose what orders the rows of each group, among these times and step numbers.

    The user's choice of steps always stands. A time that the user has chosen stands if it varies
    within the groups.

    `rows` is a sample of whole groups, and `counters` are the columns that could number their
    steps. A step number comes before a time. With neither, the result stands for the file's order.
    """
    time_is_chosen = bool(table.columns_with("time"))
    order = _order_by_time(rows, time_sources, time_is_chosen)
    if "step" in table.chosen_roles:
        order.step = counters[0] if counters else None
    elif not time_is_chosen or not order.time_varies:
        _choose_step(rows, counters, order)
    if order.step:
        order.time_choices = []
        if not order.time_is_trusted:
            order.time = None
            order.time_varies = False
    return order


def _orders_differ(rows: GroupedRows, first: Array, second: Array) -> bool:
    """Say whether sorting the groups by `first` and by `second` gives clearly different orders.

    Each has a sort key for each of `rows`. More than _SAME_ORDER_TOLERANCE of the places must
    differ.
    """
    return share(rows.argsort(first) != rows.argsort(second)) > _SAME_ORDER_TOLERANCE


def _is_clustered_in_time(rows: GroupedRows, source: TimeSource) -> bool:
    """Say whether the rows of a group are much closer in time than random rows would be.

    `source` gives each row's time. With fewer than four gaps between timed rows of a group, the
    result is False.
    """
    times = source.at(rows.positions).local
    is_known = ~np.isnan(times)
    known_rows = rows.take(is_known)
    if known_rows.is_pair.sum() < _MIN_PAIRS or not len(source.sample):
        return False

    def gaps_within_groups(row_times: Array) -> Array:
        return known_rows.differences(row_times[known_rows.argsort(row_times)])

    shuffled = np.random.default_rng(0).permutation(source.sample)
    chance_gaps = np.sort(gaps_within_groups(np.resize(shuffled, len(known_rows.positions))))
    gaps = gaps_within_groups(times[is_known])
    # A gap is compared with those of chance by rank, so that the unit and the breaks between days
    # do not matter. Ties count half, and the mean rank of random gaps is 0.5.
    lowest_ranks = np.searchsorted(chance_gaps, gaps, "left")
    highest_ranks = np.searchsorted(chance_gaps, gaps, "right")
    mean_rank = (lowest_ranks + highest_ranks).mean() / (2 * len(chance_gaps))
    margin = max(_MIN_CLUSTERING_MARGIN, 1 / np.sqrt(len(gaps)))
    return bool(mean_rank < 0.5 - margin)


class _TimeEvidence(NamedTuple):
    """The case for one source of times.

    Attributes:
        source: The source.
        times: The absolute time of each sampled row.
        varies: Whether the time differs between rows of one group.
        is_clustered: Whether the rows of a group are close together in time.
        points: The points of the header and of the structure together.
    """

    source: TimeSource
    times: Array
    varies: bool
    is_clustered: bool
    points: int


def _weigh_time(rows: GroupedRows, source: TimeSource, is_chosen: bool) -> _TimeEvidence:
    """Gather the evidence that the source gives the rows' times.

    Beyond its header, a time gets points if the user chose it, if the file follows it forwards
    or backwards, if it keeps each group together, or if it is constant within each group.
    `is_chosen` says that the user chose it. These points are given once, however many signs
    hold.
    """
    times = source.at(rows.positions).absolute
    is_clustered = _is_clustered_in_time(rows, source)
    gaps = np.nan_to_num(rows.differences(times))
    gaps = gaps[gaps != 0]
    varies = len(gaps) > 0
    file_follows = len(gaps) >= _MIN_PAIRS and max(share(gaps > 0), share(gaps < 0)) >= NEARLY_ALL
    points = source.header_points
    if is_chosen or file_follows or is_clustered or not varies:
        points += _SUPPORTED_TIME_POINTS
    return _TimeEvidence(source, times, varies, is_clustered, points)


def _order_by_time(rows: GroupedRows, sources: list[TimeSource], is_chosen: bool) -> RowOrder:
    """Return the order that the best source of times gives, as yet without a step number.

    A trusted time that varies within the groups is preferred, unless another source is clearly
    better. Of sources with equal points, the one that starts earliest wins.

    `is_chosen` says that the user chose the time. A doubtful time is returned as not trusted,
    with choices for the user. Without a usable source, the order has no time.
    """
    ranked = [_weigh_time(rows, source, is_chosen) for source in sources]
    ranked.sort(key=lambda time: (-time.points, np.nanmin(time.times, initial=np.inf)))
    trusted = [time for time in ranked if time.varies and time.points >= _TRUSTED_TIME_POINTS]
    if trusted and trusted[0].points >= ranked[0].points - 1:
        return _order_by_trusted_time(rows, trusted)

    constant = next((time for time in ranked if not time.varies), None)
    has_named_constant = (
        constant is not None and constant.source.header_points >= HINTED_TIME_POINTS
    )
    # A time that would reorder the file, but that little else supports, is a question for the user.
    evidence_of = {time.source: time for time in ranked}
    doubtful = [
        source
        for source in sources
        if evidence_of[source].varies
        and source.header_points >= 0
        and _orders_differ(rows, evidence_of[source].times, rows.positions)
    ]
    if doubtful and not has_named_constant:
        choices = [*doubtful, constant.source] if constant else doubtful
        return RowOrder(
            time=doubtful[0], time_varies=True, time_is_trusted=False, time_choices=choices
        )

    best = constant or next((time for time in ranked if time.source.header_points >= 0), None)
    if best is None:
        return RowOrder()
    return RowOrder(time=best.source, time_varies=best.varies, is_clustered=best.is_clustered)


def _order_by_trusted_time(rows: GroupedRows, trusted: list[_TimeEvidence]) -> RowOrder:
    """Return the order by the first time, with a choice if an equally good one orders otherwise.

    `trusted` holds the well supported times that vary within groups, the best first, and must not
    be empty. Equally good means equal points. The choice is `time_choices`, which the user is later
    asked about.
    """
    best, *others = trusted
    rivals = [
        other.source
        for other in others
        if other.points == best.points and _orders_differ(rows, other.times, best.times)
    ]
    return RowOrder(
        time=best.source,
        time_varies=True,
        is_clustered=best.is_clustered,
        time_choices=[best.source, *rivals] if rivals else [],
    )


def _is_step_by_header(counter: StepCounter, rows: GroupedRows, time_varies: bool) -> bool:
    """Say whether the counter's header is reason enough to order the rows by it.

    To overrule a time that varies, the header must leave no doubt or the numbers must count up.
    Even then they must not simply number all rows of the table.

    A counter is a column that could number the steps, and its header must at least hint at steps.
    That is enough unless `time_varies`, which says that a time differs within groups.
    """
    if counter.header_points <= 0:
        return False
    if not time_varies:
        return True
    numbers_all_rows = counter.column.profile.distinct_share == 1 and rows.group_count > 1
    if numbers_all_rows:
        return False
    return counter.counts_up or counter.header_points >= NAMED_STEP_POINTS


def _choose_step(rows: GroupedRows, counters: list[StepCounter], order: RowOrder) -> None:
    """Set the order's step to the best counter, and its step choices to any that are in doubt.

    `order` changes in place. A counter that its header supports comes first, then one that
    counts up. With neither, the step is not set.

    `counters` are the columns that could number the steps; those whose numbers often repeat within
    a group are skipped. Step choices are the columns that the user is later asked about.
    """
    counters = [counter for counter in counters if counter.has_few_ties]
    named = [
        counter for counter in counters if _is_step_by_header(counter, rows, order.time_varies)
    ]
    regular = [counter for counter in counters if counter.counts_up]
    if named:
        order.step = next((counter for counter in named if counter.counts_up), named[0])
    elif regular:
        best = regular[0]
        order.step = best
        rivals = [
            counter.column
            for counter in regular
            if _orders_differ(rows, counter.values, best.values)
        ]
        order.step_choices = [best.column, *rivals] if rivals else []
    elif not order.time_varies:
        order.step_choices = _possible_steps(rows, counters)


def _possible_steps(rows: GroupedRows, counters: list[StepCounter]) -> list[Column]:
    """Return the columns of irregular numbers that may still be steps, and would reorder the file.

    Where each group's rows stand together, the file's order is likely right. A column then needs
    more than two groups, and numbers that start alike or are all multiples of five.

    `counters` are the columns of numbers to choose from, measured on the sampled `rows`.
    """
    groups_are_scattered = share(rows.differences(rows.positions) > 1) > HALF
    if not groups_are_scattered:
        if rows.group_count <= 2:
            return []
        counters = [
            counter
            for counter in counters
            if counter.starts_alike or not np.nansum(counter.values % 5)
        ]
    return [
        counter.column
        for counter in counters
        if _orders_differ(rows, counter.values, rows.positions)
    ]
