"""Writing a file so that a failure half way loses nothing."""

import os
import secrets
from pathlib import Path


def write_whole(path: Path, data: bytes) -> None:
    """The path holds either what it held before, or all of the data."""
    draft = path.with_name(f".{secrets.token_hex(8)}.part")
    try:
        with draft.open("xb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
