"""Small projects with queues, and the same in Ciw. Benchmarks use these too."""

import ciw
import numpy as np

from qapcore.project import Program, Project, Settings, Station
from qapcore.spaces import new_space


def project_of(programs, stations, arrivals, hours=None, variation=0.5, **settings):
    """Make a project without a floor.

    `programs` is {"A B A": members}. `stations` is {"A": (minutes, count, price)}, as far as given.
    """
    figures = {
        name: dict(zip(("minutes", "count", "price"), own, strict=False))
        for name, own in stations.items()
    }
    return Project(
        space=new_space(),
        programs=tuple(
            Program(route, members, tuple(route.split())) for route, members in programs.items()
        ),
        stations=tuple(Station(name, **own) for name, own in figures.items()),
        settings=Settings(
            peak_arrivals=arrivals, peak_hours=hours, variation=variation, **settings
        ),
    )


def by_name(found, key="wait_minutes"):
    return {one["station"]: one[key] for one in found.stations}


def timed_routes(project):
    timed = [one for one in project.stations if one.minutes]
    node = {one.name: at + 1 for at, one in enumerate(timed)}
    return timed, [
        [node[stop] for stop in one.sequence if stop in node] for one in project.programs
    ]


def ciw_network(project, arrivals_of, service_of):
    """A class of customer for each program."""
    timed, routes = timed_routes(project)
    classes = {str(at): route for at, route in enumerate(routes) if route}
    return ciw.create_network(
        arrival_distributions={
            name: [
                arrivals_of(int(name)) if at + 1 == route[0] else None for at in range(len(timed))
            ]
            for name, route in classes.items()
        },
        service_distributions={name: [service_of(one) for one in timed] for name in classes},
        number_of_servers=[one.count for one in timed],
        routing={
            name: ciw.routing.ProcessBased(lambda *_, route=route: route[1:])
            for name, route in classes.items()
        },
    )


def ciw_simulation(project, seed, long_run_minutes=None):
    """Of one rush, or of so long a run. All random numbers are Ciw's own."""
    settings, members = project.settings, sum(one.members for one in project.programs)
    rates = [settings.peak_arrivals / 60 * one.members / members for one in project.programs]
    end, shape = long_run_minutes or 60 * settings.peak_hours, settings.variation**-2
    ciw.seed(seed)
    network = ciw_network(
        project,
        lambda program: ciw.dists.PoissonIntervals([rates[program]], [end], end),
        lambda station: ciw.dists.Gamma(shape, station.minutes / shape),
    )
    return ciw.Simulation(network)


def ciw_records(project, seed, long_run_minutes=None):
    """Without the first tenth of a long run."""
    simulation = ciw_simulation(project, seed, long_run_minutes)
    simulation.simulate_until_max_time(long_run_minutes or 1e9)
    return [
        one
        for one in simulation.get_all_records()
        if one.arrival_date >= (long_run_minutes or 0) / 10
    ]


def ciw_waits(project, repeats, long_run_minutes=None):
    """For each station: the mean wait, its standard error, and the wait that one in ten exceeds."""
    runs, found = [ciw_records(project, seed, long_run_minutes) for seed in range(repeats)], {}
    for node, station in enumerate(timed_routes(project)[0], 1):
        waits = [[one.waiting_time for one in run if one.node == node] for run in runs]
        sums, uses = np.array([(sum(own), len(own)) for own in waits]).T
        mean = sums.sum() / uses.sum()
        error = (sums - mean * uses).std(ddof=1) / uses.mean() / repeats**0.5
        found[station.name] = mean, error, np.quantile(np.concatenate(waits), 0.9)
    return found


REPEATED = project_of(
    {"A B A C": 3, "C B B": 2, "A M": 1}, {"A": (3, 2), "B": (2,), "C": (6, 3), "M": ()}, 21
)
OVERLOADED_RUSH = project_of(
    {"A B C": 2, "C A": 1}, {"A": (5, 2), "B": (4.5,), "C": (2,)}, 26, hours=2
)
UNEVEN_TIMES = project_of(
    {"A B": 1, "B A B": 1}, {"A": (4, 2), "B": (1.5,)}, 20, hours=3, variation=1.5
)
