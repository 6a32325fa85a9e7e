"""Reading the tables that have a row for each station, location, staircase or rule."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

from qapcore.base import counted, key, limits, listed, suggestion
from qapcore.geometry import Location, Stairs
from qapcore.project import HALL, PAIR_RULES, Project, Rule, RuleKind, Space, Station, Uses
from qapcore.reading.diagnostics import Diagnostics
from qapcore.reading.files.grid import BLANK
from qapcore.reading.shapes.register import Register
from qapcore.reading.shapes.sequences import split_listed
from qapcore.reading.shapes.space.sizes import Sizes
from qapcore.reading.shapes.space.station_columns import (
    check_both_coordinates,
    position_fault,
    read_positions,
    read_shapes,
)
from qapcore.reading.shapes.use_figures import read_minutes, read_prices
from qapcore.reading.space_reader import SpaceReader, reader_of
from qapcore.reading.tables import (
    DASHES,
    Column,
    Table,
    TableKind,
    fault_of,
    is_total,
    plain_words,
    summing_rows,
    text_of,
    yes_or_no,
)
from qapcore.reading.tables.vocabulary import may_be_total

# What each word in the column Uses means.
USES: dict[str, Uses] = {uses: uses for uses in Uses}
USES["closest"] = Uses.NEAREST

# A row whose name does not suggest a total must be the sum of at least this many others.
_MIN_ADDENDS_OF_UNNAMED_TOTAL = 3


class _SizeCells(NamedTuple):
    """The size that one row gives, in the project's units. None is a blank cell."""

    area: float | None = None
    width: float | None = None
    depth: float | None = None


# The names in a list.


def drop_totals(
    table: Table, role: str, is_mentioned: Callable[[str], bool], diagnostics: Diagnostics
) -> None:
    """Drop the total rows of a list of stations or locations, whose names have the `role`.

    `is_mentioned` says whether another table uses a name, which is then no total. In a saved
    project, a row is a total only if its figures add up.
    """
    names = table.names(role, Diagnostics())
    called_total = []
    for position, name in enumerate(names):
        is_unnamed_last_row = not name and position == len(names) - 1
        if position > 0 and (is_total(name) or is_unnamed_last_row):
            called_total.append(position)

    candidates = set(_rows_that_add_up(table, role, names, called_total))
    if not table.literal:
        candidates.update(called_total)

    totals = []
    for position in sorted(candidates):
        name = names[position]
        if name and is_mentioned(name):
            continue
        if table.literal and name and not may_be_total(name):
            # What was saved opens whole, and a store may well be as large as all else.
            diagnostics.warn(
                table.where_role(role, position),
                f'the figures of "{name}" are the sums of the others. '
                "If it is a total, delete its row.",
            )
        else:
            totals.append(position)
    table.drop_totals(totals, diagnostics)


def _rows_that_add_up(
    table: Table, role: str, names: list[str], called_total: list[int]
) -> list[int]:
    """Return the position of a row that sums the others and has no place, in a list of at most one.

    `called_total` holds the positions of the rows that are named like totals. Those need fewer
    addends. The column with the `role` holds the `names`, and is not summed.
    """
    not_amounts = _columns_with_any(table, role, "x", "y", "floor")
    amounts = [column for column in table.columns if column not in not_amounts]
    positions = [
        position
        for position in summing_rows(table, amounts)
        if position in called_total or may_be_total(names[position])
    ]
    if not positions:
        positions = summing_rows(table, amounts, addends=_MIN_ADDENDS_OF_UNNAMED_TOTAL)
    place_columns = _columns_with_any(table, "current location", "x", "y", "zone", "floor")
    return [
        position
        for position in positions
        if all(column.values[position] == BLANK for column in place_columns)
    ]


def _columns_with_any(table: Table, *roles: str) -> list[Column]:
    """Return the table's columns that have one of the roles."""
    return [column for role in roles for column in table.columns_with(role)]


def declare(tables: list[Table], register: Register, diagnostics: Diagnostics) -> None:
    """Enter the names of the lists in the register, which from then on refuses other names.

    A row whose name is missing or repeated adds an error, and is dropped. A longer title in the
    column Name becomes an alias. Lists without rows leave the register open.
    """
    noun = register.noun
    for table in tables:
        _merge_rows(table, register)
        faulty = []
        for position, name in enumerate(table.names(noun, diagnostics)):
            where = table.where_role(noun, position)
            if not name:
                diagnostics.error(where, f"the {noun}'s name is missing.")
                faulty.append(position)
            elif not register.declare(name, where):
                faulty.append(position)
        table.drop(faulty, "listed twice")
        if table.lines:
            sheet = table.grid.sheet or f"{noun.capitalize()}s"
            register.listed_in = f"the {sheet} sheet"
    for table in tables:
        names = table.names(noun, diagnostics)
        titles = table.names("name", diagnostics)
        for name, title in zip(names, titles, strict=True):
            if title:
                register.alias(title, name)


def _merge_rows(table: Table, register: Register) -> None:
    """Fold the row of each spelling that the user has merged into the row of the name that stays.

    The merged row fills the blanks of that row, and is dropped. If the name that stays has no row,
    the merged row is only renamed.
    """
    name_column = table.column(register.noun)
    spellings = table.names(register.noun, Diagnostics())
    position_by_key = {key(spelling): position for position, spelling in enumerate(spellings)}
    folded = []
    for position, spelling in enumerate(spellings):
        name = register.merged(spelling)
        if name == spelling:
            continue
        kept = position_by_key.setdefault(key(name), position)
        for column in table.columns:
            values = list(column.values)
            if column is name_column:
                values[kept] = name
            elif values[kept] == BLANK:
                values[kept] = values[position]
            column.values = values
        if kept != position:
            folded.append(position)
    table.drop(folded, "merged with another")


def _read_sizes(table: Table, sizes: Sizes, diagnostics: Diagnostics) -> list[_SizeCells]:
    """Return each row's area, width and depth."""
    widths = sizes.lengths(table, "width", diagnostics)
    depths = sizes.lengths(table, "depth", diagnostics)
    areas = sizes.areas(table, "area", diagnostics)
    return [_SizeCells(*row) for row in zip(areas, widths, depths, strict=True)]


# Locations and stairs.


def read_locations(
    table: Table, role: str, sizes: Sizes, diagnostics: Diagnostics
) -> Iterator[Location]:
    """Yield a location for each row, named by the column with the `role`.

    The table may also be a list of stations with X and Y. Its sizes are then those of the
    stations, and are not read. With a column X but no column Y, all locations lie on y = 0.
    """
    xs, ys = sizes.coordinates(table, diagnostics)
    capacities = sizes.areas(table, "capacity", diagnostics)
    if table.kind == TableKind.LOCATIONS:
        row_sizes = _read_sizes(table, sizes, diagnostics)
    else:
        row_sizes = [_SizeCells()] * len(xs)
    floors = _in_first_spelling(table.names("floor", diagnostics))
    zones = _in_first_spelling(table.names("zone", diagnostics))
    for position, name in enumerate(table.names(role, diagnostics)):
        x, y = xs[position], ys[position]
        if table.columns_with("x") and table.columns_with("y"):
            check_both_coordinates(table, position, name, (x, y), diagnostics)
        if x is not None and not table.columns_with("y"):
            y = 0.0
        area, width, depth = row_sizes[position]
        yield Location(
            name, x, y, floors[position], capacities[position], zones[position], area, width, depth
        )


def _in_first_spelling(names: list[str]) -> list[str | None]:
    """Return each name as it is first spelt in the list, with None for a blank."""
    spelling_by_key: dict[str, str] = {}
    return [spelling_by_key.setdefault(key(name), name) or None for name in names]


def read_stairs(tables: list[Table], sizes: Sizes, diagnostics: Diagnostics) -> tuple[Stairs, ...]:
    """Return the stairs and lifts that the tables list, each once.

    A list may repeat them for each floor, but a repeat at another place adds an error. So does a
    row without both X and Y. Unnamed stairs are numbered.
    """
    stairs_by_key: dict[str, Stairs] = {}
    for table in tables:
        labels = table.names("name", Diagnostics())
        totals = [position for position, label in enumerate(labels) if is_total(label)]
        table.drop_totals(totals, diagnostics)
        xs, ys = sizes.coordinates(table, diagnostics)
        rows = zip(table.names("name", diagnostics), xs, ys, strict=True)
        for position, (label, x, y) in enumerate(rows):
            name = label or f"Stairs {len(stairs_by_key) + 1}"
            if x is None or y is None:
                where = table.where_role("x" if x is None else "y", position)
                diagnostics.error(where, f'"{name}" needs both X and Y.')
                continue
            first = stairs_by_key.setdefault(key(name), Stairs(name, x, y))
            # The distance is NaN for a faulty cell, which has been reported already.
            if math.dist((x, y), (first.x, first.y)) > 0:
                diagnostics.error(
                    table.where_role("name", position),
                    f'"{name}" is listed twice, at different places.',
                )
    return tuple(stairs_by_key.values())


# Stations.


def read_stations(
    table: Table,
    locations: Register,
    project: Project,
    taken: dict[str, str],
    sizes: Sizes,
    diagnostics: Diagnostics,
) -> Iterator[Station]:
    """Yield a station for each row of a list of stations, and report its faulty cells.

    `taken` gives the station that fills each location. It is added to, so that two stations at
    one location are found across tables. Of the `project`, only the space is used.
    """
    space = project.space
    has_corners = reader_of(space).has_corners(table)
    titles = table.names("name", diagnostics)
    location_texts = table.names("current location", diagnostics)
    row_sizes = _read_sizes(table, sizes, diagnostics)
    uses_texts = table.names("uses", diagnostics)
    counts = _read_whole_numbers(table, "count", "a Count", diagnostics)
    at_once = _read_whole_numbers(table, "at once", "At once", diagnostics)
    move_costs = table.numbers("move cost", diagnostics)
    clearances = sizes.lengths(table, "clearance", diagnostics)
    positions = read_positions(table, sizes, diagnostics)
    shapes = read_shapes(table, sizes, diagnostics, has_corners)
    groups = ["" if name in DASHES else name for name in table.names("group", diagnostics)]
    minutes = read_minutes(table, diagnostics)
    prices = read_prices(table, diagnostics)

    for row, name in enumerate(table.names("station", diagnostics)):
        count = counts[row]
        shape = shapes[row]
        where = table.where_role("current location", row)
        # A station with a corner stands in the hall. A saved project keeps corners in any space.
        if shape.x is not None:
            current: tuple[str, ...] = (HALL,)
        elif has_corners and location_texts[row] == HALL:
            current = ()
        else:
            written = _written_locations(location_texts[row], where, count, locations)
            current = space.locations_meant(written, count)

        fault = position_fault(name, current, positions[row])
        if fault:
            diagnostics.error(table.where_role("position", row), fault)
        for fault in _take_locations(name, current, count, space, taken):
            diagnostics.error(where, fault)
        fixed = is_fixed(table, row, diagnostics)
        uses = _parse_uses(uses_texts[row], table.where_role("uses", row), diagnostics)
        yield Station(
            name,
            title=titles[row] or None,
            current=current,
            area=row_sizes[row].area,
            count=count,
            fixed=fixed,
            move_cost=move_costs[row],
            width=row_sizes[row].width,
            depth=row_sizes[row].depth,
            uses=uses,
            clearance=clearances[row],
            positions=positions[row],
            x=shape.x,
            y=shape.y,
            max_aspect=shape.max_aspect,
            min_side=shape.min_side,
            group=groups[row] or None,
            minutes=minutes[row],
            at_once=at_once[row],
            price=prices[row],
        )


def _read_whole_numbers(table: Table, role: str, noun: str, diagnostics: Diagnostics) -> list[int]:
    """Return the role's whole number for each row, with 1 for a blank.

    A fraction or a number out of range adds an error, which calls the figure by the `noun`.
    """
    numbers = table.numbers(role, diagnostics)
    for position, number in enumerate(numbers):
        if number is None or math.isnan(number):
            continue
        if not (number.is_integer() and 1 <= number <= limits.STATIONS):
            diagnostics.error(
                table.where_role(role, position),
                f"{noun} must be a whole number from 1 to {limits.STATIONS:,}.",
            )
    return [int(number) if number is not None and number >= 1 else 1 for number in numbers]


def _written_locations(text: str, where: str, count: int, locations: Register) -> tuple[str, ...]:
    """Return the locations in the cell Current location of a station with `count` copies.

    A blank means none, and so does a dash that is no location's name. With one copy and no list of
    locations to check against, the whole text is one name.
    """
    if not text or (text in DASHES and not locations.find(text)):
        return ()
    names = split_listed(text, locations.find) if locations.listed_in or count > 1 else [text]
    return tuple(locations.resolve(name, where) for name in names)


def _take_locations(
    name: str, current: tuple[str, ...], count: int, space: Space, taken: dict[str, str]
) -> list[str]:
    """Enter a station in `taken` for each location that it fills, and return any error messages.

    It is an error to have more locations than `count` copies may, or to fill one that is taken.
    """
    faults = []
    max_locations = space.most_locations(count)
    if max_locations is not None and len(current) > max_locations:
        faults.append(
            f'"{name}" has {counted(len(current), "location")}, but its Count is {count}.'
        )
    for location in space.filled_by(current):
        if location in taken:
            faults.append(
                f'"{name}" and "{taken[location]}" are both at "{location}", '
                "which holds one station."
            )
        taken[location] = name
    return faults


def _parse_uses(text: str, where: str, diagnostics: Diagnostics) -> Uses:
    """Return which copy people take, from a cell Uses. A blank means any; a fault adds an error."""
    uses = USES.get(plain_words(text) or Uses.ANY)
    if uses is None:
        diagnostics.error(where, f'"{text}" should be any or nearest.{suggestion(text, Uses)}')
        return Uses.ANY
    return uses


def is_fixed(table: Table, position: int, diagnostics: Diagnostics) -> bool:
    """Say whether the row at `position` has a yes under Fixed, or a no under Movable."""
    if _read_yes_or_no(table, "fixed", position, diagnostics):
        return True
    return _read_yes_or_no(table, "movable", position, diagnostics) is False


def _read_yes_or_no(
    table: Table, role: str, position: int, diagnostics: Diagnostics
) -> bool | None:
    """Return the yes or no in the role's cell, or None for a blank, a dash or a reported fault.

    The role's name counts as yes, as "fixed" does under Fixed.
    """
    column = table.first(role)
    mark = column.values[position] if column else BLANK
    answer = True if text_of(mark).lower() == role else yes_or_no(mark)
    if answer is None:
        diagnostics.error(
            table.where_role(role, position),
            fault_of(mark) or f'"{text_of(mark)}" should be yes or no.',
        )
    if mark == BLANK or mark in DASHES:
        return None
    return answer


# Rules.


def rule_kind(text: str) -> RuleKind | None:
    """Return the kind of rule that a text names, or None if it names none.

    The text may start with "keep", and may vary or leave out the kind's preposition.
    """
    words = plain_words(text).removeprefix("keep ")
    for kind in RuleKind:
        wordings = (
            kind,
            kind.removesuffix(" at"),
            kind.replace(" at", " in"),
            f"{kind} from",
            kind.removesuffix(" of"),
        )
        if words in wordings:
            return kind
    return None


def read_rules(
    table: Table,
    stations: Register,
    places: Register,
    sizes: Sizes,
    diagnostics: Diagnostics,
    reader: SpaceReader,
) -> Iterator[Rule]:
    """Yield the rules of a table, and add an error for each unknown or incomplete one.

    `places` knows the locations and the zones. The space's `reader` reads the places of a rule.
    """
    rows = zip(
        table.names("rule", diagnostics),
        table.names("station", diagnostics),
        table.names("other", diagnostics),
        strict=True,
    )
    distances = sizes.lengths(table, "distance", diagnostics)
    for position, (wording, station, other) in enumerate(rows):
        kind = rule_kind(wording)
        if kind is None:
            diagnostics.error(
                table.where_role("rule", position),
                f'"{wording}" is no rule. The rules are {listed(RuleKind)}.'
                f"{suggestion(wording, RuleKind)}",
            )
        is_pair_rule = kind in PAIR_RULES
        distance = distances[position] if is_pair_rule else None
        missing_roles = [
            role for role in ("station", "other") if table.column(role).values[position] == BLANK
        ]
        if is_pair_rule and distance is None:
            missing_roles.append("distance")
        for role in missing_roles:
            diagnostics.error(
                table.where_role(role, position), f"the rule needs its {role.capitalize()}."
            )
        if not (kind and station and other):
            continue

        other_cell = table.where_role("other", position)
        if is_pair_rule:
            others: tuple[str, ...] = (stations.resolve(other, other_cell),)
        else:
            others = reader.rule_places(other, other_cell, places, diagnostics)
        station = stations.resolve(station, table.where_role("station", position))
        yield Rule(kind, station, others, distance)
