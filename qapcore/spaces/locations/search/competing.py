"""When the stations do not fit: which of them compete, and for which locations."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

import numpy as np

from qapcore.base import SLACK, Array, counted, listed, number
from qapcore.problem.terms.term import CostTerm
from qapcore.project import Size
from qapcore.spaces.locations.fit import Fit
from qapcore.spaces.locations.model import LocationsProblem

MOST_NAMED = 12


def space_faults(problem: LocationsProblem) -> list[str]:
    """What the sizes alone rule out, whatever the rules."""
    if faults := _too_large(problem):
        return faults
    area, capacity = problem.space.least_area.sum(), problem.space.capacity.sum()
    if area > capacity * (1 + SLACK):
        total = f"the stations' total area, {number(area)}, is above the total capacity, {number(capacity)}"
        return [f"{total}: {contest(problem, range(len(problem.stations)), problem.space.suits)}."]
    stations = crowded(problem, problem.space.suits)
    return (
        [f"{contest(problem, stations, problem.space.suits)}, and fit nowhere else."]
        if stations
        else []
    )


def _too_large(problem: LocationsProblem) -> list[str]:
    fit, faults = problem.space.fit, []
    areas = np.array([size.area or 0.0 for size in fit.offers])
    largest = f"the largest location is {_with_sizes(problem.space.locations, fit.offers, [int(areas.argmax())], fit)}"
    room = problem.space.most_room(problem.space.suits)
    for i in np.flatnonzero(
        ~problem.space.suits.any(axis=1) | (problem.space.least_area > room * (1 + SLACK))
    ).tolist():
        need, name = fit.needs[i], problem.stations[i]
        if problem.space.spreads and problem.space.suits[i].any():
            needs = f'"{name}", whose area is {need.area_wording(fit.settings)}'
            faults.append(
                f"no zone is large enough for {needs}; the largest has a capacity of {number(room[i])}."
            )
        elif problem.space.spreads or fit.by_area[i].any():
            faults.append(
                f'"{name}", which needs {need.wording(fit.settings)}, fits nowhere, either way round.'
            )
        else:
            faults.append(
                f'"{name}", whose area is {need.area_wording(fit.settings)}, fits nowhere; {largest}.'
            )
    return faults


def crowded(problem: LocationsProblem, allowed: Array) -> list[int]:
    """Stations that are confined to less than they need, if that can be seen without a search."""
    if allowed.all():
        return []
    if not problem.space.shares and (stations := _outnumbering(allowed)):
        return stations
    confines = np.unique(allowed, axis=0) if problem.space.sized else allowed[:0]
    inside = (allowed.astype(np.float32) @ ~confines.T) == 0
    over = np.flatnonzero(
        problem.space.least_area @ inside > confines @ problem.space.capacity * (1 + SLACK)
    )
    return (
        np.flatnonzero(inside[:, over[inside[:, over].sum(axis=0).argmin()]]).tolist()
        if len(over)
        else []
    )


def _outnumbering(allowed: Array) -> list[int]:
    """Hall's condition: those left over by a largest matching, and all who hold a place that these could take."""
    from scipy.sparse import csgraph, csr_array

    place = csgraph.maximum_bipartite_matching(csr_array(allowed), perm_type="column")
    group = place < 0
    while (
        wider := group | np.isin(place, np.flatnonzero(allowed[group].any(axis=0)))
    ).sum() > group.sum():
        group = wider
    return np.flatnonzero(group).tolist()


def _with_sizes(
    names: Sequence[str], sizes: Sequence[Size], chosen: Iterable[int], fit: Fit
) -> str:
    largest_first = sorted(chosen, key=lambda at: -(sizes[at].area or 0))
    notes = (
        f" ({sizes[at].wording(fit.settings)})" if sizes[at].is_known else ""
        for at in largest_first
    )
    return listed(
        (f'"{names[at]}"{note}' for at, note in zip(largest_first, notes, strict=True)),
        MOST_NAMED,
        quote="",
    )


def contest(problem: LocationsProblem, stations: Sequence[int], allowed: Array) -> str:
    places, fit = np.flatnonzero(allowed[list(stations)].any(axis=0)).tolist(), problem.space.fit
    rivals = _with_sizes(problem.stations, fit.needs, stations, fit)
    rooms = f"{counted(len(places), 'location')}, {_with_sizes(problem.space.locations, fit.offers, places, fit)}"
    return f"{rivals} {'compete for' if len(stations) > 1 else 'has only'} {rooms}"


def unpackable(
    problem: LocationsProblem, has_no_layout: Callable[[LocationsProblem], bool]
) -> list[int]:
    """For a problem without rules: leave out each station that the rest have no layout without, smallest first."""
    needed = list(range(len(problem.stations)))
    for station in np.argsort(problem.space.area, kind="stable").tolist():
        if (rest := [other for other in needed if other != station]) and has_no_layout(
            _only(problem, rest)
        ):
            needed = rest
    return needed


def _only(problem: LocationsProblem, kept: list[int]) -> LocationsProblem:
    """Return the problem of fitting in just the `kept` stations, without any sequences."""
    space = problem.space
    smaller = replace(
        space,
        stations=tuple(space.stations[i] for i in kept),
        originals=tuple(space.originals[i] for i in kept),
        home=tuple(space.home[i] for i in kept),
        area=space.area[kept],
        fit=Fit.of([space.fit.needs[i] for i in kept], space.fit.offers, space.fit.settings),
    )
    travel = CostTerm(pairwise=problem.flow[np.ix_(kept, kept)], linear=problem.placement[kept])
    return replace(problem, space=smaller, terms=(travel,))
