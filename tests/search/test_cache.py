import os
import subprocess
import sys

import pytest

from tests.places import ROOT

PROGRAM = """
import os, sys
from qapcore.search.kernels import cache
from qapcore.search.kernels.jit import kernel

@kernel
def twice(number):
    return 2 * number

def full_disk(*_):
    raise OSError("no space")

if "full" in sys.argv:
    os.replace = full_disk
was_compiled, answer = cache.is_compiled(), twice(21)
cache.mark_compiled()
print(answer, was_compiled, bool(twice.stats.cache_hits))
"""
COMPILES, LOADS = "42 False False", "42 True True"


@pytest.fixture
def run(tmp_path):
    (script := tmp_path / "program.py").write_text(PROGRAM)
    environment = os.environ | dict.fromkeys(("NUMBA_CACHE_DIR", "XDG_CACHE_HOME"), str(tmp_path / "cache"))
    environment["PYTHONPATH"] = str(ROOT)
    return lambda *words: subprocess.check_output([sys.executable, script, *words], env=environment, text=True).strip()


def test_the_marker_does_not_outlive_the_kernels(run, tmp_path):
    assert [run(), run()] == [COMPILES, LOADS]
    next(tmp_path.rglob("*.nbc")).unlink()
    assert run() == COMPILES


def test_kernels_run_without_any_folder_to_keep_them_in(run, tmp_path):
    for name in ("cache", "__pycache__"):
        (tmp_path / name).touch()
    assert run() == COMPILES


def test_kernels_run_on_a_full_disk(run):
    assert [run("full"), run()] == [COMPILES, COMPILES]


def test_a_damaged_cache_is_made_again(run, tmp_path):
    run()
    next(tmp_path.rglob("*.nbi")).write_bytes(b"half")
    assert run().startswith("42")
    assert run() == LOADS
