"""The cooling schedule, the Metropolis rule and the adaptive penalty that all searches share."""

import math
from dataclasses import replace

import numpy as np
import pytest

from qapcore.search.annealing import CoolingParams, temperature_at
from qapcore.search.kernels import kernel
from qapcore.search.kernels.annealing import cool, draw_acceptance_threshold, is_accepted
from qapcore.search.kernels.penalty import adapt_penalty
from qapcore.search.penalty import PenaltyParams, new_penalties

PARAMS = PenaltyParams(
    initial_weight=1, min_weight=0.5, max_weight=8, increase_rate=1, decrease_rate=0.25
)


def new_seed():
    return np.array([1], dtype=np.uint64)


@kernel
def accepted_shares(cost_rise, temperature, seed, tries):
    by_test = by_threshold = 0
    for _ in range(tries):
        by_test += is_accepted(cost_rise, temperature, seed)
        by_threshold += cost_rise <= draw_acceptance_threshold(temperature, seed)
    return by_test / tries, by_threshold / tries


@kernel
def adapt_first(penalties, is_violated, seed):
    adapt_penalty(penalties[0], is_violated, seed)
    return penalties[0].weight


def weights(params, violations):
    penalties, seed = new_penalties((params, 10.0)), new_seed()
    return [adapt_first(penalties, is_violated, seed) for is_violated in violations]


def test_a_schedule_cools_from_its_start_to_its_end():
    schedule = CoolingParams(start=8, end=1).schedule(3, 10, np.random.default_rng(0))
    assert [cool(schedule) for _ in range(3)] == pytest.approx([40, 20, 10])
    assert temperature_at(8, 1, 1 / 3) == pytest.approx(4)


def test_a_start_is_drawn_log_uniformly_from_its_range():
    params, random = CoolingParams(start=(1, 100), end=0.1), np.random.default_rng(0)
    starts = [params.draw_start(random) for _ in range(1000)]
    assert 1 <= min(starts) < max(starts) <= 100
    assert np.median(starts) == pytest.approx(10, rel=0.25)


@pytest.mark.parametrize(
    ("cost_rise", "temperature", "share"),
    [(3.0, 2.0, math.exp(-1.5)), (-1.0, 2.0, 1), (0.0, 0.0, 1), (1e-9, 0.0, 0)],
)
def test_moves_are_accepted_as_often_as_metropolis_says(cost_rise, temperature, share):
    shares = accepted_shares(cost_rise, temperature, new_seed(), 100_000)
    assert shares == pytest.approx((share, share), abs=0.005)


def test_a_weight_follows_the_violations_within_its_limits():
    assert weights(PARAMS, [True] * 4 + [False]) == [20, 40, 80, 80, 60]
    assert weights(PARAMS, [False] * 3) == [7.5, 5.625, 5]


def test_a_weight_changes_once_in_each_interval():
    assert weights(replace(PARAMS, update_interval=2), [True] * 4) == [10, 20, 20, 40]


def test_a_randomised_update_uses_a_part_of_its_rate():
    params = replace(PARAMS, is_randomised=True)
    assert 10 < weights(params, [True])[0] < 20
    assert 8 < weights(params, [False])[0] < 10
