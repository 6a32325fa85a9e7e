from functools import partial

import streamlit as st

from dashboard import searches, server, state
from dashboard.parts import frame, needs, show
from dashboard.parts.inputs import bound
from qapcore.analysis.batch import Batch, executor
from qapcore.charts.simple import Chart
from qapcore.reports import content
from qapcore.reports.formats import FORMATS, Format

LARGE_TYPE = 17
ANIMATION = (1190, 600)

work = state.workspace()
own, result = needs.result(work, may_be_stale=False)
project, title, runs = work.data, work.title, work.runs.get(own.name)
report = work.remember("report", lambda: content.report(project, own.name, title, technical=False), title)


def file_bytes(kind: Format) -> bytes:
    records = runs.records if runs and runs.are_for(own.problem) else ()
    with executor(server.OPTIONS.scheduler) as pool:
        return kind.render(content.complete_report(project, own.name, title, Batch(pool), records))


with st.container(horizontal=True, vertical_alignment="center"):
    st.subheader(f":primary[{show.md(report.title)}]", anchor=False)
    with st.popover("Title", icon=":material/edit:"):
        how = {"placeholder": content.DEFAULT_TITLE, "max_chars": 120, "width": 400}
        bound(
            st.text_input, "Title of the presentation", "title", title, lambda text: setattr(work, "title", text), **how
        )
    for ending, kind in FORMATS.items():
        show.download(kind.name, partial(file_bytes, kind), frame.file_name(work, f"-report{ending}"), kind.media_type)
st.title(show.md(report.headline), anchor=False)
show.figures(report.figures)
st.markdown(f"#### {show.md(report.proof)}", anchors=False)
show.note(f"{report.totals} {report.inputs}")
if work.remember("complete", lambda: not content.is_complete(project, own.name)):
    label = "Add saving against moves" + " and the other scenarios" * bool(project.scenarios)
    st.button(
        label,
        on_click=searches.complete_presentation,
        args=(work,),
        disabled=bool(work.job),
        icon=":material/add_chart:",
    )

for number, section in enumerate(report.sections):
    st.space("small")
    show.lead(section.title)
    if section.lead:
        st.markdown(f"#### {show.md(section.lead)}", anchors=False)
    if section.animation:
        show.figure(
            work.remember("animation", partial(section.animation, ANIMATION)),
            "animation",
            "The stations moving, step by step",
        )
    elif isinstance(section.body, content.Plans):
        show.plans(section.body, f"present-{number}")
    elif isinstance(section.body, Chart):
        show.chart(section.body, f"present-{number}", LARGE_TYPE)
    elif len(section.body.rows) > 20:
        show.table(section.body)
    else:
        show.text_table(section.body)
