"""What could be done, each with what it saves and costs."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property

from qapcore.analysis import Case, cases, kept
from qapcore.analysis.budget_curve import budget_of
from qapcore.analysis.by_hand import BY_HAND, as_result
from qapcore.analysis.mending import mending
from qapcore.analysis.worth import Worth, moving_cost, worth, worth_of_walking
from qapcore.base import counted, key, listed
from qapcore.decision.searches import few_moves, shown
from qapcore.errors import InputError
from qapcore.problem import Problem, Result
from qapcore.project import Project
from qapcore.project.records import with_settings
from qapcore.queues.scenarios import studies
from qapcore.queues.study import Study


class Kind(StrEnum):
    """The values are what the setting Recommend says, but for those of scenarios, which go by their names."""

    NOTHING = "do nothing"
    LEAST = "least moves"
    FEW = "few moves"
    VALUE = "best value"
    CHOSEN = "new layout"
    ALL = "all moves"
    SCENARIO = "scenario"
    # A scenario's purchases, with nothing else moved.
    PURCHASE = "purchase"
    # A scenario with other demand. Nobody chooses that it comes true.
    FUTURE = "future"


@dataclass(frozen=True, eq=False)
class Option:
    """It is measured against the current layout of `start`: today's, or in a future that scenario's own."""

    name: str
    kind: Kind
    own: Case
    result: Result
    start: Case
    bought: Mapping[str, int]
    study: Study | None

    @property
    def key(self) -> str:
        return self.name if self.own.name else str(self.kind)

    @property
    def problem(self) -> Problem:
        return self.result.problem

    @property
    def is_searched(self) -> bool:
        """Is anything known of how good it is?"""
        return self.kind not in (Kind.NOTHING, Kind.PURCHASE) or self.result is self.own.result

    @property
    def moves(self) -> int:
        """What a closure turns out has to be carried too."""
        return (self.result.moves or 0) + len(self.problem.leaving)

    @cached_property
    def walking(self) -> float:
        return self.result.walking

    @cached_property
    def walking_before(self) -> float | None:
        return (
            self.start.problem.walking(current) if (current := self.start.problem.current) else None
        )

    @cached_property
    def cost_before(self) -> float | None:
        return self.start.problem.cost(current) if (current := self.start.problem.current) else None

    def share_saved(self, cost: float | None = None) -> float:
        """Of all that the search counts, by its own layout or at another cost."""
        before = self.cost_before
        return (
            (before - (self.result.cost if cost is None else cost)) / abs(before) if before else 0.0
        )

    @property
    def waiting(self) -> float | None:
        """In minutes a visit."""
        return self.study.waits.per_visit if self.study else None

    @cached_property
    def price(self) -> float | None:
        """Of what is bought. None if any price is not known."""
        prices = {one.name: one.price for one in self.own.project.stations}
        known = [
            price * count
            for name, count in self.bought.items()
            if (price := prices[name]) is not None
        ]
        return sum(known) if len(known) == len(self.bought) else None

    @cached_property
    def moving_cost(self) -> float | None:
        return moving_cost(self.own.project, self.problem, self.result.places)

    @cached_property
    def worth(self) -> Worth:
        """Its cost holds the purchases too."""
        if self.walking_before is None:
            return Worth()
        cost = (
            None
            if self.price is None or self.moving_cost is None
            else self.price + self.moving_cost
        )
        return worth_of_walking(self.own.project, self.walking_before - self.walking)._replace(
            moving_cost=cost
        )

    def gain(self, years: float) -> float | None:
        return self.worth.gain(years)

    @cached_property
    def broken(self) -> list[str]:
        return list(dict.fromkeys(self.problem.broken_rules(self.result.places)))

    @property
    def is_over_the_limit(self) -> bool:
        limit = self.own.problem.max_moves
        return limit is not None and (self.result.moves or 0) > limit


def _by_moves(result: Result) -> str:
    return counted(result.moves, "move") if result.moves else "Only slide along"


def _todays(project: Project, today: Case) -> Iterator[tuple[str, Kind, Result]]:
    """Of two with one layout, the first is kept. They are put in order later."""
    problem, result, points = today.problem, today.result, kept.curve(project, "", today.problem)
    if problem.current:
        is_found = result and result.places == problem.current
        yield (
            "Do nothing",
            Kind.NOTHING,
            result if result and is_found else as_result(problem, problem.current),
        )
    if problem.current is None and result:
        yield "The new layout", Kind.ALL, result
    elif result and result.method == BY_HAND:
        yield "Your own layout", Kind.CHOSEN, result
    elif result and problem.budget is not None:
        yield f"At most {counted(problem.budget, 'move')}", Kind.CHOSEN, result
    elif result:
        yield "All moves", Kind.ALL, result
    if points and (problem.budget is not None or not result or result.method == BY_HAND):
        yield "All moves", Kind.ALL, points[max(points)]
    mended = mending(problem, known=result.places if result else None)
    if mended and (least := mended.result):
        yield f"The least: {counted(least.moves or 0, 'move')}", Kind.LEAST, least
    allowed = [moves for moves in points if moves <= (few_moves(project, points) or 0)]
    if allowed and (few := points[max(allowed)]):
        yield _by_moves(few), Kind.FEW, few
    gains = {
        moves: worth(project, problem, one.places).gain(project.settings.payback_years)
        for moves, one in points.items()
    }
    if known := {
        moves: gain
        for moves, gain in gains.items()
        if gain and gain > 0 and moves <= budget_of(problem)
    }:
        best = points[max(known, key=known.__getitem__)]
        yield _by_moves(best), Kind.VALUE, best


def _has_todays_demand(today: Project, other: Project) -> bool:
    return (today.programs, today.flows) == (other.programs, other.flows)


def _bought(today: Project, other: Project) -> dict[str, int]:
    now, then = (Counter({one.name: one.count for one in own.stations}) for own in (today, other))
    return dict(then - now)


def options_of(project: Project, scenario: str = "") -> tuple[list[Option], list[str]]:
    """From the layouts that the project keeps, and notes on what is left out. This `scenario` is shown in any case."""
    settings = replace(
        project.settings, not_shown=tuple(set(project.settings.not_shown) - {scenario})
    )
    hidden = listed(one.name for one in project.scenarios if one.name in settings.not_shown)
    built, notes = cases(project := shown(replace(project, settings=settings)))
    studied, faults = studies(project, built)
    today = built[0] if built and not built[0].name else None
    found: list[Option] = []

    def add(name: str, kind: Kind, own: Case, result: Result) -> None:
        is_against_today = kind != Kind.FUTURE and today and today.problem.current
        study = studied[own.name].in_layout(result.places) if own.name in studied else None
        start = today if today and is_against_today else own
        found.append(Option(name, kind, own, result, start, _bought(project, own.project), study))

    for name, kind, result in _todays(project, today) if today else ():
        if today and all(result.places != other.result.places for other in found):
            add(name, kind, today, result)
    found.sort(key=lambda option: (option.kind != Kind.NOTHING, option.moves, -option.result.cost))
    for own in (own for own in built if own.name):
        kind, current = (
            Kind.SCENARIO if _has_todays_demand(project, own.project) else Kind.FUTURE,
            own.problem.current,
        )
        if (
            own.result
            and current
            and current != own.result.places
            and kind == Kind.SCENARIO
            and _bought(project, own.project)
        ):
            add(f"{own.name}, no moves", Kind.PURCHASE, own, as_result(own.problem, current))
        if own.result:
            add(own.name, kind, own, own.result)
    unsolved = listed(one.label for one in built if not one.result)
    notes += [f"Left out, for lack of a layout: {unsolved}."] * bool(unsolved) + [
        f"Not shown: {hidden}."
    ] * bool(hidden)
    return sorted(found, key=lambda option: option.kind == Kind.FUTURE), [*notes, *faults]


def with_choices(project: Project, few_moves: int | None, recommend: str | None) -> Project:
    """Those that are given take the place of the project's settings."""
    if few_moves is not None and few_moves < 0:
        raise InputError("A few moves cannot be a negative number.")
    choices = [
        *(str(kind) for kind in Kind if kind not in (Kind.SCENARIO, Kind.PURCHASE, Kind.FUTURE)),
        *(one.name for one in project.scenarios),
    ]
    if recommend and key(recommend) not in map(key, choices):
        raise InputError(
            f'There is no option "{recommend}" to recommend. Choose from {listed(choices, 12)}.'
        )
    given = {"few_moves": few_moves, "recommend": recommend}
    return with_settings(
        project, **{name: value for name, value in given.items() if value is not None}
    )
