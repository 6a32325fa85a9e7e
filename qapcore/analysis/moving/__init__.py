"""How to get from one layout to another: in steps that can be done, and groups that leave a layout that works."""

from qapcore.analysis.moving.plan import Group, describe, move_plan, starting_from
from qapcore.analysis.moving.steps import Step, most_parked
