"""The losses of a portfolio, event by event (Minas 2018, chapter 7). Memory holds a few events at a time."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from fragilis.loss.exposure import Exposure
from fragilis.loss.measures import Measure
from fragilis.loss.vulnerability import Vulnerability
from fragilis.model.steps import Step, Working, subscript
from fragilis.numerics.arrays import FloatArray, IntArray, floats, ratio
from fragilis.runtime.progress import SILENT, Progress
from fragilis.runtime.threads import in_order

HAZARD_LEVELS = np.geomspace(1e-3, 1e3, 91)
_LISTED_CLASSES = 10
_ASSET_DRAWS_AT_ONCE = 200_000


@dataclass(frozen=True, eq=False)
class Shaking:
    """``fields(event, generator)`` gives IMs by sites by realisations, or by 1 where the field is given.

    Each branch of a logic tree has ``years`` of its own. ``weights`` are those of all branches, and
    ``branch_of`` indexes them.
    """

    imts: tuple[str, ...]
    year_of: IntArray
    years: int
    fields: Callable[[int, np.random.Generator], FloatArray]
    branch_of: IntArray
    weights: FloatArray


@dataclass(frozen=True, eq=False)
class Share:
    """The part of a class's value that follows one vulnerability."""

    weight: float
    model: Vulnerability
    measure: Measure


@dataclass(frozen=True, eq=False)
class Losses:
    """``by_asset`` is the average annual loss, from the mean loss ratios and so free of their sampling noise.

    ``by_event`` is each event's mean and standard deviation over the realisations, and ``by_year`` holds the
    years with events by realisations. ``largest`` has the largest event of each of those years, and
    ``year_weight`` its branch's weight. ``deviation`` is that of the annual loss, per class and then in all.
    The branches' years are worth ``effective_years`` equally likely ones.
    """

    by_asset: FloatArray
    by_event: FloatArray
    year_labels: IntArray
    by_year: FloatArray
    years: int
    deviation: FloatArray
    site_rates: FloatArray
    largest: FloatArray
    year_weight: FloatArray
    effective_years: int

    def steps(self, exposure: Exposure) -> tuple[Step, ...]:
        annual = Working("Average annual loss", "Minas (2018), chapter 7")
        by_class, aal, value = (
            np.bincount(exposure.kind, self.by_asset),
            self.by_asset.sum(),
            exposure.value.sum(),
        )
        terms = [*by_class[:_LISTED_CLASSES], by_class[_LISTED_CLASSES:].sum()][: by_class.size]
        names = [
            *(f"AAL{subscript(number)}" for number in range(1, _LISTED_CLASSES + 1)),
            "AAL of the others",
        ]
        formula = " + ".join(f"{{{name}}}" for name in names[: len(terms)])
        return (
            Working("Loss in an event").says(
                "L = Σ V ℓ(IM), over the assets with their values V. Each takes the IM of its nearest "
                "site, and the loss ratio ℓ of its class, which is straight in IM between the levels and "
                "drawn with its scatter."
            ),
            annual.says(
                "Each class has AALₖ = Σ w L/N, over the events of N years with their branches' weights "
                "w, at the mean loss ratios."
            ),
            annual.datum("N", self.years),
            annual.line("AAL", formula, *terms, result=aal),
            annual.line("Of the value", "{AAL}/{Σ V}", aal, value, result=ratio(aal, value)),
            Working("Loss at a return period").says(
                "The loss of T years is that which a share 1/T of the years reach, counting those with no "
                "loss. A year's loss is the sum of its events (AEP), or its largest one (OEP)."
            ),
        )

    def at_return_periods(self, periods: FloatArray, of_largest: bool = False) -> FloatArray:
        """The 16, 50 and 84% fractiles over the realisations of the loss exceeded once in so many years.

        That is the year's sum (AEP), or its largest event (OEP).
        """
        losses = []
        for run in (self.largest if of_largest else self.by_year).T:
            order = np.argsort(run)[::-1]
            ranks = np.cumsum(np.append(self.year_weight[order], self.year_weight.min()))
            losses.append(np.interp(self.years / periods, ranks, np.append(run[order], 0.0)))
        return np.where(
            periods <= self.effective_years, np.quantile(losses, [0.16, 0.5, 0.84], axis=0), np.nan
        )


def simulate(
    exposure: Exposure,
    site_of: IntArray,
    models: Sequence[Sequence[Share]],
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
        for kind, share in ((kind, share) for kind, own in enumerate(models) for share in own):
            assets, (sites, row) = members[kind], places[kind]
            im, value = (
                share.measure.of(fields[:, sites], shaking.imts),
                share.weight * exposure.value[assets],
            )
            mean, cov = share.model.at(im)
            loss = mean.mean(axis=-1)[row] * value
            expected[assets] += loss
            im, mean, cov = (np.broadcast_to(v, (sites.size, realisations)) for v in (im, mean, cov))
            hit = np.flatnonzero(loss > 0)
            for start in range(0, hit.size, size):
                part = hit[start : start + size]
                needed, rows = np.unique(row[part], return_inverse=True)
                ratios = share.model.sample(generator, im[needed], mean[needed], cov[needed], rows)
                sampled[kind] += np.einsum("i,ij->j", value[part], ratios)
        at_site = [measure.of(fields[:, watched[0]], shaking.imts) for measure in watched[1]]
        return expected, sampled, floats([(im[:, None] > HAZARD_LEVELS).mean(axis=0) for im in at_site])

    kinds, year_row = np.unique([shaking.branch_of, shaking.year_of], axis=1, return_inverse=True)
    labels, year_row, year_weight = kinds[1], year_row.ravel(), shaking.weights[kinds[0]]
    largest = np.zeros((labels.size, realisations))
    order = np.argsort(year_row, kind="stable")
    closes_year = np.append(np.diff(year_row[order]) > 0, True)
    by_asset, by_event = np.zeros(exposure.value.size), np.zeros((order.size, 2))
    by_year, this_year = np.zeros((labels.size, realisations)), np.zeros((len(models) + 1, realisations))
    moments, exceeded = np.zeros((2, len(models) + 1)), np.zeros((len(watched[1]), HAZARD_LEVELS.size))
    for done, (expected, sampled, above) in enumerate(in_order(one_event, order.tolist())):
        progress(done / order.size, "Simulating events")
        event, total = order[done], sampled.sum(axis=0)
        row = year_row[event]
        by_asset += year_weight[row] * expected
        exceeded += year_weight[row] * above
        largest[row] = np.maximum(largest[row], total)
        by_event[event] = expected.sum(), total.std()
        this_year += np.vstack([sampled, total])
        if closes_year[done]:
            by_year[row] = this_year[-1]
            moments += year_weight[row] * floats([this_year.mean(axis=-1), (this_year**2).mean(axis=-1)])
            this_year[:] = 0.0
    years = shaking.years
    deviation = np.sqrt(np.maximum(moments[1] / years - (moments[0] / years) ** 2, 0.0))
    return Losses(
        by_asset=by_asset / years,
        by_event=by_event,
        year_labels=labels,
        by_year=by_year,
        years=years,
        deviation=deviation,
        site_rates=exceeded / years,
        largest=largest,
        year_weight=year_weight,
        effective_years=round(years / float(shaking.weights @ shaking.weights)),
    )
