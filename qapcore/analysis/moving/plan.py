"""The move plan: its groups, their steps, and where a station is parked while it waits."""

from collections.abc import Mapping, Sequence
from functools import cache
from itertools import chain, islice
from typing import NamedTuple

from qapcore.analysis.moving.groups import MoveGrouper
from qapcore.analysis.moving.steps import Step, step_orders
from qapcore.problem import Claims, Problem, with_place
from qapcore.search import Layout, Place

MAX_PARKING_PLACES_TRIED = 60
MAX_ORDERS_TRIED_FOR_PARKING = 12


class Group(NamedTuple):
    """Steps to do at one go, after which the layout works.

    `saving` is the cost that is saved once these steps and all earlier groups are done.
    """

    steps: tuple[Step, ...]
    saving: float


def move_plan(problem: Problem, layout: Layout, before: float | None = None) -> list[Group]:
    """Return the groups of steps that lead from today's places to a layout.

    Savings count from the cost `before`, or else from the cost of the problem's current layout.
    The plan is empty if there is no current layout.
    """
    if problem.current is None:
        return []
    # In the current layout, stations may have slid for a new one. They have not done so yet.
    start = tuple(home or place for home, place in zip(problem.home, problem.current, strict=True))
    start_cost = problem.cost(problem.current) if before is None else before
    claims = problem.plan(start).claims(problem.plan(layout))
    slides = {station: slide.wording for station, slide in problem.space.slides(layout).items()}

    def make_plan(keep_room: bool) -> list[Group]:
        done: set[int] = set()
        groups = []
        for station_sets, cost in MoveGrouper(problem, layout, claims, keep_room).groups():
            steps: list[Step] = []
            for stations in station_sets:
                steps += _best_steps(problem, layout, claims, done, stations, slides)
                done |= stations
            groups.append(Group(tuple(steps), start_cost - cost))
        return groups

    def count_off_the_floor(groups: list[Group]) -> int:
        return sum(_count_off_the_floor(group.steps) for group in groups)

    plan = make_plan(keep_room=False)
    if count_off_the_floor(plan) == 0:
        return plan
    return min(plan, make_plan(keep_room=True), key=count_off_the_floor)


def _best_steps(
    problem: Problem,
    layout: Layout,
    claims: Claims,
    done: set[int],
    stations: set[int],
    slides: Mapping[int, str],
) -> tuple[Step, ...]:
    """Return the steps that bring `stations` to their places in `layout`, with parking places.

    The stations in `done` have moved already. Of the orders that are as short as the best of
    `step_orders`, the one that parks the fewest stations off the floor is taken.
    """
    start = tuple(
        layout[station] if station in done else home for station, home in enumerate(problem.home)
    )
    orders = step_orders(problem, layout, claims, done=done, stations=stations, slides=slides)
    best: tuple[Step, ...] = ()
    for order in orders[:MAX_ORDERS_TRIED_FOR_PARKING]:
        if len(order) != len(orders[0]):
            continue
        steps = _with_parking_places(problem, start, order)
        if not best or _count_off_the_floor(steps) < _count_off_the_floor(best):
            best = steps
        if _count_off_the_floor(best) == 0:
            break
    return best


def _count_off_the_floor(steps: Sequence[Step]) -> int:
    """Count the steps that park a station without a place on the floor."""
    return sum(not step.end for step in steps)


def _parking_place(
    problem: Problem, start: Layout, station: int, meanwhile: Sequence[Step]
) -> Place:
    """Find a place for a station that is free at the `start`, and during the steps `meanwhile`.

    Returns an empty place if none is found.
    """
    layouts = [start]
    for step in meanwhile:
        layouts.append(with_place(layouts[-1], step.station, step.end))
    # A slide may sweep any part of the location that it happens in.
    swept = {problem.space.names(step.end) for step in meanwhile if step.slide}
    candidates = chain(
        islice(problem.placer.parking_places(layouts[-1], station), MAX_PARKING_PLACES_TRIED),
        islice(problem.placer.parking_places(start, station), MAX_PARKING_PLACES_TRIED),
    )

    @cache
    def faults(layout: Layout) -> set[str]:
        return set(problem.space.space_faults(layout))

    def adds_fault(layout: Layout, place: Place) -> bool:
        return not faults(with_place(layout, station, place)).issubset(faults(layout))

    for place in candidates:
        if swept and problem.space.names(place) in swept:
            continue
        if not any(adds_fault(layout, place) for layout in reversed(layouts)):
            return place
    return ()


def _with_parking_places(
    problem: Problem, start: Layout, steps: Sequence[Step]
) -> tuple[Step, ...]:
    """Return the steps with a place for each parked station, where one is free.

    `start` is the layout before the first step.
    """
    steps = list(steps)
    layout = start
    for index, step in enumerate(steps):
        layout = with_place(layout, step.station, step.end)
        if not step.is_parked:
            continue
        pickup = next(
            later for later in range(index + 1, len(steps)) if steps[later].station == step.station
        )
        place = _parking_place(problem, layout, step.station, meanwhile=steps[index + 1 : pickup])
        steps[index] = step._replace(end=place)
        steps[pickup] = steps[pickup]._replace(start=place)
        layout = with_place(layout, step.station, place)
    return tuple(steps)


def describe(problem: Problem, step: Step) -> str:
    """Return a step as an instruction, such as "Move Lathe from A1 to B2"."""
    name = problem.stations[step.station]
    end = problem.space.describe(step.end)
    if step.slide:
        return f"Slide {name} {step.slide}, to {end}"
    if step.is_parked:
        parking = f"at {end}" if step.end else problem.placer.parking_advice(step.station)
        start = problem.space.describe_start(step.start, step.end)
        return f"Take {name} from {start}, and park it {parking}"
    if step.start:
        return f"Move {name} {problem.space.describe_move(step.start, step.end)}"
    if step.station in problem.space.leaving:
        closing = ", ".join(problem.space.leaving[step.station])
        return f"Move {name} from {closing}, which closes, to {end}"
    if problem.home[step.station]:
        return f"Bring {name} back, to {end}"
    return f"Put the new {name} at {end}"
