"""The decision in one sentence."""

import math

from qapcore.analysis import wording
from qapcore.base import counted, listed, units
from qapcore.decision.advice import NOTICED, Decision
from qapcore.decision.options import Kind, Option
from qapcore.queues.wording import minutes, more_of

MOST_NAMED = 3


def _action(option: Option) -> str:
    parts = [f"buy {more_of(option.bought)}"] * bool(option.bought)
    if 0 < len(moved := option.problem.moved(option.result.places)) == option.moves <= MOST_NAMED:
        parts.append(f"move {listed((option.problem.stations[i] for i in moved), quote='')}")
    elif option.problem.has_homes and option.moves:
        parts.append(f"make {counted(option.moves, 'move')}")
    if slid := len(option.problem.slid(option.result.places)):
        parts.append(
            f"slide {slid} more along"
            if option.moves
            else f"slide {counted(slid, 'machine')} along"
        )
    if option.own.name and (option.kind == Kind.FUTURE or not option.bought):
        return f'with "{option.name}", {listed(parts, quote="") or "move nothing"}'
    return listed(parts, quote="")


def _effect(option: Option, today: Option) -> str:
    settings, before = option.own.project.settings, option.walking_before
    if (
        option.start is option.own
        or before is None
        or (option.problem.wishes and option.problem.wishes.are_alone)
    ):
        said = wording.headline(settings, option.result)
        return said[:1].lower() + said[1:]
    factor, unit = units.readable_unit(before, settings.distance_unit)
    saved = before - option.walking
    change = f"{units.rounded(abs(saved) * factor)} {unit} {'less' if saved >= 0 else 'more'}"
    share = units.percent(abs(saved) / (before or 1))
    said = f"{wording.would_walk(settings)} {change} {wording.each_period(settings)} ({share})"
    less = (today.waiting or 0) - (option.waiting or 0)
    rush = " in the rush" * bool(settings.peak_hours)
    return (
        f"{said}, and wait {minutes(less)} less a visit{rush}."
        if NOTICED < less < math.inf
        else f"{said}."
    )


def sentence(decision: Decision) -> str:
    """What to do, and what that gives."""
    best = decision.recommended
    if best.kind != Kind.NOTHING:
        action, effect = _action(best), _effect(best, today=decision.options[0])
        return wording.capitalised(f"{action}: {effect}" if action else effect)
    if decision.is_asked_for:
        return "Keep today's layout."
    if decision.featured is best or decision.featured.gain(1) is None:
        return "Keep today's layout: moving is not worth it."
    years = counted(best.own.project.settings.payback_years, "year")
    return f"Keep today's layout: none of the options pays back within {years}."


def why_move(decision: Decision) -> str:
    """Where a rule leaves no choice."""
    mended = [
        rule for rule in decision.options[0].broken if rule not in decision.recommended.broken
    ]
    return (
        f"Something must move, since today's layout breaks a rule: {'; '.join(mended)}."
        if mended
        else ""
    )
