"""The table of report formats."""

from collections.abc import Callable
from typing import NamedTuple

from qapcore.base import listed
from qapcore.errors import InputError
from qapcore.reports.content import Report
from qapcore.reports.excel import excel_bytes
from qapcore.reports.slides import slides_bytes
from qapcore.reports.web_page import html_bytes
from qapcore.saving.sheets import XLSX


class Format(NamedTuple):
    name: str
    media_type: str
    render: Callable[[Report], bytes]


FORMATS = {
    ".html": Format("Web page", "text/html", html_bytes),
    ".pptx": Format(
        "PowerPoint", "application/vnd.openxmlformats-officedocument.presentationml.presentation", slides_bytes
    ),
    ".xlsx": Format("Excel", XLSX, excel_bytes),
}


def format_of(path: str) -> Format:
    for extension, found in FORMATS.items():
        if path.lower().endswith(extension):
            return found
    raise InputError(f"{path}: a report's name must end in one of {listed(FORMATS, quote='')}.")
