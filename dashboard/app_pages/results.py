from functools import partial

import streamlit as st

from dashboard import searches, state
from dashboard.parts import needs, show
from dashboard.parts.closeness import closeness, is_tightening
from dashboard.parts.inputs import edit_button
from dashboard.what_if import rules
from qapcore.analysis.remarks import disagreement
from qapcore.views import result_workbook, results_view, steps_view
from qapcore.views.results import alternatives_view, with_alternative

LINES = {"None": 0, "The main few": None, "20": 20, "50": 50}

work = state.workspace()
own, result = needs.result(work)
view = work.remember("results", lambda: results_view(own, result))

with st.container(gap="xsmall"):
    show.lead(view.said.headline)
    show.say(f"{view.said.totals} {view.said.proof}")
    show.note(view.said.assumed)
if is_tightening(work):
    closeness(work, own)
picture, program = st.container(), None
with st.container(horizontal=True, vertical_alignment="bottom"):
    lines = st.segmented_control("Lines", list(LINES), default="The main few", required=True)
    if names := view.programs:
        program = st.selectbox(
            "Show the walk of one program", names, None, placeholder="All programs", width=240
        )
    if own.result:
        show.downloads(work.data, [result_workbook(work.data, own.name, work.title, work.records)])
        show.plan_downloads(work, {"": (own, result)})
    show.tab_link("what_if", "Drag and drop", "Rearrange it by hand")
with picture:
    show.plans(view.plans(program), "plan", lines=LINES[lines])
show.messages(st.warning, result.warnings)
if own.result:
    rules.offer_mending(work)
    if other := work.remember("disagreement", lambda: disagreement(own.project, result)):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.info(show.md(other.sentence))
            switch = partial(searches.minimise, aim=other.other, start=other.layout)
            needs.search_button(work, f"Minimise the {other.aim} instead", switch, type="secondary")
if result.moves is None:
    show.link("floor", "Say where each station stands now")
if not is_tightening(work):
    closeness(work, own, folded=True)
show.link("methods", "Methods, parameters and convergence")


def others_tab() -> None:
    assert others
    show.note(
        "Arranged differently, and nearly as good. You may know something that the data do not."
    )
    show.plans(others, "others")
    for number, column in enumerate(st.columns(len(others.panes))):
        with column:
            label = (
                "Use this one"
                if len(others.panes) == 1
                else f"Use the {('first', 'second')[number]}"
            )
            edit_button(work, label, partial(with_alternative, work.data, own, result, number))


def steps_tab() -> None:
    show.panel(work.remember("steps", lambda: steps_view(own, result)), "steps")


tabs = {
    one.title: partial(show.panel, one, f"results-{at}", titled=False)
    for at, one in enumerate(view.tabs)
}
others = alternatives_view(own, result) if own.result else None
more = {
    "Other good layouts": others and others_tab,
    "The steps": own.result and own.problem.current and steps_tab,
}
show.tabs(tabs | {title: draw for title, draw in more.items() if callable(draw)}, "results-tab")
needs.next_step("what_if", "ask what if, or move fewer things")
searches.simulate_meanwhile(work)
