"""The response of oscillators to records."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fragilis.model.records import Record
from fragilis.motions.oscillators import Oscillator
from fragilis.numerics.arrays import FloatArray, IntArray, floats
from fragilis.runtime.progress import SILENT, Progress
from fragilis.runtime.threads import in_order

STEPS_PER_PERIOD = 50
_KERNELS = ("bilinear", "trilinear", "peak-oriented", "pinching")
_NO_TRACE = np.empty((2, 0))


@dataclass(frozen=True, eq=False)
class Pairs:
    """Which oscillator is run under which record."""

    oscillators: Sequence[Oscillator]
    records: Sequence[Record]
    oscillator: IntArray
    record: IntArray

    @classmethod
    def all_of(cls, oscillators: Sequence[Oscillator], records: Sequence[Record]) -> "Pairs":
        """Oscillator by oscillator, and record by record."""
        oscillator, record = np.divmod(np.arange(len(oscillators) * len(records)), len(records))
        return cls(oscillators, records, oscillator, record)

    def take(self, which: IntArray) -> "Pairs":
        return Pairs(self.oscillators, self.records, self.oscillator[which], self.record[which])


def _substeps(dt: FloatArray, period: FloatArray | float) -> IntArray:
    return np.ceil(STEPS_PER_PERIOD * dt / period - 1e-9).astype(np.int64)


def _integrated(kernel: str, table: FloatArray, loads: FloatArray, trace: FloatArray) -> Any:
    from fragilis.motions import hysteresis as rules

    if kernel in ("peak-oriented", "pinching"):
        return rules.remembering(table, loads, trace, kernel == "pinching")
    return (rules.bilinear if kernel == "bilinear" else rules.trilinear)(table, loads, trace)


def peaks_of(pairs: Pairs, scales: FloatArray, progress: Progress = SILENT) -> FloatArray:
    """Peak Sd in m, pairs by scales."""
    progress(0, "Integrating records; the first run also compiles")
    from fragilis.motions import blocks, hysteresis, kernels, lanes

    oscillators, records, each = pairs.oscillators, pairs.records, scales.shape[-1]
    shapes, scales = floats([o.shape for o in oscillators]), np.ascontiguousarray(scales)
    period, reach = floats([(o.period, o.sd[0]) for o in oscillators])[pairs.oscillator].T
    kernel = np.array([_KERNELS.index(o.kernel) for o in oscillators])[pairs.oscillator]
    motions, dt = [r.acceleration for r in records], floats([r.dt for r in records])[pairs.record]
    substeps = _substeps(dt, period)
    steps, step = np.array([own.size - 1 for own in motions])[pairs.record] * substeps, dt / substeps
    runs, tasks = blocks.tasks(np.lexsort((pairs.record, -steps, kernel)), kernel, pairs.record, steps, each)
    peaks, every = np.empty(runs.size), np.arange(lanes.MIXED)

    def integrate(task: list[int]) -> int:
        start, end, shares = task
        own = runs[start:end]
        rows = own.take(every[:1] if shares else every, mode="clip") // each
        loads = kernels.newmark_loads(tuple(motions[i] for i in pairs.record[rows].tolist()), substeps[rows])
        table = hysteresis.run_table(
            own, shapes, pairs.oscillator, step, scales, lanes.SHARING if shares else lanes.MIXED
        )
        peaks[own] = _integrated(_KERNELS[kernel[rows[0]]], table, loads[0] if shares else loads, _NO_TRACE)[
            : own.size
        ]
        return end

    for done in in_order(integrate, tasks.tolist()):
        progress(done / runs.size, "Integrating records")
    return floats(peaks.reshape(scales.shape) * reach[:, None])


def peak_displacements(
    oscillators: Sequence[Oscillator],
    records: Sequence[Record],
    scales: FloatArray,
    progress: Progress = SILENT,
) -> FloatArray:
    """Peak Sd in m, oscillators by records by scales. ``scales`` is broadcast to that shape."""
    every = np.empty((len(oscillators), len(records), scales.shape[-1]))
    every[...] = scales
    return peaks_of(
        Pairs.all_of(oscillators, records), every.reshape(-1, scales.shape[-1]), progress
    ).reshape(every.shape)


def loops(oscillator: Oscillator, record: Record, scale: float) -> tuple[FloatArray, FloatArray]:
    """Sd in m and Sa in g after each step."""
    from fragilis.motions import hysteresis, kernels, lanes

    dt, first = floats([record.dt]), np.zeros(1, dtype=np.int64)
    substeps = _substeps(dt, oscillator.period)
    load = kernels.newmark_loads((record.acceleration,), substeps)[0]
    table = hysteresis.run_table(
        first, oscillator.shape[None], first, dt / substeps, floats([[scale]]), lanes.SHARING
    )
    trace = np.empty((2, load.size))
    _integrated(oscillator.kernel, table, load, trace)
    # The ground's acceleration pushes the mass the other way.
    return -trace[0] * oscillator.sd[0], -trace[1] * oscillator.sa[0]
