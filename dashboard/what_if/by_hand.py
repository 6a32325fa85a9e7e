"""Swapping stations by clicking them, and dragging blocks."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from dashboard import searches
from dashboard.parts import needs, show
from dashboard.parts.floor_canvas import canvas
from dashboard.parts.inputs import bound
from dashboard.state import Workspace
from qapcore.charts import SpotKind
from qapcore.charts.plan_figure import plan_figure
from qapcore.floor import Rect
from qapcore.project import Project
from qapcore.search import Layout, Options
from qapcore.views import Draft, Marked, draft_view

PLAN = (860, 440)


def _now(work: Workspace) -> Draft:
    """Callbacks ask afresh, since a search may have ended since the page was drawn."""
    draft = draft_view(work.data, work.case)
    assert draft
    return draft


def _put(work: Workspace, layout: Layout, remember: bool = True) -> None:
    work.scratch["picked"], draft = None, _now(work)
    if layout != draft.layout:
        work.hand_history += [draft.layout] if remember else []
        work.project = draft.put(layout)


def _undo(work: Workspace) -> None:
    _put(work, work.hand_history.pop(), remember=False)


def _move(work: Workspace, station: int | None, kind: SpotKind, number: int | None) -> None:
    """The first click picks a station."""
    work.scratch["picked"] = number if station is None and kind == SpotKind.STATION else None
    if station is not None and number is not None:
        with work.trying():
            _put(work, _now(work).after_move(station, kind, number))


def _edit(work: Workspace, edit: Callable[[Draft], Project]) -> None:
    with work.trying():
        work.project, work.scratch["picked"] = edit(_now(work)), None


def _plan(work: Workspace, draft: Draft, picked: int | None) -> None:
    def clicked(point: dict[str, Any]) -> None:
        if "customdata" in point:
            _move(work, work.scratch.get("picked"), *point["customdata"])

    problem, drawing = draft.own.problem, draft.drawing(PLAN, picked)
    show.messages(st.warning, problem.violations(draft.layout))
    show.figure(plan_figure(drawing), "hand", "Floor plan to click on", clicked)
    free = "a free part of a row" if problem.lines_up else "an empty location"
    show.note(f"Click a station, then another or {free}. {drawing.note}")


def _hall(work: Workspace, draft: Draft, picked: int | None) -> None:
    """Faults come below the canvas, so that it stays where it is between drags."""

    def dragged(marked: Marked) -> None:
        with work.trying():
            station, layout = _now(work).after_drag(marked)
            _put(work, layout)
            work.scratch["picked"] = station

    canvas("hand-canvas", draft.canvas(picked) | {"tallest": 400}, dragged)
    show.note("Drag a block to move it, or its white corner to reshape or turn it. Its area and limits on shape hold.")
    show.messages(st.warning, draft.own.problem.violations(draft.layout))


def _figures(work: Workspace, draft: Draft, picked: int) -> None:
    """The same as a drag, by numbers."""
    rect, unit = Rect(*draft.layout[picked]), draft.own.project.settings.distance_unit

    def change(part: str, value: float) -> None:
        with work.trying():
            _put(work, _now(work).with_rectangle(picked, rect._replace(**{part: value})))
        work.scratch["picked"] = picked

    with st.container(horizontal=True, gap="xsmall"):
        for part in ("x", "y", "width"):
            label = show.md(part.capitalize() + (f" ({unit})" if unit else ""))
            bound(st.number_input, label, f"hand-{part}", getattr(rect, part), partial(change, part), format="%.4g")


def _controls(work: Workspace, draft: Draft, picked: int | None) -> None:
    own, layout, names = draft.own, draft.layout, draft.own.problem.stations
    how = {"options": range(len(names)), "format_func": names.__getitem__, "index": None, "placeholder": "Choose"}
    with st.container(horizontal=True):
        bound(st.selectbox, "Station", "hand-first", picked, lambda at: work.scratch.update(picked=at), **how)
        swap_with = partial(_move, work, picked, SpotKind.STATION)
        bound(st.selectbox, "Swap with", "hand-second", None, swap_with, disabled=picked is None, **how)
    if own.problem.takes_shape and picked is not None and picked not in own.problem.pinned:
        _figures(work, draft, picked)
    with st.container(horizontal=True):
        st.button("Undo", on_click=_undo, args=(work,), disabled=not work.hand_history, icon=":material/undo:")
        label = "Unpin" if picked is not None and draft.is_pinned(picked) else "Pin here"
        toggle = partial(_edit, work, lambda now: now.with_pin_toggled(picked or 0))
        st.button(label, on_click=toggle, disabled=picked is None, icon=":material/push_pin:")
    swap, advice = work.remember("best swap", draft.advice, layout)
    show.note(advice)
    if swap:
        make = partial(_move, work, swap.first, SpotKind.STATION, swap.second)
        st.button("Make that swap", on_click=make, width="stretch")
    rest = partial(searches.optimise, runs=[Options(start=layout)], as_draft=True)
    needs.search_button(work, "Optimise the rest from here", rest, width="stretch")
    new, keep = own.result and own.result.places, partial(_edit, work, Draft.adopted)
    st.button("Keep this as the new layout", on_click=keep, width="stretch", disabled=new == layout)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption("Reset to", width="content")
        for label, start in (("the current layout", own.problem.current), ("the new layout", new)):
            st.button(label, on_click=_put, args=(work, start), disabled=start in (None, layout), type="tertiary")


def tab(work: Workspace) -> None:
    if (draft := draft_view(work.data, own := work.case)) is None:
        needs.result(work, may_be_stale=False)
        return
    if work.scratch.get("hand for") != (things := (own.problem.stations, own.project.location_names)):
        work.hand_history.clear()
        work.scratch.update({"hand for": things, "picked": None})
    picked = work.scratch.get("picked")

    left, right = st.columns([2.7, 1])
    with left, st.container(gap="xsmall"):
        said = draft.said(work.hand_history[-1] if work.hand_history else None)
        show.heading(said.headline)
        show.say(said.totals)
        (_hall if own.problem.takes_shape else _plan)(work, draft, picked)
    with right, st.container(gap="xsmall"):
        _controls(work, draft, picked)
