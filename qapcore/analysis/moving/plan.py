"""The move plan: its groups, their steps, and where a station is parked while it waits for its place."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from itertools import chain, islice
from typing import NamedTuple

from qapcore.analysis.moving.groups import Grouping
from qapcore.analysis.moving.steps import Step, orders
from qapcore.problem import Problem
from qapcore.search import Layout, Place

MOST_PLACES_TRIED, MOST_WAYS_TRIED = 60, 12


class Group(NamedTuple):
    """`saving` is the total so far, once its steps are done."""

    steps: tuple[Step, ...]
    saving: float


def move_plan(problem: Problem, layout: Layout, before: float | None = None) -> list[Group]:
    """Savings count from the cost `before`, or else from that of the problem's starting point."""
    if problem.current is None:
        return []
    # Where stations have slid for a new one, they have not done so yet.
    current = tuple(
        home or place for home, place in zip(problem.home, problem.current, strict=True)
    )
    start_cost = problem.cost(problem.current) if before is None else before
    claims = problem.plan(current).claims(problem.plan(layout))
    slides = {station: slide.wording for station, slide in problem.slid(layout).items()}

    def steps_of(stations: set[int], done: set[int]) -> tuple[Step, ...]:
        start = tuple(layout[i] if i in done else home for i, home in enumerate(problem.home))
        ways = orders(problem, layout, claims, done=done, stations=stations, slides=slides)
        best: tuple[Step, ...] = ()
        for steps in (
            _with_parking(problem, start, way)
            for way in ways[:MOST_WAYS_TRIED]
            if len(way) == len(ways[0])
        ):
            best = min(best or steps, steps, key=_off_the_floor)
            if not _off_the_floor(best):
                break
        return best

    def planned(keep_room: bool) -> list[Group]:
        done, plan = set[int](), list[Group]()
        for parts, cost in Grouping(problem, layout, claims, keep_room).groups():
            steps: tuple[Step, ...] = ()
            for stations in parts:
                steps, done = steps + steps_of(stations, done), done | stations
            plan.append(Group(steps, start_cost - cost))
        return plan

    def unhoused(plan: list[Group]) -> int:
        return sum(_off_the_floor(group.steps) for group in plan)

    plan = planned(keep_room=False)
    return min(plan, planned(keep_room=True), key=unhoused) if unhoused(plan) else plan


def _off_the_floor(steps: Sequence[Step]) -> int:
    return sum(not step.end for step in steps)


def starting_from(problem: Problem, layout: Layout) -> Problem:
    """As it will be once that layout stands."""
    return replace(problem, home=layout, current=layout, leaving={}, max_moves=None)


def _put(layout: Layout, station: int, place: Place) -> Layout:
    return (*layout[:station], place, *layout[station + 1 :])


def _parking(problem: Problem, start: Layout, station: int, meanwhile: Sequence[Step]) -> Place:
    """A place that is free at the `start`, and stays so through those steps. Empty if none is found."""
    states = [start]
    for step in meanwhile:
        states.append(_put(states[-1], step.station, step.end))
    swept = {step.end[0] for step in meanwhile if step.slide}
    places = chain(
        *(
            islice(problem.free_places(state, station), MOST_PLACES_TRIED)
            for state in (states[-1], start)
        )
    )
    faults = cache(lambda state: set(problem.space_faults(state)))
    for place in (place for place in places if place[0] not in swept):
        if all(faults(_put(state, station, place)) <= faults(state) for state in reversed(states)):
            return place
    return ()


def _with_parking(problem: Problem, standing: Layout, steps: Sequence[Step]) -> tuple[Step, ...]:
    steps = list(steps)
    for number, step in enumerate(steps):
        standing = _put(standing, step.station, step.end)
        if step.is_parked:
            back = next(
                at for at in range(number + 1, len(steps)) if steps[at].station == step.station
            )
            place = _parking(problem, standing, step.station, meanwhile=steps[number + 1 : back])
            steps[number], steps[back] = step._replace(end=place), steps[back]._replace(start=place)
            standing = _put(standing, step.station, place)
    return tuple(steps)


def describe(problem: Problem, step: Step) -> str:
    name, start, end = (
        problem.stations[step.station],
        problem.briefly(step.start),
        problem.named(step.end),
    )
    if step.slide:
        return f"Slide {name} {step.slide}, to {end}"
    # A block may change its shape and keep its corner.
    start = (
        problem.named(step.start)
        if problem.takes_shape and start == problem.briefly(step.end)
        else start
    )
    if step.is_parked:
        return f"Take {name} from {start}, and park it {f'at {end}' if step.end else problem.off_the_floor(step.station)}"
    if step.start:
        return (
            f"Move {name} to {end}"
            if end.startswith(f"{start},") and problem.lines_up
            else f"Move {name} from {start} to {end}"
        )
    if step.station in problem.leaving:
        return (
            f"Move {name} from {', '.join(problem.leaving[step.station])}, which closes, to {end}"
        )
    return (
        f"Bring {name} back, to {end}"
        if problem.home[step.station]
        else f"Put the new {name} at {end}"
    )
