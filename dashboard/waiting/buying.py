"""What more stations would do, and more people."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import streamlit as st

from dashboard import searches
from dashboard.parts import needs, show
from dashboard.parts.inputs import setting
from dashboard.workspace import Workspace
from qapcore.base import limits
from qapcore.errors import InputError
from qapcore.project import has_distances
from qapcore.queues.scenarios import with_purchases
from qapcore.queues.wording import new_places
from qapcore.views.waiting import Waiting, budget_view, buying_view, headroom_view, no_room

BY_MINUTES, BY_PRICE = "By minutes saved", "For its price"


def _find_room(work: Workspace, added: Sequence[str]) -> None:
    # A floor that cannot even be built is told of beside the waits.
    with suppress(InputError):
        if has_distances(work.data) and work.case.result is None:
            searches.optimise(work, explain=partial(no_room, added))


def _try(work: Workspace, more: Mapping[str, int]) -> None:
    with work.trying():
        project, name = with_purchases(work.data, work.scenario, more)
        work.change(project)
        work.choose(name)
        _find_room(work, list(more))


def _try_button(work: Workspace, label: str, more: Mapping[str, int], **how: Any) -> None:
    about = "Makes a scenario of it, and searches for a layout that has room for it."
    needs.search_button(work, label, partial(_try, more=more), help=about, **how)


def outcome(work: Workspace, view: Waiting) -> None:
    """What the chosen scenario does to the waiting, and where it puts what it buys."""
    if not view.change:
        return
    places = (
        new_places(view.study, work.case.result) if view.study.problem and work.case.result else ""
    )
    st.info(show.md(f"{view.change} {places}".strip()))
    if places:
        show.link("results", "See that layout")
    elif view.added and view.study.problem:
        needs.search_button(
            work, "Find room for it", partial(_find_room, added=view.added), type="secondary"
        )
    elif view.added and view.study.floor_fault:
        show.tab_link("what_if", "Scenarios", "Add a location to this scenario")
    elif view.added:
        show.link("floor", "Give your floor, to find room for it")


def purchases(work: Workspace, view: Waiting) -> None:
    with st.spinner("Trying one more of each station", show_time=True):
        found = work.remember("buying", lambda: buying_view(view.study))
    show.say(found.lead)
    with st.container(horizontal=True, vertical_alignment="center"):
        if found.offers:
            label = st.selectbox(
                "Purchase", list(found.offers), label_visibility="collapsed", width=260
            )
            _try_button(work, "Try it", found.offers[label])
        st.space("stretch")
        how: dict[str, Any] = {
            "default": BY_MINUTES,
            "required": True,
            "label_visibility": "collapsed",
        }
        order = found.by_price and st.segmented_control("Order", (BY_MINUTES, BY_PRICE), **how)
    show.table(
        found.by_price if found.by_price and order == BY_PRICE else found.by_minutes, most_rows=5
    )
    if found.by_price:
        _budget(work, view)
    else:
        st.caption(
            "Give stations a Price, to see what does most for the money, and the best set for a budget."
        )
    show.say(found.spare)
    show.note(found.note)


def _budget(work: Workspace, view: Waiting) -> None:
    currency, budget = work.data.settings.currency, work.data.settings.purchase_budget
    left, right = st.columns([1, 4], vertical_alignment="bottom")
    with left:
        label, largest = (
            show.md(f"Budget ({currency})" if currency else "Budget"),
            limits.LARGEST_NUMBER,
        )
        setting(
            work,
            st.number_input,
            label,
            "purchase_budget",
            value=None,
            max_value=largest,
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


def headroom(work: Workspace, view: Waiting) -> None:
    how: dict[str, Any] = {
        "value": None,
        "min_value": 0.001,
        "max_value": 1e6,
        "placeholder": "such as 10",
    }
    setting(
        work,
        st.number_input,
        "The longest mean wait you accept (min a visit)",
        "wait_limit",
        width=330,
        **how,
    )
    if limit := work.data.settings.wait_limit:
        with st.spinner("Trying more and fewer arrivals", show_time=True):
            found = work.remember("headroom", lambda: headroom_view(view.study, limit))
        show.panel(found, "headroom")
