import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from threading import Event

import pytest
from threadpoolctl import ThreadpoolController

from qapcore.search import with_one_blas_thread
from tests.places import ROOT


def blas_threads():
    return {one["num_threads"] for one in ThreadpoolController().select(user_api="blas").info()}


@pytest.fixture
def before():
    if max(threads := blas_threads(), default=1) == 1:
        pytest.skip("BLAS has one thread here anyway")
    return threads


def threads_in_a_step(entered=None, leave=None):
    seen = []

    def steps():
        if entered:
            entered.set()
            leave.wait(30)
        seen.append(blas_threads())
        yield

    list(with_one_blas_thread(steps()))
    return seen[0]


def test_searches_on_one_thread_after_another_each_have_one_blas_thread(before):
    with ThreadPoolExecutor(1) as other:
        assert threads_in_a_step() == {1}
        assert other.submit(threads_in_a_step).result() == {1}
    assert blas_threads() == before


def test_the_last_of_overlapping_searches_restores_the_threads(before):
    entered, leave = [Event(), Event()], [Event(), Event()]
    with ThreadPoolExecutor(2) as pool:
        searches = []
        for came, go in zip(entered, leave, strict=True):
            searches.append(pool.submit(threads_in_a_step, came, go))
            assert came.wait(30)
        for search, go in zip(searches, leave, strict=True):
            go.set()
            assert search.result() == {1}
    assert blas_threads() == before


SCIPY_LOADS_LATER = """
from threadpoolctl import threadpool_info
from qapcore.search import with_one_blas_thread

def steps():
    yield
    import scipy.linalg
    yield
    print(*{one["num_threads"] for one in threadpool_info() if one["user_api"] == "blas"})
    yield

list(with_one_blas_thread(steps()))
"""


def test_a_blas_that_loads_after_the_first_search_is_limited_too(before):
    assert subprocess.check_output(
        [sys.executable, "-c", SCIPY_LOADS_LATER], text=True, cwd=ROOT
    ).split() == ["1"]
