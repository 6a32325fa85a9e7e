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
ANIMATION = (1190, 530)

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
    if work.remember("complete", lambda: not content.is_complete(project, own.name)):
        about = "Searches for the best layout with each number of moves, and for each scenario that has none."
        label = "Add saving against moves" + " and scenarios" * bool(project.scenarios)
        st.button(
            label,
            on_click=searches.complete_presentation,
            args=(work,),
            disabled=bool(work.job),
            help=about,
            type="primary",
        )


def answer() -> None:
    st.title(show.md(report.headline), anchor=False)
    st.space("small")
    show.figures(report.figures)
    st.space("small")
    show.heading(report.totals)
    show.heading(report.proof)
    show.note(report.inputs)


def slide(section: content.Section) -> None:
    if lead := section.lead or (isinstance(section.body, content.Plans) and report.headline):
        show.heading(lead)
    if section.animation:
        show.figure(
            work.remember("animation", partial(section.animation, ANIMATION)),
            "animation",
            "The stations moving, step by step",
        )
    elif isinstance(section.body, content.Plans):
        show.plans(section.body, "slide")
    elif isinstance(section.body, Chart):
        show.chart(section.body, "slide", LARGE_TYPE)
    elif len(section.body.rows) > 20:
        show.table(section.body, most_rows=16)
    else:
        show.text_table(section.body)


show.tabs(
    {"The answer": answer} | {section.title: partial(slide, section) for section in report.sections}, "present-tab"
)
