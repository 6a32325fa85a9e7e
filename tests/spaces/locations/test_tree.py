import math
import random
from dataclasses import replace

import numpy as np
import pytest

from qapcore.project import Matrix, with_tables
from qapcore.search import Run, with_one_blas_thread
from qapcore.spaces import build
from qapcore.spaces.locations.bounds import relaxation, tree
from qapcore.spaces.locations.single import branch_and_bound
from tests.oracle import Oracle, random_project
from tests.spaces.locations.making import built, drained, drawn, is_at_most
from tests.spaces.test_wishes import least_of


def check_tree(project, best, threads, above=math.inf):
    """It is handed no layout, so it has to find the best itself."""
    if (problem := built(project)) is None:
        assert best is None
        return
    run = Run(problem, threads=threads)
    run.cost = above
    for _ in with_one_blas_thread(tree.branch(run, counted=True)):
        assert best is None or is_at_most(run.bound, best)
    assert (
        run.bound == math.inf
        if best is None
        else (run.proven and run.cost == pytest.approx(best, rel=1e-12))
    )


@pytest.mark.slow(quick_cases=11)
@pytest.mark.parametrize("model", ["single", "shared"])
@pytest.mark.parametrize("seed", range(200, 272))
def test_the_tree_finds_and_proves_the_optimum(seed, model):
    project, oracle = drawn(seed, model)
    check_tree(project, least_of(oracle), threads=1 + seed % 3)


def with_twins_on_a_grid(seed, model):
    chance, project = random.Random(seed), random_project(8 + 9 * seed, model, stations=6)
    kinds = [chance.randrange(3) for _ in project.stations]
    between = np.random.default_rng(seed).integers(1, 9, (3, 3)).astype(float)
    flows = (between + between.T)[np.ix_(kinds, kinds)] * (1 - np.eye(6))
    stations = (
        replace(one, current=(), area=one.area and 1.0 + kind)
        for one, kind in zip(project.stations, kinds, strict=True)
    )
    locations = (
        replace(one, capacity=one.capacity and 20.0 // len(project.space.locations) + 1)
        for one in project.space.locations
    )
    names = project.station_names
    return with_tables(
        replace(project, stations=tuple(stations), flows=Matrix(names, names, flows)),
        locations=tuple(locations),
    )


@pytest.mark.slow(quick_cases=5)
@pytest.mark.parametrize("model", ["single", "shared"])
@pytest.mark.parametrize("seed", range(16))
def test_mirror_images_and_twins_lose_no_optimum(seed, model, monkeypatch):
    # A relaxation that is cut short makes the tree branch.
    monkeypatch.setattr(
        tree.RelaxationTree, "_relax", lambda self, node, relaxed, _: relaxed.begin(node.warm_start)
    )
    project = with_twins_on_a_grid(seed, model)
    check_tree(project, least_of(Oracle(project)), threads=2)


@pytest.mark.slow(quick_cases=1)
@pytest.mark.parametrize("seed", range(6))
def test_the_tree_agrees_with_gilmore_lawler_where_it_must_branch_and_memory_is_short(
    seed, monkeypatch
):
    monkeypatch.setattr(tree, "MAX_OPEN_NODES", [3, 1000][seed % 2])
    monkeypatch.setattr(tree, "MAX_WARM_START_BYTES", [1e9, 0, 1e9][seed % 3])
    project = random_project(9 * seed + seed % 2, stations=10)
    run = Run(build(project))
    drained(branch_and_bound.prove(run, counted=True))
    check_tree(project, run.cost, threads=2, above=1.05 * run.cost)


def test_steps_that_run_away_cost_only_time(monkeypatch):
    monkeypatch.setattr(relaxation, "STEP_SIZE", 1e6)
    project = random_project(1, stations=5)
    check_tree(project, Oracle(project).optimum()[0], threads=2)
