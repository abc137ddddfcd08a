"""What belongs to the process rather than to a window: identity, logging, and garbage collection."""

import gc
import logging
import sys
from logging.handlers import RotatingFileHandler
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QEvent, QObject, QTimer, Signal
from PySide6.QtGui import QFileOpenEvent, QIcon
from PySide6.QtWidgets import QApplication

from fragilis.project.cases import unexpected
from fragilis.runtime.bundled import bundled
from fragilis.version import __version__
from fragilis_app.window import MainWindow


class Collector(QObject):
    """Collects garbage on the window's thread only.

    A widget that a worker's collection destroys crashes Qt.
    """

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        gc.disable()
        self._ticks = 0
        self._timer = QTimer(self, interval=500)
        self._timer.timeout.connect(self._collect)
        self._timer.start()

    def _collect(self) -> None:
        self._ticks += 1
        gc.collect(2 if self._ticks % 240 == 0 else 1 if self._ticks % 10 == 0 else 0)


def switch_interval(platform: str) -> float:
    """Painting takes the interpreter lock often, and would wait 5 ms for a busy worker each time.

    Windows waits whole milliseconds, rounded down, so a shorter wait would be none, and spin.
    """
    return 0.001 if platform == "win32" else 0.0002


class Application(QApplication):
    file_opened = Signal(Path)

    def __init__(self) -> None:
        super().__init__(sys.argv[:1])
        self.setApplicationName("Fragilis")
        self.setApplicationVersion(__version__)
        self.setDesktopFileName("fragilis")
        self.setWindowIcon(QIcon(str(bundled("resources", "fragilis.png"))))
        Collector(self)
        sys.setswitchinterval(switch_interval(sys.platform))

    def event(self, event: QEvent) -> bool:
        """macOS hands over a double-clicked project as an event, and not as an argument."""
        if isinstance(event, QFileOpenEvent) and event.file():
            self.file_opened.emit(Path(event.file()))
            return True
        return super().event(event)

    def serve(self, window: MainWindow) -> None:
        """An unexpected error is logged and shown in this window, which stays usable."""
        handler = RotatingFileHandler(
            window.settings.log, maxBytes=1_000_000, backupCount=1, encoding="utf-8", delay=True
        )
        handler.setFormatter(logging.Formatter(f"%(asctime)s Fragilis {__version__} %(message)s"))
        logging.getLogger("fragilis").addHandler(handler)

        def report(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
            window.banner.tell(
                f"{unexpected(error)} The details are in {window.settings.log}.", is_error=True
            )

        sys.excepthook = report
        self.file_opened.connect(lambda path: window.open_paths([path]))
