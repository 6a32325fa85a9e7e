import streamlit as st

from dashboard import searches, state
from dashboard.parts import needs, scenario_editor, show
from qapcore.analysis import wording
from qapcore.analysis.scenario_table import cases
from qapcore.base import listed
from qapcore.charts.plan import plans
from qapcore.charts.summaries import scenario_chart
from qapcore.project import has_distances
from qapcore.reports import tables

work = state.workspace()
project = needs.project(work)
if not has_distances(project):
    needs.case(work)
built, faults = work.remember("cases", lambda: cases(project))
solved = [one for one in built if one.result]
unsolved = [one.label for one in built if one.result is None]

if not project.scenarios:
    show.lead("What if things change?")
    st.markdown(
        "A scenario is your data with some changes: other counts, a new station, a closed location. Your data "
        "stays as it is."
    )
with st.container(horizontal=True, vertical_alignment="center"):
    scenario_editor.manage(work)
    if project.scenarios:
        st.button(
            "Solve all",
            on_click=searches.solve_scenarios,
            args=(work,),
            type="primary",
            disabled=bool(work.job) or not unsolved,
            icon=":material/bolt:",
        )
        show.note(f"Without an up-to-date layout: {listed(unsolved, quote='')}." if unsolved else "")
if not project.scenarios:
    st.stop()
if work.scenario:
    with st.container(border=True, gap="xsmall"):
        scenario_editor.edit(work)
else:
    st.caption("To change a scenario, choose it at the top right.")
show.messages(st.error, faults)
if any("locations" in fault for fault in faults):
    needs.link("floor", "Add an empty location to the floor, which all scenarios share")
if not solved:
    st.stop()

show.heading("Scenarios compared")
show.table(tables.scenarios_table(solved))
st.caption("Each saving compares like with like: the current and the new layout, under that scenario's own demand.")
show.messages(
    st.info,
    (
        f"{one.label}: {note}"
        for one in solved
        for note in one.problem.warnings
        if note not in built[0].problem.warnings
    ),
)
show.chart(scenario_chart(solved), "scenarios")
if len(solved) > 1:
    by_label = {one.label: one for one in solved}
    for side, column in enumerate(st.columns(2)):
        with column:
            one = by_label[st.selectbox("New layout for", list(by_label), side, key=f"side-{side}")]
            assert one.result
            show.drawings(
                [wording.headline(one.project.settings, one.result)],
                plans(one.project, one.problem, [one.result.places], show.HALF_PLAN),
                f"side-plan-{side}",
            )
    show.heading("What if you build for one, and another comes true?")
    show.table(work.remember("cross", lambda: tables.cross_table(solved)))
    unit = tables.cost_header(project.settings, solved[0].problem)
    show.note(
        f"{unit}. Only demand changes here, not rules. A station that a layout has no place for takes the best "
        "free one."
    )
