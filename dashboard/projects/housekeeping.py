"""What the server tidies away by itself, whether or not anyone visits."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from dashboard.projects import autosave, shelf

ROUND_SECONDS = 60.0


@contextmanager
def running(folder: Path, days: float | None) -> Iterator[None]:
    """Tidy in the background, and at the end wait for the last autosaves. Without `days`, no project expires."""
    stop = threading.Event()

    def tidy() -> None:
        is_first_round = True
        while not stop.wait(0 if is_first_round else ROUND_SECONDS):
            try:
                shelf.release_idle_projects()
                if days is not None:
                    autosave.expire(folder, days)
                if is_first_round:
                    autosave.remove_leftovers(folder)
            except Exception:
                logging.getLogger(__name__).exception("Tidying the autosaves failed")
            is_first_round = False

    threading.Thread(target=tidy, daemon=True).start()
    try:
        yield
    finally:
        stop.set()
        autosave.flush()
