"""Closeness wishes, as weights that count like trips."""

import numpy as np

from qapcore.base import Array, key
from qapcore.project.kinds import Rating
from qapcore.project.project import Project


def groups_of(project: Project) -> dict[str, list[str]]:
    """The groups that have more than one thing to keep together, each with its stations."""
    spelling: dict[str, str] = {}
    groups: dict[str, list[str]] = {}
    for one in project.stations:
        if one.group:
            groups.setdefault(spelling.setdefault(key(one.group), one.group), []).extend(
                [one.name] * one.count
            )
    return {group: list(dict.fromkeys(names)) for group, names in groups.items() if names[1:]}


def has_wishes(project: Project) -> bool:
    return bool(project.wishes or (project.settings.keep_groups_together and groups_of(project)))


def wish_weights(project: Project) -> Array:
    """Copy × copy, with half of a pair's worth each way. It is split evenly over their copies.

    A member of a group has one A, which it shares among its mates. The chart overrules that, pair by pair.
    """
    index = {name: at for at, name in enumerate(project.station_names)}
    counts = np.array([station.count for station in project.stations])
    each = np.zeros((len(counts),) * 2)
    for names in groups_of(project).values() if project.settings.keep_groups_together else ():
        mates = [index[name] for name in names]
        each[np.ix_(mates, mates)] = Rating.A.worth / (counts[mates].sum() - 1)
    for wish in project.wishes:
        one, other = index[wish.station], index[wish.other]
        each[one, other] = each[other, one] = wish.rating.worth / (counts[one] * counts[other])
    source = np.repeat(np.arange(len(counts)), counts)
    return np.asarray(each[np.ix_(source, source)] * ~np.eye(len(source), dtype=bool) / 2)
