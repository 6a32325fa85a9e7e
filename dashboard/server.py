"""What belongs to the whole server and to no tab: its options, and its kernels."""

import gc
import os
import threading
from dataclasses import dataclass, field
from pathlib import Path
from subprocess import DEVNULL

from dashboard.sign_in.settings import SignIn
from qapcore.reading.files.grid import Source
from qapcore.reading.telling import Telling
from qapcore.search.processes import start_module


def _usual_folder() -> Path:
    base = (
        os.environ.get("XDG_STATE_HOME")
        or os.environ.get("LOCALAPPDATA")
        or Path.home() / ".local" / "state"
    )
    return Path(base) / "qapcore" / "autosave"


@dataclass(frozen=True)
class Options:
    sources: tuple[Source, ...] = ()
    autosave_folder: Path | None = field(default_factory=_usual_folder)
    # A project that gets new counts each month, or each quarter, must still be there when they come.
    autosave_days: float = 100
    scheduler: str | None = None
    telling: Telling = field(default_factory=Telling)
    sign_in: SignIn | None = None


OPTIONS = Options()
KERNELS_READY = threading.Event()
_started = threading.Lock()


def start_kernels() -> None:
    if _started.acquire(blocking=False):
        threading.Thread(target=_warm_up, daemon=True).start()


def _warm_up() -> None:
    """Another process compiles: here the compiler would hold the interpreter's lock against pages and searches."""
    from qapcore.search.kernels.cache import is_warmed_up, open_folder
    from qapcore.spaces.warm_up import warm_up

    steps = warm_up()
    try:
        if open_folder() and not is_warmed_up():
            with start_module(warm_up.__module__, stderr=DEVNULL) as compiler:
                for _ in compiler.stdout or ():
                    next(steps, None)
        list(steps)
    finally:
        KERNELS_READY.set()
        # What is loaded by now stays, so the collector need not walk it again and again.
        gc.freeze()
