"""Takes the manual's pictures of the window: ``python -m tools.make_screenshots``."""

import tempfile
from pathlib import Path

from PySide6.QtCore import QEventLoop, QTimer

from fragilis_app.application import Application
from fragilis_app.settings import Settings
from fragilis_app.window import MainWindow

DOCS = Path(__file__).resolve().parents[1] / "docs"


def main() -> None:
    application = Application()
    for example, name in (("laquila", "window"), ("fracas", "fracas")):
        with tempfile.TemporaryDirectory() as folder:
            window, pause = MainWindow(Settings(Path(folder))), QEventLoop(application)
            window.set_theme("light")
            window.resize(1340, 730)
            window.show()
            window.menus.actions[f"example_{example}"].trigger()
            while window.workers.jobs:
                QTimer.singleShot(1000, pause.quit)
                pause.exec()
            window.grab().save(str(DOCS / f"{name}.png"))
            window.session.reset([])
            window.close()


if __name__ == "__main__":
    main()
