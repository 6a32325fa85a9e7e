"""Compiling on a new computer: in two processes, once each, only what is needed, and with a word about it."""

import json
import os
import subprocess
import sys

import pytest

from qapcore.search.kernels import helper, kernel
from qapcore.search.kernels.turns import turn
from tests.places import DATA, ROOT

KERNELS = """
from qapcore.search.kernels.jit import kernel

@kernel
def twice(number):
    return 2 * number
"""
# It says when it has the turn to compile, and compiles when it is told to.
SLOW_COMPILER = """
from numba.core import event
from doubling import twice

class Pause(event.Listener):
    def on_start(self, _):
        print("compiling", flush=True)
        input()
    def on_end(self, _):
        pass

event.register("numba:compile", Pause())
twice(21)
"""
WAITER = """
import logging, sys
from doubling import twice
logging.basicConfig(stream=sys.stdout, format="%(message)s")
logging.getLogger("qapcore").setLevel(logging.INFO)
print(twice(21), "loaded" if twice.stats.cache_hits else "compiled")
"""


@pytest.fixture
def start(tmp_path):
    (tmp_path / "doubling.py").write_text(KERNELS)
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    environment["PYTHONPATH"] = os.pathsep.join(map(str, (ROOT, tmp_path)))
    pipes, started = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE), []

    def python(*arguments):
        started.append(subprocess.Popen([sys.executable, *arguments], env=environment, text=True, **pipes))
        return started[-1]

    yield python
    for process in started:
        with process:
            process.kill()


@pytest.mark.parametrize(("ending", "wanted"), [("finishes", "42 loaded"), ("is killed", "42 compiled")])
def test_a_second_process_waits_for_the_one_that_compiles(start, ending, wanted):
    first = start("-c", SLOW_COMPILER)
    assert first.stdout.readline() == "compiling\n"
    second = start("-c", WAITER)
    assert "Compiling" in second.stdout.readline()
    with pytest.raises(subprocess.TimeoutExpired):
        second.wait(1)
    if ending == "finishes":
        first.communicate("\n")
    else:
        first.kill()
    assert second.stdout.read().strip() == wanted


def test_a_turn_that_is_never_given_up_or_cannot_be_had_stops_nobody(tmp_path):
    steps = []
    with turn(tmp_path / "lock", 0), turn(tmp_path / "lock", 0.05):
        steps.append("past the holder")
    with turn(tmp_path / "no folder" / "lock", 1e9):
        steps.append("without a lock")
    assert steps == ["past the holder", "without a lock"]


def test_the_command_compiles_its_own_model_and_says_so_only_then(start, tmp_path):
    def solve():
        out, notes = start("-m", "qapcore", "solve", DATA / "gym", "--json").communicate()
        assert json.loads(out)["cost"] == 427_800
        return notes.count("Compiling the search for this computer")

    assert solve() == 1
    compiled = {path.name.split("-")[0].split(".")[1] for path in tmp_path.rglob("*.nbi")}
    assert "robust_tabu" in compiled
    assert not compiled & {"anneal", "construct", "local_search", "descents", "sampled_tabu", "crossing_tabu"}
    assert solve() == 0
    # A job that needs one more kernel is told of that, too.
    next(tmp_path.rglob("*robust_tabu*.nbi")).unlink()
    assert solve() == 1


def test_a_cache_that_cannot_be_written_is_explained(start, tmp_path):
    (tmp_path / "cache").touch()
    notice, answer = start("-c", WAITER).communicate()[0].splitlines()
    assert "cannot be written" in notice
    assert "XDG_CACHE_HOME" in notice
    assert answer == "42 compiled"


AHEAD = """
import threading
from doubling import twice
from qapcore.search.kernels import ahead

ahead._SPARE_CORES = threading.Semaphore({spare})
for _ in range(2):
    ahead.compile_ahead(twice, lambda: print("asked") or (21,))
for thread in set(threading.enumerate()) - {{threading.main_thread()}}:
    thread.join()
print(twice(21), "loaded" if twice.stats.cache_hits else "compiled")
"""


def test_a_kernel_is_compiled_ahead_by_another_process_unless_it_is_kept(start):
    def lines():
        return start("-c", AHEAD.format(spare=2)).communicate()[0].splitlines()

    assert lines() == ["asked", "42 loaded"]
    assert lines() == ["42 loaded"]


def test_nothing_is_compiled_ahead_without_a_spare_core(start):
    assert start("-c", AHEAD.format(spare=0)).communicate()[0].endswith("42 compiled\n")


def test_a_constant_argument_does_not_compile_a_helper_again():
    @helper
    def doubled(number):
        return 2 * number

    @kernel
    def total(number):
        return doubled(1) + doubled(20) + doubled(number)

    assert total(300) == 642
    assert len(doubled.signatures) == 1
