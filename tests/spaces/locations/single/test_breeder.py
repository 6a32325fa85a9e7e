import pytest

from qapcore.spaces.locations.single.breeder import AnnealingWinRate

FEWEST, MOST = SHARES = (0.1, 0.5)


def share_after(*pairs):
    win_rate = AnnealingWinRate()
    for tabu, annealed in pairs:
        win_rate.record(tabu, annealed=False)
        win_rate.record(annealed, annealed=True)
    return win_rate.interpolate(SHARES)


def test_annealing_gets_more_children_the_more_it_wins():
    assert share_after(*[(10, 9)] * 50) == MOST
    assert share_after(*[(9, 10)] * 50) == FEWEST


def test_a_draw_changes_nothing():
    assert share_after(*[(10, 10)] * 50) == share_after() == pytest.approx((FEWEST + MOST) / 2)


def test_early_defeats_are_forgotten():
    assert share_after(*[(9, 10)] * 500, *[(10, 9)] * 20) == MOST
