"""Mounting the canvas in Streamlit.

Python draws the scene as SVG. The scripts in this folder only follow the pointer and the keys.
"""

import re
import zlib
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any

import streamlit as st

from qapcore.reports.web_page import PLAYER
from qapcore.views import PointerStroke
from qapcore.views.space.scene import Scene

_FOLDER = Path(__file__).parent
_HTML = '<div class="frame"></div><div class="score" role="status"></div>'


@cache
def _script() -> str:
    """Return the player and all of this folder's scripts as one, since Streamlit takes only one.

    Their imports of each other are dropped, so no two files may have the same name at their top
    level.
    """
    paths = [PLAYER, *sorted(_FOLDER.glob("*.js"))]
    joined = "\n".join(path.read_text(encoding="utf-8") for path in paths)
    return re.sub(r"(?m)^import [^;]*;\n", "", joined)


@cache
def _style() -> str:
    """Return the canvas's style sheet."""
    return (_FOLDER / "canvas.css").read_text(encoding="utf-8")


def scene_id(svg: str) -> str:
    """Return a short checksum of a scene, by which the script knows whether it has changed."""
    return f"{len(svg)}-{zlib.crc32(svg.encode())}"


def mount(
    key: str,
    svg: str,
    width: str,
    data: dict[str, Any] | None = None,
    **handlers: Callable[[Any], None],
) -> None:
    """Put the canvas on the page, showing an SVG at a width that is written as in CSS.

    `data` adds to, or replaces, what `main.js` is given. Each handler is called with the value that
    the script sends under the handler's name.
    """

    def handle(name: str) -> None:
        value = st.session_state[key].get(name)
        if value is not None:
            handlers[name](value)

    script_data = {"id": scene_id(svg), "scene": svg, "width": width}
    if data:
        script_data.update(data)
    callbacks: dict[str, Any] = {f"on_{name}_change": partial(handle, name) for name in handlers}
    component = st.components.v2.component("canvas", html=_HTML, js=_script(), css=_style())
    component(key=key, data=script_data, **callbacks)


def canvas(key: str, shown: dict[str, Any], on_mark: Callable[[PointerStroke], None]) -> None:
    """Show a floor to draw on, and call `on_mark` with each click or drag that the user makes.

    `shown` has the fields of a `Scene`.
    """
    scene = Scene(**shown)
    width = f"min({scene.columns * scene.cell:.0f}px, {100 * scene.zoom:g}%)"
    mount(
        key,
        scene.svg(),
        width,
        {"marking": scene.marking()},
        marked=lambda value: on_mark(PointerStroke(**value)),
    )
