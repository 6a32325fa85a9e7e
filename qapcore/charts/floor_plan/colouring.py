"""What the colour of a station means: a figure that is asked for, its Group, or how busy it is."""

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
from qapcore.problem import Problem, SpaceModel
from qapcore.project import Project, Uses

THIRDS = (1 / 3, 2 / 3)
# Stations are split into equal thirds only if the upper cut is over so many times the lower one.
LEAST_CUT_RATIO = 1.3


class Tints(NamedTuple):
    """A figure for some stations, which sets their colour and is written under their name.

    `values` has the figure by station index. It may be infinite.
    `unit` follows each value.
    `about` says what the figure is, for the legend and the tooltips.
    `without` is the legend's text for the stations that have no value.
    """

    values: Mapping[int, float]
    unit: str
    about: str
    without: str

    @property
    def top(self) -> float:
        """Return the top of the colour scale: the largest finite value, or 1 if that is 0."""
        largest = max(filter(math.isfinite, self.values.values()), default=0.0)
        return largest if largest else 1.0

    def text(self, station: int) -> str:
        """Return a station's value with its unit, or an empty text if it has none."""
        value = self.values.get(station)
        if value is None:
            return ""
        if math.isinf(value):
            return "no end"
        decimals = 1 if self.top > 1 else 3
        return f"{units.rounded(round(value, decimals))} {self.unit}"


class Colouring(NamedTuple):
    """The fill of each station on a plan, and what the fills mean.

    `title` heads the legend.
    `fills` has a colour by the name of a station or of one of its copies.
    `legend` has the meaning of each colour.
    """

    title: str
    fills: Mapping[str, str]
    legend: Mapping[str, str]

    def fill_of(self, space: SpaceModel, station: int) -> str:
        """Return the fill for this copy, or else that for its station, or else a faded grey."""
        copy_name = space.stations[station]
        if copy_name in self.fills:
            return self.fills[copy_name]
        return self.fills.get(space.originals[station], FADED)


def _colouring_by_class(
    title: str, values: Mapping[str, float], cuts: Sequence[float]
) -> Colouring:
    """Tint each name by the class of its value. At most two `cuts` separate the classes.

    The cuts are first rounded to two figures, so that the legend is true as it is written. Without
    a cut above 0, there is one tint and no legend.
    """
    cuts = sorted({float(f"{cut:.2g}") for cut in cuts if cut > 0})
    colours = TINTS if len(cuts) > 1 else (TINTS[0], TINTS[-1])
    fills = {name: colours[bisect_right(cuts, value)] for name, value in values.items()}
    if not cuts:
        return Colouring("", fills, {})
    limits = [units.number(cut) for cut in cuts]
    between = [f"{low} to {high}" for low, high in pairwise(limits)]
    meanings = [f"under {limits[0]}", *between, f"{limits[-1]} or more"]
    return Colouring(title, fills, dict(zip(colours, meanings, strict=True)))


def colouring_by_tints(problem: Problem, tints: Tints) -> Colouring:
    """Colour stations by a figure, in thirds of its largest value. Those without one are faded."""
    values = {problem.stations[station]: value for station, value in tints.values.items()}
    title = f"{tints.about.capitalize()} ({tints.unit})"
    colouring = _colouring_by_class(title, values, [tints.top * share for share in THIRDS])
    if len(values) < problem.space.count_to_place:
        return colouring._replace(legend={**colouring.legend, FADED: tints.without})
    return colouring


def _colouring_by_group(project: Project) -> Colouring:
    """Colour stations by their Group. Of more groups than colours, the smallest are faded."""
    sizes = Counter(station.group for station in project.stations if station.group)
    largest_first = [group for group, _ in sizes.most_common()]
    colours = dict(zip(largest_first, FILLS, strict=False))
    fills = {
        station.name: colours[station.group]
        for station in project.stations
        if station.group and station.group in colours
    }
    legend = {colour: group for group, colour in colours.items()}
    if len(fills) < len(project.stations):
        legend[FADED] = "other"
    return Colouring("Group", fills, legend)


def _trips_in_and_out(pane: Pane) -> dict[str, float]:
    """Return the trips to and from each station by its name, leaving out fixtures.

    Copies that are used evenly count as one station. Where people take the nearest, each copy
    counts apart.
    """
    problem = pane.problem
    trips = problem.trips(pane.layout)
    counted_apart = {
        station.name for station in pane.project.stations if station.uses == Uses.NEAREST
    }
    totals: dict[str, float] = {}
    for station, count in enumerate((trips.sum(axis=0) + trips.sum(axis=1)).tolist()):
        if station in problem.space.fixtures:
            continue
        name = problem.originals[station]
        if name in counted_apart:
            name = problem.stations[station]
        totals[name] = totals.get(name, 0.0) + count
    return totals


def _cuts_for(counts: Sequence[float]) -> list[float]:
    """Return the two cuts that split the counts into thirds.

    If that would make much of a small difference, return thirds of the largest count instead.
    """
    low, high = np.quantile(counts, THIRDS).tolist()
    if low > 0 and high > LEAST_CUT_RATIO * low:
        return [low, high]
    return [share * max(counts) for share in THIRDS]


def default_colourings(panes: Sequence[Pane]) -> list[Colouring]:
    """Colour each pane by Group if any station has one, or else by how busy its stations are.

    All the colourings have the legend of the first pane.
    """
    project = panes[0].project
    if any(station.group for station in project.stations):
        return [_colouring_by_group(project)] * len(panes)
    trips_by_pane = [_trips_in_and_out(pane) for pane in panes]
    first_counts = list(trips_by_pane[0].values())
    cuts = _cuts_for(first_counts) if first_counts else []
    title = f"Trips in and out {project.settings.per_period}"
    return [_colouring_by_class(title, trips, cuts) for trips in trips_by_pane]
