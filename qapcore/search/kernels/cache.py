"""The folder in which numba keeps the compiled kernels.

Numba misses a change to a function that a kernel calls in another file. So each version of the
kernels has a separate folder.
"""

import hashlib
import os
import shutil
import sys
import tempfile
import time
from contextlib import suppress
from functools import cache
from pathlib import Path

import numba

# Another installation may share the cache, so a folder stays until it is unused for this long.
DAYS_TO_KEEP_UNUSED = 7
_SECONDS_A_DAY = 86_400
_PACKAGE = Path(__file__).parents[2]


def kernel_files() -> list[Path]:
    """List the source files that hold compiled functions."""
    return sorted([*_PACKAGE.rglob("kernels/*.py"), *_PACKAGE.rglob("kernels.py")])


def _folder_for_this_version() -> Path:
    """Return the folder for this Python, numba, installation and text of the kernels."""
    version = hashlib.sha256(
        f"{sys.version} {numba.__version__} {_PACKAGE}".encode(errors="replace")
    )
    for path in kernel_files():
        version.update(path.read_bytes())
    base = (
        numba.config.CACHE_DIR or os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    )
    return Path(base, "qapcore", f"kernels-{version.hexdigest()[:12]}")


FOLDER = _folder_for_this_version()
_WARMED_UP = FOLDER / "warmed-up"


@cache
def open_folder() -> bool:
    """Make the cache folder, remove long-unused ones, and say whether it can be written to."""
    try:
        FOLDER.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=FOLDER).close()
        os.utime(FOLDER)
    except OSError:
        return False
    for folder in FOLDER.parent.glob("kernels-*"):
        # Another process may be removing the same folder.
        with suppress(OSError):
            if time.time() - folder.stat().st_mtime > DAYS_TO_KEEP_UNUSED * _SECONDS_A_DAY:
                shutil.rmtree(folder)
    return True


def discard() -> None:
    """Remove the compiled kernels, so that they are compiled again."""
    shutil.rmtree(FOLDER, ignore_errors=True)


def is_warmed_up() -> bool:
    """Say whether a warm-up has been through all kernels."""
    return os.path.exists(_WARMED_UP)


def mark_warmed_up() -> None:
    """Note that a warm-up has been through all kernels."""
    with suppress(OSError):
        _WARMED_UP.touch()
