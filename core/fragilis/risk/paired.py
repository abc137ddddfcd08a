"""The ratio of two rates that rest on the same records, which are resampled together."""

import numpy as np

from fragilis.fragility.fit import Fit
from fragilis.numerics.arrays import FloatArray, floats
from fragilis.risk import calibrated
from fragilis.risk.bootstrap import Setting, chunks, completed
from fragilis.runtime.progress import SILENT, Progress

_REPLICATES = 2000
# Records with no names are paired by position if their replicates agree by this many standard errors.
_SURE = 3.5


def paired_ratio(
    ratio: float, fits: tuple[Fit, Fit], settings: tuple[Setting, Setting], progress: Progress = SILENT
) -> calibrated.Span | None:
    """Its interval and its quantiles, or None if the records cannot be told to be the same."""
    first, second = (fit.records for fit in fits)
    if first is None or second is None or first.fingerprint != second.fingerprint:
        return None
    order = np.argsort(first.names)[np.argsort(np.argsort(second.names))]
    generator, parts = np.random.default_rng(settings[0].seed), []
    for count in chunks(max(fits, key=lambda fit: fit.cost), _REPLICATES, progress):
        weights = first.weights(generator, count)
        parts.append([_offsets(*each) for each in zip(fits, settings, (weights, weights[:, order]))])
    one, other = np.hstack(parts)
    if not (first.are_named and second.are_named):
        ranks = np.argsort(np.argsort([one, other]))
        if floats(np.corrcoef(ranks))[0, 1] < np.tanh(_SURE / np.sqrt(max(len(first) - 3, 1))):
            return None
    unfitted = np.isnan(one + other)
    offsets = calibrated.deviations(np.exp(np.where(unfitted, np.nan, one - other)), 1.0)
    return calibrated.span_of(calibrated.widened(ratio, offsets, first, settings[0].level))


def _offsets(fit: Fit, setting: Setting, weights: FloatArray) -> FloatArray:
    """ln(replicate / estimate), or NaN with no fit."""
    if fit.refit is None:
        return np.full(len(weights), np.nan)
    refitted = fit.refit(weights)
    rates = completed(fit, weights, refitted, setting.rates(refitted[0]), setting)
    estimate = float(fit.fragility.rate(setting.hazard, setting.tail)) if setting.hazard else np.nan
    return floats(np.where(np.isnan(rates), np.nan, calibrated.deviations(rates, estimate)))
