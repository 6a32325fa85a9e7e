"""The three models as integer programs, and the two linearisations of their quadratic cost.

A linearisation cuts each term of the cost down to `cap`, which changes no layout that costs less than that.
"""

from typing import Any

import numpy as np
from scipy import sparse

from qapcore.base import SLACK, Array
from qapcore.search import Layout
from qapcore.spaces.locations.milp.program import Program
from qapcore.spaces.locations.milp.size import Form
from qapcore.spaces.locations.model import LocationsProblem
from qapcore.spaces.locations.places import occupancy


def as_x(problem: LocationsProblem, layout: Layout) -> Array:
    x = np.zeros(problem.space.size)
    x[occupancy(layout)] = 1
    return x


def from_x(problem: LocationsProblem, values: Array) -> Layout:
    chosen = np.rint(values[: problem.space.allowed.size]).reshape(problem.space.size) > 0
    return tuple(tuple(np.flatnonzero(row).tolist()) for row in chosen)


def constraints(problem: LocationsProblem) -> tuple[Program, Array]:
    """All that makes a layout feasible, with the linear part of the cost. Returns the program and x."""
    program = Program()
    stations, locations = problem.space.size
    home = as_x(problem, problem.home)
    own = problem.cost_per_distance * np.outer(
        problem.flow.diagonal(), problem.space.distance.diagonal()
    )
    pinned = home * np.isin(np.arange(stations), problem.space.pinned)[:, None]
    x = program.variables(
        "x", problem.placement + own, lambda x: x, pinned, problem.space.allowed, whole=True
    )
    program.put(program.rows((stations, 1), 1, np.inf if problem.space.spreads else 1), x)
    unit = problem.space.area.mean() or 1.0
    if problem.space.shares:
        room = program.rows((locations,), high=problem.space.capacity * (1 + SLACK) / unit)
        program.put(room, x, problem.space.taken / unit)
    else:
        program.put(program.rows((locations,), high=1), x)
    if problem.space.spreads:
        covered = program.rows((stations,), problem.space.least_area * (1 - SLACK) / unit)
        program.put(covered[:, None], x, problem.space.capacity / unit)
        if len(cramped := np.flatnonzero(problem.space.least_area < problem.space.area)):
            # One that moves must make up what it lacks now.
            lack = (problem.space.area - problem.space.least_area)[cramped] * (1 - SLACK) / unit
            program.put(covered[cramped], moved(problem, program, x, cramped, "enlarged"), -lack)
        _zones(problem, program, x)
    for pair in problem.space.pair_rules:
        barred = ~pair.allowed()
        most = np.maximum(barred.sum(axis=1), 1) if problem.space.spreads else np.ones(locations)
        for first, second in pair.rising_pairs:
            rows = program.rows((locations,), high=most)
            program.put(rows, x[first], most)
            program.put(rows[:, None], x[second], barred)
    if problem.budget is not None:
        program.put(
            program.rows((1,), high=problem.budget),
            moved(problem, program, x, np.flatnonzero(home.any(axis=1))),
        )
    return program, x


def moved(
    problem: LocationsProblem, program: Program, x: Array, stations: Array, name: str = "moved"
) -> Array:
    """Add a variable for each of these stations, which is 1 if it leaves its home."""
    home = as_x(problem, problem.home)[stations]
    moves = program.variables(
        name, np.zeros(len(stations)), lambda x: (x[stations] != home).any(axis=1), whole=True
    )
    rows = program.rows(home.shape, home)
    program.put(rows, moves[:, None])
    program.put(rows, x[stations], 2 * home - 1)
    return moves


def _zones(problem: LocationsProblem, program: Program, x: Array) -> None:
    """x ≤ the station is in that zone ≤ the zone is in use. Fechter and others (2015) print no such rows."""
    member = problem.space.zone[:, None] == np.arange(len(problem.space.zones))
    shape = (len(problem.stations), len(problem.space.zones))
    within = program.variables("in_zone", np.zeros(shape), lambda x: x @ member > 0, whole=True)
    rents = np.full(shape[1], problem.space.zone_cost)
    used = program.variables("used", rents, lambda x: (x @ member).any(axis=0), whole=True)
    program.put(program.rows((shape[0], 1), 1, 1), within)
    for smaller, larger in ((x, within[:, problem.space.zone]), (within, used)):
        rows = program.rows(smaller.shape, high=0)
        program.put(rows, smaller)
        program.put(rows, larger, -1)


def quadratic(problem: LocationsProblem) -> Any:
    """Q with walking cost = xᵀ Q x + the linear part. Products that no layout can have are left out."""
    flow, distance = (
        problem.flow * problem.cost_per_distance,
        np.array(problem.space.distance, dtype=float),
    )
    if not problem.space.spreads:
        np.fill_diagonal(flow, 0)
    if not problem.space.shares:
        np.fill_diagonal(distance, 0)
    return sparse.kron(sparse.csr_array(flow), sparse.csr_array(distance), format="coo")


def frieze_yadegar(problem: LocationsProblem, cap: float = np.inf) -> Program:
    """y[pair, k, h] stands for x[i, k] · x[j, h], for each pair i ≤ j with a flow between them."""
    program, x = constraints(problem)
    flow, distance, locations = (
        problem.flow * problem.cost_per_distance,
        problem.space.distance,
        len(problem.space.locations),
    )
    i, j = np.nonzero(np.triu(flow + flow.T, 0 if problem.space.spreads else 1))
    apart = ~np.eye(locations, dtype=bool) | problem.space.shares
    cost = flow[i, j, None, None] * distance + (flow[j, i] * (i != j))[:, None, None] * distance.T
    y = program.variables("y", cost, lambda x: x[i, :, None] * x[j, None, :] * apart, high=apart)
    if problem.space.spreads:
        # The paper's equalities would force every station to take the same number of locations.
        rows = program.rows((len(i), int(apart.sum())), -1)
        for variables, factor in ((y, 1), (x[i, :, None], -1), (x[j, None, :], -1)):
            program.put(rows, np.broadcast_to(variables, y.shape)[:, apart], factor)
    else:
        for axis, ends in ((2, i), (1, j)):
            rows = program.rows((len(i), locations), 0, 0)
            program.put(np.expand_dims(rows, axis), y)
            program.put(rows, x[ends], -1)
    if not problem.space.shares:
        # Location k holds one station at most, so Σᵢ y[i, k, j, h] ≤ x[j, h].
        rows = program.rows((len(problem.stations), locations, locations), high=0)
        program.put(rows[j], y, apart)
        program.put(rows[i].transpose(0, 2, 1), y, apart * (i != j)[:, None, None])
        program.put(rows, x[:, None, :], -1)
    program.cost = np.minimum(program.cost, cap) * (program.high > 0)
    return program


def kaufman_broeckx(problem: LocationsProblem, cap: float = np.inf) -> Program:
    """w[i, k] stands for x[i, k] · (Q x)[i, k], by w ≥ Q x − most · (1 − x), where `most` is the most Q x can be."""
    program, x = constraints(problem)
    products = quadratic(problem)
    flow = problem.flow * problem.cost_per_distance
    if problem.space.spreads:
        most = np.outer(flow.max(axis=1), problem.space.distance.sum(axis=1))
    else:
        most = np.outer(flow.sum(axis=1) - flow.diagonal(), problem.space.distance.max(axis=1))
    program.cost, products.data = (
        np.minimum(program.cost, cap) * (program.high > 0),
        np.minimum(products.data, cap),
    )
    most = np.minimum(
        most, cap * len(problem.space.locations if problem.space.spreads else problem.stations)
    )
    program.largest_in_rows = float(most.max())
    # Rows are scaled to numbers near 1, which solvers' tolerances assume.
    unit = most.mean() or 1.0
    w = program.variables(
        "w",
        np.full(x.shape, unit * most.any()),
        lambda x: x.ravel() * (products @ x.ravel()) / unit,
        high=np.inf,
    )
    rows = program.rows(x.shape, high=most / unit)
    program.put(rows.ravel()[products.row], products.col, products.data / unit)
    program.put(rows, x, most / unit)
    program.put(rows, w, -1)
    return program


LINEARISATIONS = {Form.FY: frieze_yadegar, Form.KB: kaufman_broeckx}
