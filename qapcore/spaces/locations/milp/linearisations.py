"""The two ways of turning the quadratic cost into a linear one, in the notation of `formulation`.

Both cut each term of the cost down to `cap`, which changes no layout that costs less than that.
"""

from typing import Any

import numpy as np
from scipy import sparse

from qapcore.spaces.locations.milp.formulation import formulate
from qapcore.spaces.locations.milp.program import MixedIntegerProgram
from qapcore.spaces.locations.milp.size import MilpForm
from qapcore.spaces.locations.model import LocationsProblem
from qapcore.spaces.locations.search.kernel_costs import pairwise_factors


def quadratic_cost_matrix(problem: LocationsProblem) -> Any:
    """Return the sparse matrix Q for which a layout costs xᵀ Q x plus the linear part.

    The matrix is in COO format, and x is flattened. Products that no layout can have are left out.
    """
    flow, distance = pairwise_factors(problem.space, problem.flow * problem.cost_per_distance)
    return sparse.kron(sparse.csr_array(flow), sparse.csr_array(distance), format="coo")


def frieze_yadegar(problem: LocationsProblem, cap: float = np.inf) -> MixedIntegerProgram:
    """Build the Frieze–Yadegar program, which has a variable for each product of two x.

    y[p, k, h] stands for x[i, k] · x[j, h], for each pair p of stations i ≤ j with a flow between
    them. No cost in the program exceeds `cap`.
    """
    formulation = formulate(problem)
    space, program = problem.space, formulation.program
    flow = problem.flow * problem.cost_per_distance
    has_flow = (flow + flow.T != 0) & space.station_pairs()
    firsts, seconds = np.nonzero(np.triu(has_flow))
    outward = flow[firsts, seconds]
    # A station's flow to itself must not count a second time.
    back = np.where(firsts != seconds, flow[seconds, firsts], 0.0)
    is_possible = space.location_pairs()
    y = program.add_variables(
        "y",
        cost=outward[:, None, None] * space.distance + back[:, None, None] * space.distance.T,
        values_for=lambda x: x[firsts, :, None] * x[seconds, None, :] * is_possible,
        high=is_possible,
    )
    formulation.link_products(y, firsts, seconds)
    formulation.add_product_cuts(y, firsts, seconds)
    program.cap_costs(cap)
    return program


def kaufman_broeckx(problem: LocationsProblem, cap: float = np.inf) -> MixedIntegerProgram:
    """Build the Kaufman–Broeckx program, which has one more variable for each x.

    w[i, k] stands for x[i, k] · (Q x)[i, k], through the row w ≥ Q x − M · (1 − x). The constant M
    is the most that Q x can be. No entry of Q and no linear cost exceeds `cap`.
    """
    formulation = formulate(problem)
    space, program, x = problem.space, formulation.program, formulation.x
    program.cap_costs(cap)
    products = quadratic_cost_matrix(problem)
    products.data = np.minimum(products.data, cap)
    most_ones_in_x = min(
        len(space.stations) * space.most_locations_per_station,
        len(space.locations) * space.most_stations_per_location,
    )
    most_travel_cost = formulation.most_travel_cost(problem.flow * problem.cost_per_distance)
    big_m = np.minimum(most_travel_cost, cap * most_ones_in_x)
    program.largest_cost_in_rows = float(big_m.max())

    # Rows are scaled to numbers near 1, which solvers' tolerances assume.
    unit = big_m.mean() or 1.0
    w = program.add_variables(
        "w",
        cost=np.full(x.shape, unit if big_m.any() else 0.0),
        values_for=lambda x: x.ravel() * (products @ x.ravel()) / unit,
        high=np.inf,
    )
    rows = program.add_rows(x.shape, high=big_m / unit)
    # The columns of Q are the numbers of the variables x, since those come first.
    program.add_terms(rows.ravel()[products.row], products.col, products.data / unit)
    program.add_terms(rows, x, big_m / unit)
    program.add_terms(rows, w, -1)
    return program


LINEARISATIONS = {MilpForm.FY: frieze_yadegar, MilpForm.KB: kaufman_broeckx}
