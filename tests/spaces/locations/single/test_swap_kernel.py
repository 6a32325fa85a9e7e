import platform
import re
from dataclasses import replace

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qapcore.search import Run
from qapcore.search.annealing import CoolingParams
from qapcore.search.kernels.jit import OPTIONS
from qapcore.spaces import build
from qapcore.spaces.locations.single.kernels.swap_searches import anneal, robust_tabu
from qapcore.spaces.locations.single.kernels.swaps import COST, slot
from qapcore.spaces.locations.single.walker import walkers
from tests.oracle import Oracle, random_project


def started_walker(project, seed):
    (walker,) = walkers(Run(build(project), seed, threads=1))
    walker.lane.work_left = float("inf")
    list(walker.begin(walker.completed()))
    return walker


@given(st.integers(0, 10**6), st.integers(2, 20), st.integers(0, 40))
def test_every_gain_equals_a_full_recomputation(seed, stations, moves):
    project = random_project(seed, stations=stations)
    walker, oracle = started_walker(project, seed), Oracle(project)
    data, walk = walker.data, walker.walk
    robust_tabu(data, walk, walker.lane.seed, 3.0, 0, moves)
    # The table is brought up to date by the scan for the next move, so the walk descends until that finds none.
    assert robust_tabu(data, walk, walker.lane.seed, 0.0, 0, 10_000) < 10_000

    def scores(place):
        layout = {name: (f"L{place[at]}",) for at, name in enumerate(project.station_names)}
        return oracle.cost(layout), oracle.moves(layout)

    # The kernel counts in a unit of its own, and adds a hair for each move.
    here, pairs = (
        scores(walk.place),
        [(i, j) for j in range(data.size) for i in range(min(j, data.active))],
    )
    true, kept = [here], [walk.totals[COST]]
    for i, j in pairs:
        place = walk.place.copy()
        place[[i, j]] = place[[j, i]]
        true.append(scores(place))
        kept.append(walk.totals[COST] + walk.change[slot(i, j)])
    true = np.array(true, dtype=float) / np.maximum(np.max(true, axis=0), 1e-9)
    weights = np.linalg.lstsq(true, kept)[0]
    assert true @ weights == pytest.approx(kept, rel=1e-9, abs=1e-6)
    assert weights[0] > 0 or np.linalg.matrix_rank(true) < 2


@pytest.mark.parametrize(("seed", "dtype"), [(0, np.int32), (5, np.float64), (6, np.float64)])
def test_whole_numbers_use_32_bits_only_when_they_fit(seed, dtype):
    assert started_walker(random_project(seed, stations=6), 0).data.flows.dtype == dtype


@pytest.mark.skipif(
    platform.machine().lower() not in ("x86_64", "amd64"), reason="reads x86 assembly"
)
def test_the_assembly_is_vectorised():
    walker = started_walker(random_project(0, stations=20), 0)
    # A cached kernel keeps no assembly, so it is compiled afresh.
    fresh = numba.njit(**OPTIONS)(robust_tabu.__wrapped__)
    fresh(walker.data, walker.walk, walker.lane.seed, 3.0, 0, 1)
    assembly = fresh.inspect_asm(fresh.signatures[0])
    for packed in ("pmulld", "psubd", "pcmp"):
        assert re.search(rf"{packed}\w*\s.*%[xyz]mm", assembly)


@given(st.integers(0, 10**6), st.integers(2, 20))
def test_annealing_keeps_the_cost_and_the_fixed_stations(seed, stations):
    project = random_project(seed, stations=stations, fixed=True)
    walker = started_walker(project, seed)
    list(walker.anneal(CoolingParams(0.5, 0.1), 1e5))
    place, best_place, kept = (
        walker.walk.place.copy(),
        walker.walk.best_place.copy(),
        walker.walk.totals.copy(),
    )
    for layout, total in zip((place, best_place), kept, strict=True):
        assert walker.allowed[np.arange(len(layout)), layout].all()
        list(walker.begin(layout))
        assert walker.walk.totals[COST] == pytest.approx(
            total, rel=1e-9, abs=1e4 * walker.data.noise
        )


def counted_swaps(monkeypatch):
    made = []

    def counting(*arguments):
        turns, swaps = anneal(*arguments)
        made.append(swaps)
        return turns, swaps

    monkeypatch.setattr("qapcore.spaces.locations.single.walker.anneal", counting)
    return made


def test_a_hot_annealing_ends_its_round_within_a_turn_of_its_work(monkeypatch):
    walker, made = started_walker(random_project(0, stations=60), 0), counted_swaps(monkeypatch)
    walker.lane.work_left = 1e4
    next(walker.anneal(CoolingParams(20, 20), 1e9))
    assert 0 < sum(made) < 2 * walker.data.size


def test_annealing_does_not_shuffle_stations_without_flows(monkeypatch):
    project = random_project(0, stations=30)
    project = replace(project, flows=replace(project.flows, values=0 * project.flows.values))
    walker, made = started_walker(project, 0), counted_swaps(monkeypatch)
    list(walker.tabu(1000, tenure=0))
    list(walker.anneal(CoolingParams(0.2, 0.04), 1e6))
    assert made
    assert sum(made) == 0


@pytest.mark.parametrize("scale", [1e-6, 1, 1e9])
def test_annealing_beats_descent_at_any_scale(scale):
    project = random_project(0, stations=40)
    walker = started_walker(
        replace(project, flows=replace(project.flows, values=project.flows.values * scale)), 0
    )
    descents = []
    for _ in range(10):
        list(walker.begin(walker.completed()))
        list(walker.tabu(1000, tenure=0))
        descents.append(walker.best_score)
    list(walker.begin(walker.completed()))
    list(walker.anneal(CoolingParams(0.2, 0.04), 2e7))
    assert walker.best_score < min(descents)
