"""What a column's header says about the groups of rows that its values would form."""

from typing import NamedTuple

from qapcore.reading.roles.columns import STRONGEST_CLAIM, has_count_header
from qapcore.reading.roles.long import CLEAR_LEAD
from qapcore.reading.roles.long.time_sources import is_time
from qapcore.reading.tables import Column, Hint, are_periods, number_of
from qapcore.reading.tables.vocabulary import heads_a_program

# The points of a header.
NAMED_GROUP_POINTS = 5  # the whole header names a group, as "Patient ID" does
HINTED_GROUP_POINTS = 4  # a word in it does
_VAGUE_GROUP_POINTS = 1  # it could name anything, as "Name" or "ID" could
_DATE_GROUP_POINTS = -1  # the column holds times or periods, whatever its header
_MISNAMED_GROUP_POINTS = -3  # it names something else

# The first of these hints that a header has decides its role.
_ROLE_OF_HINT = {Hint.VISIT: "visit", Hint.PERSON: "person", Hint.PROGRAM: "program"}
_HINTS_AGAINST_GROUPS = {Hint.OTHER, Hint.STATION, Hint.PLACE, Hint.COUNT, Hint.FROM}
_LARGEST_FIRST_STEP = 10


class GroupClaim(NamedTuple):
    """A header's claim that its column groups the rows.

    Attributes:
        role: What a group is: "visit", "person" or "program", or None if the header does not say.
        points: The strength of the claim. Below 0, it speaks against grouping by the column.
    """

    role: str | None
    points: int


def group_claim_of(column: Column) -> GroupClaim:
    """Return the column's claim to group the rows, without regard to the other columns.

    The claim says whether a group would be a visit, a person or a program, with points from -3 for
    a header that names something else to 5 for one that names a group. Times and periods claim
    "visit" with -1. An unknown header gives no role and 0.
    """
    hints = column.hints
    claims = column.claims
    if is_time(column) or ("program" not in claims and are_periods(column.profile.sample)):
        return GroupClaim("visit", _DATE_GROUP_POINTS)
    if heads_a_program(column.header):
        return GroupClaim("program", NAMED_GROUP_POINTS)
    if claims.get("person") == STRONGEST_CLAIM:
        return GroupClaim("visit" if Hint.VISIT in hints else "person", NAMED_GROUP_POINTS)
    if "person" in claims or "program" in claims:
        return GroupClaim(None, _VAGUE_GROUP_POINTS)
    if hints & _HINTS_AGAINST_GROUPS or "members" in claims:
        return GroupClaim(None, _MISNAMED_GROUP_POINTS)
    for hint, role in _ROLE_OF_HINT.items():
        if hint in hints:
            return GroupClaim(role, HINTED_GROUP_POINTS)
    if hints - {Hint.TO}:
        return GroupClaim(None, _MISNAMED_GROUP_POINTS)
    return GroupClaim(None, 0)


def group_claims(columns: list[Column], has_time: bool) -> dict[Column, GroupClaim]:
    """Return each column's claim to group the rows, with a lead for the likeliest named one.

    Where several headers make a claim, a visit's comes first. Next comes a person's in a log, which
    has a time and no count, and a program's in any other table.

    A claim is what the header says that a group is, with points for how clearly. The lead is
    CLEAR_LEAD more points, for at most one column. `has_time` says that the table has a column of
    times. Beside a header for stations, the first vague header, such as "Name", is raised to a
    person's or a program's claim.
    """
    claims = {column: group_claim_of(column) for column in columns}
    usual_role = "person" if has_time and not has_count_header(columns) else "program"
    claimants = [
        column
        for column in columns
        if claims[column].points >= HINTED_GROUP_POINTS and not _may_be_steps(column)
    ]
    leaders = [column for column in claimants if claims[column].role == "visit"]
    if not leaders:
        leaders = [column for column in claimants if claims[column].role == usual_role]

    # "Name" or "ID" is a claim too, beside a column that is plainly the stations.
    vague = [column for column in columns if claims[column].points == _VAGUE_GROUP_POINTS]
    if vague and any(column.claims.keys() & {"station", "activity"} for column in columns):
        if leaders:
            claims[vague[0]] = GroupClaim(usual_role, HINTED_GROUP_POINTS)
        else:
            claims[vague[0]] = GroupClaim(usual_role, NAMED_GROUP_POINTS)
            leaders = [vague[0]]

    for leader in leaders:
        if claims[leader].points == NAMED_GROUP_POINTS:
            claims[leader] = GroupClaim(claims[leader].role, NAMED_GROUP_POINTS + CLEAR_LEAD)
            break
    return claims


def _may_be_steps(column: Column) -> bool:
    """Say whether the column has a header for steps, and a number small enough for a first step.

    "Order" heads the numbers of orders, and the order of steps too.

    The numbers must be whole, and one of them at most 10.
    """
    if "step" not in column.claims or not column.profile.has_whole_numbers:
        return False
    return any(number_of(value) <= _LARGEST_FIRST_STEP for value in column.profile.sample)
