"""Choose the option to recommend, and say why.

The rules are few, so that a reader can check each reason against the table of options.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from qapcore.analysis import wording
from qapcore.analysis.by_hand import BY_HAND
from qapcore.base import counted, key, listed, units
from qapcore.decision.options import Option, OptionKind
from qapcore.project import Settings
from qapcore.queues.wording import a_visit, from_wait_to_wait

# The share of the cost that moving must save.
MIN_SAVING_TO_MOVE = 0.01
# The share that a scenario must save of the cost that is left after moving.
MIN_SAVING_TO_BUY = 0.05
# A scenario whose cost is within this share of another option's is no better and no worse.
NEGLIGIBLE_SAVING = 0.001
# Half of the moves are enough if they give this share of the saving.
ENOUGH_OF_THE_SAVING = 0.8
# A change in the waiting counts only if it is more than both of these.
MIN_WAITING_CHANGE_SHARE = 0.1
MIN_WAITING_CHANGE_MINUTES = 0.5  # for each visit


class ScenarioVerdict(NamedTuple):
    """Whether a scenario is better than only moving stations, and the reason in sentences."""

    is_better: bool
    reason: str


class Recommendation(NamedTuple):
    """An option, and the reason to take it in sentences."""

    option: Option
    reason: str


class Decision(NamedTuple):
    """The options, with the one that is recommended and the reason.

    `featured` is the option whose plan and steps are shown. It is the recommended one, unless that
    is to do nothing: then it is the best layout that moves something, if there is one.
    `verdicts` has a verdict on each scenario that could be recommended, by its name.
    `is_asked_for` says that the user chose the option, and the figures point to another.
    """

    options: Sequence[Option]
    recommended: Option
    reason: str
    featured: Option
    verdicts: dict[str, ScenarioVerdict]
    is_asked_for: bool


def decide(options: Sequence[Option], settings: Settings, wanted: str | None = None) -> Decision:
    """Recommend one of the options, which are in the order that `options_of` gives.

    `wanted` is the key or name of an option that the user asks for. That option comes first, then
    a layout that was arranged by hand, and then what the figures point to. An option that breaks a
    rule or the limit on moves is recommended only if it is wanted, or if there is no other.
    """
    allowed = [
        option
        for option in options
        if option.kind != OptionKind.FUTURE and _keeps_the_limits(option)
    ]
    layouts = [option for option in allowed if not option.case.name]
    verdicts: dict[str, ScenarioVerdict] = {}
    if layouts:
        best, reason = _best_layout(layouts, options, settings)
        cheapest = _lowest_cost(layouts)
        scenarios = [option for option in allowed if option.kind == OptionKind.SCENARIO]
        for scenario in scenarios:
            verdicts[scenario.name] = _judge_scenario(scenario, best, cheapest, settings)
        better = [scenario for scenario in scenarios if verdicts[scenario.name].is_better]
        if better:
            best = _best_scenario(better, settings)
            reason = verdicts[best.name].reason
    else:
        best = allowed[-1] if allowed else options[-1]
        reason = "No other option was found that keeps the rules."

    recommended = _users_choice(options, layouts, wanted) or best
    is_asked_for = recommended is not best
    if is_asked_for:
        reason = (
            f'It was chosen for this report. The figures alone point to "{best.name}". {reason}'
        )
    featured = recommended
    moving = _without_doing_nothing(layouts)
    if recommended.kind == OptionKind.NOTHING and moving:
        featured = _lowest_cost(moving)
    return Decision(options, recommended, reason, featured, verdicts, is_asked_for)


def _keeps_the_limits(option: Option) -> bool:
    """Say whether an option keeps the rules and the limit on moves."""
    return not option.broken_rules and not option.is_over_the_limit


def _without_doing_nothing(options: Sequence[Option]) -> list[Option]:
    """Return the options other than "Do nothing"."""
    return [option for option in options if option.kind != OptionKind.NOTHING]


def _lowest_cost(options: Sequence[Option]) -> Option:
    """Return the first option whose layout has the lowest cost, as the search counts cost."""
    return min(options, key=lambda option: option.result.cost)


def _users_choice(
    options: Sequence[Option], layouts: Sequence[Option], wanted: str | None
) -> Option | None:
    """Return the option that `wanted` names, or else one of `layouts` made by hand, or None."""
    if wanted:
        for option in options:
            if key(wanted) in (key(option.key), key(option.name)):
                return option
    for option in layouts:
        if option.kind == OptionKind.CHOSEN and option.result.method == BY_HAND:
            return option
    return None


def _best_layout(
    layouts: Sequence[Option], options: Sequence[Option], settings: Settings
) -> Recommendation:
    """Choose among the `layouts`: by money if all have a known gain, and otherwise by saving.

    `layouts` are the allowed options without a scenario, and `options` are all options.
    """
    has_moves = layouts[-1].kind != OptionKind.NOTHING
    if has_moves and all(option.gain(1) is not None for option in layouts):
        return _best_by_money(layouts, settings)
    return _best_by_saving(layouts, options)


def _payback_months(option: Option) -> float:
    """Return the months until an option has paid for itself, or infinity if unknown or never."""
    months = option.worth.payback_months
    return math.inf if months is None else months


def _best_by_money(layouts: Sequence[Option], settings: Settings) -> Recommendation:
    """Recommend the layout that gains the most money within the settings' payback years.

    Every layout must have a known gain, and at least one must move something.
    """

    def gain(option: Option) -> float:
        return option.gain(settings.payback_years) or 0

    years = counted(settings.payback_years, "year")
    best = max(layouts, key=gain)
    moving = _without_doing_nothing(layouts)
    soonest = min(moving, key=_payback_months)
    months = _payback_months(soonest)
    pays_back = math.isfinite(months)

    if best.kind == OptionKind.NOTHING:
        reason = f"No option pays for itself within {years}."
        if pays_back:
            reason += f' "{soonest.name}" pays back soonest, in {wording.payback(months)}.'
        return Recommendation(best, reason)
    if gain(best) <= 0:
        reason = (
            f"Today's layout breaks a rule, and over {years} this mends it for the least money."
        )
        return Recommendation(best, reason)

    reason = f"Over {years} it gains most: {wording.money(settings, gain(best))} after its cost."
    if pays_back and len(moving) > 1:
        payback = wording.payback(months)
        if soonest is best:
            reason += f" It also pays back soonest, in {payback}."
        else:
            reason += f' "{soonest.name}" pays back sooner, in {payback}, but gains less.'
    return Recommendation(best, reason)


def _best_by_saving(layouts: Sequence[Option], options: Sequence[Option]) -> Recommendation:
    """Recommend the layout that saves most, unless one with far fewer moves does nearly as well.

    `layouts` are the candidates, with the fewest moves first. `options` are all options, which
    serve only to word the reason.
    """
    cheapest = _lowest_cost(layouts)
    if cheapest.cost_before is None:
        reason = "It is the best that was found. There is no current layout to set it against."
        return Recommendation(cheapest, reason)

    full_saving = cheapest.share_saved()
    fewest_moves = layouts[0]
    if full_saving - fewest_moves.share_saved() < MIN_SAVING_TO_MOVE:
        reason = f"No layout was found that does even {MIN_SAVING_TO_MOVE:.0%} better."
        if fewest_moves.kind != OptionKind.NOTHING:
            reason = f"It mends the rules with the fewest moves. {reason}"
        return Recommendation(fewest_moves, reason)

    saves_most = _saves_most_clause(cheapest, options)
    smaller = [
        option for option in _without_doing_nothing(layouts) if option.moves < cheapest.moves
    ]
    if full_saving <= 0 or not smaller:
        return Recommendation(cheapest, f"{saves_most}.")

    def part_of_saving(option: Option) -> str:
        return f"{max(option.share_saved() / full_saving, 0):.0%} of the saving"

    for option in smaller:
        saves_enough = option.share_saved() >= ENOUGH_OF_THE_SAVING * full_saving
        if saves_enough and 2 * option.moves <= cheapest.moves:
            moves = f"{option.moves} of the {cheapest.moves} moves"
            return Recommendation(option, f"It gives {part_of_saving(option)} with {moves}.")
    runner_up = smaller[-1]
    reason = f'{saves_most}: "{runner_up.name}" would give only {part_of_saving(runner_up)}.'
    return Recommendation(cheapest, reason)


def _saves_most_clause(best: Option, options: Sequence[Option]) -> str:
    """Return "It saves most", qualified if options with a scenario or a broken limit save more."""
    saving_more = [
        option
        for option in options
        if option.kind != OptionKind.FUTURE and option.share_saved() > best.share_saved()
    ]
    qualifiers = []
    if not all(_keeps_the_limits(option) for option in saving_more):
        qualifiers.append("within the rules")
    if any(option.case.name for option in saving_more):
        qualifiers.append("without a scenario")
    return f"It saves most {listed(qualifiers, quote='')}".strip()


def _best_scenario(scenarios: Sequence[Option], settings: Settings) -> Option:
    """Return the scenario with the least waiting, then the most gain, then the lowest cost.

    Waits are compared to a tenth of a minute. An unknown wait or gain counts as zero.
    """

    def rank(scenario: Option) -> tuple[float, float, float]:
        waiting = round(scenario.waiting or 0, 1)
        gain = scenario.gain(settings.payback_years) or 0
        return waiting, -gain, scenario.result.cost

    return min(scenarios, key=rank)


def _judge_scenario(
    scenario: Option, best: Option, cheapest: Option, settings: Settings
) -> ScenarioVerdict:
    """Judge whether a scenario is better than only moving stations.

    The first of these that applies decides: the purchase budget, a clear change in the waiting,
    the money gained, and the layout's cost. Waiting and money are compared with `best`, the option
    to take without a scenario. The cost is compared with `cheapest`, the one that saves most.
    """
    budget = settings.purchase_budget
    if budget is not None and scenario.price and scenario.price > budget:
        reason = f"It costs more than the budget of {wording.price(settings, budget)}."
        return ScenarioVerdict(False, reason)

    waiting_note = ""
    waiting_before = best.waiting
    waiting_after = scenario.waiting
    if waiting_before is not None and waiting_after is not None:
        verdict = _judge_by_waiting(waiting_before, waiting_after)
        if verdict is not None:
            return verdict
        waiting_note = " Waiting hardly changes."

    years = settings.payback_years
    gain = scenario.gain(years)
    best_gain = best.gain(years)
    if gain is None or best_gain is None:
        return _judge_by_cost(scenario, cheapest, waiting_note)
    is_better = gain > best_gain
    difference = wording.money(settings, abs(gain - best_gain))
    direction = "more" if is_better else "less"
    reason = f'Over {counted(years, "year")} it gains {difference} {direction} than "{best.name}".'
    return ScenarioVerdict(is_better, reason + waiting_note)


def _judge_by_waiting(before: float, after: float) -> ScenarioVerdict | None:
    """Judge a scenario by the minutes that a visit waits, or return None if they hardly change."""
    if after < min(before * (1 - MIN_WAITING_CHANGE_SHARE), before - MIN_WAITING_CHANGE_MINUTES):
        reason = f"It cuts waiting {from_wait_to_wait(before, after)}, which moving alone does not."
        return ScenarioVerdict(True, reason)
    if after > max(before * (1 + MIN_WAITING_CHANGE_SHARE), before + MIN_WAITING_CHANGE_MINUTES):
        return ScenarioVerdict(False, f"Waiting would rise to {a_visit(after)}.")
    return None


def _judge_by_cost(scenario: Option, cheapest: Option, waiting_note: str) -> ScenarioVerdict:
    """Judge a scenario by how much its layout saves against the `cheapest` without a scenario.

    `waiting_note` is added to the reason. It is empty, or a sentence with a space before it.
    """
    saving = (cheapest.result.cost - scenario.result.cost) / (abs(cheapest.result.cost) or 1)
    if saving < -NEGLIGIBLE_SAVING:
        comparison = f"{units.percent(-saving)} worse"
    elif saving < NEGLIGIBLE_SAVING:
        comparison = "no better"
    elif saving < MIN_SAVING_TO_BUY:
        comparison = f"only {units.percent(saving)} better"
    else:
        comparison = f"{units.percent(saving)} better"
    reason = f'Its best layout is {comparison} than "{cheapest.name}".{waiting_note}'
    if saving >= NEGLIGIBLE_SAVING and scenario.price is None:
        reason += " Its price is not known."
    return ScenarioVerdict(saving >= MIN_SAVING_TO_BUY, reason)
