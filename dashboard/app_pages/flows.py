from functools import partial

import streamlit as st

from dashboard import state
from dashboard.parts import frame, needs, show
from qapcore.base import counted, units
from qapcore.changes.scenarios import with_scenario
from qapcore.charts.trips import MOST_STATIONS, flow_heat_map
from qapcore.errors import InputError
from qapcore.project import contributions, flow_list, flow_matrix
from qapcore.reports.excel import flows_workbook
from qapcore.reports.tables import Table, amount, csv_bytes, flows_table, share
from qapcore.saving.sheets import XLSX

MOST_PAIRS = 500

work = state.workspace()
try:
    project = with_scenario(needs.project(work), work.scenario)
except InputError as error:
    show.messages(st.error, error.messages)
    st.stop()
settings, names = project.settings, project.station_names
flows, pairs = work.remember("flows", lambda: (flow_matrix(project), flow_list(project)[:MOST_PAIRS]))
if not pairs:
    st.info("Nobody goes from one station to another.")
    st.stop()

trips = f"Trips {settings.per_period}"
show.lead(
    f"{units.rounded(flows.sum())} trips {settings.per_period}. The busiest is {pairs[0][0]} → {pairs[0][1]}, "
    f"with {units.rounded(pairs[0][2])}."
)
left, right = st.columns([3, 2])
with left:
    picture, numbers = st.tabs(["Heat map", "From/to table"], key="flows-tab", on_change="rerun")
    with picture:
        st.caption("From the station of a row to the station of a column.")
        show.figure(flow_heat_map(names, flows, settings), "flows", "Trips from each station to each other")
        if len(names) > MOST_STATIONS:
            st.caption(f"The {MOST_STATIONS} busiest of {counted(len(names), 'station')}. The downloads have them all.")
    if numbers.open:
        with numbers:
            rows = [
                (name, *(amount(value) if value else None for value in row))
                for name, row in zip(names[:200], flows[:200, :200].tolist(), strict=True)
            ]
            show.table(Table(("From \\ To", *names[:200]), rows), most_rows=16)
            show.note(f"{trips}." + " The first 200 stations; the downloads have them all." * (len(names) > 200))
with right:
    st.markdown("**The busiest pairs**")
    show.table(Table(("From", "To", trips), [(start, end, amount(count)) for start, end, count in pairs]), most_rows=6)
    if project.programs:
        start, end, total = st.selectbox(
            "Which programs make up a pair?", pairs, format_func=lambda pair: f"{pair[0]} → {pair[1]}"
        )
        parts = [
            (name or "Flows given directly", amount(count), share(count, total))
            for name, count in contributions(project, start, end)
        ]
        show.table(Table(("Program", trips, "Share"), parts), most_rows=5)
    with st.container(horizontal=True):
        show.download("Download as Excel", partial(flows_workbook, project), frame.file_name(work, "-flows.xlsx"), XLSX)
        show.download(
            "As CSV", lambda: csv_bytes(flows_table(project)), frame.file_name(work, "-flows.csv"), "text/csv"
        )
