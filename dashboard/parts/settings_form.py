"""The fields for the project's settings."""

import streamlit as st

from dashboard.parts.inputs import distance_unit_label, options_with, period_options, setting
from dashboard.workspace import Workspace
from qapcore.base import limits, units
from qapcore.geometry import Metric
from qapcore.project import Minimise
from qapcore.spaces import model_named, model_names
from qapcore.views.space.space_view import view_of

TRACED_UNIT_HELP = (
    "The drawing was measured in this unit. "
    "To change it, choose another before you add the drawing."
)


def all_settings(work: Workspace) -> None:
    """Draw the fields of the Data page's Settings tab, in three columns."""
    first, second, third = st.columns(3)
    with first:
        _unit_and_count_settings(work)
    with second:
        _walking_settings(work)
    with third:
        _model_settings(work)


def unit_choice(work: Workspace) -> None:
    """Draw the choice of the distance unit. It is locked once a floor comes from a drawing."""
    is_locked = work.data.is_traced
    setting(
        work,
        st.selectbox,
        "Distances are in",
        "distance_unit",
        options=options_with(units.METRES, work.data.settings.distance_unit),
        index=None,
        disabled=is_locked,
        help=TRACED_UNIT_HELP if is_locked else None,
    )


def climbing_settings(work: Workspace) -> None:
    """Draw the fields for the height of a floor, and for how much a climb counts."""
    setting(
        work,
        st.number_input,
        f"Floor height ({distance_unit_label(work.data.settings)})",
        "floor_height",
        value=None,
        max_value=limits.LARGEST_NUMBER,
    )
    setting(
        work,
        st.number_input,
        "Floor change factor",
        "floor_change_factor",
        help="How many times as much a climb counts as a level walk.",
        max_value=limits.LARGEST_NUMBER,
    )


def _unit_and_count_settings(work: Workspace) -> None:
    """Draw the fields for the units, the period of counts, who walks, and whether they return."""
    unit_choice(work)
    setting(
        work,
        st.selectbox,
        "Areas are in",
        "area_unit",
        options=list(units.METRES),
        index=None,
        format_func="{}²".format,
        placeholder="The same, squared",
    )
    periods = period_options(work.data.settings)
    setting(work, st.selectbox, "Counts are per", "period", options=periods, index=None)
    setting(
        work, st.text_input, "Who walks", "who_walks", help="Members, patients, parts and so on."
    )
    setting(work, st.toggle, "Return to start after each program", "return_to_start")


def _walking_settings(work: Workspace) -> None:
    """Draw the fields for the entrance, the metric of distance, and climbs between floors."""
    setting(
        work,
        st.selectbox,
        "Each program starts and ends at",
        "entrance",
        options=work.data.station_names,
        index=None,
        placeholder="Its own stations",
    )
    setting(
        work,
        st.selectbox,
        "People walk",
        "metric",
        options=list(Metric),
        format_func=lambda metric: metric.wording,
    )
    climbing_settings(work)


def _model_settings(work: Workspace) -> None:
    """Draw the fields for the model, the cost per distance, and what only this space uses."""
    setting(
        work,
        st.selectbox,
        "How stations take up space",
        "model",
        options=model_names(),
        index=None,
        format_func=lambda name: model_named(name).summary,
        placeholder="Decided from the data",
    )
    setting(
        work,
        st.number_input,
        "Cost per distance",
        "cost_per_distance",
        help="Weighs walking against placement and zone costs.",
        max_value=limits.LARGEST_NUMBER,
    )
    extra_settings = view_of(work.data).extra_settings
    if "zone_cost" in extra_settings:
        setting(
            work,
            st.number_input,
            "Cost of each zone in use",
            "zone_cost",
            value=None,
            max_value=limits.LARGEST_NUMBER,
        )
    if "minimise" in extra_settings:
        setting(
            work,
            st.selectbox,
            "Minimise",
            "minimise",
            options=list(Minimise),
            help=(
                "The score counts a trip once for each pair of two stations' locations. "
                "Walking takes their mean."
            ),
        )
