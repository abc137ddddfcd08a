"""Whole commands on many buildings: FRACAS beside OpenSeesPy, a sweep's memory, and a class's growth."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

import fragilis
from tests.benchmarks.measure import apart, best, report
from tests.benchmarks.oscillators import FOLDER, SCALES, by_opensees, far_field, pinching


def backbones(folder, count=100):
    paths = [folder / f"b{index}.txt" for index in range(count)]
    for path, factor in zip(paths, np.linspace(0.6, 1.5, count)):
        np.savetxt(path, np.column_stack([pinching(factor).sd, pinching(factor).sa]))
    return paths


def whole_command(folder):
    """From the start of Python to the printed JSON of every run, on one thread."""
    records, scales = far_field(), ",".join(map(str, SCALES))
    command = [
        sys.executable,
        "-m",
        "fragilis",
        "fracas",
        "--backbone",
        *backbones(folder),
        "--records",
        FOLDER,
    ]
    command += ["--hysteresis", "pinching", "--scale", scales, "--json"]

    def run(*flags):
        subprocess.run(
            [*command, *flags], env=os.environ | {"FRAGILIS_THREADS": "1"}, capture_output=True, check=True
        )

    works = {"": run, ", with a fit and its check": lambda: run("--threshold", "0.2")}
    theirs, *ours = best(
        lambda: [by_opensees(r, folder, pinches=True) for r in records], *works.values(), rounds=3
    )
    for name, seconds in zip(works, ours):
        ratio = theirs * 100 * SCALES.size / seconds
        report(
            f"100 buildings × 21 records × 64 scales{name}",
            f"{ratio:,.0f} × Pinching4",
            "600 ×",
            f"{seconds:.1f} s",
        )


def sweep(folder):
    records = (sorted(FOLDER.iterdir()) * 10)[:200]
    fragilis.analyse("fracas", backbone=backbones(folder), records=records, preset="gem", method="capacities")


def static_class(folder, count):
    periods, rows = np.linspace(0.6, 1.4, count), range(1, count + 1)
    tables = {
        "building_parameters": [
            "n.building,T1,G1,weights",
            *(f"{i},{t},1.3,1" for i, t in zip(rows, periods)),
        ],
        "idealised_curve": [
            "n.blg,dy,ds,dmin,du,Fy,Fmax,Fmin",
            *(f"{i},0.05,0.12,0.3,0.4,1500,1650,700" for i in rows),
        ],
        "displacement_profile": ["n.blg,LS1,LS2,LS3", *(f"{i},0.06,0.13,0.3\n,0.2,0.25,0.3" for i in rows)],
    }
    (own := folder / f"class_{count}").mkdir()
    for name, lines in tables.items():
        (own / f"{name}.csv").write_text("\n".join(lines))
    return lambda: fragilis.analyse("pushover", pushover=own, method="spo2ida")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        small, large = best(*(static_class(Path(scratch), count) for count in (1000, 3000)), rounds=3)
        report(
            "A static class of 3,000 against 1,000",
            f"{large / small:.1f} ×",
            "3 ×",
            f"{large:.1f} s and {small:.1f} s",
        )
        seconds, megabytes = apart(sweep, Path(scratch))
        report(
            "Sweep of 100 buildings × 200 records",
            f"{megabytes:.0f} MB",
            "1 GB",
            f"{seconds:.0f} s on all cores",
        )
        whole_command(Path(scratch))
