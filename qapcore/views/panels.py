"""What views are made of."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

from qapcore.charts import Chart
from qapcore.project import Project
from qapcore.reading.files.opening import ENDINGS
from qapcore.reports import Plans, ReportTable
from qapcore.saving.sheets import XLSX
from qapcore.saving.writer import workbook_bytes


class Picture(NamedTuple):
    """A Plotly figure, drawn only when it is shown. `about` describes it for a screen reader."""

    about: str
    draw: Callable[[], Any]


class Panel(NamedTuple):
    """Two parts stand side by side. A table scrolls past `most_rows`."""

    title: str
    parts: Sequence[Plans | Chart | ReportTable | Picture]
    lead: str = ""
    note: str = ""
    most_rows: int = 12


class Download(NamedTuple):
    """`ending` follows the project's name in the name of the file."""

    label: str
    ending: str
    media_type: str
    make: Callable[[], bytes | str]


def file_name(project: Project, ending: str) -> str:
    """Name a download after the project's first file. A full stop within that name is no ending."""
    endings = "|".join(map(re.escape, ENDINGS))
    first_file = re.split(rf"(?i)(?:{endings})(?:$|, | and )", project.name)[0]
    stem = first_file.removesuffix("-saved")
    return (re.sub(r"[^\w-]+", "-", stem).strip("-")[:60] or "project") + ending


def saved_workbook(project: Project, label: str, ending: str) -> Download:
    return Download(label, ending, XLSX, partial(workbook_bytes, project))
