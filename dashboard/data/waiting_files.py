"""Files that are in no project yet: the offer to update the open one, or their errors and questions."""

from dataclasses import replace

import streamlit as st

from dashboard import uploads
from dashboard.data import asking
from dashboard.data.understanding import understanding
from dashboard.parts import show
from dashboard.parts.ending import end_page
from dashboard.parts.inputs import bound, period_options
from dashboard.workspace import Workspace
from qapcore.base import listed
from qapcore.changes.updates import is_numbered
from qapcore.project import Project
from qapcore.views import OpenedFiles, UpdateOffer, merges_view, shares_most_stations, warnings_view


def section(work: Workspace, waiting: OpenedFiles) -> None:
    """Show files that are not in a project yet. An update that is ready has the page to itself."""
    with st.spinner("Comparing with the open project", show_time=True):
        offered = uploads.offered_update(work)
    read = offered.read if offered else waiting
    if offered and (offered.update or offered.errors):
        _update_or_new(work, waiting, offered)
    else:
        _refusal(work, read)
    if read.reading.tables or read.reading.encodings:
        is_expanded = not (read.reading.question or read.reading.project)
        with st.expander("How these files were read, and corrections", expanded=is_expanded):
            understanding(work, read)
    if offered and offered.update:
        end_page()


def _update_or_new(work: Workspace, waiting: OpenedFiles, offered: UpdateOffer) -> None:
    names = listed((source.name for source in waiting.sources), 3, quote="")
    read, update = offered.read, offered.update
    assert read.reading.project
    is_likely = bool(update) and shares_most_stations(work.data, read.reading.project)
    show.heading(f"Update this project with {names}, or start a new one?")
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button(
            "Update this project",
            on_click=uploads.update_project,
            args=(work,),
            type="primary" if is_likely else "secondary",
            disabled=not update,
        )
        st.button(
            "Start a new project",
            on_click=uploads.start_project_from_waiting,
            args=(work,),
            type="secondary" if is_likely else "primary",
        )
        st.button("Cancel", on_click=uploads.dismiss, args=(work,))
        st.caption("A new project leaves this one in your recent work.")
    show.messages(st.error, offered.errors, "**These files cannot update the project.**")
    if update:
        _update_choices(work, read, update.project)
        show.messages(
            st.info,
            [*(update.changes or ["Nothing."]), *update.notes],
            "**What an update changes**",
        )
        still_true = tuple(
            text for text in read.reading.project.warnings if text in update.project.warnings
        )
        corrections, warnings = warnings_view(replace(update.project, warnings=still_true), read)
        asking.offer(work, read, corrections)
        show.messages(st.warning, warnings)


def _update_choices(work: Workspace, read: OpenedFiles, updated: Project) -> None:
    """Ask what the files leave open: the period of their counts, and what becomes of programs that they lack."""
    files, project, choices = read.reading.checked(), work.data, read.choices

    def choose_period(period: str) -> None:
        uploads.set_update_choices(work, choices._replace(period=period))

    def choose_keeping(keeps_programs: bool) -> None:
        uploads.set_update_choices(work, choices._replace(keeps_programs=keeps_programs))

    kept = {program.name for program in updated.programs}
    removed = [
        program.name
        for program in project.programs
        if program.name not in kept and not is_numbered(program)
    ]
    with st.container(horizontal=True, vertical_alignment="center"):
        if (
            (files.programs or files.flows)
            and project.settings.yearly_periods
            and files.settings.period is None
        ):
            label = "The files state no period. Their counts are per"
            st.markdown(label, width="content")
            how = {
                "options": period_options(project.settings),
                "label_visibility": "collapsed",
                "width": 150,
            }
            bound(
                st.selectbox,
                label,
                "new-period",
                choices.period or project.settings.period,
                choose_period,
                **how,
            )
        if files.programs and (removed or choices.keeps_programs):
            label = "Keep the programs that the files lack"
            bound(st.checkbox, label, "keep-programs", choices.keeps_programs, choose_keeping)
    if removed:
        st.warning(show.md(f"An update removes what the files lack: {listed(removed)}."))


def _refusal(work: Workspace, refused: OpenedFiles) -> None:
    errors, merges = refused.reading.diagnostics.errors, merges_view(refused)
    still_open = " What was open before is still open." if work.project else ""
    if merges and len(merges) == len(errors):
        show.messages(st.warning, errors, f"**Check the spelling first.**{still_open}")
    else:
        rest = (
            " If the rest is in another file, upload that too." if refused.reading.is_a_part else ""
        )
        show.messages(st.error, errors, f"**This could not be read.**{still_open or rest}")
    asking.offer(work, refused, merges)
    asking.question(work, refused)
    if work.project:
        st.button(
            "Leave it as it was", on_click=uploads.dismiss, args=(work,), icon=":material/close:"
        )
