"""A floor that can be clicked and dragged on."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import streamlit as st

from qapcore.charts.look import FADED, station_colour
from qapcore.charts.plan_figure import picture_address
from qapcore.floor import WALL, Floor, blocks
from qapcore.models import model_of
from qapcore.project import Project

_SCRIPT = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")
_HTML = (
    '<div style="overflow: auto; max-height: 560px"><canvas aria-label="Floor" '
    'style="display: block; cursor: crosshair; touch-action: none"></canvas></div>'
)


class Marked(NamedTuple):
    """Two points as (x, y), in cells."""

    start: Sequence[float]
    end: Sequence[float]
    dragged: bool


def _canvas(key: str, data: dict[str, Any], on_mark: Callable[[Marked], None]) -> None:
    def marked() -> None:
        if value := st.session_state[key].get("marked"):
            on_mark(Marked(value["start"], value["end"], value["dragged"]))

    usual = {"walls": [], "marks": [], "faults": [], "measuring": False, "zoom": 1}
    st.components.v2.component("floor_canvas", html=_HTML, js=_SCRIPT)(
        key=key, data=usual | data, on_marked_change=marked
    )


def floor_canvas(
    project: Project, floor: Floor, faults: Sequence[tuple[int, int]], zoom: float, on_mark: Callable[[Marked], None]
) -> None:
    standing = {place: station.name for station in project.stations for place in station.current}
    found, marks = blocks(floor.cells), []
    for number, name in enumerate(floor.marks, 1):
        who = standing.get(name) if not model_of(project).shares else None
        fill = station_colour(who) if who else "#FFFFFF" if name in floor.links else FADED
        boxes = list(map(list, found[number]))
        marks.append({"lines": list(dict.fromkeys(filter(None, [who, name]))), "fill": fill, "boxes": boxes})
    data = {
        "rows": floor.cells.shape[0],
        "columns": floor.cells.shape[1],
        "marks": marks,
        "faults": faults,
        "zoom": zoom,
    }
    picture = floor.picture and picture_address(floor.picture)
    _canvas("floor-canvas", data | {"walls": list(map(list, found.get(WALL, []))), "picture": picture}, on_mark)


def measuring_canvas(
    picture: bytes, size: tuple[int, int], line: Marked | None, on_mark: Callable[[Marked], None]
) -> None:
    """A cell is one pixel of the picture here."""
    data = {"columns": size[0], "rows": size[1], "picture": picture_address(picture), "measuring": True}
    _canvas("measuring-canvas", data | {"line": line and [line.start, line.end]}, on_mark)
