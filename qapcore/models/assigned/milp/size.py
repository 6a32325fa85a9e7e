"""How large an integer program would be, known before building it."""

import numpy as np

from qapcore.models.assigned.problem import Problem

FORMS = {"fy": "Frieze–Yadegar", "kb": "Kaufman–Broeckx"}
# HiGHS needs about 0.4 kB for each coefficient.
MOST_COEFFICIENTS = 5_000_000


def too_large(problem: Problem, form: str) -> str | None:
    """A sentence that refuses the form ("fy", "kb" or "quadratic"), if it must be refused."""
    stations, locations = problem.size
    variables, coefficients = stations * locations, 4 * stations * locations + len(problem.pair_rules) * locations**2
    if form == "fy":
        products = int(np.count_nonzero(np.triu(problem.flow + problem.flow.T))) * locations**2
        variables += products
        coefficients += products * {"single": 4, "shared": 2, "spread": 5}[problem.model] + stations * locations**2
    else:
        variables *= 2 if form == "kb" else 1
        coefficients += int(np.count_nonzero(problem.flow) * np.count_nonzero(problem.distance))
    if coefficients <= MOST_COEFFICIENTS:
        return None
    return (
        f"The {FORMS.get(form, form)} model is too large to build: about {variables:,} variables and "
        f"{coefficients:,} coefficients, and the limit is {MOST_COEFFICIENTS:,} coefficients. Use auto."
    )
