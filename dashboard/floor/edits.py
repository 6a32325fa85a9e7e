"""Changes to the floor. The user is asked before one that drops more than they pointed at."""

from collections.abc import Callable

from dashboard.workspace import Workspace
from qapcore.changes.losses import losses, lost_rules_and_scenarios
from qapcore.project import Project


def edit(work: Workspace, change: Callable[[Project], Project]) -> None:
    """Apply a change to part of the floor, and ask first if a rule or scenario would be lost.

    A station may lose its place unasked, as the plan then shows. An InputError is shown at the top
    of the page.
    """
    with work.trying():
        project = change(work.data)
        work.propose(project, lost_rules_and_scenarios(work.data, project))


def replace_floor(work: Workspace, change: Callable[[Project], Project]) -> None:
    """Apply a change that makes or removes a whole floor, and ask first if anything would be lost.

    Unlike with `edit`, a station's place counts as a loss too.
    """
    with work.trying():
        project = change(work.data)
        work.propose(project, losses(work.data, project))
