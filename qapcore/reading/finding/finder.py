"""Finding the tables in a grid: scan for a header, and claim what lies below it."""

from collections.abc import Collection

from qapcore.reading.diagnostics import Diagnostics
from qapcore.reading.files.grid import Grid
from qapcore.reading.finding.bare_matrices import claim_bare_matrix
from qapcore.reading.finding.claims import ClaimedSheet
from qapcore.reading.finding.extent import claim_whole_table
from qapcore.reading.finding.headers import HeaderRecogniser
from qapcore.reading.finding.leftovers import leftover_tables
from qapcore.reading.finding.sections import claim_sectioned_table
from qapcore.reading.finding.triangles import claim_triangular_chart
from qapcore.reading.tables import Table

# After this many rows on end that begin no table, the search waits for a row that follows a gap.
_MOST_MISSES = 25
# After this many rows have been visited, a gap no longer renews the search.
_MOST_ROWS_WITH_RETRIES = 500


def find_tables(
    grid: Grid, diagnostics: Diagnostics, programs: Collection[str] = ()
) -> list[Table]:
    """Return the tables in a grid, each with the reading that fits it best.

    `programs` holds the keys of names that are known to be programs. Blocks of cells that no
    reading fits come last, as tables that are not used. Stray texts are noted in `diagnostics`.
    """
    sheet = ClaimedSheet(grid)
    recogniser = HeaderRecogniser(sheet, programs)
    tables = []
    table_without_header = claim_triangular_chart(sheet) or claim_sectioned_table(sheet)
    if table_without_header is not None:
        tables.append(table_without_header)

    visited_rows: list[int] = []
    misses = 0
    for position in sheet.open_positions():
        row = sheet.used_rows[position]
        follows_gap = position > 0 and sheet.used_rows[position - 1] < row - 1
        if follows_gap and len(visited_rows) < _MOST_ROWS_WITH_RETRIES:
            misses = 0
        if misses < _MOST_MISSES:
            new_tables = _claim_tables_at(recogniser, position, diagnostics)
            tables += new_tables
            misses = 0 if new_tables else misses + 1
        visited_rows.append(row)
    return tables + leftover_tables(sheet, visited_rows, diagnostics)


def _claim_tables_at(
    recogniser: HeaderRecogniser, position: int, diagnostics: Diagnostics
) -> list[Table]:
    """Claim and return the tables that begin in the used row at this position, left to right."""
    sheet = recogniser.sheet
    row = sheet.used_rows[position]
    runs = sheet.runs(row)
    if not runs:
        return []
    matrix = claim_bare_matrix(sheet, position, recogniser.title_above(position, runs[0]))
    if matrix is not None:
        return [matrix]

    tables = []
    while runs:
        sample, runs_taken = recogniser.sample_across_runs(position, runs)
        if sample is not None:
            tables.append(claim_whole_table(recogniser, sample, position, diagnostics))
        runs = [run for run in runs[runs_taken:] if not sheet.is_claimed(row, run[0])]
    return tables
