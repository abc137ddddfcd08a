"""Elastic response spectra, exact for a piecewise linear record, and the IMs that follow from them."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from fragilis.model.errors import InputError
from fragilis.model.records import Record
from fragilis.model.steps import Step, Working
from fragilis.numerics.arrays import FloatArray, IntArray, floats
from fragilis.runtime.progress import SILENT, Progress
from fragilis.runtime.threads import in_order

# As multiples of the period that names the average: the thesis's, and GEM's.
AVERAGED_PERIODS = (1.0, 1.5, 2.0)
GEM_PERIODS = np.linspace(0.2, 1.5, 10)
_STEPS_PER_PERIOD = 40
_MOST_SUBSTEPS = 64


def _recurrence(theta: FloatArray, damping: float) -> FloatArray:
    """The five coefficients that advance y = ω²u exactly over a step of θ = ωh."""
    root = np.sqrt(1 - damping**2)
    decay, sine, cosine = np.exp(-damping * theta), np.sin(root * theta) / root, np.cos(root * theta)
    a11, a12, a22 = decay * (cosine + damping * sine), decay * sine, decay * (cosine - damping * sine)

    def forced(start: float, end: float) -> tuple[FloatArray, FloatArray]:
        slope = (end - start) / theta
        y = start - 2 * damping * slope
        return end - 2 * damping * slope - a11 * y - a12 * slope, slope + a12 * y - a22 * slope

    (y0, v0), (y1, v1) = forced(1, 0), forced(0, 1)
    return floats([a11 + a22, -(decay**2), y1, y0 - a22 * y1 + a12 * v1, a12 * v0 - a22 * y0])


@lru_cache(maxsize=64)
def _blocks(periods: tuple[float, ...], dt: float, damping: float) -> list[tuple[IntArray, int, FloatArray]]:
    """The periods in blocks that share a power-of-two number of substeps, with their coefficients."""
    from fragilis.motions.kernels import PERIOD_LANES

    values = floats(periods)
    needed = np.clip(_STEPS_PER_PERIOD * dt / np.maximum(values, 1e-9), 1, _MOST_SUBSTEPS)
    substeps = np.where(values > 0, 2 ** np.ceil(np.log2(needed) - 1e-9), 0).astype(int)
    blocks: list[tuple[IntArray, int, FloatArray]] = []
    for count in np.unique(substeps[substeps > 0]).tolist():
        members = np.flatnonzero(substeps == count)
        for start in range(0, members.size, PERIOD_LANES):
            lanes = np.resize(members[start : start + PERIOD_LANES], PERIOD_LANES)
            blocks.append(
                (lanes, count, _recurrence(2 * np.pi * dt / count / values[lanes], damping).ravel())
            )
    return blocks


def spectrum(record: Record, periods: ArrayLike, damping: float = 0.05) -> FloatArray:
    """Pseudo-acceleration in g at each period; period 0 gives the PGA."""
    from fragilis.motions.kernels import elastic_peaks

    periods = np.atleast_1d(floats(periods))
    if not (np.all((periods >= 0) & (periods <= 100)) and 0 <= damping < 1):
        raise InputError("Periods must lie between 0 and 100 s, and the damping ratio between 0 and 1.")
    sa = np.full(periods.size, record.pga)
    for lanes, substeps, coefficients in _blocks(tuple(periods.tolist()), record.dt, damping):
        sa[lanes] = elastic_peaks(record.acceleration, substeps, coefficients)
    return sa


def spectra(
    records: Sequence[Record], periods: ArrayLike, damping: float = 0.05, progress: Progress = SILENT
) -> FloatArray:
    """Records by periods."""
    progress(0, "Computing spectra; the first run also compiles")
    rows = []
    for row in in_order(lambda record: spectrum(record, periods, damping), records):
        rows.append(row)
        progress(len(rows) / len(records), "Computing spectra")
    return floats(rows)


def average(ordinates: FloatArray) -> FloatArray:
    """Sa_avg: the geometric mean over the last axis."""
    return floats(np.prod(ordinates, axis=-1) ** (1 / ordinates.shape[-1]))


def cordova(at_period: FloatArray, at_twice: FloatArray) -> FloatArray:
    """Cordova's measure with c = 2 and α = ½ (Minas 2018, section 5.2)."""
    return floats(np.sqrt(at_period * at_twice))


def spectrum_steps(damping: float) -> tuple[Step, ...]:
    working = Working("Response spectrum", "Nigam and Jennings (1969)")
    text = (
        "ü + 2ζω u̇ + ω² u = −üg, with ω = 2π/T. Sd = max |u| and Sa = ω² Sd. Each step is exact for a "
        "record that is straight between its points."
    )
    return working.says(text), working.datum("ζ", damping)
