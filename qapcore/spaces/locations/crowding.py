"""Tests for groups of stations that need more than the locations which are open to them.

In both tests, `allowed` says, station × location, where each station may stand.
"""

import numpy as np

from qapcore.base import SLACK, Array


def outnumbering_stations(allowed: Array) -> list[int]:
    """List stations that outnumber their allowed locations, or none if each can have its own.

    The group breaks Hall's condition. It holds the stations that a maximum matching leaves over,
    and in turn each station that is matched to a location which the group could take.
    """
    from scipy.sparse import csgraph, csr_array

    matched_location = csgraph.maximum_bipartite_matching(csr_array(allowed), perm_type="column")
    in_group = matched_location < 0
    while True:
        wanted_locations = np.flatnonzero(allowed[in_group].any(axis=0))
        in_wider_group = in_group | np.isin(matched_location, wanted_locations)
        if np.array_equal(in_wider_group, in_group):
            return np.flatnonzero(in_group).tolist()
        in_group = in_wider_group


def overfilling_stations(allowed: Array, area: Array, capacity: Array) -> list[int]:
    """List the fewest stations that are confined to a set of locations, and overfill that set.

    Only the sets that are some station's allowed locations are tried. The list is empty if none
    of these is overfilled.
    """
    location_sets = np.unique(allowed, axis=0)
    # Station × set: whether the station has no allowed location outside the set.
    is_confined = (allowed.astype(np.float32) @ ~location_sets.T) == 0
    is_overfilled = area @ is_confined > location_sets @ capacity * (1 + SLACK)
    if not is_overfilled.any():
        return []
    groups = is_confined[:, is_overfilled]
    smallest_group = groups[:, groups.sum(axis=0).argmin()]
    return np.flatnonzero(smallest_group).tolist()
