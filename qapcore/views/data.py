"""The Data page: files as they were read, and what the project holds."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from qapcore.base import counted, key, listed
from qapcore.changes.updates import Update, UpdateChoices
from qapcore.errors import InputError
from qapcore.project import Project
from qapcore.reading.files.grid import Source
from qapcore.reading.overrides import Overrides
from qapcore.reading.people import without_people
from qapcore.reading.reader import Reading, read_sources
from qapcore.reading.tables import TableKind
from qapcore.reading.updating import reading_for, update_from
from qapcore.spaces import model_named
from qapcore.views.space.space_view import view_of

NO_CHOICES = UpdateChoices()


class OpenedFiles(NamedTuple):
    """Files, what the user has said about them, and how they were read."""

    sources: tuple[Source, ...]
    overrides: Overrides
    reading: Reading
    # Whether this is a correction of the open project's files, which could not be applied yet.
    is_correction: bool = False
    # The overrides as they were before each of the user's answers, with the latest last.
    earlier_overrides: tuple[Overrides, ...] = ()
    # The project that the files were read as an update of, if any.
    open_project: Project | None = None
    # What the user has said about that update.
    choices: UpdateChoices = NO_CHOICES


class UpdateOffer(NamedTuple):
    """What new files would do to the open project."""

    # The files, read as an update.
    opened: OpenedFiles
    # None if there can be no update. Then either the files' reading or `errors` says why.
    update: Update | None = None
    errors: tuple[str, ...] = ()


def open_files(sources: Iterable[Source], overrides: Overrides | None = None) -> OpenedFiles:
    """Read files by themselves, not as an update. Of two files with one name, the later counts."""
    files = tuple({source.name: source for source in sources}.values())
    reading = read_sources(files, overrides).with_spellings_checked()
    return OpenedFiles(files, overrides or Overrides(), _anonymous(reading))


def _anonymous(reading: Reading) -> Reading:
    """Return the reading with the names of people taken out of its project, if it has one."""
    if not reading.project:
        return reading
    return replace(reading, project=without_people(reading.project, reading))


def update_offer(
    project: Project, as_read: Project | None, merges: Mapping[str, str], opened: OpenedFiles
) -> UpdateOffer:
    """Try the opened files as an update of the project, and return what they would change.

    `as_read` is what the project's earlier files said, without the user's edits, if that is known.
    `merges` gives the station for each spelling that the user has merged in the project before.
    """
    overrides = replace(opened.overrides, merges={**merges, **opened.overrides.merges})
    alone = opened.reading
    merged_spellings = set(map(key, merges))
    if alone.project and merged_spellings & set(map(key, alone.project.station_names)):
        alone = open_files(opened.sources, overrides).reading
    reading = _anonymous(reading_for(project, opened.sources, overrides, alone))
    opened = opened._replace(overrides=overrides, reading=reading, open_project=project)
    if not reading.project:
        return UpdateOffer(opened)
    try:
        return UpdateOffer(opened, update_from(project, as_read, reading, opened.choices))
    except InputError as error:
        return UpdateOffer(opened, errors=error.messages)


def shares_most_stations(project: Project, new: Project) -> bool:
    """Say whether more than half of the stations of `new` are also in the project.

    New files for which that holds are probably meant as an update of the project.
    """
    known = set(map(key, project.station_names))
    shared = [name for name in new.station_names if key(name) in known]
    return 2 * len(shared) > len(new.stations)


def _used_files(opened: OpenedFiles) -> set[str]:
    """Return the names of the files from which a table or a floor is used."""
    reading = opened.reading
    used = {table.grid.file for table in reading.tables if table.kind != TableKind.UNUSED}
    if reading.project:
        for source in opened.sources:
            if any(floor.source.startswith(source.name) for floor in reading.project.space.floors):
                used.add(source.name)
    return used


def _read_together(earlier: OpenedFiles, new: OpenedFiles) -> OpenedFiles | None:
    """Read earlier and new files as one project.

    Return None if that gives errors, if any file goes unused, or if there is only one file.
    """
    corrections = {**earlier.overrides.corrections, **new.overrides.corrections}
    overrides = replace(earlier.overrides, corrections=corrections)
    both = open_files([*earlier.sources, *new.sources], overrides)
    files = {source.name for source in both.sources}
    if both.reading.diagnostics.errors or len(files) < 2 or _used_files(both) != files:
        return None
    return both


def open_uploaded(new: Sequence[Source], waiting: OpenedFiles | None) -> OpenedFiles:
    """Read newly uploaded files, together with the `waiting` ones if they complement each other.

    `waiting` are files that were uploaded before, and are not in a project yet. Programs, counts
    and distances often come one after the other. But two tables of trips are two projects.
    """
    alone = open_files(new)
    if not waiting or waiting.is_correction:
        return alone
    if waiting.reading.has_trips and alone.reading.has_trips:
        return alone
    return _read_together(waiting, alone) or alone


def _counts(items_by_noun: Mapping[str, Sequence[object]]) -> list[str]:
    """Return a phrase such as "3 stations" for each noun that has any items."""
    return [counted(len(items), noun) for noun, items in items_by_noun.items() if items]


def describe_contents(project: Project) -> str:
    """Say in a few words what a project holds, to tell it from another of the same name."""
    parts = _counts(
        {"station": project.stations, "rule": project.rules, "scenario": project.scenarios}
    )
    if project.layouts:
        parts.append("a new layout")
    return ", ".join(parts)


def data_view(project: Project) -> tuple[str, str]:
    """Return the Data page's lead, which counts what was read, and the note under it.

    The note says how stations take up space, once that is settled, and adds the setting Note.
    """
    notes = []
    if view_of(project).is_settled(project):
        notes.append(model_named(project.model).summary)
    notes.append(project.settings.note or "")
    counts = _counts(
        {
            "station": project.stations,
            "program": project.programs,
            project.space.noun: project.space.open_locations,
            "closeness rating": project.wishes,
        }
    )
    return f"Read {listed(counts, quote='')}.", " ".join(note for note in notes if note)
