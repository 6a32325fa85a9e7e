"""Finding the column that holds the stations, given the rows in their groups and in their order."""

from typing import NamedTuple

import numpy as np

from qapcore.base import Array, limits
from qapcore.reading.files.coded import values_at
from qapcore.reading.roles.columns import has_arrows
from qapcore.reading.roles.long import CLEAR_LEAD, MAX_COLUMNS, MAX_ROWS_FOR_FULL_SEARCH
from qapcore.reading.roles.long.grouped_rows import GroupedRows, share
from qapcore.reading.tables import (
    HALF,
    SPARSE_SHARE,
    Column,
    Hint,
    Table,
    are_periods,
    combined_codes,
    number_of,
    numbers_at,
)

# The points of a header.
NAMED_STATION_POINTS = 15  # the whole header names stations, as "Machine" does
HINTED_STATION_POINTS = 12  # a word in it does
SUGGESTED_STATION_POINTS = 6  # it names something that can be a station, such as an activity
MIXED_HEADER_POINTS = 1  # it has such a word, but also one for a measure, a count or an origin
_STAFF_HEADER_POINTS = -2
_MISNAMED_STATION_POINTS = -5
_POINTS_OF_HINT = {
    Hint.STATION: HINTED_STATION_POINTS,
    Hint.PLACE: 9,
    Hint.ACTIVITY: SUGGESTED_STATION_POINTS,
    Hint.GOODS: SUGGESTED_STATION_POINTS,
    Hint.RESOURCE: 3,
}
_HINTS_AGAINST_STATIONS = {
    Hint.OTHER,
    Hint.VISIT,
    Hint.PERSON,
    Hint.PROGRAM,
    Hint.COUNT,
    Hint.TIME,
    Hint.STEP,
}

# The points of a column's values.
# Two or three distinct values are more likely a flag, such as a shift or a kind of event.
_POINTS_OF_FEW_NAMES = {2: -3.0, 3: -2.0, 4: -0.5}
_IN_SETS_POINTS = 4
_NEVER_STAYS_POINTS = 1
_NOT_TEXT_PENALTY = 1
_MOSTLY_EMPTY_PENALTY = 3
_DOMINANT_NAME_PENALTY = 2
_SELDOM_REVISITED_PENALTY = 2
_HARDLY_MOVES_PENALTY = 2
# A named column whose values cost it more points than this loses its place among the named.
_TOLERATED_PENALTY = 3

# Shares of the pairs of rows in which the station stays the same.
OFTEN_STAYS_SHARE = 0.25
_HARDLY_MOVES_SHARE = 0.95
# One name on more than this share of the rows dominates a column.
_DOMINANT_SHARE = 0.75
# A column with a larger share of distinct values can be the stations only if it is short.
_MAX_DISTINCT_SHARE = 0.8
_SHORT_COLUMN_ROWS = 60
# That a station never repeats means something if chance would give at least this many repeats.
_MIN_EXPECTED_REPEATS = 3
# A counter of sets has fewer distinct values than the first, and fits the second share of pairs.
_MAX_SETS = 50
_SET_COUNTER_SHARE = 0.85
# For one column to hold the previous value of another: the pairs of rows that it takes, the share
# of them that must agree, and the share of equal rows from which the two are simply the same.
_MIN_LAGGED_PAIRS = 3
_LAGGED_SHARE = 0.8
_SAME_COLUMN_SHARE = 0.7


class StationCandidate(NamedTuple):
    """A column that could hold the stations, with the evidence for it.

    Attributes:
        column: The column.
        points: The points of its header and of its values together.
        header_points: The points of its header alone.
        in_sets: Whether another column counts the rows at each station, as the sets of an exercise.
    """

    column: Column
    points: float
    header_points: int
    in_sets: bool = False


def _station_header_points(column: Column, is_routing: bool) -> int:
    """Return how clearly the header speaks of stations: below 0 if it speaks of something else.

    `is_routing` says that the groups are programs. The most is NAMED_STATION_POINTS, and 0 means
    that the header says nothing.
    """
    hints = column.hints
    claims = column.claims
    profile = column.profile
    if "station" in claims:
        # In a routing a resource is a machine, but in a log it is more often whoever did the work.
        if is_routing or Hint.RESOURCE not in hints:
            return NAMED_STATION_POINTS
    elif profile.has_whole_numbers and are_periods(profile.sample):
        return _MISNAMED_STATION_POINTS

    points = max((_POINTS_OF_HINT.get(hint, 0) for hint in hints), default=0)
    if not points and "activity" in claims:
        points = SUGGESTED_STATION_POINTS
    if Hint.STAFF in hints and points < HINTED_STATION_POINTS:
        return _STAFF_HEADER_POINTS
    if points:
        return MIXED_HEADER_POINTS if hints & {Hint.OTHER, Hint.FROM, Hint.COUNT} else points

    # A "Step" or a "Status" that holds many names may be just what is wanted.
    has_many_names = column.is_text and len(profile.sample) > max(_POINTS_OF_FEW_NAMES)
    if has_many_names and hints and hints <= {Hint.STEP, Hint.OTHER}:
        return SUGGESTED_STATION_POINTS if hints == {Hint.STEP} else 0
    if hints & _HINTS_AGAINST_STATIONS or "members" in claims:
        return _MISNAMED_STATION_POINTS
    return 0


def find_station_candidates(
    table: Table, rows: GroupedRows, excluded: list[Column], is_routing: bool
) -> list[StationCandidate]:
    """Return the columns that could hold the stations, the best first.

    `rows` must be in the order of their steps. `excluded` are the columns that group or order them,
    and `is_routing` says that the groups are programs. If the user has chosen a column, it is the
    only candidate, provided that it changes within a group.
    """
    if "station" in table.chosen_roles:
        chosen = table.first("station")
        if chosen is None or rows.is_constant(chosen):
            return []
        return [StationCandidate(chosen, NAMED_STATION_POINTS, NAMED_STATION_POINTS)]

    header_points = {}
    for column in table.free_columns[:MAX_COLUMNS]:
        if column in excluded:
            continue
        points = _station_header_points(column, is_routing)
        # Too many names under a header for stations are refused later, with the column's name.
        if not column.profile.has_many_values or points == NAMED_STATION_POINTS:
            header_points[column] = points
    columns = list(header_points)
    set_counters = [
        numbers_at(column, rows.positions)
        for column in columns
        if column.profile.has_few_whole_numbers and len(column.profile.sample) < _MAX_SETS
    ]
    # In a long table, a header for stations spares a close look at every column that says nothing.
    if len(table.lines) > MAX_ROWS_FOR_FULL_SEARCH and any(
        header_points[column] >= HINTED_STATION_POINTS and not rows.is_constant(column)
        for column in columns
    ):
        columns = [column for column in columns if header_points[column] > 0]

    candidates = [
        _weigh_column(column, header_points[column], rows, set_counters)
        for column in columns
        if _could_hold_stations(column, header_points[column]) and not rows.is_constant(column)
    ]
    _favour_the_best_header(candidates)
    return sorted(candidates, key=lambda candidate: -candidate.points)


def _favour_the_best_header(candidates: list[StationCandidate]) -> None:
    """Put one of the candidates whose headers name stations clearly ahead of the others, in place.

    That is the one with the strongest claim, among those whose values do not speak against them.
    Its entry is replaced by one with CLEAR_LEAD more points than the best of the named. The list
    is not sorted.

    Named means NAMED_STATION_POINTS for the header. A claim is the header's rank among the known
    names for stations. Nothing changes if no candidate is named.
    """
    named = [
        candidate for candidate in candidates if candidate.header_points == NAMED_STATION_POINTS
    ]
    if not named:
        return
    plausible = [
        candidate
        for candidate in named
        if candidate.points >= NAMED_STATION_POINTS - _TOLERATED_PENALTY
    ]
    favourite = min(plausible or named, key=lambda candidate: candidate.column.claims["station"])
    leading_points = max(candidate.points for candidate in named) + CLEAR_LEAD
    candidates[candidates.index(favourite)] = favourite._replace(points=leading_points)


def _could_hold_stations(column: Column, header_points: int) -> bool:
    """Say whether the column's values could be stations. Less is asked under a header for them.

    `header_points` is the header's score as a name for stations. Below NAMED_STATION_POINTS the
    values must be text or whole numbers, seldom negative, not sparse, and within the limit on
    stations. Routes with arrows never pass. Nearly all distinct values pass only in a short column
    whose header suggests stations.
    """
    profile = column.profile
    if header_points < NAMED_STATION_POINTS:
        if not column.is_text and not profile.has_whole_numbers:
            return False
        if sum(number_of(value) < 0 for value in profile.sample) > 1:
            return False
        if profile.filled_share <= SPARSE_SHARE or profile.distinct_count > limits.STATIONS:
            return False
    if has_arrows(column):
        return False
    if profile.distinct_share <= _MAX_DISTINCT_SHARE:
        return True
    # A reading that makes every row a station explains nothing, but for a few rows under a header
    # that suggests stations.
    suggests_stations = header_points >= SUGGESTED_STATION_POINTS or "station" in column.claims
    return suggests_stations and profile.filled_count <= _SHORT_COLUMN_ROWS


def _weigh_column(
    column: Column, header_points: int, rows: GroupedRows, set_counters: list[Array]
) -> StationCandidate:
    """Score a column as the stations, by its header and by how its values run from row to row.

    `header_points` is the header's score as a name for stations, from which the total starts.
    `rows` is a sample of groups, in the order of their steps. A set is one of several consecutive
    rows at one station, as the sets of a gym exercise are. `set_counters` has an array for each
    column that might number sets, with its number in each of `rows`.

    Points are added if one of those does number this column's sets, which also makes `in_sets`
    true, or if a value never follows itself though chance would have it so. Points are lost for two
    to four distinct values, values that are not text, mostly empty cells, one dominant name, hardly
    any moves, and mostly distinct values under a header without points.
    """
    profile = column.profile
    codes = rows.codes(column)
    is_filled = codes >= 0
    filled_rows = rows.take(is_filled)
    codes = codes[is_filled]
    stays = filled_rows.differences(codes) == 0
    name_shares = np.bincount(codes) / len(codes)
    in_sets = any(
        _counts_sets(filled_rows.differences(numbers[is_filled]), stays) for numbers in set_counters
    )

    points = header_points + _POINTS_OF_FEW_NAMES.get(profile.distinct_count, 0)
    if in_sets:
        points += _IN_SETS_POINTS
    if not column.is_text:
        points -= _NOT_TEXT_PENALTY
    if profile.filled_share < HALF:
        points -= _MOSTLY_EMPTY_PENALTY
    if name_shares.max() > _DOMINANT_SHARE:
        points -= _DOMINANT_NAME_PENALTY
    if profile.distinct_share > HALF and header_points <= 0:
        points -= _SELDOM_REVISITED_PENALTY
    if share(stays) > _HARDLY_MOVES_SHARE:
        points -= _HARDLY_MOVES_PENALTY
    # People go on to another station, where a column of chance would now and then repeat itself.
    expected_repeats = float(name_shares @ name_shares) * len(stays)
    if not stays.any() and expected_repeats >= _MIN_EXPECTED_REPEATS:
        points += _NEVER_STAYS_POINTS
    return StationCandidate(column, points, header_points, in_sets)


def _counts_sets(increments: Array, stays: Array) -> bool:
    """Say whether a number goes up by one while the station stays, and starts anew when it changes.

    For each pair of rows, `increments` has the number's change, and `stays` says whether the
    station is the same.

    Such a number counts sets: repeated rows at one station, as in a gym. A pair is two consecutive
    rows of a group. The station must stay in over a quarter of the pairs, and change at least three
    times.
    """
    goes_up = share(increments[stays] == 1) >= _SET_COUNTER_SHARE
    starts_anew = share(increments[~stays] <= 0) >= _SET_COUNTER_SHARE
    return goes_up and starts_anew and share(stays) > OFTEN_STAYS_SHARE and (~stays).sum() > 2


def are_synonyms(first: Column, second: Column) -> bool:
    """Say whether two columns match one to one, as a code and its name do.

    Such columns give the same flows under other names.
    """
    if first.profile.distinct_count != second.profile.distinct_count:
        return False
    if first.profile.filled_count != second.profile.filled_count:
        return False
    pairs = combined_codes(first.profile.codes, second.profile.codes)
    return len(np.unique(pairs[pairs >= 0])) == first.profile.distinct_count


def holds_previous_value(rows: GroupedRows, previous: Column, current: Column) -> bool:
    """Say whether `previous` holds what `current` held a row before, as a previous ward does.

    `rows` must be in order, and only consecutive rows of one group are compared. It takes three
    comparisons, of which 80% agree. Columns that are mostly equal within a row do not count.
    """
    if set(previous.profile.sample).isdisjoint(current.profile.sample):
        return False
    previous_values = np.array(values_at(previous.values, rows.positions), dtype=object)
    current_values = np.array(values_at(current.values, rows.positions), dtype=object)
    is_comparable = rows.is_pair & (rows.codes(previous) >= 0)[1:]
    agrees = (previous_values[1:] == current_values[:-1])[is_comparable]
    if len(agrees) < _MIN_LAGGED_PAIRS or share(agrees) < _LAGGED_SHARE:
        return False
    return share(previous_values == current_values) < _SAME_COLUMN_SHARE
