import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qapcore.geometry import Location
from qapcore.project import Matrix, Project, Station
from qapcore.search import Options
from qapcore.spaces import build, new_space
from qapcore.spaces.locations.single.growth import grow
from qapcore.spaces.solving import solve_problem
from tests.oracle import Oracle, random_project
from tests.spaces.locations.single.test_swap_kernel import started_searcher


def grown(project, seed, work):
    searcher = started_searcher(project, seed)
    with pytest.raises(StopIteration) as end:
        next(grow(searcher.data, searcher.allowed[: searcher.stations], searcher.lane, work))
    return end.value.value


def mesh(rows, columns, seed):
    """Return a project in which only neighbours in a hidden layout have trips.

    So nothing costs less than all trips at a distance of 1.
    """
    random, cells = np.random.default_rng(seed), np.argwhere(np.ones((rows, columns)))
    hidden = random.permutation(cells)
    flows = (np.abs(hidden[:, None] - hidden).sum(axis=2) == 1) * random.integers(
        1, 10, (len(cells), len(cells))
    )
    names, places = (tuple(f"{letter}{at}" for at in range(len(cells))) for letter in "SL")
    far = random.integers(2, 10, flows.shape) * (1 - np.eye(len(cells)))
    distances = np.where(np.abs(cells[:, None] - cells).sum(axis=2) == 1, 1, far)
    stations, locations = tuple(map(Station, names)), tuple(map(Location, places))
    return Project(
        (),
        stations,
        space=new_space(locations=locations, distances=Matrix(places, places, distances)),
        flows=Matrix(names, names, flows * 1.0),
    )


@given(st.integers(0, 10**6))
def test_a_beam_that_holds_every_layout_finds_the_best(seed):
    project = random_project(seed, fixed=True)
    oracle, place = Oracle(project), grown(project, seed, 1e9)
    layout = {name: (f"L{place[at]}",) for at, name in enumerate(project.station_names)}
    assert oracle.cost(layout) == pytest.approx(oracle.optimum()[0])


def test_too_little_work_grows_nothing():
    assert grown(random_project(0, stations=30), 0, 1e4) is None


@pytest.mark.parametrize("seed", range(3))
def test_auto_finds_a_hidden_mesh(seed):
    project = mesh(8, 9, seed)
    best = project.flows.values.sum()
    assert solve_problem(build(project), Options(effort=2, target=best, threads=2)).cost == best
