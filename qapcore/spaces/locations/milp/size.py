"""How large an integer program would be, known before building it."""

from enum import StrEnum

import numpy as np

from qapcore.spaces.locations.model import LocationsProblem
from qapcore.spaces.locations.rules import count_pairs

# HiGHS needs about 0.4 kB for each coefficient.
MOST_COEFFICIENTS = 5_000_000


class Form(StrEnum):
    FY = "fy"
    KB = "kb"
    QUADRATIC = "quadratic"


LINEAR_FORMS = {Form.FY: "Frieze–Yadegar", Form.KB: "Kaufman–Broeckx"}


def too_large(problem: LocationsProblem, form: Form) -> str | None:
    """A sentence that refuses the form, if it must be refused."""
    if problem.repels:
        return "The integer programs cannot weigh a wish of X. Use auto or exact."
    stations, locations = problem.space.size
    variables = stations * locations
    coefficients = 4 * variables + count_pairs(problem.space.pair_rules) * locations**2
    if form == Form.FY:
        products = int(np.count_nonzero(np.triu(problem.flow + problem.flow.T))) * locations**2
        variables += products
        coefficients += (
            products * (2 if problem.space.shares else 5 if problem.space.spreads else 4)
            + stations * locations**2
        )
    else:
        variables *= 2 if form == Form.KB else 1
        coefficients += int(
            np.count_nonzero(problem.flow) * np.count_nonzero(problem.space.distance)
        )
    if coefficients <= MOST_COEFFICIENTS:
        return None
    size = f"about {variables:,} variables and {coefficients:,} coefficients"
    limit = f"the limit is {MOST_COEFFICIENTS:,} coefficients"
    return f"The {LINEAR_FORMS.get(form, form)} model is too large to build: {size}, and {limit}. Use auto."
