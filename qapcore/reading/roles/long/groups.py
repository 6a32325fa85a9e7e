"""Finding the column that gathers a long table's rows into visits, people or programs."""

import re
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qapcore.base import Array
from qapcore.reading.roles.long import MAX_COLUMNS, MAX_ROWS_FOR_FULL_SEARCH
from qapcore.reading.roles.long.group_headers import (
    HINTED_GROUP_POINTS,
    NAMED_GROUP_POINTS,
    GroupClaim,
    group_claims,
)
from qapcore.reading.roles.long.grouped_rows import SAMPLED_ROWS, GroupedRows, share
from qapcore.reading.roles.long.order import RowOrder, find_order
from qapcore.reading.roles.long.stations import StationCandidate, find_station_candidates
from qapcore.reading.roles.long.step_counters import StepCounter, find_step_counters
from qapcore.reading.roles.long.time_sources import TimeSource, is_time
from qapcore.reading.tables import (
    GROUP_ROLES,
    HALF,
    NEARLY_ALL,
    SPARSE_SHARE,
    Column,
    Content,
    Table,
    text_of,
    words_of,
)
from qapcore.reading.tables.events import (
    combined_codes,
    day_codes,
    filled_down,
    identifier_codes,
    is_written_once_per_group,
    visit_codes,
)

# The points of a grouping's structure.
COUNTS_UP_POINTS = 4  # a step number counts up within each group
_HOLDS_TOGETHER_POINTS = 3  # each group's rows are close together, in the file or in time
_GROUPS_LITTLE_PENALTY = 3  # most rows are in no group of two, or the column is only a flag
_IDENTIFIER_POINTS = 1  # the values look like identifiers

_MAX_GROUPINGS_TRIED = 8
# With no more rows than this, it says little whether a group holds together.
_FEW_ROWS = 40
# Less than this share of the pairs of rows may break a pattern through faults in the data.
_FAULTY_SHARE = 0.02
# More than these shares of the rows must have another in their group: where no header names the
# groups, and where they are to be cut into days.
_MIN_PAIRED_SHARE = 0.2
_MIN_DAILY_PAIRED_SHARE = 0.8
# The coverage that a finer grouping needs, with and without a header that speaks for it.
_MIN_COVERAGE_WITH_HEADER = 0.6
_MIN_COVERAGE_WITHOUT_HEADER = 0.9
_PART_OF_A_NAME = re.compile(
    r"(?:first|last|given|family|sur|fore|vor|nach) ?name|prenom|nom|nombre|apellidos?"
)


@dataclass(eq=False)
class RowGrouping:
    """One way to gather a table's rows into groups, with all that follows from it.

    Attributes:
        columns: The columns whose values identify a group.
        codes: The group of each of the table's rows, or -1 for none.
        role: What the header says that a group is, or None if it does not say.
        header_points: The points of the header.
        structure_points: The points for how well the groups hold together and count their steps.
        rows: A sample of whole groups. If `restarts_daily`, each day of a group is a group here.
        counters: The columns that could number the steps.
        order: What orders the rows of a group.
        stations: The columns that could hold the stations, the best first. There is at least one.
        restarts_daily: Whether the step numbers start anew each day.
    """

    columns: list[Column]
    codes: Array
    role: str | None
    header_points: int
    structure_points: int
    rows: GroupedRows
    counters: list[StepCounter]
    order: RowOrder
    stations: list[StationCandidate]
    restarts_daily: bool

    @property
    def points(self) -> float:
        """All points of the grouping, with those of its best column of stations."""
        points = self.header_points + self.structure_points + self.stations[0].points
        if _looks_like_identifier(self.columns[0]):
            points += _IDENTIFIER_POINTS
        return points

    def crossing_share(self, other: "RowGrouping") -> float:
        """Return the share of this grouping's pairs of rows that `other` puts in different groups.

        It is 0 if each group lies within one of the other's, as an admission within a patient.

        A pair is two consecutive sampled rows of one group.
        """
        return share(self.rows.differences(other.codes[self.rows.positions]) != 0)

    def is_nested_with(self, other: "RowGrouping") -> bool:
        """Say whether either grouping's groups lie within the other's, but for a few faults."""
        return min(self.crossing_share(other), other.crossing_share(self)) < _FAULTY_SHARE


class _GroupingProposal(NamedTuple):
    """A way to group the rows, before the costly search for their order and their stations.

    Attributes:
        columns: The columns whose values identify a group.
        codes: The group of each of the table's rows, or -1 for none.
        claim: What the header says.
        quick_points: The points that are quick to tell, which decide what is tried.
        group_count: The number of groups, which breaks ties. It is 0 where it was not counted.
    """

    columns: list[Column]
    codes: Array
    claim: GroupClaim
    quick_points: int = NAMED_GROUP_POINTS
    group_count: int = 0


def _looks_like_identifier(column: Column) -> bool:
    """Say whether the values look like identifiers, such as "WO-17" or "104233".

    All must have a digit and at least three characters, and share one pattern or one length. Round
    figures and times do not count.
    """
    texts = [text_of(value) for value in column.profile.sample]
    if not all(len(text) > 2 and re.search(r"\d", text) for text in texts):
        return False
    patterns = {re.sub(r"\d+", "0", text) for text in texts}
    lengths = {len(text) for text in texts}
    if len(patterns) != 1 and len(lengths) != 1:
        return False
    are_round = column.profile.has_whole_numbers and all(text[-1] in "05" for text in texts)
    return not are_round and not is_time(column)


def _are_contiguous(codes: Array) -> bool:
    """Say whether the rows of each group nearly always follow one another in the file.

    `codes` has the group of each row, or -1 for none, and such rows are skipped. The result is
    False if no group has two rows.
    """
    codes = codes[codes >= 0]
    pair_count = len(codes) - np.count_nonzero(np.bincount(codes))
    adjacent_pairs = (codes[1:] == codes[:-1]).sum()
    return bool(pair_count > 0 and adjacent_pairs >= NEARLY_ALL * pair_count)


def _is_a_flag(codes: Array) -> bool:
    """Say whether one value is on most rows, or three on nearly all, in a table of many rows.

    Such values hold together by themselves, so that is no sign of groups. `codes` has the code
    of each row's value, or -1 where it is empty.

    A flag is a column such as a shift or a status. With at most 40 rows the result is False.
    """
    if len(codes) <= _FEW_ROWS:
        return False
    sizes = np.sort(np.bincount(codes[codes >= 0]))
    return bool(sizes[-1] > HALF * len(codes) or sizes[-3:].sum() > NEARLY_ALL * len(codes))


def _coverage(rows: GroupedRows, codes: Array) -> float:
    """Estimate the share of all of the table's rows that are in a group of at least two.

    `rows` is a sample of whole groups. `codes` has the group of each of the table's rows, or -1.
    """
    return rows.paired_share * share(codes >= 0)


def find_groupings(table: Table, time_sources: list[TimeSource]) -> list[RowGrouping]:
    """Return each way to group the rows under which a column could hold stations, the best first.

    If the user has chosen the columns of the visit, person or program, only those are tried.

    A grouping gathers the rows into visits, people or programs. `time_sources` are the columns that
    could give each row a time. Only the eight most promising ways are tried, and the list may be
    empty.
    """
    for role in GROUP_ROLES:
        chosen = table.columns_with(role)
        if chosen:
            codes = visit_codes(chosen, table.columns_with("station"))
            proposal = _GroupingProposal(chosen, codes, GroupClaim(role, NAMED_GROUP_POINTS))
            grouping = _try_grouping(table, time_sources, proposal)
            return [grouping] if grouping else []

    groupings = []
    for proposal in _shortlist(_propose_groupings(table, has_time=bool(time_sources))):
        grouping = _try_grouping(table, time_sources, proposal)
        if grouping:
            groupings.append(grouping)
    if len(table.lines) > _FEW_ROWS:
        _discount_scattered_groupings(groupings)
    # Beside a grouping with every sign of structure, one without any needs a header that names it.
    full_structure = _HOLDS_TOGETHER_POINTS + COUNTS_UP_POINTS
    if any(grouping.structure_points >= full_structure for grouping in groupings):
        groupings = [
            grouping
            for grouping in groupings
            if grouping.structure_points > 0 or grouping.header_points >= NAMED_GROUP_POINTS
        ]
    return sorted(groupings, key=lambda grouping: -grouping.points)


def _propose_groupings(table: Table, has_time: bool) -> list[_GroupingProposal]:
    """Return a proposal for each free column that could group the rows.

    A column of first names and one of last names make one proposal together.

    A free column has no role yet. `has_time` says that the table has a column of times, which
    favours people over programs as the groups.
    """
    columns = table.free_columns[:MAX_COLUMNS]
    claims = group_claims(columns, has_time)
    # Where the groups are evident, a column needs a good header or runs to compete.
    if len(table.lines) > SAMPLED_ROWS and _groups_are_evident(table, claims):
        columns = [
            column for column in columns if claims[column].points > 0 or column.profile.has_runs
        ]
    name_parts = [
        column
        for column in table.free_columns
        if _PART_OF_A_NAME.fullmatch(words_of(column.header))
    ]
    has_full_name = len(name_parts) == 2
    if has_full_name:
        columns = [column for column in columns if column not in name_parts]

    proposals = []
    for column in columns:
        proposal = _propose_column(column, claims[column], is_first=column is table.columns[0])
        if proposal:
            proposals.append(proposal)
    if has_full_name:
        claim = GroupClaim("person", HINTED_GROUP_POINTS)
        proposals.append(_GroupingProposal(name_parts, visit_codes(name_parts, []), claim))
    return proposals


def _groups_are_evident(table: Table, claims: dict[Column, GroupClaim]) -> bool:
    """Say whether a header shows the groups, or in a very long table, runs of an identifier do.

    `claims` scores each column's header as a name for a visit, person or program. One such word in
    a header is enough. Runs are equal values on consecutive rows.
    """
    if any(claim.points >= HINTED_GROUP_POINTS for claim in claims.values()):
        return True
    if len(table.lines) <= MAX_ROWS_FOR_FULL_SEARCH:
        return False
    return any(column.profile.has_runs and _looks_like_identifier(column) for column in claims)


def _propose_column(column: Column, claim: GroupClaim, is_first: bool) -> _GroupingProposal | None:
    """Propose to group the rows by this column, or return None if its values form no groups.

    A name that is written only on the first row of its group is filled down, if the header speaks
    for the column or if it `is_first` in the table.

    `claim` scores the header as a name for a visit, person or program, and speaks for the column
    with points above 0. Columns that are empty, sparse or all distinct form no groups, unless
    filled down. Nor do fractions or a single value without the header's support.
    """
    profile = column.profile
    if profile.content == Content.EMPTY:
        return None
    has_fractions = column.is_numeric and not profile.has_whole_numbers
    if has_fractions and claim.role is None and claim.points <= 0:
        return None
    codes = identifier_codes(column)
    if (claim.points > 0 or is_first) and is_written_once_per_group(codes):
        codes = filled_down(codes)
    elif profile.filled_share <= SPARSE_SHARE or profile.distinct_share == 1:
        return None
    if profile.distinct_count < 2 and claim.points < NAMED_GROUP_POINTS:
        return None

    quick_points = claim.points
    if _are_contiguous(codes):
        quick_points += _HOLDS_TOGETHER_POINTS
    if _looks_like_identifier(column):
        quick_points += _IDENTIFIER_POINTS
    return _GroupingProposal([column], codes, claim, quick_points, profile.distinct_count)


def _shortlist(proposals: list[_GroupingProposal]) -> list[_GroupingProposal]:
    """Return the few proposals that are worth a full trial, the most promising first.

    Beside a very promising proposal, a weak one is kept only if it has more groups.

    A proposal is a way to group the rows, ranked by its `quick_points` and then by its number of
    groups. At most eight are returned.
    """
    ranked = sorted(
        proposals, key=lambda proposal: (proposal.quick_points, proposal.group_count), reverse=True
    )
    if ranked and ranked[0].quick_points >= HINTED_GROUP_POINTS + _HOLDS_TOGETHER_POINTS:
        best = ranked[0]
        ranked = [
            proposal
            for proposal in ranked
            if proposal.quick_points >= _HOLDS_TOGETHER_POINTS
            or proposal.group_count > best.group_count
        ]
    return ranked[:_MAX_GROUPINGS_TRIED]


def _discount_scattered_groupings(groupings: list[RowGrouping]) -> None:
    """Take the header's points from groupings without structure, if an identifier does better.

    A badge names a person, but rows taken at random would be as close in time as its rows are.
    An identifier whose rows are close in time is then the better guide. Their positive
    `header_points` are set to 0, in place.

    Without structure means `structure_points` of 0 or less. Nothing changes unless some grouping is
    by an identifier whose rows are close in time, under a header that does not speak against it.
    """
    has_clustered_identifier = any(
        grouping.order.is_clustered
        and grouping.header_points >= 0
        and _looks_like_identifier(grouping.columns[0])
        for grouping in groupings
    )
    if not has_clustered_identifier:
        return
    for grouping in groupings:
        if grouping.structure_points <= 0 and grouping.header_points > 0:
            grouping.header_points = 0


def _try_grouping(
    table: Table, time_sources: list[TimeSource], proposal: _GroupingProposal
) -> RowGrouping | None:
    """Find the order and the stations under a proposed grouping, and score its structure.

    The result is None if too few rows share a group, or if no column could hold the stations.

    `time_sources` are the columns that could give each row a time. If the steps count up only
    within each day, each day of a group is scored as a group. The table does not change.
    """
    claim = proposal.claim
    rows = GroupedRows.sample(proposal.codes)
    min_paired_share = 0 if claim.points >= NAMED_GROUP_POINTS else _MIN_PAIRED_SHARE
    if rows.paired_share <= min_paired_share:
        return None
    counters = find_step_counters(table, rows, proposal.columns)
    order = find_order(table, rows, time_sources, counters)
    is_contiguous = _are_contiguous(proposal.codes)

    # A person's rows may stand together, or count their steps, only within each day.
    restarts_daily = False
    days = _split_by_day(rows, order) if claim.role != "visit" else None
    if days is not None:
        is_contiguous |= share(days.differences(days.positions) == 1) >= NEARLY_ALL
    if days is not None and not order.counts_up:
        daily_counters = find_step_counters(table, days, proposal.columns)
        daily_order = find_order(table, days, time_sources, daily_counters)
        if daily_order.counts_up and daily_order.time and not daily_order.time_varies:
            restarts_daily = True
            rows = days
            counters = daily_counters
            order = daily_order

    excluded = list(proposal.columns)
    for source in time_sources:
        excluded += source.columns
    if order.step:
        excluded.append(order.step.column)
    is_routing = claim.role == "program" and (order.step is not None or not order.time_varies)
    stations = find_station_candidates(table, order.sorted(rows), excluded, is_routing)
    if not stations:
        return None
    return RowGrouping(
        columns=proposal.columns,
        codes=proposal.codes,
        role=claim.role,
        header_points=claim.points,
        structure_points=_structure_points(proposal, rows, order, is_contiguous, restarts_daily),
        rows=rows,
        counters=counters,
        order=order,
        stations=stations,
        restarts_daily=restarts_daily,
    )


def _split_by_day(rows: GroupedRows, order: RowOrder) -> GroupedRows | None:
    """Return the rows with each day of a group as a group, in the order of the file.

    The result is None if no time varies within the groups, or if many rows are alone on their day.
    """
    if order.time is None or not order.time_varies:
        return None
    daily_groups = combined_codes(rows.groups, day_codes(order.time.at(rows.positions)))
    days = GroupedRows(rows.positions, daily_groups).sorted_by(rows.positions)
    return days if days.paired_share > _MIN_DAILY_PAIRED_SHARE else None


def _structure_points(
    proposal: _GroupingProposal,
    rows: GroupedRows,
    order: RowOrder,
    is_contiguous: bool,
    restarts_daily: bool,
) -> int:
    """Return the points for how well the groups count their steps, hold together and cover rows.

    `is_contiguous` says that each group's rows follow one another in the file, and
    `restarts_daily` that the steps start anew each day. Poor coverage costs points, so the
    result may be negative.

    `rows` is a sample of the proposal's groups, and `order` what orders them. Steps that count up
    give 4, and rows that are close in the file or in time give 3. It costs 3 if under half of the
    rows share a group, or if a column without a header's support is only a flag.
    """
    has_header = proposal.claim.points > 0
    points = 0
    # The sets of one exercise count up each day too, so that is a sign only where the header names
    # a person.
    if order.counts_up and (has_header or not restarts_daily):
        points += COUNTS_UP_POINTS
    if is_contiguous or order.is_clustered:
        points += _HOLDS_TOGETHER_POINTS
    if _coverage(rows, proposal.codes) < HALF or (not has_header and _is_a_flag(proposal.codes)):
        points -= _GROUPS_LITTLE_PENALTY
    return points


def finest_grouping(best: RowGrouping, others: list[RowGrouping]) -> RowGrouping:
    """Return `best`, or a sound one of `others` whose groups lie within its groups.

    That is an admission within a patient, a work order within a product, a workout within a
    plan. `others` are tried in order, and each that refines the choice so far replaces it.
    """
    for other in others:
        if _refines(other, best):
            best = other
    return best


def _refines(fine: RowGrouping, coarse: RowGrouping) -> bool:
    """Say whether `fine` divides the groups of `coarse` soundly, and so should replace it.

    Both must have the same best column of stations. The groups of `fine` must hold together or
    count their steps, cover most rows, and lie within those of `coarse`. Groups whose steps are
    numbered through are not divided, and named visits are divided only into visits.
    """
    if fine.stations[0].column is not coarse.stations[0].column:
        return False
    if fine.role == coarse.role and fine.header_points < coarse.header_points:
        return False

    # A group whose steps are numbered through, or that its header calls a visit, is already whole.
    step = coarse.order.step
    if step and step.counts_up and step.tie_share == 0 and not coarse.restarts_daily:
        return False
    if coarse.role == "visit" and coarse.header_points > 0 and fine.role != "visit":
        return False

    if fine.structure_points < _HOLDS_TOGETHER_POINTS:
        return False
    if fine.header_points < 0 and fine.role != "visit":
        return False
    has_header = fine.header_points > 0
    min_coverage = _MIN_COVERAGE_WITH_HEADER if has_header else _MIN_COVERAGE_WITHOUT_HEADER
    if _coverage(fine.rows, fine.codes) < min_coverage:
        return False
    return fine.crossing_share(coarse) < min(_FAULTY_SHARE, coarse.crossing_share(fine))
