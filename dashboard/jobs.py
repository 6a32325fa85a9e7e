"""Searches in the background. Nothing here draws, so nothing here may call Streamlit's elements."""

import logging
import threading
import time
from collections.abc import Callable
from typing import Any

from dashboard import server
from qapcore.analysis import Batch, executor
from qapcore.errors import InputError
from qapcore.search import CORES, Run

TEND_SECONDS = 0.25


class Job:
    """`work` runs at once, on a thread. Its owner later passes its value to `finish`.

    `tend` is called a few times a second, page or no page, until it answers that the job is done with.
    """

    def __init__(
        self,
        title: str,
        work: Callable[[Batch], Any],
        finish: Callable[[Any], None],
        tend: Callable[["Job"], bool],
        at_once: int = CORES,
        may_leave: bool = True,
    ) -> None:
        """With `may_leave`, the searches go to the server's Dask scheduler, if it has one."""
        self.title, self.finish = title, finish
        self.cancel, self.ended = threading.Event(), threading.Event()
        self.started = time.monotonic()
        self.done, self.total = 0, 1
        self.runs: list[Run] = []
        self.value: Any = None
        self.errors: tuple[str, ...] = ()
        self.warnings: tuple[str, ...] = ()
        scheduler = server.OPTIONS.scheduler if may_leave else None
        threading.Thread(target=self._run, args=(work, scheduler, at_once), daemon=True).start()
        threading.Thread(target=self._guard, args=(tend,), daemon=True).start()

    def _run(self, work: Callable[[Batch], Any], scheduler: str | None, at_once: int) -> None:
        try:
            with executor(scheduler, at_once, self.warn, may_be_absent=True) as pool:
                self.value = work(Batch(pool, self.cancel, self._count, self._see))
        except InputError as error:
            self.errors += error.messages
        except Exception as error:
            logging.getLogger(__name__).exception("A search failed")
            self.errors += (f"The search failed ({type(error).__name__}). Your data is unchanged.",)
        finally:
            self.ended.set()

    def warn(self, warning: str) -> None:
        self.warnings += (warning,)

    def _count(self, done: int, total: int) -> None:
        self.done, self.total = done, total

    def _see(self, run: Run) -> None:
        if run not in self.runs:
            self.runs.append(run)

    def _guard(self, tend: Callable[["Job"], bool]) -> None:
        while threading.main_thread().is_alive():
            time.sleep(TEND_SECONDS)
            if tend(self):
                return
        self.cancel.set()

    @property
    def is_open_ended(self) -> bool:
        """Searches on Dask cannot be seen from here, and may well have a limit."""
        return bool(self.runs) and all(run.open_ended for run in self.runs)

    @property
    def progress(self) -> float:
        """Without a time limit, a search's own share only creeps towards its end."""
        run = self.runs[-1] if self.runs else None
        seconds = run.clock.seconds() if run else 0.0
        own = seconds / run.time_limit if run and run.time_limit else seconds / (seconds + 4)
        return min((self.done + min(own, 1.0)) / self.total, 1.0)
