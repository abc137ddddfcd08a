"""A batch of 100 cases beside one of 1,000: load, run, summarise, export and save."""

import contextlib
import io
import tempfile
from pathlib import Path

import numpy as np

from fragilis.cli import main
from tests.benchmarks.measure import apart, report
from tests.support import EXAMPLES


def run(folder):
    arguments = ["edp", folder / "in", "--threshold", 0.02, "--hazard", EXAMPLES / "synthetic_hazard.txt"]
    arguments += ["--out", folder / "out", "--formats", "txt", "--save", folder / "batch.fragilis"]
    with contextlib.redirect_stdout(io.StringIO()):
        assert main(list(map(str, arguments))) == 0


def measured(count):
    generator, levels = np.random.default_rng(1), np.geomspace(0.1, 1.6, 8)[:, None]
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "in").mkdir()
        for index in range(count):
            drifts = 0.036 * levels * generator.lognormal(0, 0.4, (8, 20))
            np.savetxt(Path(scratch, "in", f"frame {index}.txt"), np.hstack([levels, drifts]), "%.5f")
        return np.array(apart(run, Path(scratch)))


if __name__ == "__main__":
    one, hundred, thousand = map(measured, (1, 100, 1000))
    time, memory = (thousand - one) / (hundred - one)
    report("1,000 cases against 100, time", f"{time:.1f} ×", "about 10 ×", f"{thousand[0]:.0f} s")
    report("1,000 cases against 100, memory", f"{memory:.1f} ×", "about 10 ×", f"{thousand[1]:.0f} MB")
