"""Finding the tables in a grid: scan for a header, and claim what lies below it."""

from collections.abc import Collection, Iterator

from qapcore.base import cell_name
from qapcore.reading.files.grid import Grid
from qapcore.reading.finding.bare_matrices import bare_matrix
from qapcore.reading.finding.extent import Extent
from qapcore.reading.finding.headers import Headers, is_headed
from qapcore.reading.finding.sections import sectioned_table
from qapcore.reading.finding.sheet import Sheet
from qapcore.reading.finding.triangles import triangle
from qapcore.reading.findings import Findings
from qapcore.reading.roles.weighing import weigh
from qapcore.reading.tables import Fit, Table, cut, text_of

MOST_LOOSE_ROWS, LONGEST_QUOTE, MOST_BLOCKS = 500, 50, 50
# After this many rows that are no header, only a row that follows a gap is looked at.
PATIENCE = 25


def find_tables(grid: Grid, findings: Findings, programs: Collection[str] = ()) -> list[Table]:
    """Blocks that no reading fits come back as tables that are not used. `programs` are keys of known names."""
    sheet = Sheet(grid)
    headers = Headers(sheet, programs)
    extent = Extent(headers, findings)
    found, loose, misses = (
        list(filter(None, [triangle(sheet) or sectioned_table(sheet)])),
        list[int](),
        0,
    )
    for position in sheet.open_positions():
        row = sheet.used[position]
        misses = (
            0
            if position and sheet.used[position - 1] < row - 1 and len(loose) < MOST_LOOSE_ROWS
            else misses
        )
        runs = sheet.runs(row) if misses < PATIENCE else []
        if runs and (table := bare_matrix(sheet, position, headers.title(position, runs[0]))):
            found.append(table)
            runs, misses = [], -1
        while runs:
            table, taken = headers.table_at(position, runs)
            if table:
                found.append(extent.grow(table, position))
                misses = -1
            runs = [run for run in runs[taken:] if not sheet.claimed(row, run[0])]
        misses += 1
        loose.append(row)
    return found + list(_leftovers(sheet, loose, findings))


def _leftovers(sheet: Sheet, rows: list[int], findings: Findings) -> Iterator[Table]:
    """Unclaimed cells, as blocks of adjoining rows."""
    blocks: list[tuple[list[int], set[int]]] = []
    for row in rows:
        spans = [span for lines, span in sheet.claims if row in lines]
        cells = {at for at in sheet.grid.filled(row) if not any(at in span for span in spans)}
        if (
            cells
            and blocks
            and blocks[-1][0][-1] == row - 1
            and (len(blocks[-1][1]) > 1 or len(cells) == 1)
        ):
            blocks[-1][0].append(row)
            blocks[-1][1].update(cells)
        elif cells:
            blocks.append(([row], cells))
    for (top, *lines), columns in blocks[:MOST_BLOCKS]:
        if lines and len(columns) > 1:
            table = cut(
                sheet.grid,
                top,
                lines,
                {column: sheet.grid.at(top, column) for column in sorted(columns)},
            )
            if is_headed(table) and weigh(trial := table.trial()) and trial.fit < Fit.SURE:
                table.adopt(trial)
            yield table
        else:
            text = text_of(sheet.grid.at(top, min(columns)))
            where = sheet.grid.where(top, min(columns)) + (
                f":{cell_name(lines[-1], max(columns))}" if lines else ""
            )
            findings.skip(
                where, f'the text "{text[:LONGEST_QUOTE]}{"…" * (len(text) > LONGEST_QUOTE)}"'
            )
    if len(blocks) > MOST_BLOCKS:
        findings.skip(
            sheet.grid.source, f"{len(blocks) - MOST_BLOCKS:,} more scattered blocks of cells"
        )
