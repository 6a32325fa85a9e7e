"""Tables with a row for each step: logs, transfers, order lines and routings.

Each column that could gather the rows into visits is tried. Under it, one column may order the rows, and one holds
the stations. Every piece of evidence, of structure or of words, is worth points. A choice is taken if it is
CLEARLY_AHEAD, and is otherwise a question.
"""

CLEARLY_AHEAD = 2
MOST_COLUMNS = 300
# In a longer table, columns that a glance rules out are not weighed.
CLOSE_LOOK_ROWS = 50_000
