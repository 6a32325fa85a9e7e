"""This package's modules, run in processes of their own."""

import os
import subprocess
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

STANDARD_INPUT = 0


def start_module(name: str, **how: Any) -> subprocess.Popen[bytes]:
    """With pipes to and from it. It finds this copy of the package, whatever the working folder holds."""
    paths = [str(Path(__file__).parents[2]), *filter(None, [os.environ.get("PYTHONPATH")])]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(paths), "OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, "-P", "-m", name]
    return subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment, **how
    )


def shielded_from_ctrl_c() -> dict[str, Any]:
    """Give the arguments of `Popen` that keep the terminal's Ctrl-C from the new process."""
    if sys.platform == "win32":
        return {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    return {"start_new_session": True}


def when_parent_ends(action: Callable[[], object]) -> None:
    """Call `action` on a thread once the parent closes this process's standard input, or dies.

    The pipe is moved to another descriptor first. On Windows, loading SciPy or NumPy inspects standard input, and
    hangs for as long as another thread is reading from it.
    """
    pipe = os.dup(STANDARD_INPUT)
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), STANDARD_INPUT)

    def wait() -> None:
        while os.read(pipe, 1):
            pass
        action()

    threading.Thread(target=wait, daemon=True).start()
