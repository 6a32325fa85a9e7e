"""A project in the form that searches work on, and the layouts that they return."""

from qapcore.problem.baseline import fill_gaps
from qapcore.problem.claims import Claims
from qapcore.problem.layouts import with_place
from qapcore.problem.measure import Measure
from qapcore.problem.model import SpaceModel
from qapcore.problem.placer import Gesture, GroundPoint
from qapcore.problem.plan import Caption, Footprint, Plan, Room, Shape, WalkedWays
from qapcore.problem.problem import Problem
from qapcore.problem.result import Result
from qapcore.problem.terms.wishes import MEANING
