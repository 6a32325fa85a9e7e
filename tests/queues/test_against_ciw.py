import math
from collections import defaultdict

import ciw
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import qapcore
from qapcore.queues.from_project import queues_of
from qapcore.queues.simulation import Schedule, SimulatedBlocks, extend, time_factors
from tests.queues import making
from tests.queues.making import by_name, ciw_network, ciw_waits, project_of, timed_routes


@pytest.mark.slow(quick_cases=1)
@pytest.mark.parametrize(
    ("project", "repeats", "minutes"),
    [
        (making.REPEATED, 12, 8000),
        (making.OVERLOADED_RUSH, 600, None),
        (making.UNEVEN_TIMES, 600, None),
    ],
    ids=["repeated stations", "overloaded rush", "gamma times"],
)
def test_with_its_own_random_numbers(project, repeats, minutes):
    found = qapcore.waiting(project)
    for name, (mean, error, long_wait) in ciw_waits(project, repeats, minutes).items():
        assert error < 0.06 * mean
        assert by_name(found)[name] == pytest.approx(mean, abs=3 * error)
        assert by_name(found, "one_in_ten_minutes")[name] == pytest.approx(long_wait, rel=0.12)


def split_mix(state):
    while True:
        bits = state = (state + 0x9E3779B97F4A7C15) % 2**64
        bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        bits = (bits ^ bits >> 27) * 0x94D049BB133111EB % 2**64
        yield bits ^ bits >> 31


def people_of(project, seed):
    """By program: when each person of the first rush comes, and the sizes of their uses."""
    door = split_mix(int(np.random.PCG64([seed, 0]).random_raw()))
    reach, sizes = (
        np.cumsum([one.members for one in project.programs]),
        time_factors(project.settings.variation),
    )
    now, people = 0, defaultdict(dict)
    while (
        now := now - math.log(1 - next(door) / 2**64) * 60 / project.settings.peak_arrivals
    ) < 60:
        program = int(np.searchsorted(reach, reach[-1] * (next(door) / 2**64)))
        people[program][now] = (sizes[(bits >> 1) % len(sizes)] for bits in split_mix(next(door)))
    return people


class Replayed(ciw.dists.Distribution):
    def __init__(self, minutes, sizes):
        self.minutes, self.sizes = minutes, sizes

    def __deepcopy__(self, _):
        return self

    def sample(self, t=None, ind=None):
        came = ind.data_records[0].arrival_date if ind.data_records else ind.arrival_date
        own = self.sizes[int(ind.customer_class)]
        return self.minutes * next(own[min(own, key=lambda time: abs(time - came))])


ROUTES = st.lists(st.sampled_from("ABCD"), min_size=1, max_size=6).map(" ".join)
STATION = st.tuples(st.floats(0.5, 12), st.integers(1, 7))


@given(
    programs=st.dictionaries(ROUTES, st.integers(1, 9), min_size=1, max_size=4),
    stations=st.tuples(STATION, STATION, STATION),
    arrivals=st.integers(5, 150),
    variation=st.sampled_from([0.1, 0.5, 1]),
    seed=st.integers(0, 99),
)
def test_with_the_same_people_every_wait_is_the_same(programs, stations, arrivals, variation, seed):
    figures = dict(zip("ABC", stations, strict=True)) | {"D": ()}
    project = project_of(programs | {"A": 1}, figures, arrivals, 1, variation)
    people = people_of(project, seed)
    network = ciw_network(
        project,
        lambda program: ciw.dists.Sequential([*np.diff([0, *people[program]]).tolist(), math.inf]),
        lambda station: Replayed(station.minutes, people),
    )
    (simulation := ciw.Simulation(network)).simulate_until_max_time(1e9)
    records = simulation.get_all_records()
    extend(
        [
            sample := SimulatedBlocks(
                queues_of(project).network, Schedule(1, arrivals), seed, in_detail=True
            )
        ],
        1,
    )
    at_stations = [[one.waiting_time for one in records if one.node == node] for node in (1, 2, 3)]
    assert sample.uses[0].tolist() == list(map(len, at_stations))
    assert sample.waited[0] == pytest.approx(list(map(sum, at_stations)), abs=1e-4)
    programs = range(len(timed_routes(project)[1]))
    waited = [
        sum(one.waiting_time for one in records if one.customer_class == str(at)) for at in programs
    ]
    assert sample.total.program_waited == pytest.approx(waited, abs=1e-4)
    assert sample.total.visits.tolist() == [len(people[at]) for at in programs]
