"""The tables with a row for each station, location or rule."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

from qapcore.base import counted, key, limits, listed, suggestion
from qapcore.geometry import Location, Stairs
from qapcore.project import HALL, PAIR_RULES, Project, Rule, RuleKind, Station, Uses
from qapcore.reading.diagnostics import Diagnostics
from qapcore.reading.files.grid import BLANK
from qapcore.reading.shapes.register import Register
from qapcore.reading.shapes.sequences import split_listed
from qapcore.reading.shapes.space.sizes import SIDES, Sizes
from qapcore.reading.shapes.space.station_columns import position_fault, read_positions, read_shapes
from qapcore.reading.shapes.use_figures import read_minutes, read_prices
from qapcore.reading.space_reader import SpaceReader, reader_of
from qapcore.reading.tables import (
    DASHES,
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

USES: dict[str, Uses] = {**{uses: uses for uses in Uses}, "closest": Uses.NEAREST}


def drop_totals(
    table: Table, role: str, is_mentioned: Callable[[str], bool], diagnostics: Diagnostics
) -> None:
    """A name that is used elsewhere is no total. Nor is any in a saved project, unless its figures add up."""
    names = table.names(role, Diagnostics())
    amounts = [
        one
        for one in table.columns
        if not any(one in table.columns_with(other) for other in (role, "x", "y", "floor"))
    ]
    placed = [
        one
        for other in ("current location", "x", "y", "zone", "floor")
        for one in table.columns_with(other)
    ]
    called = [
        at
        for at, name in enumerate(names)
        if at and (is_total(name) or (not name and at == len(names) - 1))
    ]
    summed = [at for at in summing_rows(table, amounts) if at in called or may_be_total(names[at])]
    summed = summed or summing_rows(table, amounts, addends=3)
    summed = [at for at in summed if all(column.values[at] == BLANK for column in placed)]
    totals = sorted({*summed, *([] if table.literal else called)})
    totals = [at for at in totals if not (names[at] and is_mentioned(names[at]))]
    # What was saved opens whole, and a store may well be as large as all else.
    for at in [at for at in totals if table.literal and names[at] and not may_be_total(names[at])]:
        text = f'the figures of "{names[at]}" are the sums of the others. If it is a total, delete its row.'
        diagnostics.warn(table.where_role(role, at), text)
        totals.remove(at)
    table.drop_totals(totals, diagnostics)


def _merge_rows(table: Table, register: Register) -> None:
    """A merged spelling's row goes, after it has filled the blanks in the row of the name that stays."""
    column, names = table.column(register.noun), table.names(register.noun, Diagnostics())
    rows = {key(name): at for at, name in enumerate(names)}
    gone = []
    for at, name in (
        (at, register.merged(name))
        for at, name in enumerate(names)
        if register.merged(name) != name
    ):
        kept = rows.setdefault(key(name), at)
        for other in table.columns:
            values = list(other.values)
            values[kept] = (
                name if other is column else values[at] if values[kept] == BLANK else values[kept]
            )
            other.values = values
        gone += [at] * (kept != at)
    table.drop(gone, "merged with another")


def declare(tables: list[Table], register: Register, diagnostics: Diagnostics) -> None:
    """Enter the names of a list, and drop its rows that are faulty."""
    for table in tables:
        _merge_rows(table, register)
        gone = []
        for position, name in enumerate(table.names(register.noun, diagnostics)):
            where = table.where_role(register.noun, position)
            if not name:
                diagnostics.error(where, f"the {register.noun}'s name is missing.")
            if not name or not register.declare(name, where):
                gone.append(position)
        table.drop(gone, "listed twice")
        if table.lines:
            register.listed_in = f"the {table.grid.sheet or register.noun.capitalize() + 's'} sheet"
    for table in tables:
        for name, title in zip(
            table.names(register.noun, diagnostics), table.names("name", diagnostics), strict=True
        ):
            if title:
                register.alias(title, name)


def _sizes(
    table: Table, sizes: Sizes, diagnostics: Diagnostics
) -> list[tuple[float | None, float | None, float | None]]:
    widths, depths = (sizes.lengths(table, side, diagnostics) for side in SIDES)
    return list(zip(sizes.areas(table, "area", diagnostics), widths, depths, strict=True))


def read_locations(
    table: Table, role: str, sizes: Sizes, diagnostics: Diagnostics
) -> Iterator[Location]:
    xs, ys = (sizes.lengths(table, axis, diagnostics, signed=True) for axis in "xy")
    capacities = sizes.areas(table, "capacity", diagnostics)
    # In a list of stations, sizes are the stations' own.
    own = (
        _sizes(table, sizes, diagnostics)
        if table.kind == TableKind.LOCATIONS
        else [(None, None, None)] * len(xs)
    )
    floors, zones = (
        [
            next(other for other in dict.fromkeys(names) if key(other) == key(name)) or None
            for name in names
        ]
        for names in (table.names("floor", diagnostics), table.names("zone", diagnostics))
    )
    for at, name in enumerate(table.names(role, diagnostics)):
        if (
            (xs[at] is None) != (ys[at] is None)
            and table.columns_with("x")
            and table.columns_with("y")
        ):
            diagnostics.error(
                table.where_role("x" if xs[at] is None else "y", at),
                f'"{name}" has only one of X and Y.',
            )
        x, y = (xs[at], ys[at]) if table.columns_with("y") or xs[at] is None else (xs[at], 0.0)
        yield Location(name, x, y, floors[at], capacities[at], zones[at], *own[at])


def read_stairs(tables: list[Table], sizes: Sizes, diagnostics: Diagnostics) -> tuple[Stairs, ...]:
    """A list may have the same ones again for each floor."""
    found: dict[str, Stairs] = {}
    for table in tables:
        table.drop_totals(
            [at for at, name in enumerate(table.names("name", Diagnostics())) if is_total(name)],
            diagnostics,
        )
        xs, ys = (sizes.lengths(table, axis, diagnostics, signed=True) for axis in "xy")
        for at, (name, x, y) in enumerate(
            zip(table.names("name", diagnostics), xs, ys, strict=True)
        ):
            name = name or f"Stairs {len(found) + 1}"
            if x is None or y is None:
                diagnostics.error(
                    table.where_role("x" if x is None else "y", at), f'"{name}" needs both X and Y.'
                )
            elif (
                math.dist(
                    (x, y), ((first := found.setdefault(key(name), Stairs(name, x, y))).x, first.y)
                )
                > 0
            ):
                diagnostics.error(
                    table.where_role("name", at), f'"{name}" is listed twice, at different places.'
                )
    return tuple(found.values())


def _how_many(table: Table, role: str, diagnostics: Diagnostics) -> list[int]:
    counts, what = (
        table.numbers(role, diagnostics),
        "a Count" if role == "count" else role.capitalize(),
    )
    for at, count in enumerate(counts):
        if (
            count is not None
            and not math.isnan(count)
            and not (count.is_integer() and 1 <= count <= limits.STATIONS)
        ):
            diagnostics.error(
                table.where_role(role, at),
                f"{what} must be a whole number from 1 to {limits.STATIONS:,}.",
            )
    return [int(count) if count and count >= 1 else 1 for count in counts]


def read_stations(
    table: Table,
    locations: Register,
    project: Project,
    taken: dict[str, str],
    sizes: Sizes,
    diagnostics: Diagnostics,
) -> Iterator[Station]:
    """`taken` gathers who stands where, across tables. Of the `project`, only the space counts."""
    space = project.space
    has_corners = reader_of(space).has_corners(table)
    titles, homes = table.names("name", diagnostics), table.names("current location", diagnostics)
    own, chosen = _sizes(table, sizes, diagnostics), table.names("uses", diagnostics)
    counts, at_once = (_how_many(table, role, diagnostics) for role in ("count", "at once"))
    costs = table.numbers("move cost", diagnostics)
    clearances, positions = (
        sizes.lengths(table, "clearance", diagnostics),
        read_positions(table, sizes, diagnostics),
    )
    shapes = read_shapes(table, sizes, diagnostics, has_corners)
    groups = ["" if name in DASHES else name for name in table.names("group", diagnostics)]
    minutes, prices = read_minutes(table, diagnostics), read_prices(table, diagnostics)
    for at, name in enumerate(table.names("station", diagnostics)):
        copies, where = counts[at], table.where_role("current location", at)
        stands_at_corner = has_corners and (shapes[at].x is not None or homes[at] == HALL)
        if (
            stands_at_corner
            or not homes[at]
            or (homes[at] in DASHES and not locations.find(homes[at]))
        ):
            places = []
        elif locations.listed_in or copies > 1:
            places = split_listed(homes[at], locations.find)
        else:
            places = [homes[at]]
        current = tuple(locations.resolve(place, where) for place in places)
        current = space.locations_meant(current, copies)
        current = current if shapes[at].x is None else (HALL,)
        if fault := position_fault(name, current, positions[at]):
            diagnostics.error(table.where_role("position", at), fault)
        most = space.most_locations(copies)
        if most is not None and len(current) > most:
            diagnostics.error(
                where,
                f'"{name}" has {counted(len(current), "location")}, but its Count is {copies}.',
            )
        for place in space.filled_by(current):
            if place in taken:
                diagnostics.error(
                    where,
                    f'"{name}" and "{taken[place]}" are both at "{place}", which holds one station.',
                )
            taken[place] = name
        fixed = is_fixed(table, at, diagnostics)
        if (uses := USES.get(plain_words(chosen[at]) or Uses.ANY)) is None:
            diagnostics.error(
                table.where_role("uses", at),
                f'"{chosen[at]}" should be any or nearest.{suggestion(chosen[at], Uses)}',
            )
        area, width, depth = own[at]
        station = Station(
            name, titles[at] or None, current, area, copies, fixed, costs[at], width, depth
        )
        yield replace(
            station,
            uses=uses or Uses.ANY,
            clearance=clearances[at],
            positions=positions[at],
            group=groups[at] or None,
            minutes=minutes[at],
            at_once=at_once[at],
            price=prices[at],
            **shapes[at]._asdict(),
        )


def is_fixed(table: Table, position: int, diagnostics: Diagnostics) -> bool:
    return (
        _says(table, "fixed", position, diagnostics)
        or _says(table, "movable", position, diagnostics) is False
    )


def _says(table: Table, role: str, position: int, diagnostics: Diagnostics) -> bool | None:
    """Yes, no, or None for a blank."""
    mark = table.columns_with(role)[0].values[position] if table.columns_with(role) else BLANK
    if (answer := text_of(mark).lower() == role or yes_or_no(mark)) is None:
        diagnostics.error(
            table.where_role(role, position),
            fault_of(mark) or f'"{text_of(mark)}" should be yes or no.',
        )
    return None if mark == BLANK or mark in DASHES else answer


def rule_kind(text: str) -> RuleKind | None:
    spelt = {
        kind: (
            kind,
            kind.removesuffix(" at"),
            kind.replace(" at", " in"),
            f"{kind} from",
            kind.removesuffix(" of"),
        )
        for kind in RuleKind
    }
    return next(
        (kind for kind in RuleKind if plain_words(text).removeprefix("keep ") in spelt[kind]), None
    )


def read_rules(
    table: Table,
    stations: Register,
    places: Register,
    sizes: Sizes,
    diagnostics: Diagnostics,
    reader: SpaceReader,
) -> Iterator[Rule]:
    """Yield the rules of a table. `places` knows the locations and the zones."""
    rows = zip(
        *(table.names(role, diagnostics) for role in ("rule", "station", "other")), strict=True
    )
    distances = sizes.lengths(table, "distance", diagnostics)
    for at, (wording, station, other) in enumerate(rows):
        kind = rule_kind(wording)
        pair = kind in PAIR_RULES
        if kind is None:
            hint = suggestion(wording, RuleKind)
            diagnostics.error(
                table.where_role("rule", at),
                f'"{wording}" is no rule. The rules are {listed(RuleKind)}.{hint}',
            )
        for role in ("station", "other", *["distance"] * pair):
            if table.column(role).values[at] == BLANK or (
                role == "distance" and distances[at] is None
            ):
                diagnostics.error(
                    table.where_role(role, at), f"the rule needs its {role.capitalize()}."
                )
        if kind and station and other:
            where = table.where_role("other", at)
            if pair:
                others: tuple[str, ...] = (stations.resolve(other, where),)
            else:
                others = reader.rule_places(other, where, places, diagnostics)
            station = stations.resolve(station, table.where_role("station", at))
            yield Rule(kind, station, others, distances[at] if pair else None)
