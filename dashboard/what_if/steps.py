"""The move plan."""

from dashboard.parts import needs, show
from dashboard.state import Workspace
from qapcore.views import steps_view


def tab(work: Workspace) -> None:
    needs.current_layout(work)
    own, result = needs.result(work, may_be_stale=False)
    show.panel(work.remember("move plan", lambda: steps_view(own, result)), "steps")
