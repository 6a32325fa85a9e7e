"""A log in a long text file: found in its first rows, and then weighed as whole columns."""

from qapcore.reading.files.grid import Grid
from qapcore.reading.finding.finder import find_tables
from qapcore.reading.findings import Findings
from qapcore.reading.roles.columns import has_times
from qapcore.reading.roles.weighing import weigh
from qapcore.reading.tables import MATRICES, Column, Fit, Kind, Table


def long_log(head: Grid, findings: Findings) -> Table | None:
    """None if the file holds anything else."""
    notes = Findings()
    found = find_tables(head, notes)
    if len(found) != 1 or not head.body or not _may_be_a_log(first := found[0]):
        return None
    if (columns := head.body.columns(first.lines[0], notes)) is None:
        return None
    headers = {column.index: column.header for column in first.columns}
    if max(headers) >= len(columns) or len(headers) < len(columns) - 1:
        return None
    lines = range(first.lines[0], first.lines[0] + len(columns[0]))
    whole = [
        Column(at, headers.get(at, head.at(first.top, at)), values)
        for at, values in enumerate(columns)
    ]
    weigh(table := Table(head, first.top, lines, whole, first.title))
    findings.warnings += notes.warnings
    findings.passed_over += notes.passed_over
    return table


def _may_be_a_log(table: Table) -> bool:
    if (
        table.turned
        or not table.lines
        or table.lines[-1] < len(table.grid.rows) - 1
        or table.kind in MATRICES
    ):
        return False
    timed = has_times(table.columns)
    return (
        table.kind == Kind.VISIT_LOG or table.fit < Fit.SURE or (timed and not table.all("members"))
    )
