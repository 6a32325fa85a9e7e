"""Sizes, nearest copies, stairs, every rule and Max moves together, against enumeration."""

from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

import qapcore
from qapcore.analysis import shares
from qapcore.analysis.mending import mending
from qapcore.project import with_tables
from qapcore.project.project import with_settings
from qapcore.saving.writer import workbook_bytes
from qapcore.search import Run
from qapcore.spaces import build
from qapcore.spaces.locations.nonquadratic import proofs
from qapcore.spaces.locations.single.branch_and_bound import prove
from tests.buildings import Surveyor, random_building
from tests.reading.making import read

MODELS = ("single", "shared", "spread")


def check(project, method, proves=False, finds=True, **options):
    surveyor = Surveyor(project)
    if (best := surveyor.optimum()) is None:
        with pytest.raises(qapcore.InfeasibleError, match="No layout exists"):
            qapcore.solve(project, method, **options)
        return
    result = qapcore.solve(project, method, **options)
    layout = surveyor.of(result)
    assert surveyor.feasible(layout)
    assert (result.cost, result.moves) == (
        pytest.approx(surveyor.cost(layout)),
        surveyor.moves(layout),
    )
    assert result.cost == pytest.approx(best) or not (finds or result.proven_optimal)
    assert (
        max(result.lower_bound, result.problem.space.solver().bound(result.problem)) <= best + 1e-7
    )
    assert result.proven_optimal or not proves


@pytest.mark.slow(quick_cases=15)
@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("seed", range(100))
def test_auto(model, seed):
    check(random_building(seed, model), "auto")


@pytest.mark.slow(quick_cases=24)
@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("seed", range(100, 160))
def test_the_heuristics_need_no_proof_to_find_the_optimum(model, seed, monkeypatch):
    monkeypatch.setattr(
        "qapcore.spaces.locations.search.auto._proof_limit", lambda strategy, run: 0.0
    )
    check(random_building(seed, model), "auto", iterations=200_000 if model == "spread" else 20_000)


@pytest.mark.slow(quick_cases=33)
@pytest.mark.parametrize(
    ("model", "seed"), [(m, s) for m in MODELS for s in range(200, 300 if m == "single" else 216)]
)
def test_exact(model, seed):
    check(random_building(seed, model), "exact", proves=True)


@pytest.mark.slow(quick_cases=3)
@pytest.mark.parametrize("method", ["milp-fy", "milp-kb"])
@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("seed", range(300, 305))
def test_integer_programs_started_cold(method, model, seed):
    check(
        random_building(seed, model, nearest=False),
        method,
        proves=True,
        params={"warm_start": False},
    )


@pytest.mark.slow(quick_cases=26)
@pytest.mark.parametrize("method", ["two-opt", "tabu", "robust-tabu", "elshafei", "grasp-pr"])
@pytest.mark.parametrize("seed", range(400, 425))
def test_the_papers_methods_keep_to_what_fits(method, seed):
    project = random_building(seed, "shared" if method == "grasp-pr" else "single", nearest=False)
    project = replace(project, rules=tuple(rule for rule in project.rules if rule.distance is None))
    check(with_settings(project, max_moves=None), method, finds=False, iterations=300)


@pytest.mark.parametrize("by_routings", [False, True])
@pytest.mark.parametrize("seed", range(500, 600))
def test_each_proof_finds_the_optimum_with_no_layout_to_start_from(seed, by_routings, monkeypatch):
    monkeypatch.setattr(proofs, "FEW_ROUTINGS", 300 * by_routings)
    project = random_building(seed)
    best, run = Surveyor(project).optimum(), Run(build(project), threads=1)
    list(proofs.prove(prove, 1e10, run, counted=True))
    assert (run.best is None) if best is None else (run.cost == pytest.approx(best) and run.proven)
    assert run.bound == run.cost


@given(st.integers(0, 10**6), st.sampled_from(MODELS))
def test_the_fewest_moves_that_mend_the_rules(seed, model):
    surveyor = Surveyor(project := random_building(seed, model))
    if found := mending(build(project)):
        fewest = min(map(surveyor.moves, surveyor.layouts(budget=False)), default=None)
        assert (found.result and found.result.moves, found.is_fewest) == (
            fewest,
            fewest is not None,
        )


@given(st.integers(0, 10**6), st.sampled_from(MODELS[:2]), st.randoms())
def test_walking_and_each_programs_share_follow_the_nearest_copies(seed, model, chance):
    project = with_settings(
        with_tables(random_building(seed, model), placement_costs=None), cost_per_distance=1.0
    )
    problem, surveyor = build(project), Surveyor(project)
    places = [chance.randrange(problem.space.size[1]) for _ in problem.stations]
    layout = tuple((place,) for place in places)
    named = {
        name: [
            problem.space.names(layout[i]) for i, own in enumerate(problem.originals) if own == name
        ]
        for name in surveyor.stations
    }
    assert problem.walking(layout) == pytest.approx(surveyor.cost(named))
    walked = {share.name: share.after for share in shares(project, problem, layout)}
    for one in project.programs:
        stops = one.sequence + one.sequence[: project.settings.return_to_start]
        assert walked[one.name] == pytest.approx(one.members * surveyor.journey(named, stops))


@given(st.integers(0, 10**6), st.sampled_from(MODELS))
def test_all_of_it_is_saved(seed, model):
    project = random_building(seed, model)
    assert (
        build(read({"saved.xlsx": workbook_bytes(project)})).fingerprint
        == build(project).fingerprint
    )
