"""Hours, money and payback, with the assumptions behind them."""

from typing import Any

import streamlit as st

from dashboard import searches
from dashboard.parts import needs, show
from dashboard.parts.inputs import setting, speed_setting
from dashboard.workspace import Workspace
from qapcore.analysis import wording
from qapcore.base import units
from qapcore.views import worth_view


def assumptions(work: Workspace) -> None:
    """Those of money are asked for only where someone pays for the time."""
    settings = work.data.settings
    periods, money = (
        units.periods_per_year(settings.period),
        f" ({settings.currency})" if settings.currency else "",
    )
    inputs: list[tuple[str, str, dict[str, Any]]] = []
    if settings.is_paid and not wording.is_yearly(settings):
        year = {"min_value": 0.001, "placeholder": periods and units.number(periods)}
        inputs.append(
            (f"{wording.periods(settings).capitalize()} a year", "periods_per_year", year)
        )
    if settings.is_paid or settings.cost_per_hour is not None:
        inputs.append(
            (
                f"Cost per hour{money}",
                "cost_per_hour",
                {"help": "What an hour on the way costs you."},
            )
        )
    inputs.append(
        (
            f"Cost of one move{money}",
            "move_cost",
            {"help": "For each station that has no Move cost of its own."},
        )
    )
    if settings.is_paid:
        inputs.append(
            (
                "Years to pay back",
                "payback_years",
                {"min_value": 0.01, "help": "Options are weighed over so long."},
            )
        )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        setting(
            work,
            st.text_input,
            "Who walks",
            "who_walks",
            help="The time of members or patients is not your money.",
        )
        speed_setting(work)
        for label, name, more in inputs:
            setting(work, st.number_input, show.md(label), name, value=None, max_value=1e12, **more)
        setting(work, st.text_input, "Currency", "currency")


def tab(work: Workspace) -> None:
    needs.current_layout(work)
    own, result = needs.result(work)
    view = work.remember("worth", lambda: worth_view(work.data, own, result))
    show.figures(view.figures)
    if view.missing:
        st.info(view.missing)
    assumptions(work)
    show.note(view.inputs)
    for panel in view.by_moves:
        show.panel(panel, "payback")
    if not view.by_moves:
        needs.search_button(work, "Show this for each number of moves", searches.draw_curve)
