"""The project's tables and settings, edited in place."""

import secrets
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd
import streamlit as st

from dashboard.parts import show
from dashboard.parts.inputs import setting
from dashboard.state import Workspace
from qapcore.base import limits, units
from qapcore.errors import InputError
from qapcore.floor import Metric
from qapcore.models import MODELS, model_of
from qapcore.reading.editing import with_table
from qapcore.saving.writer import Row, tidy_tables

_NUMBERS = ("Members", "Batch size", "Area", "Count", "Move cost")


@dataclass
class _Editing:
    """The grid keeps the frame that it began with, since a new one would take the cursor out of its cell."""

    key: str
    frame: pd.DataFrame
    rows: list[Row]
    accepted: pd.DataFrame


def _frame(header: Sequence[str], rows: list[Row]) -> pd.DataFrame:
    types = {title: float if title in _NUMBERS else bool if title == "Fixed" else "string" for title in header}
    return pd.DataFrame(rows, columns=header, dtype=object).astype(types)


def table_editor(work: Workspace, sheet: str, only: Sequence[str] = ()) -> None:
    """With `only`, just those columns show, and the rows are fixed."""
    project, name = work.data, f"editor-{sheet}-{len(only)}"
    header, rows = tidy_tables(project)[sheet]
    editing = work.scratch.get(name)
    if editing is None or editing.rows != rows or editing.key not in st.session_state:
        frame = _frame(header, rows)
        editing = work.scratch[name] = _Editing(f"{name}-{secrets.token_hex(4)}", frame, rows, frame)
    columns: dict[str, Any] = {"Sequence": st.column_config.TextColumn("Sequence, with > between stations", width=760)}
    columns["Members"] = st.column_config.NumberColumn(f"Count {project.settings.per_period}")
    if not model_of(project).spreads and all(station.count == 1 for station in project.stations):
        columns["Current location"] = st.column_config.SelectboxColumn(options=project.location_names)
    how = show.grid_look(min(len(rows) + 1 - bool(only), 11))
    how |= {"column_order": only or None, "disabled": only[:1], "num_rows": "fixed" if only else "dynamic"}
    edited = st.data_editor(editing.frame, key=editing.key, column_config=columns, **how)
    if edited.equals(editing.accepted):
        return
    values = edited.astype(object).to_numpy().tolist()
    cells = [[None if pd.isna(cell) or cell is False else cell for cell in row] for row in values]
    try:
        work.project = with_table(project, sheet, header, cells)
    except InputError as error:
        show.messages(st.error, error.messages, "**Not applied yet.** The header counts as row 1.")
        return
    editing.rows, editing.accepted = tidy_tables(work.project)[sheet][1], edited
    st.rerun()


def settings_editor(work: Workspace) -> None:
    settings, largest = work.data.settings, {"max_value": limits.LARGEST_NUMBER}
    unit = show.md(settings.distance_unit or "distance units")
    first, second, third = st.columns(3)
    with first:
        known = list(dict.fromkeys(filter(None, [*units.METRES, settings.distance_unit])))
        setting(work, st.selectbox, "Distances are in", "distance_unit", options=known, index=None)
        periods = list(dict.fromkeys(filter(None, ["day", "week", "month", "year", settings.period])))
        setting(work, st.selectbox, "Counts are per", "period", options=periods, index=None)
        setting(work, st.text_input, "Who walks", "who_walks", help="Members, patients, parts and so on.")
        setting(work, st.toggle, "Return to start after each program", "return_to_start")
    with second:
        setting(work, st.selectbox, "People walk", "metric", options=list(Metric), format_func=lambda way: way.wording)
        setting(work, st.number_input, f"Floor height ({unit})", "floor_height", value=None, **largest)
        about = "How many times as much a climb counts as a level walk."
        setting(work, st.number_input, "Floor change factor", "floor_change_factor", help=about, **largest)
    with third:
        how: dict[str, Any] = {"options": list(MODELS), "format_func": lambda name: MODELS[name].summary}
        how |= {"index": None, "placeholder": "Decided from the data"}
        setting(work, st.selectbox, "How stations take up space", "model", **how)
        about = "Weighs walking against placement and zone costs."
        setting(work, st.number_input, "Cost per distance", "cost_per_distance", help=about, **largest)
        if model_of(work.data).sized:
            setting(work, st.number_input, "Cost of each zone in use", "zone_cost", value=None, **largest)
