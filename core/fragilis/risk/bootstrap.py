"""Draw, fit and integrate, a chunk of replicates at a time."""

from dataclasses import dataclass

import numpy as np

from fragilis.arrays import FloatArray, empty, floats
from fragilis.fragility.curves import Lognormal
from fragilis.fragility.fit import Fit
from fragilis.hazard.curve import HazardCurve, Tail
from fragilis.progress import SILENT, Progress
from fragilis.risk.uncertainty import Moments, Uncertainty, percentile_interval

MOST_REPLICATES = 1_000_000
_VALUES_AT_ONCE = 250_000
_CURVES_KEPT = 500


@dataclass(frozen=True)
class Setting:
    """What the uncertainty is worked out against. Without a hazard only η and β have any."""

    hazard: HazardCurve | None
    tail: Tail = "carry"
    level: float = 0.95
    replicates: int = 500
    seed: int = 1


def bootstrap(
    fit: Fit, setting: Setting, im: FloatArray, progress: Progress = SILENT
) -> tuple[Uncertainty, FloatArray]:
    """The replicates' statistics, and the first few hundred curves at ``im``.

    Chunk sizes follow from the data alone, so a seed gives the same numbers on every machine.
    """
    if fit.draw is None:
        return Uncertainty(), np.empty((0, im.size))
    generator = np.random.default_rng(setting.seed)
    size = int(np.clip(_VALUES_AT_ONCE // fit.cost, 1, 5000))
    etas, betas, rates, curves = [empty()], [empty()], [empty()], [floats(np.empty((0, im.size)))]
    used = 0
    for start in range(0, setting.replicates, size):
        progress(start / setting.replicates, "Drawing replicates")
        batch = fit.draw(generator, min(size, setting.replicates - start))
        if isinstance(batch, Lognormal):
            etas.append(batch.eta)
            betas.append(batch.beta)
        if setting.hazard is not None:
            rates.append(batch.rate(setting.hazard, setting.tail))
        if used < _CURVES_KEPT and im.size:
            curves.append(batch.probability(im)[: _CURVES_KEPT - used])
        used += batch.eta.size if isinstance(batch, Lognormal) else len(batch.probability(np.ones(1)))
    eta, beta, rate = np.concatenate(etas), np.concatenate(betas), np.concatenate(rates)
    interval, quantiles = percentile_interval(rate, setting.level) if rate.size > 1 else (None, empty())
    moments = Moments.of(eta), Moments.of(beta), Moments.of(rate)
    return Uncertainty(
        *moments, interval, quantiles, setting.replicates, used, eta, beta, rate
    ), np.concatenate(curves)
