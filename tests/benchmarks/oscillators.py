"""Oscillators beside sdof and OpenSeesPy, and spectra beside eqsig, on the same records and steps."""

import os
import tempfile
from pathlib import Path

import numpy as np

from fragilis.files.choices import Choices
from fragilis.files.records.accelerograms import records_of
from fragilis.motions.oscillators import Oscillator
from fragilis.motions.response import peak_displacements
from fragilis.motions.spectra import spectra
from fragilis.project.loading import read_slot
from fragilis.units import G
from fragilis.workflows.slots import RECORDS
from tests.benchmarks.measure import apart, best, report
from tests.support import SHARED

FOLDER = SHARED / "records" / "far_field"
STRENGTH, PERIOD = 0.2, 1.0
STIFFNESS = (2 * np.pi / PERIOD) ** 2
DAMPING, REACH = 0.1 * np.sqrt(STIFFNESS), STRENGTH * G / STIFFNESS


def plastic(factor=1.0):
    return Oscillator(REACH * factor * np.array([1, 10]), STRENGTH * factor * np.ones(2))


def by_sdof(record):
    import sdof

    load = -G * record.acceleration
    return np.abs(
        sdof.integrate(load, record.dt, STIFFNESS, DAMPING, 1.0, fy=STRENGTH * G, beta=1 / 6)[0]
    ).max()


def by_opensees(record, folder):
    import openseespy.opensees as ops

    ops.wipe()
    ops.model("basic", "-ndm", 1, "-ndf", 1)
    ops.node(1, 0.0)
    ops.node(2, 0.0, "-mass", 1.0)
    ops.fix(1, 1)
    ops.uniaxialMaterial("Steel01", 1, STRENGTH * G, STIFFNESS, 0.0)
    ops.element("zeroLength", 1, 1, 2, "-mat", 1, "-dir", 1)
    ops.rayleigh(DAMPING, 0.0, 0.0, 0.0)
    ops.timeSeries("Path", 1, "-dt", record.dt, "-values", *record.acceleration, "-factor", G)
    ops.pattern("UniformExcitation", 1, 1, "-accel", 1)
    ops.recorder("EnvelopeNode", "-file", str(folder / "peak.out"), "-node", 2, "-dof", 1, "disp")
    ops.constraints("Plain")
    ops.numberer("Plain")
    ops.system("BandGeneral")
    ops.test("NormDispIncr", 1e-10, 20)
    ops.algorithm("Newton")
    ops.integrator("Newmark", 0.5, 1 / 6)
    ops.analysis("Transient")
    ops.analyze(record.acceleration.size - 1, record.dt)
    ops.wipe()
    return np.loadtxt(folder / "peak.out")[-1]


def oscillators(records, folder):
    """At T = 1 s no record needs sub-steps, so all three programs take the same steps."""
    steps, scales = sum(r.acceleration.size - 1 for r in records), np.linspace(0.2, 3, 64)
    trilinear = Oscillator(REACH * np.array([1, 3, 10]), STRENGTH * np.array([1, 1.2, 0.8]))
    population = [plastic(factor) for factor in np.linspace(0.6, 1.5, 100)]
    cases = {
        "One building, 64 scales": ([plastic()], scales),
        "One building, 20 scales": ([plastic()], scales[:20]),
        "100 buildings, 20 scales": (population, scales[:20]),
        "One trilinear building, 64 scales": ([trilinear], scales),
        "100 buildings, unscaled": (population, np.ones(1)),
        "One building, unscaled": ([plastic()], np.ones(1)),
    }
    ours = peak_displacements([plastic()], records, np.ones(1)).ravel()
    peers = {
        "sdof": lambda: [by_sdof(r) for r in records],
        "OpenSeesPy": lambda: [by_opensees(r, folder) for r in records],
    }
    works = [lambda case=case: peak_displacements(case[0], records, case[1]) for case in cases.values()]
    sdof, opensees, *times = np.array(best(*peers.values(), *works, rounds=15)) * 1e9 / steps
    for (name, peer), time in zip(peers.items(), (sdof, opensees)):
        report(
            name, f"{time:,.0f} ns a step", "", f"peaks within {np.abs(ours / peer() - 1).max():.2%} of ours"
        )
    for (name, (buildings, factors)), time in zip(cases.items(), times):
        time /= len(buildings) * factors.size
        report(
            name,
            f"{sdof / time:.1f} × sdof, {opensees / time:,.0f} × OpenSeesPy",
            "20 ×, 2,500 ×",
            f"{time:.2f} ns a step",
        )

    def on(threads):
        os.environ["FRAGILIS_THREADS"] = str(threads)
        peak_displacements(population, records, scales[:20])

    every, one = best(lambda: on(os.cpu_count()), lambda: on(1))
    report(f"Gain from {os.cpu_count()} threads", f"{one / every:.2f} ×")


def elastic(records):
    from eqsig.sdof import pseudo_response_spectra

    periods = np.geomspace(0.05, 5, 100)

    def peer():
        return [pseudo_response_spectra(r.acceleration, r.dt, periods, 0.05)[2] for r in records]

    theirs, ours = best(peer, lambda: spectra(records, periods), rounds=2)
    gap = np.abs(spectra(records, periods) / peer() - 1)[:, periods > 0.5].max()
    report("Spectra, 100 periods", f"{theirs / ours:.0f} × eqsig", "50 ×", f"within {gap:.2%} above 0.5 s")


def large_run(folder):
    """Through the whole workflow, with its table and its fit."""
    import fragilis

    backbones = [folder / f"b{index}.txt" for index in range(100)]
    for path, factor in zip(backbones, np.linspace(0.6, 1.5, 100)):
        path.write_text(f"{REACH * factor} {STRENGTH}\n{10 * REACH} {STRENGTH}\n")
    records = (sorted(FOLDER.iterdir()) * 8)[:150]
    fragilis.analyse(
        "fracas", backbone=backbones, records=records, scale=np.linspace(0.2, 3, 20), threshold=0.1
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        seconds, megabytes = apart(large_run, Path(scratch))
        report(
            "100 buildings × 150 records × 20 scales",
            f"{megabytes:.0f} MB",
            "1 GB",
            f"{seconds:.0f} s on all cores",
        )
        os.environ["FRAGILIS_THREADS"] = "1"
        motions = records_of(read_slot(RECORDS, [FOLDER], Choices()).data)
        elastic(motions)
        oscillators(motions, Path(scratch))
