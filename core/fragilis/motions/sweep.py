"""Incremental dynamic analysis of oscillators: each record is scaled up in small steps until collapse.

IDA curves weave, so no level is skipped. Below yield the response is proportional, and needs no runs.
"""

from dataclasses import dataclass

import numpy as np

from fragilis.motions.response import Pairs, peaks_of
from fragilis.motions.spectra import spectra
from fragilis.numerics.arrays import BoolArray, FloatArray, IntArray, floats, ratio
from fragilis.runtime.progress import SILENT, Progress

STEP = 1.02
_LEVELS_OF_ROUND = 16
_ELASTIC_LEVELS = 16


@dataclass(frozen=True, eq=False)
class Sweep:
    """Pairs by levels, from the origin on. The last level of each pads it to the longest.

    A pair that ``collapsed`` ends at its ultimate point, and any other at the largest scale that is allowed.
    """

    pairs: Pairs
    scale: FloatArray
    sd: FloatArray
    collapsed: BoolArray


def _yield_scales(pairs: Pairs, progress: Progress) -> FloatArray:
    oscillators = pairs.oscillators
    sa = spectra(pairs.records, [o.period for o in oscillators], oscillators[0].damping, progress)
    return floats(
        floats([o.sa[0] for o in oscillators])[pairs.oscillator] / sa[pairs.record, pairs.oscillator]
    )


def sweep(pairs: Pairs, largest_scale: float, progress: Progress = SILENT) -> Sweep:
    """The oscillators share one damping."""
    ultimate = floats([o.sd[-1] for o in pairs.oscillators])[pairs.oscillator]
    start = np.minimum(_yield_scales(pairs, progress.between(0, 0.02)) / STEP, largest_scale)
    # About how many levels a pair takes, which only the progress rests on.
    usual = (
        np.log(ultimate / floats([o.sd[0] for o in pairs.oscillators])[pairs.oscillator]) / np.log(STEP) + 20
    )
    rounds: list[tuple[IntArray, FloatArray]] = []
    going, done = np.arange(start.size), 0.0
    while going.size:
        levels = len(rounds) * _LEVELS_OF_ROUND + np.arange(_LEVELS_OF_ROUND)
        scales = np.minimum(start[going, None] * STEP**levels, largest_scale)
        left = float(np.maximum(usual[going] - levels[0], 2 * _LEVELS_OF_ROUND).mean())
        share = (1 - done) * _LEVELS_OF_ROUND / left
        step = progress.between(0.02, 1).between(done, done + share)
        peaks = peaks_of(pairs.take(going), scales, step.saying("Sweeping to collapse"))
        rounds.append((going, peaks))
        going = going[(peaks.max(axis=-1) <= ultimate[going]) & (scales[:, -1] < largest_scale)]
        done += share
    return _joined(pairs, rounds, start, ultimate, largest_scale)


def _joined(
    pairs: Pairs,
    rounds: list[tuple[IntArray, FloatArray]],
    start: FloatArray,
    ultimate: FloatArray,
    largest_scale: float,
) -> Sweep:
    elastic = np.arange(_ELASTIC_LEVELS) / _ELASTIC_LEVELS
    factors = np.append(elastic, STEP ** np.arange(len(rounds) * _LEVELS_OF_ROUND))
    scale = np.minimum(start[:, None] * factors, largest_scale)
    sd = np.zeros_like(scale)
    for index, (going, peaks) in enumerate(rounds):
        first = elastic.size + index * _LEVELS_OF_ROUND
        sd[going, first : first + _LEVELS_OF_ROUND] = peaks
    sd[:, : elastic.size] = sd[:, elastic.size, None] * elastic
    rows, past = np.arange(start.size), sd > ultimate[:, None]
    collapsed, end = np.asarray(past.any(axis=-1)), (past | (scale >= largest_scale)).argmax(axis=-1)
    before, after = (rows, end - 1), (rows, end)
    share = np.where(collapsed, ratio(ultimate - sd[before], sd[after] - sd[before]), 1.0)
    for values in (scale, sd):
        last = values[before] + share * (values[after] - values[before])
        np.copyto(values, last[:, None], where=np.arange(factors.size) >= end[:, None])
    return Sweep(pairs, scale[:, : end.max() + 1], sd[:, : end.max() + 1], collapsed)
