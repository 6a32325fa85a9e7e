"""What belongs to the whole server and to no tab: its options, and its kernels."""

import os
import threading
import time
from dataclasses import dataclass, field
from pathlib import Path

from qapcore.workbook.grid import Source

JOB_THREAD = "qapcore-job"


def _usual_folder() -> Path:
    base = os.environ.get("XDG_STATE_HOME") or os.environ.get("LOCALAPPDATA") or Path.home() / ".local" / "state"
    return Path(base) / "qapcore" / "autosave"


@dataclass(frozen=True)
class Options:
    sources: tuple[Source, ...] = ()
    autosave_folder: Path | None = field(default_factory=_usual_folder)
    autosave_days: float = 30
    scheduler: str | None = None


OPTIONS = Options()
KERNELS_READY = threading.Event()
_started = threading.Lock()


def start_kernels() -> None:
    if _started.acquire(blocking=False):
        threading.Thread(target=_warm_up, daemon=True).start()


def _warm_up() -> None:
    from qapcore.solvers.warm_up import warm_up

    try:
        for _ in warm_up():
            # There is one compiler, and a search that someone waits for needs it first.
            while any(thread.name == JOB_THREAD for thread in threading.enumerate()):
                time.sleep(0.2)
    finally:
        KERNELS_READY.set()
