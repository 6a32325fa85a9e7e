"""Recognising tables with a row for each step: logs, transfers, order lines and routings.

Each column that could gather the rows into visits is tried (`groups.py`). Under that grouping, one
column may order the rows (`order.py`), and one holds the stations (`stations.py`). Every piece of
evidence, from the structure or from a header, is worth points. A choice is taken if it leads by
CLEAR_LEAD points, and is otherwise a question for the user (`recogniser.py`).
"""

CLEAR_LEAD = 2
# Only this many of a table's free columns are considered.
MAX_COLUMNS = 300
# In a table with more rows, columns that a header or a preview rules out are not weighed.
MAX_ROWS_FOR_FULL_SEARCH = 50_000
