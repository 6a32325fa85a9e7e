"""Widgets that show a value of the workspace, and write their changes back to it."""

from collections.abc import Callable, Collection, Iterable
from functools import partial
from typing import Any

import streamlit as st

from dashboard.parts import show
from dashboard.workspace import Workspace
from qapcore.base import limits, tidy
from qapcore.changes.scenarios import describe
from qapcore.project import Change, Project, Settings, with_settings
from qapcore.views import speed_unit, usual_grid

# Under this key, the session's state holds the title of the page that is being drawn.
PAGE_KEY = "page"
USUAL_SPEEDS = {"m": "such as 1.2", "ft": "such as 4"}


def bound(
    widget: Callable[..., Any],
    label: str,
    key: str,
    value: Any,
    change: Callable[[Any], None],
    /,
    **more: Any,
) -> None:
    """Draw a widget that shows `value`, and calls `change` with what the user makes of it.

    Streamlit sends the value only in the run that sets it. A browser makes a popover's widgets when it opens, so they
    would miss the value, and report their default as a change. In a popover, draw this only while that is open.
    """
    # On another page, and for a slider with another range, Streamlit makes a new widget, which needs the value again.
    key += f"-{st.session_state[PAGE_KEY]}"
    if widget == st.slider:
        key += f"-{more.get('min_value')}-{more.get('max_value')}"
    if key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value
    widget(label, key=key, on_change=lambda: change(st.session_state[key]), **more)


def setting(
    work: Workspace,
    widget: Callable[..., Any],
    label: str,
    field: str,
    scale: float = 1,
    **more: Any,
) -> None:
    """A widget for one of the project's settings. It shows the stored number times `scale`."""

    def change(value: Any) -> None:
        if type(value) is str:
            value = tidy(value) or None
        elif isinstance(value, float):
            value = float(f"{value / scale:.12g}")
        value = getattr(type(settings), field) if value is None else value
        work.change(with_settings(work.data, **{field: value}))

    settings = work.data.settings
    value = getattr(settings, field)
    shown = value * scale if isinstance(value, float) else value
    if widget == st.number_input:
        least = more.get("min_value", 0.0)
        more = {
            "format": "%g",
            "step": 1.0,
            **more,
            "min_value": least if shown is None else min(least, shown),
        }
    bound(
        widget,
        label,
        f"setting-{field}",
        "" if shown is None and widget == st.text_input else shown,
        change,
        **more,
    )


def period_options(settings: Settings) -> list[str]:
    """List the usual periods of counts, and the project's period if that is another."""
    return list(dict.fromkeys(filter(None, ["day", "week", "month", "year", settings.period])))


def speed_setting(work: Workspace) -> None:
    unit, scale = speed_unit(work.data.settings.distance_unit)
    how: dict[str, Any] = {
        "min_value": 0.001,
        "max_value": 1e12,
        "step": 0.1,
        "placeholder": USUAL_SPEEDS.get(unit, ""),
    }
    setting(
        work,
        st.number_input,
        show.md(f"{work.data.settings.walking} speed ({unit}/s)"),
        "walking_speed",
        scale,
        value=None,
        **how,
    )


def grid_inputs(data: Project, key: str) -> tuple[int, int]:
    rows, columns = usual_grid(data)
    count = partial(st.number_input, min_value=1, max_value=limits.LOCATIONS, width=130)
    return count("Rows", value=rows, key=f"{key}-rows"), count(
        "Columns", value=columns, key=f"{key}-columns"
    )


def edit_button(work: Workspace, label: str, edit: Callable[[], Project], **more: Any) -> None:
    if st.button(label, **more):
        with work.trying():
            work.change(edit())
        st.rerun()


def removable(
    work: Workspace,
    changes: Iterable[Change],
    without: Callable[[Project, str, Change], Project],
    broken: Collection[str] = (),
) -> None:
    """The chosen scenario's changes or rules, each with a button that takes it away. Some are `broken` today."""

    def remove(change: Change) -> None:
        work.change(without(work.data, work.scenario, change))

    for number, change in enumerate(changes):
        with st.container(horizontal=True, vertical_alignment="center"):
            how: dict[str, Any] = {"type": "tertiary", "icon": ":material/close:"}
            st.button("Remove", f"remove-{number}", on_click=remove, args=(change,), **how)
            text = describe(change, work.data)
            st.markdown(show.md(text) + " :red-badge[Broken today]" * (text in broken))
