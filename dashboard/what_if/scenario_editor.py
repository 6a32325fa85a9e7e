"""Making, copying, renaming and deleting scenarios, and editing the chosen one's changes."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from dashboard.parts import show
from dashboard.parts.inputs import edit_button, removable_changes
from dashboard.spaces.table import page_of
from dashboard.what_if import change_form
from dashboard.workspace import Workspace
from qapcore.base import tidy
from qapcore.changes import scenarios
from qapcore.project import Change, ChangeKind, Project
from qapcore.views import changes_view, name_for, next_name


def scenario_buttons(work: Workspace) -> None:
    """Draw New scenario, and Copy, Rename and Delete for the chosen scenario."""
    project = work.data
    chosen = work.scenario
    _naming_popover(
        work,
        "New scenario",
        next_name(project),
        partial(scenarios.with_scenario_copied, project, ""),
    )
    _naming_popover(
        work,
        "Copy",
        f"{chosen} (copy)",
        partial(scenarios.with_scenario_copied, project, chosen),
        disabled=not chosen,
    )
    # A search knows its scenario by name, so that cannot change while one runs.
    _naming_popover(
        work,
        "Rename",
        chosen,
        partial(scenarios.with_scenario_renamed, project, chosen),
        disabled=not chosen or bool(work.job),
    )
    with st.popover("Delete", disabled=not chosen, key=f"delete-{len(project.scenarios)}"):
        if st.button(show.md(f"Delete {chosen} and its layouts"), type="primary"):
            other_runs = {name: runs for name, runs in work.runs.items() if name != chosen}
            work.change(scenarios.without_scenario(project, chosen), runs=other_runs)
            work.choose_scenario("")
            st.rerun()


def _naming_popover(
    work: Workspace,
    label: str,
    default_name: str,
    edit: Callable[[str], Project],
    disabled: bool = False,
) -> None:
    """Draw a popover that asks for a scenario's name. OK applies `edit(name)`, and turns to it."""
    # The keys change with the scenarios' names, which closes the popover and resets its field.
    all_names = "|".join(scenario.name for scenario in work.data.scenarios)
    with (
        st.popover(label, disabled=disabled, key=f"{label}-{all_names}"),
        st.form(f"{label}-{all_names}-{work.scenario}-form", border=False),
    ):
        name = tidy(st.text_input("Name of the scenario", default_name, max_chars=80, width=300))
        if st.form_submit_button("OK", type="primary"):
            with work.trying():
                _turn_to_named(work, edit(name), name)
            st.rerun()


def _turn_to_named(work: Workspace, project: Project, name: str) -> None:
    """Adopt a project in which the scenario `name` is new or renamed, and choose that scenario.

    The runs of a scenario that `project` no longer has follow it to the new name.
    """
    remaining_names = {""} | {scenario.name for scenario in project.scenarios}
    runs_by_name = {}
    for old_name, runs in work.runs.items():
        new_name = old_name if old_name in remaining_names else name
        runs_by_name[new_name] = runs
    work.change(project, runs=runs_by_name)
    work.choose_scenario(name)


def changes_editor(work: Workspace) -> None:
    """Draw the chosen scenario's changes, and the form that adds one."""
    chosen = work.scenario
    changes, changed_project, hints = changes_view(work.data, chosen)
    if chosen:
        st.markdown(f"**What is different in {show.md(chosen)}?**")
    else:
        st.markdown(
            "**What if things change?** A change makes a scenario, and your data stays as it is."
        )
    removable_changes(work, changes, scenarios.without_change)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        change = change_form.new_change(work, changed_project)
        edit_button(
            work,
            "Add change",
            partial(_add_change, work, change),
            type="secondary" if chosen else "primary",
        )
    if change.kind == ChangeKind.ADD_LOCATION:
        page_of(changed_project).show_new_location(work, changed_project, change)
    show.messages(st.info, hints)


def _add_change(work: Workspace, change: Change) -> Project:
    """Return the project with a change added to the chosen scenario.

    If none is chosen, the change starts a scenario that is named for it, and the tab turns to that.
    """
    if work.scenario:
        return scenarios.with_change(work.data, work.scenario, change)
    name = name_for(work.data, change)
    project = scenarios.with_changes(work.data, name, [change])
    work.choose_scenario(name)
    return project
