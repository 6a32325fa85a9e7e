"""The simulation of waiting: its speed against Ciw, its accuracy, and its questions' times."""

from argparse import Namespace
from dataclasses import replace
from functools import partial
from statistics import median

import numpy as np

import qapcore
from benchmarks.common import in_new_process, main, table, timed
from qapcore.project import Project, with_tables
from qapcore.project.project import with_settings
from qapcore.queues import budget, capacity, purchases, waits
from qapcore.queues.from_project import queues_of
from qapcore.queues.network import QueueNetwork
from qapcore.queues.simulation import SimulatedBlocks, extend, schedule_for
from sample_data import SAMPLES
from tests.queues import making

LARGE_GYM = SAMPLES[1].path
CACHED = (
    waits.waits_of,
    purchases.one_more,
    purchases.one_fewer,
    budget.best_set,
    capacity.capacity,
)


def _projects() -> dict[str, Project]:
    small = {
        "repeated stations, long run": making.REPEATED,
        "overloaded rush": making.OVERLOADED_RUSH,
    }
    return small | {
        "Variation 1.5, rush": making.UNEVEN_TIMES,
        "large gym, rush": qapcore.read(LARGE_GYM),
    }


def _afresh(project: Project, **how: object) -> float:
    for cached in CACHED:
        cached.cache_clear()
    return timed(lambda: qapcore.waiting(project, **how))[0]


def _rates(project: Project, seed: int) -> tuple[float, float, float]:
    """Measure the uses simulated in a second, by Ciw and by this library.

    Ciw's time leaves out setting it up. Ours runs in full detail, on one core and on all.
    """
    network, minutes = queues_of(project).network, None if project.settings.peak_hours else 20_000
    peers = [making.ciw_simulation(project, at, minutes) for at in range(1 if minutes else 40)]
    seconds, _ = timed(lambda: [peer.simulate_until_max_time(minutes or 1e9) for peer in peers])
    sample = SimulatedBlocks(network, schedule_for(network), seed, in_detail=True)
    sample.block(0)
    one, tallies = timed(lambda: list(map(sample.block, range(40))))
    every, _ = timed(lambda: extend([sample], 80))
    ciw = sum(len(peer.get_all_records()) for peer in peers) / seconds
    return ciw, sum(own.uses.sum() for own in tallies) / one, sample.uses.sum() / every


def against_ciw(_: Namespace) -> None:
    """Medians of three."""
    rows = []
    for name, project in _projects().items():
        ciw, one, every = map(
            median, zip(*(_rates(project, seed) for seed in range(3)), strict=True)
        )
        rows.append(
            (
                name,
                f"{ciw:,.0f}",
                f"{one / 1e6:.1f} million",
                f"{one / ciw:,.0f}",
                f"{every / ciw:,.0f}",
            )
        )
    table(("network", "Ciw, uses a second", "one core", "times Ciw", "all cores, times Ciw"), rows)


def _made_up(seed: int) -> Project:
    """Make a random case of three to twelve stations.

    The busiest has a load of 60% to 95% in the long run, or up to 150% in a rush.
    """
    random = np.random.default_rng(seed)
    names = [f"S{at}" for at in range(random.integers(3, 13))]
    programs = {
        " ".join(random.choice(names, random.integers(2, 8))): int(random.integers(1, 40))
        for _ in range(5)
    }
    stations = {
        name: (float(random.uniform(2, 15)), int(random.choice([1, 1, 2, 4]))) for name in names
    }
    hours, variation = [None, 1, 3][seed % 3], float(random.choice([0, 0.3, 0.5, 1.5]))
    project = making.project_of(programs, stations, 1, hours, variation)
    busiest = random.uniform(0.6, 1.5 if hours else 0.95)
    return with_settings(project, peak_arrivals=busiest / queues_of(project).network.busy.max())


def _truth(network: QueueNetwork, blocks: int) -> np.ndarray:
    """Simulate from other random numbers, with 16 times the work.

    In the long run, the repeats are four times as long.
    """
    schedule = schedule_for(network)
    longer = 1 if network.rush else min(4, 9e5 / schedule.visits)
    extend(
        [
            sample := SimulatedBlocks(
                network, schedule._replace(visits=schedule.visits * longer), 999
            )
        ],
        int(16 * blocks / longer),
    )
    return sample.means()


def accuracy(_: Namespace) -> None:
    errors, times = [], []
    for seed in range(45):
        network = queues_of(_made_up(seed)).network
        seconds, found = timed(partial(waits.waits_of, network, 0))
        truth = _truth(network, found.blocks)
        errors += abs(found.mean[truth >= 1] / truth[truth >= 1] - 1).tolist()
        times.append(seconds)
    figures = (
        f"{median(errors):.2%}",
        f"{max(errors):.2%}",
        f"{median(times):.2f}",
        f"{max(times):.2f}",
    )
    table(
        (
            "waits of a minute or more, in 45 networks",
            "median error",
            "worst",
            "median s",
            "longest s",
        ),
        [(len(errors), *figures)],
    )


def long_ciw(_: Namespace) -> None:
    """Enough of Ciw for its own error to be near 1%."""
    rows = []
    for (name, project), (repeats, minutes) in zip(
        _projects().items(), ((200, 60_000), (20_000, None), (30_000, None)), strict=False
    ):
        ours = making.by_name(qapcore.waiting(project))
        for station, (mean, error, _) in making.ciw_waits(project, repeats, minutes).items():
            rows.append(
                (
                    name,
                    station,
                    f"{mean:.3f} ± {2 * error:.3f}",
                    f"{ours[station]:.3f}",
                    f"{ours[station] / mean - 1:+.1%}",
                )
            )
    table(("network", "station", "Ciw, min", "ours, min", "difference"), rows)


def questions(_: Namespace) -> None:
    """Each includes the waits themselves. Medians of three."""
    gym = qapcore.read(LARGE_GYM)
    asked = {
        "the waits": {},
        "every purchase": {"purchases": True},
        "the arrivals at a limit": {"limit": 10},
    }
    asked |= {f"the best set for {money:,}": {"budget": money} for money in (10_000, 50_000)}
    rows = [
        (name, f"{median(_afresh(gym, **how) for _ in range(3)):.2f}")
        for name, how in asked.items()
    ]
    code = f"qapcore.waiting(qapcore.read({str(LARGE_GYM)!r}), purchases=True)"
    seconds, peak, *_ = in_new_process("import qapcore", code)
    table(
        ("large gym", "seconds"),
        [*rows, (f"every purchase, in a new process of {peak:.0f} MB", f"{seconds:.2f}")],
    )


def growth(_: Namespace) -> None:
    """Simulate the large gym's rush, 10,000 times over.

    With the default effort, a larger rush is repeated less.
    """
    gym, rows, first = qapcore.read(LARGE_GYM), [], {}
    for factor in (1, 10, 100):
        more = with_settings(gym, peak_arrivals=gym.settings.peak_arrivals * factor)
        larger = with_tables(
            replace(
                more,
                stations=tuple(replace(one, count=one.count * factor) for one in more.stations),
            ),
            locations=(),
        )
        cells = []
        for name, project in (("same", more), ("larger", larger)):
            network = queues_of(project).network
            schedule = schedule_for(network)._replace(repeats=500)
            seconds = median(
                timed(partial(extend, [SimulatedBlocks(network, schedule, 0, True)], 20))[0]
                for _ in range(5)
            )
            cells.append(f"{seconds / first.setdefault(name, seconds):.1f}")
        rows.append((factor, *cells, f"{_afresh(more):.2f}"))
    table(
        (
            "times the arrivals",
            "times as long, same stations",
            "with as many more of each",
            "default effort, s",
        ),
        rows,
    )


if __name__ == "__main__":
    main(__doc__, [against_ciw, questions, growth, accuracy, long_ciw])
