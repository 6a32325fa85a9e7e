"""What the user is told about a problem: the assumptions that it rests on, and the warnings."""

from collections.abc import Collection, Iterator

from qapcore.base import listed, number
from qapcore.geometry import passages
from qapcore.problem.inputs import unread_inputs
from qapcore.problem.problem import Problem
from qapcore.project import (
    Project,
    RuleKind,
    Uses,
    groups_of,
    is_measured_by_points,
    landing_warnings,
    levels_warning,
    needs_stairs,
    scale_warning,
    stairs_warning,
)
from qapcore.search import Layout

# A clause names at most this many stations or rooms.
MOST_NAMED = 3


def assumptions_of(problem: Problem, project: Project) -> Iterator[str]:
    """Yield a clause for each thing that the data do not say, and that the answer rests on."""
    settings, space = project.settings, problem.space
    if settings.arrangement_assumed:
        yield "the floor is a plain grid, not your real one"
    yield from space.assumptions()
    yield from _assumptions_on_distances(problem, project)
    is_any_fixed = bool(set(space.pinned) - space.fixtures)
    is_any_confined = any(rule.kind == RuleKind.ONLY_AT for rule in space.rules)
    if not is_any_fixed and not is_any_confined:
        yield "every station can move"
    if groups_of(project) and not settings.keep_groups_together:
        yield "groups need not stay together"
    if problem.wishes and not problem.wishes.are_alone:
        yield f"the Weight of wishes is {number(settings.weight_of_wishes)}%, against the trips"
    taken_evenly = [
        station.name
        for station in project.stations
        if station.count > 1 and station.uses == Uses.ANY
    ]
    if taken_evenly:
        yield f"people take any copy of {listed(taken_evenly, MOST_NAMED)}, not the nearest"


def _assumptions_on_distances(problem: Problem, project: Project) -> Iterator[str]:
    """Yield the clauses on stairs, walls and doors that the floor does not give."""
    if needs_stairs(project) and not project.space.stairs:
        yield "the stairs are unknown, so people change floor anywhere"
    if is_measured_by_points(project) and not project.settings.arrangement_assumed:
        yield "no wall is in the way"
    if not project.space.distances:
        crossed = sorted({room for floor in project.space.floors for room in passages(floor)})
        if crossed:
            yield f"people may walk through {listed(crossed, MOST_NAMED)} to reach other rooms"
    measures_straight = any(rule.kind == RuleKind.CLEAR_OF for rule in problem.space.rules)
    lacks_sizes = any(None in (place.width, place.depth) for place in project.space.locations)
    if measures_straight and lacks_sizes and not project.space.floors:
        yield "straight lines run between the locations' X and Y, not their walls"


def warnings_on_inputs(problem: Problem, project: Project) -> Iterator[str]:
    """Yield a warning for each input that is doubtful, or that is not used."""
    settings, space = project.settings, problem.space
    yield from space.notes_on_choice(project)
    if settings.arrangement_assumed:
        yield "The locations are an assumed arrangement, not your real floor."
    for warning in (stairs_warning(project), levels_warning(project), scale_warning(project)):
        if warning:
            yield warning
    yield from landing_warnings(project)
    yield from space.size_warnings()
    sized_twice = listed(
        (
            place.name
            for place in project.space.locations
            if None not in (place.capacity, place.area)
        ),
        MOST_NAMED,
    )
    if sized_twice:
        yield (
            f"The Area of {sized_twice} is not used: stations' areas must fit within the Capacity. "
            "If Capacity counts people, remove that column."
        )
    yield from unread_inputs(project, space.reads)
    if settings.keep_groups_together and not groups_of(project):
        yield "The setting Keep groups together is not used: no two stations have the same Group."
    if settings.entrance and not project.programs:
        yield (
            "The setting Entrance is not used: "
            "it adds walks to programs, and there are only direct flows."
        )
    uprooted = listed(
        station.name for station in project.stations if station.fixed and station.leaving
    )
    if uprooted:
        yield f"Although fixed, {uprooted} must leave a location that closes, and may go anywhere."


def warnings_on_today(problem: Problem, project: Project, current: Layout | None) -> Iterator[str]:
    """Yield the warnings on how today's layout was completed, and on the faults that it has."""
    space = problem.space
    if not space.has_homes:
        if project.settings.max_moves is not None:
            yield "The setting Max moves is not used: there is no current layout."
        return
    unplaced = [station for station, place in enumerate(space.home) if not place]
    if current is None:
        yield (
            "The current layout has no free location that would take "
            f"{_names(problem, unplaced)}, so no saving can be given."
        )
        return
    new = [station for station in unplaced if station not in space.leaving]
    if new:
        how = _how_placed(problem, new, current)
        yield f"No current place is given for {_names(problem, new)}. {how}"
    if space.leaving:
        how = _how_placed(problem, space.leaving, current)
        yield f"The location of {_names(problem, space.leaving)} closes. {how}"
    for fault in problem.violations(current):
        yield f"In the current layout: {fault}"


def _names(problem: Problem, stations: Collection[int]) -> str:
    """List the names of some stations for a sentence."""
    return listed(problem.stations[station] for station in stations)


def _how_placed(problem: Problem, stations: Collection[int], current: Layout) -> str:
    """Explain where stations without a place of their own stand in today's layout."""
    space = problem.space
    places = listed(space.describe(current[station]) for station in stations)
    return (
        f'For "before", each takes the best free one ({places}) '
        f"while the rest {space.wording.rest_meanwhile}, and counts as no move."
    )
