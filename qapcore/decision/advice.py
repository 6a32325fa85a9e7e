"""Which option is recommended, and why. The rules are few, so that each reason can be checked against the table."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from qapcore.analysis import wording
from qapcore.analysis.by_hand import BY_HAND
from qapcore.base import counted, key, listed, units
from qapcore.decision.options import Kind, Option
from qapcore.project import Settings
from qapcore.queues.wording import a_visit

# The share that moving must save, and that a scenario must save of what is then left.
WORTH_MOVING, WORTH_BUYING = 0.01, 0.05
# Half of the moves are enough if they give this share of the saving.
MOST_OF_IT = 0.8
# What a scenario must take off the waiting: a share of it, and minutes a visit.
LESS_WAITING, NOTICED = 0.1, 0.5


class Verdict(NamedTuple):
    is_better: bool
    reason: str


class Decision(NamedTuple):
    """`featured` is the option whose plan and steps are shown. `verdicts` are on the scenarios, by their names."""

    options: Sequence[Option]
    recommended: Option
    reason: str
    featured: Option
    verdicts: dict[str, Verdict]
    is_asked_for: bool


def _payback(option: Option) -> float:
    return math.inf if (months := option.worth.payback_months) is None else months


def _by_money(layouts: Sequence[Option], settings: Settings) -> tuple[Option, str]:
    years = counted(settings.payback_years, "year")
    best = max(layouts, key=lambda option: option.gain(settings.payback_years) or 0)
    gain, moving = (
        best.gain(settings.payback_years) or 0,
        [one for one in layouts if one.kind != Kind.NOTHING],
    )
    soonest = min(moving, key=_payback)
    takes = wording.payback(_payback(soonest)) if math.isfinite(_payback(soonest)) else ""
    if best.kind == Kind.NOTHING:
        first = f' "{soonest.name}" pays back soonest, in {takes}.' if takes else ""
        return best, f"No option pays for itself within {years}.{first}"
    if gain <= 0:
        return (
            best,
            f"Today's layout breaks a rule, and over {years} this mends it for the least money.",
        )
    said = f"Over {years} it gains most: {wording.money(settings, gain)} after its cost."
    if not takes or len(moving) < 2:
        return best, said
    sooner = f'"{soonest.name}" pays back sooner, in {takes}, but gains less.'
    return (
        best,
        f"{said} {f'It also pays back soonest, in {takes}.' if soonest is best else sooner}",
    )


def _by_saving(layouts: Sequence[Option], options: Sequence[Option]) -> tuple[Option, str]:
    full, least = min(layouts, key=lambda option: option.result.cost), layouts[0]
    if full.cost_before is None:
        return full, "It is the best that was found. There is no current layout to set it against."
    if full.share_saved() - least.share_saved() < WORTH_MOVING:
        mends = "It mends the rules with the fewest moves. " * (least.kind != Kind.NOTHING)
        return least, f"{mends}No layout was found that does even {WORTH_MOVING:.0%} better."
    fewer = [one for one in layouts if one.kind != Kind.NOTHING and one.moves < full.moves]

    def part(option: Option) -> str:
        return f"{max(option.share_saved() / full.share_saved(), 0):.0%} of the saving"

    better = [
        one for one in options if one.kind != Kind.FUTURE and one.share_saved() > full.share_saved()
    ]
    limits = ["within the rules"] * any(one.broken or one.is_over_the_limit for one in better)
    limits += ["without a scenario"] * any(one.own.name for one in better)
    most = f"It saves most {listed(limits, quote='')}".strip()
    if full.share_saved() <= 0 or not fewer:
        return full, f"{most}."
    for option in fewer:
        if (
            2 * option.moves <= full.moves
            and option.share_saved() >= MOST_OF_IT * full.share_saved()
        ):
            return option, f"It gives {part(option)} with {option.moves} of the {full.moves} moves."
    return full, f'{most}: "{fewer[-1].name}" would give only {part(fewer[-1])}.'


def _verdict(scenario: Option, best: Option, full: Option, settings: Settings) -> Verdict:
    """Against the `best` option without a scenario, and the one that saves most."""
    budget, years = settings.purchase_budget, settings.payback_years
    if budget is not None and scenario.price and scenario.price > budget:
        return Verdict(
            False, f"It costs more than the budget of {wording.price(settings, budget)}."
        )
    before, after, waits = best.waiting, scenario.waiting, ""
    if before is not None and after is not None:
        if after < before * (1 - LESS_WAITING) and after < before - NOTICED:
            was = a_visit(before).removesuffix(" minutes a visit")
            return Verdict(
                True,
                f"It cuts waiting from {was} to {a_visit(after)}, which moving alone does not.",
            )
        if after > before * (1 + LESS_WAITING) and after > before + NOTICED:
            return Verdict(False, f"Waiting would rise to {a_visit(after)}.")
        waits = " Waiting hardly changes."
    if (gain := scenario.gain(years)) is not None and (other := best.gain(years)) is not None:
        difference = (
            f"{wording.money(settings, abs(gain - other))} {'more' if gain > other else 'less'}"
        )
        return Verdict(
            gain > other,
            f'Over {counted(years, "year")} it gains {difference} than "{best.name}".{waits}',
        )
    more = (full.result.cost - scenario.result.cost) / (abs(full.result.cost) or 1)
    if more < WORTH_MOVING / 10:
        how = f"{units.percent(-more)} worse" if more < -WORTH_MOVING / 10 else "no better"
        return Verdict(False, f'Its best layout is {how} than "{full.name}".{waits}')
    adds = f'Its best layout is {"only " * (more < WORTH_BUYING)}{units.percent(more)} better than "{full.name}".'
    unpriced = " Its price is not known." * (scenario.price is None)
    return Verdict(more >= WORTH_BUYING, f"{adds}{waits}{unpriced}")


def decide(options: Sequence[Option], settings: Settings, wanted: str | None = None) -> Decision:
    """An option that breaks a rule or the limit on moves is recommended only if its key is `wanted`."""
    possible = [
        one
        for one in options
        if one.kind != Kind.FUTURE and not (one.broken or one.is_over_the_limit)
    ]
    layouts, verdicts = [one for one in possible if not one.own.name], dict[str, Verdict]()
    if not layouts:
        best, reason = (possible or options)[-1], "No other option was found that keeps the rules."
    else:
        is_priced = layouts[-1].kind != Kind.NOTHING and all(
            one.gain(1) is not None for one in layouts
        )
        best, reason = _by_money(layouts, settings) if is_priced else _by_saving(layouts, options)
        full, scenarios = (
            min(layouts, key=lambda one: one.result.cost),
            [one for one in possible if one.kind == Kind.SCENARIO],
        )
        verdicts = {one.name: _verdict(one, best, full, settings) for one in scenarios}
        if better := [one for one in scenarios if verdicts[one.name].is_better]:
            years = settings.payback_years
            best = min(
                better,
                key=lambda one: (
                    round(one.waiting or 0, 1),
                    -(one.gain(years) or 0),
                    one.result.cost,
                ),
            )
            reason = verdicts[best.name].reason
    by_hand = (one for one in layouts if one.kind == Kind.CHOSEN and one.result.method == BY_HAND)
    asked = (one for one in options if wanted and key(wanted) in (key(one.key), key(one.name)))
    chosen = next(asked, None) or next(by_hand, None) or best
    if is_asked_for := chosen is not best:
        best, reason = (
            chosen,
            f'It was chosen for this report. The figures alone point to "{best.name}". {reason}',
        )
    moving = [one for one in layouts if one.kind != Kind.NOTHING]
    featured = (
        min(moving, key=lambda one: one.result.cost)
        if best.kind == Kind.NOTHING and moving
        else best
    )
    return Decision(options, best, reason, featured, verdicts, is_asked_for)
