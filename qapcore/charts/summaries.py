"""The bar and line charts that sum up a result."""

from collections.abc import Mapping, Sequence

import numpy as np

from qapcore.analysis import NEW, UNMOVED, Case, Share, wording
from qapcore.analysis.robustness import Robustness
from qapcore.analysis.worth import worth
from qapcore.base import units
from qapcore.charts.simple import Chart, ChartKind
from qapcore.problem import Result
from qapcore.problem.terms.term import WALKING
from qapcore.project import Project, Settings

MOST_BARS = 16
MOVES_TITLE = "Stations moved, at most"
# A histogram of savings has about so many bins at most, each so many percentage points wide.
MOST_BINS = 12
ROUND_BIN_WIDTHS = (0.1, 0.2, 0.5, 1, 2, 5, 10, 20)


def unit_for_shares(settings: Settings, shares: Sequence[Share]) -> tuple[float, str]:
    """Return the factor and the name of the distance unit in which the shares' total reads best."""
    total = sum(share.before if share.before else share.after for share in shares)
    return units.readable_unit(total, settings.distance_unit)


def highest_cost(results: Sequence[Result]) -> float:
    """Return the highest cost before or after in any result. An unknown cost counts as 0."""
    costs = []
    for result in results:
        costs.append(result.cost)
        costs.append(0 if result.current_cost is None else result.current_cost)
    return max(costs)


def _largest_gains_and_losses(savings: Sequence[float]) -> list[int]:
    """Return the positions of at most MOST_BARS savings, which are sorted from best to worst.

    Of too many, the first and the last are taken, and at most half of those are losses.
    """
    count = len(savings)
    if count <= MOST_BARS:
        return list(range(count))
    losses = min(sum(saving < 0 for saving in savings), MOST_BARS // 2)
    return [*range(MOST_BARS - losses), *range(count - losses, count)]


def gains_chart(settings: Settings, shares: Sequence[Share]) -> Chart:
    """Chart the walking that each program or station saves, or has if no "before" is known.

    `shares` are sorted from the largest gain down. If there are too many, the chart shows those
    who gain most and those who lose most.
    """
    lengths = [
        share.after if share.before is None else share.before - share.after for share in shares
    ]
    shown = _largest_gains_and_losses(lengths)
    factor, unit = unit_for_shares(settings, shares)
    has_no_before = bool(shares) and shares[0].before is None
    name = settings.walking if has_no_before else f"{settings.walking} saved"
    return Chart(
        ChartKind.BARS,
        keys=[shares[index].name for index in shown],
        series={name: [lengths[index] * factor for index in shown]},
        key_title="",
        value_title=f"{name} ({unit} {settings.per_period})",
    )


def curve_chart(points: Mapping[int, Result], marked: int | None = None) -> Chart:
    """Chart the saving against the moves allowed.

    `points` has a result for each number of moves allowed, and the number `marked` stands out.
    """
    savings = [100 * wording.saving_share(result) for result in points.values()]
    return Chart(
        ChartKind.LINE, list(points), {"Saving": savings}, MOVES_TITLE, "Saving (%)", marked
    )


def payback_chart(
    project: Project, points: Mapping[int, Result], marked: int | None = None
) -> Chart | None:
    """Chart the months to pay back against the moves allowed, or return None if none are known.

    `points` has a result for each number of moves allowed, and the number `marked` stands out.
    """
    months_by_moves = {}
    for moves, result in points.items():
        months = worth(project, result.problem, result.places).payback_months
        if months is not None:
            months_by_moves[moves] = months
    if not months_by_moves:
        return None
    return Chart(
        ChartKind.LINE,
        keys=list(months_by_moves),
        series={"Payback": list(months_by_moves.values())},
        key_title=MOVES_TITLE,
        value_title="Paid back in (months)",
        marked=marked,
    )


def robustness_chart(robustness: Robustness) -> Chart:
    """Chart a histogram of the saving, in percent, over the trials with varied demand."""
    savings = 100 * robustness.shares
    least_width = float(np.ptp(savings)) / MOST_BINS
    bin_width = next((width for width in ROUND_BIN_WIDTHS if width >= least_width), least_width)
    bins = np.rint(savings / bin_width).astype(int)
    decimals = 1 if bin_width < 1 else 0
    labels = [f"{index * bin_width:.{decimals}f}%" for index in range(bins.min(), bins.max() + 1)]
    return Chart(
        ChartKind.COLUMNS,
        keys=labels,
        series={"Trials": np.bincount(bins - bins.min()).tolist()},
        key_title="Saving",
        value_title="Number of trials",
    )


def scenario_chart(cases: Sequence[Case]) -> Chart:
    """Chart each scenario's cost before any move and with its new layout.

    Scenarios without a result are left out. At least one must have a result.
    """
    settings = cases[0].project.settings
    results = [case.result for case in cases if case.result]
    problem = results[0].problem
    factor, unit = wording.scaled_unit(settings, problem, highest_cost(results))
    before = [
        None if result.current_cost is None else result.current_cost * factor for result in results
    ]
    series: dict[str, Sequence[float | None]] = {}
    if any(before):
        series[UNMOVED] = before
    series[NEW] = [result.cost * factor for result in results]
    return Chart(
        ChartKind.BARS,
        keys=[case.label for case in cases if case.result],
        series=series,
        key_title="",
        value_title=f"{wording.measure(settings, problem)} ({unit})",
    )


def cost_parts_chart(settings: Settings, result: Result) -> Chart:
    """Chart the parts of the cost, such as walking and wishes, before any move and after."""
    problem = result.problem
    layouts = {UNMOVED: problem.current, NEW: result.places}
    series = {
        name: list(problem.cost_by_heading(layout).values())
        for name, layout in layouts.items()
        if layout
    }
    return Chart(
        ChartKind.BARS,
        keys=[
            settings.walking if heading == WALKING else heading
            for heading in problem.cost_by_heading(result.places)
        ],
        series=series,
        key_title="",
        value_title=f"{problem.measure} ({wording.cost_unit(settings, problem)})",
    )
