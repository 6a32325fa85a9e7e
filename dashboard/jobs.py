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

# The pause between two calls of a job's `tend`.
TEND_SECONDS = 0.25
# A search without a time limit is shown as half done after so long.
HALF_DONE_SECONDS = 4


class Job:
    """One or more searches that run on a thread, from the moment that the job is made.

    Attributes:
        title: What the page says that the job is doing.
        is_tightening: Whether the job was started to tighten the bound of a kept result.
        finish: What the job's owner calls with `value`, once the job has ended.
        cancel: Set this to ask the searches to stop.
        ended: This is set once the work has returned or failed.
        started: When the job began, by `time.monotonic`.
        done: How many searches have finished.
        total: How many searches there are.
        runs: The searches that have begun in this process, in order.
        value: What the work returned. It is None until then, and after a failure.
        errors: The messages of a failure.
        warnings: The warnings that were given on the way.
    """

    def __init__(
        self,
        title: str,
        work: Callable[[Batch], Any],
        finish: Callable[[Any], None],
        tend: Callable[["Job"], bool],
        at_once: int = CORES,
        may_leave: bool = True,
        is_tightening: bool = False,
    ) -> None:
        """Start `work`, which gets a batch that runs `at_once` searches at a time.

        `tend` is called a few times a second, page or no page, until it returns True. With
        `may_leave`, the searches go to the server's Dask scheduler, if it has one.
        """
        self.title = title
        self.is_tightening = is_tightening
        self.finish = finish
        self.cancel = threading.Event()
        self.ended = threading.Event()
        self.started = time.monotonic()
        self.done = 0
        self.total = 1
        self.runs: list[Run] = []
        self.value: Any = None
        self.errors: tuple[str, ...] = ()
        self.warnings: tuple[str, ...] = ()
        scheduler = server.OPTIONS.scheduler if may_leave else None
        threading.Thread(target=self._do_work, args=(work, scheduler, at_once), daemon=True).start()
        threading.Thread(target=self._keep_tending, args=(tend,), daemon=True).start()

    def _do_work(self, work: Callable[[Batch], Any], scheduler: str | None, at_once: int) -> None:
        """Run the work, keep its value or the messages of its failure, and then set `ended`."""
        try:
            with executor(scheduler, at_once, self.warn, may_be_absent=True) as pool:
                self.value = work(Batch(pool, self.cancel, self._set_counts, self._add_run))
        except InputError as error:
            self.errors += error.messages
        except Exception as error:
            logging.getLogger(__name__).exception("A search failed")
            self.errors += (f"The search failed ({type(error).__name__}). Your data is unchanged.",)
        finally:
            self.ended.set()

    def warn(self, warning: str) -> None:
        """Add a warning for the user."""
        self.warnings += (warning,)

    def _set_counts(self, done: int, total: int) -> None:
        """Note that `done` of the batch's `total` searches have finished."""
        self.done = done
        self.total = total

    def _add_run(self, run: Run) -> None:
        """Add a search that reports its progress to `runs`, unless it is there already."""
        if run not in self.runs:
            self.runs.append(run)

    def _keep_tending(self, tend: Callable[["Job"], bool]) -> None:
        """Call `tend` regularly until it returns True. If the server ends first, cancel the job."""
        while threading.main_thread().is_alive():
            time.sleep(TEND_SECONDS)
            if tend(self):
                return
        self.cancel.set()

    @property
    def is_open_ended(self) -> bool:
        """Whether searches have begun here, and none of them has a limit.

        Searches on Dask cannot be seen from here, and may well have a limit.
        """
        return bool(self.runs) and all(run.open_ended for run in self.runs)

    @property
    def progress(self) -> float:
        """The share of the job that is done, from 0 to 1, with the latest search's part."""
        latest_share = _share_done(self.runs[-1]) if self.runs else 0.0
        return min((self.done + latest_share) / self.total, 1.0)


def _share_done(run: Run) -> float:
    """Return how far a search is, from 0 to 1. Without a time limit, it only creeps towards 1."""
    seconds = run.clock.seconds()
    if run.time_limit:
        return min(seconds / run.time_limit, 1.0)
    return seconds / (seconds + HALF_DONE_SECONDS)
