"""The wordings of a problem's rules, by which they are named when no layout can keep them."""

from collections.abc import Container

from qapcore.base import counted, listed
from qapcore.spaces.locations.model import LocationsProblem

MAX_RULES_NAMED = 12


def budget_wording(problem: LocationsProblem) -> str:
    """Word the limit on moves as a rule, as in "at most 3 moves"."""
    moves = 0 if problem.budget is None else problem.budget
    return f"at most {counted(moves, 'move')}"


def place_rule_wordings(problem: LocationsProblem, stations: Container[int]) -> list[str]:
    """List, each once, the rules on where these stations may stand, and those that fix them."""
    rules = problem.space.place_rules
    return list(dict.fromkeys(rule.wording for rule in rules if rule.station in stations))


def all_rule_wordings(problem: LocationsProblem) -> list[str]:
    """List, each once, the rules on places, the rules between stations, and any move budget."""
    space = problem.space
    wordings = [rule.wording for rule in space.place_rules]
    wordings += [rule.wording for rule in space.pair_rules]
    if problem.budget is not None:
        wordings.append(budget_wording(problem))
    return list(dict.fromkeys(wordings))


def contradiction(wordings: list[str]) -> str:
    """Return a clause which says that the rules with these wordings cannot all be kept."""
    if len(wordings) == 1:
        return f'the rule "{wordings[0]}" cannot be kept'
    return f"the rules {listed(wordings, MAX_RULES_NAMED)} contradict each other"
