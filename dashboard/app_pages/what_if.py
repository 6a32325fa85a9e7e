from collections.abc import Callable
from functools import partial

from dashboard import state
from dashboard.parts import needs, show
from dashboard.what_if import by_hand, moves, rules, scenarios, sureness, wishes, worth
from dashboard.workspace import Workspace
from qapcore.queues.from_project import has_minutes

ON_A_FLOOR = {
    "Rules": rules.tab,
    "Fewer moves": moves.tab,
    "Drag and drop": by_hand.tab,
    "Is it worth it?": worth.tab,
    "Wishes": wishes.tab,
    "How sure is it?": sureness.tab,
}

work = state.workspace()
project = needs.project(work)


def on_a_floor(draw: Callable[[Workspace], None]) -> None:
    needs.case(work)
    draw(work)


tabs = {title: partial(on_a_floor, draw) for title, draw in ON_A_FLOOR.items()}
show.tabs({"Scenarios": partial(scenarios.tab, work), **tabs}, "what-if-tab")
needs.next_step(
    *("waiting", f"see where {project.settings.people} wait")
    if has_minutes(project)
    else ("present", "compare the options, and present")
)
