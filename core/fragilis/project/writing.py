"""Writes a file whole, or not at all."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from fragilis.errors import InputError


@contextmanager
def atomic(path: Path) -> Iterator[IO[bytes]]:
    """A stream whose content replaces the file only once all of it is on the disk."""
    temporary = None
    try:
        target = path.resolve()
        handle, temporary = tempfile.mkstemp(prefix=f".{path.name[:40]}.", suffix=".tmp", dir=target.parent)
        with os.fdopen(handle, "wb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        Path(temporary).chmod(target.stat().st_mode if target.exists() else 0o644)
        Path(temporary).replace(target)
    except OSError as error:
        raise InputError(
            f"{path.name} cannot be written ({error.strerror}), and any earlier version of it is untouched. "
            "Close it in other programs, free some space, or choose another folder."
        ) from None
    finally:
        if temporary:
            Path(temporary).unlink(missing_ok=True)
