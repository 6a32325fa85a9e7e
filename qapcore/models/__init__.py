"""The kinds of space. Each is a folder, and a line in `table.py`."""

from qapcore.models.baseline import fill_gaps
from qapcore.models.building import build, with_budget
from qapcore.models.plan import Caption, Claims, Footprint, Plan, Room, Shape, Traffic
from qapcore.models.problem import Measure, Problem
from qapcore.models.result import Result
from qapcore.models.solving import all_methods, methods_for, methods_table, solve_problem
from qapcore.models.table import MODELS, model_of
from qapcore.models.wishes import MEANING
