"""The Excel report, and the flows and the waits as workbooks."""

from qapcore.project import Project, flow_matrix
from qapcore.queues.study import Study
from qapcore.reports import waiting
from qapcore.reports.content import Report
from qapcore.reports.tables import flows_table
from qapcore.saving.sheets import Book


def excel_bytes(report: Report) -> bytes:
    book = Book()
    for name, table in report.sheets().items():
        book.table(name, *table)
    return book.as_bytes()


def flows_workbook(project: Project) -> bytes:
    book, names = Book(), project.station_names
    book.matrix("Flows", "From \\ To", names, names, flow_matrix(project))
    book.table("Busiest pairs", *flows_table(project))
    return book.as_bytes()


def waiting_workbook(study: Study) -> bytes:
    """For a project that has no layout to report on, too."""
    book = Book()
    for name, table in {"Summary": waiting.summary_table(study), **waiting.tables(study)}.items():
        book.table(name, *table)
    return book.as_bytes()
