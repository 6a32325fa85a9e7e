"""The building blocks of views: panels, pictures and downloads."""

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

# The most characters of a project's name that go into the name of a file.
LONGEST_FILE_STEM = 60


class Picture(NamedTuple):
    """A Plotly figure that is drawn only when it is shown."""

    about: str  # a description for a screen reader
    draw: Callable[[], Any]  # returns the figure


class Panel(NamedTuple):
    """A block of a page: plans, charts or tables, with a title and text that may be empty."""

    title: str
    parts: Sequence[Plans | Chart | ReportTable | Picture]  # two parts stand side by side
    lead: str = ""  # the text above the parts
    note: str = ""  # the small print below them
    most_rows: int = 12  # a table with more rows scrolls


class Download(NamedTuple):
    """A file that a page offers, which is made only when it is asked for."""

    label: str  # the text of the button
    ending: str  # what follows the project's name in the file's name, such as "-flows.csv"
    media_type: str
    make: Callable[[], bytes | str]  # returns the file's content


def file_name(project: Project, ending: str) -> str:
    """Return a safe name for a download: that of the project's first file, and then `ending`.

    Only a known extension is cut from that name, so "v1.2 plan.xlsx" gives "v1-2-plan".
    """
    extensions = "|".join(map(re.escape, ENDINGS))
    # The name of a project from several files lists them, as in "a.csv, b.csv and c.csv".
    first_file = re.split(rf"(?i)(?:{extensions})(?:$|, | and )", project.name)[0]
    stem = first_file.removesuffix("-saved")
    safe_stem = re.sub(r"[^\w-]+", "-", stem).strip("-")[:LONGEST_FILE_STEM]
    return (safe_stem or "project") + ending


def saved_workbook(project: Project, label: str, ending: str) -> Download:
    """Return the download of the whole project, as a workbook that can be opened again."""
    return Download(label, ending, XLSX, partial(workbook_bytes, project))
