"""Hours, money and payback, with the assumptions behind them."""

from typing import Any

import streamlit as st

from dashboard import searches
from dashboard.parts import needs, show
from dashboard.parts.inputs import setting, speed_setting
from dashboard.state import Workspace
from qapcore.analysis import wording
from qapcore.base import units
from qapcore.views import worth_view


def _assumptions(work: Workspace) -> None:
    settings = work.data.settings
    periods = units.periods_per_year(settings.period)
    money = f" ({settings.currency})" if settings.currency else ""
    year = {"min_value": 0.001, "placeholder": periods and units.number(periods)}
    inputs: list[tuple[str, str, dict[str, Any]]] = [
        (f"{wording.periods(settings).capitalize()} a year", "periods_per_year", year),
        (f"Cost per hour{money}", "cost_per_hour", {"help": "What an hour of walking is worth."}),
        (f"Cost of one move{money}", "move_cost", {"help": "For each station that has no Move cost of its own."}),
    ]
    if wording.is_yearly(settings):
        del inputs[0]
    first, *columns, last = st.columns(len(inputs) + 2)
    with first:
        speed_setting(work)
    for column, (label, name, more) in zip(columns, inputs, strict=True):
        with column:
            setting(work, st.number_input, show.md(label), name, value=None, max_value=1e12, **more)
    with last:
        setting(work, st.text_input, "Currency", "currency")


def tab(work: Workspace) -> None:
    needs.current_layout(work)
    own, result = needs.result(work)
    view = work.remember("worth", lambda: worth_view(work.data, own, result))
    show.figures(view.figures)
    if view.missing:
        st.info(view.missing)
    _assumptions(work)
    show.note(view.inputs)
    for panel in view.by_moves:
        show.panel(panel, "payback")
    if not view.by_moves:
        needs.search_button(work, "Show this for each number of moves", searches.draw_curve)
