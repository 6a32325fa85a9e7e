"""Which column holds the stations, given the rows in their groups and in their order."""

from typing import NamedTuple

import numpy as np

from qapcore.base import Array, limits
from qapcore.reading.files.coded import taken
from qapcore.reading.roles.columns import has_arrows
from qapcore.reading.roles.long import CLOSE_LOOK_ROWS, MOST_COLUMNS
from qapcore.reading.roles.long.rows import Rows, share
from qapcore.reading.tables import (
    HALF,
    SPARSE,
    Column,
    Content,
    Hint,
    Table,
    is_period,
    joined,
    number_of,
    numbers_at,
)

MOST_SETS, MOSTLY_DISTINCT, FEW_ROWS = 50, 0.8, 60
DOMINANT, HARDLY_MOVES, EXPECTED_REPEATS = 0.75, 0.95, 3
OFTEN_STAYS, COUNTS_SETS = 0.25, 0.85
FEWEST_ECHOES, ECHOES, SAME_COLUMN = 3, 0.8, 0.7
NAMED, HINTED, SUGGESTED, MISNAMED = 15, 12, 6, -5
_HINTS = {
    Hint.STATION: HINTED,
    Hint.PLACE: 9,
    Hint.ACTIVITY: SUGGESTED,
    Hint.GOODS: SUGGESTED,
    Hint.RESOURCE: 3,
}
_NO_STATION = {Hint.OTHER, Hint.VISIT, Hint.PERSON, Hint.PROGRAM, Hint.COUNT, Hint.TIME, Hint.STEP}
# Two or three values are more likely a flag, such as a shift or a kind of event.
_FEW_NAMES = {2: -3.0, 3: -2.0, 4: -0.5}
ONE_ROW_A_SET = 4


class Candidate(NamedTuple):
    points: float
    column: Column
    words: int
    in_sets: bool = False


def station_words(column: Column, of_programs: bool) -> int:
    hints, roles = column.hints, column.claims
    if column.profile.whole and "station" not in roles and is_period("", column.profile.sample):
        return MISNAMED
    # In a routing a resource is a machine, but in a log it is more often whoever did the work.
    if "station" in roles and (of_programs or Hint.RESOURCE not in hints):
        return NAMED
    points = max(
        (_HINTS[hint] for hint in hints & _HINTS.keys()), default=SUGGESTED * ("activity" in roles)
    )
    names = column.is_text and len(column.profile.sample) > max(_FEW_NAMES)
    if Hint.STAFF in hints and points < HINTED:
        return -2
    if points and hints & {Hint.OTHER, Hint.FROM, Hint.COUNT}:
        return 1
    # A "Step" or a "Status" that holds many names may be just what is wanted.
    if not points and names and hints and hints <= {Hint.STEP, Hint.OTHER}:
        return SUGGESTED if hints == {Hint.STEP} else 0
    return points or (MISNAMED if hints & _NO_STATION or "members" in roles else 0)


def candidates(table: Table, rows: Rows, apart: list[Column], of_programs: bool) -> list[Candidate]:
    """The best first."""
    if "station" in table.told:
        return [
            Candidate(NAMED, column, NAMED)
            for column in table.all("station")[:1]
            if not rows.is_constant(column)
        ]
    columns = [column for column in table.free[:MOST_COLUMNS] if column not in apart]
    # Too many names under a header that says so are refused by name, later.
    columns = [
        one
        for one in columns
        if not one.profile.has_many_values or station_words(one, of_programs) == NAMED
    ]
    numbers = (
        one
        for one in columns
        if one.profile.has_few_whole_numbers and len(one.profile.sample) < MOST_SETS
    )
    counters = [numbers_at(one, rows.at) for one in numbers]
    # In a long table, a header that says so spares a close look at every column that says nothing.
    hinted = (
        station_words(one, of_programs) >= HINTED and not rows.is_constant(one) for one in columns
    )
    if len(table.lines) > CLOSE_LOOK_ROWS and any(hinted):
        columns = [one for one in columns if station_words(one, of_programs) > 0]
    found = [one for column in columns if (one := _weighed(column, rows, counters, of_programs))]
    named = [one for one in found if one.words == NAMED]
    if first := min(
        named, key=lambda one: (one.points < NAMED - 3, one.column.claims["station"]), default=None
    ):
        found[found.index(first)] = first._replace(points=max(one.points for one in named) + 2)
    return sorted(found, key=lambda one: -one.points)


def _weighed(
    column: Column, rows: Rows, counters: list[Array], of_programs: bool
) -> Candidate | None:
    profile, words = column.profile, station_words(column, of_programs)
    if not (profile.content == Content.TEXT or profile.whole or words == NAMED) or has_arrows(
        column
    ):
        return None
    if words < NAMED and sum(number_of(value) < 0 for value in profile.sample) > 1:
        return None
    if words < NAMED and (profile.distinct > limits.STATIONS or profile.filled_share <= SPARSE):
        return None
    # A reading that makes every row a station explains nothing, but for a few rows under a telling header.
    telling = words >= SUGGESTED or "station" in column.claims
    if profile.distinct_share > MOSTLY_DISTINCT and (profile.filled > FEW_ROWS or not telling):
        return None
    codes = rows.codes(column)
    given, codes = rows.take(codes >= 0), codes[codes >= 0]
    stays = given.steps(codes) == 0
    if stays.all():
        return None
    shares = np.bincount(codes) / len(codes)
    by_chance = float(shares @ shares)
    filled = rows.codes(column) >= 0
    in_sets = any(_counts_the_sets(given.steps(one[filled]), stays) for one in counters)
    points = words + _FEW_NAMES.get(profile.distinct, 0) + ONE_ROW_A_SET * in_sets
    points -= (
        (profile.content != Content.TEXT)
        + 3 * (profile.filled_share < HALF)
        + 2 * (shares.max() > DOMINANT)
    )
    points -= 2 * (profile.distinct_share > HALF and words <= 0) + 2 * (share(stays) > HARDLY_MOVES)
    # People go on to another station, where a column of chance would now and then repeat itself.
    points += not stays.any() and by_chance * len(stays) >= EXPECTED_REPEATS
    return Candidate(points, column, words, in_sets)


def _counts_the_sets(steps: Array, stays: Array) -> bool:
    """A number that goes up while the station stays, and starts anew when it changes."""
    counts = min(share(steps[stays] == 1), share(steps[~stays] <= 0)) >= COUNTS_SETS
    return counts and share(stays) > OFTEN_STAYS and (~stays).sum() > 2


def are_synonyms(first: Column, second: Column) -> bool:
    """Like a code and its name, they give the same flows under other names."""
    one, other = first.profile, second.profile
    if (one.distinct, one.filled) != (other.distinct, other.filled):
        return False
    pairs = joined(one.codes, other.codes)
    return len(np.unique(pairs[pairs >= 0])) == one.distinct


def follows(rows: Rows, earlier: Column, later: Column) -> bool:
    """Does `earlier` hold what `later` held a row before, as a previous ward does?"""
    if not set(earlier.profile.sample) & set(later.profile.sample):
        return False
    before, after = (
        np.array(taken(column.values, rows.at), dtype=object) for column in (earlier, later)
    )
    known = rows.paired & (rows.codes(earlier) >= 0)[1:]
    echoes = share((before[1:] == after[:-1])[known]) >= ECHOES
    return known.sum() >= FEWEST_ECHOES and echoes and share(before == after) < SAME_COLUMN
