"""What a page needs before it can show anything. If that is missing, the page says how to get it, and ends."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from dashboard import searches
from dashboard.data import recent
from dashboard.parts import show, space_question, staying
from dashboard.parts.ending import end_page
from dashboard.workspace import Workspace
from qapcore.analysis import Case, kept
from qapcore.errors import InputError
from qapcore.problem import Result
from qapcore.project import Project, has_distances
from qapcore.views.space.space_view import view_of


def project(work: Workspace) -> Project:
    if work.project is None:
        st.info("There is no data yet.")
        show.link("data", "Upload your sheets, or open a sample")
        recent.recent_work(work)
        end_page()
    return work.project


def next_step(page: str, what: str) -> None:
    st.divider()
    show.link(page, f"Next: {what}")


def find_button(work: Workspace, label: str = "Find a better layout", **more: Any) -> None:
    if st.button(label, icon=":material/bolt:", **{"type": "primary", **more}):
        searches.optimise(work)
        st.switch_page("app_pages/results.py")


def next_to_results(work: Workspace) -> None:
    if work.case.result:
        next_step("results", "see the new layout")
    else:
        st.divider()
        find_button(work, "Next: find a better layout", type="secondary")


def distances(work: Workspace) -> None:
    if not has_distances(project(work)):
        space_question.ask(work)
        end_page()


def case(work: Workspace) -> Case:
    distances(work)
    try:
        return work.case
    except InputError as error:
        show.messages(st.error, error.messages)
        if work.scenario:
            show.tab_link("what_if", "Scenarios", "Change this scenario")
        else:
            page = view_of(work.data).page_for_faults(work.data)
            show.link(page, f"Go to {page.capitalize()}")
        end_page()


def search_button(
    work: Workspace, label: str, start: Callable[..., None] = searches.optimise, **more: Any
) -> None:
    more = {"type": "primary", "disabled": bool(work.job), **more}
    st.button(label, on_click=start, args=(work,), **more)


def result(work: Workspace, may_be_stale: bool = True) -> tuple[Case, Result]:
    own = case(work)
    if own.result:
        return own, own.result
    if work.job:
        show.settling(own, work.job)
        end_page()
    if not kept.was_solved(work.data, own.name):
        st.info("There is no new layout yet.")
        staying.question(work)
        search_button(work, "Find a better layout")
        show.link("methods", "Or choose a method yourself")
        end_page()
    old = kept.chosen(work.data, own.name, own.problem) if may_be_stale else None
    with st.container(horizontal=True, vertical_alignment="center"):
        shown = " The figures below are for that layout with today's data." if old else ""
        if old and own.problem.space.misfits(old.result.places):
            st.warning(
                "**This layout could not be built:** it puts stations where they do not fit."
            )
        else:
            st.warning(
                f"**This result is stale:** the inputs have changed since it was found.{shown}"
            )
        search_button(work, "Optimise again")
    if old is None:
        end_page()
    return own, old.result


def no_current_layout() -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.info("There is no current layout, so no saving can be given.")
        show.link("floor", "Say where each station stands now")


def current_layout(work: Workspace) -> Case:
    if work.case.problem.current is None:
        no_current_layout()
        end_page()
    return work.case
