"""Compiled kernels on the disk. A cache that is missing, full, damaged or unwritable costs time, and nothing else."""

import hashlib
import os
import sys
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from llvmlite.binding import get_host_cpu_name
from numba.core.caching import FunctionCache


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


class _ForgivingCache(FunctionCache):
    lost_any = False

    def load_overload(self, *arguments: Any) -> Any:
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


def keep_on_disk(compiled: Any) -> None:
    """Left to itself, numba would fall back on a folder in which it misses changes, or refuse to start."""
    if numba.config.DISABLE_JIT or not can_be_kept():
        return
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(_FOLDER)
    try:
        with suppress(RuntimeError):
            compiled._cache = _ForgivingCache(compiled.py_func)
    finally:
        numba.config.CACHE_DIR = usual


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


def is_first_use() -> bool:
    return not _kept()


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
