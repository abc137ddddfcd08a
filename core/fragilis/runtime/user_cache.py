"""The user's own folder for what Fragilis can do without."""

import os
import sys
import uuid
from pathlib import Path


def is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        (probe := folder / f"{uuid.uuid4().hex}.tmp").open("xb").close()
        probe.unlink()
    except OSError:
        return False
    return True


def cache_folder() -> Path:
    home = Path(os.path.expanduser("~"))  # noqa: PTH111
    usual = {"win32": os.environ.get("LOCALAPPDATA"), "darwin": home / "Library" / "Caches"}
    return Path(usual.get(sys.platform) or os.environ.get("XDG_CACHE_HOME") or home / ".cache") / "fragilis"
