"""The canvas as Streamlit mounts it. Python draws its scene, and its scripts only follow the pointer and the keys."""

import re
import zlib
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any

import streamlit as st

from qapcore.reports.web_page import PLAYER
from qapcore.views import Marked
from qapcore.views.space.scene import Scene

_HTML = '<div class="frame"></div><div class="score" role="status"></div>'


@cache
def _sources() -> dict[str, str]:
    """Streamlit takes one script, so the files are joined, without their imports of each other."""
    folder = Path(__file__).parent
    script = "\n".join(
        path.read_text(encoding="utf-8") for path in (PLAYER, *sorted(folder.glob("*.js")))
    )
    return {
        "js": re.sub(r"(?m)^import .*\n", "", script),
        "css": (folder / "canvas.css").read_text(encoding="utf-8"),
    }


def scene_id(svg: str) -> str:
    return f"{len(svg)}-{zlib.crc32(svg.encode())}"


def mount(
    key: str,
    svg: str,
    width: str,
    data: dict[str, Any] | None = None,
    **handlers: Callable[[Any], None],
) -> None:
    """`width` is as CSS has it. Each handler gets what the script sends under its name."""

    def handle(name: str) -> None:
        if (value := st.session_state[key].get(name)) is not None:
            handlers[name](value)

    component = st.components.v2.component("canvas", html=_HTML, **_sources())  # type: ignore[arg-type]
    callbacks: dict[str, Any] = {f"on_{name}_change": partial(handle, name) for name in handlers}
    component(
        key=key,
        data={"id": scene_id(svg), "scene": svg, "width": width, **(data or {})},
        **callbacks,
    )


def canvas(key: str, shown: dict[str, Any], on_mark: Callable[[Marked], None]) -> None:
    """A floor to draw on. `shown` has the fields of a Scene."""
    scene = Scene(**shown)
    width = f"min({scene.columns * scene.cell:.0f}px, {100 * scene.zoom:g}%)"
    mount(
        key,
        scene.svg(),
        width,
        {"marking": scene.marking()},
        marked=lambda value: on_mark(Marked(**value)),
    )
