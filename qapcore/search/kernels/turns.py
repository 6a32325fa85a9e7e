"""One process at a time. The lock is the system's, so it ends with its process."""

import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

if sys.platform == "win32":
    import msvcrt

    def _lock(file: int) -> None:
        msvcrt.locking(file, msvcrt.LK_NBLCK, 1)
else:
    import fcntl

    def _lock(file: int) -> None:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)


def _is_taken(file: int) -> bool:
    try:
        _lock(file)
    except (BlockingIOError, PermissionError):
        return True
    return False


@contextmanager
def turn(path: Path, longest_wait: float) -> Iterator[None]:
    """It goes ahead without the lock where there can be none, or where the holder seems to be suspended."""
    deadline = time.monotonic() + longest_wait
    with ExitStack() as held:
        with suppress(OSError):
            file = held.enter_context(path.open("ab"))
            while _is_taken(file.fileno()) and time.monotonic() < deadline:
                time.sleep(0.02)
        yield
