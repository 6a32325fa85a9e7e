"""The Waiting page."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from qapcore.base import listed
from qapcore.changes.edits import with_observed
from qapcore.errors import InfeasibleError, InputError, NoLayoutFoundError
from qapcore.project import Observed, Project
from qapcore.queues import wording
from qapcore.queues.budget import WORTH_BUYING
from qapcore.queues.from_project import has_minutes, has_visits, missing_inputs
from qapcore.queues.study import Study, study_of
from qapcore.reports import Plans, ReportTable
from qapcore.reports.excel import waiting_workbook
from qapcore.reports.waiting import (
    MOST_CURVES,
    busy_chart,
    headroom_chart,
    queues_chart,
    waits_plan,
)
from qapcore.reports.waiting_tables import programs_table, purchases_table, stations_table
from qapcore.saving.sheets import XLSX
from qapcore.views.panels import Download, Panel


def still_to_give(project: Project) -> str:
    """What the page asks for before it can answer."""
    asked = ["how many arrive in an hour of the rush"] * (not project.settings.peak_arrivals)
    asked += ["the minutes of one use, for each station that may have a queue"] * (
        not has_minutes(project)
    )
    return f"Give {', and '.join(asked)}." if asked else ""


def why_not(project: Project) -> str:
    """Why no figure that the page asks for would help."""
    return "" if has_visits(project) else missing_inputs(project)[0]


def suggestion(project: Project, observed: Observed | None) -> str:
    """Only while the log would fill a blank."""
    return (
        wording.suggested(observed)
        if observed and with_observed(project, observed) != project
        else ""
    )


class WaitingView(NamedTuple):
    """`change` sets a scenario against Today, and `added` names the stations that it has more of."""

    study: Study
    headline: str
    totals: str
    change: str
    added: list[str]
    warnings: list[str]
    busy: Panel
    through_the_rush: Panel | None
    plan: Plans | None
    stations: ReportTable
    programs: ReportTable
    small_print: str
    workbook: Download


def waiting_view(project: Project, scenario: str) -> WaitingView:
    study = study_of(project, scenario)
    chart, queues = busy_chart(study), queues_chart(study)
    cut = (
        f"The busiest {len(chart.keys)} of {len(study.queue_figures)}. "
        if len(chart.keys) < len(study.queue_figures)
        else ""
    )
    longest = f"The {MOST_CURVES} longest queues. " * (len(study.queue_figures) > MOST_CURVES)
    note = f"{longest}Nobody arrives after minute {study.network.rush or 0:g}."
    added, warnings = list(study.bought), list(wording.warnings(study))
    if added and isinstance(study.floor_fault, InfeasibleError):
        warnings[:1] = no_room(added, study.floor_fault)
    return WaitingView(
        study,
        headline=wording.headline(study),
        totals=wording.totals(study),
        change=wording.against_today(study),
        added=added,
        warnings=warnings,
        busy=Panel(
            "", [chart], note=f"{cut}From 100% on, a queue grows for as long as more keep coming."
        ),
        through_the_rush=Panel("", [queues], note=note) if queues else None,
        plan=waits_plan(study),
        stations=stations_table(study),
        programs=programs_table(study),
        small_print=f"{wording.assumed(study)} {wording.method(study)}",
        workbook=Download(
            "Download as Excel", "-waiting.xlsx", XLSX, partial(waiting_workbook, study)
        ),
    )


def no_room(added: Sequence[str], fault: InputError) -> list[str]:
    """Only a proof says that there is none."""
    if not isinstance(fault, InfeasibleError | NoLayoutFoundError):
        return list(fault.messages)
    lead = "There is no room" if isinstance(fault, InfeasibleError) else "No room was found"
    return [
        f"{lead} for another {listed(added, quote='')}. {fault.messages[0]}",
        *fault.messages[1:],
    ]


class Buying(NamedTuple):
    """`offers` are what one click can make a scenario of, by label."""

    lead: str
    by_minutes: ReportTable
    by_price: ReportTable | None
    offers: dict[str, dict[str, int]]
    note: str
    spare: str


def buying_view(study: Study) -> Buying:
    purchases, settings = study.purchases(), study.project.settings
    by_price = sorted(purchases, key=lambda one: -(one.saved_for_price or 0))
    offers = {wording.more_of(study.needed): study.needed} if study.needed and purchases else {}
    for one in (one for one in purchases if one.saved >= WORTH_BUYING):
        more = study.needed | {one.station: study.needed.get(one.station, 0) + 1}
        offers[wording.more_of(more)] = more
    return Buying(
        lead=wording.best_purchase(study, purchases),
        by_minutes=purchases_table(settings, purchases),
        by_price=purchases_table(settings, by_price)
        if any(one.price for one in purchases)
        else None,
        offers={label[0].upper() + label[1:]: more for label, more in offers.items()},
        note=wording.about_purchases(study),
        spare=wording.spare(study.spare()),
    )


def budget_view(study: Study, budget: float) -> tuple[str, dict[str, int]]:
    found = study.basket(budget)
    return wording.basket(study, budget, found), found.more if found else {}


def headroom_view(study: Study, limit: float) -> Panel:
    found = study.headroom(limit)
    return Panel("", [headroom_chart(study, found)], lead=wording.headroom(study, found))
