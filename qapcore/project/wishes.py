"""Closeness wishes, as weights that count like trips."""

import numpy as np

from qapcore.base import Array, key
from qapcore.project.kinds import Rating
from qapcore.project.project import Project
from qapcore.project.stations import Station


def groups_of(project: Project) -> dict[str, list[str]]:
    """Return the names of the stations in each group that has more than one copy in all.

    Groups whose names differ only in case or spaces are one, under the spelling met first.
    """
    spellings: dict[str, str] = {}
    members: dict[str, list[Station]] = {}
    for station in project.stations:
        if station.group:
            group = spellings.setdefault(key(station.group), station.group)
            members.setdefault(group, []).append(station)
    return {
        group: [station.name for station in stations]
        for group, stations in members.items()
        if sum(station.count for station in stations) > 1
    }


def has_wishes(project: Project) -> bool:
    """Say whether the project has closeness wishes, or groups that are to be kept together."""
    if project.wishes:
        return True
    return project.settings.keep_groups_together and bool(groups_of(project))


def wish_weights(project: Project) -> Array:
    """Return how strongly each copy of a station should be near each other copy.

    The worth of a pair's rating is split evenly over the pair's copies, half in each direction.
    If groups are kept together, each copy in a group shares the worth of one A among the group's
    other copies. A wish overrules that, pair by pair.
    """
    index_of = {name: index for index, name in enumerate(project.station_names)}
    counts = np.array([station.count for station in project.stations])
    # Station × station: the worth of one pair of their copies.
    worth = np.zeros((len(counts), len(counts)))
    if project.settings.keep_groups_together:
        for names in groups_of(project).values():
            members = [index_of[name] for name in names]
            worth[np.ix_(members, members)] = Rating.A.worth / (counts[members].sum() - 1)
    for wish in project.wishes:
        first, second = index_of[wish.station], index_of[wish.other]
        copy_pairs = counts[first] * counts[second]
        worth[first, second] = worth[second, first] = wish.rating.worth / copy_pairs
    station_of_copy = np.repeat(np.arange(len(counts)), counts)
    is_other_copy = ~np.eye(len(station_of_copy), dtype=bool)
    return np.asarray(worth[np.ix_(station_of_copy, station_of_copy)] * is_other_copy / 2)
