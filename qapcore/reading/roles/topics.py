"""What a table's titles speak of."""

import re

from qapcore.reading.tables import Table, words_of

PLACEMENT = "placement|(?:assignment|install\\w*|location) cost"
CLOSENESS = "closeness|rel chart|relationship|adjacenc"
DISTANCE = "dist|met(?:er|re)s|feet|mesafe|entfernung|abstand|afstand|avstand|odleg|vzdalen|расстоян|距离|距離"
FLOW = "flow|trip|traffic|movement|moves|loads|transfer|patients|"
FLOW += "akis|(?:material)?fluss|fahrt|flu[jx]|viaje|przep|поток|流量"


def topic_of(table: Table, *words: str) -> str | None:
    """Which of the patterns the corner, the title, the sheet's name or the file's name speaks of, in that order."""
    for text in (table.columns[0].label, table.title, table.grid.name, table.grid.file):
        if found := [
            pattern for pattern in words if re.search(rf"\b(?:{pattern})", words_of(text))
        ]:
            return found[0]
    return None
