"""The Data page: files as they were read, and what the project holds."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from qapcore.base import counted, listed
from qapcore.changes.hall_edits import suits_a_hall
from qapcore.models import model_of
from qapcore.project import Project, has_distances
from qapcore.reading.files.grid import Source
from qapcore.reading.reader import Reading, read_sources
from qapcore.reading.tables import Kind
from qapcore.reading.telling import Telling


class Opening(NamedTuple):
    """Files, what the user said about them, and how they were read."""

    sources: tuple[Source, ...]
    telling: Telling
    reading: Reading
    # It goes on from the files that are open, so the work done on those is kept.
    continues: bool = False
    earlier: tuple[Telling, ...] = ()


def opening(sources: Iterable[Source], telling: Telling | None = None, continues: bool = False) -> Opening:
    """Of two files with one name, the later counts."""
    files = tuple({source.name: source for source in sources}.values())
    return Opening(files, telling or Telling(), read_sources(files, telling), continues)


def together(earlier: Opening | None, new: Opening, continues: bool) -> Opening | None:
    """The earlier files and the new ones as one reading, if they have no errors and each adds to it."""
    if earlier is None:
        return None
    corrections = {**earlier.telling.corrections, **new.telling.corrections}
    both = opening([*earlier.sources, *new.sources], replace(earlier.telling, corrections=corrections), continues)
    project, files = both.reading.project, {source.name for source in both.sources}
    used = {table.grid.file for table in both.reading.tables if table.kind != Kind.UNUSED}
    used |= {file for file in files for floor in (project.floors if project else ()) if floor.source.startswith(file)}
    return both if not both.reading.findings.errors and len(files) > 1 and used == files else None


def uploaded(new: Sequence[Source], waiting: Opening | None) -> Opening:
    """Programs, counts and distances often come one after the other. Two tables of trips are two projects."""
    attempt = opening(new)
    if waiting and not waiting.continues and not (waiting.reading.has_trips and attempt.reading.has_trips):
        return together(waiting, attempt, continues=False) or attempt
    return attempt


def data_view(project: Project) -> tuple[str, str]:
    """A lead, and a note under it."""
    is_known = has_distances(project) and (project.is_open_hall or not suits_a_hall(project))
    note = " ".join(filter(None, [model_of(project).summary * is_known, project.settings.note]))
    sizes: dict[str, Sequence[object]] = {"station": project.stations, "program": project.programs, "row": project.rows}
    sizes |= {} if project.rows else {"location": project.locations}
    sizes |= {"closeness rating": project.wishes}
    counts = (counted(len(items), noun) for noun, items in sizes.items() if items)
    return f"Read {listed(counts, quote='')}.", note
