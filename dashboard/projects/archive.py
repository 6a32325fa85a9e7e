"""The file in which one project is autosaved: a zip of its workbook, and of what the pages were showing.

It never holds an upload. Formats 1 and 2 open too. Format 2 kept the uploads in a second zip beside it.
"""

import io
import json
import logging
import zipfile
import zlib
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, replace
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from dashboard.grid import HeldEdits
from dashboard.projects.version import AsRead, Version
from qapcore.analysis import Record, Runs
from qapcore.base import tidy
from qapcore.errors import InputError
from qapcore.project import Observed, Project
from qapcore.project.records import with_settings
from qapcore.reading.files.grid import Source
from qapcore.reading.people import without_people
from qapcore.reading.reader import read_sources
from qapcore.reading.telling import Telling
from qapcore.saving.writer import workbook_bytes
from qapcore.search import Point
from qapcore.views import contents

PROJECT, AS_READ, VIEW = "project.xlsx", "as-read.xlsx", "view.json"
RAW_UPLOADS_SUFFIX = ".files"
_UNFIT = (LookupError, TypeError, ValueError, AttributeError)
_DAMAGE = (OSError, *_UNFIT, zipfile.BadZipFile, zlib.error)


class Snapshot(NamedTuple):
    """What is written of an entry.

    `origin` identifies the files of a project that nobody has changed yet. `errors` and `warnings` are those of a
    search that ended while no tab was there to show them.
    """

    version: Version
    origin: str | None = None
    errors: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


class Label(NamedTuple):
    """What the list of recent work shows of a project."""

    name: str
    contents: str
    origin: str | None


def packed(snapshot: Snapshot) -> bytes:
    """Make the file's bytes."""
    version, project = snapshot.version, snapshot.version.project
    assert project
    view = {
        "name": project.name,
        "contents": contents(project),
        "origin": snapshot.origin,
        "warnings": project.warnings,
        "observed": project.observed and asdict(project.observed),
        "merges": version.merges,
        "held": version.held,
        "runs": version.runs,
        "scenario": version.scenario,
        "unseen": snapshot.errors,
        "warnings unseen": snapshot.warnings,
    }
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr(PROJECT, workbook_bytes(project))
        archive.writestr(VIEW, json.dumps(view))
        if version.as_read:
            archive.writestr(AS_READ, version.as_read.workbook)
    return stream.getvalue()


def unpacked(path: Path) -> Snapshot | None:
    """Read the file, or return None if there is none. Raises InputError if its project is damaged."""
    try:
        with zipfile.ZipFile(path) as archive:
            view, workbook = json.loads(archive.read(VIEW)), archive.read(PROJECT)
            as_read = AsRead(archive.read(AS_READ)) if AS_READ in archive.namelist() else None
        project = read_sources([Source("autosave.xlsx", workbook)]).checked()
        project = replace(project, name=view["name"], warnings=tuple(view["warnings"]))
    except (FileNotFoundError, NotADirectoryError):
        return None
    except _DAMAGE as error:
        # The error's own words would show the server's folders.
        logging.getLogger(__name__).warning("%s cannot be opened: %r", path, error)
        why = (
            error.strerror
            if isinstance(error, OSError) and error.strerror
            else "its file is damaged"
        )
        raise InputError(
            f"The work that was kept on the server cannot be opened: {why.lower()}."
        ) from None
    with suppress(*_UNFIT):
        # Formats 1 and 2 kept the presentation's title in the view.
        project = with_settings(project, presentation_title=tidy(view["title"]) or None)
    version = _with_view(Version(project, as_read), project, view)
    with suppress(*_DAMAGE):
        version = _with_facts_of_raw_uploads(version, path.with_suffix(RAW_UPLOADS_SUFFIX), view)
    errors, warnings = tuple(view.get("unseen", ())), tuple(view.get("warnings unseen", ()))
    return Snapshot(version, view.get("origin"), errors, warnings)


def _with_view(version: Version, project: Project, view: Mapping[str, Any]) -> Version:
    """The project opens whole, even if a part of the view is missing or damaged."""
    with suppress(*_UNFIT):
        version = replace(version, scenario=str(view["scenario"]))
    with suppress(*_UNFIT):
        version = replace(
            version, runs={name: _runs_from_json(*runs) for name, runs in view["runs"].items()}
        )
    with suppress(*_UNFIT):
        held = {sheet: HeldEdits.from_json(*edits) for sheet, edits in view["held"].items()}
        version = replace(version, held=held, merges=dict(view["merges"]))
    with suppress(*_UNFIT):
        observed = Observed(**view["observed"] | {"columns": tuple(view["observed"]["columns"])})
        version = replace(version, project=replace(project, observed=observed))
    return version


def _runs_from_json(fingerprint: Any, budget: Any, current: Any, records: list[Any]) -> Runs:
    known = [
        Record._make([*head, tuple(Point(*point) for point in trace)]) for *head, trace in records
    ]
    return Runs(fingerprint, budget, current, known)


def _with_facts_of_raw_uploads(version: Version, path: Path, view: Mapping[str, Any]) -> Version:
    """Take from format 2's copies of the uploads what the project still needs, so that they can be deleted."""
    with zipfile.ZipFile(path) as archive:
        # A failure could come between writing the two zips, so each holds a check that ties it to the other.
        if archive.comment.decode() != view["files"] or version.project is None:
            return version
        names = json.loads(archive.read("names.json"))
        sources = [Source(name, archive.read(str(number))) for number, name in enumerate(names)]
    telling = Telling.from_json(view["telling"])
    reading = read_sources(sources, telling)
    as_read = without_people(reading.checked(), reading)
    project = replace(without_people(version.project, reading), observed=as_read.observed)
    return replace(version, project=project, as_read=AsRead(as_read), merges=telling.merges)


@lru_cache(maxsize=1024)
def label_of(path: Path, modified_ns: int) -> Label | None:
    """Read only the label, once for each time that the file was modified. Returns None if the file is damaged."""
    with suppress(*_DAMAGE), zipfile.ZipFile(path) as archive:
        view = json.loads(archive.read(VIEW))
        return Label(str(view["name"]), str(view.get("contents", "")), view.get("origin"))
    return None
