"""The kinds of rules, changes and choices. Their values are the words of the workbook."""

from enum import StrEnum


class Uses(StrEnum):
    """Which copy of a station people take."""

    ANY = "any"
    NEAREST = "nearest"


class Minimise(StrEnum):
    """For stations that take several locations: the sum over all pairs of those, or the mean."""

    SCORE = "score"
    WALKING = "walking"


class RuleKind(StrEnum):
    ONLY_AT = "only at"
    NEVER_AT = "never at"
    WITHIN = "within"
    APART = "apart"
    CLEAR_OF = "clear of"


class ChangeKind(StrEnum):
    """A rule is a change too, under its own kind."""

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
PAIR_RULES = (RuleKind.WITHIN, RuleKind.APART, RuleKind.CLEAR_OF)


class Rating(StrEnum):
    """The letters of a closeness chart, from absolutely necessary to undesirable."""

    A, E, I, O, U, X = "AEIOUX"  # noqa: E741

    @property
    def worth(self) -> int:
        return 4 - list(Rating).index(self)
