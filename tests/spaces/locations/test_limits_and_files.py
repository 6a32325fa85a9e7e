import threading
from dataclasses import replace

import highspy
import pytest

import qapcore
from qapcore.project import Rule, RuleKind, with_tables
from qapcore.search import Options
from qapcore.spaces import build
from qapcore.spaces.locations.milp.lp_file import lp_text
from qapcore.spaces.locations.milp.size import MilpForm
from qapcore.spaces.solving import solve_problem
from tests.oracle import Oracle, random_project


def sized(model, areas, capacities, zones="XXXX"):
    project = random_project(0, "single", 3)
    stations = (
        replace(s, current=(), area=float(area))
        for s, area in zip(project.stations, areas, strict=True)
    )
    spots = zip(project.space.locations, capacities, zones, strict=False)
    locations = (replace(place, capacity=float(room), zone=zone) for place, room, zone in spots)
    return with_tables(
        replace(project, stations=tuple(stations), settings=replace(project.settings, model=model)),
        locations=tuple(locations),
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
    assert all(rule.wording("cm") in str(caught.value) for rule in clash)
    assert "MAT" not in str(caught.value)


def test_an_overfilled_current_layout_is_flagged():
    project = sized("shared", [4, 4, 1], [6, 6])
    result = qapcore.solve(
        replace(project, stations=tuple(replace(s, current=("L0",)) for s in project.stations))
    )
    assert any('"L0" is overfilled' in warning for warning in result.warnings)


def test_a_model_too_large_is_refused_with_its_size():
    with pytest.raises(qapcore.InputError, match=r"too large to build: about [\d,]+ variables"):
        qapcore.solve(random_project(0, stations=80), "milp-fy")


@pytest.mark.parametrize("form", [MilpForm.FY, MilpForm.KB])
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
        lp_text(build(project), MilpForm.QUADRATIC)
        .partition("cost:")[2]
        .partition("Subject To")[0]
        .split()
    )
    linear, _, products = objective.partition("+ [")
    result = qapcore.solve(project)
    ones = {
        f"x_{int(name[1:]) + 1}_{int(k[1:]) + 1}"
        for name, places in result.layout.items()
        for k in places
    }
    words, pairs = linear.split(), products.removesuffix("] / 2").split()
    total = sum(
        float(factor) for factor, name in zip(words[::2], words[1::2], strict=True) if name in ones
    )
    total += sum(
        float(pairs[at]) / 2
        for at in range(0, len(pairs), 4)
        if {pairs[at + 1], pairs[at + 3]} <= ones
    )
    zones = {
        place.zone
        for place in project.space.locations
        if any(place.name in own for own in result.layout.values())
    }
    assert total + len(zones) * (project.settings.zone_cost or 0) == pytest.approx(result.cost)
