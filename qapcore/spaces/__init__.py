"""The kinds of space. Each is a folder, and a line in `table.py`."""

from qapcore.spaces.catalogue import build, models, new_space
from qapcore.spaces.solving import all_methods, methods_for, methods_table, solve_problem
