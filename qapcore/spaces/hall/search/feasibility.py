"""The reasons why a hall has no layout, as far as they can be seen without a search."""

from collections.abc import Iterator

import numpy as np

from qapcore.base import Array, counted, listed
from qapcore.errors import InfeasibleError, NoLayoutFoundError
from qapcore.geometry import corners_of
from qapcore.search import Run
from qapcore.spaces.hall.geometry import AREA_TOLERANCE, HallGeometry, intersections
from qapcore.spaces.hall.model import HallModel, HallProblem

MOST_STATIONS_NAMED = 12
# A hall that is fuller than this is a likely reason for finding no layout.
NEARLY_FULL_SHARE = 0.85


def check_feasibility(problem: HallProblem) -> None:
    """Raise InfeasibleError if areas, shapes, rules or the move limit plainly leave no layout."""
    space = problem.space
    faults = list(_area_faults(space))
    if not faults:
        faults = list(_room_faults(problem))
    staying = problem.home if problem.budget == 0 else space.fixed
    for rule in space.broken_rules(staying):
        faults.append(f'The rule "{rule}" is broken by stations that may not move.')
    if problem.budget == 0 and not faults:
        faults = [f"{fault} One of them must move." for fault in space.space_faults(staying)]
    if faults:
        raise InfeasibleError(faults)


def _area_faults(space: HallModel) -> Iterator[str]:
    """Yield a message if the stations need more area than the hall has."""
    geometry = space.geometry
    todays_areas = np.array([place[2] * place[3] if place else np.inf for place in space.home])
    is_fixed = [bool(place) for place in space.fixed]
    # A station may stay in less than its area.
    needs = np.where(is_fixed, todays_areas, np.minimum(geometry.area, todays_areas))
    hall_area = geometry.width * geometry.depth
    excess = needs.sum() - hall_area
    if excess > AREA_TOLERANCE * needs.sum():
        largest_first = [
            f'"{space.stations[station]}" ({geometry.format_area(needs[station])})'
            for station in np.argsort(-needs, kind="stable")
            if needs[station]
        ]
        yield (
            f"The areas add up to {geometry.format_area(needs.sum())}, "
            f"and the hall of {geometry.format_sides(geometry.width, geometry.depth)} "
            f"has {geometry.format_area(hall_area)}: {geometry.format_area(excess)} too little "
            f"for {listed(largest_first, MOST_STATIONS_NAMED, quote='')}."
        )


def _room_faults(problem: HallProblem) -> Iterator[str]:
    """Yield a message for each station that fits nowhere, and one if too many must move."""
    space = problem.space
    geometry = space.geometry
    free = geometry.free_boxes(space.fixed)
    homes = corners_of(problem.home)
    is_on_fixed = geometry.overlapping(homes)[:, list(space.pinned)].any(axis=1)
    can_stay = (geometry.overhang(homes) <= geometry.slack) & ~is_on_fixed
    for station in space.movable:
        yield from _fit_faults(space, station, free, homes[station] if can_stay[station] else None)
    must_move = [
        space.stations[station]
        for station in space.movable
        if problem.home[station] and not can_stay[station]
    ]
    if problem.budget is not None and len(must_move) > problem.budget:
        yield (
            f"{listed(must_move)} cannot stay outside the hall, or on what is fixed, "
            f"and the limit is {counted(problem.budget, 'move')}."
        )


def _fit_faults(space: HallModel, station: int, free: Array, home: Array | None) -> Iterator[str]:
    """Yield a message if a station fits nowhere, or else one for each `only at` that it cannot fit.

    `free` are the boxes between the fixed blocks. `home` is the station's box of today, or None if
    it cannot stay there.
    """
    geometry = space.geometry
    subject = f'"{space.originals[station]}" ({_describe_size(geometry, station)})'
    if home is None and not _fits_any(geometry, station, free):
        fits_hall = _fits_any(geometry, station, geometry.floor[None])
        where = "between the fixed blocks" if fits_hall else "in the hall"
        yield f"{subject} fits nowhere {where}."
        return
    for rule in space.region_rules:
        if not rule.inside or station not in rule.stations:
            continue
        if home is not None and rule.holds(home, geometry.slack):
            continue
        allowed = intersections(free[:, None], rule.regions).reshape(-1, 4)
        if not _fits_any(geometry, station, allowed):
            yield f'{subject} does not fit where the rule "{rule.wording}" holds it.'


def _describe_size(geometry: HallGeometry, station: int) -> str:
    """Word a rigid station's sides, or another station's area and least side."""
    short = geometry.short[station]
    if geometry.rigid[station]:
        return geometry.format_sides(geometry.long[station], short)
    area = geometry.format_area(geometry.area[station])
    return f"{area}, with sides of at least {geometry.format_length(short)}"


def _fits_any(geometry: HallGeometry, station: int, boxes: Array) -> bool:
    """Say whether a station fits into any of the boxes, in some shape that it may take."""
    sizes = boxes[:, 2:] - boxes[:, :2]
    return any(geometry.widths_in(station, *size) for size in sizes if size.min() > 0)


def explain_failure(run: Run[HallProblem], seconds: float) -> None:
    """Raise NoLayoutFoundError if a nearly full hall is the likely reason for finding no layout.

    That needs rigid or fixed blocks too. There is nothing more to try, so `seconds` is not used.
    """
    space = run.problem.space
    geometry = space.geometry
    full_share = geometry.area.sum() / geometry.width / geometry.depth
    has_rigid_blocks = (geometry.rigid & (geometry.area > 0)).any()
    has_fixed_blocks = geometry.area[list(space.pinned)].any()
    if full_share > NEARLY_FULL_SHARE and (has_rigid_blocks or has_fixed_blocks):
        raise NoLayoutFoundError(
            f"No layout was found in the time. The hall is {full_share:.0%} full, "
            "and fixed or rigid blocks leave gaps that others cannot fill. "
            "Make some areas smaller, or allow more time."
        )
