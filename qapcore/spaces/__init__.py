"""The kinds of space. Each is a folder, and a line in `table.py`."""

from qapcore.spaces.building import build, with_budget
from qapcore.spaces.catalogue import new_space
from qapcore.spaces.solving import all_methods, methods_for, methods_table, solve_problem
from qapcore.spaces.table import MODELS, model_of
