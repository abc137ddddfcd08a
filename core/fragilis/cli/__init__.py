"""The ``fragilis`` command."""

import importlib
import io
import os
import sys
from collections.abc import Sequence


def main(arguments: Sequence[str] | None = None) -> int:
    """With no command, or with a project file, open the window."""
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    if not arguments or (len(arguments) == 1 and arguments[0].lower().endswith((".fragilis", ".json"))):
        # The core never imports Qt, so the window's package is named only here, when it is asked for.
        return int(importlib.import_module("fragilis_app.main").main(arguments))
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    from fragilis.cli.commands import execute

    try:
        return execute(arguments)
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
