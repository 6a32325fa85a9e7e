"""The table of report formats."""

from collections.abc import Callable
from typing import NamedTuple

from qapcore.base import listed
from qapcore.errors import InputError
from qapcore.reports.content import Report
from qapcore.reports.excel import excel_bytes
from qapcore.reports.web_page import html_bytes
from qapcore.saving.sheets import XLSX


class Format(NamedTuple):
    name: str
    media_type: str
    render: Callable[[Report], bytes]


def _slides(report: Report) -> bytes:
    """python-pptx is slow to load, and the dashboard starts without it."""
    from qapcore.reports.slides import slides_bytes

    return slides_bytes(report)


FORMATS = {
    ".html": Format("Web page", "text/html", html_bytes),
    ".pptx": Format("PowerPoint", "application/vnd.openxmlformats-officedocument.presentationml.presentation", _slides),
    ".xlsx": Format("Excel", XLSX, excel_bytes),
}


def format_of(path: str) -> Format:
    for extension, found in FORMATS.items():
        if path.lower().endswith(extension):
            return found
    raise InputError(f"{path}: a report's name must end in one of {listed(FORMATS, quote='')}.")
