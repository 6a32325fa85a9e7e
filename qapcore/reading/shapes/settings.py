"""Reading the Settings sheet.

A label is what the user wrote, a name is the setting's name in `SETTINGS`, and a field is the
attribute of `Settings` that holds its value.
"""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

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
from qapcore.spaces import model_names

# A text of this length or more is no label.
_LABEL_LENGTH_LIMIT = 50
# A label that is this similar to a setting's name, from 0 to 1, is refused as a misspelling.
_MISSPELLING_SIMILARITY = 0.75
_SECONDS_PER_HOUR = 3600
_PERCENT = 0.01

_NAME_BY_WORDS = {plain_words(name): name for name in SETTINGS} | {
    "unit": "Distance unit",
    "units": "Distance unit",
    "room width": "Hall width",
    "room depth": "Hall depth",
    "peak arrivals per hour": "Peak arrivals",
    "arrivals per hour": "Peak arrivals",
    "arrivals an hour": "Peak arrivals",
    "rush hours": "Peak hours",
}
_METRIC_BY_WORDS = {
    "rectilinear": Metric.RECTILINEAR,
    "manhattan": Metric.RECTILINEAR,
    "straight": Metric.STRAIGHT,
    "straight line": Metric.STRAIGHT,
    "euclidean": Metric.STRAIGHT,
}
_MEASURE_FROM_BY_WORDS = {
    "centre": MeasureFrom.CENTRE,
    "center": MeasureFrom.CENTRE,
    "middle": MeasureFrom.CENTRE,
    "edge": MeasureFrom.EDGE,
}

# The fields that are given in the Distance unit.
_LENGTH_FIELDS = (
    "floor_height",
    "cell_size",
    "walking_speed",
    "clearance",
    "hall_width",
    "hall_depth",
)
# The fields that have a unit of time, each with the minutes in that unit.
_MINUTES_IN_UNIT = {"peak_arrivals": 60.0, "peak_hours": 60.0, "wait_limit": 1.0}
_POSITIVE_FIELDS = (
    "periods_per_year",
    "cell_size",
    "walking_speed",
    "hall_width",
    "hall_depth",
    "payback_years",
    *_MINUTES_IN_UNIT,
)
_TEXT_FIELDS = ("currency", "who_walks", "note", "entrance", "recommend", "presentation_title")
_YES_OR_NO_FIELDS = ("return_to_start", "arrangement_assumed", "keep_groups_together")
_WHOLE_NUMBER_FIELDS = ("max_moves", "few_moves")

# A text such as "30 people per hour". The groups are the figure and the words "per hour".
_RATE = re.compile(r"(.*\d) ?(?:[a-z]+ )?((?:/|per |an? ) ?(?:h|hr|hour|min|minute|day|week))")


class _SettingRow(NamedTuple):
    """One row of a table of settings.

    `position` is the row's index among the table's values.
    `label` is the setting as the user wrote it.
    `name` is the setting that the label stands for, or None if there is none.
    `value` is the content of the value's cell.
    """

    table: Table
    position: int
    label: str
    name: str | None
    value: Any

    @property
    def where(self) -> str:
        """The address of the value's cell."""
        return self.table.where_role("value", self.position)

    def number_in(self, figure: Any, diagnostics: Diagnostics) -> float | None:
        """Read a figure from the value's cell: None for a blank, and NaN for a reported fault."""
        return self.table.figures([figure], lambda _: self.where, diagnostics)[0]


def _setting_name(label: Any) -> str | None:
    """Return the setting that a label stands for, ignoring a part in brackets, or None."""
    if not isinstance(label, str) or len(label) >= _LABEL_LENGTH_LIMIT:
        return None
    return _NAME_BY_WORDS.get(plain_words(re.sub(r"\(.*", "", label)))


def is_setting_label(label: Any) -> bool:
    """Say whether a label names a setting, and could not just as well head a column.

    A single word could head a column, and so could "Move cost".
    """
    name = _setting_name(label)
    return name is not None and " " in plain_words(label) and name != "Move cost"


def _setting_rows(tables: list[Table], diagnostics: Diagnostics) -> Iterator[_SettingRow]:
    """Yield every row of the tables of settings. A faulty label is reported to `diagnostics`."""
    for table in tables:
        values = table.column("value").values
        for position, label in enumerate(table.names("setting", diagnostics)):
            yield _SettingRow(table, position, label, _setting_name(label), values[position])


def setting_cells(tables: list[Table]) -> dict[str, str]:
    """Return the address of each listed setting's value, even a blank, under "setting NAME"."""
    rows = _setting_rows(tables, Diagnostics())
    return {f"setting {row.name}": row.where for row in rows if row.name}


def fields_given(table: Table) -> list[str]:
    """List the fields of Settings that the table gives a value."""
    rows = _setting_rows([table], Diagnostics())
    return [SETTINGS[row.name][0] for row in rows if row.name and row.value != BLANK]


def read_settings(tables: list[Table], implied: Settings, diagnostics: Diagnostics) -> Settings:
    """Return the `implied` settings, overridden by those that the tables give a value.

    `implied` holds what headers and titles gave away. A faulty value adds an error, and so does a
    setting that is given twice with different values.
    """
    given: dict[str, Any] = {}
    # The Distance unit comes first, since lengths are converted to it.
    rows = sorted(_setting_rows(tables, diagnostics), key=lambda row: row.name != "Distance unit")
    for row in rows:
        if row.value == BLANK:
            continue
        if row.name is None:
            _report_unknown_setting(row, diagnostics)
            continue
        fault = fault_of(row.value)
        if fault:
            diagnostics.error(row.where, fault)
            continue

        field = SETTINGS[row.name][0]
        try:
            value = _parse_text_setting(field, text_of(row.value))
            if value is None:
                unit = given.get("distance_unit", implied.distance_unit)
                value, unit = _parse_number_setting(field, row, unit, diagnostics)
                if unit:
                    given["distance_unit"] = unit
        except ValueError as error:
            diagnostics.error(row.where, str(error))
            continue
        first_value = given.setdefault(field, value)
        is_reported = isinstance(value, float) and math.isnan(value)
        if first_value != value and not is_reported:
            diagnostics.error(row.where, f"{row.name} is given twice, and differently.")
    return replace(implied, **given)


def _report_unknown_setting(row: _SettingRow, diagnostics: Diagnostics) -> None:
    """Report a label that names no setting: an error for a likely misspelling, else a warning."""
    row.table.skipped["no such setting"] += 1
    where = row.table.where_role("setting", row.position)
    message = f'there is no setting "{row.label}".{suggestion(row.label, SETTINGS)}'
    if closest(row.label, SETTINGS, _MISSPELLING_SIMILARITY):
        diagnostics.error(where, message)
    else:
        diagnostics.warn(where, message)


def _parse_text_setting(field: str, text: str) -> Any:
    """Return the value of a setting that is written in words, or None if the field is a number.

    Raises ValueError, with a message for the user, if the text does not suit the field.
    """
    choices_by_field: dict[str, Mapping[str, str]] = {
        "model": {name: name for name in model_names()},
        "metric": _METRIC_BY_WORDS,
        "measure_from": _MEASURE_FROM_BY_WORDS,
        "minimise": {str(objective): objective for objective in Minimise},
    }
    if field in choices_by_field:
        return _parse_choice(text, choices_by_field[field])
    if field in _YES_OR_NO_FIELDS:
        answer = yes_or_no(text)
        if answer is None:
            raise ValueError(f'"{text}" should be yes or no.')
        return answer
    if field == "distance_unit":
        return units.distance_unit(text) or text
    if field == "area_unit":
        unit = area_unit_in(text) or units.distance_unit(text)
        if not unit:
            raise ValueError(f'"{text}" is no unit of area. Give one such as m² or sq ft.')
        return unit
    if field == "period":
        if units.periods_per_year(text):
            return text.lower()
        return period_in(text) or text
    if field == "not_shown":
        return tuple(split_listed(text, lambda _: True))
    return text if field in _TEXT_FIELDS else None


def _parse_choice(text: str, choices: Mapping[str, str]) -> str:
    """Return the choice that a text names. Raises ValueError, listing the choices, if none."""
    words = plain_words(text)
    if words not in choices:
        known = listed(dict.fromkeys(choices.values()))
        raise ValueError(f'"{text}" is not one of {known}.{suggestion(text, choices)}')
    return choices[words]


def _parse_number_setting(
    field: str, row: _SettingRow, distance_unit: str | None, diagnostics: Diagnostics
) -> tuple[float, str | None]:
    """Return a numeric setting in the field's unit, and the Distance unit from then on.

    A length or speed that states a unit is converted to `distance_unit`, or sets it if that is
    None. A cell without a number is reported, and gives NaN. Raises ValueError, with a message for
    the user, for a number or a unit that does not suit the field.
    """
    if field == "weight_of_wishes":
        return _parse_weight_of_wishes(row, diagnostics), distance_unit

    if field in _LENGTH_FIELDS:
        figure, factor, distance_unit = _split_length_or_speed(row, distance_unit)
    elif field == "peak_arrivals":
        figure, factor = _split_arrival_rate(row, _MINUTES_IN_UNIT[field])
    elif field in _MINUTES_IN_UNIT:
        figure, factor = _split_time_span(row, _MINUTES_IN_UNIT[field])
    elif field == "variation":
        figure, factor = _split_share(row)
    elif field == "purchase_budget":
        figure = bare_price(row.value)
        factor = multiple_in(row.label)
    else:
        figure = row.value
        factor = 1.0

    number = row.number_in(figure, diagnostics)
    assert number is not None
    if number == 0 and field in _POSITIVE_FIELDS:
        raise ValueError("this must be more than 0.")
    if field == "variation" and number * factor > limits.VARIATION:
        raise ValueError(
            f"this is a share of the mean, such as 0.5, and at most {limits.VARIATION}."
        )
    if field in _WHOLE_NUMBER_FIELDS:
        if not number.is_integer():
            raise ValueError("this must be a whole number.")
        return int(number), distance_unit
    return number * factor, distance_unit


def _split_length_or_speed(
    row: _SettingRow, distance_unit: str | None
) -> tuple[Any, float, str | None]:
    """Return a length's or speed's figure, its factor to the Distance unit, and that unit.

    The cell may state a unit, as "5 km/h" does, or the label may in brackets. Speeds become per
    second. If `distance_unit` is None, the stated unit takes its place. Raises ValueError if the
    stated unit cannot be converted.
    """
    in_cell = re.fullmatch(r"(.*\d) ?([a-z]+(?:/[sh])?)", text_of(row.value).lower())
    in_label = re.search(r"\(([a-z]+(?:/[sh])?)\)", row.label.lower())
    if in_cell:
        figure, written_unit = in_cell.groups()
    elif in_label:
        figure = row.value
        written_unit = in_label[1]
    else:
        return row.value, 1.0, distance_unit

    length_part, _, time_part = written_unit.replace("mph", "mi/h").partition("/")
    stated_unit = unit_in(f"({length_part})")
    if stated_unit is None or (distance_unit or stated_unit) not in units.METRES:
        raise ValueError(
            f'"{written_unit}" cannot be converted to the Distance unit. Give the number alone.'
        )
    distance_unit = distance_unit or stated_unit
    factor = units.factor(stated_unit, distance_unit)
    if time_part == "h":
        factor /= _SECONDS_PER_HOUR
    return figure, factor, distance_unit


def _split_arrival_rate(row: _SettingRow, minutes_in_unit: float) -> tuple[Any, float]:
    """Return a rate's figure, and the factor that turns it into arrivals per `minutes_in_unit`.

    The cell or the label may state a unit of time. Raises ValueError for a period such as a day.
    """
    rate = _RATE.fullmatch(row.value.lower()) if isinstance(row.value, str) else None
    figure = rate[1] if rate else row.value
    words = f"{row.label} {rate[2]}" if rate else row.label
    if period_in(words):
        raise ValueError("give the arrivals in one hour of the rush.")
    return figure, minutes_in_unit / (minutes_in(words) or minutes_in_unit)


def _split_time_span(row: _SettingRow, minutes_in_unit: float) -> tuple[Any, float]:
    """Return a duration's figure, and the factor that turns it into units of `minutes_in_unit`.

    The cell may state another unit, or else the label may in brackets.
    """
    figure, cell_unit = split_duration(row.value)
    bracketed = "".join(re.findall(r"\(.*", row.label))
    stated_minutes = cell_unit or minutes_in(bracketed) or minutes_in_unit
    return figure, stated_minutes / minutes_in_unit


def _split_share(row: _SettingRow) -> tuple[Any, float]:
    """Return a share's figure, and a factor that is 0.01 for a percentage and otherwise 1.

    A percentage ends in "%", or is at least 1 under a label with "%".
    """
    if isinstance(row.value, str) and row.value.endswith("%"):
        return row.value[:-1].strip(), _PERCENT
    if "%" in row.label and number_of(row.value) >= 1:
        return row.value, _PERCENT
    return row.value, 1.0


def _parse_weight_of_wishes(row: _SettingRow, diagnostics: Diagnostics) -> float:
    """Return the Weight of wishes in percent. Raises ValueError if it is out of range.

    A cell that shows 30% holds 0.3, so a bare number below 1 is read as a fraction.
    """
    has_percent_sign = isinstance(row.value, str) and row.value.endswith("%")
    figure = row.value[:-1].strip() if has_percent_sign else row.value
    percent = row.number_in(figure, diagnostics) or 0.0
    if percent < 1 and not has_percent_sign:
        percent = round(100 * percent, 9)
    if percent > limits.WEIGHT_OF_WISHES or 0 < percent < 1:
        raise ValueError(f"this is a percentage: 0, or from 1 to {limits.WEIGHT_OF_WISHES}.")
    return percent
