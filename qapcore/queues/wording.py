"""Waiting in plain sentences, which the command line, the pages and the reports all use."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import compress

from qapcore.analysis.wording import capitalised, price
from qapcore.base import SLACK, counted, listed, number, units
from qapcore.problem import Result
from qapcore.project import Observed, Settings, Uses, has_nearest_copies
from qapcore.queues.budget import WORTH_BUYING
from qapcore.queues.network import HARDLY_ANY
from qapcore.queues.study import Basket, Headroom, Purchase, Study

# A shorter time is given as "under" so many minutes.
SHORTEST_MINUTES_SHOWN = 0.01
ROOM_UNKNOWN = "Whether there is room is known only from a scenario."


def _rounded_figure(value: float) -> str:
    """Return a number of minutes such as "2.5", and no less than the shortest that is shown."""
    two_digits = float(f"{value:.2g}")
    rounded = round(value, 1) if value >= 1 else max(two_digits, SHORTEST_MINUTES_SHOWN)
    return units.rounded(rounded)


def _minutes_figure(value: float) -> str:
    """Return a number of minutes without its unit, such as "2.5" or "under 0.01"."""
    figure = _rounded_figure(value)
    return f"under {figure}" if value < SHORTEST_MINUTES_SHOWN else figure


def _rounded_minutes(value: float) -> str:
    """Return a time such as "2.5 minutes", and no less than the shortest that is shown."""
    shown = _rounded_figure(value)
    return "1 minute" if shown == "1" else f"{shown} minutes"


def minutes(value: float) -> str:
    """Return a time such as "2.5 minutes", to no more digits than two simulations agree in."""
    if value < SHORTEST_MINUTES_SHOWN:
        return f"{_minutes_figure(value)} minutes"
    return _rounded_minutes(value)


def a_visit(value: float) -> str:
    """Return a wait such as "3 minutes a visit", or "a queue without end" if it is infinite."""
    return "a queue without end" if math.isinf(value) else f"{minutes(value)} a visit"


def from_wait_to_wait(before: float, after: float) -> str:
    """Return a change in the minutes that a visit waits, such as "from 5 to 3 minutes a visit".

    The first wait is given in full only if it is endless, or one minute.
    """
    if math.isinf(before) or _rounded_figure(before) == "1":
        start = a_visit(before)
    else:
        start = _minutes_figure(before)
    return f"from {start} to {a_visit(after)}"


def _utilisation(busy: float) -> str:
    """Return a utilisation as a whole percentage. One that is not quite full is at most 99%."""
    if busy < 1 - SLACK:
        busy = min(busy, 0.99)
    return units.percent(busy, 0)


def headline(study: Study) -> str:
    """Return a sentence that names the bottleneck, with its utilisation and its wait."""
    queue = study.bottleneck
    asked = f"it is asked for {_utilisation(queue.busy)} of what it can do"
    if math.isinf(queue.wait):
        return f"The queue at {queue.name} grows without end: {asked}."
    waited = f"{study.project.settings.who_walks} wait {minutes(queue.wait)} for it"
    if queue.is_overloaded:
        return f"{queue.name} is overloaded: {asked}, and {waited}."
    if study.waits.per_visit < HARDLY_ANY:
        return f"There is hardly any waiting: {queue.name} is the busiest station, and {asked}."
    return f"{queue.name} is the bottleneck, with the most waiting in all: {asked}, and {waited}."


def against_today(study: Study) -> str:
    """Return a sentence that compares a scenario's waiting with today's, or "" if it is today."""
    if not (study.scenario and study.today):
        return ""
    wait_before = study.today.waits.per_visit
    wait_after = study.waits.per_visit
    if a_visit(wait_before) == a_visit(wait_after):
        change = "is as it is today"
    elif math.isinf(wait_before) or math.isinf(wait_after):
        change = f"goes from {a_visit(wait_before)} to {a_visit(wait_after)}"
    else:
        change = f"goes from {minutes(wait_before)} to {a_visit(wait_after)}"
    if study.bought.keys() & _stations_with_shared_queue(study):
        change += ", if people take whichever is free"
    return f'With "{study.scenario}", waiting {change}.'


def new_places(study: Study, result: Result) -> str:
    """Return a sentence on where a scenario's layout puts the copies that it adds, or ""."""
    problem = result.problem
    placed = list(zip(problem.originals, problem.matched(result.places), strict=True))
    # A station's new copies are its last ones.
    copies_to_find = Counter(study.bought)
    phrases = []
    for name, place in reversed(placed):
        if copies_to_find[name] > 0:
            phrases.append(f"a new {name} at {problem.space.describe(place)}")
            copies_to_find[name] -= 1
    if not phrases:
        return ""
    moves = f", and moves {counted(result.moves, 'station')}" if result.moves else ""
    return f"The layout found for it has {listed(reversed(phrases), 4, '')}{moves}."


def totals(study: Study) -> str:
    """Return the sentences that follow the headline: other overloads, and the wait of a visit."""
    sentences = [*_other_overloads(study), *_uneven_copies(study)]
    if math.isinf(study.bottleneck.wait):
        sentences.append(
            "So there is no long run to report. "
            "Give the hours that the rush lasts, or add stations."
        )
        return " ".join(sentences)
    waits = study.waits
    settings = study.project.settings
    waiting = f"{capitalised(settings.who_walks)} wait {minutes(waits.per_visit)} a visit in all"
    if waits.long_wait_per_visit > 0:
        waiting += f", and one in ten over {minutes(waits.long_wait_per_visit)}"
    sentences.append(f"{waiting}.")
    walking = study.mean_visit.walking
    if walking is not None:
        sentences.append(f"{settings.walking} takes {minutes(walking)}.")
    return " ".join(sentences)


def _other_overloads(study: Study) -> Iterator[str]:
    """Yield a sentence that names the overloaded queues besides the busiest, if there are any."""
    busiest_first = sorted(study.queue_figures, key=lambda queue: -queue.busy)
    others = [queue.name for queue in busiest_first if queue.is_overloaded][1:]
    if others:
        verb = "are" if len(others) > 1 else "is"
        yield f"{listed(others, 4, '')} {verb} overloaded too."


def _uneven_copies(study: Study) -> Iterator[str]:
    """Yield why a `nearest` copy is the bottleneck, if another copy is at most half as busy."""
    bottleneck = study.bottleneck
    least_busy = min(
        queue.busy for queue in study.queue_figures if queue.station == bottleneck.station
    )
    if least_busy <= bottleneck.busy / 2:
        yield (
            f"People take the nearest, so another is asked for only {_utilisation(least_busy)}. "
            "Taking any would even that out."
        )


def _arrivals(settings: Settings) -> str:
    """Return the arrivals as a phrase, such as "26 an hour for 2 hours, starting from empty"."""
    assert settings.peak_arrivals
    rate = f"{number(round(settings.peak_arrivals, 2))} an hour"
    if settings.peak_hours:
        return f"{rate} for {counted(settings.peak_hours, 'hour')}, starting from empty"
    return f"{rate}, in the long run"


def suggested(observed: Observed) -> str:
    """Return the sentences that say which rush and which Minutes a log of visits suggests."""
    if observed.hours == units.HOURS_A_DAY:
        when = "all day"
    else:
        ends = (observed.starts + observed.hours) % units.HOURS_A_DAY
        when = f"from {observed.starts}:00 to {ends}:00"
    text = f"The log suggests a rush of {number(observed.arrivals)} an hour, {when}"
    if not observed.minutes:
        return f"{text}. Its times do not say how long a use takes."
    text += f", and minutes for {counted(len(observed.minutes), 'station')}"
    if observed.columns:
        return f"{text}, by {listed(observed.columns)}."
    return (
        f"{text}. Those run until the next station, "
        "so they include the walk and any wait there: shorten them."
    )


def _stations_with_queue_per_copy(study: Study) -> list[str]:
    """Return the names of the `nearest` stations, at which each copy has a queue."""
    stations = compress(study.project.stations, has_nearest_copies(study.project))
    return [station.name for station in stations if station.minutes]


def _stations_with_shared_queue(study: Study) -> list[str]:
    """Return the names of the stations at which several copies serve one queue."""
    return [
        station.name
        for station in study.project.stations
        if station.minutes and station.count > 1 and station.uses == Uses.ANY
    ]


def assumptions(study: Study) -> list[str]:
    """Return what the waits assume, as clauses that can each follow "This assumes that"."""
    stations = study.project.stations
    settings = study.project.settings
    visited = {stop for program in study.queues.programs for stop in program.sequence}
    clauses = [
        f"{settings.who_walks} keep their program's order, and nobody gives up",
        f"they arrive at random, {_arrivals(settings)}",
        f"a use varies by {number(round(100 * settings.variation, 1))}% of its Minutes",
    ]
    untimed = [
        station.name for station in stations if station.name in visited and not station.minutes
    ]
    if untimed:
        names = listed(untimed, 3)
        clauses.append(f"there is no queue and no time at {names}, for lack of Minutes")
    shared = _stations_with_shared_queue(study)
    if shared:
        clauses.append(f"they take whichever {listed(shared, 3, joint='or')} is free")
    nearest = _stations_with_queue_per_copy(study)
    if nearest:
        separate = f"each copy of {listed(nearest, 3)} has its own queue"
        if study.layout is None:
            clauses.append(f"{separate}, and is taken at random, for lack of a layout")
        else:
            clauses.append(f"{separate}, and people take the nearest")
    if any(station.name == settings.entrance and station.minutes for station in stations):
        clauses.append(f'they queue at "{settings.entrance}" on their way in, but not out')
    if study.layout is None:
        clauses.append("walking takes no time, for lack of a layout")
    elif not settings.walking_speed:
        clauses.append("walking takes no time, for lack of a Walking speed")
    return clauses


def assumed(study: Study) -> str:
    """Return all the assumptions as one sentence."""
    return f"This assumes that {'; that '.join(assumptions(study))}."


def method(study: Study) -> str:
    """Return the sentences that say how the waits were worked out, and in which layout."""
    text = _source_of_waits(study)
    if study.mean_visit.walking is not None:
        is_new = study.problem and study.layout and study.layout != study.problem.current
        text += f" People walk in the {'new' if is_new else 'current'} layout."
    return text


def _source_of_waits(study: Study) -> str:
    """Return a sentence that names the formula, or says how much was simulated and how surely."""
    waits = study.waits
    if waits.is_exact:
        return "The mean waits are exact, by Erlang's formula."
    repeats = waits.blocks * waits.schedule.repeats
    if study.network.rush:
        amount = f"{repeats:,} rushes"
    else:
        visits = float(f"{repeats * waits.schedule.visits:.2g}")
        amount = f"{visits:,.0f} visits"
    if not math.isfinite(waits.per_visit):
        return f"{amount} were simulated."
    margin = _rounded_minutes(waits.margin_per_visit)
    return f"{amount} were simulated, which gives the mean to within {margin}."


def warnings(study: Study) -> Iterator[str]:
    """Yield a warning for each thing that is left out of the waits, or makes them unsure."""
    project = study.project
    waits = study.waits
    if study.floor_fault:
        reason = study.floor_fault.messages[0]
        yield f"Walking is left out, since the floor cannot be used. {reason}"
    yield from _endless_queue_warning(study)
    if not (waits.is_exact or waits.schedule.has_settled):
        yield (
            "A station is so nearly full that its queue settles later than is simulated. "
            "Its wait may be longer."
        )
    unsure = [
        f'"{queue.name}" (±{minutes(queue.margin)})'
        for queue in compress(study.queue_figures, waits.is_unsure)
    ]
    if unsure:
        yield (
            "These waits are less sure than the rest, being of rare or very busy queues: "
            f"{listed(unsure, 4, '')}."
        )
    if project.flows and project.flows.values.any():
        yield (
            "The flows that are given directly are not used for waiting: "
            "they do not say in what order people go."
        )
    batched = [program.name for program in project.programs if program.batch_size != 1]
    if batched:
        yield (
            f"The Batch size of {listed(batched, 3)} is not used for waiting: "
            "each arrives alone, and Minutes are for one."
        )


def _endless_queue_warning(study: Study) -> Iterator[str]:
    """Yield one warning that names the queues that grow without end, if there are any."""
    endless = [
        f'"{queue.name}" ({_utilisation(queue.busy)})'
        for queue in study.queue_figures
        if math.isinf(queue.wait)
    ]
    if not endless:
        return
    names = listed(endless, quote="")
    sentences = [f"In the long run a queue grows without end where it is overloaded: {names}."]
    if len(endless) > 1:
        sentences.append("One that comes after another would do so once all get through to it.")
    sentences.append("Other waits count only those who get through.")
    sentences.append("Give Peak hours for a rush that ends.")
    yield " ".join(sentences)


def more_of(more: Mapping[str, int]) -> str:
    """Return copies by station as a phrase, such as "one more Bike and 2 more Rack"."""
    phrases = []
    for name, count in more.items():
        amount = "one" if count == 1 else number(count)
        phrases.append(f"{amount} more {name}")
    return listed(phrases, 8, "")


def best_purchase(study: Study, purchases: Sequence[Purchase]) -> str:
    """Return the sentences on which purchase saves most, and which does most for its price.

    `purchases` is the result of `study.purchases()`. Any copies that the queues need in order to
    settle are named first.
    """
    needed = study.needed
    lead = f"It takes {more_of(needed)} for the queues to settle. " if needed else ""
    if not purchases:
        return f"{lead}That is more than a project can have."
    best = purchases[0]
    if best.saved < WORTH_BUYING:
        kind = "further" if needed or study.bought else "single"
        return f"{lead}No {kind} purchase would save much waiting."
    if needed:
        opening = "After that, one"
    elif study.bought:
        opening = f"After {more_of(study.bought)}, one"
    else:
        opening = "One"
    text = f"{lead}{opening} more {best.station} saves most: {minutes(best.saved)} a visit"
    if not best.price:
        return f"{text}."
    settings = study.project.settings
    text += f", for {price(settings, best.price)}."
    best_value = max(purchases, key=_value_for_money)
    if best_value is best or not best_value.price:
        return text
    saving = f"{minutes(best_value.saved)} for {price(settings, best_value.price)}"
    return f"{text} For its price, {best_value.station} does best: {saving}."


def _value_for_money(purchase: Purchase) -> float:
    """Return the minutes saved for each unit of money, or 0 if unpriced or not worth buying."""
    if purchase.saved < WORTH_BUYING or purchase.saved_for_price is None:
        return 0
    return purchase.saved_for_price


def about_purchases(study: Study, is_placed: bool = False) -> str:
    """Return the note on how to read the ranking of purchases.

    `is_placed` says that a layout already has room for a purchase, so the doubt about room goes.
    """
    sentences = [
        "Each saving is for that purchase alone.",
        "They do not add up, since people then queue at their next station.",
    ]
    if not is_placed:
        sentences.append(ROOM_UNKNOWN)
    nearest = _stations_with_queue_per_copy(study)
    if nearest:
        names = listed(nearest, 3, joint="or")
        sentences.append(
            f"A new {names} is taken to share the queue of the copy that needs it most."
        )
    return " ".join(sentences)


def basket(study: Study, budget: float, best: Basket | None) -> str:
    """Return the sentences on the best set of purchases for a budget, or on why there is none.

    `best` is the result of `study.basket(budget)`.
    """
    settings = study.project.settings
    budget_left = study.budget_left(budget)
    money = price(settings, budget_left)
    lead = ""
    if budget_left < budget:
        lead = f"This scenario's purchases leave {money} of the budget. "
    if best is None:
        need = f"what it takes for the queues to settle: {more_of(study.needed)}"
        if study.price_of(study.needed) is None:
            return f"A Price is missing for {need}."
        return f"{lead}{money} does not buy {need}."
    left_out = _unpriced_note(study)
    if not best.more:
        return f"{lead}Nothing that {money} would buy saves much waiting.{left_out}"
    saving = f"saves {minutes(best.saved)} a visit"
    if not study.needed:
        effect = saving
    elif best.more == study.needed:
        effect = "lets the queues settle"
    else:
        effect = f"lets the queues settle; what goes beyond that {saving}"
    return (
        f"{lead}Best found for {money}: {more_of(best.more)}. "
        f"That costs {price(settings, best.price)}, and {effect}.{left_out}"
    )


def _unpriced_note(study: Study) -> str:
    """Return a space and a sentence that names the stations with a queue but no Price, or ""."""
    with_queue = {queue.station for queue in study.queue_figures}
    unpriced = [
        station.name
        for index, station in enumerate(study.project.stations)
        if index in with_queue and station.price is None
    ]
    return f" Left out, for lack of a Price: {listed(unpriced, 3)}." if unpriced else ""


def spare(removals: Sequence[Purchase]) -> str:
    """Return a sentence on which stations could do with one copy fewer, from `Study.spare()`."""
    if not removals:
        return "No station could do with one fewer."
    phrases = []
    for removal in removals:
        harm = f"adds {minutes(-removal.saved)} a visit" if removal.saved else "adds no waiting"
        phrases.append(f"{removal.station} ({harm})")
    return f"One could go with little harm: {listed(phrases, 6, '', 'or')}."


def headroom(study: Study, at_limit: Headroom) -> str:
    """Return the sentences on the arrivals at which the wait passes its limit, against today's."""
    settings = study.project.settings
    limit = f"{counted(at_limit.limit, 'minute')} a visit"
    arrivals = f"{units.rounded(at_limit.arrivals)} {settings.who_walks} an hour"
    if not at_limit.is_reached:
        return f"The wait stays under {limit} up to {arrivals}, the most that can be worked out."
    assert settings.peak_arrivals
    change = round(at_limit.arrivals / settings.peak_arrivals - 1, 2)
    if change > 0:
        comparison = f"{units.percent(change, 0)} more than"
    elif change < 0:
        comparison = f"{units.percent(-change, 0)} fewer than"
    else:
        comparison = "as many as"
    return (
        f"The wait passes {limit} at {arrivals}, "
        f"{comparison} the {units.rounded(settings.peak_arrivals)} that come. "
        f"{at_limit.station} gives way first."
    )


def questions(study: Study) -> Iterator[str]:
    """Yield the answers to the project's Purchase budget and Wait limit, where it has them."""
    budget = study.project.settings.purchase_budget
    limit = study.project.settings.wait_limit
    if budget is not None:
        yield basket(study, budget, study.basket(budget))
    if limit:
        yield headroom(study, study.headroom(limit))
