"""Searches on a Dask cluster, which may fail at any moment. Dask is optional, so it is imported when it is used."""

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

CONNECT_SECONDS, CLOSE_SECONDS = 10, 3
# Long enough for a worker to be restarted, and for a busy scheduler to answer.
MOST_SECONDS_WITHOUT_WORKERS, MOST_SECONDS_OF_SILENCE = 10.0, 30.0
SECONDS_BETWEEN_LOOKS, SECONDS_BETWEEN_QUESTIONS = 0.05, 0.5
LOST, LONGEST_REASON = "was lost", 200
CARRYING_ON = "The searches are made without the cluster, and none is left out."


class ClusterWarning(RuntimeWarning):
    """A Dask cluster failed, and its searches were made on this computer."""


class _ClusterError(Exception):
    """Its text follows the scheduler's name in a sentence."""


class Cluster:
    """After a fault it takes no more work. It tells `warn` once, or without one raises InputError."""

    def __init__(self, address: str, warn: Callable[[str], None] | None) -> None:
        try:
            self._client = _connect(address)
        except ImportError:
            raise InputError(
                'A scheduler needs Dask. Install this package with its extra "dask".'
            ) from None
        except (OSError, ValueError):
            raise InputError(f'No Dask scheduler answers at "{address}".') from None
        self._address, self._warn, self._fault = address, warn, ""

    def close(self) -> None:
        _close(self._client)

    def run(
        self,
        search: Callable[..., Any],
        tasks: Sequence[Any],
        cancel: threading.Event,
        progress: Callable[[int], None],
    ) -> dict[int, Any]:
        """`search(task, cancel, watch)` by each task's position. Some are missing after `cancel`, or a warning."""
        found: dict[int, Any] = {}
        if tasks and not self._fault and not cancel.is_set():
            try:
                self._collect(search, tasks, cancel, progress, found)
            except _ClusterError as error:
                self._fault = f'The Dask scheduler at "{self._address}" {error}'
                if self._warn:
                    self._warn(f"{self._fault}. {CARRYING_ON}")
        if self._fault and not self._warn:
            raise InputError(
                f"{self._fault}, so the searches were not finished. Check the cluster, and try again."
            )
        return found

    def _collect(
        self,
        search: Callable[..., Any],
        tasks: Sequence[Any],
        cancel: threading.Event,
        progress: Callable[[int], None],
        found: dict[int, Any],
    ) -> None:
        # Not Dask's own executor: its futures never end if the fetching of a result fails.
        sent: list[Any] = []
        waiting: dict[Future[Any], int] = {}
        guard = self._start(self._guard)
        try:
            for at, task in enumerate(tasks):
                with self._sending():
                    sent.append(self._client.submit(_while_wanted, search, task, pure=False))
                waiting[self._start(sent[-1].result)] = at
            while waiting and not cancel.is_set():
                progress(len(found))
                ended = wait([guard, *waiting], SECONDS_BETWEEN_LOOKS, FIRST_COMPLETED).done
                failed = {one for one in ended if one.cancelled() or one.exception()}
                found.update({waiting.pop(one): one.result() for one in ended - failed})
                if waiting and (failed or self._client.status != "running"):
                    raise _ClusterError(self._reason(failed))
        finally:
            for own in (guard, *waiting):
                own.cancel()
            # This is what stops the searches on the workers. Unlike `cancel`, it waits for no answer.
            for future in sent:
                with suppress(RuntimeError):
                    future.release()

    @contextmanager
    def _sending(self) -> Iterator[None]:
        """A client that has given up on its scheduler refuses work, with errors that vary by Dask's version."""
        try:
            yield
        except Exception:
            if self._client.status == "running":
                raise
            raise _ClusterError(LOST) from None

    def _start(self, call: Callable[[], Awaitable[Any]]) -> Future[Any]:
        """On the client's own loop, where its calls do not block. So a silent scheduler cannot hold up Stop."""

        async def answer() -> Any:
            return await call()

        with self._sending():
            return asyncio.run_coroutine_threadsafe(answer(), self._client.loop.asyncio_loop)

    async def _guard(self) -> None:
        """Raises where Dask would wait for ever."""
        staffed = time.monotonic()
        while True:
            try:
                async with asyncio.timeout(MOST_SECONDS_OF_SILENCE):
                    workers = await self._client.nthreads()
            except TimeoutError:
                raise _ClusterError("stopped answering") from None
            except OSError:
                raise _ClusterError(LOST) from None
            if workers:
                staffed = time.monotonic()
            elif time.monotonic() - staffed > MOST_SECONDS_WITHOUT_WORKERS:
                raise _ClusterError("has no workers")
            await asyncio.sleep(SECONDS_BETWEEN_QUESTIONS)

    def _reason(self, failed: set[Future[Any]]) -> str:
        from distributed.comm import CommClosedError

        error = next((one.exception() for one in failed if not one.cancelled()), None)
        if self._client.status != "running" or isinstance(error, CommClosedError):
            return LOST
        if isinstance(error, _ClusterError):
            return str(error)
        if error is None or isinstance(error, CancelledError):
            return "dropped a search"
        return f"could not finish a search ({type(error).__name__}: {shorten(str(error), LONGEST_REASON)})"


def _connect(address: str) -> Any:
    from distributed import Client

    class Punctual(Client):
        def start(self, **how: Any) -> None:
            """Dask's timeout leaves out the handshake, so a port that accepts and says nothing would hold it up."""
            try:
                super().start(callback_timeout=CONNECT_SECONDS, **how)
            except TimeoutError:
                _close(self)
                raise

    return Punctual(address, timeout=CONNECT_SECONDS, set_as_default=False)


def _close(client: Any) -> None:
    def is_news(record: logging.LogRecord) -> bool:
        """Closing ends Dask's attempt to reconnect, which it would log as an error with a long traceback."""
        return not (record.exc_info and isinstance(record.exc_info[1], asyncio.CancelledError))

    (log := logging.getLogger("distributed.client")).addFilter(is_news)
    try:
        # A scheduler that cannot say goodbye must not cost the answers.
        with suppress(OSError):
            client.close(timeout=CLOSE_SECONDS)
    finally:
        log.removeFilter(is_news)


def _while_wanted(search: Callable[..., Any], task: Any) -> Any:
    """On a worker. Dask cannot interrupt a task; it only marks one that nobody waits for, so each round looks."""
    from distributed import Reschedule, get_worker

    worker, cancel = get_worker(), threading.Event()
    own = worker.state.tasks.get(worker.get_current_task())

    def watch(_run: object) -> None:
        if (
            own is None
            or own.state == "cancelled"
            or worker.status.name in ("closing", "closed", "failed")
        ):
            cancel.set()

    outcome = search(task, cancel, watch)
    if cancel.is_set():
        # Dask may come to want the task again, and must not take a search that was cut short for its answer.
        raise Reschedule
    return outcome
