"""A model in CPLEX LP format, for another solver. Stations and locations are numbered from 1, in order."""

from collections.abc import Iterable, Iterator

import numpy as np
from scipy import sparse

from qapcore.errors import InputError
from qapcore.spaces.locations.milp.model import LINEARISATIONS, constraints, quadratic
from qapcore.spaces.locations.milp.size import Form, too_large
from qapcore.spaces.locations.model import LocationsProblem

TERMS_IN_A_LINE = 5


def _sum(factors: Iterable[float], names: Iterable[str]) -> Iterator[str]:
    """Terms, a few to a line, since readers limit the length of one."""
    for count, (factor, name) in enumerate(zip(factors, names, strict=True)):
        yield f" {factor:+.17g} {name}" + ("" if (count + 1) % TERMS_IN_A_LINE else "\n")


def lp_text(problem: LocationsProblem, form: Form) -> str:
    if refusal := too_large(problem, form):
        raise InputError(refusal)
    program = constraints(problem)[0] if form == Form.QUADRATIC else LINEARISATIONS[form](problem)
    indexed = ((name, index) for name, shape in program.groups for index in np.ndindex(shape))
    names = np.array(["_".join([name, *(str(i + 1) for i in index)]) for name, index in indexed])
    text = [
        "\\ x_i_k is 1 if station i stands at location k.\nMinimize\n cost:",
        *_sum(program.cost, names),
    ]
    products = quadratic(problem) if form == Form.QUADRATIC else None
    if products is not None and products.nnz:
        upper = sparse.triu(products + products.T, 1, format="coo")
        pairs = (f"{names[a]} * {names[b]}" for a, b in zip(upper.row, upper.col, strict=True))
        text += [" + [", *_sum(2 * upper.data, pairs), " ] / 2"]
    text.append("\nSubject To\n")
    matrix = program.matrix()
    for row, (low, high) in enumerate(zip(program.row_low, program.row_high, strict=True)):
        entries = slice(matrix.indptr[row], matrix.indptr[row + 1])
        terms = (
            "".join(_sum(matrix.data[entries], names[matrix.indices[entries]])) or f" 0 {names[0]}"
        )
        side = (
            f"= {low:.17g}"
            if low == high
            else f"<= {high:.17g}"
            if high < np.inf
            else f">= {low:.17g}"
        )
        text.append(f" r{row + 1}:{terms} {side}\n")
    ranges = zip(names, program.low, program.high, strict=True)
    text += [
        "Bounds\n",
        *(f" {low:g} <= {name} <= {high:g}\n" for name, low, high in ranges if high < np.inf),
    ]
    return "".join([*text, "General\n", *(f" {name}\n" for name in names[program.whole]), "End\n"])
