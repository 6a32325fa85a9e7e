"""Waiting in plain sentences. The command line, the pages and the reports all say it in these words."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import compress

from qapcore.analysis.wording import capitalised, price
from qapcore.base import SLACK, counted, listed, number, units
from qapcore.problem import Result
from qapcore.project import Observed, Settings, Uses, chosen_among
from qapcore.queues.budget import WORTH_BUYING
from qapcore.queues.network import HARDLY_ANY
from qapcore.queues.study import Basket, Headroom, Purchase, Study

SHORTEST_SAID = 0.01
ROOM_UNKNOWN = "Whether there is room is known only from a scenario."


def minutes(value: float) -> str:
    """To no more figures than two simulations agree in."""
    shown = units.rounded(
        round(value, 1) if value >= 1 else max(float(f"{value:.2g}"), SHORTEST_SAID)
    )
    return f"{'under ' * (value < SHORTEST_SAID)}{shown} minute{'s' * (shown != '1')}"


def a_visit(value: float) -> str:
    return "a queue without end" if math.isinf(value) else f"{minutes(value)} a visit"


def _share(busy: float) -> str:
    """A station that is not quite full is never said to be."""
    return units.percent(min(busy, 0.99) if busy < 1 - SLACK else busy, 0)


def headline(study: Study) -> str:
    line, settings = study.bottleneck, study.project.settings
    asked = f"it is asked for {_share(line.busy)} of what it can do"
    if math.isinf(line.wait):
        return f"The queue at {line.name} grows without end: {asked}."
    waited = f"{settings.who_walks} wait {minutes(line.wait)} for it"
    if line.is_overloaded:
        return f"{line.name} is overloaded: {asked}, and {waited}."
    if study.waits.per_visit < HARDLY_ANY:
        return f"There is hardly any waiting: {line.name} is the busiest station, and {asked}."
    return f"{line.name} is the bottleneck, with the most waiting in all: {asked}, and {waited}."


def _uneven(study: Study) -> str:
    """Why one `nearest` copy is a bottleneck while another stands idle."""
    copies = [line for line in study.lines if line.station == study.bottleneck.station]
    if (idlest := min(line.busy for line in copies)) > study.bottleneck.busy / 2:
        return ""
    return f"People take the nearest, so another is asked for only {_share(idlest)}. Taking any would even that out. "


def against_today(study: Study) -> str:
    if not (study.scenario and study.today):
        return ""
    before, after = (a_visit(one.waits.per_visit) for one in (study.today, study))
    change = f"goes from {before.removesuffix(' a visit') if after.endswith(' a visit') else before} to {after}"
    shared = ", if people take whichever is free" * bool(
        {*study.bought} & {*_sharing_a_queue(study)}
    )
    return f'With "{study.scenario}", waiting {"is as it is today" if before == after else change}{shared}.'


def new_places(study: Study, result: Result) -> str:
    """Where a scenario's layout puts the copies that it adds."""
    problem, new, places = result.problem, Counter(study.bought), list[str]()
    for name, place in reversed(
        list(zip(problem.originals, problem.matched(result.places), strict=True))
    ):
        places += [f"a new {name} at {problem.named(place)}"] * (new[name] > 0)
        new[name] -= 1
    moves = f", and moves {counted(result.moves, 'station')}" if result.moves else ""
    return (
        f"The layout found for it has {listed(reversed(places), 4, '')}{moves}." if places else ""
    )


def totals(study: Study) -> str:
    waits, settings, first = study.waits, study.project.settings, study.bottleneck
    others = [
        line.name for line in sorted(study.lines, key=lambda line: -line.busy) if line.is_overloaded
    ][1:]
    also = (
        f"{listed(others, 4, '')} {'are' if others[1:] else 'is'} overloaded too. "
        if others
        else ""
    )
    also += _uneven(study)
    if math.isinf(first.wait):
        return f"{also}So there is no long run to report. Give the hours that the rush lasts, or add stations."
    mean = f"{capitalised(settings.who_walks)} wait {minutes(waits.per_visit)} a visit in all"
    if waits.long_per_visit > 0:
        mean += f", and one in ten over {minutes(waits.long_per_visit)}"
    walking = study.mean_visit.walking
    return f"{also}{mean}." + (
        "" if walking is None else f" {settings.walking} takes {minutes(walking)}."
    )


def rush(settings: Settings) -> str:
    arrivals = f"{number(round(settings.peak_arrivals or 0, 2))} an hour"
    hours = settings.peak_hours
    return f"{arrivals} for {counted(hours, 'hour')}" if hours else f"{arrivals}, in the long run"


def suggested(observed: Observed) -> str:
    hours = f"{observed.starts}:00 to {(observed.starts + observed.hours) % units.HOURS_A_DAY}:00"
    when = "all day" if observed.hours == units.HOURS_A_DAY else f"from {hours}"
    text = f"The log suggests a rush of {number(observed.arrivals)} an hour, {when}"
    if not observed.minutes:
        return f"{text}. Its times do not say how long a use takes."
    text += f", and minutes for {counted(len(observed.minutes), 'station')}"
    if observed.columns:
        return f"{text}, by {listed(observed.columns)}."
    return f"{text}. Those run until the next station, so they include the walk and any wait there: shorten them."


def _with_own_queues(study: Study) -> list[str]:
    stations = zip(study.project.stations, chosen_among(study.project), strict=True)
    return [one.name for one, is_chosen in stations if is_chosen and one.minutes]


def _sharing_a_queue(study: Study) -> list[str]:
    return [
        one.name
        for one in study.project.stations
        if one.minutes and one.count > 1 and one.uses == Uses.ANY
    ]


def assumptions(study: Study) -> list[str]:
    """Each as a clause."""
    project, settings = study.project, study.project.settings
    used = {stop for program in study.queues.programs for stop in program.sequence}
    untimed = [one.name for one in project.stations if one.name in used and not one.minutes]
    chosen, shared = _with_own_queues(study), _sharing_a_queue(study)
    is_queued_at = any(one.name == settings.entrance and one.minutes for one in project.stations)
    copies = (
        "and is taken at random, for lack of a layout"
        if study.layout is None
        else "and people take the nearest"
    )
    walking = (
        "layout" if study.layout is None else None if settings.walking_speed else "Walking speed"
    )
    clauses = [
        f"{settings.who_walks} keep their program's order, and nobody gives up",
        f"they arrive at random, {rush(settings)}"
        + ", starting from empty" * bool(settings.peak_hours),
        f"a use varies by {number(round(100 * settings.variation, 1))}% of its Minutes",
        untimed and f"there is no queue and no time at {listed(untimed, 3)}, for lack of Minutes",
        shared and f"they take whichever {listed(shared, 3, joint='or')} is free",
        chosen and f"each copy of {listed(chosen, 3)} has its own queue, {copies}",
        is_queued_at and f'they queue at "{settings.entrance}" on their way in, but not out',
        walking and f"walking takes no time, for lack of a {walking}",
    ]
    return [clause for clause in clauses if isinstance(clause, str)]


def assumed(study: Study) -> str:
    return f"This assumes that {'; that '.join(assumptions(study))}."


def method(study: Study) -> str:
    waits, problem = study.waits, study.problem
    is_new = problem and study.layout and study.layout != problem.current
    layout = f" People walk in the {'new' if is_new else 'current'} layout." * (
        study.mean_visit.walking is not None
    )
    if waits.is_exact:
        return f"The mean waits are exact, by Erlang's formula.{layout}"
    repeats = waits.blocks * waits.schedule.repeats
    visits = float(f"{repeats * waits.schedule.visits:.2g}")
    what = f"{repeats:,} rushes" if study.network.rush else f"{visits:,.0f} visits"
    margin = (
        f", which gives the mean to within {minutes(waits.margin_per_visit).removeprefix('under ')}"
    )
    return f"{what} were simulated{margin * math.isfinite(waits.per_visit)}.{layout}"


def warnings(study: Study) -> Iterator[str]:
    project, waits, lines = study.project, study.waits, study.lines
    if study.floor_fault:
        yield f"Walking is left out, since the floor cannot be used. {study.floor_fault.messages[0]}"
    if endless := [
        f'"{line.name}" ({_share(line.busy)})' for line in lines if math.isinf(line.wait)
    ]:
        lead = f"In the long run a queue grows without end where it is overloaded: {listed(endless, quote='')}."
        later = " One that comes after another would do so once all get through to it." * bool(
            endless[1:]
        )
        yield f"{lead}{later} Other waits count only those who get through. Give Peak hours for a rush that ends."
    if not (waits.is_exact or waits.schedule.has_settled):
        yield "A station is so nearly full that its queue settles later than is simulated. Its wait may be longer."
    if unsure := [
        f'"{line.name}" (±{minutes(line.margin)})' for line in compress(lines, waits.unsure)
    ]:
        yield f"These waits are less sure than the rest, being of rare or very busy queues: {listed(unsure, 4, '')}."
    if project.flows and project.flows.values.any():
        yield "The flows that are given directly are not used for waiting: they do not say in what order people go."
    if batched := listed((one.name for one in project.programs if one.batch_size != 1), 3):
        yield f"The Batch size of {batched} is not used for waiting: each arrives alone, and Minutes are for one."


def more_of(more: Mapping[str, int]) -> str:
    return listed(
        (f"{'one' if count == 1 else number(count)} more {name}" for name, count in more.items()),
        8,
        "",
    )


def best_purchase(study: Study, purchases: Sequence[Purchase]) -> str:
    settings, needed = study.project.settings, study.needed
    first = f"It takes {more_of(needed)} for the queues to settle. " if needed else ""
    if not purchases:
        return f"{first}That is more than a project can have."
    if (best := purchases[0]).saved < WORTH_BUYING:
        return f"{first}No {'further' if first or study.bought else 'single'} purchase would save much waiting."
    one = (
        "After that, one"
        if needed
        else f"After {more_of(study.bought)}, one"
        if study.bought
        else "One"
    )
    text = f"{first}{one} more {best.station} saves most: {minutes(best.saved)} a visit"
    if not best.price:
        return f"{text}."
    text += f", for {price(settings, best.price)}."
    thrifty = max(
        purchases, key=lambda one: (one.saved >= WORTH_BUYING and one.saved_for_price) or 0
    )
    if thrifty is best or not thrifty.price:
        return text
    saves = f"{minutes(thrifty.saved)} for {price(settings, thrifty.price)}"
    return f"{text} For its price, {thrifty.station} does best: {saves}."


def about_purchases(study: Study, is_placed: bool = False) -> str:
    alone = "Each saving is for that purchase alone. They do not add up, since people then queue at their next station."
    alone += f" {ROOM_UNKNOWN}" * (not is_placed)
    if names := listed(_with_own_queues(study), 3, joint="or"):
        return f"{alone} A new {names} is taken to share the queue of the copy that needs it most."
    return alone


def basket(study: Study, budget: float, found: Basket | None) -> str:
    settings, queued_at = study.project.settings, {line.station for line in study.lines}
    unpriced = [
        one.name
        for at, one in enumerate(study.project.stations)
        if at in queued_at and one.price is None
    ]
    left_out = f" Left out, for lack of a Price: {listed(unpriced, 3)}." if unpriced else ""
    left = price(settings, study.left_of(budget))
    spent = f"This scenario's purchases leave {left} of the budget. " * (
        study.left_of(budget) < budget
    )
    if found is None:
        need = f"what it takes for the queues to settle: {more_of(study.needed)}"
        if study.price_of(study.needed) is None:
            return f"A Price is missing for {need}."
        return f"{spent}{left} does not buy {need}."
    if not found.more:
        return f"{spent}Nothing that {left} would buy saves much waiting.{left_out}"
    effect = f"saves {minutes(found.saved)} a visit"
    if study.needed:
        effect = "lets the queues settle" + f"; what goes beyond that {effect}" * (
            found.more != study.needed
        )
    lead = f"{spent}Best found for {left}: {more_of(found.more)}."
    return f"{lead} That costs {price(settings, found.price)}, and {effect}.{left_out}"


def spare(found: Sequence[Purchase]) -> str:
    def harm(one: Purchase) -> str:
        return f"adds {minutes(-one.saved)} a visit" if one.saved else "adds no waiting"

    names = listed((f"{one.station} ({harm(one)})" for one in found), 6, "", "or")
    return (
        f"One could go with little harm: {names}."
        if found
        else "No station could do with one fewer."
    )


def headroom(study: Study, found: Headroom) -> str:
    settings, limit = study.project.settings, f"{counted(found.limit, 'minute')} a visit"
    arrivals, now = (
        f"{units.rounded(found.arrivals)} {settings.who_walks} an hour",
        settings.peak_arrivals or 1,
    )
    if not found.is_reached:
        return f"The wait stays under {limit} up to {arrivals}, the most that can be worked out."
    change = round(found.arrivals / now - 1, 2)
    against = (
        f"{units.percent(abs(change), 0)} {'more' if change > 0 else 'fewer'} than"
        if change
        else "as many as"
    )
    against += f" the {units.rounded(now)} that come"
    return f"The wait passes {limit} at {arrivals}, {against}. {found.station} gives way first."


def questions(study: Study) -> Iterator[str]:
    """The answers to the project's Purchase budget and Wait limit, where it has them."""
    budget, limit = study.project.settings.purchase_budget, study.project.settings.wait_limit
    if budget is not None:
        yield basket(study, budget, study.basket(budget))
    if limit:
        yield headroom(study, study.headroom(limit))
