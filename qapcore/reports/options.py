"""The options as a report shows them: in one table, each scenario weighed, and each as a plan."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from qapcore.analysis import wording
from qapcore.analysis.scenario_table import layout_under
from qapcore.analysis.wording import MOST_MONTHS
from qapcore.analysis.worth import worth
from qapcore.base import listed, units
from qapcore.changes.scenarios import describe, find_scenario
from qapcore.charts import Pane
from qapcore.decision import Decision, Kind, Option
from qapcore.queues.wording import more_of
from qapcore.reports.sections import Plans, Section
from qapcore.reports.tables import Table, amount, rough, share
from qapcore.reports.waiting_tables import ENDLESS

SIDE_BY_SIDE, MOST_NAMED = 6, 5
UNKNOWN, NOTHING = "not known", "–"
# A layout holds in another future while one that is made for it saves no more than this share on top.
HOLDS = 0.03


def pane_of(option: Option, title: str | None = None) -> Pane:
    return Pane(option.name if title is None else title, option.own.project, option.problem, option.result.places)


def before_and_after(option: Option, title: str | None = None) -> Plans:
    name, project, problem, _ = option.start
    start = [Pane(wording.start_title(problem, name), project, problem, problem.current)] if problem.current else []
    return Plans(start if option.kind == Kind.NOTHING else [*start, pane_of(option, title)])


def _payback(option: Option, per_month: float) -> Any:
    if (months := option.worth.payback_months) is not None and option.worth.moving_cost:
        return rough(months * per_month)
    if option.worth.money_per_year is None or option.worth.moving_cost is None:
        return None
    return "never" if option.worth.moving_cost else NOTHING


def _rows(options: Sequence[Option]) -> dict[str, Callable[[Option], Any]]:
    """Each gives None for what is not known."""
    first, settings = options[0], options[0].own.project.settings
    factor, unit = units.readable_unit(max(one.walking for one in options), settings.distance_unit)
    money = f" ({settings.currency})" if settings.currency else ""
    in_years = min((one.worth.payback_months or math.inf for one in options), default=0) >= MOST_MONTHS
    is_bought, wishes = any(one.bought for one in options), first.problem.wishes
    rows: dict[str, Callable[[Option], Any]] = {}
    if not (wishes and wishes.are_alone):
        rows[f"{settings.walking} ({unit} {settings.per_period})"] = lambda one: rough(one.walking * factor)
        rows[f"{settings.walking} saved"] = lambda one: share(
            (one.walking_before or 0) - one.walking, one.walking_before
        )
    if wishes:
        rows["Wishes met"] = lambda one: wording.wishes_met(one.problem, one.result.places)
    elif wording.measure(settings, first.problem) != settings.walking:
        rows[f"Total {first.problem.measure.lower()} saved"] = lambda one: share(
            one.share_saved(), bool(one.cost_before)
        )
    rows["Time saved (min a visit)"] = lambda one: rough(one.worth.minutes_a_visit)
    rows["Waiting (min a visit)"] = lambda one: ENDLESS if one.waiting == math.inf else rough(one.waiting)
    rows["Moves"] = lambda one: amount(one.moves) if one.problem.has_homes else None
    if first.problem.lines_up and first.problem.has_homes:
        rows["Only slid along"] = lambda one: amount(len(one.problem.slid(one.result.places)))
    rows["Purchases"] = lambda one: more_of(one.bought) or "none"
    if is_bought:
        rows[f"Cost of purchases{money}"] = lambda one: rough(one.price)
    rows[f"Cost of moving{money}"] = lambda one: rough(one.moving_cost)
    rows[f"Saved a year{money}"] = lambda one: rough(one.worth.money_per_year)
    rows[f"Payback ({'years' if in_years else 'months'})"] = lambda one: _payback(one, 1 / 12 if in_years else 1)
    if any(one.broken or one.is_over_the_limit for one in options):
        rows["Keeps the rules"] = lambda one: (
            "too many moves" if one.is_over_the_limit else "no" if one.broken else "yes"
        )
    return rows


def options_table(decision: Decision, options: Sequence[Option]) -> Table:
    """A row of which nothing is known is left out."""
    cells = {label: list(map(cell, options)) for label, cell in _rows(decision.options).items()}
    known = ((label, own) for label, own in cells.items() if any(cell is not None for cell in own))
    rows = [(label, *(UNKNOWN if cell is None else cell for cell in own)) for label, own in known]
    names = (one.name + " (recommended)" * (one is decision.recommended) for one in options)
    return Table(("Option", *names), rows)


def _not_known(options: Sequence[Option]) -> str:
    settings, said = options[0].own.project.settings, []
    lacking = ["waiting"] * all(one.waiting is None for one in options)
    lacking += ["the cost of moving"] * all(one.moving_cost is None for one in options)
    is_without_money = all(one.worth.money_per_year is None for one in options)
    lacking += ["payback"] * (settings.is_paid and is_without_money)
    said += [f"Not known from the data: {listed(lacking, quote='')}."] * bool(lacking)
    said += [f"There is no payback, since the time saved is that of the {settings.who_walks}."] * (not settings.is_paid)
    if futures := listed(one.name for one in options if one.kind == Kind.FUTURE):
        said.append(f"Under {futures} demand is not today's, so savings count from today's layout under that demand.")
    said += [f"Today's layout breaks: {'; '.join(options[0].broken)}."] * bool(options[0].broken)
    return " ".join(said)


def side_by_side(decision: Decision) -> Iterator[Section]:
    best, lead = decision.recommended, f'Recommended: "{decision.recommended.name}". {decision.reason}'
    for start in range(0, len(decision.options), SIDE_BY_SIDE):
        options = list(decision.options[start : start + SIDE_BY_SIDE])
        marked, title = (
            options.index(best) + 1 if best in options else None,
            "The options" + ", continued" * bool(start),
        )
        table = options_table(decision, options)
        yield Section(title, "" if start else lead, table, note=_not_known(options), marked=marked)


def changes_of(option: Option) -> str:
    changes = find_scenario(option.own.project, option.own.name).changes
    return "; ".join(describe(change, option.start.project) for change in changes) or "Nothing changes"


def _full(decision: Decision) -> Option | None:
    todays = (one for one in decision.options if not one.own.name and not one.is_over_the_limit)
    return min(todays, key=lambda one: (bool(one.broken), one.result.cost), default=None)


def _weighed(decision: Decision, option: Option, full: Option) -> Section:
    """What a scenario itself adds, apart from the moves that could be made without it."""
    settings, problem = option.own.project.settings, option.problem
    factor, unit = units.readable_unit(option.walking_before or full.walking, settings.distance_unit)

    def row(title: str, without: float, walked: float) -> tuple[Any, ...]:
        return title, rough(without * factor), rough(walked * factor), share(without - walked, without)

    rows = [row("In the best layout found", full.walking, option.walking)]
    if problem.current and option.walking_before is not None:
        new = (
            f"{problem.originals[i]} at {problem.named(place)}"
            for i, place in enumerate(problem.current)
            if not problem.home[i]
        )
        where = listed(new, 2, "")
        rows.insert(
            0,
            row(
                f"{where}, and nothing else moved" if where else "With nothing moved",
                option.walking_before,
                problem.walking(problem.current),
            ),
        )
    verdict, walking = decision.verdicts.get(option.name), f"{settings.walking} ({unit} {settings.per_period})"
    lead = f"{'Yes' if verdict.is_better else 'No'}. {verdict.reason}" if verdict else ""
    table = Table((walking, "Without it", "With it", "It saves"), rows)
    return Section(f"Is it worth it? {option.name}", lead, table, note=f"{changes_of(option)}.")


def _under(decision: Decision, future: Option, full: Option) -> Section:
    """Today's options, if that scenario comes true."""
    todays = (one for one in decision.options if not one.own.name and one.kind != Kind.NOTHING)
    kept = {one: layout for one in todays if (layout := layout_under(one.result, future.own.problem))}
    costs = {one: future.own.problem.cost(layout) for one, layout in kept.items()}
    months = {one: worth(future.own.project, future.own.problem, layout).payback_months for one, layout in kept.items()}
    paying = {one.name: known for one, known in months.items() if known}

    def row(name: str, today: float | None, cost: float, payback: float | None) -> tuple[Any, ...]:
        return name, share(today, 1), share(future.share_saved(cost), 1), rough(payback and payback / 12)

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
        said.append(remade if lost >= HOLDS / 30 else f'No layout was found that would then beat "{full.name}".')
    if len(paying) > 1:
        said.append(f'"{min(paying, key=paying.__getitem__)}" would pay back soonest.')
    header = ("Option", "Saves with today's demand", f"Saves with {future.name}", "Payback then (years)")
    table = Table(header, rows).without_empty_columns()
    return Section(f"Does it still hold? {future.name}", " ".join(said), table, note=f"{changes_of(future)}.")


def scenario_sections(decision: Decision) -> Iterator[Section]:
    if full := _full(decision):
        for option in decision.options:
            if option.kind == Kind.SCENARIO and option is not decision.recommended:
                yield _weighed(decision, option, full)
            elif option.kind == Kind.FUTURE and option.cost_before and full.cost_before:
                yield _under(decision, option, full)


def what_moves(option: Option) -> str:
    """By name, if they are few."""
    problem, layout = option.problem, option.result.places
    moved, said = problem.moved(layout), [f"{changes_of(option)}."] * bool(option.own.name and not option.bought)
    if problem.has_homes:
        new = (i for i, home in enumerate(problem.home) if not home and i not in problem.leaving)
        said += [f"The new {problem.originals[i]} stands at {problem.named(layout[i])}." for i in new][:MOST_NAMED]
    if 0 < len(moved) <= MOST_NAMED:
        moves = (f"{problem.stations[i]} to {problem.briefly(layout[i])}" for i in moved)
        said.append(f"What moves: {'; '.join(moves)}.")
    return " ".join(said)


def other_plans(decision: Decision) -> Iterator[Section]:
    for option in decision.options:
        if option is not decision.featured and option.kind not in (Kind.NOTHING, Kind.FUTURE):
            lead = f"{what_moves(option)} {wording.proof(option.result)}".strip()
            yield Section(f"Option: {option.name}", lead, Plans([pane_of(option, "")], {"lines": 0}))


def exact_table(options: Sequence[Option]) -> Table:
    settings, rows = options[0].own.project.settings, []
    for option in options:
        result, is_searched = option.result, option.is_searched
        status = wording.status(option.problem, result.proven_optimal) if is_searched else ""
        rows.append((option.name, amount(result.cost), amount(result.lower_bound if is_searched else None), status))
    unit = wording.cost_unit(settings, problem := options[0].problem)
    header = ("Option", f"{wording.measure(settings, problem)} ({unit})", f"No such layout is below ({unit})", "Result")
    return Table(header, rows).without_empty_columns()
