"""The simple charts of a result."""

from collections.abc import Mapping, Sequence

import numpy as np

from qapcore.analysis import NEW, UNMOVED, Case, Share, wording
from qapcore.analysis.robustness import Robustness
from qapcore.analysis.worth import worth
from qapcore.base import units
from qapcore.charts.simple import Chart, ChartKind
from qapcore.problem import Result
from qapcore.project import Project, Settings

MOST_BARS = 16
MOVES = "Stations moved, at most"


def gains_chart(settings: Settings, shares: Sequence[Share]) -> Chart:
    """If there are too many: those who gain most, and those who lose most."""
    saved = [
        share.after if share.before is None else share.before - share.after for share in shares
    ]
    losers = min(sum(value < 0 for value in saved), MOST_BARS // 2)
    shown = sorted(
        {*range(len(saved))[: MOST_BARS - losers], *range(len(saved) - losers, len(saved))}
    )
    shown = list(range(len(saved))) if len(saved) <= MOST_BARS else shown
    factor, unit = units.readable_unit(
        sum(one.before or one.after for one in shares), settings.distance_unit
    )
    what = settings.walking if shares and shares[0].before is None else f"{settings.walking} saved"
    series = {what: [saved[at] * factor for at in shown]}
    title = f"{what} ({unit} {settings.per_period})"
    return Chart(
        ChartKind.BARS, [shares[at].name for at in shown], series, key_title="", value_title=title
    )


def curve_chart(points: Mapping[int, Result], marked: int | None = None) -> Chart:
    savings = [100 * wording.saving_share(result) for result in points.values()]
    return Chart(ChartKind.LINE, list(points), {"Saving": savings}, MOVES, "Saving (%)", marked)


def payback_chart(
    project: Project, points: Mapping[int, Result], marked: int | None = None
) -> Chart | None:
    months = {
        moves: worth(project, result.problem, result.places).payback_months
        for moves, result in points.items()
    }
    known = {moves: value for moves, value in months.items() if value is not None}
    series, title = {"Payback": list(known.values())}, "Paid back in (months)"
    chart = Chart(
        ChartKind.LINE, list(known), series, key_title=MOVES, value_title=title, marked=marked
    )
    return chart if known else None


def robustness_chart(found: Robustness) -> Chart:
    savings = 100 * found.shares
    least = float(np.ptp(savings)) / 12
    step = next((step for step in (0.1, 0.2, 0.5, 1, 2, 5, 10, 20) if step >= least), least)
    bins = np.rint(savings / step).astype(int)
    labels = [f"{at * step:.{1 if step < 1 else 0}f}%" for at in range(bins.min(), bins.max() + 1)]
    series = {"Trials": np.bincount(bins - bins.min()).tolist()}
    return Chart(
        ChartKind.COLUMNS, labels, series, key_title="Saving", value_title="Number of trials"
    )


def scenario_chart(cases: Sequence[Case]) -> Chart:
    results = [one.result for one in cases if one.result]
    largest = max(max(result.cost, result.current_cost or 0) for result in results)
    factor, unit = wording.scaled_unit(cases[0].project.settings, results[0].problem, largest)
    before = [
        None if result.current_cost is None else result.current_cost * factor for result in results
    ]
    series: dict[str, Sequence[float | None]] = {UNMOVED: before} if any(before) else {}
    series[NEW] = [result.cost * factor for result in results]
    labels = [one.label for one in cases if one.result]
    title = f"{wording.measure(cases[0].project.settings, results[0].problem)} ({unit})"
    return Chart(ChartKind.BARS, labels, series, key_title="", value_title=title)


def split_chart(settings: Settings, result: Result) -> Chart:
    problem = result.problem
    layouts = {UNMOVED: problem.current, NEW: result.places}
    series = {
        name: list(problem.parts(layout).values()) for name, layout in layouts.items() if layout
    }
    title = f"{problem.measure} ({wording.cost_unit(settings, problem)})"
    return Chart(
        ChartKind.BARS,
        [name.replace("Walking", settings.walking) for name in problem.parts(result.places)],
        series,
        "",
        title,
    )
