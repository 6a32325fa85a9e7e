"""Why a problem has no layout, in the user's words."""

from dataclasses import replace
from typing import Literal

import numpy as np

from qapcore.base import SLACK, counted, listed
from qapcore.errors import InfeasibleError
from qapcore.search import Layout, Run
from qapcore.spaces.locations.model import LocationsProblem
from qapcore.spaces.locations.rules import LocationPairRule, count_pairs
from qapcore.spaces.locations.search.competing import contest, crowded, space_faults, unpackable

# Past this many station-location pairs, an integer program cannot settle anything in a moment.
LARGEST_TO_SETTLE = 20_000
# Nor can it be written down in a moment, past this many coefficients for its pair rules.
MOST_RULE_COEFFICIENTS = 1_000_000
SECONDS_TO_EXPLAIN = 3.0


def check(problem: LocationsProblem) -> None:
    """Raise for the causes that can be seen without a search."""
    for cause in (space_faults, _places, _crowded_rules, _pairs, _forced_moves):
        if faults := cause(problem):
            raise InfeasibleError(f"No layout exists: {fault}" for fault in faults)


def can_settle(problem: LocationsProblem) -> bool:
    coefficients = count_pairs(problem.space.pair_rules) * len(problem.space.locations) ** 2
    return (
        problem.space.allowed.size <= LARGEST_TO_SETTLE and coefficients <= MOST_RULE_COEFFICIENTS
    )


def settle(run: Run[LocationsProblem], seconds: float) -> None:
    """For a search without a layout: find any one by an integer program, or name the rules that leave none."""
    from qapcore.spaces.locations.milp.any_layout import any_layout

    problem = run.problem
    if not can_settle(problem) and run.bound < np.inf:
        return
    found = False if run.bound == np.inf else any_layout(problem, seconds)
    if isinstance(found, tuple):
        run.offer(found)
    if found is not False:
        return
    # Drop each rule in turn, and leave it out if there is still no layout. What remains is the contradiction.
    deadline = run.clock.seconds() + SECONDS_TO_EXPLAIN

    def has_no_layout(part: LocationsProblem) -> bool:
        left = deadline - run.clock.seconds()
        return left > 0 and any_layout(part, left) is False

    needed = _wordings(problem, range(len(problem.stations)), pairs=True)
    for dropped in [set(needed), *({wording} for wording in needed)]:
        rest = [wording for wording in needed if wording not in dropped]
        if needed and has_no_layout(_only(problem, rest)):
            needed = rest
    if not needed:
        rivals = contest(
            problem, unpackable(_only(problem, []), has_no_layout), problem.space.suits
        )
        raise InfeasibleError(
            f"No layout exists: {rivals}, and cannot be packed into the {problem.space.holders}."
        )
    raise InfeasibleError(f"No layout exists: {_contradiction(needed)} in the space that there is.")


def nearest_layout(
    problem: LocationsProblem, seconds: float
) -> tuple[Layout, bool] | Literal[False] | None:
    from qapcore.spaces.locations.milp.any_layout import fewest_moves

    return (fewest_moves(problem, seconds) or False) if can_settle(problem) else None


def _budget_wording(problem: LocationsProblem) -> str:
    return f"at most {counted(problem.budget or 0, 'move')}"


def _wordings(
    problem: LocationsProblem, stations: "range | list[int]", pairs: bool = False
) -> list[str]:
    words = [rule.wording for rule in problem.space.place_rules if rule.station in stations]
    if pairs:
        words += [pair.wording for pair in problem.space.pair_rules]
        words += [_budget_wording(problem)] if problem.budget is not None else []
    return list(dict.fromkeys(words))


def _only(problem: LocationsProblem, wordings: list[str]) -> LocationsProblem:
    """Return the problem with only those rules, fixed stations and move limit that are named."""
    space = problem.space
    relaxed = replace(
        space,
        place_rules=tuple(rule for rule in space.place_rules if rule.wording in wordings),
        pair_rules=tuple(rule for rule in space.pair_rules if rule.wording in wordings),
        pinned=tuple(i for i in space.pinned if f"{space.stations[i]} is fixed" in wordings),
    )
    max_moves = problem.max_moves if _budget_wording(problem) in wordings else None
    return replace(problem, space=relaxed).with_max_moves(max_moves)


def _contradiction(wordings: list[str]) -> str:
    if len(wordings) == 1:
        return f'the rule "{wordings[0]}" cannot be kept'
    return f"the rules {listed(wordings, 12)} contradict each other"


def _places(problem: LocationsProblem) -> list[str]:
    if not problem.space.place_rules:
        return []
    short = ~problem.space.allowed.any(axis=1) | (
        problem.space.least_area > problem.space.most_room(problem.space.allowed) * (1 + SLACK)
    )
    for i in problem.space.pinned:
        home = list(problem.home[i])
        short[i] |= (
            not problem.space.allowed[i, home].all()
            or len(set(problem.space.zone[home].tolist())) > 1
        )
    causes = {
        problem.stations[i]: _contradiction(_wordings(problem, [i]))
        for i in np.flatnonzero(short).tolist()
    }
    return [f'{cause}: no place is left that takes "{name}".' for name, cause in causes.items()]


def _crowded_rules(problem: LocationsProblem) -> list[str]:
    if not problem.space.place_rules or not (stations := crowded(problem, problem.space.allowed)):
        return []
    return [
        f"{_contradiction(_wordings(problem, stations))}: {contest(problem, stations, problem.space.allowed)}."
    ]


def _pairs(problem: LocationsProblem) -> list[str]:
    faults = []
    between: dict[frozenset[int], list[LocationPairRule]] = {}
    for pair in problem.space.pair_rules:
        between.setdefault(frozenset((pair.firsts[0], pair.seconds[0])), []).append(pair)
    for same in between.values():
        firsts, seconds = same[0].firsts, same[0].seconds
        kept = np.logical_and.reduce([pair.allowed() for pair in same])
        if not problem.space.shares:
            np.fill_diagonal(kept, False)
        # For each pair of copies, the number of pairs of locations that suit them.
        ways = (
            problem.space.allowed[firsts]
            @ kept.astype(np.float32)
            @ problem.space.allowed[seconds].T
        )
        for one, other in np.argwhere((ways == 0) & (firsts[:, None] != seconds))[:1]:
            stations = [int(firsts[one]), int(seconds[other])]
            wordings = [
                *(pair.wording for pair in same),
                *(_wordings(problem, stations) if kept.any() else []),
            ]
            faults.append(f"{_contradiction(wordings)}: no two locations suit.")
    return faults


def _forced_moves(problem: LocationsProblem) -> list[str]:
    forced = [
        i for i, home in enumerate(problem.home) if not problem.space.allowed[i, list(home)].all()
    ]
    if problem.budget is None or len(forced) <= problem.budget:
        return []
    names = listed(problem.stations[i] for i in forced)
    return [
        f"{_contradiction([*_wordings(problem, forced), _budget_wording(problem)])}: {names} must move."
    ]
