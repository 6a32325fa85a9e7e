"""What every part uses: names, units, limits and tolerances."""

from qapcore.base.names import (
    cell_name,
    closest,
    column_letters,
    counted,
    key,
    known_name,
    listed,
    suggestion,
    tidy,
)
from qapcore.base.numbers import (
    EXACT_IN_FLOAT,
    ROUNDING,
    SLACK,
    Array,
    averaging_matrix,
    grain,
    proves,
)
from qapcore.base.units import number
