"""What becomes of an upload: a new project, an update of the open one, or a question.

An upload that needs a decision or an answer waits as the entry's `pending_upload`.
"""

import hashlib
from collections.abc import Sequence

from dashboard.projects.version import AsRead, CarriedEdits, UsedFiles, Version
from dashboard.workspace import Tab, Workspace
from qapcore.changes.updates import UpdateChoices
from qapcore.errors import InputError
from qapcore.project import Project
from qapcore.reading.carry_over import carried_over
from qapcore.reading.files.grid import Source
from qapcore.reading.overrides import Overrides
from qapcore.views import OpenedFiles, UpdateOffer, open_files, open_uploaded, update_offer

RESULTS_ARE_STALE = "Its results are stale until you optimise again."


def receive(work: Workspace, sources: Sequence[Source]) -> None:
    """Read new files. If a project is open, they wait until the user says what they are for."""
    upload = open_uploaded(sources, work.entry.pending_upload)
    if work.project:
        work.entry.pending_upload = upload
    else:
        start_project(work.tab, upload)


def start_project(tab: Tab, upload: OpenedFiles) -> None:
    """Open the files in the tab as a new project. Any project that was open stays on the shelf.

    Files that give no project wait there with their errors and questions. If the shelf has an
    unchanged project from the same files, its entry is used again.
    """
    project = upload.reading.project
    origin = _digest(upload) if project else ""
    entry = tab.shelf.untouched_entry(origin) if project else None
    if entry is None:
        entry = tab.shelf.new_entry() if tab.work.project else tab.work.entry
    if tab.work.project is None:
        tab.work.entry.pending_upload = None
    if project:
        files = UsedFiles(upload._replace(earlier_overrides=()), project)
        entry.begin(Version(project, AsRead(project), upload.overrides.merges, files=files), origin)
    else:
        entry.pending_upload = upload
    tab.show(entry)


def _digest(upload: OpenedFiles) -> str:
    """Return a hash of the files' names and contents, and of what the user said about them."""
    digest = hashlib.sha256(repr(upload.overrides).encode())
    for name, data in upload.sources:
        digest.update(name.encode())
        digest.update(data)
    return digest.hexdigest()


def start_project_from_waiting(work: Workspace) -> None:
    """Open the pending upload, if there is one, as a new project."""
    upload = work.entry.pending_upload
    work.entry.pending_upload = None
    if upload:
        start_project(work.tab, upload)


def dismiss(work: Workspace) -> None:
    """Drop the pending upload."""
    work.entry.pending_upload = None


def offered_update(work: Workspace) -> UpdateOffer | None:
    """Work out what the pending upload would change in the open project.

    Returns None without a project or a pending upload, and if that upload is only a correction of
    the project's files.
    """
    upload = work.entry.pending_upload
    version = work.entry.now
    if upload is None or upload.is_correction or work.project is None:
        return None
    return work.remember(
        "update",
        lambda: update_offer(work.data, _project_of(version.as_read), version.merges, upload),
        upload.sources,
        upload.overrides,
        upload.choices,
    )


def set_update_choices(work: Workspace, choices: UpdateChoices) -> None:
    """Record what the user has said about the files that wait to update the project."""
    upload = work.entry.pending_upload
    if upload:
        work.entry.pending_upload = upload._replace(choices=choices)


def _project_of(as_read: AsRead | None) -> Project | None:
    """Return the project as its files gave it, or None if that is not known."""
    return as_read.project if as_read else None


def update_project(work: Workspace) -> None:
    """Merge the pending upload into the open project, if it can be, and say what has changed."""
    offer = offered_update(work)
    if offer is None or offer.update is None:
        return
    update = offer.update
    before = work.entry.now
    files = UsedFiles(
        offer.opened._replace(earlier_overrides=()),
        update.project,
        before=before.project,
        as_read_before=before.as_read,
    )
    work.change(
        update.project,
        as_read=AsRead(update.as_read),
        merges=offer.opened.overrides.merges,
        files=files,
    )
    work.entry.pending_upload = None
    if not update.changes:
        work.news = ["Nothing has changed."]
    elif update.project.layouts:
        work.news = [*update.changes, RESULTS_ARE_STALE]
    else:
        work.news = update.changes


def read_again(work: Workspace, upload: OpenedFiles, overrides: Overrides) -> None:
    """Read the same files again, with `overrides` as all that the user now says about them.

    If they are the open project's files, the project is corrected. Other files go on waiting, or
    start a project if none is open.
    """
    is_going_back = bool(upload.earlier_overrides) and upload.earlier_overrides[-1] == overrides
    if is_going_back:
        earlier = upload.earlier_overrides[:-1]
    else:
        earlier = (*upload.earlier_overrides, upload.overrides)
    attempt = open_files(upload.sources, overrides)._replace(
        earlier_overrides=earlier, choices=upload.choices
    )
    files = work.entry.now.files
    if files and (upload is files.opening or upload.is_correction):
        with work.trying():
            _correct(work, files, attempt)
    elif work.project:
        work.entry.pending_upload = attempt
    else:
        start_project(work.tab, attempt)


def _correct(work: Workspace, files: UsedFiles, attempt: OpenedFiles) -> None:
    """Replace the reading of the project's `files` by `attempt`, and keep the user's edits.

    Files that came as an update are merged again into the project that they updated, and
    InputError is raised if that fails. An attempt that gives no project becomes the pending upload.
    """
    as_read = attempt.reading.project
    reread = as_read
    if files.before:
        offer = update_offer(files.before, _project_of(files.as_read_before), {}, attempt)
        if offer.errors:
            raise InputError(offer.errors)
        attempt = offer.opened._replace(earlier_overrides=attempt.earlier_overrides)
        as_read = offer.update.as_read if offer.update else None
        reread = offer.update.project if offer.update else None
    if reread is None or as_read is None:
        work.entry.pending_upload = attempt._replace(is_correction=True)
        return
    # Until the user edits again, each correction starts from their last edit, so that going back
    # loses nothing.
    if files.correction and files.correction.corrected is work.project:
        unedited = files.correction.read
        edited = files.correction.edited
    else:
        unedited = files.result
        edited = work.data
    project = carried_over(unedited, edited, reread, attempt.overrides.merges)
    files = files._replace(
        opening=attempt._replace(earlier_overrides=()),
        result=reread,
        correction=CarriedEdits(unedited, edited, project),
    )
    work.change(project, as_read=AsRead(as_read), merges=attempt.overrides.merges, files=files)
    work.entry.pending_upload = None
