"""Square blocks of numbers with no labels down their side: none at all, along the top only, or on the diagonal."""

from itertools import islice
from typing import Any

from qapcore.base import key, limits
from qapcore.reading.files.grid import BLANK, Grid
from qapcore.reading.finding.sheet import Sheet
from qapcore.reading.roles.columns import is_entry
from qapcore.reading.roles.questions import ask_flows_or_distances
from qapcore.reading.roles.topics import DISTANCE, FLOW, topic_of
from qapcore.reading.roles.weighing import assume
from qapcore.reading.tables import Column, Kind, Table, cut, is_number, number_of, text_of

Block = list[list[Any]]


def bare_matrix(sheet: Sheet, position: int, title: str) -> Table | None:
    """The one that begins at this row, which is then claimed."""
    grid, top = sheet.grid, sheet.used[position]
    filled = list(grid.filled(top))
    above = grid.rows[top - 1] if top else []
    if len(above) - above.count(BLANK) > 2 or any(sheet.claimed(top, at) for at in filled[:1]):
        return None
    first = [grid.rows[top][at] for at in filled[:40]]
    words = sum(not is_entry(value) for value in first)
    # Labels along the top and down the side are the usual matrix.
    if words == 1 == len(first) and not any(map(is_number, grid.filled(top + 1).values())):
        return None
    if words > 1 and (
        words < len(first)
        or not _goes_on(grid, top + 1)
        or grid.at(top + 1, filled[0] - 1) != BLANK
    ):
        return None
    end = top + 1
    while end - top < 2 * limits.LOCATIONS and _goes_on(grid, end):
        end += 1
    rows = grid.rows[top:end]
    left = min(next(at for at, value in enumerate(row) if value != BLANK) for row in rows)
    right = max(max(at for at, value in enumerate(row) if value != BLANK) for row in rows) + 1
    # A blank diagonal may leave the first or the last column of a triangle empty.
    size = max(right - left, 2)
    square = range(top, end) if len(rows) - size in (0, 1) else ()
    block = [[grid.at(row, at) for at in range(left, left + size)] for row in square]
    if not (labels := _labels(block, size)):
        return None
    lines = list(range(end - size, end))
    table = cut(grid, lines[0] - 1, lines, dict(enumerate(labels, left)))
    cells = {line: (line, left + at) for at, line in enumerate(lines)}
    table.columns.insert(0, Column(-1, "Labels", labels, cells))
    table.title = title
    topic = {DISTANCE: Kind.DISTANCE_MATRIX, FLOW: Kind.FLOW_MATRIX}.get(
        topic_of(table, DISTANCE, FLOW) or ""
    )
    named = not all(map(is_number, labels))
    if not topic and (
        size <= 2 or any(number_of(row[at]) > 0 for at, row in enumerate(block[-size:]))
    ):
        return None
    assume(table, topic or Kind.MATRIX)
    if not topic and not named:
        ask_flows_or_distances(table)
    sheet.claims.append((range(top, end), range(left, left + size)))
    return table


def _goes_on(grid: Grid, row: int) -> bool:
    """A row of the block holds at most one word: the name on its diagonal."""
    cells = (
        list(islice((value for value in grid.rows[row] if value != BLANK), 40))
        if row < len(grid.rows)
        else []
    )
    return bool(cells) and sum(not is_entry(value) for value in cells) <= 1


def _labels(block: Block, size: int) -> list[Any]:
    if not block:
        return []
    body = block[-size:]
    diagonal = [row[at] for at, row in enumerate(body)]
    others = [
        value
        for at, row in enumerate(body[:60])
        for value in (*row[:at], *row[at + 1 : 60])
        if value != BLANK
    ]
    if not others or sum(map(is_entry, others)) < 0.95 * len(others):
        return []
    if all(value != BLANK and not is_entry(value) for value in diagonal):
        return diagonal if len(block) == size or block[0] == diagonal else []
    if len(block) > size:
        header = block[0]
        in_order = [number_of(value) for value in header] in (
            list(range(size)),
            list(range(1, size + 1)),
        )
        words = all(value != BLANK and not is_entry(value) for value in header)
        hollow = not any(number_of(value) > 0 for value in diagonal)
        return header if (in_order or words) and hollow and size > 2 else []
    if any(value != BLANK and not is_entry(value) for value in diagonal) or _has_numbers_for_labels(
        block
    ):
        return []
    return list(range(1, size + 1))


def _has_numbers_for_labels(block: Block) -> bool:
    """Different numbers along the top, and the same down the side, beside an empty corner or counting up from it."""
    across, down = (
        [key(text_of(value)) for value in line]
        for line in (block[0][1:], [row[0] for row in block[1:]])
    )
    distinct = all(len({*line} - {""}) == len(line) for line in (across, down))
    if not distinct or len({*across} & {*down}) < len(across) / 2 - 1:
        return False
    if not is_number(block[0][0]):
        return block[0][0] == BLANK or block[0][0] != block[1][1]
    counts_up = across == down == [str(number) for number in range(1, len(block))]
    # The distances along a line count up too, and go on doing so in the next row.
    return counts_up and [key(text_of(value)) for value in block[1][2:]] != across[:-1]
