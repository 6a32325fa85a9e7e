"""The project's tables and settings, edited in place."""

from collections.abc import Iterable, Sequence
from typing import Any

import streamlit as st

from dashboard.grid import EditedGrid
from dashboard.parts import show
from dashboard.parts.inputs import period_options, setting
from dashboard.workspace import Workspace
from qapcore.base import limits, units
from qapcore.geometry import Facing, Metric
from qapcore.project import Minimise, Project, Rating, Uses
from qapcore.spaces import models
from qapcore.views.sheets import NUMBER_COLUMNS, sheet_view, size_labels
from qapcore.views.space.space_view import view_of

SPARE_ROWS = 3
COLUMN_HELP = {
    "Uses": "Which copy people take. Any: whichever is free. Nearest: the one that makes their walk shortest.",
    "Minutes": "The mean time of one use.",
    "Count": "How many there are. Each takes a place on the floor.",
    "At once": "How many each one serves at a time, as a room with desks.",
    "Price": "Of one more.",
}


def take_edits(work: Workspace) -> None:
    """Apply what was edited in any grid. Each run looks for that, so no edit depends on its table being drawn again."""
    for grid in list(work.grids.values()):
        if changes := st.session_state.get(grid.key):
            work.edit_table(grid, changes)


def _columns(project: Project) -> dict[str, Any]:
    """Give the label and the kind of cell of each column that any table may have."""
    currency = project.settings.currency
    labels = size_labels(project.settings) | {
        "Members": f"Count {project.settings.per_period}",
        "Price": f"Price ({currency})" if currency else "Price",
    }
    columns: dict[str, Any] = {
        title: st.column_config.TextColumn(
            labels.get(title), help=COLUMN_HELP.get(title), alignment="right"
        )
        for title in NUMBER_COLUMNS
    }
    columns["Sequence"] = st.column_config.TextColumn(
        "Sequence, with > between stations", width=760
    )
    choices: dict[str, Iterable[str]] = {"Uses": Uses, "Faces": Facing, "Rating": Rating}
    choices |= {"From": project.station_names, "To": project.station_names}
    for title, options in choices.items():
        columns[title] = st.column_config.SelectboxColumn(
            options=list(map(str, options)), help=COLUMN_HELP.get(title)
        )
    return columns


def table_editor(
    work: Workspace, sheet: str, only: Sequence[str] = (), most_rows: int = 11
) -> None:
    """With `only`, just those columns show, and the rows are fixed."""
    project, name, held = work.data, f"{sheet}-{len(only)}", work.entry.now.held.get(sheet)
    view, grid = sheet_view(project, sheet), work.grids.get(name)
    if grid is None or not grid.shows(project, held) or grid.key not in st.session_state:
        grid = work.grids[name] = EditedGrid(project, sheet, held)
    columns = _columns(project)
    hidden = view_of(project).hidden_columns
    if view.places is not None:
        columns["Current location"] = st.column_config.SelectboxColumn(options=view.places)
    # Another height would make it another grid, which forgets the edits.
    how = show.grid_look(min(len(grid.frame) + (0 if only else SPARE_ROWS), most_rows))
    how |= {
        "column_order": only or [title for title in view.header if title not in hidden],
        "disabled": only[:1],
        "num_rows": "fixed" if only else "dynamic",
    }
    # The container is always there, so that the grid keeps its place on the page, and with it the cursor.
    with st.container(gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="center"):
            if held and held.are_only_unfinished:
                st.caption(" ".join(held.messages))
            elif held:
                show.messages(st.error, held.messages, "**Not applied yet.** All other edits are.")
            if held:
                st.button(
                    "Discard", f"discard-{name}", on_click=work.discard_held_edits, args=(sheet,)
                )
        st.data_editor(grid.frame, key=grid.key, column_config=columns, **how)


def unit_choice(work: Workspace) -> None:
    known = list(dict.fromkeys(filter(None, [*units.METRES, work.data.settings.distance_unit])))
    held = "The drawing was measured in this unit. To change it, choose another before you add the drawing."
    how: dict[str, Any] = {"disabled": True, "help": held} if work.data.is_traced else {}
    setting(
        work, st.selectbox, "Distances are in", "distance_unit", options=known, index=None, **how
    )


def settings_editor(work: Workspace) -> None:
    settings, largest = work.data.settings, {"max_value": limits.LARGEST_NUMBER}
    unit = show.md(settings.distance_unit or "distance units")
    first, second, third = st.columns(3)
    with first:
        unit_choice(work)
        squares: dict[str, Any] = {
            "options": list(units.METRES),
            "format_func": "{}²".format,
            "placeholder": "The same, squared",
        }
        setting(work, st.selectbox, "Areas are in", "area_unit", index=None, **squares)
        setting(
            work,
            st.selectbox,
            "Counts are per",
            "period",
            options=period_options(settings),
            index=None,
        )
        setting(
            work,
            st.text_input,
            "Who walks",
            "who_walks",
            help="Members, patients, parts and so on.",
        )
        setting(work, st.toggle, "Return to start after each program", "return_to_start")
    with second:
        how: dict[str, Any] = {
            "options": work.data.station_names,
            "index": None,
            "placeholder": "Its own stations",
        }
        setting(work, st.selectbox, "Each program starts and ends at", "entrance", **how)
        setting(
            work,
            st.selectbox,
            "People walk",
            "metric",
            options=list(Metric),
            format_func=lambda way: way.wording,
        )
        setting(
            work, st.number_input, f"Floor height ({unit})", "floor_height", value=None, **largest
        )
        about = "How many times as much a climb counts as a level walk."
        setting(
            work,
            st.number_input,
            "Floor change factor",
            "floor_change_factor",
            help=about,
            **largest,
        )
    with third:
        how = {"options": list(models()), "format_func": lambda name: models()[name].summary}
        how |= {"index": None, "placeholder": "Decided from the data"}
        setting(work, st.selectbox, "How stations take up space", "model", **how)
        about = "Weighs walking against placement and zone costs."
        setting(
            work, st.number_input, "Cost per distance", "cost_per_distance", help=about, **largest
        )
        extra_settings = view_of(work.data).extra_settings
        if "zone_cost" in extra_settings:
            setting(
                work,
                st.number_input,
                "Cost of each zone in use",
                "zone_cost",
                value=None,
                **largest,
            )
        if "minimise" in extra_settings:
            about = "The score counts a trip once for each pair of two stations' locations. Walking takes their mean."
            setting(work, st.selectbox, "Minimise", "minimise", options=list(Minimise), help=about)
