from collections.abc import Callable

import streamlit as st

from dashboard import state
from dashboard.parts import frame, needs, show
from qapcore.analysis import wording
from qapcore.analysis.savings import shares
from qapcore.charts.simple import Chart
from qapcore.charts.summaries import split_chart
from qapcore.charts.trips import distance_intensity
from qapcore.models import Measure
from qapcore.reports import content, tables
from qapcore.reports.excel import excel_bytes
from qapcore.saving.sheets import XLSX

MOST_PROGRAMS_OFFERED = 500

work = state.workspace()
own, result = needs.result(work)
project, problem, settings = own.project, own.problem, own.project.settings

with st.container(gap="xsmall"):
    show.lead(wording.headline(settings, result))
    show.say(f"{wording.totals(settings, result)} {wording.proof(result) if own.result else ''}")
show.messages(st.warning, result.warnings)
if not any(problem.home):
    needs.link("floor", "Say where each station stands now")

picture = st.container()
with st.container(horizontal=True, vertical_alignment="bottom"):
    program = None
    if programs := {one.name: one for one in project.programs[:MOST_PROGRAMS_OFFERED]}:
        name = st.selectbox("Show the walk of one program", list(programs), None, placeholder="All programs", width=320)
        program = programs.get(name or "")
    if own.result:
        whole, runs = work.data, work.runs.get(own.name)
        records = runs.records if runs and runs.are_for(problem) else ()
        title = work.title
        show.download(
            "Download as Excel",
            lambda: excel_bytes(content.report(whole, own.name, title, records)),
            frame.file_name(work, "-result.xlsx"),
            XLSX,
        )
    if problem.current:
        needs.link("what_if", "What do fewer moves give?")
with picture:
    show.plans(content.layout_plans(project, result, program), "plan")

gains = shares(project, problem, result.places)
winners = content.gains_section(project, gains)
crowds = work.remember("crowding", lambda: content.crowding_section(project, result))


def gains_tab() -> None:
    assert winners and isinstance(winners.body, Chart)
    show.say(winners.lead)
    left, right = st.columns([2, 3])
    with left:
        show.chart(winners.body, "gains")
    with right:
        show.table(tables.shares_table(project, gains))


def crowding_tab() -> None:
    assert crowds and isinstance(crowds.body, content.Plans)
    show.plans(crowds.body, "crowding")


def split_tab() -> None:
    show.note(problem.summary)
    show.chart(split_chart(settings, result), "split")


def intensity_tab() -> None:
    st.caption("Each point is a pair of stations. Those to the upper right cost most.")
    show.figure(
        distance_intensity(settings, problem, result.places), "intensity", "Each pair's trips against its distance"
    )


if crowds:
    show.say(crowds.lead)
views: dict[str, Callable[[], None]] = (
    {} if problem.measure == Measure.WALKING else {"What the cost is made of": split_tab}
)
views |= {winners.title: gains_tab} if winners else {}
views["Where each station goes"] = lambda: show.table(tables.assignment_table(project, result), most_rows=20)
views |= {"Crowding": crowding_tab} if crowds else {}
show.tabs(views | {"Long, busy trips": intensity_tab}, "results-tab")
