"""The table of the spaces that have pages of their own."""

from dashboard.spaces.hall import HallPage
from dashboard.spaces.locations import LocationsPage, LocationsWithCapacityPage
from dashboard.spaces.page import SpacePage
from dashboard.spaces.rows import RowsPage
from qapcore.project import Project, Space
from qapcore.spaces.hall.space import Hall
from qapcore.spaces.locations.space import Locations, LocationsWithCapacity
from qapcore.spaces.rows.space import Rows

PAGES: dict[type[Space], SpacePage] = {
    Locations: LocationsPage(),
    LocationsWithCapacity: LocationsWithCapacityPage(),
    Rows: RowsPage(),
    Hall: HallPage(),
}


def page_of(project: Project) -> SpacePage:
    """Return the page for the project's kind of space or its nearest base, or the plain page."""
    pages = (PAGES[kind] for kind in type(project.space).__mro__ if kind in PAGES)
    return next(pages, SpacePage())
