"""Writing a file so that a failure half way loses nothing."""

import os
import secrets
import stat
from contextlib import suppress
from pathlib import Path

OWNER_ONLY, USUAL_MODE = 0o600, 0o666


def write_whole(path: Path, data: bytes) -> None:
    """The path holds either what it held before, or all of the data. Links, and who may read it, stay as they were."""
    path = Path(os.path.realpath(path))
    before = path.stat() if path.exists() else None
    draft = path.with_name(f".{secrets.token_hex(8)}.part")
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
    """As far as the system lets us: some disks know no modes, and only an administrator may give a file away."""
    for owner, group in ((-1, before.st_gid), (before.st_uid, -1)):
        with suppress(OSError, AttributeError):
            os.chown(draft, owner, group)
    with suppress(OSError):
        draft.chmod(stat.S_IMODE(before.st_mode))
