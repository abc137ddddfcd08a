"""Start-up beside an empty window, and a move of the threshold beside a plain repaint."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from tests.benchmarks.measure import best, report
from tests.support import SHARED

EMPTY = """
import os
from PySide6.QtWidgets import QApplication, QMainWindow
import pyqtgraph
application, window = QApplication([]), QMainWindow()
window.setCentralWidget(pyqtgraph.PlotWidget())
window.resize(1366, 740)
window.show()
application.processEvents()
os._exit(0)
"""
OURS = """
import os
from fragilis.cli import main
from fragilis_app.application import Application
Application.exec = lambda self: (self.processEvents(), os._exit(0))
main([])
"""


def start_up(folder):
    environment = os.environ | {"XDG_DATA_HOME": str(folder)}
    starts = [
        lambda s=s: subprocess.run([sys.executable, "-c", s], env=environment, check=True)
        for s in (OURS, EMPTY)
    ]
    ours, empty = best(*starts)
    report("The window is up", f"{ours / empty:.2f} × an empty one", "at most 2 ×", f"{ours:.2f} s")


def drag(folder):
    from PySide6.QtCore import QEventLoop

    from fragilis_app.application import Application
    from tests.app.driver import Driver

    application, user = Application(), Driver(folder)
    user.drop(SHARED / "response" / "four_stripes", SHARED / "hazard" / "rate_for_stripes.txt")
    user.enter(column="IDR*", threshold=0.03)
    user.act("run")
    panes, moves, redraws, repaints = user.space.plots.panes, [], [], []
    refits = []
    for position in np.log10(np.r_[200:400, 400:200:-1] / 10_000):
        earlier, rate, start = (
            user.case.presentation.figures,
            user.case.result.limit_states[0].rate,
            time.perf_counter(),
        )
        panes[1].handles[0].setPos(position)
        while user.window.workers.jobs:
            application.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
        while not panes[1].plot.viewport().updatesEnabled():
            application.processEvents()
        application.processEvents()
        moves.append(time.perf_counter() - start)
        refits += moves[-1:] * (user.case.result.limit_states[0].rate != rate)
        assert user.case.status == "done" and panes[3].figure is user.case.presentation.figures[3]
        for figures in (earlier, user.case.presentation.figures):
            start = time.perf_counter()
            user.space.plots.show_figures(figures, False)
            application.processEvents()
            application.processEvents()
            redraws.append(time.perf_counter() - start)
        start = time.perf_counter()
        for pane in panes:
            pane.plot.viewport().update()
        application.processEvents()
        repaints.append(time.perf_counter() - start)
    move = np.median(moves)
    detail = f"{1000 * np.median(refits):.0f} ms, {len(refits)} of {len(moves)} moves"
    report(
        "A move that changes the fit, beside drawing ready figures",
        f"{np.median(refits) / np.median(redraws):.2f} ×",
        "",
        detail,
    )
    for name, times, goal in (("with ready figures", redraws, "at most 2 ×"), ("unchanged", repaints, "")):
        detail = f"{1000 * move:.0f} ms against {1000 * np.median(times):.0f} ms"
        report(
            f"A move of the threshold, beside repainting the panes {name}",
            f"{move / np.median(times):.2f} ×",
            goal,
            detail,
        )
    user.close()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        drag(Path(scratch))
        start_up(Path(scratch))
