from contextlib import suppress

import streamlit as st

from dashboard import searches, state
from dashboard.parts import editors, floor_editor, needs, show
from qapcore.base import counted
from qapcore.changes.edits import with_homes_in_order
from qapcore.charts.plan import plans
from qapcore.errors import InputError
from qapcore.models import model_of
from qapcore.project import has_distances

work = state.workspace()
project = needs.project(work)
homeless = sum(not station.current for station in project.stations)
own = None
with suppress(InputError):
    own = work.case

with st.container(horizontal=True, vertical_alignment="center"):
    if not has_distances(project):
        st.header("Draw your floor, to get true walking distances.", anchor=False)
    elif homeless:
        st.header(
            f"Say where {counted(homeless, 'station')} {'stands' if homeless == 1 else 'stand'} now.", anchor=False
        )
    else:
        st.header("This is where everything stands now.", anchor=False)
    if own and st.button("Find a better layout", type="secondary" if homeless else "primary", icon=":material/bolt:"):
        searches.optimise(work)
        st.switch_page("app_pages/results.py")

if project.floors:
    floor_editor.editor(work)
elif own:
    layout = own.problem.home
    show.drawings(["Current layout"], plans(own.project, own.problem, [layout], (show.WHOLE_PLAN[0], 380)), "floor")
elif not has_distances(project):
    floor_editor.new_floor(work)

if project.locations:
    with st.expander("The current layout as a table", expanded=bool(homeless) and not project.floors):
        if homeless and not model_of(project).sized and st.button("Fill the free locations in the stations' order"):
            work.project = with_homes_in_order(project)
            st.rerun()
        editors.table_editor(work, "Stations", only=("Station", "Current location", "Fixed"))
if has_distances(project):
    with st.expander(
        "Add another floor" if project.floors else "Draw your real floor", key=f"new-floor-{len(project.floors)}"
    ):
        if not project.floors:
            st.caption("Walks on the drawing then replace the distances that you have now. Undo brings those back.")
        floor_editor.new_floor(work)
if work.floor_history and not project.floors:
    floor_editor.undo_button(work)
