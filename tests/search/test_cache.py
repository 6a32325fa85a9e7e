"""The cache of compiled kernels. One that is missing, full or damaged costs only time."""

import json
import os
import subprocess
import sys
import time

import pytest

from tests.places import DATA, ROOT

PROGRAM = """
import logging, os, sys
from qapcore.search.kernels import cache, helper, kernel

@helper
def plus_one(number):
    return number + 1

@kernel
def twice(number):
    return 2 * number

@kernel
def answer(number):
    return twice(plus_one(number))

def full_disk(*_):
    raise OSError("no space")

if "full" in sys.argv:
    os.replace = full_disk
logging.basicConfig(stream=sys.stdout, format="%(message)s")
logging.getLogger("qapcore").setLevel(logging.INFO)
was_warmed_up = cache.is_warmed_up()
print(answer(20), was_warmed_up)
cache.mark_warmed_up()
"""
NOTICE = "Compiling the search for this computer. That is done once."
COMPILES, LOADS = {NOTICE, "42 False"}, {"42 True"}


@pytest.fixture
def python(tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "PYTHONPATH": str(ROOT)}
    how = {"env": environment, "text": True, "capture_output": True, "check": True}
    return lambda *words: subprocess.run([sys.executable, *words], **how)


@pytest.fixture
def run(python, tmp_path):
    (script := tmp_path / "program.py").write_text(PROGRAM)
    return lambda *words: set(python(script, *words).stdout.splitlines())


def test_a_kernel_is_compiled_once(run):
    assert [run(), run()] == [COMPILES, LOADS]


def test_a_cache_that_cannot_be_written_is_explained(run, tmp_path):
    (tmp_path / "cache").touch()
    answer, notice = sorted(run())
    assert answer == "42 False"
    assert "cannot be written" in notice
    assert "XDG_CACHE_HOME" in notice
    assert not list(tmp_path.rglob("*.nbi"))


def test_kernels_run_on_a_full_disk(run):
    assert [run("full"), run()] == [COMPILES, COMPILES]


@pytest.mark.slow
@pytest.mark.parametrize(("ending", "share_kept"), [("nbi", 0), ("nbc", 0.5)])
def test_a_damaged_cache_is_made_again(run, tmp_path, ending, share_kept):
    run()
    damaged = next(tmp_path.rglob(f"*.{ending}"))
    os.truncate(damaged, int(share_kept * damaged.stat().st_size))
    assert [run(), run(), run()] == [{NOTICE, "42 True"}, COMPILES, LOADS]


def test_only_folders_that_nothing_has_used_for_a_week_are_removed(run, tmp_path):
    run()
    (in_use,) = (tmp_path / "cache" / "qapcore").iterdir()
    for name, days in {"kernels-old": 8, "kernels-recent": 6, "other": 8, in_use.name: 8}.items():
        (folder := in_use.with_name(name)).mkdir(exist_ok=True)
        (folder / "file").touch()
        os.utime(folder, (time.time() - days * 86_400,) * 2)
    assert run() == LOADS
    assert {folder.name for folder in in_use.parent.iterdir()} == {
        "kernels-recent",
        "other",
        in_use.name,
    }


@pytest.mark.slow
def test_the_command_compiles_its_own_model_and_says_so_only_then(python, tmp_path):
    def solve():
        done = python("-m", "qapcore", "solve", DATA / "gym", "--json")
        assert json.loads(done.stdout)["cost"] == 427_800
        return done.stderr.count("Compiling the search for this computer")

    assert solve() == 1
    compiled = {path.name.split("-")[0].split(".")[1] for path in tmp_path.rglob("*.nbi")}
    assert "robust_tabu" in compiled
    assert not compiled & {
        "anneal",
        "construct",
        "local_search",
        "descents",
        "sampled_tabu",
        "crossing_tabu",
    }
    assert solve() == 0
    # A job that needs one more kernel is told of that, too.
    next(tmp_path.rglob("*robust_tabu*.nbi")).unlink()
    assert solve() == 1
