from itertools import permutations

import numpy as np
import pandas as pd
import pytest

import qapcore
from tests.places import DATA
from tests.reading.making import flows_of

TRIPS = np.array([[0, 5, 0], [2, 0, 7], [0, 1, 0]])
NAMES = ["Saw", "Mill", "Pack"]
FLOWS = {("Saw", "Mill"): 5, ("Mill", "Saw"): 2, ("Mill", "Pack"): 7, ("Pack", "Mill"): 1}
PAIRS = pd.DataFrame(
    [(*pair, trips) for pair, trips in FLOWS.items()], columns=["From", "To", "Trips"]
)


def test_frames_by_their_sheets_names_give_the_project_that_the_files_give():
    frames = {path.stem: pd.read_csv(path) for path in (DATA / "gym").iterdir()}
    assert qapcore.read(**frames) == qapcore.read(DATA / "gym")


@pytest.mark.parametrize("size", [2, 3, 5])
def test_two_arrays_solve_to_the_least_cost(size):
    flows, distances = np.random.default_rng(size).integers(1, 9, (2, size, size))
    least = min(
        (flows * distances[np.ix_(order, order)]).sum() for order in permutations(range(size))
    )
    assert qapcore.solve(qapcore.read(flows=flows, distances=distances.tolist())).cost == least


@pytest.mark.parametrize(
    "frame",
    [
        pd.DataFrame(TRIPS, NAMES, NAMES),
        pd.DataFrame(TRIPS, columns=NAMES),
        PAIRS,
        PAIRS.set_index(["From", "To"]).Trips,
        PAIRS.pivot(index="From", columns="To", values="Trips"),
        pd.crosstab(PAIRS.From, PAIRS.To, PAIRS.Trips, aggfunc="sum", margins=True),
    ],
)
def test_flows_as_pandas_makes_them(frame):
    assert flows_of(qapcore.read(flows=frame)) == FLOWS


def test_lists_as_sequences_a_series_of_counts_and_settings():
    programs = pd.DataFrame({"Sequence": [["Saw", "Mill, big"], ("Pack", "Saw")]}, index=["A", "B"])
    project = qapcore.read(
        programs=programs, members=pd.Series({"A": 3, "B": 4}), settings={"Period": "week"}
    )
    assert (flows_of(project), project.settings.period) == (
        {("Saw", "Mill, big"): 3, ("Pack", "Saw"): 4},
        "week",
    )


def test_a_log_with_gaps_and_zones():
    times = pd.date_range("2026-03-02 08:00", periods=4, freq="h", tz="Europe/Berlin")[::-1]
    log = pd.DataFrame({"a": [1, 1, 1, 1], "b": pd.array([3, None, 7, 12], "Int64"), "c": times})
    project = qapcore.read(log=log, columns={"visit": "a", "station": "b", "time": "c"})
    assert flows_of(project) == {("12", "7"): 1, ("7", "3"): 1}


@pytest.mark.parametrize(
    ("sheets", "words"),
    [
        ({"flow": TRIPS}, 'Did you mean "flows"'),
        ({"flows": TRIPS[:2]}, "must be square"),
        ({"flows": np.zeros((2, 2, 2))}, "two dimensions"),
        ({"flows": -TRIPS}, "flows, B3: -2 is negative"),
    ],
)
def test_faults(sheets, words):
    with pytest.raises(qapcore.InputError, match=words):
        qapcore.read(**sheets)
