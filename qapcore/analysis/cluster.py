"""Run searches on a Dask cluster, which may fail at any moment.

Dask is optional, so it is imported only where it is used.
"""

import asyncio
import logging
import threading
import time
from collections.abc import Awaitable, Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, wait
from contextlib import contextmanager, suppress
from textwrap import shorten
from typing import Any

from qapcore.errors import InputError

CONNECT_SECONDS = 10
CLOSE_SECONDS = 3
MOST_SECONDS_WITHOUT_WORKERS = 10.0  # long enough for a worker to be restarted
MOST_SECONDS_OF_SILENCE = 30.0  # long enough for a busy scheduler to answer
POLL_SECONDS = 0.05  # between looks for finished searches and for a cancellation
HEALTH_CHECK_SECONDS = 0.5  # between requests to the scheduler for its workers
MAX_REASON_LENGTH = 200  # characters of a worker's error that a message quotes

CONNECTION_LOST = "was lost"
FALLBACK_NOTICE = "The searches are made without the cluster, and none is left out."


class ClusterWarning(RuntimeWarning):
    """A Dask cluster failed, and its searches were made on this computer."""


class _ClusterError(Exception):
    """A failure of the cluster. The text follows the scheduler's name in a sentence."""


class Cluster:
    """A connection to a Dask scheduler, which takes no more work after its first failure.

    A failure is reported once to `warn`. Without `warn`, `run` raises InputError.
    Making a cluster raises InputError if Dask is missing, or if nothing answers at the address.
    """

    def __init__(self, address: str, warn: Callable[[str], None] | None) -> None:
        try:
            self._client = _connect(address)
        except ImportError:
            raise InputError(
                'A scheduler needs Dask. Install this package with its extra "dask".'
            ) from None
        except (OSError, ValueError):
            raise InputError(f'No Dask scheduler answers at "{address}".') from None
        self._address = address
        self._warn = warn
        self._failure = ""

    def close(self) -> None:
        """Disconnect from the scheduler."""
        _close(self._client)

    def run(
        self,
        search: Callable[..., Any],
        tasks: Sequence[Any],
        cancel: threading.Event,
        progress: Callable[[int], None],
    ) -> dict[int, Any]:
        """Call `search(task, cancel, watch)` on the workers, and return the answers by task index.

        `progress` is told how many tasks are done. Some answers are missing if `cancel` was set,
        or if the cluster failed and `warn` was told.
        """
        answers: dict[int, Any] = {}
        if tasks and not self._failure and not cancel.is_set():
            try:
                self._submit_and_collect(search, tasks, cancel, progress, answers)
            except _ClusterError as error:
                self._failure = f'The Dask scheduler at "{self._address}" {error}'
                if self._warn:
                    self._warn(f"{self._failure}. {FALLBACK_NOTICE}")
        if self._failure and not self._warn:
            raise InputError(
                f"{self._failure}, so the searches were not finished. "
                "Check the cluster, and try again."
            )
        return answers

    def _submit_and_collect(
        self,
        search: Callable[..., Any],
        tasks: Sequence[Any],
        cancel: threading.Event,
        progress: Callable[[int], None],
        answers: dict[int, Any],
    ) -> None:
        """Send the tasks, and add each answer to `answers` until all are in or `cancel` is set.

        Raises _ClusterError if the cluster fails. The answers so far stay in `answers`.
        """
        # Dask's executor is not used: its futures never end if the fetching of a result fails.
        dask_futures: list[Any] = []
        pending: dict[Future[Any], int] = {}
        watchdog = self._start_on_client_loop(self._watch_health)
        try:
            for index, task in enumerate(tasks):
                with self._detecting_lost_scheduler():
                    dask_future = self._client.submit(_search_on_worker, search, task, pure=False)
                dask_futures.append(dask_future)
                pending[self._start_on_client_loop(dask_future.result)] = index
            while pending and not cancel.is_set():
                progress(len(answers))
                ended = wait([watchdog, *pending], POLL_SECONDS, FIRST_COMPLETED).done
                failed = {future for future in ended if future.cancelled() or future.exception()}
                for future in ended - failed:
                    answers[pending.pop(future)] = future.result()
                if pending and (failed or self._client.status != "running"):
                    raise _ClusterError(self._failure_reason(failed))
        finally:
            for future in (watchdog, *pending):
                future.cancel()
            # Releasing stops the searches on the workers. Unlike Dask's `cancel`, it waits for
            # no answer.
            for dask_future in dask_futures:
                with suppress(RuntimeError):
                    dask_future.release()

    @contextmanager
    def _detecting_lost_scheduler(self) -> Iterator[None]:
        """Turn any error in the block into _ClusterError, if the client has lost its scheduler.

        Such a client refuses work, with errors that vary by Dask's version.
        """
        try:
            yield
        except Exception:
            if self._client.status == "running":
                raise
            raise _ClusterError(CONNECTION_LOST) from None

    def _start_on_client_loop(self, call: Callable[[], Awaitable[Any]]) -> Future[Any]:
        """Start `call` on the Dask client's event loop, and return a future for its answer.

        The client's calls do not block there, so a silent scheduler cannot hold up Stop.
        """

        async def answer() -> Any:
            return await call()

        with self._detecting_lost_scheduler():
            return asyncio.run_coroutine_threadsafe(answer(), self._client.loop.asyncio_loop)

    async def _watch_health(self) -> None:
        """Poll the scheduler, and raise _ClusterError once it is silent, lost or without workers.

        Dask itself would wait for ever in those cases. This coroutine never returns.
        """
        last_had_workers = time.monotonic()
        while True:
            try:
                async with asyncio.timeout(MOST_SECONDS_OF_SILENCE):
                    workers = await self._client.nthreads()
            except TimeoutError:
                raise _ClusterError("stopped answering") from None
            except OSError:
                raise _ClusterError(CONNECTION_LOST) from None
            if workers:
                last_had_workers = time.monotonic()
            elif time.monotonic() - last_had_workers > MOST_SECONDS_WITHOUT_WORKERS:
                raise _ClusterError("has no workers")
            await asyncio.sleep(HEALTH_CHECK_SECONDS)

    def _failure_reason(self, failed: set[Future[Any]]) -> str:
        """Return what went wrong with the `failed` futures, as words to follow "The scheduler"."""
        from distributed.comm import CommClosedError

        error = next((future.exception() for future in failed if not future.cancelled()), None)
        if self._client.status != "running" or isinstance(error, CommClosedError):
            return CONNECTION_LOST
        if isinstance(error, _ClusterError):
            return str(error)
        if error is None or isinstance(error, CancelledError):
            return "dropped a search"
        detail = shorten(str(error), MAX_REASON_LENGTH)
        return f"could not finish a search ({type(error).__name__}: {detail})"


def _connect(address: str) -> Any:
    """Return a Dask client for the scheduler at `address`, or give up after CONNECT_SECONDS."""
    from distributed import Client

    class HandshakeTimeoutClient(Client):
        """A client whose timeout covers the handshake too.

        Dask's timeout leaves it out, so a port that accepts and says nothing would hold it up.
        """

        def start(self, **options: Any) -> None:
            """Connect to the scheduler, and close the client if that times out."""
            try:
                super().start(callback_timeout=CONNECT_SECONDS, **options)
            except TimeoutError:
                _close(self)
                raise

    return HandshakeTimeoutClient(address, timeout=CONNECT_SECONDS, set_as_default=False)


def _close(client: Any) -> None:
    """Close a Dask client quietly, even if its scheduler no longer answers."""

    def is_worth_logging(record: logging.LogRecord) -> bool:
        # Closing ends Dask's attempt to reconnect, which it logs as an error with a long traceback.
        return not (record.exc_info and isinstance(record.exc_info[1], asyncio.CancelledError))

    logger = logging.getLogger("distributed.client")
    logger.addFilter(is_worth_logging)
    try:
        # A failure to disconnect must not lose the answers.
        with suppress(OSError):
            client.close(timeout=CLOSE_SECONDS)
    finally:
        logger.removeFilter(is_worth_logging)


def _search_on_worker(search: Callable[..., Any], task: Any) -> Any:
    """Run one search on a Dask worker, and stop it early if nobody waits for it any more.

    Dask cannot interrupt a task, and only marks it as cancelled. So each round of the search looks
    for that mark. Raises Dask's Reschedule if the search was cut short.
    """
    from distributed import Reschedule, get_worker

    worker = get_worker()
    cancel = threading.Event()
    dask_task = worker.state.tasks.get(worker.get_current_task())

    def cancel_if_unwanted(_run: object) -> None:
        is_cancelled = dask_task is None or dask_task.state == "cancelled"
        if is_cancelled or worker.status.name in ("closing", "closed", "failed"):
            cancel.set()

    outcome = search(task, cancel, cancel_if_unwanted)
    if cancel.is_set():
        # Dask may want the task again, and must not take an unfinished search for its answer.
        raise Reschedule
    return outcome
