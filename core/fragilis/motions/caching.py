"""Where the compiled kernels are kept: once for each installation.

numba looks for a folder with ``tempfile``, which on Windows tries two billion names in one that cannot be
written. So it is only ever handed a folder that can.
"""

import os
import sys
from functools import cache
from pathlib import Path

from fragilis.runtime.user_cache import cache_folder, is_writable


@cache
def kernel_folder() -> str:
    """Empty where none can be written. A stand-alone build is never written to."""
    asked = [Path(name) for name in [os.environ.get("NUMBA_CACHE_DIR")] if name]
    beside = [] if getattr(sys, "frozen", False) else [Path(__file__).parent / "__pycache__"]
    return next((str(folder) for folder in (*asked, *beside, cache_folder()) if is_writable(folder)), "")
