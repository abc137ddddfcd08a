"""Starts the window, or says exactly what is missing."""

import os
import sys
from collections.abc import Sequence

from fragilis_app.system import missing_for_window


def main(arguments: Sequence[str] | None = None) -> int:
    """``arguments`` are a project or data files to open."""
    if problem := missing_for_window():
        print(problem, file=sys.stderr)
        return 2
    from pathlib import Path

    from fragilis_app.application import Application
    from fragilis_app.settings import Settings
    from fragilis_app.window import MainWindow

    application = Application()
    window = MainWindow(Settings.of_user())
    application.serve(window)
    window.show()
    if paths := [Path(name) for name in (sys.argv[1:] if arguments is None else arguments)]:
        window.open_paths(paths)
    status = application.exec()
    if not window.workers.shut_down():
        # A step that cannot be interrupted is still running, and tearing Python down under it could crash.
        os._exit(status)
    return status
