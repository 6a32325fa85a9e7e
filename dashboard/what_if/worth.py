"""Hours, money and payback, with the assumptions behind them."""

from typing import Any

import streamlit as st

from dashboard import searches
from dashboard.parts import actions, needs, show
from dashboard.parts.inputs import setting, speed_setting
from dashboard.workspace import Workspace
from qapcore.analysis import wording
from qapcore.base import units
from qapcore.views import worth_view


def tab(work: Workspace) -> None:
    """Draw the tab "Is it worth it?": the new layout's saving and payback, and the assumptions."""
    needs.current_layout(work)
    case, result = needs.result(work)
    view = work.remember("worth", lambda: worth_view(work.data, case, result))
    show.metrics(view.figures)
    if view.missing:
        st.info(view.missing)
    assumptions(work)
    show.note(view.inputs)
    for panel in view.by_moves:
        show.panel(panel, "payback")
    if not view.by_moves:
        actions.search_button(
            work, "Show this for each number of moves", searches.solve_budget_curve
        )


def assumptions(work: Workspace) -> None:
    """Draw the fields for the settings that turn distance into time and money.

    Those that put a price on time are drawn only where someone pays for that time.
    """
    settings = work.data.settings
    currency_suffix = f" ({settings.currency})" if settings.currency else ""

    def number_setting(label: str, field: str, **options: Any) -> None:
        setting(work, st.number_input, show.md(label), field, value=None, max_value=1e12, **options)

    with st.container(horizontal=True, vertical_alignment="bottom"):
        setting(
            work,
            st.text_input,
            "Who walks",
            "who_walks",
            help="The time of members or patients is not your money.",
        )
        speed_setting(work)
        if settings.is_paid and not wording.is_yearly(settings):
            usual_periods = units.periods_per_year(settings.period)
            number_setting(
                f"{wording.periods(settings).capitalize()} a year",
                "periods_per_year",
                min_value=0.001,
                placeholder=units.number(usual_periods) if usual_periods else None,
            )
        if settings.is_paid or settings.cost_per_hour is not None:
            number_setting(
                f"Cost per hour{currency_suffix}",
                "cost_per_hour",
                help="What an hour on the way costs you.",
            )
        number_setting(
            f"Cost of one move{currency_suffix}",
            "move_cost",
            help="For each station that has no Move cost of its own.",
        )
        if settings.is_paid:
            number_setting(
                "Years to pay back",
                "payback_years",
                min_value=0.01,
                help="Options are weighed over so long.",
            )
        setting(work, st.text_input, "Currency", "currency")
