"""What can be seen to leave no layout, without a search."""

from collections.abc import Iterator

import numpy as np

from qapcore.base import Array, counted, listed
from qapcore.errors import InfeasibleError, NoLayoutFoundError
from qapcore.geometry import corners_of
from qapcore.search import Run
from qapcore.spaces.hall.geometry import ALIKE
from qapcore.spaces.hall.model import HallProblem

MOST_NAMED, NEARLY_FULL = 12, 0.85


def _too_much_area(problem: HallProblem) -> Iterator[str]:
    geometry = problem.space.geometry
    # A station may stay in less than its area.
    today = np.array([place[2] * place[3] if place else np.inf for place in problem.home])
    needs = np.where(list(map(bool, problem.space.fixed)), today, np.minimum(geometry.area, today))
    if (more := needs.sum() - geometry.width * geometry.depth) > ALIKE * needs.sum():
        largest = (i for i in np.argsort(-needs, kind="stable") if needs[i])
        names = listed(
            (f'"{problem.stations[i]}" ({geometry.squares(needs[i])})' for i in largest),
            MOST_NAMED,
            quote="",
        )
        hall = f"the hall of {geometry.sides(geometry.width, geometry.depth)} has {geometry.squares(geometry.width * geometry.depth)}"
        lack = f"{geometry.squares(more)} too little for {names}"
        yield f"The areas add up to {geometry.squares(needs.sum())}, and {hall}: {lack}."


def _without_room(problem: HallProblem) -> Iterator[str]:
    geometry = problem.space.geometry
    free, homes = geometry.free(problem.space.fixed), corners_of(problem.home)
    overlaps = geometry.overlaps(homes)[:, list(problem.space.pinned)].max(axis=1, initial=0)
    can_stay = np.maximum(geometry.beyond(homes), overlaps) <= geometry.slack

    def fits(station: int, boxes: Array) -> bool:
        sizes = boxes[:, 2:] - boxes[:, :2]
        return any(geometry.widths_in(station, *size) for size in sizes if size.min() > 0)

    for station in problem.space.movable:
        area, short = geometry.area[station], geometry.short[station]
        size = f"{geometry.squares(area)}, with sides of at least {geometry.length(short)}"
        size = geometry.sides(geometry.long[station], short) if geometry.rigid[station] else size
        name = f'"{problem.originals[station]}" ({size})'
        if not (can_stay[station] or fits(station, free)):
            where = (
                "between the fixed blocks" if fits(station, geometry.floor[None]) else "in the hall"
            )
            yield f"{name} fits nowhere {where}."
            continue
        for rule in (
            rule for rule in problem.space.region_rules if rule.inside and station in rule.stations
        ):
            low, high = (
                np.maximum(free[:, None], rule.regions),
                np.minimum(free[:, None], rule.regions),
            )
            stays = can_stay[station] and rule.holds(homes[station], geometry.slack)
            if not stays and not fits(
                station, np.dstack([low[..., :2], high[..., 2:]]).reshape(-1, 4)
            ):
                yield f'{name} does not fit where the rule "{rule.wording}" holds it.'
    must_move = [
        problem.stations[i] for i in problem.space.movable if problem.home[i] and not can_stay[i]
    ]
    if problem.budget is not None and len(must_move) > problem.budget:
        why = "outside the hall, or on what is fixed"
        yield f"{listed(must_move)} cannot stay {why}, and the limit is {counted(problem.budget, 'move')}."


def check(problem: HallProblem) -> None:
    faults = list(_too_much_area(problem)) or list(_without_room(problem))
    staying = problem.home if problem.budget == 0 else problem.space.fixed
    faults += [
        f'The rule "{rule}" is broken by stations that may not move.'
        for rule in problem.space.broken_rules(staying)
    ]
    if problem.budget == 0 and not faults:
        faults += [
            f"{fault} One of them must move." for fault in problem.space.space_faults(staying)
        ]
    if faults:
        raise InfeasibleError(faults)


def settle(run: Run[HallProblem], seconds: float) -> None:
    """There is nothing more to try, but there may be a likely reason to give."""
    geometry = run.problem.space.geometry
    full = geometry.area.sum() / geometry.width / geometry.depth
    if (
        full > NEARLY_FULL
        and (geometry.rigid & (geometry.area > 0)).any()
        | geometry.area[list(run.problem.space.pinned)].any()
    ):
        found = f"No layout was found in the time. The hall is {full:.0%} full, and fixed or rigid blocks leave gaps"
        raise NoLayoutFoundError(
            f"{found} that others cannot fill. Make some areas smaller, or allow more time."
        )
