"""Rearranging a layout by dragging its stations, or by keyboard."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from dashboard import searches
from dashboard.canvas.component import mount, scene_id
from dashboard.parts import needs, show
from dashboard.parts.inputs import bound
from dashboard.workspace import Workspace
from qapcore.errors import InputError
from qapcore.geometry import Rect
from qapcore.search import Layout
from qapcore.views import Draft, Drag, Dragging, draft_view

PLAN = (880, 450)
HOW_TO_DRAG = "Drag a station to another place, or onto another station."
KEYS = "By keyboard: Tab to the plan, arrows to a station, Enter to lift and to drop it, P to pin it, Ctrl+Z to undo."


def _now(work: Workspace) -> Draft:
    """Callbacks ask afresh, since a search may have ended since the page was drawn."""
    draft = draft_view(work.data, work.case)
    assert draft
    return draft


@contextmanager
def _trying(work: Workspace) -> Iterator[None]:
    """A refusal is shown beside the plan, which so stays where it is between drags."""
    try:
        yield
    except InputError as error:
        work.scratch["refused"] = error.messages


def _put(work: Workspace, layout: Layout) -> None:
    work.scratch["picked"], draft = None, _now(work)
    if layout != draft.layout:
        work.change(draft.put(layout))


def _layout_before(work: Workspace) -> Layout | None:
    """Give the layout that this page showed before the last change, if that changed nothing but layouts."""
    past = work.entry.history.past
    earlier = past[-1].version.project if past else None
    if earlier is None or replace(earlier, layouts=work.data.layouts) != work.data:
        return None
    draft = draft_view(earlier, work.case)
    return draft.layout if draft else None


def _swap(work: Workspace, first: int | None, second: int | None) -> None:
    if first is not None and second is not None:
        with _trying(work):
            _put(work, _now(work).after_swap(first, second))


def _pin(work: Workspace, station: int) -> None:
    work.change(_now(work).with_pin_toggled(station))


def _keep(work: Workspace) -> None:
    with _trying(work):
        work.change(_now(work).adopted())


def _dragging(work: Workspace) -> Dragging:
    picked = work.scratch.get("picked")
    return work.remember("dragging", lambda: Dragging(_now(work), PLAN, picked), picked)


def _drag_of(sent: dict[str, Any]) -> Drag:
    return Drag(*map(sent.__getitem__, Drag._fields))


def _act(work: Workspace, sent: dict[str, Any]) -> None:
    work.scratch["acted"] = True
    if "drop" in sent:
        view, drag = _dragging(work), _drag_of(sent["drop"])
        with _trying(work):
            _put(work, view.draft.checked(view.landed(drag)))
        work.scratch["picked"] = drag.station
    elif "pin" in sent:
        _pin(work, sent["pin"])
    elif "undo" in sent:
        work.undo()
    elif "pick" in sent:
        work.scratch["picked"] = sent["pick"]


@st.fragment
def _plan(work: Workspace) -> None:
    """While a station is carried only this runs again, and it sends the answer without the plan."""
    if work.scratch.pop("acted", None):
        st.rerun()
    view, asked = _dragging(work), work.scratch.pop("asked", None)
    if asked and asked["scene"] == scene_id(view.svg):
        drag = _drag_of(asked)
        foreseen = view.foreseen(drag) if asked["first"] else None
        data = {
            "scene": None,
            "preview": view.preview(drag) | {"turn": asked["turn"], "foreseen": foreseen},
        }
    else:
        data = {"carrying": view.keys()}
    width = f"{100 * view.drawing.width / PLAN[0]:.1f}%"
    mount(
        "hand",
        view.svg,
        width,
        data,
        asked=partial(work.scratch.__setitem__, "asked"),
        acted=partial(_act, work),
    )


def _figures(work: Workspace, draft: Draft, picked: int) -> None:
    """The same as a drag, by numbers."""
    rect, unit = Rect(*draft.layout[picked]), draft.case.project.settings.distance_unit

    def change(part: str, value: float) -> None:
        with _trying(work):
            _put(work, _now(work).with_rectangle(picked, rect._replace(**{part: value})))
        work.scratch["picked"] = picked

    with st.container(horizontal=True, gap="xsmall"):
        for part in ("x", "y", "width"):
            label = show.md(part.capitalize() + (f" ({unit})" if unit else ""))
            bound(
                st.number_input,
                label,
                f"hand-{part}",
                getattr(rect, part),
                partial(change, part),
                format="%.4g",
            )


def _controls(work: Workspace, draft: Draft, picked: int | None) -> None:
    own, layout, names = draft.case, draft.layout, draft.case.problem.stations
    how = {
        "options": range(len(names)),
        "format_func": names.__getitem__,
        "index": None,
        "placeholder": "Choose",
    }
    with st.container(horizontal=True):
        bound(
            st.selectbox,
            "Station",
            "hand-first",
            picked,
            lambda at: work.scratch.update(picked=at),
            **how,
        )
        swap_with = partial(_swap, work, picked)
        bound(
            st.selectbox,
            "Swap with",
            "hand-second",
            None,
            swap_with,
            disabled=picked is None,
            **how,
        )
    if picked is not None and own.problem.placer.can_reshape(picked):
        _figures(work, draft, picked)
    label = "Unpin" if picked in draft.pins else "Pin here"
    st.button(
        label,
        on_click=_pin,
        args=(work, picked),
        disabled=picked is None,
        icon=":material/push_pin:",
    )
    swap, advice = work.remember("best swap", draft.advice, layout)
    show.note(advice)
    if swap:
        make = partial(_swap, work, swap.first, swap.second)
        st.button("Make that swap", on_click=make, width="stretch")
    needs.search_button(
        work,
        "Improve the rest around my pins",
        partial(searches.improve, draft=draft),
        width="stretch",
    )
    new, keep = own.result and own.result.places, partial(_keep, work)
    st.button("Keep this as the new layout", on_click=keep, width="stretch", disabled=new == layout)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption("Reset to", width="content")
        for label, start in (("the start", own.problem.current), ("the new layout", new)):
            st.button(
                label,
                on_click=_put,
                args=(work, start),
                disabled=start in (None, layout),
                type="tertiary",
            )


def tab(work: Workspace) -> None:
    if (draft := draft_view(work.data, own := work.case)) is None:
        needs.result(work, may_be_stale=False)
        return
    if work.scratch.get("hand for") != (
        things := (own.problem.stations, own.project.location_names)
    ):
        work.scratch.update({"hand for": things, "picked": None})
    picked = work.scratch.get("picked")

    left, right = st.columns([2.7, 1])
    with left, st.container(gap="xsmall"):
        said = draft.said(work.remember("layout before", lambda: _layout_before(work)))
        show.heading(said.headline)
        show.say(said.totals)
        _plan(work)
        hints = (HOW_TO_DRAG, own.problem.space.wording.about_dragging, KEYS)
        show.note(" ".join(filter(None, hints)))
        show.note(_dragging(work).drawing.note)
    with right, st.container(gap="xsmall"):
        if refused := work.scratch.pop("refused", ()):
            show.messages(st.error, refused)
        else:
            show.messages(st.warning, own.problem.violations(draft.layout))
        _controls(work, draft, picked)
