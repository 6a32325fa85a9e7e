"""A table, and what its cells and headers can mean."""

from qapcore.reading.tables.doubts import Answer, ChosenRoles, Doubt, Question, ReadingFit
from qapcore.reading.tables.events import combined_codes, filled_down, numbers_at, times_at
from qapcore.reading.tables.hints import Hint, hints_of, words_of
from qapcore.reading.tables.kinds import (
    CLOSENESS,
    DEMAND,
    DISTANCES,
    FLOWS,
    GROUP_ROLES,
    MATRICES,
    PROGRAMS,
    ROLES,
    UNUSED,
    TableKind,
)
from qapcore.reading.tables.moments import DAY, HOUR, Times, is_timestamp, looks_like_moment
from qapcore.reading.tables.periods import are_periods, is_period, period_hinted, without_periods
from qapcore.reading.tables.profile import (
    GAPPY_SHARE,
    HALF,
    NEARLY_ALL,
    NULLS,
    SAME_NAMES_OVERLAP,
    SPARSE_SHARE,
    Content,
)
from qapcore.reading.tables.table import Column, Table, cut_table
from qapcore.reading.tables.totals import (
    count_matching_sums,
    number_matrix,
    summing_column,
    summing_rows,
)
from qapcore.reading.tables.values import (
    DASHES,
    fault_of,
    is_amount,
    is_number,
    mark_of,
    number_of,
    text_of,
    yes_or_no,
)
from qapcore.reading.tables.vocabulary import (
    area_unit_in,
    is_total,
    period_in,
    plain_words,
    roles_of,
    step_number,
    travellers_in,
    unit_in,
)
