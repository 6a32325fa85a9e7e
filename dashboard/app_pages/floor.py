"""The Floor page: the floor, and where each station stands now."""

import streamlit as st

from dashboard import state
from dashboard.floor import tracing
from dashboard.parts import actions, fixed_stations, needs, show
from dashboard.spaces.page import FloorState
from dashboard.spaces.table import page_of
from dashboard.workspace import Workspace
from qapcore.errors import InputError
from qapcore.views import floor_view


def _draw_page(work: Workspace) -> None:
    """Draw the headline and the space's editor, unless an open drawing takes the whole page."""
    project = needs.project(work)
    space_page = page_of(project)
    tracing.editor(work)
    case = None
    faults: tuple[str, ...] = ()
    try:
        case = work.case
        space_page.check(case.problem)
    except InputError as error:
        faults = error.messages
    lead, unplaced_count, current_plan = floor_view(project, case)

    with st.container(horizontal=True, vertical_alignment="center"):
        show.lead(lead)
        tracing.reopen_buttons(work)
        if case:
            actions.find_button(work, type="secondary" if unplaced_count else "primary")
    if case and not unplaced_count:
        fixed_stations.question(work)
    space_page.floor(work, FloorState(case, faults, current_plan, unplaced_count))
    if case:
        actions.next_to_results(work)


_draw_page(state.workspace())
