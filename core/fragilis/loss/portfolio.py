"""The losses of a portfolio, event by event (Minas 2018, chapter 7). Memory holds a few events at a time."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from fragilis.arrays import FloatArray, IntArray, floats
from fragilis.loss.exposure import Exposure
from fragilis.loss.measures import Measure
from fragilis.loss.vulnerability import Vulnerability
from fragilis.progress import SILENT, Progress
from fragilis.threads import in_order

HAZARD_LEVELS = np.geomspace(1e-3, 1e3, 91)
_ASSET_DRAWS_AT_ONCE = 200_000


@dataclass(frozen=True, eq=False)
class Shaking:
    """``fields(event, generator)`` gives IMs by sites by realisations, or by 1 where the field is given."""

    imts: tuple[str, ...]
    year_of: IntArray
    years: int
    fields: Callable[[int, np.random.Generator], FloatArray]


@dataclass(frozen=True, eq=False)
class Losses:
    """``by_asset`` is the average annual loss, from the mean loss ratios and so free of their sampling noise.

    ``by_event`` is each event's mean and standard deviation over the realisations, and ``by_year`` holds the
    years with events by realisations. ``deviation`` is that of the annual loss, per class and then in all.
    """

    by_asset: FloatArray
    by_event: FloatArray
    year_labels: IntArray
    by_year: FloatArray
    years: int
    deviation: FloatArray
    site_rates: FloatArray

    def at_return_periods(self, periods: FloatArray) -> FloatArray:
        """The 16, 50 and 84% fractiles over the realisations of the annual loss exceeded once in so many
        years.
        """
        ranks = np.arange(1, len(self.by_year) + 2)
        losses = [
            np.interp(self.years / periods, ranks, np.append(np.sort(run)[::-1], 0.0))
            for run in self.by_year.T
        ]
        return np.where(periods <= self.years, np.quantile(losses, [0.16, 0.5, 0.84], axis=0), np.nan)


def simulate(
    exposure: Exposure,
    site_of: IntArray,
    models: Sequence[tuple[Vulnerability, Measure]],
    shaking: Shaking,
    realisations: int,
    seed: int,
    watched: tuple[int, Sequence[Measure]],
    progress: Progress = SILENT,
) -> Losses:
    """``watched`` is a site and the IMs whose exceedances are counted there. Each event has its own seed."""
    members = [np.flatnonzero(exposure.kind == kind) for kind in range(len(models))]
    places = [np.unique(site_of[assets], return_inverse=True) for assets in members]
    size = max(1, _ASSET_DRAWS_AT_ONCE // realisations)

    def one_event(event: int) -> tuple[FloatArray, FloatArray, FloatArray]:
        generator = np.random.default_rng([seed, event])
        fields = shaking.fields(event, generator)
        expected, sampled = np.zeros(exposure.value.size), np.zeros((len(models), realisations))
        for kind, ((model, measure), assets, (sites, row)) in enumerate(zip(models, members, places)):
            mean, cov = model.at(measure.of(fields[:, sites], shaking.imts))
            expected[assets] = mean.mean(axis=-1)[row] * exposure.value[assets]
            mean, cov = (np.broadcast_to(v, (sites.size, realisations)) for v in (mean, cov))
            hit = np.flatnonzero(expected[assets] > 0)
            for start in range(0, hit.size, size):
                part = hit[start : start + size]
                needed, rows = np.unique(row[part], return_inverse=True)
                ratios = model.sample(generator, mean[needed], cov[needed], rows)
                sampled[kind] += np.einsum("i,ij->j", exposure.value[assets[part]], ratios)
        at_site = [measure.of(fields[:, watched[0]], shaking.imts) for measure in watched[1]]
        return expected, sampled, floats([(im[:, None] > HAZARD_LEVELS).mean(axis=0) for im in at_site])

    labels, year_row = np.unique(shaking.year_of, return_inverse=True)
    order = np.argsort(year_row, kind="stable")
    closes_year = np.append(np.diff(year_row[order]) > 0, True)
    by_asset, by_event = np.zeros(exposure.value.size), np.zeros((order.size, 2))
    by_year, this_year = np.zeros((labels.size, realisations)), np.zeros((len(models) + 1, realisations))
    moments, exceeded = np.zeros((2, len(models) + 1)), np.zeros((len(watched[1]), HAZARD_LEVELS.size))
    for done, (expected, sampled, above) in enumerate(in_order(one_event, order.tolist())):
        progress(done / order.size, "Simulating events")
        event, total = order[done], sampled.sum(axis=0)
        by_asset += expected
        exceeded += above
        by_event[event] = expected.sum(), total.std()
        this_year += np.vstack([sampled, total])
        if closes_year[done]:
            by_year[year_row[event]] = this_year[-1]
            moments += [this_year.mean(axis=-1), (this_year**2).mean(axis=-1)]
            this_year[:] = 0.0
    years = shaking.years
    deviation = np.sqrt(np.maximum(moments[1] / years - (moments[0] / years) ** 2, 0.0))
    return Losses(by_asset / years, by_event, labels, by_year, years, deviation, exceeded / years)
