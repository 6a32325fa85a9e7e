"""Small operations on layouts that are the same in every space."""

from __future__ import annotations

from typing import TYPE_CHECKING

from qapcore.search import Layout, Place

if TYPE_CHECKING:
    from qapcore.problem.model import SpaceModel

# A layout that outlives its problem: each station's name, and the cells that its place is saved as.
NamedLayout = tuple[tuple[str, tuple[str, ...]], ...]


def with_place(layout: Layout, station: int, place: Place) -> Layout:
    """Return the layout with one station put at `place`. An empty place takes it off the floor."""
    return (*layout[:station], place, *layout[station + 1 :])


def placed_stations(layout: Layout) -> list[int]:
    """List the stations that have a place in the layout."""
    return [station for station, place in enumerate(layout) if place]


def named_layout(space: SpaceModel, layout: Layout) -> NamedLayout:
    """Convert a layout to names, in which it can be saved or carried over to another problem."""
    return tuple(zip(space.stations, map(space.saved_as, layout), strict=True))


def layout_by_names(space: SpaceModel, named: NamedLayout) -> Layout:
    """Convert names back to a layout. A station that they lack, or cannot place, gets no place."""
    cells = dict(named)
    return tuple(
        space.place_saved_as(cells[name]) if name in cells else () for name in space.stations
    )
