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
from qapcore.spaces import models
from qapcore.views.space.space_view import view_of

NO_CHOICES = UpdateChoices()


class OpenedFiles(NamedTuple):
    """Files, what the user said about them, and how they were read.

    `continues` marks a correction of the files that are open, which could not be applied yet. `earlier` is what the
    user had said before each answer. `open_project` is the project that the files were read as an update of,
    and `choices` are what the user has said about that update.
    """

    sources: tuple[Source, ...]
    overrides: Overrides
    reading: Reading
    continues: bool = False
    earlier: tuple[Overrides, ...] = ()
    open_project: Project | None = None
    choices: UpdateChoices = NO_CHOICES


class UpdateOffer(NamedTuple):
    """What files would do to the open project. Without an `update`, the reading or `errors` say why there is none."""

    read: OpenedFiles
    update: Update | None = None
    errors: tuple[str, ...] = ()


def opening(sources: Iterable[Source], overrides: Overrides | None = None) -> OpenedFiles:
    """Read files by themselves. Of two files with one name, the later counts."""
    files = tuple({source.name: source for source in sources}.values())
    return OpenedFiles(
        files,
        overrides or Overrides(),
        _anonymous(read_sources(files, overrides).with_spellings_checked()),
    )


def _anonymous(reading: Reading) -> Reading:
    return (
        replace(reading, project=without_people(reading.project, reading))
        if reading.project
        else reading
    )


def update_offer(
    project: Project, as_read: Project | None, merges: Mapping[str, str], read: OpenedFiles
) -> UpdateOffer:
    """Try the files as an update of the project. `merges` are the spellings that the user has merged in it before."""
    overrides = replace(read.overrides, merges={**merges, **read.overrides.merges})
    alone = read.reading
    if alone.project and set(map(key, merges)) & set(map(key, alone.project.station_names)):
        alone = opening(read.sources, overrides).reading
    reading = _anonymous(reading_for(project, read.sources, overrides, alone))
    read = read._replace(overrides=overrides, reading=reading, open_project=project)
    try:
        return UpdateOffer(
            read, update_from(project, as_read, reading, read.choices) if reading.project else None
        )
    except InputError as error:
        return UpdateOffer(read, errors=error.messages)


def shares_most_stations(project: Project, new: Project) -> bool:
    """Tell whether most stations of the new files are the project's, so that they are likely meant as its update."""
    known = set(map(key, project.station_names))
    return 2 * sum(key(name) in known for name in new.station_names) > len(new.stations)


def _together(earlier: OpenedFiles, new: OpenedFiles) -> OpenedFiles | None:
    """Read the earlier files and the new ones as one, if that has no errors and each adds to it."""
    corrections = {**earlier.overrides.corrections, **new.overrides.corrections}
    both = opening(
        [*earlier.sources, *new.sources], replace(earlier.overrides, corrections=corrections)
    )
    project, files = both.reading.project, {source.name for source in both.sources}
    used = {table.grid.file for table in both.reading.tables if table.kind != TableKind.UNUSED}
    used |= {
        file
        for file in files
        for floor in (project.space.floors if project else ())
        if floor.source.startswith(file)
    }
    return (
        both if not both.reading.diagnostics.errors and len(files) > 1 and used == files else None
    )


def uploaded(new: Sequence[Source], waiting: OpenedFiles | None) -> OpenedFiles:
    """Programs, counts and distances often come one after the other. Two tables of trips are two projects."""
    attempt = opening(new)
    if (
        waiting
        and not waiting.continues
        and not (waiting.reading.has_trips and attempt.reading.has_trips)
    ):
        return _together(waiting, attempt) or attempt
    return attempt


def contents(project: Project) -> str:
    """Say in a few words what a project holds, to tell it from another of the same name."""
    sizes: dict[str, Sequence[object]] = {
        "station": project.stations,
        "rule": project.rules,
        "scenario": project.scenarios,
    }
    parts = [counted(len(items), noun) for noun, items in sizes.items() if items]
    return ", ".join([*parts, "a new layout"] if project.layouts else parts)


def data_view(project: Project) -> tuple[str, str]:
    """A lead, and a note under it."""
    summary = models()[project.model].summary if view_of(project).is_settled(project) else None
    note = " ".join(filter(None, [summary, project.settings.note]))
    sizes: dict[str, Sequence[object]] = {
        "station": project.stations,
        "program": project.programs,
        project.space.noun: project.space.open_locations,
        "closeness rating": project.wishes,
    }
    counts = (counted(len(items), noun) for noun, items in sizes.items() if items)
    return f"Read {listed(counts, quote='')}.", note
