"""The kinds of rules, changes and choices. Their values are the words of the workbook."""

from enum import StrEnum


class Uses(StrEnum):
    """Which copy of a station people take."""

    ANY = "any"
    NEAREST = "nearest"


class Minimise(StrEnum):
    """What is minimised where stations take several locations.

    SCORE counts the sum of the distances over all pairs of two stations' locations.
    WALKING counts the mean of those distances.
    """

    SCORE = "score"
    WALKING = "walking"


class RuleKind(StrEnum):
    """The kinds of hard limit on where a station may stand.

    ONLY_AT and NEVER_AT name locations or zones.
    WITHIN and APART are the most and the least walking distance to another station.
    CLEAR_OF is the least gap to another station, in a straight line.
    """

    ONLY_AT = "only at"
    NEVER_AT = "never at"
    WITHIN = "within"
    APART = "apart"
    CLEAR_OF = "clear of"


class ChangeKind(StrEnum):
    """The kinds of change in a scenario. A change that adds a rule has a `RuleKind` instead."""

    ADD_STATION = "add station"
    ADD_LOCATION = "add location"
    DROP_PROGRAM = "drop program"
    ADD_PROGRAM = "add program"
    MEMBERS = "members"
    SCALE_PROGRAM = "scale program"
    SEQUENCE = "sequence"
    SCALE_DEMAND = "scale demand"
    COPIES = "copies"
    FIX = "fix"
    REMOVE_STATION = "remove station"
    CLOSE_LOCATION = "close location"
    MAX_MOVES = "max moves"


# The changes whose name is that of a program.
PROGRAM_CHANGES = (
    ChangeKind.DROP_PROGRAM,
    ChangeKind.ADD_PROGRAM,
    ChangeKind.MEMBERS,
    ChangeKind.SCALE_PROGRAM,
    ChangeKind.SEQUENCE,
)
# The rules between two stations. The other rules name locations or zones.
PAIR_RULES = (RuleKind.WITHIN, RuleKind.APART, RuleKind.CLEAR_OF)


class Rating(StrEnum):
    """The letters of a closeness chart, from absolutely necessary to undesirable."""

    A = "A"  # absolutely necessary
    E = "E"  # especially important
    I = "I"  # important  # noqa: E741
    O = "O"  # ordinary  # noqa: E741
    U = "U"  # unimportant
    X = "X"  # undesirable

    @property
    def worth(self) -> int:
        """The rating as a weight: 4 for A, and one less for each letter, down to -1 for X."""
        return 4 - list(Rating).index(self)
