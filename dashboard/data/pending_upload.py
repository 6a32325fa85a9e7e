"""Files that are in no project yet: the offer of an update, or their errors and questions."""

from dataclasses import replace

import streamlit as st

from dashboard import uploads
from dashboard.data import corrections, questions
from dashboard.parts import show
from dashboard.parts.ending import end_page
from dashboard.parts.inputs import bound, period_options
from dashboard.workspace import Workspace
from qapcore.base import listed
from qapcore.changes.updates import is_numbered
from qapcore.project import Project
from qapcore.views import OpenedFiles, UpdateOffer, merges_view, shares_most_stations, warnings_view

MOST_FILES_NAMED = 3


def section(work: Workspace, pending: OpenedFiles) -> None:
    """Show files that are not in a project yet. If they are ready as an update, end the page."""
    with st.spinner("Comparing with the open project", show_time=True):
        offer = uploads.offered_update(work)
    upload = offer.opened if offer else pending
    if offer and (offer.update or offer.errors):
        _update_or_new(work, pending, offer)
    else:
        _errors_and_question(work, upload)
    reading = upload.reading
    if reading.tables or reading.encodings:
        needs_correction = not (reading.question or reading.project)
        with st.expander("How these files were read, and corrections", expanded=needs_correction):
            corrections.how_it_was_read(work, upload)
    if offer and offer.update:
        end_page()


def _update_or_new(work: Workspace, pending: OpenedFiles, offer: UpdateOffer) -> None:
    """Ask whether the files update the project or start a new one, and preview the update."""
    names = listed((source.name for source in pending.sources), MOST_FILES_NAMED, quote="")
    upload = offer.opened
    update = offer.update
    files_project = upload.reading.project
    assert files_project
    is_update_likely = update is not None and shares_most_stations(work.data, files_project)
    show.heading(f"Update this project with {names}, or start a new one?")
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button(
            "Update this project",
            on_click=uploads.update_project,
            args=(work,),
            type="primary" if is_update_likely else "secondary",
            disabled=update is None,
        )
        st.button(
            "Start a new project",
            on_click=uploads.start_project_from_waiting,
            args=(work,),
            type="secondary" if is_update_likely else "primary",
        )
        st.button("Cancel", on_click=uploads.dismiss, args=(work,))
        st.caption("A new project leaves this one in your recent work.")
    show.messages(st.error, offer.errors, "**These files cannot update the project.**")
    if update is None:
        return
    _update_choices(work, upload, update.project)
    changes = update.changes or ["Nothing."]
    show.messages(st.info, [*changes, *update.notes], "**What an update changes**")
    # Only those of the files' warnings are shown that still hold after the update.
    remaining = tuple(text for text in files_project.warnings if text in update.project.warnings)
    offers, warnings = warnings_view(replace(update.project, warnings=remaining), upload)
    questions.offer_buttons(work, upload, offers)
    show.messages(st.warning, warnings)


def _update_choices(work: Workspace, upload: OpenedFiles, updated: Project) -> None:
    """Ask what the files leave open: their counts' period, and the fate of programs they lack.

    `updated` is the project as the update would leave it.
    """
    files_project = upload.reading.checked()
    project = work.data
    choices = upload.choices

    def choose_period(period: str) -> None:
        uploads.set_update_choices(work, choices._replace(period=period))

    def choose_keeping(keeps_programs: bool) -> None:
        uploads.set_update_choices(work, choices._replace(keeps_programs=keeps_programs))

    remaining_names = {program.name for program in updated.programs}
    removed_names = [
        program.name
        for program in project.programs
        if program.name not in remaining_names and not is_numbered(program)
    ]
    has_counts = bool(files_project.programs or files_project.flows)
    with st.container(horizontal=True, vertical_alignment="center"):
        if has_counts and project.settings.yearly_periods and files_project.settings.period is None:
            label = "The files state no period. Their counts are per"
            st.markdown(label, width="content")
            bound(
                st.selectbox,
                label,
                "new-period",
                choices.period or project.settings.period,
                choose_period,
                options=period_options(project.settings),
                label_visibility="collapsed",
                width=150,
            )
        if files_project.programs and (removed_names or choices.keeps_programs):
            label = "Keep the programs that the files lack"
            bound(st.checkbox, label, "keep-programs", choices.keeps_programs, choose_keeping)
    if removed_names:
        st.warning(show.md(f"An update removes what the files lack: {listed(removed_names)}."))


def _errors_and_question(work: Workspace, upload: OpenedFiles) -> None:
    """Show why the files give no project, with any spellings to merge and any question."""
    errors = upload.reading.diagnostics.errors
    merges = merges_view(upload)
    is_only_spelling = bool(merges) and len(merges) == len(errors)
    lead = "**Check the spelling first.**" if is_only_spelling else "**This could not be read.**"
    if work.project:
        lead += " What was open before is still open."
    elif not is_only_spelling and upload.reading.has_content:
        lead += " If the rest is in another file, upload that too."
    show.messages(st.warning if is_only_spelling else st.error, errors, lead)
    questions.offer_buttons(work, upload, merges)
    questions.question(work, upload)
    if work.project:
        st.button(
            "Leave it as it was", on_click=uploads.dismiss, args=(work,), icon=":material/close:"
        )
