"""The file formats of reports and of plans, by their extensions."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from qapcore.base import listed
from qapcore.errors import InputError
from qapcore.problem import Result
from qapcore.project import Project
from qapcore.reports.content import Report
from qapcore.reports.excel import excel_bytes
from qapcore.reports.plan_files.images import pdf_bytes, png_bytes, svg_bytes
from qapcore.reports.plan_files.paper import PaperPlan, paper_plan
from qapcore.reports.web_page import html_bytes
from qapcore.saving.sheets import XLSX


class Format(NamedTuple):
    """A file format of whole reports. `name` is for users, and `render` returns the file."""

    name: str
    media_type: str
    render: Callable[[Report], bytes]


class PlanFormat(NamedTuple):
    """A file format of the plan alone. `name` is for users.

    `render` takes a project with any scenario applied, its result and a title. It returns the file.
    """

    name: str
    media_type: str
    render: Callable[[Project, Result, str], bytes]


def _render_slides(report: Report) -> bytes:
    """Return a report as a .pptx file. python-pptx is slow to load, so it is loaded only now."""
    from qapcore.reports.deck.slides import slides_bytes

    return slides_bytes(report)


def _render_dxf(project: Project, result: Result, title: str) -> bytes:
    """Return a plan as a .dxf file. ezdxf is slow to load, so it is loaded only now."""
    from qapcore.reports.plan_files.cad import dxf_bytes

    return dxf_bytes(project, result, title)


def _render_paper(
    write: Callable[[PaperPlan], bytes], project: Project, result: Result, title: str
) -> bytes:
    """Lay a plan out on paper, and return the file that `write` makes of the page."""
    return write(paper_plan(project, result, title))


FORMATS = {
    ".html": Format("Web page", "text/html", html_bytes),
    ".pptx": Format(
        "PowerPoint",
        "application/vnd.openxmlformats-officedocument.presentationml.presentation",
        _render_slides,
    ),
    ".xlsx": Format("Excel", XLSX, excel_bytes),
}
CAD = ".dxf"
PLAN_FORMATS = {
    CAD: PlanFormat("DXF for CAD", "image/vnd.dxf", _render_dxf),
    ".pdf": PlanFormat("PDF to print", "application/pdf", partial(_render_paper, pdf_bytes)),
    ".svg": PlanFormat("SVG", "image/svg+xml", partial(_render_paper, svg_bytes)),
    ".png": PlanFormat("PNG", "image/png", partial(_render_paper, png_bytes)),
}


def plan_title(title: str | None, scenario: str) -> str:
    """Return a plan file's `title`, or if that is blank "New layout" with any scenario's name."""
    if title and title.strip():
        return title.strip()
    return f"New layout: {scenario}" if scenario else "New layout"


def format_of(path: str) -> Format | PlanFormat:
    """Return the format that a path's extension names. Raises InputError if it names none."""
    formats: dict[str, Format | PlanFormat] = {**FORMATS, **PLAN_FORMATS}
    for extension, file_format in formats.items():
        if path.lower().endswith(extension):
            return file_format
    extensions = listed(formats, len(formats), quote="")
    raise InputError(f"{path}: a report's name must end in one of {extensions}.")
