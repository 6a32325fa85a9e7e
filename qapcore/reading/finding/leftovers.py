"""Accounting for the cells that no table has claimed."""

from typing import NamedTuple

from qapcore.base import cell_name
from qapcore.reading.diagnostics import Diagnostics
from qapcore.reading.files.grid import Grid
from qapcore.reading.finding.claims import ClaimedSheet
from qapcore.reading.finding.header_checks import has_plausible_header
from qapcore.reading.roles.weighing import choose_reading
from qapcore.reading.tables import ReadingFit, Table, cut_table, text_of

_MOST_BLOCKS_REPORTED = 50
_MOST_CHARACTERS_QUOTED = 50


class _LeftoverBlock(NamedTuple):
    """Adjoining rows with unclaimed values, and the columns in which any of those values stand."""

    rows: list[int]
    columns: set[int]


def leftover_tables(sheet: ClaimedSheet, rows: list[int], diagnostics: Diagnostics) -> list[Table]:
    """Return a table for each unclaimed block in these rows that has several rows and columns.

    Smaller blocks, and all blocks after the first few dozen, are noted in `diagnostics` as skipped.
    """
    blocks = _unclaimed_blocks(sheet, rows)
    tables = []
    for block in blocks[:_MOST_BLOCKS_REPORTED]:
        if len(block.rows) > 1 and len(block.columns) > 1:
            tables.append(_as_table(sheet.grid, block))
        else:
            _report_skipped_text(sheet.grid, block, diagnostics)
    unreported = len(blocks) - _MOST_BLOCKS_REPORTED
    if unreported > 0:
        diagnostics.skip(sheet.grid.source, f"{unreported:,} more scattered blocks of cells")
    return tables


def _unclaimed_blocks(sheet: ClaimedSheet, rows: list[int]) -> list[_LeftoverBlock]:
    """Group the unclaimed values in these rows into blocks of adjoining rows."""
    blocks: list[_LeftoverBlock] = []
    for row in rows:
        columns = set(sheet.unclaimed_columns(row))
        if not columns:
            continue
        if blocks and _continues(blocks[-1], row, columns):
            blocks[-1].rows.append(row)
            blocks[-1].columns.update(columns)
        else:
            blocks.append(_LeftoverBlock([row], columns))
    return blocks


def _continues(block: _LeftoverBlock, row: int, columns: set[int]) -> bool:
    """Say whether a row, with values in these columns, belongs to the block above it.

    Several values below a block of one column begin a new block, as a table does below its title.
    """
    return block.rows[-1] == row - 1 and (len(block.columns) > 1 or len(columns) == 1)


def _as_table(grid: Grid, block: _LeftoverBlock) -> Table:
    """Make a table of a block, with its first row as the header.

    If that header is plausible, the table gets a reading that fits, unless the fit is sure.
    Otherwise it is left without a reading, and is not used.
    """
    top = block.rows[0]
    headers = {column: grid.at(top, column) for column in sorted(block.columns)}
    table = cut_table(grid, top, block.rows[1:], headers)
    if has_plausible_header(table):
        trial = table.trial()
        if choose_reading(trial) and trial.fit < ReadingFit.SURE:
            table.adopt(trial)
    return table


def _report_skipped_text(grid: Grid, block: _LeftoverBlock, diagnostics: Diagnostics) -> None:
    """Note that a block of one row or one column was skipped, and quote its first cell."""
    top = block.rows[0]
    left = min(block.columns)
    where = grid.where(top, left)
    if len(block.rows) > 1:
        where += f":{cell_name(block.rows[-1], max(block.columns))}"
    text = text_of(grid.at(top, left))
    if len(text) > _MOST_CHARACTERS_QUOTED:
        text = text[:_MOST_CHARACTERS_QUOTED] + "…"
    diagnostics.skip(where, f'the text "{text}"')
