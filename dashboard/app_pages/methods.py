import streamlit as st

from dashboard import searches, state
from dashboard.jobs import Job
from dashboard.parts import needs, search_form, show, staying
from dashboard.parts.closeness import closeness, is_tightening
from dashboard.parts.ending import end_page
from qapcore.analysis import ProgressAxis
from qapcore.views import Comparison, problem_files, under_way

work = state.workspace()
own = needs.case(work)


@st.fragment(run_every=0.6)
def live(job: Job) -> None:
    if (going := under_way(own, list(job.runs))).records:
        show.panel(going.convergence()._replace(note=""), "live")


show.link("results", "Back to the results")
staying.question(work)
with st.container(horizontal=True, vertical_alignment="bottom"):
    names = search_form.choose_methods(own.problem)
    button = st.container(width="content")
with st.expander("Time limit, repeats and parameters"):
    chosen = search_form.choose_runs(own.problem, names)
    with st.container(horizontal=True, vertical_alignment="center"):
        files = problem_files(own.problem)
        lead = (
            "As an LP file, for another solver:"
            if files
            else "This project cannot be an LP file: it is too large, or its cost is not quadratic."
        )
        st.caption(lead, width="content")
        show.downloads(work.data, files)
if button.button("Optimise", type="primary", icon=":material/bolt:", disabled=bool(work.job)):
    searches.optimise(work, chosen)
    st.rerun()

if work.job and not is_tightening(work):
    show.settling(own, work.job)
    live(work.job)
    end_page()
if said := own.sentences:
    show.lead(said.headline)
    show.note(said.assumed)
    closeness(work, own)
if (runs := work.runs.get(own.name)) is None:
    if said is None:
        st.info(f"{own.problem.space.summary} Press Optimise: auto needs no choices.")
    end_page()
if not work.records:
    st.warning("**These runs are stale:** the inputs have changed since they were made.")

view, axes = (
    Comparison(own, runs.records, runs.current_cost),
    [way.name.lower() for way in ProgressAxis],
)
by = st.segmented_control(
    "Convergence by", axes, default=axes[0], required=True, key="by", persist_state="session"
)
show.panel(view.convergence(ProgressAxis[by.upper()]), "convergence")
for panel in view.tables():
    show.panel(panel, panel.title)
if len(view.records) > 1:
    show.heading("Time to target")
    within = st.slider(
        "Target: this far above the best cost", 0.0, 10.0, 0.0, step=0.1, format="%.1f%%", width=400
    )
    show.panel(view.to_target(within / 100), "target")
needs.next_step("results", "see the new layout")
