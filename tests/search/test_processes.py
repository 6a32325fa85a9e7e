import subprocess
import sys

from qapcore.search import processes
from tests.places import ROOT

CHILD = """
import os, stat, threading
from qapcore.search.processes import when_parent_ends

when_parent_ends(lambda: os._exit(7))
print(stat.S_ISFIFO(os.fstat(0).st_mode), flush=True)
threading.Event().wait(60)
"""


def test_a_child_ends_with_its_parents_pipe_and_no_thread_blocks_its_standard_input():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", CHILD], text=True, cwd=ROOT, **pipes) as child:
        assert child.stdout.readline().strip() == "False"
        assert child.poll() is None
    assert child.returncode == 7


def test_on_windows_a_process_group_keeps_ctrl_c_from_the_solver(monkeypatch):
    with monkeypatch.context() as windows:
        windows.setattr(sys, "platform", "win32")
        windows.setattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0x200, raising=False)
        arguments = processes.shielded_from_ctrl_c()
    assert arguments == {"creationflags": 0x200}
