"""Writing a file so that a failure half way loses nothing."""

import os
import secrets
import stat
import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from qapcore.errors import InputError

OWNER_ONLY = 0o600
USUAL_MODE = 0o666
# A file is first written as a draft, whose name has this many random bytes.
DRAFT_BYTES = 8
DRAFT_PATTERN = "." + "[0-9a-f]" * (2 * DRAFT_BYTES) + ".part"
# A draft that has not grown for so long is no longer being written.
ABANDONED_DRAFT_SECONDS = 60.0


def is_among(path: str | os.PathLike[str], files: Iterable[str]) -> bool:
    """Tell whether the path is one of the files, under any name or link."""
    return os.path.exists(path) and any(
        os.path.exists(file) and os.path.samefile(file, path) for file in files
    )


def refuse_to_overwrite(path: str | os.PathLike[str], inputs: Iterable[str]) -> None:
    """Raise InputError if the path is one of the inputs."""
    if is_among(path, inputs):
        raise InputError(f"{path}: the report would overwrite its own data. Choose another name.")


def remove_drafts(folder: Path, older_than_seconds: float = ABANDONED_DRAFT_SECONDS) -> None:
    """Delete the drafts that `write_whole` left in this folder when its process crashed."""
    with suppress(OSError):
        for draft in folder.glob(DRAFT_PATTERN):
            if time.time() - draft.stat().st_mtime >= older_than_seconds:
                draft.unlink()


def write_whole(path: Path, data: bytes) -> None:
    """Write a file so that it holds either all of the data, or what it held before.

    Links to it, and who may read it, stay as they were.
    """
    path = Path(os.path.realpath(path))
    remove_drafts(path.parent)
    before = path.stat() if path.exists() else None
    draft = path.with_name(f".{secrets.token_hex(DRAFT_BYTES)}.part")
    mode = OWNER_ONLY if before else USUAL_MODE
    try:
        with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        if before:
            _give_rights(draft, before)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _give_rights(draft: Path, before: os.stat_result) -> None:
    """Give a draft the owner, group and mode of the file that it replaces, as far as is allowed.

    Some disks know no modes, and only an administrator may give a file away.
    """
    for owner, group in ((-1, before.st_gid), (before.st_uid, -1)):
        with suppress(OSError, AttributeError):
            os.chown(draft, owner, group)
    with suppress(OSError):
        draft.chmod(stat.S_IMODE(before.st_mode))
