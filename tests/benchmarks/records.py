"""Reading a folder of 100 accelerograms beside one of 1,000, each of 4,000 values."""

import tempfile
from pathlib import Path

import numpy as np

from fragilis.files.choices import Choices
from fragilis.project.loading import read_slot
from fragilis.workflows.slots import RECORDS
from tests.benchmarks.measure import apart, report

HEADS = {"AT2": "PEER\nSynthetic, 090\nUNITS OF G\nNPTS= 4000, DT= .01", "txt": "dt = 0.01\nAcceleration (g)"}


def read(folder):
    assert len(read_slot(RECORDS, [folder], Choices()).data.table) == len(list(folder.iterdir()))


def measured(count, ending):
    generator = np.random.default_rng(1)
    with tempfile.TemporaryDirectory() as scratch:
        for index in range(count):
            values = generator.normal(0, 0.05, (800, 5) if ending == "AT2" else 4000)
            np.savetxt(Path(scratch, f"{index}.{ending}"), values, "%.6e", header=HEADS[ending], comments="")
        return np.array(apart(read, Path(scratch)))


if __name__ == "__main__":
    for ending in HEADS:
        one, hundred, thousand = (measured(count, ending) for count in (1, 100, 1000))
        time, memory = (thousand - one) / (hundred - one)
        name = f"1,000 {ending} records against 100"
        report(f"{name}, time", f"{time:.1f} ×", "about 10 ×", f"{thousand[0]:.0f} s")
        report(f"{name}, memory", f"{memory:.1f} ×", "about 10 ×", f"{thousand[1]:.0f} MB")
