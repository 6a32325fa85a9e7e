import threading
from dataclasses import replace

import highspy
import pytest

import qapcore
from qapcore.models import all_methods, build, methods_for, solve_problem
from qapcore.models.assigned.milp.lp_file import lp_text
from qapcore.models.assigned.milp.size import Form
from qapcore.project import Rule, RuleKind
from qapcore.search import Options
from tests.oracle import Oracle, random_project
from tests.places import SAMPLE_FOLDER

SEARCHES = [("single", name) for name in ("auto", "two-opt", "tabu", "robust-tabu", "elshafei", "exact")]
SEARCHES += [("shared", "auto"), ("shared", "grasp-pr"), ("spread", "auto")]


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize(("model", "method"), SEARCHES)
def test_a_seed_and_a_count_of_iterations_repeat(model, method, threads):
    project = random_project(1, model, 24)
    first, second = (qapcore.solve(project, method, iterations=90, seed=7, threads=threads) for _ in range(2))
    assert first.layout == second.layout
    assert first.iterations == second.iterations <= 90


@pytest.mark.parametrize(("model", "method"), [*SEARCHES, ("shared", "milp-kb")])
def test_stop_keeps_the_best_so_far(model, method):
    project, cancel, seen = random_project(1, model, 24), threading.Event(), []

    def stop_at_first_layout(run):
        if run.best:
            seen.append(run.cost)
            cancel.set()

    result = solve_problem(build(project), Options(method, time_limit=3600), cancel, stop_at_first_layout)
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
    assert found.moves <= sum((flipped[station.name],) != station.current for station in project.stations)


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
    assert all(one.low <= one.default <= one.high and one.help.endswith(".") for one in method.parameters)


def sized(model, areas, capacities, zones="XXXX"):
    project = random_project(0, "single", 3)
    stations = (replace(s, current=(), area=float(area)) for s, area in zip(project.stations, areas, strict=True))
    spots = zip(project.locations, capacities, zones, strict=False)
    locations = (replace(place, capacity=float(room), zone=zone) for place, room, zone in spots)
    return replace(
        project, stations=tuple(stations), locations=tuple(locations), settings=replace(project.settings, model=model)
    )


@pytest.mark.parametrize(
    ("project", "words"),
    [
        (sized("shared", [5, 5, 5], [6, 6]), "total area, 15, is above the total capacity, 12"),
        (sized("shared", [7, 1, 1], [6, 6]), '"S0", whose area is 7, fits nowhere'),
        (sized("shared", [4, 4, 4], [6, 6]), "cannot be packed"),
        (sized("spread", [9, 1, 1], [4, 4, 4], "XXY"), 'no zone is large enough for "S0"'),
    ],
)
def test_infeasible_projects_say_why(project, words):
    with pytest.raises(qapcore.InfeasibleError, match=words):
        qapcore.solve(project)


def test_none_found_is_not_none_exists():
    cancel = threading.Event()
    cancel.set()
    with pytest.raises(qapcore.NoLayoutFoundError, match="may still exist"):
        solve_problem(build(sized("shared", [4, 4, 4], [6, 6])), Options(), cancel)


@pytest.mark.parametrize(
    "clash",
    [
        [Rule(RuleKind.ONLY_AT, "TRB", ("A",)), Rule(RuleKind.NEVER_AT, "TRB", ("A",))],
        [Rule(RuleKind.ONLY_AT, "TRB", ("A",)), Rule(RuleKind.ONLY_AT, "DSL", ("A",))],
        [Rule(RuleKind.WITHIN, "TRB", ("DSL",), 300), Rule(RuleKind.APART, "TRB", ("DSL",), 900)],
        [
            Rule(RuleKind.WITHIN, "TRB", ("DSL",), 400),
            Rule(RuleKind.WITHIN, "DSL", ("VB",), 400),
            Rule(RuleKind.APART, "TRB", ("VB",), 2400),
        ],
    ],
)
def test_rules_that_contradict_are_named_and_no_others(gym, clash):
    with pytest.raises(qapcore.InfeasibleError) as caught:
        qapcore.solve(replace(gym, rules=(Rule(RuleKind.NEVER_AT, "MAT", ("C",)), *clash)))
    assert all(str(rule) in str(caught.value) for rule in clash)
    assert "MAT" not in str(caught.value)


def test_an_overfilled_current_layout_is_flagged():
    project = sized("shared", [4, 4, 1], [6, 6])
    result = qapcore.solve(replace(project, stations=tuple(replace(s, current=("L0",)) for s in project.stations)))
    assert any('"L0" is overfilled' in warning for warning in result.warnings)


def test_a_model_too_large_is_refused_with_its_size():
    with pytest.raises(qapcore.InputError, match=r"too large to build: about [\d,]+ variables"):
        qapcore.solve(random_project(0, stations=80), "milp-fy")


@pytest.mark.parametrize("form", [Form.FY, Form.KB])
@pytest.mark.parametrize("model", ["single", "shared", "spread"])
def test_an_lp_file_has_the_same_optimum(tmp_path, model, form):
    project = random_project(5, model, 3)
    (path := tmp_path / "model.lp").write_text(lp_text(build(project), form))
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(path))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(Oracle(project).optimum()[0], rel=1e-4)


@pytest.mark.parametrize("model", ["single", "shared", "spread"])
def test_the_quadratic_lp_file_states_the_cost(model):
    project = random_project(5, model, 3)
    objective = " ".join(
        lp_text(build(project), Form.QUADRATIC).partition("cost:")[2].partition("Subject To")[0].split()
    )
    linear, _, products = objective.partition("+ [")
    result = qapcore.solve(project)
    ones = {f"x_{int(name[1:]) + 1}_{int(k[1:]) + 1}" for name, places in result.layout.items() for k in places}
    words, pairs = linear.split(), products.removesuffix("] / 2").split()
    total = sum(float(factor) for factor, name in zip(words[::2], words[1::2], strict=True) if name in ones)
    total += sum(float(pairs[at]) / 2 for at in range(0, len(pairs), 4) if {pairs[at + 1], pairs[at + 3]} <= ones)
    zones = {place.zone for place in project.locations if any(place.name in own for own in result.layout.values())}
    assert total + len(zones) * (project.settings.zone_cost or 0) == pytest.approx(result.cost)
