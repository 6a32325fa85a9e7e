"""A floor that can be clicked and dragged on."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import streamlit as st

from qapcore.views import Marked

_SCRIPT = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")
_HTML = (
    '<div style="overflow: auto; max-height: 560px"><canvas aria-label="Floor" '
    'style="display: block; cursor: crosshair; touch-action: none"></canvas></div>'
)


def canvas(key: str, data: dict[str, Any], on_mark: Callable[[Marked], None]) -> None:
    def marked() -> None:
        if value := st.session_state[key].get("marked"):
            on_mark(Marked(value["start"], value["end"], value["dragged"]))

    usual = {"walls": [], "marks": [], "faults": [], "grips": [], "names": [], "zoom": 1, "tallest": 440}
    usual |= {"measuring": False, "is_ruled": True}
    component = st.components.v2.component("floor_canvas", html=_HTML, js=_SCRIPT)
    component(key=key, data=usual | data, on_marked_change=marked)
