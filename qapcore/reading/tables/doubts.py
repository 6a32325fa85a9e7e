"""How sure a reading is, and what it leaves for the user to say."""

from collections.abc import Mapping
from enum import IntEnum
from typing import NamedTuple

from qapcore.reading.tables.kinds import Kind

# For each role, the indexes of its columns in the sheet. No index means that no column has the role.
Told = Mapping[str, tuple[int, ...]]


class Fit(IntEnum):
    NONE = 0
    # Worth a question, if the files hold nothing better.
    POSSIBLE = 1
    # By its structure. It is taken if the files hold nothing that is sure.
    LIKELY = 2
    # Its structure and its headers agree, or the user said so.
    SURE = 3
    # Its place in the file settles it, as for the sheets of a saved project.
    GIVEN = 4


class Answer(NamedTuple):
    label: str
    roles: Told
    kind: Kind | None = None
    names_columns: bool = False


class Question(NamedTuple):
    """The likeliest answer is first."""

    text: str
    answers: tuple[Answer, ...]


class Doubt(NamedTuple):
    """A reading that was taken, though another is sensible. `instead` gives the other."""

    text: str
    instead: Answer | None = None
