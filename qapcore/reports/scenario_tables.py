"""The tables that compare scenarios with each other."""

from collections.abc import Sequence

from qapcore.analysis import NEW, UNMOVED, Case, cost_under, wording
from qapcore.analysis.scenario_table import Difference
from qapcore.base import listed
from qapcore.changes.scenarios import BASE, describe, find_scenario
from qapcore.charts.summaries import highest_cost
from qapcore.project import Settings
from qapcore.reports.tables import ReportTable, rough, share

MOST_CHANGES_NAMED = 4


def _cost_unit(cases: Sequence[Case]) -> tuple[float, str]:
    """Return the factor and the name of the unit in which the cases' highest cost reads best."""
    results = [case.result for case in cases if case.result]
    return wording.scaled_unit(cases[0].project.settings, cases[0].problem, highest_cost(results))


def scenarios_table(cases: Sequence[Case]) -> ReportTable:
    """Return the cost before and after for each scenario that has a result.

    Each saving is against the current layout under that scenario's demand.
    """
    factor, unit = _cost_unit(cases)
    rows = []
    for case in cases:
        result = case.result
        if not result:
            continue
        before = rough(result.current_cost, factor)
        after = rough(result.cost, factor)
        saving = share(result.saving, result.current_cost)
        rows.append(
            (case.label, before, after, saving, result.moves, wording.result_status(result))
        )
    header = ("Scenario", f"{UNMOVED} ({unit})", f"{NEW} ({unit})", "Saving", "Moves", "Result")
    return ReportTable(header, rows).without_empty_columns()


def differences_table(settings: Settings, differences: Sequence[Difference]) -> ReportTable:
    """Return what each scenario changes, and how its walking differs from today's."""
    rows = []
    for case, if_unmoved, if_moved in differences:
        changes = find_scenario(case.project, case.name).changes
        texts = [describe(change, case.project) for change in changes]
        rows.append((case.label, listed(texts, MOST_CHANGES_NAMED, quote=""), if_unmoved, if_moved))
    walking = f"{settings.walking} {wording.each_period(settings)} against {BASE}"
    header = (
        "Scenario",
        "What changes",
        f"{walking}: if nothing else moves",
        f"{walking}: with new layouts",
    )
    return ReportTable(header, rows).without_empty_columns()


def cross_table(cases: Sequence[Case]) -> ReportTable:
    """Return the cost of each scenario's layout (a row) under each scenario's demand (a column)."""
    factor, unit = _cost_unit(cases)
    rows = []
    for case in cases:
        if case.result:
            costs = [rough(cost_under(case.result, other.problem), factor) for other in cases]
            rows.append((case.label, *costs))
    return ReportTable(
        ("Layout made for", *(f"Under {case.label} ({unit})" for case in cases)), rows
    )
