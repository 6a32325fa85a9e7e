from functools import partial

import streamlit as st

from dashboard import searches, server, state
from dashboard.parts import needs, show
from dashboard.parts.inputs import bound
from qapcore.reports import DEFAULT_TITLE, Plans, Section, Table
from qapcore.views import Panel, present_view

LARGE_TYPE, MOST_ROWS_AS_TEXT = 17, 20
ANIMATION = (1190, 530)

work = state.workspace()
own, _ = needs.result(work, may_be_stale=False)
given = (work.title, work.records, server.OPTIONS.scheduler)
with st.spinner("Putting the slides together", show_time=True):
    report, files, to_add = work.remember("report", lambda: present_view(work.data, own, *given), *given)

with st.container(horizontal=True, vertical_alignment="center"):
    st.subheader(f":primary[{show.md(report.title)}]", anchor=False)
    with st.popover("Title", icon=":material/edit:"):
        how = {"placeholder": DEFAULT_TITLE, "max_chars": 120, "width": 400}
        bound(st.text_input, "Title of the presentation", "title", work.title, partial(setattr, work, "title"), **how)
    show.downloads(work.data, files)
    show.plan_downloads(work, own)
    if to_add:
        about = "Searches for the best layout with each number of moves, and for each scenario that has none."
        needs.search_button(work, to_add, searches.complete_presentation, help=about)


def answer() -> None:
    st.title(show.md(report.headline), anchor=False)
    st.space("small")
    show.figures(report.figures)
    st.space("small")
    show.heading(report.totals)
    show.heading(report.proof)
    show.note(f"{report.assumed} {report.inputs}".strip())


def slide(section: Section) -> None:
    body, title = section.body, section.lead or (report.headline if isinstance(section.body, Plans) else "")
    if section.animation:
        show.heading(title)
        animation = work.remember("animation", partial(section.animation, ANIMATION))
        show.animation(animation, "animation")
    elif isinstance(body, Table) and len(body.rows) <= MOST_ROWS_AS_TEXT:
        show.heading(title)
        show.text_table(body)
    else:
        show.panel(Panel(title, [body], most_rows=16), "slide", font=LARGE_TYPE)


show.tabs({"The answer": answer} | {one.title: partial(slide, one) for one in report.sections}, "present-tab")
