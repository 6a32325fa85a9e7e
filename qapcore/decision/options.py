"""List what the owner could do, each option with what it saves and costs."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

from qapcore.analysis import Case, cases, kept
from qapcore.analysis.budget_curve import budget_of
from qapcore.analysis.by_hand import BY_HAND, as_result
from qapcore.analysis.mending import mending
from qapcore.analysis.worth import Worth, moving_cost, worth, worth_of_walking
from qapcore.base import counted, key, listed
from qapcore.decision.searches import points_within_few_moves, without_hidden_scenarios
from qapcore.errors import InputError
from qapcore.problem import Problem, Result
from qapcore.project import Project
from qapcore.project.project import with_settings
from qapcore.queues.scenarios import studies
from qapcore.queues.study import Study

MAX_CHOICES_LISTED = 12


class OptionKind(StrEnum):
    """Why an option is in the list.

    The values are what the setting Recommend takes. A scenario's options go by their names there.
    """

    NOTHING = "do nothing"
    # The fewest moves that mend the rules that today's layout breaks.
    LEAST = "least moves"
    # A point early on the budget curve.
    FEW = "few moves"
    # The point of the budget curve that gains the most money.
    VALUE = "best value"
    # The project's layout, if it was arranged by hand or found under a move budget.
    CHOSEN = "new layout"
    # The best layout with no limit on moves.
    ALL = "all moves"
    # A scenario with today's demand, in its best layout.
    SCENARIO = "scenario"
    # A scenario's purchases, with nothing else moved.
    PURCHASE = "purchase"
    # A scenario with other demand. Nobody chooses that it comes true.
    FUTURE = "future"


SCENARIO_KINDS = (OptionKind.SCENARIO, OptionKind.PURCHASE, OptionKind.FUTURE)


@dataclass(frozen=True, eq=False)
class Option:
    """Something that the owner could do: a layout, with any purchases.

    `case` is the scenario that the option belongs to, or the project itself.
    `result` has the option's layout.
    `start` is the case whose current layout the option is measured against. That is today, except
    for a future or if today has no current layout: then it is the same as `case`.
    `bought` has the number of copies to buy, by station name.
    `study` has the waiting in the option's layout, or is None if that cannot be worked out.
    """

    name: str
    kind: OptionKind
    case: Case
    result: Result
    start: Case
    bought: Mapping[str, int]
    study: Study | None

    @property
    def key(self) -> str:
        """Return the text by which the setting Recommend asks for this option."""
        return self.name if self.case.name else str(self.kind)

    @property
    def problem(self) -> Problem:
        """Return the problem that the option's layout was found for, with any move budget."""
        return self.result.problem

    @property
    def is_searched(self) -> bool:
        """Say whether the layout is a search's result, so that its bound and status mean something.

        An option that leaves all in place counts only if it is also its scenario's kept layout.
        """
        return (
            self.kind not in (OptionKind.NOTHING, OptionKind.PURCHASE)
            or self.result is self.case.result
        )

    @property
    def moves(self) -> int:
        """Count the stations that move, including those whose location is closed."""
        return (self.result.moves or 0) + len(self.problem.space.leaving)

    @cached_property
    def walking(self) -> float:
        """Return the distance that is walked in each period in the option's layout."""
        return self.result.walking

    @cached_property
    def walking_before(self) -> float | None:
        """Return the walking per period in the starting layout, or None without that layout."""
        problem = self.start.problem
        return problem.walking(problem.current) if problem.current else None

    @cached_property
    def cost_before(self) -> float | None:
        """Return the search's cost for the starting layout, or None without that layout."""
        problem = self.start.problem
        return problem.cost(problem.current) if problem.current else None

    def share_saved(self, cost: float | None = None) -> float:
        """Return the share of `cost_before` that the option saves, or that another `cost` would.

        The share is 0 if the cost before is unknown or zero.
        """
        before = self.cost_before
        if not before:
            return 0.0
        if cost is None:
            cost = self.result.cost
        return (before - cost) / abs(before)

    @property
    def waiting(self) -> float | None:
        """Return the minutes that a visit waits, or None without a study of the waiting."""
        return self.study.waits.per_visit if self.study else None

    @cached_property
    def price(self) -> float | None:
        """Return the price of all that is bought, or None if any of its prices is not known."""
        unit_prices = {station.name: station.price for station in self.case.project.stations}
        amounts = []
        for name, count in self.bought.items():
            unit_price = unit_prices[name]
            if unit_price is None:
                return None
            amounts.append(unit_price * count)
        return sum(amounts)

    @cached_property
    def moving_cost(self) -> float | None:
        """Return the money that the moves cost, without purchases, or None if it is not known."""
        return moving_cost(self.case.project, self.problem, self.result.places)

    @cached_property
    def worth(self) -> Worth:
        """Return the time and money that the option saves. Its `moving_cost` includes purchases."""
        if self.walking_before is None:
            return Worth()
        spend = None
        if self.price is not None and self.moving_cost is not None:
            spend = self.price + self.moving_cost
        saved = self.walking_before - self.walking
        return worth_of_walking(self.case.project, saved)._replace(moving_cost=spend)

    def gain(self, years: float) -> float | None:
        """Return the money saved over `years` less moves and purchases, or None if not known."""
        return self.worth.gain(years)

    @cached_property
    def broken_rules(self) -> list[str]:
        """Return the wording of each rule that the option's layout breaks, without repeats."""
        return list(dict.fromkeys(self.problem.space.broken_rules(self.result.places)))

    @property
    def is_over_the_limit(self) -> bool:
        """Say whether the option moves more stations than the setting Max moves allows."""
        limit = self.case.problem.max_moves
        return limit is not None and (self.result.moves or 0) > limit


class _Candidate(NamedTuple):
    """A layout that may become an option, with the name and the kind that it would have."""

    name: str
    kind: OptionKind
    result: Result


def options_of(project: Project, scenario: str = "") -> tuple[list[Option], list[str]]:
    """Return the options that the project's kept layouts give, and notes on what is left out.

    Today's options come first, from doing nothing to the most moves. Then come the scenarios, with
    futures last. The named `scenario` is included even if the settings hide it.
    """
    not_shown = tuple(set(project.settings.not_shown) - {scenario})
    hidden = listed(other.name for other in project.scenarios if other.name in not_shown)
    project = without_hidden_scenarios(
        replace(project, settings=replace(project.settings, not_shown=not_shown))
    )
    built, notes = cases(project)
    study_by_name, study_faults = studies(project, built)
    today = built[0] if built and not built[0].name else None

    def make_option(candidate: _Candidate, case: Case) -> Option:
        start = case
        if candidate.kind != OptionKind.FUTURE and today is not None and today.problem.current:
            start = today
        study = None
        if case.name in study_by_name:
            study = study_by_name[case.name].in_layout(candidate.result.places)
        bought = _copies_bought(project, case.project)
        return Option(candidate.name, candidate.kind, case, candidate.result, start, bought, study)

    options: list[Option] = []
    if today is not None:
        for candidate in _todays_candidates(project, today):
            if all(candidate.result.places != option.result.places for option in options):
                options.append(make_option(candidate, today))
    options.sort(
        key=lambda option: (option.kind != OptionKind.NOTHING, option.moves, -option.result.cost)
    )
    for case in built:
        if case.name:
            for candidate in _scenario_candidates(project, case):
                options.append(make_option(candidate, case))
    options.sort(key=lambda option: option.kind == OptionKind.FUTURE)

    unsolved = listed(case.label for case in built if not case.result)
    if unsolved:
        notes.append(f"Left out, for lack of a layout: {unsolved}.")
    if hidden:
        notes.append(f"Not shown: {hidden}.")
    return options, notes + study_faults


def _todays_candidates(project: Project, today: Case) -> Iterator[_Candidate]:
    """Yield the layouts to offer without a scenario.

    Several may be the same layout. Then the first one has the name and the kind to keep.
    """
    problem = today.problem
    result = today.result
    points = kept.curve(project, "", problem)
    if problem.current:
        if result and result.places == problem.current:
            yield _Candidate("Do nothing", OptionKind.NOTHING, result)
        else:
            yield _Candidate("Do nothing", OptionKind.NOTHING, as_result(problem, problem.current))
    if result:
        yield _kept_candidate(problem, result)
    if points and (problem.budget is not None or not result or result.method == BY_HAND):
        yield _Candidate("All moves", OptionKind.ALL, points[max(points)])

    mended = mending(problem, known=result.places if result else None)
    if mended and mended.result:
        name = f"The least: {counted(mended.result.moves or 0, 'move')}"
        yield _Candidate(name, OptionKind.LEAST, mended.result)
    few = points_within_few_moves(project, points)
    if few:
        yield _Candidate(_name_by_moves(few[0]), OptionKind.FEW, few[0])
    best_value = _best_value_point(project, problem, points)
    if best_value:
        yield _Candidate(_name_by_moves(best_value), OptionKind.VALUE, best_value)


def _kept_candidate(problem: Problem, result: Result) -> _Candidate:
    """Return the project's kept layout as a candidate, named for how it came about."""
    if problem.current is None:
        return _Candidate("The new layout", OptionKind.ALL, result)
    if result.method == BY_HAND:
        return _Candidate("Your own layout", OptionKind.CHOSEN, result)
    if problem.budget is not None:
        return _Candidate(f"At most {counted(problem.budget, 'move')}", OptionKind.CHOSEN, result)
    return _Candidate("All moves", OptionKind.ALL, result)


def _name_by_moves(result: Result) -> str:
    """Return the name of an option from the budget curve, such as "3 moves"."""
    return counted(result.moves, "move") if result.moves else "Only slide along"


def _best_value_point(
    project: Project, problem: Problem, points: dict[int, Result]
) -> Result | None:
    """Return the point of the budget curve that gains the most money within the move budget.

    Returns None if no such point is known to gain anything.
    """
    best = None
    best_gain = 0.0
    for moves, result in points.items():
        if moves > budget_of(problem):
            continue
        gain = worth(project, problem, result.places).gain(project.settings.payback_years)
        if gain is not None and gain > best_gain:
            best = result
            best_gain = gain
    return best


def _scenario_candidates(project: Project, scenario: Case) -> Iterator[_Candidate]:
    """Yield a scenario's layout, after its purchases alone if those make another option.

    `project` has no scenario applied. A scenario without an up-to-date layout yields nothing.
    """
    if not scenario.result:
        return
    changed = scenario.project
    if (project.programs, project.flows) != (changed.programs, changed.flows):
        yield _Candidate(scenario.name, OptionKind.FUTURE, scenario.result)
        return
    current = scenario.problem.current
    if current and current != scenario.result.places and _copies_bought(project, changed):
        unmoved = as_result(scenario.problem, current)
        yield _Candidate(f"{scenario.name}, no moves", OptionKind.PURCHASE, unmoved)
    yield _Candidate(scenario.name, OptionKind.SCENARIO, scenario.result)


def _copies_bought(today: Project, changed: Project) -> dict[str, int]:
    """Return how many copies the `changed` project adds, for each station that gains any."""
    before = Counter({station.name: station.count for station in today.stations})
    after = Counter({station.name: station.count for station in changed.stations})
    return dict(after - before)


def with_choices(project: Project, few_moves: int | None, recommend: str | None) -> Project:
    """Return the project with its settings Few moves and Recommend replaced, where not None.

    Raises InputError if `few_moves` is negative, or if `recommend` names no kind of option and no
    scenario.
    """
    if few_moves is not None and few_moves < 0:
        raise InputError("A few moves cannot be a negative number.")
    choices = [str(kind) for kind in OptionKind if kind not in SCENARIO_KINDS]
    choices += [scenario.name for scenario in project.scenarios]
    if recommend and key(recommend) not in map(key, choices):
        raise InputError(
            f'There is no option "{recommend}" to recommend. '
            f"Choose from {listed(choices, MAX_CHOICES_LISTED)}."
        )
    given = {"few_moves": few_moves, "recommend": recommend}
    changes = {name: value for name, value in given.items() if value is not None}
    return with_settings(project, **changes)
