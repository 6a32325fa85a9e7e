from collections import defaultdict
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import qapcore
from tests.places import SAMPLE_FOLDER

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
BROWSER_TESTS = Path(__file__).with_name("browser")


def pytest_addoption(parser):
    parser.addoption(
        "--quick",
        action="store_true",
        help="leave out what is slow, and all but one test in the browser",
    )


def pytest_collection_modifyitems(config, items):
    if not config.getoption("quick"):
        return
    cases_by_test = defaultdict(list)
    for item in items:
        cases_by_test[item.nodeid.partition("[")[0]].append(item)
    kept = {case for cases in cases_by_test.values() for case in quick_cases(cases)}
    config.hook.pytest_deselected(items=[item for item in items if item not in kept])
    items[:] = [item for item in items if item in kept]


def quick_cases(cases):
    """Choose which cases of one test run with --quick.

    Those of a slow test are spread evenly over all its cases.
    """
    test = cases[0]
    if test.path.is_relative_to(BROWSER_TESTS):
        return cases if test.get_closest_marker("quick_journey") else []
    slow = test.get_closest_marker("slow")
    if slow is None:
        return cases
    count = slow.kwargs.get("quick_cases", 0)
    return [cases[number * len(cases) // count] for number in range(count)]


@pytest.fixture(scope="session")
def gym():
    return qapcore.read(SAMPLE_FOLDER / "gym.xlsx")


@pytest.fixture(scope="session")
def gym_result(gym):
    return qapcore.solve(gym)


@pytest.fixture(scope="session")
def public_data():
    """QAPLIB and Cordeau files are not part of the project."""
    folder = Path(__file__).parents[2] / "shared" / "data"
    if not (folder / "qaplib").is_dir():
        pytest.skip("the public benchmark files are not in ../shared/data")
    return folder
