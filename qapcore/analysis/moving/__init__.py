"""Plan the move from one layout to another.

The plan has steps that can each be done when their turn comes, in groups that each leave a layout
that works. Space is counted in the numbered pieces of a `Claims`.
"""

from qapcore.analysis.moving.plan import Group, describe, move_plan
from qapcore.analysis.moving.steps import Step, most_parked
