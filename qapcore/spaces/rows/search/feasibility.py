"""Is there room? What can be seen at once, and an integer program for the rest."""

import math
from collections import Counter
from collections.abc import Iterator

import numpy as np

from qapcore.base import Array, counted, listed
from qapcore.errors import InfeasibleError
from qapcore.project import RuleKind
from qapcore.search import Run
from qapcore.spaces.rows.model import RowsProblem
from qapcore.spaces.rows.search.bound import rows_apart

LONGEST_PACKING = 10.0


def check(problem: RowsProblem) -> None:
    faults = [*_fixed_faults(problem), *_without_a_row(problem)]
    faults = faults or [*_too_much(problem), *_too_near(problem), *_too_few_moves(problem)][:1]
    if faults:
        raise InfeasibleError(faults)


def _fixed_faults(problem: RowsProblem) -> Iterator[str]:
    yield from (
        f"What is fixed cannot stand so: {fault}"
        for fault in problem.space.space_faults(problem.space.fixed)
    )
    yield from (
        f'The rule "{rule}" is broken by what is fixed.'
        for rule in problem.space.broken_rules(problem.space.fixed)
    )


def _without_a_row(problem: RowsProblem) -> Iterator[str]:
    geometry, length, rows = (
        problem.space.geometry,
        problem.space.geometry.floor.format_length,
        problem.space.geometry.floor.rows,
    )
    for station, *_ in problem.space.items:
        name, room = problem.originals[station], problem.space.most_room(station)
        if not problem.space.suits[station].any():
            deepest = max(row.depth for row in rows)
            more = f"{length(geometry.depth[station] - deepest)} more than the deepest row"
            yield f'"{name}" is {length(geometry.depth[station])} deep, which is {more}.'
        elif not problem.space.allowed[station].any():
            rules = listed(
                rule.wording for rule in problem.space.place_rules if rule.station == station
            )
            suited = listed(
                row.name
                for row, suits in zip(rows, problem.space.suits[station], strict=False)
                if suits
            )
            yield f'No row is left for "{name}". It fits {suited}, but must keep to {rules}.'
        elif geometry.width[station] > room + geometry.slack:
            more = f"{length(geometry.width[station] - room)} more than any row that it may stand in has free"
            yield f'"{name}" is {length(geometry.width[station])} wide, which is {more}.'


def _choices(problem: RowsProblem) -> Array:
    """Item × stretch: may it stand there, and is that long enough?"""
    geometry, leaders = problem.space.geometry, [item[0] for item in problem.space.items]
    rooms = np.array(
        [
            [np.diff(geometry.room_for(one, i))[0] for one in problem.space.stretches]
            for i in leaders
        ]
    )
    widths = np.array([geometry.length_of(item) for item in problem.space.items])[:, None]
    allowed = problem.space.allowed[np.ix_(leaders, [one.row for one in problem.space.stretches])]
    return np.asarray(allowed & (widths <= rooms + geometry.slack))


def _lengths(problem: RowsProblem) -> Array:
    """Of the stretches, less the clearances of the fixed stations at their ends."""
    return np.array(
        [
            one.high - one.low - sum(problem.space.geometry.gap(end, end) for end in one[3:])
            for one in problem.space.stretches
        ]
    )


def _too_much(problem: RowsProblem) -> Iterator[str]:
    """For all stretches, and for each set that some items are confined to. Each stretch saves one clearance."""
    if not problem.space.items:
        return
    geometry, choices, lengths = problem.space.geometry, _choices(problem), _lengths(problem)
    widths = np.array([geometry.length_of(item) for item in problem.space.items])
    clearances = geometry.clearance[[item[0] for item in problem.space.items]]
    for within in (choices.any(axis=0), *np.unique(choices, axis=0)):
        confined = np.asarray(~(choices & ~within).any(axis=1))
        gaps = np.sort(clearances[confined])[1:]
        needed = widths[confined].sum() + gaps[: max(len(gaps) + 1 - within.sum(), 0)].sum()
        if needed > (there := lengths[within].sum()) + geometry.slack * len(widths):
            rows = {problem.space.stretches[at].row for at in np.flatnonzero(within)}
            who = problem.space.describe_items(
                [item for item, own in zip(problem.space.items, confined, strict=True) if own]
            )
            where = listed(geometry.floor.rows[row].name for row in sorted(rows))
            lead = (
                "The stations need"
                if confined.all()
                else f"By their depths and the rules, {who} need"
            )
            beside = " beside what is fixed" * any(
                place[0] in rows for place in problem.space.fixed if place
            )
            length = geometry.floor.format_length
            figures = f"{length(needed)} with the gaps between them, and there is {length(there)} in {where}{beside}"
            yield f"The rows are {length(needed - there)} too short. {lead} {figures}."


def _too_near(problem: RowsProblem) -> Iterator[str]:
    for rule in (rule for rule in problem.space.pair_rules if rule.kind == RuleKind.WITHIN):
        for other in (
            one
            for one in problem.space.pair_rules
            if one.kind != RuleKind.WITHIN and one.reach > rule.reach
        ):
            if {*map(frozenset, rule.pairs.tolist())} & {*map(frozenset, other.pairs.tolist())}:
                yield f'The rules "{rule.wording}" and "{other.wording}" contradict each other.'
        if (
            least := max(_least_walk(problem, *pair) for pair in rule.pairs.tolist())
        ) > rule.reach + problem.space.geometry.slack:
            nearest = f"the middles of their fronts come no nearer than {problem.space.geometry.floor.format_length(least)}"
            yield f'The rule "{rule.wording}" cannot be kept: {nearest}.'


def _least_walk(problem: RowsProblem, one: int, other: int) -> float:
    geometry, walks = problem.space.geometry, rows_apart(problem)
    gap = 0.0 if {one, other} <= {*problem.space.pinned} else geometry.gap(one, other)
    np.fill_diagonal(
        walks,
        np.where(
            geometry.aisles.length > 0, (geometry.width[one] + geometry.width[other]) / 2 + gap, 0
        ),
    )
    return float(
        walks[np.ix_(problem.space.allowed[one], problem.space.allowed[other])].min(initial=np.inf)
    )


def _too_few_moves(problem: RowsProblem) -> Iterator[str]:
    """Of each item, only those that stand in one row that it may stand in can stay."""
    must = 0
    for item in problem.space.items if problem.budget is not None else ():
        rows = Counter(problem.home[station][0] for station in item if problem.home[station])
        must += rows.total() - max(
            (count for row, count in rows.items() if problem.space.allowed[item[0], row]), default=0
        )
    if problem.budget is not None and must > problem.budget:
        rules = listed(problem.space.broken_rules(problem.home), 3)
        yield f"Keeping to {rules} takes at least {counted(must, 'move')}, and the limit is {problem.budget}."


def settle(run: Run[RowsProblem], seconds: float) -> None:
    """Share the items out so that the least sticks out. Offers that layout, or says how much is too much.

    In order of clearance, the items of a stretch need their widths and all their clearances but the least.
    """
    from scipy import optimize, sparse

    problem, geometry = run.problem, run.problem.space.geometry
    if not problem.space.items:
        return
    choices, lengths = _choices(problem), _lengths(problem)
    clearances = geometry.clearance[[item[0] for item in problem.space.items]]
    needs, kinds = (
        np.array([geometry.length_of(item) for item in problem.space.items]) + clearances,
        np.unique(clearances),
    )
    # Variables: item × stretch; kind × stretch, for the least clearance there; and what sticks out of each stretch.
    each, smaller = sparse.eye_array(len(lengths)), clearances < kinds[:, None]
    matrix = sparse.block_array(
        [
            [sparse.kron(sparse.eye_array(len(needs)), np.ones((1, len(lengths)))), None, None],
            [sparse.kron(needs[None], each), sparse.kron(-kinds[None], each), -each],
            [None, sparse.kron(np.ones((1, len(kinds))), each), None],
            [
                sparse.kron(smaller * 1.0, each),
                sparse.kron(np.diag(smaller.sum(axis=1) * 1.0), each),
                None,
            ],
        ]
    )
    most = [
        np.ones(len(needs)),
        np.maximum(lengths, 0),
        np.ones(len(lengths)),
        smaller.sum(axis=1).repeat(len(lengths)),
    ]
    least = np.where(np.arange(matrix.shape[0]) < len(needs), 1, -np.inf)
    is_overflow = np.arange(matrix.shape[1]) >= matrix.shape[1] - len(lengths)
    upper = np.concatenate(
        [choices.ravel(), np.ones(len(kinds) * len(lengths)), np.full(len(lengths), math.inf)]
    )
    found = optimize.milp(
        is_overflow * 1.0,
        integrality=~is_overflow,
        bounds=optimize.Bounds(0, upper),
        constraints=optimize.LinearConstraint(matrix, least, np.concatenate(most)),
        options={"time_limit": min(seconds, LONGEST_PACKING)},
    )
    if found.x is None:
        return
    # HiGHS works to a millionth.
    if (short := found.mip_dual_bound or 0.0) > 1e-5 * needs.max():
        by = f"{'' if found.success else 'at least '}{geometry.floor.format_length(short)}"
        raise InfeasibleError(
            f"The rows are {by} too short: however the stations are shared out, that much is left over."
        )
    places, taken = (
        list(problem.space.fixed),
        found.x[: choices.size].reshape(choices.shape).argmax(axis=1),
    )
    for number, stretch in enumerate(problem.space.stretches):
        stations = [
            i
            for at in np.argsort(clearances, kind="stable")
            if taken[at] == number
            for i in problem.space.items[at]
        ]
        for station, place in zip(
            stations, geometry.packed(stretch, stations, [0.0] * len(stations)), strict=True
        ):
            places[station] = place
    run.offer(tuple(places))
