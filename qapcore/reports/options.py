"""The options as a report shows them: in one table, and each as a plan."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from qapcore.analysis import wording
from qapcore.analysis.wording import MOST_MONTHS
from qapcore.base import counted, listed, units
from qapcore.changes.scenarios import describe, find_scenario
from qapcore.charts import Pane
from qapcore.decision import Decision, Kind, Option
from qapcore.queues.wording import more_of
from qapcore.reports.sections import Plans, Section
from qapcore.reports.tables import Table, amount, rough, share
from qapcore.reports.waiting_tables import ENDLESS

SIDE_BY_SIDE, MOST_NAMED = 6, 5
UNKNOWN, NOTHING = "not known", "–"


def pane_of(option: Option, title: str | None = None) -> Pane:
    return Pane(
        option.name if title is None else title,
        option.own.project,
        option.problem,
        option.result.places,
    )


def before_and_after(option: Option, title: str | None = None) -> Plans:
    name, project, problem, _ = option.start
    start = (
        [Pane(wording.start_title(problem, name), project, problem, problem.current)]
        if problem.current
        else []
    )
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
    in_years = (
        min((one.worth.payback_months or math.inf for one in options), default=0) >= MOST_MONTHS
    )
    is_bought, wishes = any(one.bought for one in options), first.problem.wishes
    rows: dict[str, Callable[[Option], Any]] = {}
    if not (wishes and wishes.are_alone):
        rows[f"{settings.walking} ({unit} {settings.per_period})"] = lambda one: rough(
            one.walking * factor
        )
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
    rows["Waiting (min a visit)"] = lambda one: (
        ENDLESS if one.waiting == math.inf else rough(one.waiting)
    )
    rows["Moves"] = lambda one: amount(one.moves) if one.problem.has_homes else None
    if first.problem.lines_up and first.problem.has_homes:
        rows["Only slid along"] = lambda one: amount(len(one.problem.slid(one.result.places)))
    rows["Purchases"] = lambda one: more_of(one.bought) or "none"
    if is_bought:
        rows[f"Cost of purchases{money}"] = lambda one: rough(one.price)
    rows[f"Cost of moving{money}"] = lambda one: rough(one.moving_cost)
    rows[f"Saved a year{money}"] = lambda one: rough(one.worth.money_per_year)
    rows[f"Payback ({'years' if in_years else 'months'})"] = lambda one: _payback(
        one, 1 / 12 if in_years else 1
    )
    if any(one.broken or one.is_over_the_limit for one in options):
        rows["Keeps the rules"] = lambda one: (
            "over the limit on moves" if one.is_over_the_limit else "no" if one.broken else "yes"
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
    said += [
        f"The time of {settings.who_walks} is not counted as money, so no payback is given."
    ] * (not settings.is_paid)
    if futures := listed(one.name for one in options if one.kind == Kind.FUTURE):
        said.append(
            f"Under {futures} demand is not today's, so savings count from today's layout under that demand."
        )
    said += ["Each move is priced once, even where something is parked on the way."] * any(
        one.moving_cost for one in options
    )
    said += [f"Today's layout breaks: {'; '.join(options[0].broken)}."] * bool(options[0].broken)
    return " ".join(said)


def side_by_side(decision: Decision) -> Iterator[Section]:
    best, lead = (
        decision.recommended,
        f'Recommended: "{decision.recommended.name}". {decision.reason}',
    )
    for start in range(0, len(decision.options), SIDE_BY_SIDE):
        options = list(decision.options[start : start + SIDE_BY_SIDE])
        marked = options.index(best) + 1 if best in options else None
        title, table = "The options" + ", continued" * bool(start), options_table(decision, options)
        yield Section(title, "" if start else lead, table, note=_not_known(options), marked=marked)


def changes_of(option: Option) -> str:
    changes = find_scenario(option.own.project, option.own.name).changes
    return (
        "; ".join(describe(change, option.start.project) for change in changes) or "Nothing changes"
    )


def what_moves(option: Option) -> str:
    """By name, if they are few."""
    problem, layout = option.problem, option.result.places
    moved, said = (
        problem.moved(layout),
        [f"{changes_of(option)}."] * bool(option.own.name and not option.bought),
    )
    if problem.has_homes:
        new = (i for i, home in enumerate(problem.home) if not home and i not in problem.leaving)
        said += [
            f"The new {problem.originals[i]} stands at {problem.named(layout[i])}." for i in new
        ][:MOST_NAMED]
    if 0 < len(moved) <= MOST_NAMED:
        moves = (f"{problem.stations[i]} to {problem.briefly(layout[i])}" for i in moved)
        said.append(f"What moves: {'; '.join(moves)}.")
    if slid := problem.slid(layout):
        said.append(
            f"Along their rows, {counted(len(slid), 'machine')} {'slides' if len(slid) == 1 else 'slide'}."
        )
    return " ".join(said)


def other_plans(decision: Decision) -> Iterator[Section]:
    for option in decision.options:
        if option is not decision.featured and option.kind not in (Kind.NOTHING, Kind.FUTURE):
            lead = (
                f"{what_moves(option)} {wording.proof(option.result) * option.is_searched}".strip()
            )
            yield Section(
                f"Option: {option.name}", lead, Plans([pane_of(option, "")], {"lines": 0})
            )


def exact_table(options: Sequence[Option]) -> Table:
    settings, rows = options[0].own.project.settings, []
    for option in options:
        result, is_searched = option.result, option.is_searched
        status = wording.result_status(result) if is_searched else ""
        rows.append(
            (
                option.name,
                amount(result.cost),
                amount(result.lower_bound if is_searched else None),
                status,
            )
        )
    unit = wording.cost_unit(settings, problem := options[0].problem)
    header = (
        "Option",
        f"{wording.measure(settings, problem)} ({unit})",
        f"Lower bound ({unit})",
        "Result",
    )
    return Table(header, rows).without_empty_columns()


def places_table(options: Sequence[Option]) -> Table:
    """Where each station stands in each."""
    places = [
        dict(zip(one.problem.stations, map(one.problem.named, one.result.places), strict=True))
        for one in options
    ]
    names = dict.fromkeys(name for own in places for name in own)
    return Table(
        ("Station", *(one.name for one in options)),
        [(name, *(own.get(name) for own in places)) for name in names],
    )
