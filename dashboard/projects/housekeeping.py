"""The tidying that the server does by itself, whether or not anyone visits."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from dashboard.projects import autosave, shelf

# The pause between two rounds of tidying.
ROUND_SECONDS = 60.0


@contextmanager
def running(folder: Path, days: float | None) -> Iterator[None]:
    """Tidy in the background during the block, and at its end wait for the last autosaves.

    Autosaves under `folder` expire after so many `days` without use. With None, none expires.
    """
    stop = threading.Event()

    def tidy_until_stopped() -> None:
        is_first_round = True
        while not stop.is_set():
            _tidy(folder, days, is_first_round)
            is_first_round = False
            stop.wait(ROUND_SECONDS)

    threading.Thread(target=tidy_until_stopped, daemon=True).start()
    try:
        yield
    finally:
        stop.set()
        autosave.flush()


def _tidy(folder: Path, days: float | None, is_first_round: bool) -> None:
    """Free idle projects and delete expired autosaves. A failure is only logged.

    The first round also removes the files that earlier starts of the server left behind.
    """
    try:
        shelf.release_idle_projects()
        if days is not None:
            autosave.expire(folder, days)
        if is_first_round:
            autosave.remove_leftovers(folder)
    except Exception:
        logging.getLogger(__name__).exception("Tidying the autosaves failed")
