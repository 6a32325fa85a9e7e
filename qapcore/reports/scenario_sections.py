"""A section on each scenario: whether it is worth it, or whether the advice holds under it."""

from collections.abc import Iterator, Mapping
from typing import Any

from qapcore.analysis.scenario_table import layout_under
from qapcore.analysis.worth import worth
from qapcore.base import listed, units
from qapcore.decision import Decision, Option, OptionKind
from qapcore.reports.options import scenario_changes
from qapcore.reports.sections import Section
from qapcore.reports.tables import ReportTable, rough, share
from qapcore.search import Layout

# Advice holds in another future while it loses no more than this share of the cost there.
TOLERATED_LOSS = 0.03
# A smaller share of the cost than this counts as no difference.
NEGLIGIBLE_LOSS = TOLERATED_LOSS / 30
MOST_PLACES_NAMED = 3


def scenario_sections(decision: Decision) -> Iterator[Section]:
    """Yield a section on each scenario that is not recommended, and on each future.

    All are compared with today's best option, so there are none without that. A future also needs
    a cost before any move.
    """
    todays_best = _todays_best(decision)
    if not todays_best:
        return
    for option in decision.options:
        if option.kind == OptionKind.SCENARIO and option is not decision.recommended:
            yield _scenario_section(decision, option, todays_best)
        elif option.kind == OptionKind.FUTURE and option.cost_before and todays_best.cost_before:
            yield _future_section(decision, option, todays_best)


def _todays_best(decision: Decision) -> Option | None:
    """Return the option of least cost that needs no scenario and is within the limit on moves.

    Any that keeps the rules comes before those that break one. Return None if there is no option.
    """
    options = [
        option
        for option in decision.options
        if not option.case.name and not option.is_over_the_limit
    ]
    return min(
        options, key=lambda option: (bool(option.broken_rules), option.result.cost), default=None
    )


def _bought_places(option: Option, layout: Layout) -> str:
    """Return where all copies of what an option buys stand, as "Bike at A and B", or else ""."""
    problem = option.problem
    clauses = []
    for name in option.bought:
        places = [
            problem.space.describe_briefly(layout[station])
            for station, original in enumerate(problem.originals)
            if original == name
        ]
        clauses.append(f"{name} at {listed(dict.fromkeys(places), MOST_PLACES_NAMED, quote='')}")
    return "; ".join(clauses)


def _unused_copies(option: Option, layout: Layout) -> str:
    """Return the copies of what an option buys that nobody would go to, in words, or else ""."""
    problem = option.problem
    trips = problem.trips(layout)
    unused = [
        f"{name} at {problem.space.describe_briefly(layout[station])}"
        for station, name in enumerate(problem.originals)
        if name in option.bought and not (trips[station].any() or trips[:, station].any())
    ]
    return listed(unused, MOST_PLACES_NAMED, quote="")


def _walking_row(
    option: Option, title: str, layout: Layout, walking_without: float, factor: float
) -> tuple[Any, ...]:
    """Return a row that compares the walking without a scenario with that in one of its layouts.

    Lengths are multiplied by `factor`. The `title` gains where any purchases stand.
    """
    places = _bought_places(option, layout)
    if places:
        title += f": {places}"
    if option.problem.space.broken_rules(layout):
        title += " (breaks a rule)"
    walking = option.problem.walking(layout)
    saving = share(walking_without - walking, walking_without)
    return title, rough(walking_without, factor), rough(walking, factor), saving


def _scenario_section(decision: Decision, option: Option, todays_best: Option) -> Section:
    """Return what a scenario itself adds, apart from the moves that could be made without it."""
    settings = option.case.project.settings
    before = option.walking_before
    comparisons = []
    if option.problem.current and before is not None:
        comparisons.append(("With nothing moved", option.problem.current, before))
    comparisons.append(("In its best layout", option.result.places, todays_best.walking))

    typical = before if before else todays_best.walking
    factor, unit = units.readable_unit(typical, settings.distance_unit)
    rows = []
    notes = [scenario_changes(option)]
    for title, layout, walking_without in comparisons:
        rows.append(_walking_row(option, title, layout, walking_without, factor))
        unused = _unused_copies(option, layout)
        if unused:
            notes.append(
                f"{title}, nobody would go to the {unused}: moving it would give the same."
            )
    walking = f"{settings.walking} ({unit} {settings.per_period})"
    table = ReportTable((walking, "Without it", "With it", "It saves"), rows)

    question = "Is it worth it?" if option.bought else "What would it change?"
    verdict = decision.verdicts.get(option.name)
    if not verdict:
        lead = ""
    elif option.bought:
        lead = f"{'Yes' if verdict.is_better else 'No'}. {verdict.reason}"
    else:
        lead = verdict.reason
    return Section(f"{question} {option.name}", lead, table, note=" ".join(notes))


def _does_it_hold(
    judged: Option, todays_best: Option, future: Option, costs: Mapping[Option, float]
) -> list[str]:
    """Return the sentences on whether the `judged` option is still good advice in a future.

    `costs` has the cost in that future of both `judged` and `todays_best`. The advice holds if it
    saves about as much as today. Today's best must also be near a layout made for that future.
    """
    best_cost = costs[todays_best]
    loss = best_cost - future.result.cost
    if best_cost:
        loss /= abs(best_cost)
    saving = future.share_saved(costs[judged])
    holds = saving >= judged.share_saved() - TOLERATED_LOSS
    if judged is todays_best and loss >= TOLERATED_LOSS:
        holds = False
    answer = "Yes" if holds else "Not fully"
    sentences = [f'{answer}. "{judged.name}" would then save {units.percent(saving)}.']
    if loss >= NEGLIGIBLE_LOSS:
        sentences.append(
            f'A layout made for it would be {units.percent(loss)} better than "{todays_best.name}".'
        )
    else:
        sentences.append(
            f'No layout within the rules was found that would then beat "{todays_best.name}".'
        )
    return sentences


def _future_row(
    name: str, saving_today: float | None, saving_then: float, payback_months: float | None
) -> tuple[Any, ...]:
    """Return a row with a layout's shares saved today and in a future, and its payback in years."""
    years = None if payback_months is None else payback_months / 12
    return name, share(saving_today, 1), share(saving_then, 1), rough(years)


def _future_section(decision: Decision, future: Option, todays_best: Option) -> Section:
    """Return how today's options would do if the scenario of the `future` option came true."""
    case = future.case
    costs = {}
    paybacks = {}
    rows = []
    for option in decision.options:
        if option.case.name or option.kind == OptionKind.NOTHING:
            continue
        layout = layout_under(option.result, case.problem)
        if not layout:
            continue
        costs[option] = case.problem.cost(layout)
        months = worth(case.project, case.problem, layout).payback_months
        if months:
            paybacks[option.name] = months
        saving_then = future.share_saved(costs[option])
        rows.append(_future_row(option.name, option.share_saved(), saving_then, months))
    rows.append(
        _future_row("A layout made for it", None, future.share_saved(), future.worth.payback_months)
    )

    sentences = []
    if todays_best in costs:
        judged = decision.featured if decision.featured in costs else todays_best
        sentences += _does_it_hold(judged, todays_best, future, costs)
    if len(paybacks) > 1:
        soonest = min(paybacks, key=lambda name: paybacks[name])
        sentences.append(f'"{soonest}" would pay back soonest.')
    header = (
        "Option",
        "Saves with today's demand",
        f"Saves with {future.name}",
        "Payback then (years)",
    )
    return Section(
        f"Does it still hold? {future.name}",
        " ".join(sentences),
        ReportTable(header, rows).without_empty_columns(),
        note=scenario_changes(future),
    )
