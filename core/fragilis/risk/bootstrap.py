"""Draw, fit and integrate, a chunk of replicates at a time."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from fragilis.fragility.curves import Lognormal
from fragilis.fragility.fit import Fit, Refitted
from fragilis.model.fragility import Fragility, Tabulated
from fragilis.model.hazard import HazardCurve, Tail
from fragilis.numerics.arrays import FloatArray, empty, floats
from fragilis.risk.uncertainty import Moments, Uncertainty, percentile_interval
from fragilis.runtime.progress import SILENT, Progress

Interval = Literal["calibrated", "percentile"]
MOST_REPLICATES = 1_000_000
_VALUES_AT_ONCE = 250_000
# A band takes a few hundred curves, unless it comes from a posterior.
CURVES_DRAWN, _CURVES_KEPT = 30, 500
# The weight that a record keeps in a replicate that has no fit without it.
_LEAST_WEIGHT = 0.05


@dataclass(frozen=True)
class Setting:
    """What the uncertainty is worked out against. Without a hazard only η and β have any."""

    hazard: HazardCurve | None
    tail: Tail = "carry"
    level: float = 0.95
    replicates: int = 500
    seed: int = 1
    interval: Interval = "calibrated"

    def rates(self, batch: Fragility) -> FloatArray:
        """Counts at a few stripes give the same few curves again and again, and each is integrated once."""
        if self.hazard is None:
            return empty()
        if not isinstance(batch, Lognormal):
            return batch.rate(self.hazard, self.tail)
        _, first, again = np.unique(batch.eta + np.pi * batch.beta, return_index=True, return_inverse=True)
        return floats(
            Lognormal.unchecked(batch.eta[first], batch.beta[first]).rate(self.hazard, self.tail)[again]
        )


@dataclass(frozen=True, eq=False)
class Replicates:
    """``curves`` are the first few hundred. ``every_rate`` has one for each resampling, or NaN with no fit.

    ``lower_sums`` are those of the three-parameter model.
    """

    uncertainty: Uncertainty
    curves: FloatArray
    every_rate: FloatArray
    lower_sums: FloatArray


def chunks(fit: Fit, replicates: int, progress: Progress = SILENT) -> Iterator[int]:
    """Their sizes follow from the data alone, so a seed gives the same numbers on every machine."""
    size = int(np.clip(_VALUES_AT_ONCE // fit.cost, 1, 5000))
    for start in range(0, replicates, size):
        progress(start / replicates, "Drawing replicates")
        yield min(size, replicates - start)


def completed(
    fit: Fit, weights: FloatArray, refitted: Refitted, rates: FloatArray, setting: Setting
) -> FloatArray:
    """A rate for each row of weights, from the ``rates`` of those that have a fit.

    The others mostly lack the one record that makes failures and survivals overlap. With a little of every
    record left in, their fit is near its limit, a step.
    """
    every, good = np.full(len(weights), np.nan), refitted[1]
    every[good] = rates
    if (refit := (fit.simpler or fit).refit) and not good.all():
        batch, mended = refit((weights[~good] + _LEAST_WEIGHT) / (1 + _LEAST_WEIGHT))
        every[np.flatnonzero(~good)[mended]] = setting.rates(batch) if mended.any() else empty()
    return every


def bootstrap(fit: Fit, setting: Setting, im: FloatArray, progress: Progress = SILENT) -> Replicates:
    """R2R-EU's statistics of the replicates that have a fit, with their percentile interval."""
    generator, hazard = np.random.default_rng(setting.seed), setting.hazard
    etas, betas, rates, every, lower = ([empty()] for _ in range(5))
    curves, used = [floats(np.empty((0, im.size)))], 0
    needs_every = hazard is not None and setting.interval == "calibrated" and fit.posterior is None
    kept = CURVES_DRAWN if fit.posterior and setting.interval == "calibrated" else _CURVES_KEPT
    for count in chunks(fit, setting.replicates, progress):
        if fit.draw:
            batch = fit.draw(generator, count)
            rates.append(setting.rates(batch))
        elif fit.refit and fit.records:
            weights = fit.records.weights(generator, count)
            batch = (refitted := fit.refit(weights))[0]
            rates.append(setting.rates(batch))
            every += [completed(fit, weights, refitted, rates[-1], setting)] if needs_every else []
        else:
            return Replicates(Uncertainty(), curves[0], empty(), empty())
        if isinstance(batch, Lognormal):
            etas.append(batch.eta)
            betas.append(batch.beta)
        if hazard and isinstance(batch, Tabulated) and batch.kind == "stripes":
            lower.append(batch.stripe_sum(hazard, setting.tail, upper=False))
        if used < kept and im.size:
            first = batch.first(kept - used) if isinstance(batch, Lognormal) else batch
            curves.append(first.probability(im)[: kept - used])
        used += batch.eta.size if isinstance(batch, Lognormal) else len(batch.probability(np.ones(1)))
    eta, beta, rate = np.concatenate(etas), np.concatenate(betas), np.concatenate(rates)
    interval, quantiles = percentile_interval(rate, setting.level) if rate.size > 1 else (None, empty())
    moments = Moments.of(eta), Moments.of(beta), Moments.of(rate)
    uncertainty = Uncertainty(*moments, interval, quantiles, setting.replicates, used, eta, beta, rate)
    return Replicates(uncertainty, np.concatenate(curves), np.concatenate(every), np.concatenate(lower))
