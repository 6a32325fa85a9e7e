"""A project in the form that searches work on, and the layouts that they return."""

from qapcore.problem.baseline import fill_gaps
from qapcore.problem.plan import Caption, Claims, Footprint, Plan, Room, Shape, Traffic
from qapcore.problem.problem import Measure, Problem
from qapcore.problem.result import Result
from qapcore.problem.wishes import MEANING
