"""What a page needs before it can show anything.

If that is missing, the page says how to get it, and ends.
"""

import streamlit as st

from dashboard.data import recent
from dashboard.parts import actions, fixed_stations, show, space_question
from dashboard.parts.ending import end_page
from dashboard.workspace import Workspace
from qapcore.analysis import Case, kept
from qapcore.errors import InputError
from qapcore.problem import Result
from qapcore.project import Project, has_distances
from qapcore.views.space.space_view import view_of


def project(work: Workspace) -> Project:
    """Return the open project. Without one, point to Data and recent work, and end the page."""
    if work.project is None:
        st.info("There is no data yet.")
        show.link("data", "Upload your sheets, or open a sample")
        recent.recent_work(work)
        end_page()
    return work.project


def distances(work: Workspace) -> None:
    """End the page unless there is a project with distances, and ask for what is missing."""
    if not has_distances(project(work)):
        space_question.ask(work)
        end_page()


def built_case(work: Workspace) -> Case:
    """Return the chosen scenario, built. If it cannot be built, say why and end the page."""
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


def result(work: Workspace, may_be_stale: bool = True) -> tuple[Case, Result]:
    """Return the chosen scenario and its result. Without one, offer a search and end the page.

    A stale result gets a warning. With `may_be_stale` it is then returned, costed on today's data,
    if its stations and locations still exist. While a search runs, only an up-to-date result does.
    """
    case = built_case(work)
    if case.result:
        return case, case.result
    if work.job:
        show.live_plan(case, work.job)
        end_page()
    if not kept.was_solved(work.data, case.name):
        st.info("There is no new layout yet.")
        fixed_stations.question(work)
        actions.search_button(work, "Find a better layout")
        show.link("methods", "Or choose a method yourself")
        end_page()
    restored = kept.chosen(work.data, case.name, case.problem) if may_be_stale else None
    stale_result = restored.result if restored else None
    with st.container(horizontal=True, vertical_alignment="center"):
        st.warning(_stale_warning(case, stale_result))
        actions.search_button(work, "Optimise again")
    if stale_result is None:
        end_page()
    return case, stale_result


def _stale_warning(case: Case, shown: Result | None) -> str:
    """Return the warning about a stale result. `shown` is None if the page will not show it."""
    if shown and case.problem.space.misfits(shown.places):
        return "**This layout could not be built:** it puts stations where they do not fit."
    warning = "**This result is stale:** the inputs have changed since it was found."
    if shown:
        warning += " The figures below are for that layout with today's data."
    return warning


def no_current_layout() -> None:
    """Say that there is no current layout, with a link to the Floor page. The page goes on."""
    with st.container(horizontal=True, vertical_alignment="center"):
        st.info("There is no current layout, so no saving can be given.")
        show.link("floor", "Say where each station stands now")


def current_layout(work: Workspace) -> Case:
    """Return the chosen scenario if it has a current layout. If not, say so and end the page."""
    if work.case.problem.current is None:
        no_current_layout()
        end_page()
    return work.case
