"""Compiled kernels on the disk. A cache that is missing, full, damaged or unwritable costs time, and nothing else."""

import hashlib
import logging
import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from llvmlite.binding import get_host_cpu_name
from numba.core.caching import FunctionCache, NullCache
from numba.core.compiler_lock import global_compiler_lock

from qapcore.search.kernels.turns import turn

# Seconds, for a process that compiles the same kernel.
_LONGEST_WAIT = 30.0
_IN_THE_MAKING: list[str] = []


def kernel_files() -> list[Path]:
    package = Path(__file__).parents[2]
    return sorted([*package.rglob("kernels/*.py"), *package.rglob("kernels.py")])


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:12]


def _folder() -> Path:
    """Numba misses a change to a kernel that another file calls, so each state of the kernels gets its own cache."""
    base = numba.config.CACHE_DIR or os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return Path(base, "qapcore", "kernels-" + _digest(b"".join(path.read_bytes() for path in kernel_files())))


_FOLDER = _folder()


@cache
def can_be_kept() -> bool:
    try:
        _FOLDER.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=_FOLDER).close()
    except OSError:
        return False
    return True


@contextmanager
def _compiling(notice: str) -> Iterator[None]:
    logging.getLogger("qapcore").info(notice)
    _IN_THE_MAKING.append(notice)
    try:
        yield
    finally:
        _IN_THE_MAKING.pop()


def is_compiling() -> bool:
    """Or waiting for a process that is. Loading from the disk does not count."""
    return bool(_IN_THE_MAKING)


class _ForgivingCache(FunctionCache):
    lost_any = False
    # Open while numba gets the kernel.
    held: ExitStack

    def load_overload(self, *arguments: Any) -> Any:
        """What is missing is compiled by one process, and the others wait for it."""
        if (found := self._load(*arguments)) is None:
            self.held.enter_context(_compiling("Compiling the search for this computer. That is done once."))
            lock = _FOLDER / f"{self._py_func.__module__}.{self._py_func.__name__}.lock"
            self.held.enter_context(turn(lock, _LONGEST_WAIT))
            found = self._load(*arguments)
        return found

    def _load(self, *arguments: Any) -> Any:
        try:
            return super().load_overload(*arguments)
        except Exception:  # Unpickling a damaged file can raise anything.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, *arguments: Any) -> None:
        try:
            super().save_overload(*arguments)
        except OSError:
            _ForgivingCache.lost_any = True

    def is_empty(self) -> bool:
        with suppress(Exception):
            return not self._cache_file._load_index()
        return True


class _NoCache(NullCache):
    held: ExitStack

    def load_overload(self, *_: Any) -> None:
        advice = "Set XDG_CACHE_HOME to a folder that can be."
        why = "as every run must while its cache cannot be written"
        self.held.enter_context(_compiling(f"Compiling the search, {why}. {advice}"))


def keep_on_disk(compiled: Any) -> None:
    """Left to itself, numba would fall back on a folder in which it misses changes, or refuse to start."""
    if numba.config.DISABLE_JIT:
        return
    compiled._cache, get = _NoCache(), compiled.compile
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(_FOLDER)
    try:
        with suppress(RuntimeError):
            if can_be_kept():
                compiled._cache = _ForgivingCache(compiled.py_func)
    finally:
        numba.config.CACHE_DIR = usual

    def get_and_let_go(signature: Any) -> Any:
        with global_compiler_lock, ExitStack() as compiled._cache.held:
            return get(signature)

    compiled.compile = get_and_let_go


def is_awaited(kernel: Any) -> bool:
    """Is the kernel not compiled for any numbers yet, and could another process hand it over?"""
    kept = getattr(kernel, "_cache", None)
    return isinstance(kept, _ForgivingCache) and not kernel.signatures and not kept.lost_any and kept.is_empty()


@cache
def _marker() -> Path:
    """Named by all that makes numba compile again."""
    sources = [(str(path), path.stat().st_mtime) for path in kernel_files()]
    return (
        _FOLDER / f"complete-{_digest(repr((sys.version, numba.__version__, get_host_cpu_name(), sources)).encode())}"
    )


def _kept() -> set[str]:
    with suppress(OSError):
        return {path.relative_to(_FOLDER).as_posix() for path in _FOLDER.rglob("*.nb[ci]")}
    return set()


def is_compiled() -> bool:
    """Has the warm-up been through all kernels on this computer, and is all that it made still there?"""
    with suppress(OSError, ValueError):
        listed = set(_marker().read_text("utf-8").splitlines())
        return bool(listed) and listed <= _kept()
    return False


def mark_compiled() -> None:
    if not _ForgivingCache.lost_any:
        with suppress(OSError):
            _marker().write_text("\n".join(sorted(_kept())), "utf-8")
