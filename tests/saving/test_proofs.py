"""Saved bounds and proofs hold in every later release, and only for the data that they were for.

The files of format 2 were saved by that release, each with a rule between two stations, a chosen
layout, a draft with one pin, and the best layout for no moves. Those of format 3 are the same
projects saved again. If one of those goes stale, the fingerprint has changed and needs a version.
"""

from dataclasses import replace

import numpy as np
import pytest

import qapcore
from qapcore.analysis import kept
from qapcore.problem.fingerprint import PREFIX, hash_of
from qapcore.project import with_settings
from qapcore.reading.migration import migrated
from qapcore.spaces import build
from tests.places import DATA

MODELS = ("single", "shared", "spread", "rows", "blocks")


@pytest.mark.parametrize("saved_format", [2, 3])
@pytest.mark.parametrize("model", MODELS)
def test_the_bound_the_curve_and_the_pins_open_whole(model, saved_format):
    project = qapcore.read(DATA / f"proofs-format-{saved_format}" / f"{model}.xlsx")
    problem = build(project)
    result = kept.fresh(project, "", problem)
    assert (result.model, result.method) == (model, "auto")
    assert 0 < result.lower_bound <= result.cost
    (no_moves,) = kept.curve(project, "", problem).values()
    assert (no_moves.moves, no_moves.method) == (0, "auto")
    # In rows, stations may still slide, so even that layout was not proven.
    assert no_moves.proven_optimal == (model != "rows")
    assert kept.draft(project, "", problem) == result.places
    assert kept.pins(project, "") == {problem.originals[0]}
    assert all(layout.check.startswith(PREFIX) for layout in project.layouts)


@pytest.mark.parametrize("model", MODELS)
def test_an_old_check_is_not_renewed_for_data_that_was_edited(model, monkeypatch):
    monkeypatch.setattr("qapcore.reading.reader.migrated", lambda project, _: project)
    as_saved = qapcore.read(DATA / "proofs-format-2" / f"{model}.xlsx")
    for edited in (with_settings(as_saved, cost_per_distance=7), replace(as_saved, rules=())):
        project = migrated(edited, 2)
        stale = kept.chosen(project, "", build(project))
        assert (stale.stale, stale.result.proven_optimal) == (True, False)


def test_a_hash_goes_by_values_and_not_by_their_types():
    assert hash_of({"a": (1, 0.0), "b": np.array([1, 2])}) == hash_of(
        {"b": np.array([1.0, 2.0]), "a": [np.float64(1), -0.0]}
    )
    assert hash_of(np.zeros((2, 3))) != hash_of(np.zeros((3, 2)))
