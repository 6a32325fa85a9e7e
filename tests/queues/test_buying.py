import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import qapcore
from qapcore.queues import budget
from qapcore.queues.from_project import queues_of
from qapcore.queues.scenarios import with_purchases
from tests.queues.making import OVERLOADED_RUSH, project_of
from tests.queues.test_study import STORES
from tests.reading.making import read


def erlang_wait(arrivals_a_minute, minutes, count):
    """The textbook sum."""
    load = arrivals_a_minute * minutes
    waiting = load**count / math.factorial(count) * count / (count - load)
    return (
        waiting
        / (sum(load**k / math.factorial(k) for k in range(count)) + waiting)
        * minutes
        / (count - load)
    )


def with_more(project, more):
    return replace(
        project,
        stations=tuple(
            replace(one, count=one.count + more.get(one.name, 0)) for one in project.stations
        ),
    )


@pytest.mark.parametrize(("variation", "tolerance"), [(1, 1e-9), (1.0001, 0.06)])
def test_the_ranking_is_erlangs(variation, tolerance):
    stations = {"A": (2, 1, 100), "B": (5, 2, 1000), "C": (1,), "D": (), "E": (9, 1, 5)}
    found = qapcore.waiting(
        project_of({"A B C D": 1}, stations, 20, variation=variation), purchases=True
    ).purchases
    assert [one["station"] for one in found] == ["B", "A", "C", "E"]
    for one in found[:3]:
        minutes, count = (*stations[one["station"]], 1)[:2]
        saved = erlang_wait(1 / 3, minutes, count) - erlang_wait(1 / 3, minutes, count + 1)
        assert one["saved_minutes"] == pytest.approx(saved, rel=tolerance, abs=tolerance)
    per_price = [found[0]["saved_minutes"] / 1000, found[1]["saved_minutes"] / 100, None, 0]
    assert [one["saved_minutes_per_price"] for one in found] == per_price


def test_in_a_rush_a_saving_is_what_the_whole_gym_then_waits_less():
    found = qapcore.waiting(OVERLOADED_RUSH, purchases=True)
    for one in found.purchases:
        after = qapcore.waiting(with_more(OVERLOADED_RUSH, {one["station"]: 1}), seed=9)
        assert one["saved_minutes"] == pytest.approx(
            found.wait_minutes_per_visit - after.wait_minutes_per_visit, abs=0.4
        )


def test_an_overloaded_long_run_is_first_made_to_settle():
    project = project_of({"A B": 1}, {"A": (9, 1, 10), "B": (2, 1, 7)}, 20, variation=1)
    found = qapcore.waiting(project, purchases=True, budget=37)
    assert (found.needed, found.best_set["more"], found.best_set["price"]) == (
        {"A": 3},
        {"A": 3, "B": 1},
        37,
    )
    assert found.purchases[0]["saved_minutes"] == pytest.approx(
        erlang_wait(1 / 3, 2, 1) - erlang_wait(1 / 3, 2, 2)
    )
    poor = qapcore.waiting(project, budget=29)
    assert (poor.best_set, "29 does not buy" in poor.warnings[-1]) == (None, True)


def test_what_cannot_be_bought_is_said_truly():
    project = project_of({"A": 1}, {"A": (9,)}, 20, variation=1)
    assert qapcore.waiting(project, budget=500).warnings[-1].startswith("A Price is missing")
    hopeless = qapcore.waiting(project, arrivals=1e9, purchases=True, budget=500)
    assert (hopeless.needed["A"] > 1e8, hopeless.purchases, hopeless.best_set) == (True, [], None)


def test_a_scenarios_purchases_come_out_of_the_budget():
    project = project_of({"A B": 1}, {"A": (2.5, 1, 10), "B": (2, 1, 10)}, 20, variation=1)
    project, name = with_purchases(project, "", {"A": 1})
    assert qapcore.waiting(project, scenario=name, budget=20).best_set["more"] == {"B": 1}
    assert qapcore.waiting(project, scenario=name, budget=19).best_set["more"] == {}
    assert with_purchases(project, name, {"A": 1})[1] == "2 more A"


def test_spare_stations():
    stations = {"Many": (3, 6), "Two": (3, 2), "One": (0.1,), "Idle": (4,)}
    found = qapcore.waiting(
        project_of({"Many Two One": 1}, stations, 15, variation=1), purchases=True
    ).spare
    added = erlang_wait(1 / 4, 3, 5) - erlang_wait(1 / 4, 3, 6)
    assert found == [
        {"station": "Idle", "added_minutes": 0},
        {"station": "Many", "added_minutes": pytest.approx(added)},
    ]


def test_a_nearest_station_is_ranked_once_by_its_longest_queue():
    (found,) = qapcore.waiting(read(STORES), purchases=True).purchases
    assert found["saved_minutes"] == pytest.approx(
        0.75 * (erlang_wait(0.3, 2, 1) - erlang_wait(0.3, 2, 2))
    )


@given(
    stations=st.lists(
        st.tuples(st.floats(0.3, 0.97), st.integers(1, 3), st.integers(1, 40)),
        min_size=2,
        max_size=6,
    ),
    money=st.integers(0, 120),
    few_sets=st.sampled_from([0, budget.MOST_SETS_TO_ENUMERATE]),
)
def test_the_best_set_against_enumeration(stations, money, few_sets):
    figures = {
        f"S{at}": (busy * count * 4, count, price)
        for at, (busy, count, price) in enumerate(stations)
    }
    network = queues_of(project_of({" ".join(figures): 1}, figures, 15, variation=1)).network
    prices = [price for *_, price in stations]
    costs = [
        [erlang_wait(1 / 4, m, c + k) + budget.WORTH_BUYING * k for k in range(9)]
        for m, c, _ in figures.values()
    ]
    choices = (range(int(np.argmin(own)) + 1) for own in costs)
    best = min(
        sum(own[k] for own, k in zip(costs, more, strict=True))
        for more in itertools.product(*choices)
        if np.dot(more, prices) <= money
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(budget, "MOST_SETS_TO_ENUMERATE", few_sets)
        found = budget.best_set.__wrapped__(network, 0, tuple(prices), money)
    assert np.dot(found.more, prices) <= money
    assert sum(own[k] for own, k in zip(costs, found.more, strict=True)) == pytest.approx(best)


@pytest.mark.parametrize("few_sets", [0, budget.MOST_SETS_TO_ENUMERATE])
def test_two_queues_in_a_row_are_relieved_together(monkeypatch, few_sets):
    """Alone, A or B only moves the queue, and C and D each save more."""
    monkeypatch.setattr(budget, "MOST_SETS_TO_ENUMERATE", few_sets)
    budget.best_set.cache_clear()
    stations = {"A": (6, 1, 10), "B": (6, 1, 10), "C": (3.2, 1, 10), "D": (3.2, 1, 10)}
    found = qapcore.waiting(
        project_of({"A B": 1, "C": 1, "D": 1}, stations, 54, 2, 0.05), purchases=True, budget=20
    )
    assert {one["station"] for one in found.purchases[:2]} == {"C", "D"}
    assert found.best_set["more"] == {"A": 1, "B": 1}


@pytest.mark.parametrize(("variation", "tolerance"), [(1, 1e-6), (0.5, 0.01)])
@pytest.mark.parametrize("limit", [0.5, 10])
def test_the_arrivals_at_a_limit_invert_pollaczek_and_khinchine(variation, tolerance, limit):
    busy = limit / (limit + 4 * (1 + variation**2) / 2)
    found = qapcore.waiting(
        project_of({"A": 1}, {"A": (4,)}, 20, variation=variation), limit=limit
    ).capacity
    assert found == {
        "arrivals": pytest.approx(15 * busy, rel=tolerance),
        "station": "A",
        "reached": True,
    }


@pytest.mark.parametrize("limit", [1, 60])
def test_a_rush_of_that_size_waits_the_limit(limit):
    found = qapcore.waiting(OVERLOADED_RUSH, limit=limit).capacity
    then = qapcore.waiting(OVERLOADED_RUSH, arrivals=found["arrivals"], seed=4)
    assert (then.wait_minutes_per_visit, found["station"]) == (pytest.approx(limit, rel=0.03), "B")


def test_a_limit_that_cannot_be_reached():
    assert not qapcore.waiting(project_of({"A": 1}, {"A": (1e-4, 1)}, 20, 1), limit=1e6).capacity[
        "reached"
    ]
