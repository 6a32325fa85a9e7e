"""Recognisers of tables with a row for each setting, rule, count, station or location."""

import re

from qapcore.base import closest
from qapcore.reading.files.grid import BLANK
from qapcore.reading.roles.columns import (
    STRONGEST_CLAIM,
    has_arrows,
    mostly,
    starts_with_numbers,
    starts_with_words,
    take_program,
    take_role,
)
from qapcore.reading.roles.counts import take_counts
from qapcore.reading.roles.topics import topic_of
from qapcore.reading.shapes.lists import USES
from qapcore.reading.shapes.settings import is_setting_label
from qapcore.reading.shapes.space.sizes import counts_people, is_length
from qapcore.reading.shapes.use_figures import MIN_SHARE_OF_FIGURES, has_durations, has_prices
from qapcore.reading.tables import (
    Column,
    Doubt,
    ReadingFit,
    Table,
    TableKind,
    is_amount,
    plain_words,
    yes_or_no,
)
from qapcore.reading.tables.vocabulary import heads_a_program

_COUNTS_TOPIC = "member|count|demand|volume"
_FLOOR_LINK = r"(?:stair(?:case|well|way)?|lift|elevator|escalator)s?"
_STAIRS_TITLE = re.compile(rf"{_FLOOR_LINK}(?:(?: and| or)? {_FLOOR_LINK})*(?: name)?")


def settings(table: Table) -> TableKind | None:
    """Recognise a list of settings and their values.

    Under a header such as "Option" or "Key", at least one of the names must be a known setting.
    Gives the roles "setting" and "value". Returns SETTINGS, or None if either column is missing
    or that condition fails.
    """
    names = take_role(table, "setting")
    if not names or not take_role(table, "value"):
        return None
    if names.label.lower().startswith("setting") or any(map(is_setting_label, names.head)):
        return TableKind.SETTINGS
    return None


def rules(table: Table) -> TableKind | None:
    """Recognise a list of rules by its columns for the rule and for the station.

    Gives the roles "rule" and "station", and "other" and "distance" where headers allow. Returns
    RULES, or None without the first two.
    """
    if not (take_role(table, "rule") and take_role(table, "station")):
        return None
    if not take_role(table, "other"):
        take_role(table, "other", claimed_as="location")
    if not take_role(table, "distance"):
        take_role(table, "distance", claimed_as="limit")
    return TableKind.RULES


def room_schedule(table: Table) -> TableKind | None:
    """Recognise a room schedule, as architects' programs export it, as a list of locations.

    Rooms' names repeat, so a room's number is preferred as the name of its location.

    Gives the roles "location" and "area", then returns what `locations` does. Returns None if the
    table's topic (see `topic_of`) is not "room schedule" or "room list", if a header claims
    "location", or if the names or the areas are missing.

    A header claims "location" by being a known name for a column of locations.
    """
    if not topic_of(table, "room (?:schedule|list)"):
        return None
    if any("location" in column.claims for column in table.columns):
        return None
    by_header = {plain_words(column.label): column for column in table.free_columns}
    names = by_header.get("number") or by_header.get("no") or by_header.get("name")
    if not names or not take_role(table, "area"):
        return None
    table.give_role("location", names)
    return locations(table)


def stairs(table: Table) -> TableKind | None:
    """Recognise a list of stairs and lifts, by a title for them and columns of coordinates.

    The first header, the title or the sheet's name must be words for stairs or lifts, since the
    columns alone are those of a list of locations. Gives the roles "x", "y" and "name"; without
    a header for it, the name is the first column, if that is free.

    Returns STAIRS. Returns None without such a title, without both coordinates, or if the first
    header claims "location" or "station".

    A header claims a role by being a known name for it. A free column has no role yet.
    """
    first = table.columns[0]
    titles = (first.label, table.title, table.grid.name)
    if not any(_STAIRS_TITLE.fullmatch(plain_words(title)) for title in titles):
        return None
    if not _take_coordinates(table) or first.claims.keys() & {"location", "station"}:
        return None
    if not take_role(table, "name") and first in table.free_columns:
        table.give_role("name", first)
    return TableKind.STAIRS


def rows(table: Table) -> TableKind | None:
    """Recognise a list of a floor's rows by their lengths and the ways that they face.

    A sheet named "Rows" needs neither column, so that the user is later told which is missing.

    Gives the roles "row", "x", "y", "faces", "length" and "depth". Returns ROWS, or None if a
    needed column is missing or the first header claims "station". X and Y are always needed, and
    the sheet named "Rows" needs a header for the rows' names.

    A header claims "station" by being a known name for stations. Without a header for "row", the
    first column names the rows, if it has no other role.
    """
    first = table.columns[0]
    faces = take_role(table, "faces")
    names = take_role(table, "row")
    if not _take_coordinates(table) or "station" in first.claims:
        return None
    lengths = take_role(table, "length")
    is_named_rows = names is not None and plain_words(table.grid.name) == "rows"
    if not (lengths and faces) and not is_named_rows:
        return None
    if not take_role(table, "depth"):
        take_role(table, "depth", claimed_as="width")
    if not names and first in table.free_columns:
        table.give_role("row", first)
    return TableKind.ROWS


def _take_coordinates(table: Table) -> bool:
    """Give the roles "x" and "y" by their headers, and say whether the table has both.

    Without an "x", the role "y" is not given. Without a "y", the "x" stays given.
    """
    return bool(take_role(table, "x") and take_role(table, "y"))


def members(table: Table) -> TableKind | None:
    """Recognise a list of programs with their counts, or of people with their programs.

    Gives the role "program" with "members" or "person", and may lower the fit or add doubts and
    questions. Returns MEMBERS, or None if those columns are not found, if the first header
    plainly names stations, or if a column holds routes with arrows.

    The fit says how sure the reading is, and a doubt is a note that tells the user of a guess.
    """
    if table.columns[0].claims.get("station") == STRONGEST_CLAIM:
        return None
    if any(map(has_arrows, table.columns)):
        return None
    take_counts(table)
    if table.columns_with("members"):
        is_members = _take_counted_programs(table)
    elif take_role(table, "program", accept=lambda column: heads_a_program(column.header)):
        is_members = _take_lone_count(table) or _take_people(table)
    else:
        is_members = False
    return TableKind.MEMBERS if is_members else None


def _take_counted_programs(table: Table) -> bool:
    """Give the role "program" in a table that has a count, and say whether a column has it.

    Also sets the table's fit: SURE if a header names the programs and they are unique, and
    otherwise POSSIBLE.

    The fit says how sure the reading is. Without a header for programs, the first column without a
    role is taken if the user chose the count. Otherwise a first column of words is taken if the
    table's topic (see `topic_of`) is counts.
    """
    names = take_role(table, "program") or take_role(table, "program", claimed_as="sequence")
    if not names and "members" in table.chosen_roles and table.free_columns:
        # Which column names the programs is settled beside the table that has them.
        table.give_role("program", table.free_columns[0])
        table.fit = ReadingFit.POSSIBLE
        return True
    table.fit = ReadingFit.SURE if table.has_unique_names("program") else ReadingFit.POSSIBLE
    if not names and topic_of(table, _COUNTS_TOPIC):
        names = take_program(table)
    return names is not None


def _take_lone_count(table: Table) -> bool:
    """Take the only free column as the count if it could be one, and say whether it was taken.

    The column gets the role "members", and the table a doubt that says so.

    A free column has no role yet, and a doubt is a note to the user. The column must hold numbers
    and not be headed as an identifier. A header that names another role, except "person", passes
    only if the table's topic (see `topic_of`) is counts.
    """
    if len(table.free_columns) != 1:
        return False
    (column,) = table.free_columns
    if not starts_with_numbers(column) or re.search(
        r"\b(id|no|nr|code)\b", plain_words(column.label)
    ):
        return False
    claims_another_role = bool(column.claims) and "person" not in column.claims
    if claims_another_role and not topic_of(table, _COUNTS_TOPIC):
        return False
    table.give_role("members", column)
    table.doubts.append(Doubt(f'"{column.label}" was read as the count.'))
    return True


def _take_people(table: Table) -> bool:
    """Give the role "person" to a column with a clear header, and say whether one has it.

    If one has, the table's fit is set: SURE if the names are unique, and otherwise POSSIBLE.

    Clear means that the header is among the strongest names for a person. The fit says how sure the
    reading is.
    """
    people = take_role(
        table, "person", accept=lambda column: column.claims["person"] == STRONGEST_CLAIM
    )
    if not people:
        return False
    table.fit = ReadingFit.SURE if table.has_unique_names("person") else ReadingFit.POSSIBLE
    return True


def stations(table: Table) -> TableKind | None:
    """Recognise a list of stations, and give roles to the columns that describe them.

    Sets the fit by `_listing_fit`, and returns STATIONS. Returns None if no column names
    stations, or if the table starts with locations and has a header for a capacity or a zone.

    The fit, which says how sure the reading is, drops if names repeat.
    """
    names = take_role(table, "station") or _take_activities(table)
    if not names and topic_of(table, "stations$|machines$|equipment$"):
        names = take_role(table, "station", claimed_as="program")
    if not names:
        return None
    describes_locations = "location" in table.columns[0].claims and any(
        column.claims.keys() & {"capacity", "zone"} for column in table.columns
    )
    if describes_locations:
        return None
    _take_station_details(table)
    table.fit = _listing_fit(table, "station")
    return TableKind.STATIONS


def _take_station_details(table: Table) -> None:
    """Give roles to the columns with the stations' places, sizes, times of use and prices.

    Each role goes by the header, and is left open if none names it. "clearance" is given only if a
    column has the role "width".
    """

    def has_numbers_or_topic(column: Column) -> bool:
        return not starts_with_words(column) or topic_of(table, "stations$") is not None

    if not take_role(table, "current location"):
        take_role(table, "current location", claimed_as="location")
    for role in ("name", "fixed", "move cost", "group"):
        take_role(table, role)
    for role in ("max aspect", "min side"):
        take_role(table, role, accept=_has_lengths)
    take_role(table, "movable", accept=_has_yes_or_no)
    take_role(table, "area", accept=_has_areas)
    for role in ("area", "count", "x", "y"):
        take_role(table, role, accept=has_numbers_or_topic)
    take_role(table, "uses", accept=_says_which_copy)
    take_role(table, "minutes", accept=has_durations)
    take_role(
        table, "at once", accept=lambda column: table.literal or not starts_with_words(column)
    )
    take_role(table, "price", accept=has_prices)
    _take_sides(table)
    if table.columns_with("width"):
        take_role(table, "clearance", accept=_has_lengths)


def _take_activities(table: Table) -> Column | None:
    """Take a first column of activities as the stations, and return it, or else None.

    Activities are stations if another header asks where each stands now, or what space it needs.

    The first column must be headed as activities and not as locations. It gets the role "station".
    """
    first, *others = table.columns
    if "location" in first.claims:
        return None
    asks_for_space = any(
        "area" in column.claims and re.search(r"\b(?:needed|required)\b", plain_words(column.label))
        for column in others
    )
    asks_for_place = any(
        column.claims.get("current location") == STRONGEST_CLAIM for column in others
    )
    if not asks_for_space and not asks_for_place:
        return None
    return take_role(table, "station", claimed_as="activity", accept=lambda column: column is first)


def locations(table: Table) -> TableKind | None:
    """Recognise a list of locations, and give roles to the columns that describe them.

    Sets the fit by `_listing_fit`, and may add a doubt about the capacity. Returns LOCATIONS, or
    None if no column names locations.

    The fit, which says how sure the reading is, drops if names repeat. A doubt is a note to the
    user, here that the capacity seems to count people.
    """
    for role in ("x", "y", "floor", "capacity", "zone", "current station"):
        take_role(table, role)
    names = take_role(table, "location")
    if not names and (table.columns_with("x") or topic_of(table, "locations$")):
        names = take_role(table, "location", claimed_as="program")
    if not names:
        return None
    take_role(table, "area", accept=_has_areas)
    if "capacity" not in table.chosen_roles:
        _check_capacity_is_area(table)
    _take_sides(table)
    table.fit = _listing_fit(table, "location")
    return TableKind.LOCATIONS


def _check_capacity_is_area(table: Table) -> None:
    """Drop a capacity that counts people if the table has areas too, and otherwise add a doubt.

    Nothing changes unless a column with the role "capacity" counts people. To drop it is to take
    its role away.

    The doubt is a note that warns the user, and the column then keeps its role.
    """
    head_counts = list(filter(counts_people, table.columns_with("capacity")))
    if not head_counts:
        return
    if table.columns_with("area"):
        table.release(*head_counts)
    else:
        label = head_counts[0].label
        text = f'"{label}" seems to count people, but stations\' areas must fit in it.'
        table.doubts.append(Doubt(text))


def _says_which_copy(column: Column) -> bool:
    """Say whether a "Uses" column is empty, or has a word for which copy is used, like "nearest".

    Such a header may also stand over a count, or over what a machine is for.
    """
    texts = [str(value) for value in column.profile.values() if value != BLANK]
    return not texts or any(closest(text, USES, cutoff=0.8) for text in texts)


def _has_yes_or_no(column: Column) -> bool:
    """Say whether at least half of the column's first filled cells say yes or no."""
    return mostly(column.filled_head, lambda value: yes_or_no(value) is not None)


def _has_areas(column: Column) -> bool:
    """Say whether an "Area" column holds sizes, and not the names of parts of the building.

    Some amounts among words are enough, since a few faulty figures must not hide the column.

    Any column that does not start mostly with words passes, even an empty one.
    """
    return not starts_with_words(column) or mostly(
        column.filled_head, is_amount, MIN_SHARE_OF_FIGURES
    )


def _has_lengths(column: Column) -> bool:
    """Say whether the column could hold lengths, with or without their units.

    It fails only if its first cells are mostly words, and fewer than half of them are lengths.
    """
    return not starts_with_words(column) or mostly(column.filled_head, is_length)


def _take_sides(table: Table) -> None:
    """Give the roles "width" and "depth" to columns of lengths, going by their headers.

    Only a header such as "Width" gives the width. "Depth" gives the depth with or without a width.
    "Length" gives the depth only if there is a width and no usable "Depth". A lone "Length" gets no
    role, and never becomes the width.
    """
    has_width = take_role(table, "width", accept=_has_lengths) is not None

    def is_depth(column: Column) -> bool:
        return _has_lengths(column) and (has_width or column.claims["depth"] == STRONGEST_CLAIM)

    take_role(table, "depth", accept=is_depth)


def _listing_fit(table: Table, role: str) -> ReadingFit:
    """Return how well the table fits as a list of the names in the role's column.

    A table that repeats its names is no list. One of at most two columns may still be, so that
    the user is shown its repeats. The result is SURE for unique names. With repeats it is
    POSSIBLE or NONE, by the table's width.

    `role` is "station" or "location": what the column of names is used as.
    """
    if table.has_unique_names(role):
        return ReadingFit.SURE
    return ReadingFit.POSSIBLE if len(table.columns) <= 2 else ReadingFit.NONE
