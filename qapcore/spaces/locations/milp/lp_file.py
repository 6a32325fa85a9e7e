"""A problem in CPLEX LP format, for another solver. Stations and locations are numbered from 1."""

from collections.abc import Iterable

import numpy as np
from scipy import sparse

from qapcore.base import Array
from qapcore.errors import InputError
from qapcore.spaces.locations.milp.formulation import formulate
from qapcore.spaces.locations.milp.linearisations import LINEARISATIONS, quadratic_cost_matrix
from qapcore.spaces.locations.milp.program import MixedIntegerProgram
from qapcore.spaces.locations.milp.size import MilpForm, refusal_of
from qapcore.spaces.locations.model import LocationsProblem

# Solvers limit the length of a line.
TERMS_PER_LINE = 5


def lp_text(problem: LocationsProblem, form: MilpForm) -> str:
    """Return the text of an LP file that states the problem in the given form.

    Raises InputError if the program would be too large, or cannot express the cost.
    """
    refusal = refusal_of(problem, form)
    if refusal:
        raise InputError(refusal)
    if form == MilpForm.QUADRATIC:
        program = formulate(problem).program
    else:
        program = LINEARISATIONS[form](problem)
    names = _variable_names(program)
    objective = _sum_text(program.cost, names)
    if form == MilpForm.QUADRATIC:
        objective += _products_text(problem, names)
    integers = "".join(f" {name}\n" for name in names[program.is_integer])
    return (
        "\\ x_i_k is 1 if station i stands at location k.\n"
        f"Minimize\n cost:{objective}\n"
        f"Subject To\n{_rows_text(program, names)}"
        f"Bounds\n{_bounds_text(program, names)}"
        f"General\n{integers}"
        "End\n"
    )


def _variable_names(program: MixedIntegerProgram) -> Array:
    """Name each variable after its block and its indices from 1, as in x_3_7."""
    names = []
    for block in program.blocks:
        for indices in np.ndindex(block.shape):
            names.append(block.name + "".join(f"_{index + 1}" for index in indices))
    return np.array(names)


def _sum_text(factors: Iterable[float], names: Iterable[str]) -> str:
    """Write the sum of each factor times its variable, with a few terms to a line."""
    pieces = []
    for count, (factor, name) in enumerate(zip(factors, names, strict=True), start=1):
        pieces.append(f" {factor:+.17g} {name}")
        if count % TERMS_PER_LINE == 0:
            pieces.append("\n")
    return "".join(pieces)


def _products_text(problem: LocationsProblem, names: Array) -> str:
    """Write the quadratic part of the objective, which is empty if there are no products."""
    products = quadratic_cost_matrix(problem)
    if not products.nnz:
        return ""
    upper = sparse.triu(products + products.T, 1, format="coo")
    pairs = zip(upper.row, upper.col, strict=True)
    pair_names = (f"{names[first]} * {names[second]}" for first, second in pairs)
    # The format requires the bracket to be halved.
    return f" + [{_sum_text(2 * upper.data, pair_names)} ] / 2"


def _rows_text(program: MixedIntegerProgram, names: Array) -> str:
    """Write the constraints. Each row must be an equation, or have one finite bound."""
    matrix = program.matrix()
    lines = []
    for row, (low, high) in enumerate(zip(program.row_low, program.row_high, strict=True)):
        entries = slice(matrix.indptr[row], matrix.indptr[row + 1])
        terms = _sum_text(matrix.data[entries], names[matrix.indices[entries]])
        if not terms:
            terms = f" 0 {names[0]}"
        if low == high:
            right_side = f"= {low:.17g}"
        elif high < np.inf:
            right_side = f"<= {high:.17g}"
        else:
            right_side = f">= {low:.17g}"
        lines.append(f" r{row + 1}:{terms} {right_side}\n")
    return "".join(lines)


def _bounds_text(program: MixedIntegerProgram, names: Array) -> str:
    """Write the range of each variable that has an upper bound."""
    ranges = zip(names, program.low, program.high, strict=True)
    return "".join(
        f" {low:g} <= {name} <= {high:g}\n" for name, low, high in ranges if high < np.inf
    )
