"""Fitting text into boxes."""

import pytest

from qapcore.charts.text_fitting import best_fit, with_last_line


@pytest.mark.parametrize("name", ["Saw - big", "Pre- and post-op", "X-ray"])
def test_a_last_line_leaves_the_name_as_it_is_spelt(name):
    fit = with_last_line(best_fit(name, 200, 60), "3 × 4 m", 200, 60)
    assert fit.lines == (name, "3 × 4 m")
