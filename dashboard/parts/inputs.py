"""Input widgets. Most show a value of the workspace, and write their changes back to it."""

from collections.abc import Callable, Collection, Iterable
from functools import partial
from typing import Any, TypeVar

import streamlit as st

from dashboard.parts import show
from dashboard.workspace import Workspace
from qapcore.base import limits, tidy
from qapcore.changes.scenarios import describe
from qapcore.project import Change, Project, Settings, with_settings
from qapcore.views import speed_unit, usual_grid

Value = TypeVar("Value")

# Under this key, the session's state holds the title of the page that is being drawn.
PAGE_KEY = "page"
SPEED_PLACEHOLDERS = {"m": "such as 1.2", "ft": "such as 4"}
USUAL_PERIODS = ("day", "week", "month", "year")
ZOOM_LEVELS = (1, 2, 3, 4, 6)


def bound(
    widget: Callable[..., Any],
    label: str,
    key: str,
    value: Any,
    on_change: Callable[[Any], None],
    /,
    **widget_options: Any,
) -> None:
    """Draw a widget that shows `value`, and calls `on_change` with each value that the user enters.

    `widget` is a Streamlit function such as `st.selectbox`. A `value` among the `widget_options` is
    that function's default, where None lets a number field be empty.

    Streamlit sends the value only in the run that sets it. A browser makes a popover's widgets when
    it opens, so they would miss the value, and report their default as a change. In a popover, draw
    this only while that is open.
    """
    # On another page, and for a slider with another range, Streamlit makes a new widget, which
    # needs the value again.
    key += f"-{st.session_state[PAGE_KEY]}"
    if widget == st.slider:
        key += f"-{widget_options.get('min_value')}-{widget_options.get('max_value')}"
    if key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value
    widget(label, key=key, on_change=lambda: on_change(st.session_state[key]), **widget_options)


def setting(
    work: Workspace,
    widget: Callable[..., Any],
    label: str,
    field: str,
    scale: float = 1,
    **widget_options: Any,
) -> None:
    """Draw a widget that shows and changes one `field` of the project's settings.

    A float is shown times `scale`. An emptied widget resets the field to its default. A number
    field takes nothing below 0, unless `min_value` says otherwise.
    """
    shown = getattr(work.data.settings, field)
    if isinstance(shown, float):
        shown *= scale
    if widget == st.number_input:
        widget_options.setdefault("format", "%g")
        widget_options.setdefault("step", 1.0)
        minimum = widget_options.get("min_value", 0.0)
        # A file may have given less than the minimum, and the field must still be able to show it.
        widget_options["min_value"] = minimum if shown is None else min(minimum, shown)
    elif widget == st.text_input and shown is None:
        shown = ""
    store = partial(_store_setting, work, field, scale)
    bound(widget, label, f"setting-{field}", shown, store, **widget_options)


def _store_setting(work: Workspace, field: str, scale: float, value: Any) -> None:
    """Set a field of the settings from a widget's value, which is `scale` times a stored float."""
    if type(value) is str:  # A member of a string enum must stay as it is.
        value = tidy(value) or None
    elif isinstance(value, float):
        value = float(f"{value / scale:.12g}")
    if value is None:
        value = getattr(Settings, field)  # The class holds each field's default.
    work.change(with_settings(work.data, **{field: value}))


def options_with(usual: Iterable[Value], chosen: Value | None) -> list[Value]:
    """List a select box's `usual` options, and then the `chosen` one if it is set and another."""
    options = list(usual)
    if chosen and chosen not in options:
        options.append(chosen)
    return options


def period_options(settings: Settings) -> list[str]:
    """List the usual periods of counts, and the project's period if that is another."""
    return options_with(USUAL_PERIODS, settings.period)


def distance_unit_label(settings: Settings) -> str:
    """Return the distance unit as Markdown for a label, or "distance units" if none is set."""
    return show.md(settings.distance_unit or "distance units")


def speed_setting(work: Workspace) -> None:
    """Draw the field for the speed of travel, in the unit in which people know their speed."""
    settings = work.data.settings
    unit, scale = speed_unit(settings.distance_unit)
    setting(
        work,
        st.number_input,
        show.md(f"{settings.walking} speed ({unit}/s)"),
        "walking_speed",
        scale,
        value=None,
        min_value=0.001,
        max_value=1e12,
        step=0.1,
        placeholder=SPEED_PLACEHOLDERS.get(unit, ""),
    )


def grid_inputs(project: Project, key: str) -> tuple[int, int]:
    """Draw fields for the rows and columns of a grid of locations, and return the two counts."""
    usual_rows, usual_columns = usual_grid(project)
    count_field = partial(st.number_input, min_value=1, max_value=limits.LOCATIONS, width=130)
    rows = count_field("Rows", value=usual_rows, key=f"{key}-rows")
    columns = count_field("Columns", value=usual_columns, key=f"{key}-columns")
    return rows, columns


def zoom_slider(**widget_options: Any) -> int:
    """Draw a slider for a canvas's zoom, and return the factor."""
    return int(st.select_slider("Zoom", ZOOM_LEVELS, format_func="{}×".format, **widget_options))


def edit_button(
    work: Workspace, label: str, edit: Callable[[], Project], **button_options: Any
) -> None:
    """Draw a button that replaces the project by `edit()`, and reruns. An InputError is shown."""
    if st.button(label, **button_options):
        with work.trying():
            work.change(edit())
        st.rerun()


def removable_changes(
    work: Workspace,
    changes: Iterable[Change],
    without: Callable[[Project, str, Change], Project],
    broken: Collection[str] = (),
) -> None:
    """List the chosen scenario's changes or rules, each with a button that removes it.

    `without(project, scenario, change)` returns the project after a removal. `broken` has the
    descriptions of the rules that today's layout breaks, which get a badge.
    """

    def remove(change: Change) -> None:
        work.change(without(work.data, work.scenario, change))

    for index, change in enumerate(changes):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.button(
                "Remove",
                key=f"remove-{index}",
                on_click=remove,
                args=(change,),
                type="tertiary",
                icon=":material/close:",
            )
            description = describe(change, work.data)
            badge = " :red-badge[Broken today]" if description in broken else ""
            st.markdown(show.md(description) + badge)
