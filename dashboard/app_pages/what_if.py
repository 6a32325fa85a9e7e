import streamlit as st

from dashboard import state
from dashboard.parts import needs
from dashboard.what_if import by_hand, moves, rules, steps, sureness, worth

TABS = {
    "Fewer moves": moves.tab,
    "Is it worth it?": worth.tab,
    "Move plan": steps.tab,
    "Rules": rules.tab,
    "Try it by hand": by_hand.tab,
    "How sure is it?": sureness.tab,
}

work = state.workspace()
needs.case(work)
for tab, draw in zip(st.tabs(list(TABS), key="what-if-tab", on_change="rerun"), TABS.values(), strict=True):
    if tab.open:
        with tab:
            draw(work)
