"""What an update, a table's edit and an autosave cost.

Each is measured against reading or writing the same project once.
"""

import random
from argparse import Namespace
from collections.abc import Callable
from functools import partial
from statistics import median
from typing import Any

from benchmarks.common import main, table, timed
from dashboard.grid import EditedGrid
from dashboard.projects import archive
from dashboard.projects.version import AsRead, Version
from qapcore.project import Project
from qapcore.reading.files.grid import Source
from qapcore.saving.writer import workbook_bytes
from qapcore.views import open_files, update_offer

VISITS = (200, 20_000, 100_000)
WARDS = 40
# Most visits take one of a few usual routes, and the others are each of their own kind.
USUAL_ROUTES, SHARE_OF_RARE_ROUTES = 50, 0.1


def _log(month: int, visits: int) -> Source:
    chance = random.Random(month)
    rows = ["Patient,Ward,Time"]
    for visit in range(visits):
        is_rare = chance.random() < SHARE_OF_RARE_ROUTES
        route = (chance if is_rare else random.Random(chance.randrange(USUAL_ROUTES))).sample(
            range(WARDS), 5
        )
        hour = f"2026-{month:02d}-{1 + visit % 28:02d} {8 + visit % 9:02d}"
        rows += [f"P{visit},Ward {ward},{hour}:{10 * step:02d}" for step, ward in enumerate(route)]
    return Source(f"log {month}.csv", "\n".join(rows).encode())


def _seconds(work: Callable[[], Any]) -> float:
    return median(timed(work)[0] for _ in range(3))


def _update(project: Project, source: Source) -> None:
    assert update_offer(project, project, {}, open_files([source])).update


def _edit(project: Project, is_faulty: bool) -> None:
    edits: dict[int, dict[str, Any]] = {0: {"Members": 7}}
    if is_faulty:
        edits[1] = {"Sequence": "Nowhere"}
    EditedGrid(project, "Programs", None).take(project, {"edited_rows": edits})


def logs(_: Namespace) -> None:
    """Medians of three."""
    rows = []
    for visits in VISITS:
        first, second = _log(1, visits), _log(2, visits)
        project = open_files([first]).reading.checked()
        reading, writing = (
            _seconds(partial(open_files, [second])),
            _seconds(partial(workbook_bytes, project)),
        )
        updating = _seconds(partial(_update, project, second))
        saving = _seconds(
            partial(archive.packed, archive.Snapshot(Version(project, AsRead(project))))
        )
        edits = [
            f"{_seconds(partial(_edit, project, is_faulty)):.2f}" for is_faulty in (False, True)
        ]
        update, autosave = (
            f"{updating:.2f}, {updating / reading:.1f}×",
            f"{saving:.2f}, {saving / writing:.1f}×",
        )
        rows.append((f"{5 * visits:,}", f"{len(project.programs):,}", update, autosave, *edits))
    header = (
        "rows",
        "routes",
        "update, s, ÷ reading",
        "autosave, s, ÷ Save",
        "an edit, s",
        "beside a faulty one, s",
    )
    table(header, rows)


if __name__ == "__main__":
    main(__doc__, [logs])
