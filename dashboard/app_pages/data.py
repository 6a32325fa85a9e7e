"""The Data page: getting files in, how they were read, and the project's tables and settings."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from dashboard import state
from dashboard.data import corrections, opening, pending_upload, questions, recent
from dashboard.parts import (
    actions,
    editors,
    fixed_stations,
    flows,
    needs,
    settings_form,
    show,
    space_question,
)
from dashboard.spaces.table import page_of
from dashboard.workspace import Workspace
from qapcore.errors import InputError
from qapcore.project import Project, has_distances
from qapcore.reading.editing import EDITABLE
from qapcore.views import OpenedFiles, data_view
from qapcore.views.space.space_view import view_of


def _draw_page(work: Workspace) -> None:
    """Draw any pending upload, and then the open project or else the ways to start one."""
    project = work.project
    pending = work.entry.pending_upload
    if pending:
        pending_upload.section(work, pending)
    if project is not None:
        _draw_project(work, project, pending)
        return
    if pending:
        opening.uploader(work)
    else:
        opening.welcome(work)
    recent.recent_work(work)
    opening.samples(work)


def _draw_project(work: Workspace, project: Project, pending: OpenedFiles | None) -> None:
    """Draw the open project: its summary, the ways to bring in other files, and its tabs."""
    is_floor_ready = _summary(work, project)
    with st.expander(
        "New counts, other files and recent work",
        expanded=pending is not None and not pending.is_correction,
        key=f"other-{work.key}",
    ):
        opening.uploader(work)
        recent.recent_work(work)
        opening.samples(work)

    tabs: dict[str, Callable[[], None]] = {}
    if work.opened and work.opened.reading.tables and not pending:
        tabs[opening.READING_TAB] = partial(corrections.how_it_was_read, work, work.opened)
    tabs["Flows"] = partial(flows.tab, work)
    for sheet in EDITABLE:
        tabs[sheet] = partial(editors.table_editor, work, sheet)
    tabs |= page_of(project).data_tabs(work)
    tabs["Settings"] = partial(_settings_tab, work)
    show.tabs(tabs, opening.TABS_KEY)

    if is_floor_ready:
        actions.next_to_results(work)
    else:
        actions.next_step("floor", "set up the floor")


def _summary(work: Workspace, project: Project) -> bool:
    """Draw the headline, and the project's open questions, faults and warnings.

    Returns whether the floor is ready: nothing about it is open or faulty, and there is a current
    layout.
    """
    lead, note = data_view(project)
    has_question = bool(view_of(project).question(project))
    faults: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    with st.container(horizontal=True, vertical_alignment="center"):
        show.lead(lead)
        if has_distances(project):
            try:
                warnings = work.case.problem.warnings
            except InputError as error:
                faults = error.messages
            button_type = "secondary" if has_question else "primary"
            actions.find_button(work, disabled=bool(faults), type=button_type)
    show.note(note)
    if project.settings.period is None and (project.programs or project.flows):
        st.caption(
            "Are your counts per day, week or year? "
            "Say so under Settings, below, to get yearly figures."
        )

    is_floor_ready = False
    if has_question:
        space_question.ask(work)
    elif faults:
        show.messages(st.error, faults)
        show.link("floor", "See it on the floor")
    else:
        fixed_stations.question(work)
        show.messages(st.warning, warnings)
        is_floor_ready = work.case.problem.space.has_homes
        if not is_floor_ready:
            needs.no_current_layout()
    questions.project_warnings(work, already_shown=set(faults))
    return is_floor_ready


def _settings_tab(work: Workspace) -> None:
    """Draw the project's settings, and the switch for autosave."""
    settings_form.all_settings(work)
    recent.autosave_switch(work)


_draw_page(state.workspace())
