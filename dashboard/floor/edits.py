"""Changes to the floor. The user is asked before one that drops more than they pointed at."""

from collections.abc import Callable

from dashboard.workspace import Workspace
from qapcore.changes.losses import losses, lost_rules_and_scenarios
from qapcore.project import Project


def edit(work: Workspace, changed: Callable[[Project], Project]) -> None:
    """Change a part of the floor. A station may lose its place by that, as the plan then shows."""
    with work.trying():
        project = changed(work.data)
        work.propose(project, lost_rules_and_scenarios(work.data, project))


def replace_floor(work: Workspace, changed: Callable[[Project], Project]) -> None:
    """Make a new floor, or remove one."""
    with work.trying():
        project = changed(work.data)
        work.propose(project, losses(work.data, project))
