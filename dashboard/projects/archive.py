"""The file in which one project is autosaved: a zip of its workbook, and of the pages' state.

It never holds an upload. Formats 1 and 2 open too. Format 2 kept the uploads in a second zip.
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
from qapcore.analysis import RunRecord, Runs
from qapcore.base import tidy
from qapcore.errors import InputError
from qapcore.notices import Notice
from qapcore.project import Observed, Project
from qapcore.project.project import with_settings
from qapcore.reading.files.grid import Source
from qapcore.reading.migration import notice_from_words
from qapcore.reading.migration.fingerprints import migrated_fingerprint
from qapcore.reading.overrides import Overrides
from qapcore.reading.people import without_people
from qapcore.reading.reader import read_sources
from qapcore.saving.writer import workbook_bytes
from qapcore.search import TracePoint
from qapcore.views import describe_contents

# The members of the zip: the project, the project as its files gave it, and all else as JSON.
PROJECT_MEMBER = "project.xlsx"
AS_READ_MEMBER = "as-read.xlsx"
VIEW_MEMBER = "view.json"
# The suffix of format 2's second zip.
RAW_UPLOADS_SUFFIX = ".files"
# What is raised when the JSON lacks a key, or has a value of the wrong shape.
_MALFORMED_ERRORS = (LookupError, TypeError, ValueError, AttributeError)
_DAMAGE_ERRORS = (OSError, *_MALFORMED_ERRORS, zipfile.BadZipFile, zlib.error)


class Snapshot(NamedTuple):
    """What is autosaved of an entry.

    Attributes:
        version: The present version. Its uploads are not written.
        origin: What identifies the files of a project that nobody has changed yet, or else None.
        errors: The errors of a search that ended while no tab was there to show them.
        warnings: The warnings of such a search.
    """

    version: Version
    origin: str | None = None
    errors: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


class ProjectLabel(NamedTuple):
    """What the list of recent work knows of a project without opening it.

    Attributes:
        name: The project's name.
        contents: A summary of what the project holds.
        origin: What identifies the files of a project that nobody has changed yet, or else None.
    """

    name: str
    contents: str
    origin: str | None


def packed(snapshot: Snapshot) -> bytes:
    """Return the bytes of the autosave file for a snapshot, which must have a project."""
    version = snapshot.version
    project = version.project
    assert project
    view = {
        "name": project.name,
        "contents": describe_contents(project),
        "origin": snapshot.origin,
        "warnings": project.warnings,
        "warning fields": [Notice.of(warning).fields() for warning in project.warnings],
        "observed": None if project.observed is None else asdict(project.observed),
        "merges": version.merges,
        "held": version.held,
        "runs": version.runs,
        "scenario": version.scenario,
        "unseen": snapshot.errors,
        "warnings unseen": snapshot.warnings,
    }
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr(PROJECT_MEMBER, workbook_bytes(project))
        archive.writestr(VIEW_MEMBER, json.dumps(view))
        if version.as_read:
            archive.writestr(AS_READ_MEMBER, version.as_read.workbook)
    return stream.getvalue()


def read_snapshot(path: Path) -> Snapshot | None:
    """Read an autosave file, or return None if there is none.

    Raises InputError if its project is damaged. Damage to the pages' state loses only that state.
    """
    try:
        project, as_read, view = _read_members(path)
    except (FileNotFoundError, NotADirectoryError):
        return None
    except _DAMAGE_ERRORS as error:
        # Only the log gets the error's full text, which would show the server's folders.
        logging.getLogger(__name__).warning("%s cannot be opened: %r", path, error)
        reason = "its file is damaged"
        if isinstance(error, OSError) and error.strerror:
            reason = error.strerror.lower()
        raise InputError(
            f"The work that was kept on the server cannot be opened: {reason}."
        ) from None
    version = _restored_version(project, as_read, view)
    with suppress(*_DAMAGE_ERRORS):
        version = _with_facts_of_raw_uploads(version, path.with_suffix(RAW_UPLOADS_SUFFIX), view)
    return Snapshot(
        version,
        origin=view.get("origin"),
        errors=tuple(view.get("unseen", ())),
        warnings=tuple(view.get("warnings unseen", ())),
    )


def _read_members(path: Path) -> tuple[Project, AsRead | None, dict[str, Any]]:
    """Return the zip's project, that project as its files gave it if kept, and the parsed JSON."""
    with zipfile.ZipFile(path) as archive:
        view = json.loads(archive.read(VIEW_MEMBER))
        workbook = archive.read(PROJECT_MEMBER)
        as_read = None
        if AS_READ_MEMBER in archive.namelist():
            as_read = AsRead(archive.read(AS_READ_MEMBER))
    project = read_sources([Source("autosave.xlsx", workbook)]).checked()
    project = replace(project, name=view["name"], warnings=_warnings_from_json(view))
    return project, as_read, view


def _warnings_from_json(view: Mapping[str, Any]) -> tuple[Notice, ...]:
    """Rebuild the project's warnings from their saved fields.

    Formats 1 and 2 saved only the sentences. If the fields are missing or damaged, they are worked
    out from those.
    """
    with suppress(*_MALFORMED_ERRORS):
        return tuple(Notice.from_json(fields) for fields in view["warning fields"])
    return tuple(notice_from_words(warning) for warning in view["warnings"])


def _restored_version(project: Project, as_read: AsRead | None, view: Mapping[str, Any]) -> Version:
    """Return a version of the project, with all that can be restored from the zip's JSON.

    A part of the JSON that is missing or damaged is skipped, so the project still opens whole.
    """
    with suppress(*_MALFORMED_ERRORS):
        # Formats 1 and 2 kept the presentation's title in the view.
        title = tidy(view["title"])
        project = with_settings(project, presentation_title=title if title else None)
    with suppress(*_MALFORMED_ERRORS):
        project = replace(project, observed=_observed_from_json(view["observed"]))
    version = Version(project, as_read)
    with suppress(*_MALFORMED_ERRORS):
        version = replace(version, scenario=str(view["scenario"]))
    with suppress(*_MALFORMED_ERRORS):
        runs = {}
        for scenario, (fingerprint, *fields) in view["runs"].items():
            fingerprint = migrated_fingerprint(project, scenario, fingerprint)
            runs[scenario] = _runs_from_json(fingerprint, *fields)
        version = replace(version, runs=runs)
    with suppress(*_MALFORMED_ERRORS):
        held = {sheet: HeldEdits.from_json(*edits) for sheet, edits in view["held"].items()}
        version = replace(version, held=held, merges=dict(view["merges"]))
    return version


def _observed_from_json(fields: dict[str, Any]) -> Observed:
    """Rebuild what a log suggested from its fields, in which JSON made a list of the columns."""
    return replace(Observed(**fields), columns=tuple(fields["columns"]))


def _runs_from_json(fingerprint: Any, budget: Any, current: Any, records: list[Any]) -> Runs:
    """Rebuild a scenario's `Runs` from its fields, in which JSON made a list of each tuple."""
    return Runs(fingerprint, budget, current, [_record_from_json(fields) for fields in records])


def _record_from_json(fields: list[Any]) -> RunRecord:
    """Rebuild the record of one search from the list of its fields. The last is its trace."""
    trace = tuple(TracePoint(*point) for point in fields[-1])
    return RunRecord._make([*fields[:-1], trace])


def _with_facts_of_raw_uploads(version: Version, path: Path, view: Mapping[str, Any]) -> Version:
    """Add to a version what it still needs from format 2's zip of uploads, which is at `path`.

    That is the project as read, the merged spellings, and what a log suggested. People's names are
    taken out of the project too. The uploads can then be deleted.
    """
    with zipfile.ZipFile(path) as archive:
        # A failure could come between writing the two zips, so each holds a check that ties it to
        # the other.
        if archive.comment.decode() != view["files"] or version.project is None:
            return version
        names = json.loads(archive.read("names.json"))
        sources = [Source(name, archive.read(str(number))) for number, name in enumerate(names)]
    overrides = Overrides.from_json(view["telling"])
    reading = read_sources(sources, overrides)
    as_read = without_people(reading.checked(), reading)
    project = replace(without_people(version.project, reading), observed=as_read.observed)
    return replace(version, project=project, as_read=AsRead(as_read), merges=overrides.merges)


@lru_cache(maxsize=1024)
def read_label(path: Path, modified_ns: int) -> ProjectLabel | None:
    """Read only the label of an autosave file, or return None if the file is damaged.

    `modified_ns` serves only as a key of the cache, so that a modified file is read again.
    """
    with suppress(*_DAMAGE_ERRORS), zipfile.ZipFile(path) as archive:
        view = json.loads(archive.read(VIEW_MEMBER))
        return ProjectLabel(str(view["name"]), str(view.get("contents", "")), view.get("origin"))
    return None
