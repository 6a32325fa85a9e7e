"""The Settings sheet."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from qapcore.base import closest, limits, listed, suggestion, units
from qapcore.geometry import MeasureFrom, Metric
from qapcore.project import Minimise, Settings
from qapcore.reading.diagnostics import Diagnostics
from qapcore.reading.files.grid import BLANK
from qapcore.reading.shapes.sequences import split_listed
from qapcore.reading.shapes.use_figures import bare_price, minutes_in, multiple_in, split_duration
from qapcore.reading.tables import (
    Table,
    area_unit_in,
    fault_of,
    number_of,
    period_in,
    plain_words,
    text_of,
    unit_in,
    yes_or_no,
)
from qapcore.saving.format import SETTINGS
from qapcore.spaces import models

_LONGEST_LABEL = 50
_NAMED = {plain_words(name): name for name in SETTINGS} | {
    "unit": "Distance unit",
    "units": "Distance unit",
}
_NAMED |= {"room width": "Hall width", "room depth": "Hall depth"}
_NAMED |= dict.fromkeys(
    ("peak arrivals per hour", "arrivals per hour", "arrivals an hour"), "Peak arrivals"
)
_NAMED |= {"rush hours": "Peak hours"}
_LENGTHS = ("floor_height", "cell_size", "walking_speed", "clearance", "hall_width", "hall_depth")
# The minutes in each one's unit of time.
_TIMES = {"peak_arrivals": 60.0, "peak_hours": 60.0, "wait_limit": 1.0}
_POSITIVE = (
    "periods_per_year",
    "cell_size",
    "walking_speed",
    "hall_width",
    "hall_depth",
    "payback_years",
    *_TIMES,
)
_TEXTS = ("currency", "who_walks", "note", "entrance", "recommend", "presentation_title")
_WHOLE = ("max_moves", "few_moves")
# A label is taken for a slip, and refused, if it is this like a setting.
_SLIP = 0.75
_RATE = re.compile(r"(.*\d) ?(?:[a-z]+ )?((?:/|per |an? ) ?(?:h|hr|hour|min|minute|day|week))")
_METRICS = dict.fromkeys(("rectilinear", "manhattan"), Metric.RECTILINEAR)
_METRICS |= dict.fromkeys(("straight", "straight line", "euclidean"), Metric.STRAIGHT)
_ENDS = dict.fromkeys(("centre", "center", "middle"), MeasureFrom.CENTRE) | {
    "edge": MeasureFrom.EDGE
}


def _name(label: Any) -> str | None:
    is_label = isinstance(label, str) and len(label) < _LONGEST_LABEL
    return _NAMED.get(plain_words(re.sub(r"\(.*", "", label))) if is_label else None


def setting_named(label: Any) -> bool:
    """Is it a setting that could not just as well head a column?"""
    return (name := _name(label)) is not None and " " in plain_words(label) and name != "Move cost"


def cells_of(tables: list[Table]) -> dict[str, str]:
    """Where each setting that is listed has its value, even a blank one."""
    labels = (
        (table, at, label)
        for table in tables
        for at, label in enumerate(table.names("setting", Diagnostics()))
    )
    return {
        f"setting {name}": table.where_role("value", at)
        for table, at, label in labels
        if (name := _name(label))
    }


def fields_given(table: Table) -> list[str]:
    """List the fields of Settings that the table gives a value."""
    rows = zip(table.names("setting", Diagnostics()), table.column("value").values, strict=True)
    return [SETTINGS[name][0] for label, value in rows if value != BLANK and (name := _name(label))]


def read_settings(tables: list[Table], implied: Settings, diagnostics: Diagnostics) -> Settings:
    """`implied` holds what headers and titles gave away."""
    rows = [
        (table, at, label)
        for table in tables
        for at, label in enumerate(table.names("setting", diagnostics))
    ]
    given: dict[str, Any] = {}
    for table, at, label in sorted(rows, key=lambda row: _name(row[2]) != "Distance unit"):
        name, value, where = (
            _name(label),
            table.column("value").values[at],
            table.where_role("value", at),
        )
        if name is None and value != BLANK:
            table.skipped["no such setting"] += 1
            hint = suggestion(label, SETTINGS)
            report = diagnostics.error if closest(label, SETTINGS, _SLIP) else diagnostics.warn
            report(table.where_role("setting", at), f'there is no setting "{label}".{hint}')
        elif name and value != BLANK:
            field = SETTINGS[name][0]
            unit = given.get("distance_unit", implied.distance_unit)
            try:
                if fault := fault_of(value):
                    raise ValueError(fault)
                if (read := _word(field, text_of(value))) is None:
                    read, unit = _number(field, value, label, unit, table, where, diagnostics)
                    given |= {"distance_unit": unit} if unit else {}
            except ValueError as error:
                diagnostics.error(where, str(error))
                continue
            if given.setdefault(field, read) != read and read == read:
                diagnostics.error(where, f"{name} is given twice, and differently.")
    return replace(implied, **given)


def _word(field: str, text: str) -> Any:
    """The value of a setting that is no number."""
    words: dict[str, Mapping[str, str]] = {
        "model": {name: name for name in models()},
        "metric": _METRICS,
    }
    words["measure_from"], words["minimise"] = _ENDS, {str(aim): aim for aim in Minimise}
    choices = words.get(field)
    if choices and plain_words(text) not in choices:
        known = listed(dict.fromkeys(choices.values()))
        raise ValueError(f'"{text}" is not one of {known}.{suggestion(text, choices)}')
    if choices:
        return choices[plain_words(text)]
    if field in ("return_to_start", "arrangement_assumed", "keep_groups_together"):
        if (answer := yes_or_no(text)) is None:
            raise ValueError(f'"{text}" should be yes or no.')
        return answer
    if field == "distance_unit":
        return units.distance_unit(text) or text
    if field == "area_unit":
        if not (unit := area_unit_in(text) or units.distance_unit(text)):
            raise ValueError(f'"{text}" is no unit of area. Give one such as m² or sq ft.')
        return unit
    if field == "period":
        return text.lower() if units.periods_per_year(text) else period_in(text) or text
    if field == "not_shown":
        return tuple(split_listed(text, lambda _: True))
    return text if field in _TEXTS else None


def _number(
    field: str,
    value: Any,
    label: str,
    unit: str | None,
    table: Table,
    where: str,
    diagnostics: Diagnostics,
) -> tuple[float, str | None]:
    """A number, and the distance unit. A length or speed may state its own unit, and is converted."""
    factor = 1.0
    if field in _LENGTHS:
        stated = re.fullmatch(r"(.*\d) ?([a-z]+(?:/[sh])?)", text_of(value).lower())
        bracketed = re.search(r"\(([a-z]+(?:/[sh])?)\)", label.lower())
        value, spelt = (
            (stated[1], stated[2]) if stated else (value, bracketed[1] if bracketed else "")
        )
        length, _, per = spelt.replace("mph", "mi/h").partition("/")
        if spelt:
            own = unit_in(f"({length})")
            if own is None or (unit or own) not in units.METRES:
                raise ValueError(
                    f'"{spelt}" cannot be converted to the Distance unit. Give the number alone.'
                )
            unit = unit or own
            factor = units.factor(own, unit) / (3600 if per == "h" else 1)
    if field in _TIMES:
        value, factor = _in_time_unit(field, value, label)
    if field == "variation" and isinstance(value, str) and value.endswith("%"):
        value, factor = value[:-1].strip(), 0.01
    elif field == "variation" and "%" in label and number_of(value) >= 1:
        factor = 0.01
    if field == "purchase_budget":
        value, factor = bare_price(value), multiple_in(label)
    if field == "weight_of_wishes":
        return _percent(value, table, where, diagnostics), unit
    (number,) = table.figures([value], lambda _: where, diagnostics)
    assert number is not None
    if number == 0 and field in _POSITIVE:
        raise ValueError("this must be more than 0.")
    if field == "variation" and number * factor > limits.VARIATION:
        raise ValueError(
            f"this is a share of the mean, such as 0.5, and at most {limits.VARIATION}."
        )
    if field in _WHOLE and not number.is_integer():
        raise ValueError("this must be a whole number.")
    return int(number) if field in _WHOLE else number * factor, unit


def _in_time_unit(field: str, value: Any, label: str) -> tuple[Any, float]:
    """The figure, and what turns it into the setting's own unit. Its cell or its label may state another."""
    if field == "peak_arrivals":
        rate = _RATE.fullmatch(value.lower()) if isinstance(value, str) else None
        stated = f"{label} {rate[2]}" if rate else label
        if period_in(stated):
            raise ValueError("give the arrivals in one hour of the rush.")
        return rate[1] if rate else value, _TIMES[field] / (minutes_in(stated) or _TIMES[field])
    value, own = split_duration(value)
    return value, (
        own or minutes_in("".join(re.findall(r"\(.*", label))) or _TIMES[field]
    ) / _TIMES[field]


def _percent(value: Any, table: Table, where: str, diagnostics: Diagnostics) -> float:
    """A cell that shows 30% holds 0.3."""
    is_written = isinstance(value, str) and value.endswith("%")
    number = (
        table.figures([value[:-1].strip() if is_written else value], lambda _: where, diagnostics)[
            0
        ]
        or 0.0
    )
    number = round(100 * number, 9) if number < 1 and not is_written else number
    if number > limits.WEIGHT_OF_WISHES or 0 < number < 1:
        raise ValueError(f"this is a percentage: 0, or from 1 to {limits.WEIGHT_OF_WISHES}.")
    return number
