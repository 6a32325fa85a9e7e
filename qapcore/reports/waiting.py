"""The charts, plans, sections and sheets on waiting, for the reports and the pages."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

import numpy as np

from qapcore.analysis import wording as layout_wording
from qapcore.changes.scenarios import BASE
from qapcore.charts import Chart, ChartKind, Pane, Tints
from qapcore.charts.summaries import MOST_BARS
from qapcore.problem import Result
from qapcore.queues import wording
from qapcore.queues.network import HARDLY_ANY
from qapcore.queues.study import Headroom, Study
from qapcore.reports.sections import Plans, Section
from qapcore.reports.tables import ReportTable
from qapcore.reports.waiting_tables import (
    programs_table,
    purchases_table,
    stations_table,
    visit_table,
)

MOST_CURVES = 5
MOST_PURCHASES = 8
# The queues count as cleared once none is longer than this share of the longest that there was.
CLEARED_SHARE = 0.02
QUEUE_ASSUMPTION = "Each program keeps its order, and nobody gives up."


def busy_chart(study: Study) -> Chart:
    """Chart the demand on the busiest stations, in percent of what they can do."""
    queues = sorted(study.queue_figures, key=lambda queue: -queue.busy)[:MOST_BARS]
    return Chart(
        ChartKind.BARS,
        keys=[queue.name for queue in queues],
        series={"Busy": [100 * queue.busy for queue in queues]},
        key_title="",
        value_title="Asked for (% of what it can do)",
        alarm=100,
        in_percent=True,
    )


def queues_chart(study: Study) -> Chart | None:
    """Chart the longest queues through a rush, until they have cleared.

    Return None for a study of the long run, which has no rush.
    """
    times = study.waits.times
    lengths = study.waits.lengths  # queue × time
    if study.network.rush is None:
        return None
    longest = np.argsort(-lengths.max(axis=1), kind="stable")[:MOST_CURVES]
    has_queue = lengths.max(axis=0) > CLEARED_SHARE * lengths.max()
    last_busy = np.flatnonzero(has_queue | (times <= study.network.rush))[-1]
    # One more point shows the queues cleared.
    end = last_busy + 2
    return Chart(
        ChartKind.CURVES,
        keys=times[:end].round(2).tolist(),
        series={
            study.queue_figures[queue].name: lengths[queue, :end].tolist() for queue in longest
        },
        key_title="Minutes since the rush began",
        value_title=f"Mean number of {study.project.settings.who_walks} waiting",
    )


def headroom_chart(study: Study, headroom: Headroom) -> Chart:
    """Chart the waiting in a visit against the arrivals an hour, with the user's limit."""
    waits = list(headroom.curve.values())
    return Chart(
        ChartKind.CURVES,
        keys=[float(f"{arrivals:.4g}") for arrivals in headroom.curve],
        series={"Waiting": waits, "Your limit": [headroom.limit] * len(waits)},
        key_title="Arrivals an hour",
        value_title="Waiting (min a visit)",
    )


def waits_plan(study: Study) -> Plans | None:
    """Return a plan with each station coloured by its mean wait, or None without a layout."""
    problem = study.problem
    layout = study.layout
    if problem is None or layout is None:
        return None
    # By station name, one wait for each copy. Copies that share a queue have the same.
    waits_of_copies: dict[str, list[float]] = defaultdict(list)
    for queue in study.queue_figures:
        name = study.project.stations[queue.station].name
        waits_of_copies[name] += [queue.wait] * queue.copies
    waits = {}
    for station, name in enumerate(problem.originals):
        if name in waits_of_copies:
            waits[station] = waits_of_copies[name].pop(0)
    tints = Tints(waits, "min", about="the mean wait for a use", without="no Minutes given")
    if layout == problem.current:
        title = layout_wording.start_title(problem, study.scenario)
    else:
        title = layout_wording.NEW
    return Plans([Pane(title, study.project, problem, layout)], {"tints": tints})


def waits_plan_section(study: Study) -> Section | None:
    """Return the section with the waits on the plan, or None if the study has no layout."""
    plan = waits_plan(study)
    return Section("Waiting, on the plan", "", plan) if plan else None


def scenarios_section(studies: Mapping[str, Study]) -> Section:
    """Return the section that compares the mean visit in the studies, which are by their labels."""
    return Section("Waiting in each scenario", QUEUE_ASSUMPTION, visit_table("Scenario", studies))


def visits_by_layout_table(study: Study, result: Result) -> ReportTable:
    """Return the mean visit at any starting point and in the result's layout.

    A scenario's starting point is not today, so for a scenario today comes first as a further row.
    """
    studies = {}
    if study.scenario and study.today:
        studies[BASE] = study.today
    for title, layout in layout_wording.layouts(result, study.scenario).items():
        studies[title] = study.in_layout(layout)
    return visit_table("Layout", studies)


def _purchases_section(start: Study, chosen: Study) -> Section | None:
    """Return the section on what to buy, or None with hardly any waiting or nothing to buy."""
    purchases = start.purchases() if start.waits.per_visit >= HARDLY_ANY else None
    if not purchases:
        return None
    settings = start.project.settings
    budget = settings.purchase_budget
    if budget is None:
        lead = wording.best_purchase(start, purchases)
    else:
        lead = wording.basket(start, budget, start.basket(budget))
    title = "What else to buy" if start.bought else "What to buy"
    table = purchases_table(settings, purchases[:MOST_PURCHASES])
    note = wording.about_purchases(start, is_placed=bool(chosen.bought))
    return Section(title, lead, table, note=note)


def waiting_sections(start: Study, chosen: Study) -> Iterator[Section]:
    """Yield the sections on where people wait, what to buy, and how many more could come.

    `start` is the study of the starting point, and `chosen` that of the option which is shown. The
    last section needs a limit on waiting in the settings.
    """
    settings = start.project.settings
    lead = wording.headline(start)
    if chosen.bought and chosen.scenario != start.scenario:
        bought = wording.more_of(chosen.bought)
        lead += f" With {bought}, most waiting is at {chosen.bottleneck.name}."
    yield Section(f"Where {settings.people} wait", lead, busy_chart(start), note=QUEUE_ASSUMPTION)

    purchases = _purchases_section(start, chosen)
    if purchases:
        yield purchases
    if settings.wait_limit:
        headroom = chosen.headroom(settings.wait_limit)
        lead = wording.headroom(chosen, headroom)
        yield Section("How much more can we take?", lead, headroom_chart(chosen, headroom))


def summary_table(study: Study) -> ReportTable:
    """Return a study's findings, assumptions and warnings as a table with one in each row."""
    sentences = [
        wording.against_today(study),
        wording.headline(study),
        wording.totals(study),
        *wording.questions(study),
        wording.assumed(study),
        wording.method(study),
        *wording.warnings(study),
    ]
    return ReportTable(("Waiting",), [(sentence,) for sentence in sentences if sentence])


def study_sheets(study: Study) -> dict[str, ReportTable]:
    """Return a study's tables of stations, programs and purchases, by the names of their sheets."""
    return {
        "Waiting": stations_table(study),
        "Door to door": programs_table(study),
        "What to buy": purchases_table(study.project.settings, study.purchases()),
    }
