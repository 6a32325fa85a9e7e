"""What colour means on a plan: a figure that is asked for, else the Group, else how busy a station is."""

import math
from bisect import bisect_right
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from qapcore.base import units
from qapcore.charts.floor_plan.drawing import Pane
from qapcore.charts.look import FADED, FILLS, TINTS
from qapcore.problem import Problem
from qapcore.project import Project, Uses

THIRDS, CLEARLY_MORE = (1 / 3, 2 / 3), 1.3


class Tints(NamedTuple):
    """A figure for some stations, which sets their colour and follows their name. The others are `without` one."""

    values: Mapping[int, float]
    unit: str
    about: str
    without: str

    @property
    def top(self) -> float:
        return max(filter(math.isfinite, self.values.values()), default=0.0) or 1.0

    def text(self, station: int) -> str:
        if (value := self.values.get(station)) is None:
            return ""
        return (
            "no end"
            if math.isinf(value)
            else f"{units.rounded(round(value, 1 if self.top > 1 else 3))} {self.unit}"
        )


class Colouring(NamedTuple):
    """`fills` are by the names of stations and of their copies. The `legend` gives each colour's meaning."""

    title: str
    fills: Mapping[str, str]
    legend: Mapping[str, str]

    def of(self, problem: Problem, station: int) -> str:
        return self.fills.get(problem.stations[station]) or self.fills.get(
            problem.originals[station], FADED
        )


def _in_classes(title: str, values: Mapping[str, float], cuts: Sequence[float]) -> Colouring:
    """The cuts are rounded first, so that the legend is true as it is written."""
    cuts = sorted({float(f"{cut:.2g}") for cut in cuts if cut > 0})
    colours = TINTS if len(cuts) > 1 else TINTS[::2]
    fills = {name: colours[bisect_right(cuts, value)] for name, value in values.items()}
    if not cuts:
        return Colouring("", fills, {})
    texts = list(map(units.number, cuts))
    names = [
        f"under {texts[0]}",
        *(f"{low} to {high}" for low, high in pairwise(texts)),
        f"{texts[-1]} or more",
    ]
    return Colouring(title, fills, dict(zip(colours, names, strict=True)))


def by_tints(problem: Problem, tints: Tints) -> Colouring:
    values = {problem.stations[station]: value for station, value in tints.values.items()}
    found = _in_classes(
        f"{tints.about.capitalize()} ({tints.unit})",
        values,
        [tints.top * share for share in THIRDS],
    )
    return (
        found._replace(legend={**found.legend, FADED: tints.without})
        if len(values) < problem.to_place
        else found
    )


def _by_group(project: Project) -> Colouring:
    """Where there are more groups than colours, the smallest go without."""
    sizes = Counter(one.group for one in project.stations if one.group)
    colours = dict(zip((group for group, _ in sizes.most_common()), FILLS, strict=False))
    fills = {
        one.name: colours[one.group]
        for one in project.stations
        if one.group and one.group in colours
    }
    rest = {FADED: "other"} if len(fills) < len(project.stations) else {}
    return Colouring("Group", fills, {colour: group for group, colour in colours.items()} | rest)


def _busy(pane: Pane) -> dict[str, float]:
    """Copies that are taken evenly count as one station."""
    _, project, problem, layout = pane
    trips, busy = problem.trips(layout), dict[str, float]()
    apart = {one.name for one in project.stations if one.uses == Uses.NEAREST}
    for station, count in enumerate((trips.sum(axis=0) + trips.sum(axis=1)).tolist()):
        name = (
            problem.stations[station]
            if problem.originals[station] in apart
            else problem.originals[station]
        )
        if station not in problem.fixtures:
            busy[name] = busy.get(name, 0.0) + count
    return busy


def usual(panes: Sequence[Pane]) -> list[Colouring]:
    """One for each pane, all with the first one's legend."""
    if any(one.group for one in panes[0].project.stations):
        return [_by_group(panes[0].project)] * len(panes)
    counts = list((busy := list(map(_busy, panes)))[0].values()) or [0.0]
    cuts = np.quantile(counts, THIRDS)
    # Thirds of the stations, unless that would make much of a small difference.
    cuts = (
        cuts if cuts[1] > CLEARLY_MORE * cuts[0] > 0 else np.multiply(THIRDS, max(counts))
    ).tolist()
    return [
        _in_classes(f"Trips in and out {panes[0].project.settings.per_period}", own, cuts)
        for own in busy
    ]
