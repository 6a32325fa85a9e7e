import threading
from dataclasses import replace
from types import SimpleNamespace

import pytest

import qapcore
from qapcore.project import Rule, RuleKind
from qapcore.search import Options, Run
from qapcore.spaces import build
from qapcore.spaces.solving import all_methods, methods_for, solve_problem
from tests.line import LINE
from tests.oracle import Oracle, random_project
from tests.places import SAMPLE_FOLDER

SEARCHES = [
    ("single", name) for name in ("auto", "two-opt", "tabu", "robust-tabu", "elshafei", "exact")
]
SEARCHES += [("shared", "auto"), ("shared", "grasp-pr"), ("spread", "auto")]


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize(("model", "method"), SEARCHES)
def test_a_seed_and_a_count_of_iterations_repeat(model, method, threads):
    project = random_project(1, model, 16 if method == "exact" else 24)
    first, second = (
        qapcore.solve(project, method, iterations=90, seed=7, threads=threads) for _ in range(2)
    )
    assert first.layout == second.layout
    assert first.iterations == second.iterations <= 90


@pytest.mark.parametrize(("model", "method"), [*SEARCHES, ("shared", "milp-kb")])
def test_stop_keeps_the_best_so_far(model, method):
    project, cancel, seen = random_project(1, model, 24), threading.Event(), []

    def stop_at_first_layout(run):
        if run.best:
            seen.append(run.cost)
            cancel.set()

    result = solve_problem(
        build(project), Options(method, time_limit=3600), cancel, stop_at_first_layout
    )
    assert [result.cost] == pytest.approx(seen)
    assert Oracle(project).feasible(result.layout)
    assert not result.proven_optimal
    assert result.lower_bound < result.cost


def test_a_stopped_proof_has_a_valid_bound(gym):
    result = qapcore.solve(gym, "exact", iterations=2000)
    assert 0 < result.lower_bound < 427_800 <= result.cost
    assert not result.proven_optimal


def test_of_two_mirror_images_the_one_with_fewer_moves_wins():
    project = qapcore.read(SAMPLE_FOLDER / "large-gym.xlsx")
    found = qapcore.solve(project, iterations=3000)
    flipped = {name: f"{place[0]}{9 - int(place[1])}" for name, (place,) in found.layout.items()}
    assert found.moves <= sum(
        (flipped[station.name],) != station.current for station in project.stations
    )


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"method": "tabbu"}, 'Did you mean "tabu"'),
        ({"method": "grasp-pr"}, 'does not suit the model "single"'),
        ({"method": "two-opt", "max_moves": 3}, "cannot keep a move budget"),
        ({"method": "two-opt", "params": {"restart": 3}}, 'Did you mean "restarts"'),
        ({"method": "two-opt", "params": {"restarts": "0.5"}}, "must be a whole number"),
        ({"time_limit": float("nan")}, "time limit"),
        ({"threads": 0}, "Threads"),
        ({"max_moves": -1}, "cannot be negative"),
        ({"scenario": "Winter"}, 'no scenario "Winter"'),
    ],
)
def test_bad_options(gym, options, words):
    with pytest.raises(qapcore.InputError, match=words):
        qapcore.solve(gym, **options)


def test_only_methods_that_suit_are_offered():
    assert [method.name for method in methods_for(build(random_project(0, "spread")))] == [
        "auto",
        "exact",
        "milp-fy",
        "milp-kb",
    ]


@pytest.mark.parametrize("method", all_methods().values(), ids=all_methods())
def test_parameters_are_declared_in_full(method):
    assert all(
        one.low <= one.default <= one.high and one.help.endswith(".") for one in method.parameters
    )


def test_a_rule_between_a_station_and_itself_bars_a_method_only_if_there_are_copies():
    ruled = replace(LINE, rules=(Rule(RuleKind.APART, "A", ("A",), 2.0),))
    assert qapcore.solve(ruled, "tabu").cost == 24
    doubled = replace(ruled, stations=(replace(LINE.stations[0], count=2), *LINE.stations[1:]))
    with pytest.raises(qapcore.InputError, match="cannot keep within, apart and clear of rules"):
        qapcore.solve(doubled, "tabu")


@pytest.mark.parametrize(("given", "kept"), [(20.25, 21), (21, 21), (21 + 4e-15, 21), (21.001, 22)])
def test_a_bound_is_a_possible_cost(given, kept):
    run = Run(SimpleNamespace(grain=1.0, least_cost=0.0))
    run.raise_bound(given)
    assert run.bound == kept
