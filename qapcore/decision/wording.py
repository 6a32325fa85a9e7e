"""Put the decision into one sentence."""

import math

from qapcore.analysis import wording
from qapcore.base import counted, listed, units
from qapcore.decision.advice import MIN_WAITING_CHANGE_MINUTES, Decision
from qapcore.decision.options import Option, OptionKind
from qapcore.queues.wording import minutes, more_of

MAX_STATIONS_NAMED = 3  # more moves than this are only counted


def _action_clause(option: Option) -> str:
    """Return what an option asks for, such as "move Lathe and Saw". It may be empty."""
    problem = option.problem
    actions = []
    if option.bought:
        actions.append(f"buy {more_of(option.bought)}")

    moved = problem.moved(option.result.places)
    if 0 < len(moved) <= MAX_STATIONS_NAMED and len(moved) == option.moves:
        names = [problem.stations[station] for station in moved]
        actions.append(f"move {listed(names, quote='')}")
    elif problem.space.has_homes and option.moves:
        actions.append(f"make {counted(option.moves, 'move')}")

    slide_count = len(problem.space.slides(option.result.places))
    if slide_count and option.moves:
        actions.append(f"slide {slide_count} more along")
    elif slide_count:
        actions.append(f"slide {counted(slide_count, 'machine')} along")

    clause = listed(actions, quote="")
    if option.case.name and (option.kind == OptionKind.FUTURE or not option.bought):
        return f'with "{option.name}", {clause or "move nothing"}'
    return clause


def _effect_clause(option: Option, today: Option) -> str:
    """Return what an option does to the walking, in lower case and with a full stop.

    For a scenario that is measured against today, a clear fall from `today`'s waiting is added.
    """
    settings = option.case.project.settings
    before = option.walking_before
    wishes = option.problem.wishes
    if option.start is option.case or before is None or (wishes and wishes.are_alone):
        headline = wording.headline(settings, option.result)
        return headline[:1].lower() + headline[1:]

    factor, unit = units.readable_unit(before, settings.distance_unit)
    saved = before - option.walking
    change = wording.walking_change(settings, saved, factor, unit)
    share = units.percent(abs(saved) / (before or 1))
    clause = f"{wording.would_walk(settings)} {change} ({share})"
    minutes_saved = (today.waiting or 0) - (option.waiting or 0)
    if MIN_WAITING_CHANGE_MINUTES < minutes_saved < math.inf:
        clause += f", and wait {minutes(minutes_saved)} less a visit"
        if settings.peak_hours:
            clause += " in the rush"
    return f"{clause}."


def sentence(decision: Decision) -> str:
    """Return the recommendation as a sentence: what to do, and what that gives."""
    best = decision.recommended
    if best.kind != OptionKind.NOTHING:
        action = _action_clause(best)
        effect = _effect_clause(best, today=decision.options[0])
        return wording.capitalised(f"{action}: {effect}" if action else effect)
    if decision.is_asked_for:
        return "Keep today's layout."
    if decision.featured is best or decision.featured.gain(1) is None:
        return "Keep today's layout: moving is not worth it."
    years = counted(best.case.project.settings.payback_years, "year")
    return f"Keep today's layout: none of the options pays back within {years}."


def why_move(decision: Decision) -> str:
    """Return a sentence on today's broken rules that the recommendation mends, or "" if none."""
    broken_today = decision.options[0].broken_rules
    mended = [rule for rule in broken_today if rule not in decision.recommended.broken_rules]
    if not mended:
        return ""
    return f"Something must move, since today's layout breaks a rule: {'; '.join(mended)}."
