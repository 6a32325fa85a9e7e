from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import qapcore
from tests.places import SAMPLE_FOLDER

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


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
