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
from qapcore.spaces.locations.single.searcher import swap_searchers
from tests.oracle import Oracle, random_project


def started_searcher(project, seed):
    (searcher,) = swap_searchers(Run(build(project), seed, threads=1))
    searcher.lane.work_left = float("inf")
    list(searcher.load(searcher.complete_layout()))
    return searcher


@given(st.integers(0, 10**6), st.integers(2, 20), st.integers(0, 40))
def test_every_gain_equals_a_full_recomputation(seed, stations, moves):
    project = random_project(seed, stations=stations)
    searcher, oracle = started_searcher(project, seed), Oracle(project)
    data, state = searcher.data, searcher.state
    robust_tabu(data, state, searcher.lane.seed, 3.0, 0, moves)
    # The table is brought up to date by the scan for the next move, so the search descends
    # until that finds none.
    assert robust_tabu(data, state, searcher.lane.seed, 0.0, 0, 10_000) < 10_000

    def scores(place):
        layout = {name: (f"L{place[at]}",) for at, name in enumerate(project.station_names)}
        return oracle.cost(layout), oracle.moves(layout)

    # The kernel counts in a unit of its own, and adds a hair for each move.
    here = scores(state.place)
    pairs = [(i, j) for j in range(data.size) for i in range(min(j, data.active))]
    true, kept = [here], [state.totals[COST]]
    for i, j in pairs:
        place = state.place.copy()
        place[[i, j]] = place[[j, i]]
        true.append(scores(place))
        kept.append(state.totals[COST] + state.change[slot(i, j)])
    true = np.array(true, dtype=float) / np.maximum(np.max(true, axis=0), 1e-9)
    weights = np.linalg.lstsq(true, kept)[0]
    assert true @ weights == pytest.approx(kept, rel=1e-9, abs=1e-6)
    assert weights[0] > 0 or np.linalg.matrix_rank(true) < 2


@pytest.mark.parametrize(("seed", "dtype"), [(0, np.int32), (5, np.float64), (6, np.float64)])
def test_whole_numbers_use_32_bits_only_when_they_fit(seed, dtype):
    assert started_searcher(random_project(seed, stations=6), 0).data.flows.dtype == dtype


@pytest.mark.skipif(
    platform.machine().lower() not in ("x86_64", "amd64"), reason="reads x86 assembly"
)
def test_the_assembly_is_vectorised():
    searcher = started_searcher(random_project(0, stations=20), 0)
    # A cached kernel keeps no assembly, so it is compiled afresh.
    fresh = numba.njit(**OPTIONS)(robust_tabu.__wrapped__)
    fresh(searcher.data, searcher.state, searcher.lane.seed, 3.0, 0, 1)
    assembly = fresh.inspect_asm(fresh.signatures[0])
    for packed in ("pmulld", "psubd", "pcmp"):
        assert re.search(rf"{packed}\w*\s.*%[xyz]mm", assembly)


@given(st.integers(0, 10**6), st.integers(2, 20))
def test_annealing_keeps_the_cost_and_the_fixed_stations(seed, stations):
    project = random_project(seed, stations=stations, fixed=True)
    searcher = started_searcher(project, seed)
    list(searcher.anneal(CoolingParams(0.5, 0.1), 1e5))
    place = searcher.state.place.copy()
    best_place = searcher.state.best_place.copy()
    kept = searcher.state.totals.copy()
    for layout, total in zip((place, best_place), kept, strict=True):
        assert searcher.allowed[np.arange(len(layout)), layout].all()
        list(searcher.load(layout))
        assert searcher.state.totals[COST] == pytest.approx(
            total, rel=1e-9, abs=1e4 * searcher.data.noise
        )


def counted_swaps(monkeypatch):
    made = []

    def counting(*arguments):
        turns, swaps = anneal(*arguments)
        made.append(swaps)
        return turns, swaps

    monkeypatch.setattr("qapcore.spaces.locations.single.searcher.anneal", counting)
    return made


def test_a_hot_annealing_ends_its_round_within_a_turn_of_its_work(monkeypatch):
    searcher, made = started_searcher(random_project(0, stations=60), 0), counted_swaps(monkeypatch)
    searcher.lane.work_left = 1e4
    next(searcher.anneal(CoolingParams(20, 20), 1e9))
    assert 0 < sum(made) < 2 * searcher.data.size


def test_annealing_does_not_shuffle_stations_without_flows(monkeypatch):
    project = random_project(0, stations=30)
    project = replace(project, flows=replace(project.flows, values=0 * project.flows.values))
    searcher, made = started_searcher(project, 0), counted_swaps(monkeypatch)
    list(searcher.tabu(1000, tenure=0))
    list(searcher.anneal(CoolingParams(0.2, 0.04), 1e6))
    assert made
    assert sum(made) == 0


@pytest.mark.parametrize("scale", [1e-6, 1, 1e9])
def test_annealing_beats_descent_at_any_scale(scale):
    project = random_project(0, stations=40)
    searcher = started_searcher(
        replace(project, flows=replace(project.flows, values=project.flows.values * scale)), 0
    )
    descents = []
    for _ in range(10):
        list(searcher.load(searcher.complete_layout()))
        list(searcher.tabu(1000, tenure=0))
        descents.append(searcher.best_score)
    list(searcher.load(searcher.complete_layout()))
    list(searcher.anneal(CoolingParams(0.2, 0.04), 2e7))
    assert searcher.best_score < min(descents)
