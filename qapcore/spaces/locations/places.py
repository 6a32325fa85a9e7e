"""Layouts of stations at given locations. A place is its locations' numbers, in rising order."""

import numpy as np

from qapcore.base import Array
from qapcore.search import Layout

NO_LOCATION = -1


def as_layout(places: Array) -> Layout:
    """Convert an array with one location for each station to a layout."""
    return tuple((place,) for place in places.tolist())


def as_places(layout: Layout) -> Array:
    """Return the first location of each station as an array, with NO_LOCATION where it has none."""
    return np.array([place[0] if place else NO_LOCATION for place in layout], dtype=np.int64)


def occupancy(layout: Layout) -> tuple[Array, Array]:
    """Convert a layout to parallel arrays of stations and locations, with each pair once."""
    stations = [station for station, place in enumerate(layout) for _ in place]
    locations = [location for place in layout for location in place]
    return np.array(stations, dtype=int), np.array(locations, dtype=int)
