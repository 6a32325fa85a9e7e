"""Finding the columns that could number the steps within each group of rows."""

from dataclasses import dataclass

import numpy as np

from qapcore.base import Array
from qapcore.reading.roles.long import MAX_COLUMNS
from qapcore.reading.roles.long.grouped_rows import GroupedRows, share
from qapcore.reading.tables import HALF, Column, Hint, Table, numbers_at

# The points of a header that names the steps, only hints at them, or names something else.
NAMED_STEP_POINTS = 2
_HINTED_STEP_POINTS = 1
_MISNAMED_STEP_POINTS = -1
# From this rank on, a header's claim to "step" is vague, as that of "No" is.
_VAGUE_STEP_CLAIM = 2
_MAX_TIE_SHARE = 0.1
# A pattern is regular if at least this share of the groups, or of the increments, keeps to it.
_REGULAR_SHARE = 0.7
# Without a header that suggests steps, it takes this many pairs of rows to show a pattern.
_MIN_PAIRS_WITHOUT_HEADER = 4


def step_header_points(column: Column) -> int:
    """Return 2 if the header names the steps, 1 for a hint, -1 for another meaning, and else 0."""
    claims = column.claims
    hints = column.hints
    if "step" in claims:
        return NAMED_STEP_POINTS if claims["step"] < _VAGUE_STEP_CLAIM else _HINTED_STEP_POINTS
    if hints & {Hint.STATION, Hint.PLACE} or claims.keys() & {"station", "members", "batch size"}:
        return _MISNAMED_STEP_POINTS
    if Hint.STEP in hints:
        return _HINTED_STEP_POINTS
    if hints & {Hint.OTHER, Hint.COUNT, Hint.TIME}:
        return _MISNAMED_STEP_POINTS
    return 0


@dataclass
class StepCounter:
    """A column of numbers that could number the steps, and how they run within the groups.

    Attributes:
        column: The column.
        values: The number in each of the sampled rows, or NaN.
        tie_share: The share of pairs with equal numbers, once each group is sorted by them.
        starts_alike: Whether most groups start at the same, lowest number.
        is_even: Whether most increments are the same.
    """

    column: Column
    values: Array
    tie_share: float
    starts_alike: bool
    is_even: bool

    @property
    def header_points(self) -> int:
        """How clearly the column's header speaks of steps. See `step_header_points`."""
        return step_header_points(self.column)

    @property
    def has_few_ties(self) -> bool:
        """Whether a number seldom comes twice within a group."""
        return self.tie_share <= _MAX_TIE_SHARE

    @property
    def counts_up(self) -> bool:
        """Whether the numbers run as steps do: from one start, evenly, and with few ties."""
        return self.has_few_ties and self.starts_alike and self.is_even


def _measure_counter(
    column: Column, values: Array, rows: GroupedRows, is_named: bool
) -> StepCounter:
    """Measure how the column's `values` in these rows run within the groups.

    `is_named` says that the header or the user calls them steps, so less evidence is needed.

    `values` has a number or NaN for each of `rows`. With too few numbers, or none that differ
    within a group, `starts_alike` and `is_even` are both False.
    """
    is_known = ~np.isnan(values)
    known_rows = rows.take(is_known)
    rising = values[is_known]
    rising = rising[known_rows.argsort(rising)]
    increments = known_rows.differences(rising)
    tie_share = share(increments == 0)
    pairs_needed = 1 if is_named else _MIN_PAIRS_WITHOUT_HEADER
    if len(increments) < pairs_needed or not increments.any():
        return StepCounter(column, values, tie_share, starts_alike=False, is_even=False)

    lowest = rising.min()
    starts_alike = share(rising[known_rows.group_starts] == lowest) >= _REGULAR_SHARE
    rises = increments[increments > 0]
    usual_rise = np.median(rises)
    is_even = share(rises == usual_rise) >= _REGULAR_SHARE
    # Steps count 1, 2, 3 or 10, 20, 30. Repetitions that go 8, 10, 12 only rise.
    if not is_named and lowest not in (0, 1, usual_rise):
        is_even = False
    return StepCounter(column, values, tie_share, starts_alike, is_even)


def find_step_counters(
    table: Table, rows: GroupedRows, excluded: list[Column]
) -> list[StepCounter]:
    """Return the columns that could number the steps, those with the best headers first.

    If the user has chosen the steps, only that choice is returned. No `excluded` column is.
    `rows` is the sample of groups on which each column's numbers are measured.
    """
    is_chosen = "step" in table.chosen_roles
    columns = table.columns_with("step") if is_chosen else table.free_columns[:MAX_COLUMNS]
    counters = []
    for column in columns:
        if column in excluded:
            continue
        header_points = step_header_points(column)
        is_named = is_chosen or header_points > 0
        if not is_named and (header_points < 0 or not column.profile.has_few_whole_numbers):
            continue
        values = numbers_at(column, rows.positions)
        if is_chosen or share(np.isnan(values)) <= HALF:
            counters.append(_measure_counter(column, values, rows, is_named))
    return sorted(counters, key=lambda counter: -counter.header_points)
