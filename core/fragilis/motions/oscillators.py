"""Peak response of inelastic oscillators, by Newmark's linear acceleration method."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fragilis.arrays import BoolArray, FloatArray, IntArray, floats
from fragilis.errors import InputError
from fragilis.motions.record import Record
from fragilis.progress import SILENT, Progress
from fragilis.threads import in_order
from fragilis.units import G

STEPS_PER_PERIOD = 50


@dataclass(frozen=True, eq=False)
class Oscillator:
    """Unit mass on a backbone of two or three points after the origin: Sd in m and Sa in g."""

    sd: FloatArray
    sa: FloatArray
    damping: float = 0.05

    def __post_init__(self) -> None:
        if not 0.02 <= self.period <= 20:
            raise InputError(
                f"The idealised curve has a period of {self.period:.3g} s, outside 0.02 to 20 s. "
                "Check the units of displacement, force and mass."
            )
        if np.any(self.slopes >= 1) or np.any(self.slopes < -50):
            raise InputError(
                "After yield the backbone must be less stiff than before, and must not fall over 50 times as "
                "steeply. Move its points."
            )

    @property
    def period(self) -> float:
        return float(2 * np.pi * np.sqrt(self.sd[0] / (self.sa[0] * G)))

    @cached_property
    def slopes(self) -> FloatArray:
        """Each later branch's stiffness over the initial one."""
        return floats(np.diff(self.sa / self.sa[0]) / np.diff(self.sd / self.sd[0]))

    @property
    def shape(self) -> tuple[float, ...]:
        """Ductility and force ratio of the middle and of the last point, and the two slopes up to them."""
        mu, force = self.sd / self.sd[0], self.sa / self.sa[0]
        return mu[1], force[1], mu[-1], force[-1], self.slopes[0], self.slopes[-1]


def _blocks(motion: IntArray, steps: IntArray, kind: BoolArray, lanes: int) -> Iterator[IntArray]:
    """Runs in blocks, longest first: those that share a motion together, and the leftovers pooled."""
    for value in np.unique(kind):
        runs = np.flatnonzero(kind == value)
        runs = runs[np.lexsort((motion[runs], -steps[runs]))]
        leftovers = []
        for group in np.split(runs, np.flatnonzero(np.diff(motion[runs])) + 1):
            whole = group.size if group.size % lanes > 0.7 * lanes else group.size - group.size % lanes
            yield from (group[start : start + lanes] for start in range(0, whole, lanes))
            leftovers.append(group[whole:])
        pooled = np.concatenate(leftovers)
        yield from (pooled[start : start + lanes] for start in range(0, pooled.size, lanes))


def peak_displacements(
    oscillators: Sequence[Oscillator],
    records: Sequence[Record],
    scales: FloatArray,
    progress: Progress = SILENT,
) -> FloatArray:
    """Peak Sd in m, oscillators by records by scales. ``scales`` is broadcast to that shape."""
    progress(0, "Integrating records; the first run also compiles")
    from fragilis.motions.kernels import LANES, lane_rules, newmark_load, peak_ductilities

    size = (len(oscillators), len(records), scales.shape[-1])
    which, record = (np.repeat(index.ravel(), size[2]) for index in np.indices(size[:2]))
    scale = np.broadcast_to(scales, size).ravel()
    period, strength, reach = floats([(o.period, o.sa[0], o.sd[0]) for o in oscillators]).T
    shapes = floats([(o.damping, *o.shape) for o in oscillators])
    trilinear = np.array([o.sd.size > 2 or o.slopes[0] < 0 for o in oscillators])[which]
    dt = floats([r.dt for r in records])[record]
    substeps = np.ceil(STEPS_PER_PERIOD * dt / period[which] - 1e-9).astype(np.int64)
    steps = np.array([r.acceleration.size - 1 for r in records], dtype=np.int64)[record] * substeps
    steps += -steps % 4
    motion = substeps * len(records) + record

    theta, gain = 2 * np.pi * dt / substeps / period[which], scale / strength[which]

    def integrate(runs: IntArray) -> tuple[IntArray, FloatArray]:
        starts, lengths = np.diff(motion[runs], prepend=-1) != 0, steps[runs]
        loads = [newmark_load(records[record[run]].acceleration, substeps[run]) for run in runs[starts]]
        load = loads[0] if len(loads) == 1 else np.concatenate(loads)
        rules = lane_rules(theta[runs], gain[runs], shapes[which[runs]])
        return runs, peak_ductilities(load, np.cumsum(lengths * starts), lengths, rules, trilinear[runs[0]])

    peaks, done = np.empty(scale.size), 0
    for block, ductilities in in_order(integrate, _blocks(motion, steps, trilinear, LANES)):
        peaks[block] = ductilities
        done += block.size
        progress(done / scale.size, "Integrating records")
    return floats(peaks * reach[which]).reshape(size)
