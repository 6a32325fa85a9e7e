"""The form for a new change to a scenario, with the fields that each kind of change needs.

Throughout, `project` has the scenario's changes so far, while `work.data` is without them.
"""

import streamlit as st

from dashboard.parts import show
from dashboard.spaces.page import amount_field
from dashboard.spaces.table import page_of
from dashboard.workspace import Workspace
from qapcore.base import limits, tidy
from qapcore.changes import scenarios
from qapcore.project import Change, ChangeKind, Project, Uses
from qapcore.saving.format import joined
from qapcore.views import typed_stops

# The space has its word for a location, which takes the place of {location}.
KIND_LABELS = {
    ChangeKind.MEMBERS: "Change a program's count",
    ChangeKind.SCALE_DEMAND: "Scale all demand",
    ChangeKind.SEQUENCE: "Edit a program's sequence",
    ChangeKind.ADD_PROGRAM: "Add a program",
    ChangeKind.DROP_PROGRAM: "Drop a program",
    ChangeKind.ADD_STATION: "Add a station",
    ChangeKind.REMOVE_STATION: "Remove a station",
    ChangeKind.COPIES: "Double a station, or more",
    ChangeKind.ADD_LOCATION: "Add a {location}",
    ChangeKind.CLOSE_LOCATION: "Close a {location}",
    ChangeKind.FIX: "Keep a station where it is",
}
USES_LABELS = {Uses.ANY: "whichever is free", Uses.NEAREST: "the nearest"}


def new_change(work: Workspace, project: Project) -> Change:
    """Draw the choice of a kind of change and its fields, and return the change as they stand."""
    labels = _offered_kinds(project)
    kind = st.selectbox("Change", list(labels), format_func=lambda kind: labels[kind], width=240)
    if kind == ChangeKind.MEMBERS:
        return _count_change(work, project)
    if kind == ChangeKind.DROP_PROGRAM:
        return Change(kind, _choose_program(project, width=240))
    if kind == ChangeKind.SCALE_DEMAND:
        percent = amount_field("% of today's", value=120.0, help="120 is a fifth more.")
        return Change(kind, number=percent)
    if kind == ChangeKind.SEQUENCE:
        return _sequence_change(project)
    if kind == ChangeKind.ADD_LOCATION:
        name = tidy(st.text_input("Name", width=130))
        return page_of(project).new_location(work, project, name)
    if kind == ChangeKind.ADD_PROGRAM:
        return _new_program(project)
    if kind == ChangeKind.ADD_STATION:
        name = tidy(st.text_input("Name", width=240))
        return page_of(project).new_station(project, name)
    if kind == ChangeKind.CLOSE_LOCATION:
        location = st.selectbox("Location", project.space.open_locations, width=240)
        return Change(kind, location or "")
    station = st.selectbox("Station", project.station_names, width=240)
    if kind == ChangeKind.COPIES:
        return _copies_change(project, station)
    return Change(kind, station)


def _offered_kinds(project: Project) -> dict[ChangeKind, str]:
    """Return the kinds of change that have something to change, with their labels."""
    left_out = {ChangeKind.ADD_LOCATION, ChangeKind.CLOSE_LOCATION}
    left_out -= set(page_of(project).location_changes(project))
    if not project.programs:
        left_out |= {ChangeKind.MEMBERS, ChangeKind.SEQUENCE, ChangeKind.DROP_PROGRAM}
    return {
        kind: label.format(location=project.space.noun)
        for kind, label in KIND_LABELS.items()
        if kind not in left_out
    }


def _choose_program(project: Project, width: int) -> str:
    """Draw a select box of programs, `width` pixels wide, and return the chosen one's name."""
    names = dict.fromkeys(program.name for program in project.programs)
    return st.selectbox("Program", list(names), width=width) or ""


def _count_label(project: Project) -> str:
    """Return the label of a field for a program's count, with its period, as Markdown."""
    return show.md(f"Count {project.settings.per_period}")


def _count_change(work: Workspace, project: Project) -> Change:
    """Draw the fields for a program's growth and count, and return the change.

    It scales today's count, unless the user types another count over the one that this gives.
    """
    name = _choose_program(project, width=240)
    growth = st.number_input(
        "Grows by (%)",
        min_value=-100.0,
        max_value=1e6,
        value=0.0,
        step=10.0,
        format="%g",
        width=160,
    )
    # Today's count comes last, so it wins. A program that the scenario adds has only the other.
    counts = {program.name: program.members for program in (*project.programs, *work.data.programs)}
    grown_count = scenarios.scaled_count(counts.get(name, 0.0), 100 + growth)
    typed_count = amount_field(
        _count_label(project),
        value=grown_count,
        key=f"count-{name}-{growth}-{grown_count}",
        help="A growth follows new counts. A count that you type here stays as it is.",
    )
    if typed_count == grown_count:
        return Change(ChangeKind.SCALE_PROGRAM, name, 100 + growth)
    return Change(ChangeKind.MEMBERS, name, typed_count)


def _sequence_change(project: Project) -> Change:
    """Draw the fields for a program and its edited sequence, and return the change."""
    name = _choose_program(project, width=200)
    sequences = {program.name: program.sequence for program in project.programs}
    text = st.text_input("Sequence", joined(sequences.get(name, ())), key=f"sequence-{name}")
    return Change(ChangeKind.SEQUENCE, name, items=typed_stops(text, project.station_names))


def _new_program(project: Project) -> Change:
    """Draw the fields for a new program's name, count and sequence, and return the change."""
    stations = project.station_names
    name = tidy(st.text_input("Name", width=170))
    count = amount_field(_count_label(project), value=10.0)
    text = st.text_input("Sequence", placeholder=" > ".join(stations[:3]))
    return Change(ChangeKind.ADD_PROGRAM, name, count, items=typed_stops(text, stations))


def _copies_change(project: Project, name: str) -> Change:
    """Draw the fields for a station's number of copies and which people take. Return the change."""
    station = project.stations[project.station_names.index(name)]
    count = st.number_input(
        f"How many in all (now {station.count})",
        min_value=1,
        max_value=limits.STATIONS,
        value=min(2 * station.count, limits.STATIONS),
        width=170,
    )
    options = list(USES_LABELS)
    uses = st.selectbox(
        "People take",
        options,
        index=options.index(station.uses),
        format_func=lambda option: USES_LABELS[option],
        key=f"uses-{name}",
        width=220,
    )
    stays_default = uses == Uses.ANY and station.uses == Uses.ANY
    items = () if stays_default else (str(uses),)
    return Change(ChangeKind.COPIES, name, float(count), items=items)
