"""How sure a reading of a table is, and the questions and doubts that it leaves for the user."""

from collections.abc import Mapping
from enum import IntEnum
from typing import NamedTuple

from qapcore.reading.tables.kinds import TableKind

# The roles that the user has chosen: for each role, the indexes of its columns in the sheet.
# An empty tuple says that no column has the role.
ChosenRoles = Mapping[str, tuple[int, ...]]


class ReadingFit(IntEnum):
    """How well a reading fits a table. A higher value is a better fit."""

    NONE = 0
    # The reading is worth a question, if the files hold nothing better.
    POSSIBLE = 1
    # The table's structure fits. The reading is taken if the files hold nothing that is sure.
    LIKELY = 2
    # The table's structure and its headers agree, or the user said so.
    SURE = 3
    # The table's place in the file settles the reading, as for the sheets of a saved project.
    GIVEN = 4


class Answer(NamedTuple):
    """A choice that the user can make about a table.

    Attributes:
        label: The text that the user sees.
        roles: The columns that the choice gives to each role.
        kind: The kind that the choice gives to the table, or None if it says nothing of the kind.
        names_columns: Whether the label is made of column names, and is not a phrase.
    """

    label: str
    roles: ChosenRoles
    kind: TableKind | None = None
    names_columns: bool = False


class Question(NamedTuple):
    """A question for the user about a table, with the likeliest answer first."""

    text: str
    answers: tuple[Answer, ...]


class Doubt(NamedTuple):
    """A note that one reading was taken, though another is sensible.

    Attributes:
        text: What was read, and how.
        instead: The answer that switches to the other reading, or None if none is offered.
    """

    text: str
    instead: Answer | None = None
