from dataclasses import replace

import qapcore
from qapcore.spaces import build
from tests.oracle import Oracle, random_project
from tests.spaces.test_wishes import oracle_of, with_random_wishes


def drained(steps):
    while True:
        try:
            next(steps)
        except StopIteration as end:
            return end.value


def drawn(seed, model):
    """A project of any kind, and its oracle.

    One in four has negative flows, and one in five new stations.
    """
    project = random_project(seed, model, rules=seed % 3, fixed=seed % 7 < 2)
    if seed % 5 == 0:
        stations = (
            replace(one, current=()) if at % 2 and not one.fixed else one
            for at, one in enumerate(project.stations)
        )
        project = replace(project, stations=tuple(stations))
    if seed % 4:
        return project, Oracle(project)
    project = with_random_wishes(project, seed)
    return project, oracle_of(project)


def built(project):
    try:
        return build(project)
    except qapcore.InfeasibleError:
        return None


def is_at_most(bound, cost):
    """The oracle's own sum is rounded."""
    return bound <= cost + 1e-14 * abs(cost)
