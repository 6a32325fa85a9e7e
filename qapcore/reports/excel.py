"""The Excel report, and the flows and the waits as workbooks."""

from collections.abc import Mapping

from qapcore.project import Project, flow_matrix
from qapcore.queues.study import Study
from qapcore.reports import waiting
from qapcore.reports.content import Report
from qapcore.reports.tables import ReportTable, flows_table
from qapcore.saving.sheets import Book


def _workbook_of(tables: Mapping[str, ReportTable]) -> bytes:
    """Return an .xlsx file with a sheet for each named table."""
    book = Book()
    for name, table in tables.items():
        book.table(name, table.header, table.rows)
    return book.as_bytes()


def excel_bytes(report: Report) -> bytes:
    """Return a report as an .xlsx file."""
    return _workbook_of(report.sheets())


def flows_workbook(project: Project) -> bytes:
    """Return an .xlsx file of a project's flows: as a matrix, and as a list from the busiest on."""
    book = Book()
    names = project.station_names
    book.matrix("Flows", "From \\ To", names, names, flow_matrix(project))
    pairs = flows_table(project)
    book.table("Busiest pairs", pairs.header, pairs.rows)
    return book.as_bytes()


def waiting_workbook(study: Study) -> bytes:
    """Return an .xlsx file of a study of waiting. The study needs no layout."""
    return _workbook_of({"Summary": waiting.summary_table(study), **waiting.study_sheets(study)})
