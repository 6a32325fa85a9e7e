"""The forms of integer program, and how large each would be, which is known before building it."""

from enum import StrEnum

import numpy as np

from qapcore.spaces.locations.model import LocationsProblem
from qapcore.spaces.locations.rules import count_pairs

# HiGHS needs about 0.4 kB for each coefficient.
MAX_COEFFICIENTS = 5_000_000
# An estimate for each variable x, in the rows that all forms have.
COEFFICIENTS_PER_ASSIGNMENT = 4


class MilpForm(StrEnum):
    """A way to state the quadratic cost in an integer program."""

    FY = "fy"  # linearised as by Frieze and Yadegar
    KB = "kb"  # linearised as by Kaufman and Broeckx
    QUADRATIC = "quadratic"  # as it is, for export only


# The forms that HiGHS can solve, with the names that users see.
LINEAR_FORMS = {MilpForm.FY: "Frieze–Yadegar", MilpForm.KB: "Kaufman–Broeckx"}


def refusal_of(problem: LocationsProblem, form: MilpForm) -> str | None:
    """Return a message that says why a problem cannot be built in this form, or None if it can."""
    if problem.repels:
        return "The integer programs cannot weigh a wish of X. Use auto or exact."
    variables, coefficients = _estimate_size(problem, form)
    if coefficients <= MAX_COEFFICIENTS:
        return None
    return (
        f"The {LINEAR_FORMS.get(form, form)} model is too large to build: "
        f"about {variables:,} variables and {coefficients:,} coefficients, "
        f"and the limit is {MAX_COEFFICIENTS:,} coefficients. Use auto."
    )


def _estimate_size(problem: LocationsProblem, form: MilpForm) -> tuple[int, int]:
    """Estimate the numbers of variables and of coefficients that the program would have."""
    space, flow = problem.space, problem.flow
    stations, locations = space.size
    assignments = stations * locations
    coefficients = COEFFICIENTS_PER_ASSIGNMENT * assignments
    coefficients += count_pairs(space.pair_rules) * locations**2
    if form == MilpForm.FY:
        products = int(np.count_nonzero(np.triu(flow + flow.T))) * locations**2
        coefficients += products * space.formulation.coefficients_per_product
        coefficients += stations * locations**2
        return assignments + products, coefficients
    coefficients += int(np.count_nonzero(flow) * np.count_nonzero(space.distance))
    variables = 2 * assignments if form == MilpForm.KB else assignments
    return variables, coefficients
