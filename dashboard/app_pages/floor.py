import streamlit as st

from dashboard import state
from dashboard.floor import drawing, hall, rows, stairs, tracing
from dashboard.parts import editors, needs, show, staying
from dashboard.parts.inputs import edit_button
from qapcore.changes.edits import with_homes_in_order
from qapcore.errors import InputError
from qapcore.project import has_distances, needs_stairs
from qapcore.spaces import model_of
from qapcore.views import floor_view

work = state.workspace()
project = needs.project(work)
tracing.editor(work)
own, faults = None, tuple[str, ...]()
try:
    own = work.case
    if project.rows or project.is_open_hall:
        own.problem.solver().check(own.problem)
except InputError as error:
    faults = error.messages

lead, homeless, current = floor_view(project, own)

with st.container(horizontal=True, vertical_alignment="center"):
    show.lead(lead)
    tracing.offer_again(work)
    if own:
        needs.find_button(work, type="secondary" if homeless else "primary")


def locations() -> None:
    if needs_stairs(project):
        with st.expander("Stairs and lifts", expanded=True):
            stairs.editor(work)
    if project.floors:
        drawing.editor(work)
        show.messages(st.warning, own.problem.size_warnings() if own else ())
    elif current:
        show.plans(current, "floor", (show.WHOLE_PLAN[0], 420), lines=0)
    elif not has_distances(project):
        drawing.new_floor(work)
    if project.locations:
        with st.expander(
            "The current layout as a table", expanded=bool(homeless) and not project.floors
        ):
            if homeless and not model_of(project).sized:
                edit_button(
                    work,
                    "Fill the free locations in the stations' order",
                    lambda: with_homes_in_order(project),
                )
            editors.table_editor(work, "Stations", only=("Station", "Current location", "Fixed"))
    if has_distances(project):
        label = "Add another floor" if project.floors else "Draw your real floor"
        with st.expander(label, key=f"new-floor-{len(project.floors)}"):
            if not project.floors:
                st.caption(
                    "Walks on the drawing then replace the distances that you have now. Undo brings those back."
                )
            drawing.new_floor(work)


if own and not homeless:
    staying.question(work)
if project.is_open_hall:
    hall.page(work, own, faults) if has_distances(project) else hall.new_hall(work)
elif project.rows:
    rows.page(work, own, faults, current)
else:
    locations()
if project.is_open_hall or project.rows:
    with st.expander("Take the room from a CAD drawing, PDF or picture"):
        tracing.upload(work)
if own:
    needs.next_to_results(work)
