"""What becomes of an upload: a new project, an update of the open one, or a question."""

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
from qapcore.views import OpenedFiles, UpdateOffer, opening, update_offer, uploaded

STALE = "Its results are stale until you optimise again."


def receive(work: Workspace, sources: Sequence[Source]) -> None:
    """Read new files. If a project is open, they wait until the user says what they are for."""
    read = uploaded(sources, work.entry.pending_upload)
    if work.project:
        work.entry.pending_upload = read
    else:
        start_project(work.tab, read)


def start_project(tab: Tab, read: OpenedFiles) -> None:
    """Open the files as a project of their own, or let them wait with their errors and questions."""
    project = read.reading.project
    origin = _digest(read) if project else ""
    entry = tab.shelf.untouched_entry(origin) if project else None
    if entry is None:
        entry = tab.shelf.new_entry() if tab.work.project else tab.work.entry
    if tab.work.project is None:
        tab.work.entry.pending_upload = None
    if project:
        files = UsedFiles(read._replace(earlier=()), project)
        entry.begin(Version(project, AsRead(project), read.overrides.merges, files=files), origin)
    else:
        entry.pending_upload = read
    tab.show(entry)


def _digest(read: OpenedFiles) -> str:
    digest = hashlib.sha256(repr(read.overrides).encode())
    for name, data in read.sources:
        digest.update(name.encode())
        digest.update(data)
    return digest.hexdigest()


def start_project_from_waiting(work: Workspace) -> None:
    read, work.entry.pending_upload = work.entry.pending_upload, None
    if read:
        start_project(work.tab, read)


def dismiss(work: Workspace) -> None:
    work.entry.pending_upload = None


def offered_update(work: Workspace) -> UpdateOffer | None:
    """Work out what the waiting files would change in the open project."""
    read, version = work.entry.pending_upload, work.entry.now
    if read is None or read.continues or work.project is None:
        return None
    return work.remember(
        "update",
        lambda: update_offer(work.data, _project_of(version.as_read), version.merges, read),
        read.sources,
        read.overrides,
        read.choices,
    )


def set_update_choices(work: Workspace, choices: UpdateChoices) -> None:
    """Record what the user has said about the files that wait to update the project."""
    if read := work.entry.pending_upload:
        work.entry.pending_upload = read._replace(choices=choices)


def _project_of(as_read: AsRead | None) -> Project | None:
    return as_read.project if as_read else None


def update_project(work: Workspace) -> None:
    """Merge the waiting files into the open project."""
    offered, before = offered_update(work), work.entry.now
    if offered is None or (update := offered.update) is None:
        return
    files = UsedFiles(
        offered.read._replace(earlier=()),
        update.project,
        before=before.project,
        as_read_before=before.as_read,
    )
    work.change(
        update.project,
        as_read=AsRead(update.as_read),
        merges=offered.read.overrides.merges,
        files=files,
    )
    work.entry.pending_upload = None
    work.news = update.changes or ["Nothing has changed."]
    if update.changes and update.project.layouts:
        work.news = [*update.changes, STALE]


def read_again(work: Workspace, read: OpenedFiles, overrides: Overrides) -> None:
    """Read the same files again, as the user now says."""
    is_going_back = read.earlier[-1:] == (overrides,)
    earlier = read.earlier[:-1] if is_going_back else (*read.earlier, read.overrides)
    attempt = opening(read.sources, overrides)._replace(earlier=earlier, choices=read.choices)
    files = work.entry.now.files
    if files and (read is files.opening or read.continues):
        with work.trying():
            _correct(work, files, attempt)
    elif work.project:
        work.entry.pending_upload = attempt
    else:
        start_project(work.tab, attempt)


def _correct(work: Workspace, files: UsedFiles, attempt: OpenedFiles) -> None:
    """Put a new reading of the project's own files in place of the old one, and keep the user's work on it."""
    reread = as_read = attempt.reading.project
    if files.before:
        offered = update_offer(files.before, _project_of(files.as_read_before), {}, attempt)
        if offered.errors:
            raise InputError(offered.errors)
        attempt = offered.read._replace(earlier=attempt.earlier)
        reread, as_read = offered.update[:2] if offered.update else (None, None)
    if reread is None or as_read is None:
        work.entry.pending_upload = attempt._replace(continues=True)
        return
    # Until the user edits again, each correction starts from their last edit, so going back loses nothing.
    read, edited = files.result, work.data
    if files.correction and files.correction.corrected is work.project:
        read, edited = files.correction.read, files.correction.edited
    project = carried_over(read, edited, reread, attempt.overrides.merges)
    files = files._replace(opening=attempt._replace(earlier=()), result=reread)
    files = files._replace(correction=CarriedEdits(read, edited, project))
    work.change(project, as_read=AsRead(as_read), merges=attempt.overrides.merges, files=files)
    work.entry.pending_upload = None
