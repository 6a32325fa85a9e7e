"""The What-if page: scenarios, rules, fewer moves, and other questions about the result."""

from collections.abc import Callable
from functools import partial

from dashboard import state
from dashboard.parts import actions, needs, show
from dashboard.what_if import by_hand, moves, rules, scenarios, sensitivity, wishes, worth
from dashboard.workspace import Workspace
from qapcore.queues.from_project import has_minutes

# These tabs need the chosen scenario to be built, and so need a floor.
TABS_THAT_NEED_A_CASE = {
    "Rules": rules.tab,
    "Fewer moves": moves.tab,
    "Drag and drop": by_hand.tab,
    "Is it worth it?": worth.tab,
    "Wishes": wishes.tab,
    "How sure is it?": sensitivity.tab,
}


def _draw_page(work: Workspace) -> None:
    """Draw the tabs, and a link to Waiting if stations have minutes, or else to Present."""
    project = needs.project(work)
    tabs = {"Scenarios": partial(scenarios.tab, work)}
    for title, draw in TABS_THAT_NEED_A_CASE.items():
        tabs[title] = partial(_draw_if_built, work, draw)
    show.tabs(tabs, "what-if-tab")
    if has_minutes(project):
        actions.next_step("waiting", f"see where {project.settings.people} wait")
    else:
        actions.next_step("present", "compare the options, and present")


def _draw_if_built(work: Workspace, draw: Callable[[Workspace], None]) -> None:
    """Draw a tab if the chosen scenario can be built. If not, say why and end the page."""
    needs.built_case(work)
    draw(work)


_draw_page(state.workspace())
