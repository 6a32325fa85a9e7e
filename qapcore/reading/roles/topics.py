"""What a table is about, going by its title and by the names of its sheet and file."""

import re

from qapcore.reading.tables import Table, words_of

# A topic is a pattern for the beginning of a word, as `words_of` writes it.
PLACEMENT = r"placement|(?:assignment|install\w*|location) cost"
CLOSENESS = "closeness|rel chart|relationship|adjacenc"
DISTANCE = (
    "dist|met(?:er|re)s|feet|mesafe|entfernung|abstand|afstand|avstand|odleg|vzdalen|расстоян|"
    "距离|距離"
)
FLOW = (
    "flow|trip|traffic|movement|moves|loads|transfer|patients|"
    "akis|(?:material)?fluss|fahrt|flu[jx]|viaje|przep|поток|流量"
)


def topic_of(table: Table, *topics: str) -> str | None:
    """Return the one of these topic patterns that the table is about, or None if there is none.

    The first header is searched first, then the title, the sheet's name and the file's name. If one
    text matches several topics, the earliest of `topics` wins.
    """
    for text in (table.columns[0].label, table.title, table.grid.name, table.grid.file):
        words = words_of(text)
        for topic in topics:
            if re.search(rf"\b(?:{topic})", words):
                return topic
    return None
