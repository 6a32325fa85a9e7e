"""Each scenario weighed: is it worth it, or, where its demand is not today's, does the advice still hold?"""

from collections.abc import Iterator
from typing import Any

from qapcore.analysis.scenario_table import layout_under
from qapcore.analysis.worth import worth
from qapcore.base import listed, units
from qapcore.decision import Decision, Kind, Option
from qapcore.problem import Problem
from qapcore.reports.options import changes_of
from qapcore.reports.sections import Section
from qapcore.reports.tables import Table, rough, share
from qapcore.search import Layout

# A layout holds in another future while one that is made for it saves no more than this share on top.
HOLDS = 0.03


def _full(decision: Decision) -> Option | None:
    todays = (one for one in decision.options if not one.own.name and not one.is_over_the_limit)
    return min(todays, key=lambda one: (bool(one.broken), one.result.cost), default=None)


def _copies(option: Option, problem: Problem, layout: Layout) -> tuple[str, str]:
    """Where all copies of what is bought stand, and which of those nobody would go to."""
    copies, trips = (
        [i for i, name in enumerate(problem.originals) if name in option.bought],
        problem.trips(layout),
    )
    places = {
        name: [problem.briefly(layout[i]) for i in copies if problem.originals[i] == name]
        for name in option.bought
    }
    where = "; ".join(
        f"{name} at {listed(dict.fromkeys(own), 3, '')}" for name, own in places.items()
    )
    idle = (
        f"{problem.originals[i]} at {problem.briefly(layout[i])}"
        for i in copies
        if not (trips[i].any() or trips[:, i].any())
    )
    return where, listed(idle, 3, "")


def _weighed(decision: Decision, option: Option, full: Option) -> Section:
    """What a scenario itself adds, apart from the moves that could be made without it."""
    settings, problem, notes = (
        option.own.project.settings,
        option.problem,
        [f"{changes_of(option)}."],
    )
    factor, unit = units.readable_unit(
        option.walking_before or full.walking, settings.distance_unit
    )

    def row(title: str, without: float, layout: Layout) -> tuple[Any, ...]:
        (where, idle), walked = _copies(option, problem, layout), problem.walking(layout)
        if idle:
            notes.append(f"{title}, nobody would go to the {idle}: moving it would give the same.")
        title += f": {where}" * bool(where) + " (breaks a rule)" * bool(
            problem.broken_rules(layout)
        )
        return (
            title,
            rough(without * factor),
            rough(walked * factor),
            share(without - walked, without),
        )

    before = option.walking_before
    rows = (
        [row("With nothing moved", before, problem.current)]
        if problem.current and before is not None
        else []
    )
    rows.append(row("In its best layout", full.walking, option.result.places))
    table = Table(
        (f"{settings.walking} ({unit} {settings.per_period})", "Without it", "With it", "It saves"),
        rows,
    )
    title, lead = f"What would it change? {option.name}", ""
    if verdict := decision.verdicts.get(option.name):
        lead = f"{'Yes' if verdict.is_better else 'No'}. " * bool(option.bought) + verdict.reason
    return Section(
        f"Is it worth it? {option.name}" if option.bought else title,
        lead,
        table,
        note=" ".join(notes),
    )


def _under(decision: Decision, future: Option, full: Option) -> Section:
    """Today's options, if that scenario comes true."""
    todays = (one for one in decision.options if not one.own.name and one.kind != Kind.NOTHING)
    kept = {
        one: layout for one in todays if (layout := layout_under(one.result, future.own.problem))
    }
    costs = {one: future.own.problem.cost(layout) for one, layout in kept.items()}
    months = {
        one: worth(future.own.project, future.own.problem, layout).payback_months
        for one, layout in kept.items()
    }
    paying = {one.name: known for one, known in months.items() if known}

    def row(name: str, today: float | None, cost: float, payback: float | None) -> tuple[Any, ...]:
        return (
            name,
            share(today, 1),
            share(future.share_saved(cost), 1),
            rough(payback and payback / 12),
        )

    rows = [row(one.name, one.share_saved(), cost, months[one]) for one, cost in costs.items()]
    rows.append(row("A layout made for it", None, future.result.cost, future.worth.payback_months))
    judged, said = decision.featured if decision.featured in costs else full, []
    if judged in costs and full in costs:
        lost = (costs[full] - future.result.cost) / (abs(costs[full]) or 1)
        holds = future.share_saved(costs[judged]) >= judged.share_saved() - HOLDS and (
            judged is not full or lost < HOLDS
        )
        saves = units.percent(future.share_saved(costs[judged]))
        said.append(f'{"Yes" if holds else "Not fully"}. "{judged.name}" would then save {saves}.')
        remade = f'A layout made for it would be {units.percent(lost)} better than "{full.name}".'
        said.append(
            remade
            if lost >= HOLDS / 30
            else f'No layout within the rules was found that would then beat "{full.name}".'
        )
    if len(paying) > 1:
        said.append(f'"{min(paying, key=paying.__getitem__)}" would pay back soonest.')
    header = (
        "Option",
        "Saves with today's demand",
        f"Saves with {future.name}",
        "Payback then (years)",
    )
    table = Table(header, rows).without_empty_columns()
    return Section(
        f"Does it still hold? {future.name}", " ".join(said), table, note=f"{changes_of(future)}."
    )


def scenario_sections(decision: Decision) -> Iterator[Section]:
    if full := _full(decision):
        for option in decision.options:
            if option.kind == Kind.SCENARIO and option is not decision.recommended:
                yield _weighed(decision, option, full)
            elif option.kind == Kind.FUTURE and option.cost_before and full.cost_before:
                yield _under(decision, option, full)
