"""Oscillators beside sdof and OpenSeesPy, and spectra beside eqsig, on the same records and steps."""

import hashlib
import os
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from fragilis.files.choices import Choices
from fragilis.model.units import G
from fragilis.motions.oscillators import Hysteresis, Oscillator
from fragilis.motions.response import peak_displacements
from fragilis.motions.spectra import spectra
from fragilis.project.loading import read_slot
from fragilis.workflows.slots import RECORDS
from tests.benchmarks.measure import best, report
from tests.support import SHARED

FOLDER = SHARED / "records" / "far_field"
STRENGTH, PERIOD = 0.2, 1.0
STIFFNESS = (2 * np.pi / PERIOD) ** 2
DAMPING, REACH = 0.1 * np.sqrt(STIFFNESS), STRENGTH * G / STIFFNESS


def plastic(factor=1.0):
    return Oscillator(REACH * factor * np.array([1, 10]), STRENGTH * factor * np.ones(2))


SCALES, ONCE = np.linspace(0.2, 3, 64), np.ones(1)
POPULATION = [plastic(factor) for factor in np.linspace(0.6, 1.5, 100)]


def by_sdof(record):
    import sdof

    load = -G * record.acceleration
    return np.abs(
        sdof.integrate(load, record.dt, STIFFNESS, DAMPING, 1.0, fy=STRENGTH * G, beta=1 / 6)[0]
    ).max()


def pinching(factor=1.0):
    sd, sa = REACH * np.array([1, 2.5, 5, 10]), STRENGTH * np.array([1, 1.15, 1.2, 1.1])
    return Oscillator(sd * factor, sa * factor, 0.05, Hysteresis("pinching"))


def by_opensees(record, folder, pinches=False):
    import openseespy.opensees as ops

    ops.wipe()
    ops.model("basic", "-ndm", 1, "-ndf", 1)
    ops.node(1, 0.0)
    ops.node(2, 0.0, "-mass", 1.0)
    ops.fix(1, 1)
    if pinches:
        points = np.column_stack([pinching().sa * G, pinching().sd]).ravel()
        ops.uniaxialMaterial("Pinching4", 1, *points, 0.5, 0.25, 0.05, *[0.0] * 15, 10.0, "energy")
    else:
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


def steps_of(records):
    """At T = 1 s no record needs sub-steps, so all three programs take the same steps."""
    return sum(r.acceleration.size - 1 for r in records)


def far_field():
    return read_slot(RECORDS, [FOLDER], Choices()).data.suite.records


def against(name, peer, rounds, cases):
    """A short case is repeated within its timing, so that each takes some milliseconds."""
    records, works, steps = far_field(), [], []
    for buildings, motions, scales, _ in cases.values():
        own = steps_of(motions) * len(buildings) * scales.size
        repeats = max(2_000_000 // own, 1)
        works.append(
            lambda a=(buildings, motions, scales), n=repeats: [peak_displacements(*a) for _ in range(n)]
        )
        steps.append(own * repeats)
    theirs, *ours = np.array(best(lambda: list(map(peer, records)), *works, rounds=rounds)) * 1e9
    theirs, first = theirs / steps_of(records), next(iter(cases.values()))[0]
    gap = np.abs(peak_displacements(first, records, np.ones(1)).ravel() / list(map(peer, records)) - 1).max()
    report(name, f"{theirs:,.0f} ns a step", "", f"peaks within {gap:.2%} of ours")
    for (case, (*_, goal)), time in zip(cases.items(), ours / np.array(steps)):
        report(case, f"{theirs / time:,.0f} × {name}", goal, f"{time:.2f} ns a step")


def oscillators(records, folder):
    trilinear = Oscillator(REACH * np.array([1, 3, 10]), STRENGTH * np.array([1, 1.2, 0.8]))
    many = [replace(record, acceleration=record.acceleration.copy()) for record in records * 10]
    kinematic = {
        "One building, 64 scales": ([plastic()], records, SCALES, "60 ×"),
        "100 buildings, 20 scales": (POPULATION, records, SCALES[:20], "60 ×"),
        "100 buildings, unscaled": (POPULATION, records, ONCE, ""),
        "One building, 20 scales": ([plastic()], records, SCALES[:20], ""),
        "One trilinear building, 64 scales": ([trilinear], records, SCALES, "40 ×"),
        "One building, 210 records unscaled": ([plastic()], many, ONCE, "20 ×"),
        "One building, 21 records unscaled": ([plastic()], records, ONCE, "20 ×"),
    }
    against("sdof", by_sdof, 100, kinematic)
    against(
        "Steel01",
        partial(by_opensees, folder=folder),
        5,
        {"One building, 64 scales": ([plastic()], records, SCALES, "")},
    )
    pinched = {
        "One pinching building, 64 scales": ([pinching()], records, SCALES, "1,000 ×"),
        "One pinching building, 210 records unscaled": ([pinching()], many, ONCE, ""),
    }
    against("Pinching4", partial(by_opensees, folder=folder, pinches=True), 10, pinched)


def threads(records):
    """Beside the gain of two plain loops, which is all that the machine allows."""
    data = bytes(50_000_000)

    def ours(count):
        os.environ["FRAGILIS_THREADS"] = str(count)
        peak_displacements(POPULATION, records, SCALES[:20])

    def plain(count):
        with ThreadPoolExecutor(count) as pool:
            list(pool.map(hashlib.sha512, [data, data]))

    two, one, plain_two, plain_one = best(*(partial(w, n) for w in (ours, plain) for n in (2, 1)), rounds=15)
    report(
        "Gain from two threads",
        f"{one / two:.2f} ×",
        "1.8 ×",
        f"two plain loops: {plain_one / plain_two:.2f} ×",
    )


def elastic(records):
    from eqsig.sdof import pseudo_response_spectra

    periods = np.geomspace(0.05, 5, 100)

    def peer():
        return [pseudo_response_spectra(r.acceleration, r.dt, periods, 0.05)[2] for r in records]

    theirs, ours = best(peer, lambda: spectra(records, periods), rounds=2)
    gap = np.abs(spectra(records, periods) / peer() - 1)[:, periods > 0.5].max()
    report("Spectra, 100 periods", f"{theirs / ours:.0f} × eqsig", "50 ×", f"within {gap:.2%} above 0.5 s")


if __name__ == "__main__":
    os.environ["FRAGILIS_THREADS"] = "1"
    elastic(far_field())
    with tempfile.TemporaryDirectory() as scratch:
        oscillators(far_field(), Path(scratch))
    threads(far_field())
