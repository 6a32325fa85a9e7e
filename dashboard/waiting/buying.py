"""The parts of the Waiting page that show what more stations, or more arrivals, would do."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import streamlit as st

from dashboard import searches
from dashboard.parts import actions, show
from dashboard.parts.inputs import setting
from dashboard.workspace import Workspace
from qapcore.base import limits
from qapcore.errors import InputError
from qapcore.project import has_distances
from qapcore.queues.scenarios import with_purchases
from qapcore.queues.wording import new_places
from qapcore.views.waiting import (
    WaitingView,
    budget_view,
    buying_view,
    headroom_view,
    no_room_messages,
)

# The two orders in which purchases can be ranked.
BY_MINUTES = "By minutes saved"
BY_PRICE = "For its price"


def _find_room(work: Workspace, added: Sequence[str]) -> None:
    """Start a search for the chosen scenario's layout, if it has a floor and no layout yet.

    `added` names the stations that were bought, for the message if there is no room for them.
    """
    # If the floor cannot even be built, a warning beside the waits already says so.
    with suppress(InputError):
        if has_distances(work.data) and work.case.result is None:
            searches.optimise(work, explain=partial(no_room_messages, added))


def _try_purchases(work: Workspace, more: Mapping[str, int]) -> None:
    """Make and choose a scenario with `more` copies of these stations, and search for room."""
    with work.trying():
        project, name = with_purchases(work.data, work.scenario, more)
        work.change(project)
        work.choose_scenario(name)
        _find_room(work, list(more))


def _try_button(
    work: Workspace, label: str, more: Mapping[str, int], **button_options: Any
) -> None:
    """Draw a button that tries buying `more` copies of these stations, as a scenario."""
    actions.search_button(
        work,
        label,
        partial(_try_purchases, more=more),
        help="Makes a scenario of it, and searches for a layout that has room for it.",
        **button_options,
    )


def outcome(work: Workspace, view: WaitingView) -> None:
    """Draw what the chosen scenario does to the waiting, and where its purchases stand.

    If they have no place yet, offer the next step towards one. For Today, nothing is drawn.
    """
    if not view.change:
        return
    places = ""
    if view.study.problem and work.case.result:
        places = new_places(view.study, work.case.result)
    st.info(show.md(f"{view.change} {places}".strip()))
    if places:
        show.link("results", "See that layout")
    elif view.added:
        _offer_to_find_room(work, view)


def _offer_to_find_room(work: Workspace, view: WaitingView) -> None:
    """Draw a button that searches for a layout, or a link to where a usable floor is given."""
    if view.study.problem:
        find_room = partial(_find_room, added=view.added)
        actions.search_button(work, "Find room for it", find_room, type="secondary")
    elif view.study.floor_fault:
        show.tab_link("what_if", "Scenarios", "Add a location to this scenario")
    else:
        show.link("floor", "Give your floor, to find room for it")


def purchases(work: Workspace, view: WaitingView) -> None:
    """Draw the tab "What to buy": the ranking of purchases, the budget, and spare stations."""
    with st.spinner("Trying one more of each station", show_time=True):
        buying = work.remember("buying", lambda: buying_view(view.study))
    show.say(buying.lead)
    ranking = buying.by_minutes
    with st.container(horizontal=True, vertical_alignment="center"):
        if buying.offers:
            offer = st.selectbox(
                "Purchase", list(buying.offers), label_visibility="collapsed", width=260
            )
            _try_button(work, "Try it", buying.offers[offer])
        st.space("stretch")
        if buying.by_price:
            order = st.segmented_control(
                "Order",
                (BY_MINUTES, BY_PRICE),
                default=BY_MINUTES,
                required=True,
                label_visibility="collapsed",
            )
            if order == BY_PRICE:
                ranking = buying.by_price
    show.table(ranking, most_rows=5)
    if buying.by_price:
        _budget(work, view)
    else:
        st.caption(
            "Give stations a Price, to see what does most for the money, "
            "and the best set for a budget."
        )
    show.say(buying.spare)
    show.note(buying.note)


def _budget(work: Workspace, view: WaitingView) -> None:
    """Draw the field for the Purchase budget, and beside it the best set of purchases for that."""
    currency = work.data.settings.currency
    budget = work.data.settings.purchase_budget
    left, right = st.columns([1, 4], vertical_alignment="bottom")
    with left:
        setting(
            work,
            st.number_input,
            show.md(f"Budget ({currency})" if currency else "Budget"),
            "purchase_budget",
            value=None,
            max_value=limits.LARGEST_NUMBER,
            format="%.12g",
        )
    if budget is None:
        right.caption("Give a budget, to get the best set of purchases for it.")
        return
    with right:
        with st.spinner("Trying sets of purchases", show_time=True):
            text, more = work.remember("budget", lambda: budget_view(view.study, budget))
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(show.md(text), width=420)
            if more:
                _try_button(work, "Try this set", more, type="secondary")


def headroom(work: Workspace, view: WaitingView) -> None:
    """Draw the field for the Wait limit, and the arrivals at which the wait passes that limit."""
    setting(
        work,
        st.number_input,
        "The longest mean wait you accept (min a visit)",
        "wait_limit",
        width=330,
        value=None,
        min_value=0.001,
        max_value=1e6,
        placeholder="such as 10",
    )
    limit = work.data.settings.wait_limit
    if limit:
        with st.spinner("Trying more and fewer arrivals", show_time=True):
            panel = work.remember("headroom", lambda: headroom_view(view.study, limit))
        show.panel(panel, "headroom")
