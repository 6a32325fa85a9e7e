"""Project to Problem: what is done for every model."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from qapcore.base import key, limits, listed, number
from qapcore.errors import InputError
from qapcore.geometry import passages
from qapcore.problem.baseline import fill_gaps
from qapcore.problem.problem import Copy, Problem, demand_of
from qapcore.project import (
    Project,
    RuleKind,
    Uses,
    by_points,
    groups_of,
    landing_warnings,
    levels_warning,
    needs_stairs,
    scale_warning,
    stairs_warning,
    station_size,
)
from qapcore.spaces.table import model_of


def build(project: Project, max_moves: int | None = None) -> Problem:
    model = model_of(project)
    if project.rows and not model.lines_up:
        raise InputError(
            f'{project.name}: the Model "{model.model}" has no rows. Remove that setting, or the rows.'
        )
    if not model.takes_shape and any(station.x is not None for station in project.stations):
        raise InputError(
            f'{project.name}: the Model "{model.model}" has no open hall. Remove that setting.'
        )
    copies = list(_copies(project, model.spreads))
    if len(copies) > limits.STATIONS:
        raise InputError(
            f"{project.name}: {len(copies):,} stations with copies; the limit is {limits.STATIONS:,}."
        )
    originals = tuple(copy.station.name for copy in copies)
    # A rule between a station and itself binds only its copies.
    binding = (
        one
        for one in project.rules
        if one.stations != (one.station,) * 2 or originals.count(one.station) > 1
    )
    problem = model.build(
        project,
        copies,
        stations=tuple(copy.name for copy in copies),
        originals=originals,
        **demand_of(project),
        area=np.array(
            [
                station_size(copy.station, project.settings).area if model.sized else 1
                for copy in copies
            ],
            float,
        ),
        cost_per_distance=project.settings.cost_per_distance,
        rules=tuple(binding),
        leaving={index: copy.leaving for index, copy in enumerate(copies) if copy.leaving},
        pinned=tuple(
            index for index, copy in enumerate(copies) if copy.station.fixed and copy.home
        ),
    )
    if problem.errands and not model.runs_errands:
        raise InputError(
            f'The model "{model.model}" cannot send people to the nearest copy of a station.'
        )
    if max_moves is None and problem.has_homes:
        max_moves = project.settings.max_moves
    assumed = tuple(_assumptions(problem, project))
    problem = replace(
        problem, assumptions=assumed, floor_is_assumed=project.settings.arrangement_assumed
    )
    return with_budget(_with_current(problem, project), max_moves)


def _assumptions(problem: Problem, project: Project) -> Iterator[str]:
    if project.settings.arrangement_assumed:
        yield "the floor is a plain grid, not your real one"
    yield from problem.unknown_sizes()
    if needs_stairs(project) and not project.stairs:
        yield "the stairs are unknown, so people change floor anywhere"
    if by_points(project) and not project.settings.arrangement_assumed:
        yield "no wall is in the way"
    if not project.distances and (
        crossed := listed(sorted(set().union(*map(passages, project.floors))), 3)
    ):
        yield f"people may walk through {crossed} to reach other rooms"
    clearing = any(rule.kind == RuleKind.CLEAR_OF for rule in problem.rules) and not project.floors
    if clearing and any(one.width is None or one.depth is None for one in project.locations):
        yield "straight lines run between the locations' X and Y, not their walls"
    if not set(problem.pinned) - problem.fixtures and not any(
        rule.kind == RuleKind.ONLY_AT for rule in problem.rules
    ):
        yield "every station can move"
    if groups_of(project) and not project.settings.keep_groups_together:
        yield "groups need not stay together"
    if problem.wishes and not problem.wishes.are_alone:
        yield f"the Weight of wishes is {number(project.settings.weight_of_wishes)}%, against the trips"
    if split := [one.name for one in project.stations if one.count > 1 and one.uses == Uses.ANY]:
        yield f"people take any copy of {listed(split, 3)}, not the nearest"


def _copies(project: Project, spreads: bool) -> Iterator[Copy]:
    """The first copy keeps the station's name."""
    taken = {key(name) for name in project.station_names}
    for station in project.stations:
        for copy in range(min(station.count, limits.STATIONS + 1)):
            name = station.name if copy == 0 else f"{station.name} ({copy + 1})"
            while copy and key(name) in taken:
                name += "′"
            own = slice(None if copy == 0 else 0) if spreads else slice(copy, copy + 1)
            home = station.current[own]
            yield Copy(
                name,
                station,
                home,
                leaving=() if home else (*station.current, *station.leaving)[own],
            )


def with_budget(problem: Problem, max_moves: int | None) -> Problem:
    if max_moves is None and problem.max_moves is None:
        return problem
    if max_moves is not None and max_moves < 0:
        raise InputError("The number of moves cannot be negative.")
    if max_moves is not None and not problem.has_homes:
        raise InputError(
            "A budget of moves needs a current layout. Say where each station is, in the Stations sheet."
        )
    return replace(problem, max_moves=max_moves)


def _with_current(problem: Problem, project: Project) -> Problem:
    warnings = []
    if project.settings.model is None and problem.sized:
        warnings.append(f"Locations have a Capacity, so this is assumed: {problem.summary.lower()}")
    if project.settings.arrangement_assumed:
        warnings.append("The locations are an assumed arrangement, not your real floor.")
    warnings += filter(
        None, [stairs_warning(project), levels_warning(project), scale_warning(project)]
    )
    warnings += landing_warnings(project)
    warnings += problem.size_warnings()
    if both := listed(
        (
            one.name
            for one in project.locations
            if one.capacity is not None and one.area is not None
        ),
        3,
    ):
        advice = "If Capacity counts people, remove that column."
        warnings.append(
            f"The Area of {both} is not used: stations' areas must fit within the Capacity. {advice}"
        )
    if not problem.lines_up and (
        spaced := listed(one.name for one in project.stations if one.clearance)
    ):
        warnings.append(
            f"The Clearance of {spaced} is not used: it counts only where stations stand in rows."
        )
    if not problem.lines_up and project.settings.clearance:
        warnings.append(
            "The setting Clearance is not used: it counts only where stations stand in rows."
        )
    if not (problem.lines_up or problem.takes_shape) and (
        project.settings.hall_width or project.settings.hall_depth
    ):
        warnings.append(
            f'The settings Hall width and Hall depth are not used: the Model is "{problem.model}".'
        )
    shaped = (one.name for one in project.stations if one.max_aspect or one.min_side)
    if not problem.takes_shape and (names := listed(shaped)):
        warnings.append(
            f"The Max aspect and Min side of {names} are not used: they count only in an open hall."
        )
    if project.settings.keep_groups_together and not groups_of(project):
        warnings.append(
            "The setting Keep groups together is not used: no two stations have the same Group."
        )
    if project.settings.entrance and not project.programs:
        warnings.append(
            "The setting Entrance is not used: it adds walks to programs, and there are only direct flows."
        )
    if uprooted := listed(one.name for one in project.stations if one.fixed and one.leaving):
        warnings.append(
            f"Although fixed, {uprooted} must leave a location that closes, and may go anywhere."
        )
    if not problem.has_homes:
        unused = "The setting Max moves is not used: there is no current layout."
        warnings += [unused] * (project.settings.max_moves is not None)
        return replace(problem, warnings=tuple(warnings))
    current = fill_gaps(problem)
    homeless = listed(
        name for name, home in zip(problem.stations, problem.home, strict=True) if not home
    )
    if current is None:
        warnings.append(
            f"The current layout has no free location that would take {homeless}, so no saving can be given."
        )
    else:
        new = [i for i, home in enumerate(problem.home) if not home and i not in problem.leaving]
        for stations, lead in (
            (new, "No current place is given for {}."),
            (problem.leaving, "The location of {} closes."),
        ):
            if names := listed(problem.stations[i] for i in stations):
                taken = listed(problem.named(current[i]) for i in stations)
                rest = "keep their order" if problem.lines_up else "stay"
                how = f"each takes the best free one ({taken}) while the rest {rest}, and counts as no move."
                warnings.append(f'{lead.format(names)} For "before", {how}')
        if (problem.lines_up or problem.takes_shape) and problem.space_faults(current):
            problem = replace(
                problem,
                assumptions=("today is as given, although that does not fit", *problem.assumptions),
            )
        warnings += [f"In the current layout: {fault}" for fault in problem.violations(current)]
    return replace(problem, current=current, warnings=tuple(warnings))
