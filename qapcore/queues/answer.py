"""What `qapcore.waiting` takes and returns, and `qapcore waiting --json` prints."""

import math
from dataclasses import asdict, dataclass, replace
from typing import Any

from qapcore.base import limits
from qapcore.changes.edits import with_observed
from qapcore.errors import InputError
from qapcore.project import Project, Station, with_settings
from qapcore.queues import wording
from qapcore.queues.study import Basket, Headroom, Purchase, QueueFigures, Study, Visit

JsonObject = dict[str, Any]


@dataclass(frozen=True)
class Waiting:
    """The answer about a project's waiting. Each field is a key of the JSON.

    A wait that grows without end is None, as is what is not known or was not asked for.
    `docs/waiting.md` lists the keys of the inner objects.

    Attributes:
        stations: Each station's utilisation and waits for one use.
        programs: Each program's minutes of use, waiting and walking.
        wait_minutes_per_visit: The wait of the mean visit.
        one_in_ten_minutes_per_visit: The wait that one visit in ten exceeds.
        margin_minutes_per_visit: Half the 95% confidence interval of the mean visit's wait.
        walk_minutes_per_visit: The walking of the mean visit.
        exact: Whether the means come from a formula, and not from a simulation.
        assumptions: What was assumed, as clauses.
        warnings: The project's warnings, and those about the waits.
        needed: By station, how many more copies it takes for the long run to settle.
        purchases: What one more copy of each station would save, the best first.
        spare: The stations that could do with one copy fewer.
        best_set: The best purchases for the budget.
        capacity: The arrivals an hour at which the wait passes its limit.
    """

    stations: list[JsonObject]
    programs: list[JsonObject]
    wait_minutes_per_visit: float | None
    one_in_ten_minutes_per_visit: float | None
    margin_minutes_per_visit: float | None
    walk_minutes_per_visit: float | None
    exact: bool
    assumptions: list[str]
    warnings: list[str]
    needed: dict[str, int]
    purchases: list[JsonObject] | None
    spare: list[JsonObject] | None
    best_set: JsonObject | None
    capacity: JsonObject | None

    def as_json(self) -> JsonObject:
        """Return all fields as a dictionary that `json.dumps` accepts."""
        return asdict(self)


def with_waiting_settings(
    project: Project,
    *,
    arrivals: float | None,
    hours: float | None,
    budget: float | None,
    limit: float | None,
) -> Project:
    """Return the project with a caller's values in place of its settings about waiting.

    They are Peak arrivals, Peak hours, Purchase budget and Wait limit. None keeps the project's
    value. Raises InputError for a value that is out of range.
    """
    arguments = {
        "peak_arrivals": arrivals,
        "peak_hours": hours,
        "purchase_budget": budget,
        "wait_limit": limit,
    }
    overrides = {field: value for field, value in arguments.items() if value is not None}
    for field, value in overrides.items():
        _check_setting(field, value, may_be_zero=field == "purchase_budget")
    return with_settings(project, **overrides)


def _check_setting(field: str, value: float, may_be_zero: bool) -> None:
    """Raise InputError unless a setting's value is positive, or an allowed 0, and not too large."""
    if 0 < value <= limits.LARGEST_NUMBER or (may_be_zero and value == 0):
        return
    label = field.replace("_", " ").capitalize()
    bound = "of 0 or more" if may_be_zero else "above 0"
    raise InputError(f"{label} must be a number {bound}, not {value:g}.")


def with_figures_of_log(project: Project) -> Project:
    """Return the project with its blank Minutes and rush filled in from its log of visits.

    A warning says what the log suggested. Raises InputError if no log has times of day.
    """
    if project.observed is None:
        raise InputError(
            f"{project.name}: there is no log with times of day "
            "to take the minutes and the rush from."
        )
    warnings = (*project.warnings, wording.suggested(project.observed))
    return replace(with_observed(project, project.observed), warnings=warnings)


def answer(study: Study, with_purchases: bool) -> Waiting:
    """Work out a study's figures, and gather them as the public answer.

    `with_purchases` adds the ranking of purchases and the spare stations. The project's Purchase
    budget and Wait limit are answered where it has them.
    """
    settings = study.project.settings
    waits = study.waits
    warnings = [*study.project.warnings, *wording.warnings(study)]

    best_set = None
    if settings.purchase_budget is not None:
        basket = study.basket(settings.purchase_budget)
        if basket is None:
            warnings.append(wording.basket(study, settings.purchase_budget, None))
        else:
            best_set = _basket_json(basket)

    capacity = None
    if settings.wait_limit:
        capacity = _headroom_json(study.headroom(settings.wait_limit))

    purchases = spare = None
    if with_purchases:
        purchases = [_purchase_json(purchase) for purchase in study.purchases()]
        spare = [_spare_json(removal) for removal in study.spare()]

    return Waiting(
        stations=_stations_json(study),
        programs=[_program_json(visit) for visit in study.visits],
        wait_minutes_per_visit=_finite_or_none(waits.per_visit),
        one_in_ten_minutes_per_visit=_finite_or_none(waits.long_wait_per_visit),
        margin_minutes_per_visit=waits.margin_per_visit if math.isfinite(waits.per_visit) else None,
        walk_minutes_per_visit=study.mean_visit.walking,
        exact=waits.is_exact,
        assumptions=wording.assumptions(study),
        warnings=warnings,
        needed=study.needed,
        purchases=purchases,
        spare=spare,
        best_set=best_set,
        capacity=capacity,
    )


def _finite_or_none(value: float) -> float | None:
    """Return the value, or None in place of infinity and NaN, which JSON lacks."""
    return value if math.isfinite(value) else None


def _stations_json(study: Study) -> list[JsonObject]:
    """Return an object for every station of the project, including those without a queue."""
    stations = study.project.stations
    queues_by_station: list[list[QueueFigures]] = [[] for _ in stations]
    for queue in study.queue_figures:
        queues_by_station[queue.station].append(queue)
    return [
        _station_json(station, queues)
        for station, queues in zip(stations, queues_by_station, strict=True)
    ]


def _station_json(station: Station, queues: list[QueueFigures]) -> JsonObject:
    """Return a station's object, from the figures of its queues.

    If each copy has a queue, the station gets the mean wait over all their uses and the longest of
    their long waits, and `copies` has the figures of each.
    """
    load = sum(queue.busy * queue.copies for queue in queues)
    weighted_waits = sum(queue.wait * queue.busy * queue.copies for queue in queues)
    figures = _figures_json(
        busy=load / station.count,
        wait=weighted_waits / load if load else 0.0,
        long_wait=max((queue.long_wait for queue in queues), default=0.0),
        is_overloaded=any(queue.is_overloaded for queue in queues),
    )
    copies = None
    if len(queues) > 1:
        copies = [
            _figures_json(queue.busy, queue.wait, queue.long_wait, queue.is_overloaded)
            for queue in queues
        ]
    return {"station": station.name, "count": station.count, **figures, "copies": copies}


def _figures_json(busy: float, wait: float, long_wait: float, is_overloaded: bool) -> JsonObject:
    """Return the four figures that a station and each of its `nearest` copies have."""
    return {
        "busy": busy,
        "wait_minutes": _finite_or_none(wait),
        "one_in_ten_minutes": _finite_or_none(long_wait),
        "overloaded": is_overloaded,
    }


def _program_json(visit: Visit) -> JsonObject:
    """Return one item of `programs`."""
    return {
        "program": visit.program,
        "use_minutes": visit.using,
        "wait_minutes": _finite_or_none(visit.waiting),
        "walk_minutes": visit.walking,
        "door_to_door_minutes": _finite_or_none(visit.door_to_door),
    }


def _purchase_json(purchase: Purchase) -> JsonObject:
    """Return one item of `purchases`."""
    return {
        "station": purchase.station,
        "saved_minutes": purchase.saved,
        "price": purchase.price,
        "saved_minutes_per_price": purchase.saved_for_price,
    }


def _spare_json(removal: Purchase) -> JsonObject:
    """Return one item of `spare`."""
    return {"station": removal.station, "added_minutes": -removal.saved}


def _basket_json(basket: Basket) -> JsonObject:
    """Return the value of `best_set`."""
    return {"more": basket.more, "price": basket.price, "saved_minutes": basket.saved}


def _headroom_json(headroom: Headroom) -> JsonObject:
    """Return the value of `capacity`."""
    return {
        "arrivals": headroom.arrivals,
        "station": headroom.station,
        "reached": headroom.is_reached,
    }
