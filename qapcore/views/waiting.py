"""The Waiting page: where people wait, and what to buy."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from qapcore.analysis.wording import capitalised
from qapcore.base import listed
from qapcore.changes.edits import with_observed
from qapcore.errors import InfeasibleError, InputError, NoLayoutFoundError
from qapcore.project import Observed, Project
from qapcore.queues import wording
from qapcore.queues.budget import WORTH_BUYING
from qapcore.queues.from_project import has_minutes, has_visits, missing_inputs
from qapcore.queues.study import Purchase, Study, study_of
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


def request_for_inputs(project: Project) -> str:
    """Return a sentence that asks for the inputs that waiting still needs, or "" if it has all."""
    missing = []
    if not project.settings.peak_arrivals:
        missing.append("how many arrive in an hour of the rush")
    if not has_minutes(project):
        missing.append("the minutes of one use, for each station that may have a queue")
    return f"Give {', and '.join(missing)}." if missing else ""


def no_visits_message(project: Project) -> str:
    """Return the message that a project without visits has no waits, or "" if it has visits.

    No figure that the page asks for would help such a project.
    """
    return "" if has_visits(project) else missing_inputs(project)[0]


def log_suggestion(project: Project, observed: Observed | None) -> str:
    """Return the sentences on what a log's times suggest, or "" if that would fill no blank."""
    if observed and with_observed(project, observed) != project:
        return wording.suggested(observed)
    return ""


class WaitingView(NamedTuple):
    """All that the Waiting page shows of one scenario's waits."""

    study: Study
    headline: str
    totals: str
    change: str  # a sentence that sets the scenario against Today; "" for Today itself
    added: list[str]  # the stations of which the scenario has more copies than Today
    warnings: list[str]
    busy: Panel  # the utilisation of the busiest stations
    through_the_rush: Panel | None  # the queues' lengths over time; None for the long run
    plan: Plans | None  # the stations coloured by their waits; None without a layout
    stations: ReportTable
    programs: ReportTable
    small_print: str  # the assumptions and the method
    workbook: Download


def waiting_view(project: Project, scenario: str) -> WaitingView:
    """Work out the named scenario's waits, and return what the page shows of them."""
    study = study_of(project, scenario)
    added = list(study.bought)
    warnings = list(wording.warnings(study))
    if added and isinstance(study.floor_fault, InfeasibleError):
        # The first warning is about the floor's fault. This one blames the added stations instead.
        warnings[:1] = no_room_messages(added, study.floor_fault)
    return WaitingView(
        study,
        headline=wording.headline(study),
        totals=wording.totals(study),
        change=wording.against_today(study),
        added=added,
        warnings=warnings,
        busy=_utilisation_panel(study),
        through_the_rush=_queues_panel(study),
        plan=waits_plan(study),
        stations=stations_table(study),
        programs=programs_table(study),
        small_print=f"{wording.assumed(study)} {wording.method(study)}",
        workbook=Download(
            "Download as Excel", "-waiting.xlsx", XLSX, partial(waiting_workbook, study)
        ),
    )


def _utilisation_panel(study: Study) -> Panel:
    """Return the chart of the demand on the busiest stations, against what they can do."""
    chart = busy_chart(study)
    note = "From 100% on, a queue grows for as long as more keep coming."
    if len(chart.keys) < len(study.queue_figures):
        note = f"The busiest {len(chart.keys)} of {len(study.queue_figures)}. {note}"
    return Panel("", [chart], note=note)


def _queues_panel(study: Study) -> Panel | None:
    """Return the chart of the longest queues through the rush, or None if there is no rush."""
    chart = queues_chart(study)
    rush_minutes = study.network.rush
    if chart is None or rush_minutes is None:
        return None
    note = f"Nobody arrives after minute {rush_minutes:g}."
    if len(study.queue_figures) > MOST_CURVES:
        note = f"The {MOST_CURVES} longest queues. {note}"
    return Panel("", [chart], note=note)


def no_room_messages(added: Sequence[str], fault: InputError) -> list[str]:
    """Return a fault's messages, led by a sentence that the `added` stations have no room.

    Only a proof says that there is no room. Otherwise none was found. A fault that is not about the
    lack of a layout gets no such sentence.
    """
    if isinstance(fault, InfeasibleError):
        lead = "There is no room"
    elif isinstance(fault, NoLayoutFoundError):
        lead = "No room was found"
    else:
        return list(fault.messages)
    first, *rest = fault.messages
    return [f"{lead} for another {listed(added, quote='')}. {first}", *rest]


class BuyingView(NamedTuple):
    """The ranking of the purchases of one more copy of each station."""

    lead: str
    by_minutes: ReportTable  # by the minutes saved
    by_price: ReportTable | None  # by the minutes saved for the price; None without prices
    # What one click can make a scenario of: by its label, the further copies of each station.
    offers: dict[str, dict[str, int]]
    note: str
    spare: str  # a sentence on the stations that could do with one copy fewer


def buying_view(study: Study) -> BuyingView:
    """Rank the purchases of one more copy of each station, by the waiting that they save."""
    settings = study.project.settings
    purchases = study.purchases()
    by_price = None
    if any(purchase.price for purchase in purchases):
        by_price = purchases_table(settings, sorted(purchases, key=_value_for_money, reverse=True))
    return BuyingView(
        lead=wording.best_purchase(study, purchases),
        by_minutes=purchases_table(settings, purchases),
        by_price=by_price,
        offers=_purchase_offers(study, purchases),
        note=wording.about_purchases(study),
        spare=wording.spare(study.spare()),
    )


def _value_for_money(purchase: Purchase) -> float:
    """Return the waiting that a purchase saves for its price, or 0 if that is not known."""
    return 0 if purchase.saved_for_price is None else purchase.saved_for_price


def _purchase_offers(study: Study, purchases: Sequence[Purchase]) -> dict[str, dict[str, int]]:
    """Return the sets of further copies that are worth buying, by their labels.

    Each set includes the copies that are needed for every queue to settle.
    """
    needed = study.needed
    offers = []
    if needed and purchases:
        offers.append(needed)
    for purchase in purchases:
        if purchase.saved >= WORTH_BUYING:
            offers.append(needed | {purchase.station: needed.get(purchase.station, 0) + 1})
    return {capitalised(wording.more_of(copies)): copies for copies in offers}


def budget_view(study: Study, budget: float) -> tuple[str, dict[str, int]]:
    """Return sentences on the best purchases for a budget, and the copies to buy by station.

    There are no copies to buy if the budget does not cover those that the queues need.
    """
    basket = study.basket(budget)
    copies = basket.more if basket else {}
    return wording.basket(study, budget, basket), copies


def headroom_view(study: Study, limit: float) -> Panel:
    """Return the chart of waiting against arrivals, and say when a visit waits `limit` minutes."""
    headroom = study.headroom(limit)
    return Panel("", [headroom_chart(study, headroom)], lead=wording.headroom(study, headroom))
