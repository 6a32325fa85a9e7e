"""Running a module of this package in a child process, which ends when its parent does."""

import os
import subprocess
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

STANDARD_INPUT = 0


def start_module(name: str, **popen_options: Any) -> subprocess.Popen[bytes]:
    """Start `python -m name`, with pipes to its standard input and from its standard output.

    The child imports this copy of the package, whatever the working folder holds, and its OpenBLAS
    has one thread.
    """
    paths = [str(Path(__file__).parents[2])]
    if os.environ.get("PYTHONPATH"):
        paths.append(os.environ["PYTHONPATH"])
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(paths), "OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, "-P", "-m", name]
    return subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment, **popen_options
    )


def shielded_from_ctrl_c() -> dict[str, Any]:
    """Return the arguments of `Popen` that keep the terminal's Ctrl-C from the new process."""
    if sys.platform == "win32":
        return {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    return {"start_new_session": True}


def when_parent_ends(action: Callable[[], object]) -> None:
    """Call `action` on a thread once the parent closes this process's standard input, or dies.

    The pipe is moved to another descriptor first. On Windows, loading SciPy or NumPy inspects
    standard input, and hangs for as long as another thread is reading from it.
    """
    pipe = os.dup(STANDARD_INPUT)
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), STANDARD_INPUT)

    def wait() -> None:
        while os.read(pipe, 1):
            pass
        action()

    threading.Thread(target=wait, daemon=True).start()
