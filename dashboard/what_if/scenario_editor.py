"""Making scenarios, and changing one."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from dashboard.parts import show
from dashboard.parts.inputs import edit_button, removable
from dashboard.spaces.page import amount_field
from dashboard.spaces.table import page_of
from dashboard.workspace import Workspace
from qapcore.base import limits, tidy
from qapcore.changes import scenarios
from qapcore.project import Change, ChangeKind, Project, Uses
from qapcore.saving.format import joined
from qapcore.views import changes_view, name_for, next_name, typed_stops

KINDS = {
    ChangeKind.MEMBERS: "Change a program's count",
    ChangeKind.SCALE_DEMAND: "Scale all demand",
    ChangeKind.SEQUENCE: "Edit a program's sequence",
    ChangeKind.ADD_PROGRAM: "Add a program",
    ChangeKind.DROP_PROGRAM: "Drop a program",
    ChangeKind.ADD_STATION: "Add a station",
    ChangeKind.REMOVE_STATION: "Remove a station",
    ChangeKind.COPIES: "Double a station, or more",
    ChangeKind.ADD_LOCATION: "Add a location",
    ChangeKind.CLOSE_LOCATION: "Close a location",
    ChangeKind.FIX: "Keep a station where it is",
}
USES = {Uses.ANY: "whichever is free", Uses.NEAREST: "the nearest"}


def _named(
    work: Workspace, label: str, usual: str, edit: Callable[[str], Project], disabled: bool = False
) -> None:
    turn = "|".join(scenario.name for scenario in work.data.scenarios)
    form = f"{label}-{turn}-{work.scenario}-form"
    with st.popover(label, disabled=disabled, key=f"{label}-{turn}"), st.form(form, border=False):
        name = tidy(st.text_input("Name of the scenario", usual, max_chars=80, width=300))
        if st.form_submit_button("OK", type="primary"):
            with work.trying():
                project = edit(name)
                kept = {scenario.name for scenario in project.scenarios}
                # The runs of a scenario that is renamed follow it.
                runs = {
                    old if not old or old in kept else name: runs for old, runs in work.runs.items()
                }
                work.change(project, runs=runs)
                work.choose(name)
            st.rerun()


def manage(work: Workspace) -> None:
    project, own = work.data, work.scenario
    _named(
        work, "New scenario", next_name(project), lambda name: scenarios.copied(project, "", name)
    )
    _named(
        work, "Copy", f"{own} (copy)", lambda name: scenarios.copied(project, own, name), not own
    )
    # A search knows its scenario by name.
    _named(
        work,
        "Rename",
        own,
        lambda name: scenarios.renamed(project, own, name),
        not own or bool(work.job),
    )
    with st.popover("Delete", disabled=not own, key=f"delete-{len(project.scenarios)}"):
        if st.button(show.md(f"Delete {own} and its layouts"), type="primary"):
            runs = {name: runs for name, runs in work.runs.items() if name != own}
            work.change(scenarios.without_scenario(project, own), runs=runs)
            work.choose("")
            st.rerun()


def _kinds(project: Project) -> dict[ChangeKind, str]:
    """Return the kinds of change that have something to change, with their labels."""
    lacking = {ChangeKind.ADD_LOCATION, ChangeKind.CLOSE_LOCATION}
    lacking -= set(page_of(project).location_changes(project))
    if not project.programs:
        lacking |= {ChangeKind.MEMBERS, ChangeKind.SEQUENCE, ChangeKind.DROP_PROGRAM}
    return {
        kind: label.replace("a location", f"a {project.space.noun}")
        for kind, label in KINDS.items()
        if kind not in lacking
    }


def _new_change(work: Workspace, project: Project) -> Change:
    """`project` has the scenario's changes so far."""
    labels = _kinds(project)
    kind = st.selectbox("Change", list(labels), format_func=labels.__getitem__, width=240)
    count_label, names = show.md(f"Count {project.settings.per_period}"), project.station_names
    if kind in (ChangeKind.MEMBERS, ChangeKind.DROP_PROGRAM):
        members = {program.name: program.members for program in project.programs}
        name = st.selectbox("Program", list(members), width=240) or ""
        if kind == ChangeKind.DROP_PROGRAM:
            return Change(kind, name)
        growth = st.number_input("Grows by (%)", -100.0, 1e6, 0.0, 10.0, "%g", width=160)
        todays_members = members | {program.name: program.members for program in work.data.programs}
        grown = scenarios.scaled_count(todays_members.get(name, 0.0), 100 + growth)
        about = "A growth follows new counts. A count that you type here stays as it is."
        typed = amount_field(
            count_label, value=grown, key=f"count-{name}-{growth}-{grown}", help=about
        )
        return (
            Change(ChangeKind.SCALE_PROGRAM, name, 100 + growth)
            if typed == grown
            else Change(kind, name, typed)
        )
    if kind == ChangeKind.SCALE_DEMAND:
        return Change(
            kind, number=amount_field("% of today's", value=120.0, help="120 is a fifth more.")
        )
    if kind == ChangeKind.SEQUENCE:
        sequences = {program.name: program.sequence for program in project.programs}
        name = st.selectbox("Program", list(sequences), width=200) or ""
        route = st.text_input("Sequence", joined(sequences.get(name, ())), key=f"sequence-{name}")
        return Change(kind, name, items=typed_stops(route, names))
    if kind == ChangeKind.ADD_LOCATION:
        name = tidy(st.text_input("Name", width=130))
        return page_of(project).new_location(work, project, name)
    if kind == ChangeKind.ADD_PROGRAM:
        name, number = tidy(st.text_input("Name", width=170)), amount_field(count_label, value=10.0)
        route = st.text_input("Sequence", placeholder=" > ".join(names[:3]))
        return Change(kind, name, number, items=typed_stops(route, names))
    if kind == ChangeKind.ADD_STATION:
        name = tidy(st.text_input("Name", width=240))
        return page_of(project).new_station(project, name)
    if kind == ChangeKind.CLOSE_LOCATION:
        return Change(kind, st.selectbox("Location", project.space.open_locations, width=240) or "")
    name = st.selectbox("Station", names, width=240)
    if kind == ChangeKind.COPIES:
        station = project.stations[names.index(name)]
        doubled, now = min(2 * station.count, limits.STATIONS), station.uses
        label = f"How many in all (now {station.count})"
        count = float(st.number_input(label, 1, limits.STATIONS, value=doubled, width=170))
        uses = st.selectbox(
            "People take",
            list(USES),
            list(USES).index(now),
            USES.__getitem__,
            f"uses-{name}",
            width=220,
        )
        return Change(kind, name, count, items=() if uses == now == Uses.ANY else (str(uses),))
    return Change(kind, name)


def _add(work: Workspace, new: Change) -> Project:
    """To the chosen scenario, or else to a new one that is named for it."""
    if work.scenario:
        return scenarios.with_change(work.data, work.scenario, new)
    project = scenarios.with_changes(work.data, name := name_for(work.data, new), [new])
    work.choose(name)
    return project


def edit(work: Workspace) -> None:
    project, own = work.data, work.scenario
    changes, changed, hints = changes_view(project, own)
    if own:
        st.markdown(f"**What is different in {show.md(own)}?**")
    else:
        st.markdown(
            "**What if things change?** A change makes a scenario, and your data stays as it is."
        )
    removable(work, changes, scenarios.without_change)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        new = _new_change(work, changed)
        edit_button(
            work, "Add change", partial(_add, work, new), type="secondary" if own else "primary"
        )
    if new.kind == ChangeKind.ADD_LOCATION:
        page_of(changed).show_new_location(work, changed, new)
    show.messages(st.info, hints)
