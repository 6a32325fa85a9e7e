"""Recognisers of tables with a row for each setting, rule, count, station or location."""

import re

from qapcore.base import closest
from qapcore.reading.files.grid import BLANK
from qapcore.reading.roles.columns import has_arrows, mostly, numeric, take, take_program, wordy
from qapcore.reading.roles.counts import take_counts
from qapcore.reading.roles.topics import topic_of
from qapcore.reading.shapes.lists import USES
from qapcore.reading.shapes.settings import setting_named
from qapcore.reading.shapes.space.sizes import counts_people, is_length
from qapcore.reading.shapes.use_figures import SOME, has_durations, has_prices
from qapcore.reading.tables import Column, Doubt, Fit, Kind, Table, is_amount, plain, yes_or_no
from qapcore.reading.tables.vocabulary import heads_a_program

COUNTS = "member|count|demand|volume"
_LINK = r"(?:stair(?:case|well|way)?|lift|elevator|escalator)s?"
_STAIRS = re.compile(rf"{_LINK}(?:(?: and| or)? {_LINK})*(?: name)?")


def settings(table: Table) -> Kind | None:
    if take(table, "setting") and take(table, "value"):
        names = table.column("setting")
        if names.label.lower().startswith("setting") or any(map(setting_named, names.head)):
            return Kind.SETTINGS
    return None


def rules(table: Table) -> Kind | None:
    if not (take(table, "rule") and take(table, "station")):
        return None
    _ = take(table, "other") or take(table, "other", "location")
    _ = take(table, "distance") or take(table, "distance", "limit")
    return Kind.RULES


def room_schedule(table: Table) -> Kind | None:
    """As architects' programs export it. Rooms' names repeat, so their numbers come first."""
    if not topic_of(table, "room (?:schedule|list)") or any(
        "location" in column.claims for column in table.columns
    ):
        return None
    by_header = {plain(column.label): column for column in table.free}
    if not (
        names := next(filter(None, map(by_header.get, ("number", "no", "name"))), None)
    ) or not take(table, "area"):
        return None
    table.give("location", names)
    return locations(table)


def stairs(table: Table) -> Kind | None:
    """By its title or its first header, since it has the columns of a list of locations."""
    first = table.columns[0]
    if not any(
        _STAIRS.fullmatch(plain(text)) for text in (first.label, table.title, table.grid.name)
    ):
        return None
    if not (take(table, "x") and take(table, "y")) or first.claims.keys() & {"location", "station"}:
        return None
    if not take(table, "name") and first in table.free:
        table.give("name", first)
    return Kind.STAIRS


def rows(table: Table) -> Kind | None:
    """By the ways that they face, or by the sheet's name, so that a missing column is named."""
    faces = take(table, "faces")
    named = take(table, "row") and plain(table.grid.name) == "rows"
    if not (take(table, "x") and take(table, "y")) or "station" in table.columns[0].claims:
        return None
    if not (take(table, "length") and faces) and not named:
        return None
    _ = take(table, "depth") or take(table, "depth", "width")
    if not table.all("row") and table.columns[0] in table.free:
        table.give("row", table.columns[0])
    return Kind.ROWS


def members(table: Table) -> Kind | None:
    if any(column.claims.get("station") == 0 for column in table.columns[:1]) or any(
        map(has_arrows, table.columns)
    ):
        return None
    take_counts(table)
    if table.all("members"):
        named = take(table, "program") or take(table, "program", "sequence")
        if not named and "members" in table.told and table.free:
            # Which column names the programs is settled beside the table that has them.
            table.give("program", table.free[0])
            table.fit = Fit.POSSIBLE
            return Kind.MEMBERS
        table.fit = Fit.SURE if table.names_its_rows("program") else Fit.POSSIBLE
        return Kind.MEMBERS if named or (topic_of(table, COUNTS) and take_program(table)) else None
    if not take(table, "program", test=lambda column: heads_a_program(column.header)):
        return None
    numbers = [column for column in table.free if numeric(column)]
    if len(numbers) == 1 == len(table.free) and not re.search(
        r"\b(id|no|nr|code)\b", plain(numbers[0].label)
    ):
        roles = numbers[0].claims
        if topic_of(table, COUNTS) or "person" in roles or not roles:
            table.give("members", numbers[0])
            table.doubts.append(Doubt(f'"{numbers[0].label}" was read as the count.'))
            return Kind.MEMBERS
    if not take(table, "person", test=lambda column: column.claims["person"] == 0):
        return None
    table.fit = Fit.SURE if table.names_its_rows("person") else Fit.POSSIBLE
    return Kind.MEMBERS


def stations(table: Table) -> Kind | None:
    named = take(table, "station") or _take_activities(table)
    if not named and not (
        topic_of(table, "stations$|machines$|equipment$") and (take(table, "station", "program"))
    ):
        return None
    if "location" in table.columns[0].claims and any(
        {"capacity", "zone"} & {*one.claims} for one in table.columns
    ):
        return None
    _ = take(table, "current location") or take(table, "current location", "location")
    for role in ("name", "fixed", "move cost", "group"):
        take(table, role)
    for role in ("max aspect", "min side"):
        take(table, role, test=_has_lengths)
    take(
        table,
        "movable",
        test=lambda column: mostly(column.filled_head, lambda mark: yes_or_no(mark) is not None),
    )
    take(table, "area", test=_has_areas)
    for role in ("area", "count", "x", "y"):
        take(table, role, test=lambda column: not wordy(column) or topic_of(table, "stations$"))
    take(table, "uses", test=_says_which_copy)
    take(table, "minutes", test=has_durations)
    take(table, "at once", test=lambda column: not wordy(column) or table.literal)
    take(table, "price", test=has_prices)
    _take_sides(table)
    take(table, "clearance", test=lambda column: table.all("width") and _has_lengths(column))
    table.fit = _listing_fit(table, "station")
    return Kind.STATIONS


def _take_activities(table: Table) -> Column | None:
    """They are stations if a header asks where each stands now, or what space it needs."""
    first, others = table.columns[0], table.columns[1:]
    needs = (
        re.search(r"\b(?:needed|required)\b", plain(one.label))
        for one in others
        if "area" in one.claims
    )
    if "location" in first.claims or not (
        any(needs) or any(one.claims.get("current location") == 0 for one in others)
    ):
        return None
    return take(table, "station", "activity", test=lambda column: column is first)


def locations(table: Table) -> Kind | None:
    for role in ("x", "y", "floor", "capacity", "zone", "current station"):
        take(table, role)
    lists_places = table.all("x") or topic_of(table, "locations$")
    if not take(table, "location") and not (lists_places and take(table, "location", "program")):
        return None
    take(table, "area", test=_has_areas)
    if "capacity" not in table.told and (
        heads := list(filter(counts_people, table.all("capacity")))
    ):
        if table.all("area"):
            table.release(*heads)
        else:
            table.doubts.append(
                Doubt(
                    f'"{heads[0].label}" seems to count people, but stations\' areas must fit in it.'
                )
            )
    _take_sides(table)
    table.fit = _listing_fit(table, "location")
    return Kind.LOCATIONS


def _says_which_copy(column: Column) -> bool:
    """Uses may also be a count, or what a machine is for."""
    said = [str(value) for value in column.profile.values() if value != BLANK]
    return not said or any(closest(text, USES, cutoff=0.8) for text in said)


def _has_areas(column: Column) -> bool:
    """An Area may also name a part of the building. A few faulty figures must not hide that it does not."""
    return not wordy(column) or mostly(column.filled_head, is_amount, SOME)


def _has_lengths(column: Column) -> bool:
    return not wordy(column) or mostly(column.filled_head, is_length)


def _take_sides(table: Table) -> None:
    """A Length is a depth only beside a Width."""
    width = take(table, "width", test=_has_lengths)
    take(
        table,
        "depth",
        test=lambda column: _has_lengths(column) and (width or column.claims["depth"] == 0),
    )


def _listing_fit(table: Table, role: str) -> Fit:
    """A list that repeats its names is no list, but a short one is shown its repeats."""
    return (
        Fit.SURE
        if table.names_its_rows(role)
        else Fit.POSSIBLE
        if len(table.columns) <= 2
        else Fit.NONE
    )
