"""What the pages leave to the kind of space, with a plain default for each part."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import NamedTuple

import streamlit as st

from dashboard.floor import tracing
from dashboard.parts import editors, show
from dashboard.workspace import Workspace
from qapcore.analysis import Case
from qapcore.base import limits
from qapcore.problem import Problem
from qapcore.project import Change, ChangeKind, Project
from qapcore.reports import Plans
from qapcore.views.sheets import size_labels
from qapcore.views.space.space_view import SpaceQuestion

# The longest side that a field for a room or a hall accepts.
LONGEST_SIDE = 1e7

amount_field = partial(
    st.number_input,
    min_value=0.0,
    max_value=limits.LARGEST_NUMBER,
    step=1.0,
    format="%g",
    width=160,
)
# A field for a coordinate or a distance among the Items of a new location.
item_field = partial(
    st.number_input,
    min_value=-limits.LARGEST_NUMBER,
    max_value=limits.LARGEST_NUMBER,
    value=None,
    format="%g",
    width=130,
)


class FloorState(NamedTuple):
    """What the Floor page has worked out before the space draws its part.

    `case` is the chosen scenario, or None if that cannot be built.
    `faults` are what keeps it from being built, or from having any layout.
    `plan` shows the current layout, if there is a `case`.
    `unplaced` is the number of stations without a current place.
    """

    case: Case | None
    faults: Sequence[str]
    plan: Plans | None
    unplaced: int


class SpacePage:
    """Draws the parts of the pages that depend on the kind of space."""

    def ask(self, work: Workspace, question: SpaceQuestion) -> None:
        """Draw the form that answers a question which the space's view has put."""

    def data_tabs(self, work: Workspace) -> dict[str, Callable[[], None]]:
        """Return the tabs that the space adds to the Data page: each label, and what draws it."""
        return {}

    def check(self, problem: Problem) -> None:
        """Raise InputError if the Floor page should say that there can be no layout."""
        problem.space.solver().check(problem)

    def floor(self, work: Workspace, state: FloorState) -> None:
        """Draw the body of the Floor page."""
        show.messages(st.error, state.faults)
        if state.plan:
            show.plans(state.plan, "floor", lines=0)
        editors.table_editor(work, "Stations", only=("Station", "Current location", "Fixed"))

    def staying_fields(self, work: Workspace) -> None:
        """Draw any fields that come before the question of what cannot move."""

    def rule_places(self, project: Project) -> tuple[str, ...]:
        """Draw the fields for the places of a new rule, and return the places."""
        zones = (place.zone for place in project.space.locations)
        choices = list(dict.fromkeys(filter(None, [*zones, *project.location_names])))
        return tuple(st.multiselect("Locations or zones", choices, width=380))

    def location_changes(self, project: Project) -> tuple[ChangeKind, ...]:
        """Return the kinds of change to locations that a scenario is offered."""
        return ()

    def new_station(self, project: Project, name: str) -> Change:
        """Draw the fields for the size of a scenario's new station, and return the change."""
        area = amount_field(size_label(project, "Area"), value=None)
        return Change(ChangeKind.ADD_STATION, name, area)

    def new_location(self, work: Workspace, project: Project, name: str) -> Change:
        """Draw the fields for a scenario's new location, and return the change.

        `project` has the scenario's changes so far.
        """
        return Change(ChangeKind.ADD_LOCATION, name)

    def show_new_location(self, work: Workspace, project: Project, new: Change) -> None:
        """Draw anything that goes under the fields of `new_location`."""


def size_label(project: Project, column: str) -> str:
    """Return the label of a field for a size such as "Area", with its unit, as Markdown."""
    return show.md(size_labels(project.settings)[column])


def as_items(values: Iterable[str | float | None]) -> tuple[str, ...]:
    """Return the values of some fields as a change's Items. Empty fields are left out."""
    filled = (value for value in values if value is not None)
    return tuple(value if isinstance(value, str) else f"{value:.12g}" for value in filled)


def offer_tracing(work: Workspace) -> None:
    """Draw the folded offer to take the room from a drawing."""
    with st.expander("Take the room from a CAD drawing, PDF or picture"):
        tracing.upload(work)
