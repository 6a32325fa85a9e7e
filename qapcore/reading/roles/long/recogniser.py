"""The recogniser of long tables, which turns the evidence into roles, doubts and questions."""

import re
from itertools import permutations

import numpy as np

from qapcore.reading.roles.columns import has_arrows, has_count_header, mostly
from qapcore.reading.roles.counts import could_count, looks_like_demand, take_counts
from qapcore.reading.roles.long import CLEAR_LEAD
from qapcore.reading.roles.long.fit import fit_of, has_known_headers
from qapcore.reading.roles.long.group_headers import HINTED_GROUP_POINTS
from qapcore.reading.roles.long.grouped_rows import GroupedRows, share
from qapcore.reading.roles.long.groups import RowGrouping, find_groupings, finest_grouping
from qapcore.reading.roles.long.stations import (
    HINTED_STATION_POINTS,
    MIXED_HEADER_POINTS,
    SUGGESTED_STATION_POINTS,
    StationCandidate,
    are_synonyms,
    holds_previous_value,
)
from qapcore.reading.roles.long.stays import VisitPattern, find_end_time, find_visit_pattern
from qapcore.reading.roles.long.step_counters import NAMED_STEP_POINTS, StepCounter
from qapcore.reading.roles.long.time_sources import TimeSource, find_time_sources
from qapcore.reading.roles.questions import QUESTION_FOR_ROLE, ask_which_column, doubt_between
from qapcore.reading.tables import (
    GROUP_ROLES,
    HALF,
    NEARLY_ALL,
    Answer,
    ChosenRoles,
    Column,
    Doubt,
    Hint,
    Question,
    ReadingFit,
    Table,
    TableKind,
    combined_codes,
    text_of,
)

_ROWS_ARE_IN_ORDER = "none: the rows are in order"
# A previous station that fewer than this share of the visits begin with says nothing new.
_MIN_ORIGIN_SHARE = 0.05
# A best column of stations with fewer points than this may need the user's word.
_MIN_UNQUESTIONED_POINTS = -1
# How many of the best candidates for the stations are compared, offered, or named in doubts.
_CANDIDATES_CHECKED_FOR_LAG = 6
_CANDIDATES_CHECKED_FOR_SYNONYMS = 4
_MAX_OTHER_ANSWERS = 8
_MAX_STATION_DOUBTS = 2
# The transitions of IEEE 1849's standard lifecycle.
_LIFECYCLE_TRANSITION = re.compile(
    r"(?i)start|complete|schedule|(?:re)?assign|suspend|resume|withdraw|(?:auto|manual)skip|"
    r"(?:ate|pi)_abort|unknown"
)


def long_table(table: Table) -> TableKind | None:
    """Recognise a table with a row for each step: a log of visits, or the routings of programs.

    If each row also names the station before it, the table may be a list of flows instead.

    Gives the roles, sets the table's fit and weight, and may add doubts and questions. Returns
    VISIT_LOG, STEP_ROWS or FLOW_LIST. Returns None if the table has fewer than two rows, a
    column holds whole routes, no grouping is found, or the fit is NONE.

    A role is what a column is used as. The fit says how sure the reading is, the weight is the
    points of its evidence, and a doubt is a note that tells the user of a guess.
    """
    if len(table.lines) < 2 or any(map(_holds_routes, table.free_columns)):
        return None
    _take_lifecycle(table)
    time_sources = find_time_sources(table)
    groupings = find_groupings(table, time_sources)
    if not groupings:
        return None
    best = finest_grouping(groupings[0], groupings[1:])
    rows = best.order.sorted(best.rows)

    candidates, trip_ends = _resolve_previous_stations(best.stations, rows)
    if trip_ends and not table.chosen_roles:
        start, end = trip_ends
        table.roles = {"from": [start], "to": [end]}
        table.fit = ReadingFit.LIKELY
        return TableKind.FLOW_LIST

    station = _take_station(table, candidates)
    table.weight = best.points
    # A finer grouping inherits the certainty of the one that it divides.
    if best is not groupings[0] and has_known_headers(groupings[0], station.column):
        table.fit = ReadingFit.SURE
    else:
        table.fit = fit_of(table, best, station)
    if table.fit == ReadingFit.NONE:
        return None

    kind = TableKind.STEP_ROWS if _holds_programs(table, best) else TableKind.VISIT_LOG
    _take_group(table, best, groupings, kind)
    _take_step(table, best, station.column, kind)
    if kind == TableKind.STEP_ROWS:
        take_counts(table)
        _join_customer(table, best)
    else:
        _take_time(table, best)
        _decide_on_days(table, best, rows, time_sources)
        _doubt_unused_counts(table, rows)
    return kind


def _holds_routes(column: Column) -> bool:
    """Say whether each cell of the column is a whole route, so that a row is a whole program.

    "Pathway" can head names such as P-17 as well as routes, so such a header needs arrows.

    The header must name a sequence and not a station, and at least half of the values must be
    distinct. Half of the first cells with a separator between names are enough.
    """
    claims = column.claims
    if "sequence" not in claims or "station" in claims or column.profile.distinct_share < HALF:
        return False
    if "program" in claims:
        return has_arrows(column)
    return mostly(column.filled_head, lambda value: re.search(r"\w\s*[,;|→>–-]\W*\w", str(value)))


def _take_lifecycle(table: Table) -> None:
    """Give the role "lifecycle" to the first column of transitions, like "start" and "complete".

    The column must have both of those words, and only standard transitions. Nothing changes without
    one, or if the user has made a choice for the role.
    """
    if "lifecycle" in table.chosen_roles:
        return
    for column in table.free_columns:
        values = {text_of(value).lower() for value in column.profile.sample}
        if {"start", "complete"} <= values and all(map(_LIFECYCLE_TRANSITION.fullmatch, values)):
            table.give_role("lifecycle", column)
            return


def _resolve_previous_stations(
    candidates: list[StationCandidate], rows: GroupedRows
) -> tuple[list[StationCandidate], tuple[Column, Column] | None]:
    """Deal with candidates that hold the previous row's station, as a previous ward does.

    Such a column adds nothing, unless it also says where a visit came from: then each row is a
    trip. The result is the candidates without the columns that add nothing, and the columns of a
    trip's start and end, or None if the rows are not trips.

    `candidates` are the possible columns of stations, the best first. `rows` must be in the order
    of their steps. The candidates are never all dropped.
    """
    columns = [candidate.column for candidate in candidates[:_CANDIDATES_CHECKED_FOR_LAG]]
    lagged_pairs = [
        (previous, current)
        for previous, current in permutations(columns, 2)
        if holds_previous_value(rows, previous, current)
    ]
    redundant = [
        previous
        for previous, _ in lagged_pairs
        if share(rows.codes(previous)[rows.group_starts] >= 0) < _MIN_ORIGIN_SHARE
    ]
    useful = [candidate for candidate in candidates if candidate.column not in redundant]
    candidates = useful or candidates
    for previous, current in lagged_pairs:
        if previous not in redundant and candidates[0].column in (previous, current):
            return candidates, (previous, current)
    return candidates, None


def _take_station(table: Table, candidates: list[StationCandidate]) -> StationCandidate:
    """Give the role "station" to the best of the ranked candidates, and return that candidate.

    The user is asked if a rival comes close, or if even the best is poor. Otherwise the sensible
    alternatives become doubts.

    A doubt is a note that offers the user another column. If the best names places, and a column of
    things matches it one to one, the things may be taken instead. If the user chose the stations,
    the first candidate is returned and nothing changes.
    """
    leader = candidates[0]
    if "station" in table.chosen_roles:
        return leader
    synonyms = [
        other
        for other in candidates[1:_CANDIDATES_CHECKED_FOR_SYNONYMS]
        if other.header_points >= 0 and are_synonyms(leader.column, other.column)
    ]
    chosen = leader
    # Of a thing and the place that it has today, the thing is what can move.
    if Hint.PLACE in leader.column.hints and leader.header_points < HINTED_STATION_POINTS:
        things = [other for other in synonyms if other.header_points >= SUGGESTED_STATION_POINTS]
        if things:
            chosen = things[0]
    table.give_role("station", chosen.column)

    others = [other for other in candidates if other is not chosen]
    has_close_rival = any(
        other not in synonyms and other.points > leader.points - CLEAR_LEAD
        for other in candidates[1:]
    )
    is_poor = chosen.points < _MIN_UNQUESTIONED_POINTS
    if has_close_rival or (is_poor and (others or not chosen.column.is_text)):
        other_columns = [other.column for other in others[:_MAX_OTHER_ANSWERS]]
        ask_which_column(table, "station", [chosen.column, *other_columns])
        return chosen
    sensible = [
        other
        for other in others
        if other.header_points > MIXED_HEADER_POINTS or (other.points >= 0 and other.column.is_text)
    ]
    for other in sensible[:_MAX_STATION_DOUBTS]:
        doubt_between(table, "station", chosen.column, other.column)
    return chosen


def _holds_programs(table: Table, grouping: RowGrouping) -> bool:
    """Say whether the groups are programs, which many follow, and not visits that happened once.

    A kind that the user chose decides. A chosen time, daily steps, or a header for visits or people
    means visits. Under a header for programs it takes a count, steps, or no varying time. Under any
    other it takes no time at all, or steps with a column like a demand.
    """
    order = grouping.order
    if table.chosen_kind:
        return table.chosen_kind == TableKind.STEP_ROWS
    if table.columns_with("time") or grouping.restarts_daily:
        return False
    if grouping.role == "program":
        has_count = bool(table.columns_with("members")) or has_count_header(table.free_columns)
        return has_count or order.step is not None or not order.time_varies
    if grouping.role is not None:
        return False
    if order.time is None:
        return True
    if order.step is None:
        return False
    return any(
        could_count(column)
        and grouping.rows.is_constant(column)
        and looks_like_demand(column, order.step.column)
        for column in table.free_columns
    )


def _take_group(
    table: Table, best: RowGrouping, groupings: list[RowGrouping], kind: TableKind
) -> None:
    """Give the best grouping's columns their role, unless the user has chosen the groups.

    The user is asked if an unrelated one of the ranked `groupings` comes close, or if neither the
    table's fit nor the header gives confidence.

    The role is "program" if `kind` is STEP_ROWS, "person" for groups that have a time and are
    not headed as visits, and otherwise "visit".

    The fit says how sure the table's reading is. Two groupings are unrelated if neither's groups
    lie within the other's.
    """
    if any(table.columns_with(role) for role in GROUP_ROLES):
        return
    if kind == TableKind.STEP_ROWS:
        role = "program"
    elif best.role != "visit" and best.order.time:
        role = "person"
    else:
        role = "visit"
    table.give_role(role, *best.columns)

    # A rival's header may be a little worse than the best one's, but not far worse.
    min_header_points = 0 if best.header_points > 0 else min(best.header_points, -1)
    has_close_rival = any(
        not other.is_nested_with(best)
        and other.header_points >= min_header_points
        and other.points > groupings[0].points - CLEAR_LEAD
        for other in groupings
    )
    is_a_guess = table.fit == ReadingFit.POSSIBLE and best.header_points < HINTED_GROUP_POINTS
    if has_close_rival or is_a_guess:
        other_columns = [other.columns[0] for other in groupings if other is not best]
        ask_which_column(table, role, [*best.columns, *other_columns])


def _take_step(table: Table, grouping: RowGrouping, station: Column, kind: TableKind) -> None:
    """Give the role "step" to the column that numbers the steps, and ask if that is in doubt.

    `station` is never offered as an answer. `kind` is STEP_ROWS or VISIT_LOG; in the first, a
    column headed as steps may be taken though its numbers repeat. Nothing changes if the user has
    made a choice for "step", or if there is no candidate.
    """
    if "step" in table.chosen_roles:
        return
    order = grouping.order
    step = order.step or _find_tied_step(grouping, station, kind)
    if step:
        table.give_role("step", step.column)
    choices = [column for column in order.step_choices if column is not station]
    if len(choices) > 1 or (choices and not step):
        ask_which_column(table, "step", choices, _ROWS_ARE_IN_ORDER)


def _find_tied_step(grouping: RowGrouping, station: Column, kind: TableKind) -> StepCounter | None:
    """Return a counter that numbers the steps though its numbers repeat, or None.

    A step number may repeat for the rows of one station. In a program, a column headed as the steps
    is taken anyway, so that a clash is reported where it stands. A time that varies comes first.

    A counter is a column of numbers from `grouping.counters`. A `kind` of STEP_ROWS means programs.
    If the time varies within groups, the result is None.
    """
    if grouping.order.time_varies:
        return None
    for counter in grouping.counters:
        if counter.column is station:
            continue
        if kind == TableKind.STEP_ROWS and counter.header_points >= NAMED_STEP_POINTS:
            return counter
        looks_like_steps = counter.starts_alike and (counter.header_points > 0 or counter.is_even)
        if looks_like_steps and _changes_with_station(counter, grouping.rows, station):
            return counter
    return None


def _changes_with_station(counter: StepCounter, rows: GroupedRows, station: Column) -> bool:
    """Say whether the counter nearly always repeats just where the station does.

    The counter is a column of step numbers. With each group sorted by it, consecutive rows must
    keep both the number and the station, or change both.
    """
    by_step = counter.values[rows.argsort(counter.values)]
    rows = rows.sorted_by(counter.values)
    same_step = rows.differences(by_step) == 0
    same_station = rows.differences(rows.codes(station)) == 0
    return share(same_step == same_station) >= NEARLY_ALL


def _join_customer(table: Table, grouping: RowGrouping) -> None:
    """Add a customer's column to the role "program", if a routing is repeated for each customer.

    Each copy then has that customer's demand. The sign is that a program's steps repeat, but are
    unique together with the customer.

    A customer's column has no role yet, and a word for a person in its header. Nothing changes
    without columns of steps and counts, or if the user chose the programs.
    """
    if (
        "program" in table.chosen_roles
        or not table.columns_with("step")
        or not table.columns_with("members")
    ):
        return
    steps = combined_codes(grouping.codes, table.column("step").profile.codes)
    for column in table.free_columns:
        if Hint.PERSON not in column.hints:
            continue
        customer_steps = combined_codes(steps, column.profile.codes)
        if len(np.unique(steps)) < len(np.unique(customer_steps)) == len(steps):
            table.give_role("program", column)
            return


def _roles_of_time(source: TimeSource) -> ChosenRoles:
    """Map "time" to the index of the source's column, as a tuple of one.

    If the source has two columns, "date" maps to the first and "time" to the last.
    """
    indexes = [column.index for column in source.columns]
    if len(indexes) == 1:
        return {"time": (indexes[0],)}
    return {"date": (indexes[0],), "time": (indexes[-1],)}


def _take_time(table: Table, grouping: RowGrouping) -> None:
    """Give a log's columns the roles "time" and "date", and ask if they are in doubt.

    The columns are those of `grouping.order.time`, and "date" is given only if there are two.
    Nothing changes if the grouping has no time.
    """
    order = grouping.order
    if order.time is None or len(table.columns_with("time")) > 1:
        return
    if len(order.time.columns) == 1 and "date" in table.chosen_roles:
        return
    for role, indexes in _roles_of_time(order.time).items():
        table.roles[role] = table.by_index(indexes)
    if not order.time_choices:
        return
    answers = []
    for source in order.time_choices:
        label = " and ".join(map(table.name_of, source.columns))
        answers.append(Answer(label, _roles_of_time(source), names_columns=True))
    answers.append(Answer(_ROWS_ARE_IN_ORDER, {"time": ()}))
    table.questions.append(Question(QUESTION_FOR_ROLE["time"], tuple(answers)))


def _decide_on_days(
    table: Table, grouping: RowGrouping, rows: GroupedRows, time_sources: list[TimeSource]
) -> None:
    """Decide whether each person's rows are cut into a visit for each day, and tell the user.

    This sets `table.by_day`. For stays that last for days, it may give the role "end" instead.
    Groups that are visits already, or that have no time, are left alone.

    `rows` are the sampled rows in their order, and `time_sources` the columns in which an end time
    is looked for. The user gets a note that offers the other reading, or a question if neither the
    data nor the header decides. Nothing changes if there is nothing to cut.
    """
    time = grouping.order.time
    if grouping.role == "visit" or time is None or table.columns_with("visit"):
        return
    end = find_end_time(rows, time, time_sources)
    if grouping.restarts_daily:
        pattern = VisitPattern.DAILY_VISITS
    elif grouping.order.counts_up:
        pattern = VisitPattern.SINGLE_VISIT
    else:
        has_end_time = end is not None or bool(table.columns_with("end"))
        pattern = find_visit_pattern(rows, table.column("station"), time, has_end_time)
    if pattern == VisitPattern.SINGLE_VISIT:
        return

    name = "+".join(map(table.name_of, grouping.columns))
    person = tuple(column.index for column in grouping.columns)
    one_sequence = Answer("One sequence, however many days it lasts", {"visit": person})
    daily_visits = Answer("A new visit on each day", {"visit": (*person, time.columns[0].index)})
    table.by_day = pattern != VisitPattern.LONG_STAYS
    if pattern == VisitPattern.UNCLEAR and grouping.role is None:
        text = f'What are the rows of one "{name}"?'
        table.questions.append(Question(text, (one_sequence, daily_visits)))
    elif table.by_day:
        text = f'the rows of each "{name}" were cut into days, each a visit of its own.'
        table.doubts.append(Doubt(text, one_sequence))
    else:
        if end and len(end.columns) == 1 and "end" not in table.chosen_roles:
            table.give_role("end", end.columns[0])
        text = f'the stays last for days, so the rows of each "{name}" are one sequence.'
        table.doubts.append(Doubt(text, daily_visits))


def _doubt_unused_counts(table: Table, rows: GroupedRows) -> None:
    """Add a doubt for each free column of a log that could say how often a visit counts.

    A doubt is a note that offers to count by the column, and a free column has no role. The column
    needs a word for a quantity in its header, and one number within each group of `rows`. Nothing
    is added if the user has made a choice for the count.
    """
    if "members" in table.chosen_roles:
        return
    for column in table.free_columns:
        if Hint.COUNT in column.hints and could_count(column) and rows.is_constant(column):
            text = f'each visit counts once, and "{column.label}" was not used.'
            count_by_it = Answer(f"Count by {column.label}", {"members": (column.index,)})
            table.doubts.append(Doubt(text, count_by_it))
