from functools import partial

from dashboard import state
from dashboard.parts import needs, show
from dashboard.what_if import by_hand, moves, rules, steps, sureness, wishes, worth

TABS = {
    "Fewer moves": moves.tab,
    "Is it worth it?": worth.tab,
    "Move plan": steps.tab,
    "Rules": rules.tab,
    "Wishes": wishes.tab,
    "Try it by hand": by_hand.tab,
    "How sure is it?": sureness.tab,
}

work = state.workspace()
needs.case(work)
show.tabs({title: partial(draw, work) for title, draw in TABS.items()}, "what-if-tab")
