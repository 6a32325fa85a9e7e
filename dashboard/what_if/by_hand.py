"""Rearranging a layout by dragging its stations, or by keyboard.

The layout that is being changed is the draft. It becomes the result only when the user keeps it.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from dashboard import searches
from dashboard.canvas.component import mount, scene_id
from dashboard.parts import actions, needs, show
from dashboard.parts.inputs import bound
from dashboard.workspace import Workspace
from qapcore.errors import InputError
from qapcore.geometry import Rect
from qapcore.search import Layout
from qapcore.views import Draft, Drag, Dragging, draft_view

PLAN_SIZE = (880, 450)  # pixels
DRAG_HINT = "Drag a station to another place, or onto another station."
KEYBOARD_HINT = (
    "By keyboard: Tab to the plan, arrows to a station, Enter to lift and to drop it, "
    "P to pin it, Ctrl+Z to undo."
)


def tab(work: Workspace) -> None:
    """Draw the Drag and drop tab: the draft's plan, and beside it its faults and the controls."""
    case = work.case
    draft = draft_view(work.data, case)
    if draft is None:
        needs.result(work, may_be_stale=False)
        return
    # The selection is an index, which means something else among other stations.
    names = (case.problem.stations, case.project.location_names)
    if work.scratch.picked_among != names:
        work.scratch.picked_among = names
        work.scratch.picked_station = None
    picked = work.scratch.picked_station

    left, right = st.columns([2.7, 1])
    with left, st.container(gap="xsmall"):
        sentences = draft.summary(work.remember("layout before", lambda: _layout_before(work)))
        show.heading(sentences.headline)
        show.say(sentences.totals)
        _plan(work)
        hints = (DRAG_HINT, case.problem.space.wording.about_dragging, KEYBOARD_HINT)
        show.note(" ".join(hint for hint in hints if hint))
        show.note(_dragging_view(work).drawing.note)
    with right, st.container(gap="xsmall"):
        refusals = work.scratch.refusals
        work.scratch.refusals = ()
        if refusals:
            show.messages(st.error, refusals)
        else:
            show.messages(st.warning, case.problem.violations(draft.layout))
        _station_controls(work, draft, picked)
        _layout_controls(work, draft)


def _latest_draft(work: Workspace) -> Draft:
    """Return the draft as it is now. A search may have changed it since the page was drawn."""
    draft = draft_view(work.data, work.case)
    assert draft
    return draft


def _layout_before(work: Workspace) -> Layout | None:
    """Return the draft's layout before the last change, or None if more than layouts changed."""
    past = work.entry.history.past
    earlier = past[-1].version.project if past else None
    if earlier is None or replace(earlier, layouts=work.data.layouts) != work.data:
        return None
    draft = draft_view(earlier, work.case)
    return draft.layout if draft else None


@contextmanager
def _catching_refusal(work: Workspace) -> Iterator[None]:
    """Catch an InputError in the block, and keep its messages to be shown beside the plan.

    At the top of the page they would push the plan down between two drags.
    """
    try:
        yield
    except InputError as error:
        work.scratch.refusals = error.messages


def _pick(work: Workspace, station: int | None) -> None:
    """Select the station with this index, or with None clear the selection."""
    work.scratch.picked_station = station


def _set_layout(work: Workspace, layout: Layout) -> None:
    """Make this layout the draft, as a step for Undo if it differs, and clear the selection."""
    _pick(work, None)
    draft = _latest_draft(work)
    if layout != draft.layout:
        work.change(draft.project_with_layout(layout))


def _swap(work: Workspace, first: int | None, second: int | None) -> None:
    """Swap two stations in the draft, if both are given and the swap is allowed."""
    if first is not None and second is not None:
        with _catching_refusal(work):
            _set_layout(work, _latest_draft(work).after_swap(first, second))


def _toggle_pin(work: Workspace, station: int) -> None:
    """Pin a station where it stands in the draft, or unpin it."""
    work.change(_latest_draft(work).with_pin_toggled(station))


def _adopt_draft(work: Workspace) -> None:
    """Make the draft the scenario's new layout, unless it breaks a constraint."""
    with _catching_refusal(work):
        work.change(_latest_draft(work).adopted())


def _dragging_view(work: Workspace) -> Dragging:
    """Return the draft as the canvas shows it, with the selected station. The view is cached."""
    picked = work.scratch.picked_station
    return work.remember(
        "dragging", lambda: Dragging(_latest_draft(work), PLAN_SIZE, picked), picked
    )


def _drag_of(message: dict[str, Any]) -> Drag:
    """Return the drag in a message from the canvas, which may hold other fields too."""
    return Drag(**{field: message[field] for field in Drag._fields})


def _handle_action(work: Workspace, message: dict[str, Any]) -> None:
    """Carry out what the user did on the canvas: a drop, a pin, an undo or a selection."""
    work.scratch.needs_full_rerun = True
    if "drop" in message:
        view = _dragging_view(work)
        drag = _drag_of(message["drop"])
        with _catching_refusal(work):
            _set_layout(work, view.draft.checked(view.landed(drag)))
        _pick(work, drag.station)
    elif "pin" in message:
        _toggle_pin(work, message["pin"])
    elif "undo" in message:
        work.undo()
    elif "pick" in message:
        _pick(work, message["pick"])


@st.fragment
def _plan(work: Workspace) -> None:
    """Draw the draft on the canvas, or answer the canvas's question about a drag in progress.

    During a drag only this fragment runs again, and it sends the answer without the plan.
    """
    scratch = work.scratch
    if scratch.needs_full_rerun:
        scratch.needs_full_rerun = False
        st.rerun()
    view = _dragging_view(work)
    query = scratch.drag_query
    scratch.drag_query = None
    if query and query["scene"] == scene_id(view.svg):
        drag = _drag_of(query)
        foreseen = view.foreseen(drag) if query["first"] else None
        preview = view.preview(drag) | {"turn": query["turn"], "foreseen": foreseen}
        data = {"scene": None, "preview": preview}
    else:
        data = {"carrying": view.keys()}

    def keep_query(message: dict[str, Any]) -> None:
        scratch.drag_query = message

    width = f"{100 * view.drawing.width / PLAN_SIZE[0]:.1f}%"
    mount("hand", view.svg, width, data, asked=keep_query, acted=partial(_handle_action, work))


def _station_controls(work: Workspace, draft: Draft, picked: int | None) -> None:
    """Draw the controls that select a station, and swap, reshape or pin the `picked` one."""
    problem = draft.case.problem
    station_options = {
        "options": range(len(problem.stations)),
        "format_func": lambda station: problem.stations[station],
        "index": None,
        "placeholder": "Choose",
    }
    with st.container(horizontal=True):
        bound(
            st.selectbox, "Station", "hand-first", picked, partial(_pick, work), **station_options
        )
        bound(
            st.selectbox,
            "Swap with",
            "hand-second",
            None,
            partial(_swap, work, picked),
            disabled=picked is None,
            **station_options,
        )
    if picked is not None and problem.placer.can_reshape(picked):
        _rectangle_fields(work, draft, picked)
    st.button(
        "Unpin" if picked in draft.pins else "Pin here",
        on_click=_toggle_pin,
        args=(work, picked),
        disabled=picked is None,
        icon=":material/push_pin:",
    )


def _rectangle_fields(work: Workspace, draft: Draft, station: int) -> None:
    """Draw fields for a station's X, Y and width, which move or reshape it as a drag would."""
    rect = Rect(*draft.layout[station])
    unit = draft.case.project.settings.distance_unit
    unit_suffix = f" ({unit})" if unit else ""

    def change(field: str, value: float) -> None:
        changed_rect = rect._replace(**{field: value})
        with _catching_refusal(work):
            _set_layout(work, _latest_draft(work).with_rectangle(station, changed_rect))
        _pick(work, station)

    with st.container(horizontal=True, gap="xsmall"):
        for field in ("x", "y", "width"):
            bound(
                st.number_input,
                show.md(field.capitalize() + unit_suffix),
                f"hand-{field}",
                getattr(rect, field),
                partial(change, field),
                format="%.4g",
            )


def _layout_controls(work: Workspace, draft: Draft) -> None:
    """Draw the best next swap, and the buttons that improve, keep or reset the whole draft."""
    case = draft.case
    swap, advice = work.remember("best swap", draft.advice, draft.layout)
    show.note(advice)
    if swap:
        st.button(
            "Make that swap", on_click=_swap, args=(work, swap.first, swap.second), width="stretch"
        )
    actions.search_button(
        work,
        "Improve the rest around my pins",
        partial(searches.improve, draft=draft),
        width="stretch",
    )
    new_layout = case.result.places if case.result else None
    st.button(
        "Keep this as the new layout",
        on_click=_adopt_draft,
        args=(work,),
        width="stretch",
        disabled=new_layout == draft.layout,
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption("Reset to", width="content")
        for label, layout in (("the start", case.problem.current), ("the new layout", new_layout)):
            st.button(
                label,
                on_click=_set_layout,
                args=(work, layout),
                disabled=layout is None or layout == draft.layout,
                type="tertiary",
            )
