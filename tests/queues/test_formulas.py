"""The simulation, with its default effort, against what is known exactly."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

import qapcore
from qapcore.queues import erlang
from qapcore.queues.from_project import queues_of
from qapcore.queues.simulation import time_factors
from qapcore.queues.study import study_of
from tests.queues.making import by_name, project_of

# Not quite exponential, so that it is simulated.
NEARLY = 1.0001


def one_station(arrivals, service_rate, count, variation=1, hours=None):
    """Rates are per minute."""
    return project_of({"A": 1}, {"A": (1 / service_rate, count)}, 60 * arrivals, hours, variation)


@pytest.mark.parametrize(
    ("rates", "chance", "wait"), [((2, 1, 3), 4 / 9, 4 / 9), ((10, 4, 3), 0.702247, 0.351124)]
)
def test_erlangs_values(rates, chance, wait):
    found = qapcore.waiting(one_station(*rates))
    assert found.exact
    assert (found.wait_minutes_per_visit, by_name(found)["A"]) == pytest.approx(
        (wait, wait), abs=1e-6
    )
    assert erlang.chance_of_waiting(queues_of(one_station(*rates)).network) == pytest.approx(
        [chance], abs=1e-6
    )
    simulated = qapcore.waiting(one_station(*rates, NEARLY))
    assert not simulated.exact
    assert simulated.wait_minutes_per_visit == pytest.approx(wait, rel=0.03)
    long_wait = math.log(10 * chance) / (rates[1] * rates[2] - rates[0])
    assert by_name(found, "one_in_ten_minutes")["A"] == pytest.approx(long_wait, rel=1e-5)
    assert by_name(simulated, "one_in_ten_minutes")["A"] == pytest.approx(long_wait, rel=0.04)
    assert found.one_in_ten_minutes_per_visit == pytest.approx(long_wait, rel=0.04)


def test_a_thousand_servers_do_not_overflow():
    blocked = stats.poisson.pmf(1000, 980) / stats.poisson.cdf(1000, 980)
    wait = blocked / (1 - 0.98 * (1 - blocked)) / (1000 - 980) * 100
    assert qapcore.waiting(one_station(9.8, 0.01, 1000)).wait_minutes_per_visit == pytest.approx(
        wait
    )


@pytest.mark.parametrize(
    ("busy", "variation"), [(0.5, 0), (0.9, 0), (0.8, 0.5), (0.95, 0.5), (0.7, 2), (0.3, 4)]
)
def test_pollaczek_and_khinchine(busy, variation):
    wait = 5 * busy / (1 - busy) * (1 + variation**2) / 2
    found = qapcore.waiting(one_station(busy / 5, 1 / 5, 1, variation))
    assert (found.wait_minutes_per_visit, found.warnings) == (pytest.approx(wait, rel=0.03), [])


def test_a_network_with_repeated_stations_is_kellys():
    def waits(variation):
        stations = {"A": (3, 2), "B": (2,), "C": (6, 3)}
        return qapcore.waiting(
            project_of({"A B A C": 3, "C B B": 2, "A": 1}, stations, 21, variation=variation)
        )

    exact, simulated = waits(1), waits(NEARLY)
    # B is used 7/6 times a visit, and is a single server.
    busy = 21 / 60 * 7 / 6 * 2
    assert (by_name(exact, "busy")["B"], by_name(exact)["B"]) == pytest.approx(
        (busy, 2 * busy / (1 - busy))
    )
    assert by_name(simulated) == pytest.approx(by_name(exact), rel=0.03)
    door_to_door = 6 + 2 + 2 + by_name(exact)["C"] + 2 * by_name(exact)["B"]
    assert exact.programs[1]["door_to_door_minutes"] == pytest.approx(door_to_door)


@pytest.mark.parametrize(("arrivals", "count"), [(0.3, 1), (0.35, 2), (0.9, 3)])
def test_a_rush_follows_kolmogorovs_equations(arrivals, count):
    """The chance of each number of people, through 90 minutes.

    Who comes waits for those ahead to be served.
    """
    people = np.arange(200)
    leaving = np.minimum(people, count) / 5

    def change(_, state):
        chance = state[:-1]
        flow = (
            arrivals * (np.r_[0, chance[:-1]] - chance)
            + np.r_[(leaving * chance)[1:], 0]
            - leaving * chance
        )
        return np.r_[flow, chance @ np.maximum(people - count + 1, 0) * 5 / count / 90]

    solved = integrate.solve_ivp(
        change, (0, 90), np.eye(201)[0], rtol=1e-8, atol=1e-12, dense_output=True
    )
    waits = study_of(one_station(arrivals, 1 / 5, count, hours=1.5)).waits
    assert waits.per_visit == pytest.approx(solved.y[-1, -1], rel=0.02)
    during = waits.times <= 90
    queued = np.maximum(people - count, 0) @ solved.sol(waits.times[during])[:-1]
    assert waits.lengths[0, during] == pytest.approx(queued, rel=0.04, abs=0.02)


@pytest.mark.parametrize("variation", [0, 0.01, 0.5, 1, 2, 5])
def test_times_have_the_gamma_distributions_moments(variation):
    sizes = time_factors(variation)
    assert (sizes.mean(), sizes.std()) == pytest.approx((1, variation), rel=0.003)
    if variation:
        assert np.quantile(sizes, 0.9) == pytest.approx(
            stats.gamma.ppf(0.9, variation**-2) * variation**2, rel=0.01
        )


def test_an_overloaded_long_run_says_so_and_passes_on_only_what_it_can():
    found = qapcore.waiting(project_of({"A B": 1}, {"A": (4,), "B": (2,)}, 20, variation=1))
    assert by_name(found, "overloaded") == {"A": True, "B": False}
    assert by_name(found, "busy") == pytest.approx({"A": 4 / 3, "B": 2 / 3})
    # A is never idle, so B is fed at random, every four minutes.
    assert by_name(found) == {"A": None, "B": pytest.approx(2, rel=0.03)}
    assert (found.wait_minutes_per_visit, found.programs[0]["door_to_door_minutes"]) == (None, None)
    assert ("grows without end" in found.warnings[0], found.needed) == (True, {"A": 1})


@pytest.mark.parametrize("busy", [1, 1e6])
def test_a_full_station_and_a_hopeless_one(busy):
    assert by_name(qapcore.waiting(one_station(busy / 5, 1 / 5, 1, 0.5))) == {"A": None}


def test_a_queue_that_is_too_slow_to_settle_is_warned_of():
    assert "may be longer" in qapcore.waiting(one_station(0.9995, 1, 1, 0.5)).warnings[0]
    exact = qapcore.waiting(one_station(0.9995, 1, 1))
    assert (exact.wait_minutes_per_visit, exact.warnings) == (pytest.approx(1999), [])
    assert exact.one_in_ten_minutes_per_visit is None
