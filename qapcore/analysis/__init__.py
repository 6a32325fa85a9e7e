"""What a layout means: savings, money, move plans, robustness and crowding."""

from qapcore.analysis.batch import Batch, Outcome, effort_for, executor
from qapcore.analysis.comparison import (
    ProgressAxis,
    RunRecord,
    Runs,
    best_of,
    by_method,
    record,
    summaries,
)
from qapcore.analysis.savings import Share, shares
from qapcore.analysis.scenario_table import Case, case, cases, cost_under, solve_cases
from qapcore.analysis.wording import NEW, UNMOVED, Sentences, sentences
