"""Judging how sure it is that a table, with its best grouping and stations, holds sequences."""

from qapcore.reading.roles.columns import has_count_header
from qapcore.reading.roles.long.group_headers import NAMED_GROUP_POINTS
from qapcore.reading.roles.long.grouped_rows import share
from qapcore.reading.roles.long.groups import COUNTS_UP_POINTS, RowGrouping
from qapcore.reading.roles.long.stations import (
    OFTEN_STAYS_SHARE,
    SUGGESTED_STATION_POINTS,
    StationCandidate,
)
from qapcore.reading.roles.long.time_sources import HINTED_TIME_POINTS, NAMED_TIME_POINTS
from qapcore.reading.tables import GAPPY_SHARE, GROUP_ROLES, Column, Hint, ReadingFit, Table

# A column with fewer points than this is not like a column of stations.
_MIN_STATION_POINTS = -3
# From this rank on, a header's claim to "program" may name a family of stations, as "Group" does.
_FAMILY_CLAIM = 2


def fit_of(table: Table, grouping: RowGrouping, station: StationCandidate) -> ReadingFit:
    """Return how well the table fits as a log or a routing, with this grouping and these stations.

    Names under repeated names may as well be a demand by customer. So unless the headers are known
    words, a LIKELY fit takes some sign of a sequence.

    The result is SURE for known headers, and LIKELY if the user chose both groups and stations.
    It is POSSIBLE where another reading is as plausible, and NONE if the groups or the stations
    are weak and nothing else speaks for them. The table does not change.

    `grouping` gathers the rows into visits, people or programs, and `station` is the column taken
    for the stations. The fit says how sure the reading is, rising from NONE through POSSIBLE and
    LIKELY to SURE.
    """
    if "station" in table.chosen_roles and any(role in table.chosen_roles for role in GROUP_ROLES):
        return ReadingFit.LIKELY
    if _may_be_station_list(table, grouping, station.column):
        return ReadingFit.POSSIBLE
    if has_known_headers(grouping, station.column):
        return ReadingFit.SURE

    has_weak_groups = grouping.header_points + grouping.structure_points < 1
    if has_weak_groups or station.points < _MIN_STATION_POINTS:
        has_timed_stations = grouping.order.time is not None and station.points >= 0
        is_promising = has_timed_stations or grouping.structure_points > COUNTS_UP_POINTS
        return (
            ReadingFit.POSSIBLE
            if table.chosen_roles or table.chosen_kind or is_promising
            else ReadingFit.NONE
        )

    is_grouped_by_date = grouping.role == "visit" and grouping.header_points < 0
    if is_grouped_by_date and not _is_a_diary(grouping, station.column):
        return ReadingFit.POSSIBLE
    if not _shows_a_sequence(grouping, station):
        return ReadingFit.POSSIBLE
    could_be_products = station.header_points <= 0 or Hint.GOODS in station.column.hints
    if could_be_products and _is_cross_product(grouping, station.column):
        return ReadingFit.POSSIBLE
    return ReadingFit.LIKELY


def has_known_headers(grouping: RowGrouping, station: Column) -> bool:
    """Say whether the headers plainly name the stations, and a program or a person with a time.

    The headers are those of `station`, of the grouping's first column and of its time. A program
    needs no time. A person needs a header that names the time, or only hints at it if the person's
    header is plain and the time varies within groups.
    """
    group_claims = grouping.columns[0].claims
    order = grouping.order
    if not group_claims or not station.claims.keys() & {"station", "activity"}:
        return False
    if grouping.role == "program" or ("program" in group_claims and order.step):
        return True
    if "person" not in group_claims or order.time is None:
        return False
    if grouping.header_points >= NAMED_GROUP_POINTS and order.time_varies:
        return order.time.header_points >= HINTED_TIME_POINTS
    return order.time.header_points >= NAMED_TIME_POINTS


def _shows_a_sequence(grouping: RowGrouping, station: StationCandidate) -> bool:
    """Say whether steps, times, sets or the headers suggest that a group's rows are a sequence.

    Sets are repeated rows at one station that another column counts, as in a gym. Times count only
    if they vary within a group. Headers count only if both the group's and the station's speak for
    them.
    """
    if grouping.order.step or grouping.order.time_varies or station.in_sets:
        return True
    # The lines of an order are a sequence of picks, even if they only name articles.
    is_named_visit = grouping.role == "visit" and grouping.header_points > 0
    if is_named_visit and station.header_points >= SUGGESTED_STATION_POINTS:
        return True
    return grouping.role is not None and station.header_points > SUGGESTED_STATION_POINTS


def _may_be_station_list(table: Table, grouping: RowGrouping, station: Column) -> bool:
    """Say whether the table names each station once, under a family or beside its present place.

    A family is a kind of station, which `grouping` may have mistaken for a program. The result is
    False if a name in `station` repeats, or if the time varies within a group.
    """
    if grouping.order.time_varies or station.profile.distinct_share != 1:
        return False
    if any(column.claims.keys() & {"current location", "fixed"} for column in table.free_columns):
        return True
    group_column = grouping.columns[0]
    looks_like_programs = (
        grouping.order.step is not None
        or has_count_header(table.free_columns)
        or group_column.profile.filled_share < GAPPY_SHARE
        or group_column.claims.get("program", _FAMILY_CLAIM) < _FAMILY_CLAIM
    )
    return not looks_like_programs and grouping.role not in ("visit", "person")


def _is_a_diary(grouping: RowGrouping, station: Column) -> bool:
    """Say whether the rows under one date are one visit: they repeat in sets, or have hours.

    A census by day does neither, or else has the same stations in the same order on every day.

    `grouping` gathers the rows by date. Rows repeat in sets, as in a gym, if more than a quarter of
    the consecutive rows of a date keep the same `station`.
    """
    rows = grouping.rows
    if share(rows.differences(rows.codes(station)) == 0) > OFTEN_STAYS_SHARE:
        return True
    time = grouping.order.time
    return time is not None and time.has_time_of_day and not _is_cross_product(grouping, station)


def _is_cross_product(grouping: RowGrouping, station: Column) -> bool:
    """Say whether every group has every name once and in one order.

    Products under each month of a forecast do so.

    The names are the distinct values of `station`. Only the sampled groups are checked.
    """
    rows = grouping.order.sorted(grouping.rows)
    name_count = station.profile.distinct_count
    codes = rows.codes(station)
    if len(codes) != name_count * rows.group_count:
        return False
    return bool((codes.reshape(-1, name_count) == codes[:name_count]).all())
