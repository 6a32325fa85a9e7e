"""Widgets that show a value of the workspace, and write their changes back to it."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import streamlit as st

from dashboard.state import Workspace
from qapcore.names import tidy


def bound(
    widget: Callable[..., Any], label: str, key: str, value: Any, change: Callable[[Any], None], /, **more: Any
) -> None:
    if key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value
    widget(label, key=key, on_change=lambda: change(st.session_state[key]), **more)


def setting(work: Workspace, widget: Callable[..., Any], label: str, field: str, scale: float = 1, **more: Any) -> None:
    """A widget for one of the project's settings. It shows the stored number times `scale`."""

    def change(value: Any) -> None:
        if isinstance(value, str):
            value = tidy(value) or None
        elif isinstance(value, float):
            value = float(f"{value / scale:.12g}")
        value = getattr(type(settings), field) if value is None else value
        work.project = replace(work.data, settings=replace(work.data.settings, **{field: value}))

    settings = work.data.settings
    value = getattr(settings, field)
    shown = value * scale if isinstance(value, float) else value
    if widget == st.number_input:
        least = more.get("min_value", 0.0)
        more = {"format": "%g", "step": 1.0, **more, "min_value": least if shown is None else min(least, shown)}
    bound(widget, label, f"setting-{field}", "" if shown is None and widget == st.text_input else shown, change, **more)
