from collections.abc import Callable
from functools import partial

import streamlit as st

from dashboard import state
from dashboard.parts import asking, editors, flows, needs, opening, show, space_question, staying
from dashboard.parts.understanding import understanding
from qapcore.errors import InputError
from qapcore.project import has_distances
from qapcore.reading.editing import EDITABLE
from qapcore.views import data_view
from qapcore.views.sheets import size_columns
from qapcore.views.space.question import question_for

work = state.workspace()
project = work.project

if work.refused:
    opening.refusal(work, work.refused)
if project is None:
    opening.upload(work) if work.refused else opening.welcome(work)
if work.refused and (work.refused.reading.tables or work.refused.reading.encodings):
    with st.expander("How these files were read, and corrections", expanded=not work.refused.reading.question):
        understanding(work, work.refused)
if project is None:
    opening.recent_work(work)
    opening.samples(work)
    st.stop()

(lead, note), question = data_view(project), question_for(project)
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
    st.caption("Are your counts per day, week or year? Say so under Settings, below, to get yearly figures.")
if not has_distances(project):
    opening.offer_earlier_floor(work)
space_question.ask(work)
if faults and not question:
    show.messages(st.error, faults)
    show.link("floor", "See it on the floor")
elif not question:
    staying.question(work)
    show.messages(st.warning, warnings)
    if not work.case.problem.has_homes:
        needs.no_current_layout()
asking.warnings(work, {*faults, *(work.opened.reading.findings.passed_over if work.opened else ())})

is_waiting = bool(work.refused and not work.refused.continues)
with st.expander("Open other files or a sample", expanded=is_waiting, key=f"other-{work.generation}"):
    opening.upload(work)
    opening.samples(work)


def settings_tab() -> None:
    editors.settings_editor(work)
    opening.autosave_switch(work)


views: dict[str, Callable[[], None]] = {}
if work.opened and work.opened.reading.tables and not work.refused:
    views["How it was read"] = partial(understanding, work, work.opened)
views["Flows"] = partial(flows.tab, work)
views |= {sheet: partial(editors.table_editor, work, sheet) for sheet in EDITABLE}
if project.locations and not (project.rows or project.is_open_hall):
    views["Sizes of locations"] = partial(editors.table_editor, work, "Locations", only=size_columns(project))
show.tabs(views | {"Settings": settings_tab}, "data-tab")
if question or faults or not work.case.problem.has_homes:
    needs.next_step("floor", "set up the floor")
else:
    needs.next_to_results(work)
