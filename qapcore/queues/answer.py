"""What `qapcore.waiting` returns, and `qapcore waiting --json` prints."""

import math
from dataclasses import asdict, dataclass, replace
from typing import Any

from qapcore.base import limits
from qapcore.changes.edits import with_observed
from qapcore.errors import InputError
from qapcore.project.records import Project, with_settings
from qapcore.queues import wording
from qapcore.queues.study import Line, Study

Entry = dict[str, Any]


@dataclass(frozen=True)
class Waiting:
    """Each field is a key of the JSON. A wait that grows without end is None, as is what was not asked for."""

    stations: list[Entry]
    programs: list[Entry]
    wait_minutes_per_visit: float | None
    one_in_ten_minutes_per_visit: float | None
    margin_minutes_per_visit: float | None
    walk_minutes_per_visit: float | None
    exact: bool
    assumptions: list[str]
    warnings: list[str]
    needed: dict[str, int]
    purchases: list[Entry] | None
    spare: list[Entry] | None
    best_set: Entry | None
    capacity: Entry | None

    def as_json(self) -> Entry:
        return asdict(self)


def with_questions(
    project: Project,
    *,
    arrivals: float | None,
    hours: float | None,
    budget: float | None,
    limit: float | None,
) -> Project:
    """What a caller gives takes the place of the project's own settings."""
    given = {
        "peak_arrivals": arrivals,
        "peak_hours": hours,
        "purchase_budget": budget,
        "wait_limit": limit,
    }
    given = {field: value for field, value in given.items() if value is not None}
    for field, value in given.items():
        may_be_nought = field == "purchase_budget"
        if not (0 < (value or 0) <= limits.LARGEST_NUMBER or (value == 0 and may_be_nought)):
            least = "of 0 or more" if may_be_nought else "above 0"
            raise InputError(
                f"{field.replace('_', ' ').capitalize()} must be a number {least}, not {value:g}."
            )
    return with_settings(project, **given)


def with_figures_of_log(project: Project) -> Project:
    if project.observed is None:
        raise InputError(
            f"{project.name}: there is no log with times of day to take the minutes and the rush from."
        )
    warnings = (*project.warnings, wording.suggested(project.observed))
    return replace(with_observed(project, project.observed), warnings=warnings)


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _line(line: Line) -> Entry:
    figures = {"wait_minutes": _finite(line.wait), "one_in_ten_minutes": _finite(line.long_wait)}
    return {"busy": line.busy, **figures, "overloaded": line.is_overloaded}


def _station(name: str, count: int, lines: list[Line]) -> Entry:
    """Of `nearest` copies: the mean over their uses, and the longest that one in ten exceeds at any."""
    load = sum(line.busy * line.copies for line in lines)
    wait = sum(line.wait * line.busy * line.copies for line in lines) / load if load else 0.0
    long_wait = max((line.long_wait for line in lines), default=0.0)
    whole = Line(
        name,
        0,
        count,
        load / count,
        any(line.is_overloaded for line in lines),
        wait,
        long_wait,
        0,
        0,
    )
    return {
        "station": name,
        "count": count,
        **_line(whole),
        "copies": [*map(_line, lines)] if lines[1:] else None,
    }


def _purchases(study: Study) -> list[Entry]:
    return [
        {
            "station": one.station,
            "saved_minutes": one.saved,
            "price": one.price,
            "saved_minutes_per_price": one.saved_for_price,
        }
        for one in study.purchases()
    ]


def answer(study: Study, with_purchases: bool) -> Waiting:
    """The project's Purchase budget and Wait limit are answered where it has them."""
    project, settings, waits = study.project, study.project.settings, study.waits
    lines: list[list[Line]] = [[] for _ in project.stations]
    for line in study.lines:
        lines[line.station].append(line)
    programs = [
        {"program": one.program, "use_minutes": one.using, "wait_minutes": _finite(one.waiting)}
        | {"walk_minutes": one.walking, "door_to_door_minutes": _finite(one.door_to_door)}
        for one in study.visits
    ]
    warnings, basket = [*project.warnings, *wording.warnings(study)], None
    if (budget := settings.purchase_budget) is not None and (
        basket := study.basket(budget)
    ) is None:
        warnings.append(wording.basket(study, budget, None))
    room = study.headroom(settings.wait_limit) if settings.wait_limit else None
    return Waiting(
        stations=[
            _station(one.name, one.count, own)
            for one, own in zip(project.stations, lines, strict=True)
        ],
        programs=programs,
        wait_minutes_per_visit=_finite(waits.per_visit),
        one_in_ten_minutes_per_visit=_finite(waits.long_per_visit),
        margin_minutes_per_visit=waits.margin_per_visit if math.isfinite(waits.per_visit) else None,
        walk_minutes_per_visit=study.mean_visit.walking,
        exact=waits.is_exact,
        assumptions=wording.assumptions(study),
        warnings=warnings,
        needed=study.needed,
        purchases=_purchases(study) if with_purchases else None,
        spare=[{"station": one.station, "added_minutes": -one.saved} for one in study.spare()]
        if with_purchases
        else None,
        best_set=basket
        and {"more": basket.more, "price": basket.price, "saved_minutes": basket.saved},
        capacity=room
        and {"arrivals": room.arrivals, "station": room.station, "reached": room.is_reached},
    )
