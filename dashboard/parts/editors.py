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
from qapcore.floor import Facing, Metric
from qapcore.models import MODELS, model_of
from qapcore.project import Minimise, Rating, Uses
from qapcore.views.sheets import Sheet, by_names, sheet_view, size_labels, with_frame

SPARE_ROWS = 3


@dataclass
class _Editing:
    """The grid keeps the frame that it began with, since a new one would take the cursor out of its cell."""

    key: str
    frame: pd.DataFrame
    sheet: Sheet
    accepted: pd.DataFrame


def table_editor(work: Workspace, sheet: str, only: Sequence[str] = (), most_rows: int = 11) -> None:
    """With `only`, just those columns show, and the rows are fixed."""
    project, name = work.data, f"editor-{sheet}-{len(only)}"
    view, editing = sheet_view(project, sheet), work.scratch.get(name)
    if editing is None or editing.sheet.rows != view.rows or editing.key not in st.session_state:
        frame = view.frame()
        editing = work.scratch[name] = _Editing(f"{name}-{secrets.token_hex(4)}", frame, view, accepted=frame)
    columns: dict[str, Any] = {"Sequence": st.column_config.TextColumn("Sequence, with > between stations", width=760)}
    columns["Members"] = st.column_config.NumberColumn(f"Count {project.settings.per_period}")
    about = "Which copy people take. Any: whichever is free. Nearest: the one that makes their walk shortest."
    columns["Uses"] = st.column_config.SelectboxColumn(options=list(map(str, Uses)), help=about)
    columns |= {name: st.column_config.Column(label) for name, label in size_labels(project.settings).items()}
    currency = project.settings.currency
    columns["Minutes"] = st.column_config.NumberColumn(help="The mean time of one use.")
    columns["Count"] = st.column_config.NumberColumn(help="How many there are. Each takes a place on the floor.")
    columns["At once"] = st.column_config.NumberColumn(help="How many each one serves at a time, as a room with desks.")
    columns["Price"] = st.column_config.NumberColumn(currency and f"Price ({currency})", help="Of one more.")
    columns["Faces"] = st.column_config.SelectboxColumn(options=list(map(str, Facing)))
    columns["Rating"] = st.column_config.SelectboxColumn(options=list(map(str, Rating)))
    columns |= {end: st.column_config.SelectboxColumn(options=project.station_names) for end in ("From", "To")}
    hidden = (*["Clearance", "Position"] * (not project.rows), *["Current location"] * project.is_open_hall)
    if view.places is not None:
        columns["Current location"] = st.column_config.SelectboxColumn(options=view.places)
    # Another height would make it another grid, which forgets the edits.
    how = show.grid_look(min(len(editing.frame) + (0 if only else SPARE_ROWS), most_rows))
    how |= {
        "column_order": only or [title for title in view.header if title not in hidden],
        "disabled": only[:1],
        "num_rows": "fixed" if only else "dynamic",
    }
    edited = st.data_editor(editing.frame, key=editing.key, column_config=columns, **how)
    if edited.equals(editing.accepted):
        return
    try:
        work.project = with_frame(project, sheet, edited)
    except InputError as error:
        lead = "**Not applied yet.**" + " The header counts as row 1." * (not only)
        show.messages(st.error, by_names(error.messages, sheet, edited) if only else error.messages, lead)
        return
    editing.sheet, editing.accepted = sheet_view(work.project, sheet), edited
    if sheet == "Rows" and not editing.sheet.frame().equals(edited):
        # One figure has changed another, which the grid must show.
        del work.scratch[name]
    st.rerun()


def unit_choice(work: Workspace) -> None:
    known = list(dict.fromkeys(filter(None, [*units.METRES, work.data.settings.distance_unit])))
    held = "The drawing was measured in this unit. To change it, choose another before you add the drawing."
    how: dict[str, Any] = {"disabled": True, "help": held} if work.data.is_traced else {}
    setting(work, st.selectbox, "Distances are in", "distance_unit", options=known, index=None, **how)


def settings_editor(work: Workspace) -> None:
    settings, largest = work.data.settings, {"max_value": limits.LARGEST_NUMBER}
    unit = show.md(settings.distance_unit or "distance units")
    first, second, third = st.columns(3)
    with first:
        unit_choice(work)
        squares: dict[str, Any] = {
            "options": list(units.METRES),
            "format_func": "{}²".format,
            "placeholder": "The same, squared",
        }
        setting(work, st.selectbox, "Areas are in", "area_unit", index=None, **squares)
        periods = list(dict.fromkeys(filter(None, ["day", "week", "month", "year", settings.period])))
        setting(work, st.selectbox, "Counts are per", "period", options=periods, index=None)
        setting(work, st.text_input, "Who walks", "who_walks", help="Members, patients, parts and so on.")
        setting(work, st.toggle, "Return to start after each program", "return_to_start")
    with second:
        how: dict[str, Any] = {"options": work.data.station_names, "index": None, "placeholder": "Its own stations"}
        setting(work, st.selectbox, "Each program starts and ends at", "entrance", **how)
        setting(work, st.selectbox, "People walk", "metric", options=list(Metric), format_func=lambda way: way.wording)
        setting(work, st.number_input, f"Floor height ({unit})", "floor_height", value=None, **largest)
        about = "How many times as much a climb counts as a level walk."
        setting(work, st.number_input, "Floor change factor", "floor_change_factor", help=about, **largest)
    with third:
        how = {"options": list(MODELS), "format_func": lambda name: MODELS[name].summary}
        how |= {"index": None, "placeholder": "Decided from the data"}
        setting(work, st.selectbox, "How stations take up space", "model", **how)
        about = "Weighs walking against placement and zone costs."
        setting(work, st.number_input, "Cost per distance", "cost_per_distance", help=about, **largest)
        if model_of(work.data).sized:
            setting(work, st.number_input, "Cost of each zone in use", "zone_cost", value=None, **largest)
        if model_of(work.data).spreads:
            about = "The score counts a trip once for each pair of two stations' locations. Walking takes their mean."
            setting(work, st.selectbox, "Minimise", "minimise", options=list(Minimise), help=about)
