"""FRACAS's performance point as the crossing of capacity and response curve (Minas 2018, section 4.2).

Lowering the strength is the same as scaling the record up. So if scale sᵢ first brings the oscillator to
analysis point i, the demand there under scale s is that point times s/sᵢ, and one sweep gives them all.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fragilis.model.records import Record
from fragilis.motions.oscillators import Oscillator
from fragilis.motions.response import peak_displacements
from fragilis.motions.spectra import spectra
from fragilis.numerics.arrays import FloatArray, floats
from fragilis.runtime.progress import SILENT, Progress


@dataclass(frozen=True, eq=False)
class ResponseCurves:
    """The analysis points, and the scale at which each record reaches each: infinite if it never does."""

    sd: FloatArray
    sa: FloatArray
    reached_at: FloatArray

    def demand(self, record: int, scale: float) -> tuple[FloatArray, FloatArray]:
        factor = scale / self.reached_at[record]
        return self.sd * factor, self.sa * factor

    def crossings(self, scales: FloatArray) -> FloatArray:
        """Sd of the first crossing, records by scales. With none, it is the demand at the last point."""
        factors = scales[..., None] / self.reached_at[:, None, :]
        after = np.argmax(factors < 1, axis=-1)
        before = np.maximum(after - 1, 0)
        high, low = (np.take_along_axis(factors, index[..., None], -1)[..., 0] for index in (before, after))
        weight = low * (high - 1) / np.where(after > 0, high - low, 1.0)
        between = self.sd[before] + weight * (self.sd[after] - self.sd[before])
        ends = np.where(low < 1, self.sd[0] * low, self.sd[-1] * factors[..., -1])
        return floats(np.where(after > 0, between, ends))


def response_curves(
    oscillator: Oscillator,
    records: Sequence[Record],
    points: int = 25,
    elastic_points: int = 5,
    progress: Progress = SILENT,
) -> ResponseCurves:
    """``elastic_points`` analysis points up to yield, ``points`` after it, and every corner."""
    corners = oscillator.sd
    sd = np.union1d(
        np.append(np.arange(1, elastic_points) / elastic_points * corners[0], corners),
        np.linspace(corners[0], corners[-1], points + 1),
    )
    at_yield = oscillator.sa[0] / spectra(records, [oscillator.period], oscillator.damping)
    factors = np.geomspace(1, 4 * corners[-1] / corners[0], 64 * max(2, points // 12))
    peaks = peak_displacements([oscillator], records, at_yield * factors, progress)[0]
    peaks[:, 0] = corners[0]
    reached = floats([_first_reached(np.append(0, factors), np.append(0, row), sd) for row in peaks])
    return ResponseCurves(sd, oscillator.force_at(sd), reached * at_yield)


def _first_reached(scales: FloatArray, peaks: FloatArray, targets: FloatArray) -> FloatArray:
    after = np.searchsorted(np.maximum.accumulate(peaks), targets)
    found = after < peaks.size
    after = after[found]
    share = (targets[found] - peaks[after - 1]) / (peaks[after] - peaks[after - 1])
    reached = np.full(targets.size, np.inf)
    reached[found] = scales[after - 1] + share * (scales[after] - scales[after - 1])
    return reached
