"""What a report and the pages show of waiting."""

from collections.abc import Iterator, Mapping

import numpy as np

from qapcore.analysis import wording as walking
from qapcore.changes.scenarios import BASE
from qapcore.charts import Chart, ChartKind, Pane, Tints
from qapcore.charts.summaries import MOST_BARS
from qapcore.problem import Result
from qapcore.queues import wording
from qapcore.queues.network import HARDLY_ANY
from qapcore.queues.study import Headroom, Study
from qapcore.reports.sections import Plans, Section
from qapcore.reports.tables import Table
from qapcore.reports.waiting_tables import (
    programs_table,
    purchases_table,
    stations_table,
    visit_table,
)

MOST_CURVES, MOST_PURCHASES = 5, 8
KEPT_ORDER = "Each program keeps its order, and nobody gives up."


def busy_chart(study: Study) -> Chart:
    lines = sorted(study.lines, key=lambda line: -line.busy)[:MOST_BARS]
    series, title = {"Busy": [100 * line.busy for line in lines]}, "Asked for (% of what it can do)"
    return Chart(
        ChartKind.BARS, [line.name for line in lines], series, "", title, alarm=100, in_percent=True
    )


def queues_chart(study: Study) -> Chart | None:
    """The longest queues, until they have cleared. The long run has none."""
    times, lengths = study.waits.times, study.waits.lengths
    if study.network.rush is None:
        return None
    longest = np.argsort(-lengths.max(axis=1), kind="stable")[:MOST_CURVES]
    is_going_on = (lengths.max(axis=0) > 0.02 * lengths.max()) | (times <= study.network.rush)
    shown = slice(np.flatnonzero(is_going_on)[-1] + 2)
    series = {study.lines[queue].name: lengths[queue, shown].tolist() for queue in longest}
    title = f"Mean number of {study.project.settings.who_walks} waiting"
    return Chart(
        ChartKind.CURVES,
        times[shown].round(2).tolist(),
        series,
        "Minutes since the rush began",
        title,
    )


def headroom_chart(study: Study, found: Headroom) -> Chart:
    series = {"Waiting": list(found.curve.values()), "Your limit": [found.limit] * len(found.curve)}
    arrivals = [float(f"{one:.4g}") for one in found.curve]
    return Chart(ChartKind.CURVES, arrivals, series, "Arrivals an hour", "Waiting (min a visit)")


def waits_plan(study: Study) -> Plans | None:
    problem, layout, stations = study.problem, study.layout, study.project.stations
    if problem is None or layout is None:
        return None
    waits: dict[str, list[float]] = {}
    for line in study.lines:
        own = stations[line.station]
        waits.setdefault(own.name, []).extend([line.wait] * line.copies)
    of_copies = {name: iter(own) for name, own in waits.items()}
    values = {
        at: next(of_copies[name]) for at, name in enumerate(problem.originals) if name in waits
    }
    tints = Tints(values, "min", about="the mean wait for a use", without="no Minutes given")
    title = (
        walking.start_title(problem, study.scenario) if layout == problem.current else walking.NEW
    )
    return Plans([Pane(title, study.project, problem, layout)], {"tints": tints})


def scenarios_section(studies: Mapping[str, Study]) -> Section:
    return Section("Waiting in each scenario", KEPT_ORDER, visit_table("Scenario", studies))


def _in_each_layout(study: Study, result: Result) -> Table:
    """A scenario's starting point is not today."""
    layouts = {
        title: study.in_layout(own)
        for title, own in walking.layouts(result, study.scenario).items()
    }
    if study.scenario and study.today:
        layouts = {BASE: study.today} | layouts
    return visit_table("Layout", layouts)


def sections(start: Study, chosen: Study) -> Iterator[Section]:
    """Where people wait at the `start`, and what to buy. `chosen` is the study of the option that is shown."""
    settings, lead = start.project.settings, wording.headline(start)
    if chosen.bought and chosen.scenario != start.scenario:
        lead += (
            f" With {wording.more_of(chosen.bought)}, most waiting is at {chosen.bottleneck.name}."
        )
    yield Section(f"Where {settings.people} wait", lead, busy_chart(start), note=KEPT_ORDER)
    if start.waits.per_visit >= HARDLY_ANY and (purchases := start.purchases()):
        lead, budget = wording.best_purchase(start, purchases), settings.purchase_budget
        lead = lead if budget is None else wording.basket(start, budget, start.basket(budget))
        title, table = (
            "What else to buy" if start.bought else "What to buy",
            purchases_table(settings, purchases[:MOST_PURCHASES]),
        )
        yield Section(
            title, lead, table, note=wording.about_purchases(start, is_placed=bool(chosen.bought))
        )
    if settings.wait_limit:
        found = chosen.headroom(settings.wait_limit)
        yield Section(
            "How much more can we take?",
            wording.headroom(chosen, found),
            headroom_chart(chosen, found),
        )


def plan_section(study: Study) -> Section | None:
    return Section("Waiting, on the plan", "", plan) if (plan := waits_plan(study)) else None


def summary_table(study: Study) -> Table:
    said = [
        wording.against_today(study),
        wording.headline(study),
        wording.totals(study),
        *wording.questions(study),
    ]
    said += [wording.assumed(study), wording.method(study), *wording.warnings(study)]
    return Table(("Waiting",), [(sentence,) for sentence in said if sentence])


def tables(study: Study) -> dict[str, Table]:
    purchases = purchases_table(study.project.settings, study.purchases())
    return {
        "Waiting": stations_table(study),
        "Door to door": programs_table(study),
        "What to buy": purchases,
    }


def sheets(study: Study, result: Result) -> dict[str, Table]:
    return {"Walking and waiting": _in_each_layout(study, result), **tables(study)}
