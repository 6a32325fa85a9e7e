"""A problem with one location for each station, as arrays for the kernels that know capacities, rules and budgets."""

from collections.abc import Generator

import numpy as np

from qapcore.base import SLACK, Array
from qapcore.search import Lane, Run
from qapcore.spaces.locations.kernels.crossing import Crossing, Site, load_site
from qapcore.spaces.locations.kernels.rules import pair_limits, rule_effort
from qapcore.spaces.locations.model import LocationsProblem
from qapcore.spaces.locations.places import as_places
from qapcore.spaces.locations.search.kernel_costs import (
    largest_price,
    move_penalty,
    station_kinds,
    telling_placements,
    terms,
)


def site_of(run: Run[LocationsProblem]) -> Site:
    problem = run.problem
    parts = terms(problem)
    stations = len(problem.stations)
    scale = terms(problem, problem.even_flow) if problem.errands else parts
    largest = largest_price(scale) or 1.0
    noise = 1e-13 * largest
    tie = max(run.problem.grain / (stations + 1), 100 * noise)
    placement = parts.placement + move_penalty(problem, tie)
    both_ways = parts.distances[0] + parts.distances[-1]
    spread = telling_placements(problem, parts.placement).std()
    usual = (np.abs(scale.flows).sum() / stations * scale.distances.mean() + spread) / 4 or largest
    return Site(
        flows=parts.flows,
        distances=parts.distances,
        placement=np.ascontiguousarray(np.where(problem.space.allowed, placement, np.inf)),
        pair_flow=parts.flows.sum(axis=0),
        pair_distance=both_ways - (both_ways.diagonal()[:, None] + both_ways.diagonal()) / 2,
        area=np.array(problem.space.least_area, dtype=float),
        taken=np.array(problem.space.taken, dtype=float),
        capacity=problem.space.capacity * (1 + SLACK / 2) + 1e-13 * problem.space.area.sum(),
        exclusive=not problem.space.sized,
        kind=station_kinds(problem, placement).astype(np.uint32),
        home=as_places(problem.home),
        budget=stations if problem.budget is None else problem.budget,
        limits=pair_limits(problem),
        usual_weights=np.array([usual / (problem.space.area.mean() or 1.0), usual, usual]),
        noise=noise,
    )


def new_state(site: Site) -> Crossing:
    stations, locations = site.placement.shape
    return Crossing(
        place=np.zeros(stations, dtype=np.int64),
        best_place=np.zeros(stations, dtype=np.int64),
        totals=np.zeros(2),
        clock=np.zeros(1, dtype=np.int64),
        price=np.zeros((stations, locations)),
        conflicts=np.zeros((stations, locations), dtype=np.int32),
        banned_until=np.zeros((stations, locations), dtype=np.int64),
        load=np.zeros(locations),
        over=np.zeros(locations),
        own=np.zeros(stations),
        step=np.zeros(locations),
    )


def shift_effort(site: Site) -> float:
    stations, locations = site.placement.shape
    return (
        30
        + len(site.flows) * stations * (4 + locations / 4)
        + 2 * rule_effort(site.limits, locations)
    )


def begin(site: Site, state: Crossing, lane: Lane, place: Array) -> Generator[None, None, None]:
    state.place[:] = place
    return lane.load(
        lambda start, count: load_site(site, state, start, count), len(place), shift_effort(site)
    )
