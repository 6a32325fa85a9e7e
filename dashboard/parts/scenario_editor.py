"""Making scenarios, and changing one."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from dashboard.parts import needs, show
from dashboard.parts.inputs import edit_button, removable
from dashboard.state import Workspace
from qapcore.base import limits, tidy
from qapcore.changes import scenarios
from qapcore.project import Change, ChangeKind, Project
from qapcore.views import area_label, changes_view, next_name, typed_stops

KINDS = {
    ChangeKind.MEMBERS: "Change a program's count",
    ChangeKind.ADD_PROGRAM: "Add a program",
    ChangeKind.DROP_PROGRAM: "Drop a program",
    ChangeKind.ADD_STATION: "Add a station",
    ChangeKind.REMOVE_STATION: "Remove a station",
    ChangeKind.COPIES: "Double a station, or more",
    ChangeKind.CLOSE_LOCATION: "Close a location",
    ChangeKind.FIX: "Pin a station where it is",
}


def _named(work: Workspace, label: str, usual: str, edit: Callable[[str], Project], disabled: bool = False) -> None:
    turn = "|".join(scenario.name for scenario in work.data.scenarios)
    form = f"{label}-{turn}-{work.scenario}-form"
    with st.popover(label, disabled=disabled, key=f"{label}-{turn}"), st.form(form, border=False):
        name = tidy(st.text_input("Name of the scenario", usual, max_chars=80, width=300))
        if st.form_submit_button("OK", type="primary"):
            with work.trying():
                work.project = edit(name)
                work.choose(name)
            st.rerun()


def manage(work: Workspace) -> None:
    project, own = work.data, work.scenario
    _named(work, "New scenario", next_name(project), lambda name: scenarios.copied(project, "", name))
    _named(work, "Copy", f"{own} (copy)", lambda name: scenarios.copied(project, own, name), not own)
    _named(work, "Rename", own, lambda name: scenarios.renamed(project, own, name), not own)
    with st.popover("Delete", disabled=not own, key=f"delete-{len(project.scenarios)}"):
        if st.button(show.md(f"Delete {own} and its layouts"), type="primary"):
            work.project = scenarios.without_scenario(project, own)
            work.choose("")
            st.rerun()


def _new_change(project: Project) -> Change:
    """`project` has the scenario's changes so far."""
    kind = st.selectbox("Change", list(KINDS), format_func=KINDS.__getitem__, width=240)
    amount = partial(st.number_input, min_value=0.0, max_value=limits.LARGEST_NUMBER, step=1.0, format="%g", width=160)
    count_label, names = show.md(f"Count {project.settings.per_period}"), project.station_names
    if kind in (ChangeKind.MEMBERS, ChangeKind.DROP_PROGRAM):
        members = {program.name: program.members for program in project.programs}
        name = st.selectbox("Program", list(members), width=240) or ""
        if kind == ChangeKind.DROP_PROGRAM:
            return Change(kind, name)
        return Change(kind, name, amount(count_label, value=members.get(name, 0.0), key=f"count-{name}"))
    if kind == ChangeKind.ADD_PROGRAM:
        name, number = tidy(st.text_input("Name", width=170)), amount(count_label, value=10.0)
        route = st.text_input("Sequence", placeholder=" > ".join(names[:3]))
        return Change(kind, name, number, items=typed_stops(route, names))
    if kind == ChangeKind.ADD_STATION:
        name = tidy(st.text_input("Name", width=240))
        return Change(kind, name, amount(show.md(area_label(project)), value=None))
    if kind == ChangeKind.CLOSE_LOCATION:
        return Change(kind, st.selectbox("Location", project.location_names, width=240) or "")
    name = st.selectbox("Station", names, width=240)
    if kind == ChangeKind.COPIES:
        return Change(kind, name, float(st.number_input("How many in all", 1, limits.STATIONS, value=2, width=150)))
    return Change(kind, name)


def edit(work: Workspace) -> None:
    project, own = work.data, work.scenario
    changes, changed, hints = changes_view(project, own)
    st.markdown(f"**What is different in {show.md(own)}?**")
    removable(work, changes, scenarios.without_change)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        new = _new_change(changed)
        edit_button(work, "Add change", lambda: scenarios.with_change(project, own, new))
    show.messages(st.info, hints)
    needs.link("what_if", "Its rules and number of moves are set under What-if")
