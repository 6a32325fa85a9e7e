"""Quick checks that find, without a search, why a problem in rows has no feasible layout."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from qapcore.base import Array, counted, listed
from qapcore.errors import InfeasibleError
from qapcore.problem.rules import PairRule
from qapcore.project import RuleKind
from qapcore.spaces.rows.model import RowsModel, RowsProblem
from qapcore.spaces.rows.search.bound import line_distances
from qapcore.spaces.rows.search.items import first_stations, item_clearances, item_widths
from qapcore.spaces.rows.search.packing import possible_stretches, usable_lengths


def check_feasibility(problem: RowsProblem) -> None:
    """Raise InfeasibleError if it can be seen at once that no layout is feasible.

    The error lists all faults of the fixed stations, and all stations that no row takes. If there
    are none, it names the first other fault.
    """
    space = problem.space
    faults = [*_fixed_station_faults(space), *_stations_without_a_row(space)]
    if faults:
        raise InfeasibleError(faults)
    faults = [*_length_faults(space), *_pair_rule_faults(problem), *_move_limit_faults(problem)]
    if faults:
        raise InfeasibleError(faults[:1])


def _fixed_station_faults(space: RowsModel) -> Iterator[str]:
    """Yield a sentence for each fault and broken rule of the fixed stations by themselves."""
    for fault in space.space_faults(space.fixed):
        yield f"What is fixed cannot stand so: {fault}"
    for rule in space.broken_rules(space.fixed):
        yield f'The rule "{rule}" is broken by what is fixed.'


def _stations_without_a_row(space: RowsModel) -> Iterator[str]:
    """Yield a sentence for each item that is too deep, too wide or ruled out for every row."""
    geometry = space.geometry
    rows, length = geometry.floor.rows, geometry.floor.format_length
    for station in first_stations(space):
        name = space.originals[station]
        width, depth = geometry.width[station], geometry.depth[station]
        room = space.most_room(station)
        if not space.suits[station].any():
            deepest = max(row.depth for row in rows)
            yield (
                f'"{name}" is {length(depth)} deep, '
                f"which is {length(depth - deepest)} more than the deepest row."
            )
        elif not space.allowed[station].any():
            rules = listed(rule.wording for rule in space.place_rules if rule.station == station)
            suited = listed(
                row.name for number, row in enumerate(rows) if space.suits[station, number]
            )
            yield f'No row is left for "{name}". It fits {suited}, but must keep to {rules}.'
        elif width > room + geometry.slack:
            yield (
                f'"{name}" is {length(width)} wide, which is {length(width - room)} '
                "more than any row that it may stand in has free."
            )


def _length_faults(space: RowsModel) -> Iterator[str]:
    """Yield a sentence for each set of stretches that is too short for the items confined to it.

    The sets that are tried are all usable stretches together, and the stretches of each item.
    """
    if not space.items:
        return
    is_possible, lengths = possible_stretches(space), usable_lengths(space)
    widths, clearances = item_widths(space), item_clearances(space)
    stretch_sets = np.vstack([is_possible.any(axis=0), np.unique(is_possible, axis=0)])
    for in_set in stretch_sets:
        is_confined = np.asarray(~(is_possible & ~in_set).any(axis=1))
        # Each stretch saves one clearance. One saves the least of all, and the others at best the
        # largest ones.
        gaps = np.sort(clearances[is_confined])[1:]
        gap_count = max(len(gaps) + 1 - in_set.sum(), 0)
        needed = widths[is_confined].sum() + gaps[:gap_count].sum()
        available = lengths[in_set].sum()
        if needed > available + space.geometry.slack * len(widths):
            yield _describe_shortfall(space, in_set, is_confined, needed, available)


def _describe_shortfall(
    space: RowsModel, in_set: Array, is_confined: Array, needed: float, available: float
) -> str:
    """Word that some items need more length than some stretches have.

    `in_set` is a mask of the stretches, and `is_confined` is a mask of the items.
    """
    floor = space.geometry.floor
    length = floor.format_length
    if is_confined.all():
        subject = "The stations"
    else:
        items = [space.items[item] for item in np.flatnonzero(is_confined)]
        subject = f"By their depths and the rules, {space.describe_items(items)}"
    rows = {space.stretches[stretch].row for stretch in np.flatnonzero(in_set)}
    where = listed(floor.rows[row].name for row in sorted(rows))
    if any(place[0] in rows for place in space.fixed if place):
        where += " beside what is fixed"
    return (
        f"The rows are {length(needed - available)} too short. {subject} need {length(needed)} "
        f"with the gaps between them, and there is {length(available)} in {where}."
    )


def _pair_rule_faults(problem: RowsProblem) -> Iterator[str]:
    """Yield a sentence for each "within" rule that another rule or the sizes make impossible."""
    rules, geometry = problem.space.pair_rules, problem.space.geometry
    for rule in rules:
        if rule.kind != RuleKind.WITHIN:
            continue
        for other in rules:
            keeps_further_apart = other.kind != RuleKind.WITHIN and other.reach > rule.reach
            if keeps_further_apart and _bound_pairs(rule) & _bound_pairs(other):
                yield f'The rules "{rule.wording}" and "{other.wording}" contradict each other.'
        nearest = max(_least_walk(problem, *pair) for pair in rule.pairs.tolist())
        if nearest > rule.reach + geometry.slack:
            yield (
                f'The rule "{rule.wording}" cannot be kept: the middles of their fronts '
                f"come no nearer than {geometry.floor.format_length(nearest)}."
            )


def _bound_pairs(rule: PairRule) -> set[frozenset[int]]:
    """Return the unordered pairs of stations that a rule binds."""
    return {frozenset(pair) for pair in rule.pairs.tolist()}


def _least_walk(problem: RowsProblem, station: int, other: int) -> float:
    """Return a lower bound on the walk between two stations, in any rows that they may stand in."""
    space, geometry = problem.space, problem.space.geometry
    are_both_fixed = station in space.pinned and other in space.pinned
    gap = 0.0 if are_both_fixed else geometry.gap(station, other)
    side_by_side = (geometry.width[station] + geometry.width[other]) / 2 + gap
    walks = line_distances(problem)
    np.fill_diagonal(walks, np.where(geometry.aisles.length > 0, side_by_side, 0))
    return float(walks[np.ix_(space.allowed[station], space.allowed[other])].min(initial=np.inf))


def _move_limit_faults(problem: RowsProblem) -> Iterator[str]:
    """Yield a sentence if the rules and banks force more moves than the limit allows.

    Of an item's stations, only those can stay that stand in one row, which the item may stand in.
    """
    if problem.budget is None:
        return
    space = problem.space
    forced_moves = 0
    for item in space.items:
        count_by_row = Counter(space.home[station][0] for station in item if space.home[station])
        can_stay = [count for row, count in count_by_row.items() if space.allowed[item[0], row]]
        forced_moves += count_by_row.total() - max(can_stay, default=0)
    if forced_moves > problem.budget:
        rules = listed(space.broken_rules(space.home), 3)
        yield (
            f"Keeping to {rules} takes at least {counted(forced_moves, 'move')}, "
            f"and the limit is {problem.budget}."
        )
