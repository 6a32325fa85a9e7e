"""Reading new files for a project that is open."""

from collections.abc import Sequence
from dataclasses import replace

from qapcore.base import closest, key
from qapcore.project import Project, Settings
from qapcore.project.records import with_settings
from qapcore.reading.files.grid import Source
from qapcore.reading.reader import Reading, read_sources
from qapcore.reading.shapes.register import LIKE_A_SLIP
from qapcore.reading.tables import Kind
from qapcore.reading.telling import Telling

MOST_NAMES_COMPARED = 50


def reading_for(project: Project, sources: Sequence[Source], telling: Telling, alone: Reading) -> Reading:
    """Read the files as an update of the project. `alone` is how they were read by themselves.

    The reading's project is then only the part that the files hold.
    """
    reading = read_sources(sources, telling, open_project=project) if _needs_context(alone) else alone
    if (part := reading.project) is None:
        return reading
    if "setting Who walks" not in part.sources:
        # Headers only hint at who walks, and must not overrule what the project says.
        part = with_settings(part, who_walks=Settings().who_walks)
    twins = reading.findings.twins | _slips(project, part)
    return replace(reading, project=part, findings=replace(reading.findings, twins=twins))


def _needs_context(alone: Reading) -> bool:
    """Tell whether the open project could change how the files are read. A long log is slow to read again."""
    if alone.project is None:
        return not any(table.kind == Kind.VISIT_LOG and table.questions for table in alone.tables)
    # By itself, a matrix without a title passes for flows, although it may be the project's distances.
    return len(alone.tables) == 1 and alone.tables[0].kind == Kind.FLOW_MATRIX


def _slips(project: Project, part: Project) -> dict[str, str]:
    """Pair each new station with one of the project that it may be a misspelling of."""
    known = set(map(key, project.station_names))
    new = [name for name in part.station_names if key(name) not in known][:MOST_NAMES_COMPARED]
    pairs = ((name, closest(name, project.station_names, LIKE_A_SLIP)) for name in new)
    return {name: meant for name, meant in pairs if meant}
