"""Hours, money and payback, with the assumptions behind them."""

from typing import Any

import streamlit as st

from dashboard.parts import needs, show
from dashboard.parts.inputs import setting
from dashboard.state import Workspace
from dashboard.what_if.moves import curve_button, curve_points
from qapcore.analysis import wording
from qapcore.analysis.budget_curve import budget_of
from qapcore.analysis.worth import worth
from qapcore.base import listed, units
from qapcore.charts.summaries import payback_chart
from qapcore.reports.tables import curve_table


def _assumptions(work: Workspace) -> None:
    settings = work.data.settings
    unit = settings.distance_unit
    how: dict[str, Any] = {"value": None, "max_value": 1e12}
    speed_unit = "ft" if unit in ("in", "ft", "yd", "mi") else "m" if unit in units.METRES else unit or "distance units"
    scale = units.METRES[unit] / units.METRES[speed_unit] if unit in units.METRES else 1
    usual_speed = {"m": "about 1.2", "ft": "about 4"}.get(speed_unit, "")
    year = f"{wording.periods(settings).capitalize()} a year"
    money = f" ({show.md(settings.currency)})" if settings.currency else ""
    columns = iter(st.columns(5))
    with next(columns):
        label = show.md(f"Walking speed ({speed_unit}/s)")
        setting(
            work,
            st.number_input,
            label,
            "walking_speed",
            scale,
            min_value=0.001,
            step=0.1,
            placeholder=usual_speed,
            **how,
        )
    with next(columns):
        usual = units.periods_per_year(settings.period)
        setting(
            work,
            st.number_input,
            show.md(year),
            "periods_per_year",
            min_value=0.001,
            placeholder=usual and units.number(usual),
            **how,
        )
    with next(columns):
        setting(
            work,
            st.number_input,
            f"Cost per hour{money}",
            "cost_per_hour",
            help="What an hour of walking is worth.",
            **how,
        )
    with next(columns):
        about = "For each station that has no Move cost of its own."
        setting(work, st.number_input, f"Cost of one move{money}", "move_cost", help=about, **how)
    with next(columns):
        setting(work, st.text_input, "Currency", "currency")


def tab(work: Workspace) -> None:
    if work.case.problem.current is None:
        needs.no_current_layout()
        return
    own, result = needs.result(work)
    settings, found = own.project.settings, worth(own.project, own.problem, result.places)
    show.figures(wording.worth_figures(settings, found))
    given = {
        "the walking speed": settings.walking_speed,
        "the periods in a year": settings.yearly_periods,
        "the cost per hour": settings.cost_per_hour,
        "the cost of a move": found.moving_cost,
    }
    if missing := [name for name, value in given.items() if value is None]:
        st.info(f"To see hours, money and payback, enter {listed(missing, quote='')}.")
    _assumptions(work)
    show.note(wording.worth_inputs(settings))
    if not (points := curve_points(work)):
        curve_button(work, "Show this for each number of moves")
        return
    if chart := payback_chart(own.project, points, budget_of(own.problem)):
        show.chart(chart, "payback")
    show.table(curve_table(own.project, points))
