"""What belongs to the whole server and to no tab: its options, and the loading of its kernels."""

import gc
import os
import threading
from dataclasses import dataclass, field
from pathlib import Path
from subprocess import DEVNULL

from dashboard.sign_in.settings import SignIn
from qapcore.reading.files.grid import Source
from qapcore.reading.overrides import Overrides
from qapcore.search.processes import start_module


def _default_autosave_folder() -> Path:
    """Return the folder for autosaves, within the place where this user's programs keep state."""
    state_home = (
        os.environ.get("XDG_STATE_HOME")
        or os.environ.get("LOCALAPPDATA")
        or Path.home() / ".local" / "state"
    )
    return Path(state_home) / "qapcore" / "autosave"


@dataclass(frozen=True)
class ServerOptions:
    """What the command line says about the whole server.

    Attributes:
        sources: The files that each new tab opens.
        autosave_folder: Where everyone's autosaves are kept, or None if none are.
        autosave_days: How long an autosave is kept without use. A project that gets new counts each
            month, or each quarter, must still be there when they come.
        scheduler: The address of a Dask scheduler for batches of searches, if there is one.
        overrides: What the command line says about how to read `sources`.
        sign_in: The settings for signing in, or None if nobody signs in.
    """

    sources: tuple[Source, ...] = ()
    autosave_folder: Path | None = field(default_factory=_default_autosave_folder)
    autosave_days: float = 100
    scheduler: str | None = None
    overrides: Overrides = field(default_factory=Overrides)
    sign_in: SignIn | None = None


# The command replaces this before it serves, so read it as `server.OPTIONS` and do not import it.
OPTIONS = ServerOptions()
# This is set once loading the kernels has ended, even if it failed.
KERNELS_READY = threading.Event()
# The first call of `start_kernels` takes this lock, and never gives it back.
_warm_up_started = threading.Lock()


def start_kernels() -> None:
    """Begin to compile and load the kernels in the background. Only the first call does so."""
    if _warm_up_started.acquire(blocking=False):
        threading.Thread(target=_load_kernels, daemon=True).start()


def _load_kernels() -> None:
    """Load all kernels into this process, and then set KERNELS_READY.

    If the cache lacks them and can be written, another process compiles them into it. Here the
    compiler would hold the interpreter's lock against pages and searches.
    """
    from qapcore.search.kernels.cache import is_warmed_up, open_folder
    from qapcore.spaces.warm_up import warm_up

    steps = warm_up()
    try:
        if open_folder() and not is_warmed_up():
            with start_module(warm_up.__module__, stderr=DEVNULL) as compiler:
                assert compiler.stdout
                # The compiler prints a line after each step, which can then be loaded here.
                for _ in compiler.stdout:
                    next(steps, None)
        for _ in steps:
            pass
    finally:
        KERNELS_READY.set()
        # What is loaded by now stays, so the collector need not walk it again and again.
        gc.freeze()
