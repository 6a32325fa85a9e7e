"""What a page needs before it can show anything. If that is missing, the page says how to get it, and ends."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from dashboard import searches
from dashboard.floor.hall import new_hall
from dashboard.parts import show, staying
from dashboard.parts.inputs import edit_button
from dashboard.state import Workspace
from qapcore.analysis import Case, kept
from qapcore.base import limits
from qapcore.changes.floor_edits import floor_unit, with_arrangement
from qapcore.changes.hall_edits import suits_a_hall
from qapcore.errors import InputError
from qapcore.models import Result
from qapcore.project import Project, has_distances, needs_stairs
from qapcore.views import usual_grid


def link(page: str, label: str) -> None:
    st.page_link(f"app_pages/{page}.py", label=f":primary[**{label}**]", icon=":material/arrow_forward:")


def project(work: Workspace) -> Project:
    if work.project is None:
        st.info("There is no data yet.")
        link("data", "Upload your sheets, or open a sample")
        st.stop()
    return work.project


def grid_inputs(data: Project, key: str) -> tuple[int, int]:
    rows, columns = usual_grid(data)
    count = partial(st.number_input, min_value=1, max_value=limits.LOCATIONS, width=130)
    return count("Rows", value=rows, key=f"{key}-rows"), count("Columns", value=columns, key=f"{key}-columns")


def offer_arrangement(work: Workspace) -> None:
    if work.data.is_open_hall:
        new_hall(work)
        return
    if suits_a_hall(work.data):
        link("floor", "Your departments have areas: give the hall's size, and let them take shape in it")
    if any(station.width for station in work.data.stations):
        link("floor", "Your stations have widths: give the room's size, and stand them along its walls")
    st.info("Your files do not say where the locations are. Draw your floor, or go on with an assumed arrangement.")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        grid = grid_inputs(work.data, f"assumed-{work.generation}")
        unit = show.md(floor_unit(work.data))
        spacing = st.number_input(f"Spacing ({unit})", 0.01, 1e6, 3.0, 1.0, format="%g", width=150)
        assume = partial(with_arrangement, work.data, *grid, spacing)
        edit_button(work, "Assume this arrangement", assume, type="primary")
        link("floor", "Or draw your real floor, or take it from a drawing")


def distances(work: Workspace) -> None:
    if not has_distances(project(work)):
        offer_arrangement(work)
        st.stop()


def case(work: Workspace) -> Case:
    distances(work)
    try:
        return work.case
    except InputError as error:
        show.messages(st.error, error.messages)
        is_on_floor = work.data.floors or work.data.rows or work.data.is_open_hall or needs_stairs(work.data)
        page = "scenarios" if work.scenario else "floor" if is_on_floor else "data"
        link(page, f"Go to {page.capitalize()}")
        st.stop()


def search_button(work: Workspace, label: str, start: Callable[..., None] = searches.optimise, **more: Any) -> None:
    more = {"type": "primary", "disabled": bool(work.job), **more}
    st.button(label, on_click=start, args=(work,), **more)


def result(work: Workspace, may_be_stale: bool = True) -> tuple[Case, Result]:
    own = case(work)
    if own.result:
        return own, own.result
    if work.job:
        show.settling(own, work.job)
        st.stop()
    if not kept.was_solved(work.data, own.name):
        st.info("There is no new layout yet.")
        staying.question(work)
        search_button(work, "Find a better layout")
        st.stop()
    old = kept.chosen(work.data, own.name, own.problem) if may_be_stale else None
    with st.container(horizontal=True, vertical_alignment="center"):
        shown = " The figures below are for that layout with today's data." if old else ""
        if old and own.problem.misfits(old.result.places):
            st.warning("**This layout could not be built:** it puts stations where they do not fit.")
        else:
            st.warning(f"**This result is stale:** the inputs have changed since it was found.{shown}")
        search_button(work, "Optimise again")
    if old is None:
        st.stop()
    return own, old.result


def no_current_layout() -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.info("There is no current layout, so no saving can be given.")
        link("floor", "Say where each station stands now")


def current_layout(work: Workspace) -> Case:
    if work.case.problem.current is None:
        no_current_layout()
        st.stop()
    return work.case
