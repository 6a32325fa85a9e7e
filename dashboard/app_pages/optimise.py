from collections.abc import Sequence

import streamlit as st

from dashboard import searches, state
from dashboard.jobs import Job
from dashboard.parts import frame, needs, search_form, show
from qapcore.analysis import wording
from qapcore.analysis.comparison import Record
from qapcore.base import units
from qapcore.charts.convergence import convergence, time_to_target
from qapcore.reports.tables import methods_table, runs_table

work = state.workspace()
own = needs.case(work)
problem, settings = own.problem, own.project.settings


def curves(records: Sequence[Record], by: str, current: float | None, key: str) -> None:
    factor, unit = wording.scaled_unit(settings, problem, min(one.cost for one in records))
    chart = convergence(records, by, current, factor, f"{problem.measure} ({unit})")
    show.figure(chart, key, "The best cost found, as each search goes on")


@st.fragment(run_every=0.6)
def live(job: Job) -> None:
    going = [(run, run.now if run is job.runs[-1] else run.trace[-1]) for run in list(job.runs) if run.best]
    if records := [Record(run.method, run.seed, run.cost, False, (*run.trace, end)) for run, end in going]:
        curves(records, "seconds", problem.cost(problem.current) if problem.current else None, "live")


with st.container(horizontal=True, vertical_alignment="bottom"):
    names = search_form.choose_methods(problem)
    button = st.container(width="content")
with st.expander("Time limit, repeats and parameters"):
    chosen = search_form.choose_runs(problem, names)
    with st.container(horizontal=True, vertical_alignment="center"):
        files = problem.solver().exports(problem)
        lead = "As an LP file, for another solver:" if files else "This project is too large for an LP file."
        st.caption(lead, width="content")
        for name, ending, text in files:
            show.download(name, text, frame.file_name(work, ending), "text/plain")
if button.button("Optimise", type="primary", icon=":material/bolt:", disabled=bool(work.job)):
    searches.optimise(work, chosen)
    st.rerun()

runs = work.runs.get(own.name)
if work.job:
    live(work.job)
    st.stop()
if own.result:
    with st.container(horizontal=True, vertical_alignment="center"):
        show.lead(wording.headline(settings, own.result))
        needs.link("results", "See the new layout")
    show.say(wording.proof(own.result))
if runs is None:
    if own.result is None:
        st.info(f"{problem.summary} Press Optimise: auto needs no choices.")
    st.stop()
if not runs.are_for(problem):
    st.warning("**These runs are stale:** the inputs have changed since they were made.")

records = runs.records
by = st.segmented_control(
    "Convergence by", ["time", "iteration"], default="time", required=True, key="by", persist_state="session"
)
curves(records, "seconds" if by == "time" else "iterations", runs.current_cost, "convergence")
if len(records) > len({one.method for one in records}):
    st.caption("A line is a method's median over its seeds. The band runs from its best to its worst.")
show.heading("Runs")
show.table(runs_table(settings, problem, records, runs.current_cost))
if len(records) > 1:
    show.heading("Methods compared")
    show.table(methods_table(settings, problem, records))
    st.caption("A hit is a run that reached the best cost of all these runs.")
    show.heading("Time to target")
    within = st.slider("Target: this far above the best cost", 0.0, 10.0, 0.0, 0.1, "%.1f%%", width=400)
    target = min(one.cost for one in records) * (1 + within / 100)
    show.note(f"The target is {units.number(target)} {wording.cost_unit(settings, problem)}.")
    show.figure(time_to_target(records, target), "target", "The share of runs at the target, over time")
