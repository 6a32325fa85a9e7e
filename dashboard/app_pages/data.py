from collections.abc import Callable
from functools import partial

import streamlit as st

from dashboard import searches, state
from dashboard.floor.hall import new_hall
from dashboard.parts import asking, editors, needs, opening, show, staying
from dashboard.parts.understanding import understanding
from qapcore.changes.hall_edits import suits_a_hall
from qapcore.errors import InputError
from qapcore.project import has_distances, needs_stairs
from qapcore.reading.editing import EDITABLE
from qapcore.views import data_view
from qapcore.views.sheets import size_columns

work = state.workspace()
project = work.project

if project is None and not work.refused:
    show.lead("Where should each thing stand so that people walk least?")
if work.refused:
    opening.refusal(work, work.refused)
if project is None:
    opening.upload(work)
if work.refused and (work.refused.reading.tables or work.refused.reading.encodings):
    with st.expander("How these files were read, and corrections", expanded=not work.refused.reading.question):
        understanding(work, work.refused)
if project is None:
    opening.recent_work(work)
    opening.samples(work)
    st.stop()

lead, note = data_view(project)
with st.container(horizontal=True, vertical_alignment="center"):
    show.lead(lead)
    faults: tuple[str, ...] = ()
    if has_distances(project):
        try:
            warnings = work.case.problem.warnings
        except InputError as error:
            faults, warnings = error.messages, ()
        if st.button("Find a better layout", type="primary", icon=":material/bolt:", disabled=bool(faults)):
            searches.optimise(work)
            st.switch_page("app_pages/results.py")
show.note(note)
if project.settings.period is None and (project.programs or project.flows):
    st.caption("Are your counts per day, week or year? Say so under Settings, below, to get yearly figures.")
if not has_distances(project):
    opening.offer_earlier_floor(work)
    needs.offer_arrangement(work)
elif faults:
    show.messages(st.error, faults)
    if project.floors or project.rows or project.is_open_hall:
        needs.link("floor", "See it on the floor")
else:
    if suits_a_hall(project) and not project.is_open_hall:
        st.info("Your departments only trade their X and Y so far. Give the hall's size, and they take shape in it.")
        new_hall(work)
    staying.question(work)
    show.messages(st.warning, warnings)
    if not work.case.problem.has_homes:
        needs.no_current_layout()
if needs_stairs(project) and (not project.stairs or faults):
    needs.link("floor", "Give the floor height, and place the stairs and lifts")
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
views |= {sheet: partial(editors.table_editor, work, sheet) for sheet in EDITABLE}
if project.locations and not (project.rows or project.is_open_hall):
    views["Sizes of locations"] = partial(editors.table_editor, work, "Locations", only=size_columns(project))
show.tabs(views | {"Settings": settings_tab}, "data-tab")
