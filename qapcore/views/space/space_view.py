"""What the pages show and ask that depends on the kind of space.

A kind of space that differs from the defaults has a subclass of `SpaceView` in its folder, which
the table of spaces names.
"""

from pkgutil import resolve_name
from typing import ClassVar, NamedTuple

from qapcore.geometry import Floor
from qapcore.project import SPACES, Project, SpaceEntry, Station, entry_of, has_distances


class SpaceQuestion(NamedTuple):
    """A question about the space. `other_way` labels the link to the Floor page under its form."""

    text: str
    other_way: str = "Or draw your floor, or take it from a drawing"


class SpaceView:
    """The pages' view of one kind of space.

    `purpose` labels the choice to lay this space out on a traced floor. It is "" if none can be.
    `arrangements` are the ready arrangements of which the user then chooses one, if there are any.
    `hidden_columns` are the columns of the Stations table that mean nothing in this space.
    `extra_settings` are those fields of the settings that only some spaces use, and this one does.
    `live_plan_seconds` is how often a search's best layout is redrawn, or None if it is not shown.
    """

    purpose: ClassVar[str] = ""
    arrangements: ClassVar[tuple[str, ...]] = ()
    hidden_columns: ClassVar[tuple[str, ...]] = ("Clearance", "Position")
    extra_settings: ClassVar[tuple[str, ...]] = ()
    live_plan_seconds: ClassVar[float | None] = None

    def question(self, project: Project) -> SpaceQuestion | None:
        """Return the one thing to ask about the space, or None if the files say enough."""
        return None

    def is_settled(self, project: Project) -> bool:
        """Say whether enough is known to tell the user how stations take up space."""
        return has_distances(project)

    def floor_lead(self, project: Project, has_homes: bool) -> str | None:
        """Return the Floor page's first sentence, or None for the usual one.

        `has_homes` says that the project can be built, and has a current layout.
        """
        return None

    def page_for_faults(self, project: Project) -> str:
        """Return the name of the page on which to mend a project that cannot be built."""
        return "floor"

    def may_stay(self, project: Project) -> list[Station]:
        """Return the stations that the user is offered to fix. Only one with a place can stay."""
        return [station for station in project.stations if station.current]

    def may_be_suggested_to_stay(self, project: Project) -> list[Station]:
        """Return the stations among which the page looks for those that often cannot move."""
        return self.may_stay(project)

    def floors_beside_a_new_one(self, project: Project) -> tuple[Floor, ...]:
        """Return the drawn floors that stay when one is added. By default a space has only one."""
        return ()

    def usual_purpose(self, project: Project, floor: Floor) -> str:
        """Return the `purpose` to propose for a floor that was just traced."""
        return self.purpose or next(iter(views_by_purpose()))

    def with_traced_floor(self, project: Project, floor: Floor, arrangement: str | None) -> Project:
        """Return the project, whatever space it has now, with this space on a traced floor.

        `arrangement` is one of the `arrangements`, if there are any. Only a view with a `purpose`
        needs this method.
        """
        raise NotImplementedError


def _view_in(entry: SpaceEntry) -> SpaceView:
    """Import and return the view that a line of the table of spaces names."""
    view: type[SpaceView] = resolve_name(entry.view) if entry.view else SpaceView
    return view()


def view_of(project: Project) -> SpaceView:
    """Return the view of the project's space."""
    return _view_in(entry_of(project.space))


def views_by_purpose() -> dict[str, SpaceView]:
    """Return a view for each thing that can be laid out on a traced floor, by its `purpose`."""
    views = (_view_in(entry) for entry in SPACES)
    return {view.purpose: view for view in views if view.purpose}
