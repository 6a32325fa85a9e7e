"""The table of report formats."""

from collections.abc import Callable
from typing import NamedTuple

from qapcore.base import listed
from qapcore.errors import InputError
from qapcore.problem import Result
from qapcore.project import Project
from qapcore.reports.content import Report
from qapcore.reports.excel import excel_bytes
from qapcore.reports.plan_files.images import pdf_bytes, png_bytes, svg_bytes
from qapcore.reports.plan_files.paper import sheet_of
from qapcore.reports.web_page import html_bytes
from qapcore.saving.sheets import XLSX


class Format(NamedTuple):
    name: str
    media_type: str
    render: Callable[[Report], bytes]


def _slides(report: Report) -> bytes:
    """python-pptx is slow to load, and the dashboard starts without it."""
    from qapcore.reports.deck.slides import slides_bytes

    return slides_bytes(report)


FORMATS = {
    ".html": Format("Web page", "text/html", html_bytes),
    ".pptx": Format(
        "PowerPoint",
        "application/vnd.openxmlformats-officedocument.presentationml.presentation",
        _slides,
    ),
    ".xlsx": Format("Excel", XLSX, excel_bytes),
}


class PlanFormat(NamedTuple):
    """It draws a scenario's project and its result, under a title."""

    name: str
    media_type: str
    render: Callable[[Project, Result, str], bytes]


def _dxf(project: Project, result: Result, title: str) -> bytes:
    """ezdxf is slow to load too."""
    from qapcore.reports.plan_files.cad import dxf_bytes

    return dxf_bytes(project, result, title)


CAD = ".dxf"
PLAN_FORMATS = {
    CAD: PlanFormat("DXF for CAD", "image/vnd.dxf", _dxf),
    ".pdf": PlanFormat(
        "PDF to print", "application/pdf", lambda *given: pdf_bytes(sheet_of(*given))
    ),
    ".svg": PlanFormat("SVG", "image/svg+xml", lambda *given: svg_bytes(sheet_of(*given))),
    ".png": PlanFormat("PNG", "image/png", lambda *given: png_bytes(sheet_of(*given))),
}


def plan_title(title: str | None, scenario: str) -> str:
    return (title or "").strip() or (f"New layout: {scenario}" if scenario else "New layout")


def format_of(path: str) -> Format | PlanFormat:
    every: dict[str, Format | PlanFormat] = {**FORMATS, **PLAN_FORMATS}
    for extension, found in every.items():
        if path.lower().endswith(extension):
            return found
    raise InputError(f"{path}: a report's name must end in one of {listed(every, 9, quote='')}.")
