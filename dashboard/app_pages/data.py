from collections.abc import Callable
from functools import partial

import streamlit as st

from dashboard import state
from dashboard.data import asking, opening, recent, waiting_files
from dashboard.data.understanding import understanding
from dashboard.parts import editors, flows, needs, show, space_question, staying
from dashboard.parts.ending import end_page
from dashboard.spaces.table import page_of
from qapcore.errors import InputError
from qapcore.project import has_distances
from qapcore.reading.editing import EDITABLE
from qapcore.views import data_view
from qapcore.views.space.space_view import view_of

work = state.workspace()
project, waiting = work.project, work.entry.pending_upload

if waiting:
    waiting_files.section(work, waiting)
if project is None:
    if waiting:
        opening.upload(work)
    else:
        opening.welcome(work)
    recent.recent_work(work)
    opening.samples(work)
    end_page()

lead, note = data_view(project)
question = view_of(project).question(project)
faults: tuple[str, ...] = ()
with st.container(horizontal=True, vertical_alignment="center"):
    show.lead(lead)
    if has_distances(project):
        try:
            warnings = work.case.problem.warnings
        except InputError as error:
            faults, warnings = error.messages, ()
        needs.find_button(work, disabled=bool(faults), type="secondary" if question else "primary")
show.note(note)
if project.settings.period is None and (project.programs or project.flows):
    st.caption(
        "Are your counts per day, week or year? Say so under Settings, below, to get yearly figures."
    )
space_question.ask(work)
if faults and not question:
    show.messages(st.error, faults)
    show.link("floor", "See it on the floor")
elif not question:
    staying.question(work)
    show.messages(st.warning, warnings)
    if not work.case.problem.space.has_homes:
        needs.no_current_layout()
asking.warnings(work, set(faults))

may_need_more = bool(waiting and not waiting.continues)
with st.expander(
    "New counts, other files and recent work", expanded=may_need_more, key=f"other-{work.key}"
):
    opening.upload(work)
    recent.recent_work(work)
    opening.samples(work)


def settings_tab() -> None:
    editors.settings_editor(work)
    recent.autosave_switch(work)


views: dict[str, Callable[[], None]] = {}
if work.opened and work.opened.reading.tables and not waiting:
    views["How it was read"] = partial(understanding, work, work.opened)
views["Flows"] = partial(flows.tab, work)
views |= {sheet: partial(editors.table_editor, work, sheet) for sheet in EDITABLE}
views |= page_of(project).data_tabs(work)
show.tabs(views | {"Settings": settings_tab}, "data-tab")
if question or faults or not work.case.problem.space.has_homes:
    needs.next_step("floor", "set up the floor")
else:
    needs.next_to_results(work)
