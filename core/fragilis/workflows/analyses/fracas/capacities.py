"""Each record's IM capacity from a sweep: a fragility with no demand model, and the check of a cloud fit."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from fragilis.figures import description as f
from fragilis.figures.description import Figure, Series
from fragilis.fragility import ida, posterior
from fragilis.fragility.capacities import by_moments
from fragilis.fragility.curves import as_stored
from fragilis.fragility.fit import Fit, Records
from fragilis.fragility.ida_curves import IdaCurves
from fragilis.fragility.pooled import pooled
from fragilis.model.demands import Demands, Intensity
from fragilis.model.errors import InputError, Unfitted
from fragilis.model.fragility import Fragility
from fragilis.model.kinds import Kind
from fragilis.model.limit_states import LimitStateRow
from fragilis.model.notices import Notice, Remedy, caution, note
from fragilis.model.quantity import OfCase
from fragilis.model.wording import compared, counted, listed, number
from fragilis.motions.response import Pairs
from fragilis.motions.sweep import STEP, Sweep, sweep
from fragilis.numerics.arrays import BoolArray, Cells, FloatArray, floats
from fragilis.runtime.progress import Progress
from fragilis.tables import Cell, Table
from fragilis.workflows.analyses.fracas.runs import edp_response
from fragilis.workflows.analyses.fracas.study import Study
from fragilis.workflows.analyses.ida.figures import ida_figure
from fragilis.workflows.definition import Analysis, Basis, Target

MOST_PAIRS, _PAIRS_OF_CHECK = 50_000, 1000
_MOST_CAPACITIES = 200_000
# A cloud fit is doubted beyond these factors on the rate and, with no hazard, on the median.
_RATE_DIFFERS, _MEDIAN_DIFFERS = 1.5, 1.15
_USE_THEM = Remedy("Use the capacities", {"method": "capacities"})


def _pairs(study: Study, is_check: bool) -> tuple[Pairs, FloatArray]:
    """With their weights. The check of a large population deals its buildings out among the records."""
    weights, motions = study.population.weights, study.records.suite.records
    pairs = Pairs.all_of(study.population.oscillators, motions)
    pairs = pairs.take(np.flatnonzero(weights[pairs.oscillator] > 0))
    count = len(motions) * -(-_PAIRS_OF_CHECK // len(motions))
    if is_check and pairs.record.size > count:
        dealt = posterior.equally_likely(weights, count)
        return replace(pairs, oscillator=dealt, record=np.arange(count) % len(motions)), np.ones(count)
    if pairs.record.size > MOST_PAIRS:
        raise InputError(
            f"That makes {pairs.record.size:,} sweeps, and the limit is {MOST_PAIRS:,}. Use fewer buildings "
            "or records."
        )
    return pairs, weights[pairs.oscillator] / weights[pairs.oscillator].mean()


@dataclass(eq=False)
class SweptCapacities:
    study: Study
    swept: Sweep
    weight: FloatArray

    @classmethod
    def of(cls, study: Study, progress: Progress) -> "SweptCapacities":
        """The sweep is remembered, so another threshold, IM or fit integrates nothing."""
        (pairs, weight), largest = (
            _pairs(study, study.options.method != "capacities"),
            study.options.largest_scale,
        )
        key = ("sweep", tuple(o.key for o in pairs.oscillators), pairs.oscillator.tobytes(), largest)
        return cls(study, study.records.remembered(key, lambda: sweep(pairs, largest, progress)), weight)

    @cached_property
    def curves(self) -> IdaCurves:
        """A curve for each pair. One that collapses ends at the ultimate point."""
        study, swept, pairs = self.study, self.swept, self.swept.pairs
        im, edp = swept.scale * study.unscaled[study.options.im][pairs.record, None], np.empty_like(swept.sd)
        for index in np.unique(pairs.oscillator):
            of_building = pairs.oscillator == index
            edp[of_building] = study.population.capacities[index].responses(swept.sd[of_building])[
                study.population.edp
            ]
        return IdaCurves(
            tuple(pairs.records[index].name for index in pairs.record),
            im,
            edp[..., None],
            np.where(swept.collapsed, im[:, -1] * STEP, np.inf),
            floats([im[:, 1].min(), im[:, -1].max()]),
        )

    def _against(self, threshold: float) -> IdaCurves:
        """Where each building has its own threshold, its EDPs are scaled to this one."""
        if not (factors := self.study.factors):
            return self.curves
        by_building = factors[min(factors, key=lambda other: abs(np.log(other / threshold)))]
        return replace(
            self.curves, edp=self.curves.edp * by_building[self.swept.pairs.oscillator, None, None]
        )

    def _crossings(self, row: LimitStateRow) -> tuple[FloatArray, BoolArray]:
        return self._against(row.threshold or 0.0).crossings(floats([row.threshold]))

    def _capacity(self, row: LimitStateRow) -> ida.Capacity:
        """Many curves take fewer equally likely thresholds, which are spread to keep the dispersion."""
        capacity = ida.Capacity(floats([row.threshold]), row.dispersion or 0.0)
        count = max(_MOST_CAPACITIES // self.weight.size, 10)
        if count >= capacity.factors.size:
            return capacity
        fewer = replace(capacity, count=count)
        return replace(fewer, beta=capacity.beta**2 / float(np.log(fewer.factors).std()))

    def fit(self, row: LimitStateRow) -> Fit:
        curves, options, pairs = self._against(row.threshold or 0.0), self.study.options, self.swept.pairs
        capacity = self._capacity(row)
        if pairs.record.size < 2:
            raise InputError("One record gives no dispersion. Add records.")
        if (~curves.crossings(capacity.medians * capacity.factors[-1])[1]).sum() < 2:
            raise InputError(
                "Fewer than two records reach this limit state or collapse by a scale of "
                f"{options.largest_scale:g}, and are censored there, so there is nothing to fit. Check the "
                "units, add records, or raise that scale.",
                settings=("largest_scale",),
            )
        fit = ida.im_basis_fit(
            curves, capacity, options.capacity_fit if options.method == "capacities" else "moments"
        )
        if pairs.record.size == len(pairs.records):
            return fit
        return pooled(fit, Records(tuple(record.name for record in pairs.records)), pairs.record, self.weight)

    def _counted(self, row: LimitStateRow) -> list[Series]:
        im, censored = self._crossings(row)
        order = np.argsort(im[~censored])
        shares = np.cumsum(self.weight[~censored][order]) / im.size
        is_widened = row.dispersion or self.study.options.beta_modelling
        return [] if is_widened else [f.points(im[~censored][order], shares, "Swept capacities")]

    def target(self, row: LimitStateRow) -> Target:
        return Target(row.threshold, partial(self.fit, row), overlay=partial(self._counted, row))

    def checking(self, target: Target, row: LimitStateRow, has_hazard: bool) -> Target:
        def fit() -> Fit:
            try:
                return target.fit()
            except InputError as error:
                raise Unfitted(
                    f"{error} A sweep needs no such fit.", _USE_THEM, settings=("method=capacities",)
                ) from None

        return replace(
            target,
            fit=fit,
            check=partial(self._differences, row, has_hazard),
            overlay=partial(self._counted, row),
        )

    def _differences(
        self, row: LimitStateRow, has_hazard: bool, curve: Fragility, rate_of: Callable[[Fragility], float]
    ) -> list[Notice]:
        try:
            swept = self.fit(row).widened(self.study.options.beta_modelling).fragility
        except InputError:
            return [
                note("Too few records reach this limit state in a sweep, so the fit is not checked by one.")
            ]
        median, true = (as_stored(fitted, *self.curves.analysed).im_at(0.5) for fitted in (curve, swept))
        of_fit, of_sweep = (rate_of(curve), rate_of(swept)) if has_hazard else (median, true)
        if max(of_fit, of_sweep) <= min(of_fit, of_sweep) * (
            _RATE_DIFFERS if has_hazard else _MEDIAN_DIFFERS
        ) and not np.isnan(of_fit):
            return []
        gap = (
            f"its {'rate' if has_hazard else 'median'} is {compared(of_fit, of_sweep)}"
            if of_fit > 0
            else "it has none"
        )
        return [
            caution(
                Kind.FIT_DIFFERS_FROM_THE_SWEEP,
                "The fit differs from the capacities that the same records give when each is swept to "
                "collapse.",
                f"Their median is {number(true)}, and against them {gap}.",
                "Use those, unless the records must not be scaled.",
                _USE_THEM,
                settings=("method=capacities",),
            )
        ]

    def notices(self) -> list[Notice]:
        swept, pairs = self.swept, self.swept.pairs
        ends = swept.scale[:, -1]
        subject = (
            "Each record is"
            if self.study.options.method == "capacities"
            else "To check the fit, each record is"
        )
        notices = [
            note(
                f"{subject} swept to collapse in steps of {100 * (STEP - 1):.0f}%.",
                f"The largest scale factor is {number(float(ends.max()))}, and the median one "
                f"{number(float(np.median(ends)))}.",
            )
        ]
        if pairs.record.size < np.count_nonzero(self.study.population.weights) * len(pairs.records):
            notices.append(
                note(f"The check takes an even sample of {pairs.record.size:,} pairs of building and record.")
            )
        if standing := list(dict.fromkeys(pairs.records[i].name for i in pairs.record[~swept.collapsed])):
            notices.append(
                note(
                    f"{counted(len(standing), 'record')} brought no collapse by a scale of "
                    f"{self.study.options.largest_scale:g}, and {'is' if len(standing) == 1 else 'are'} "
                    f"censored there: {listed(standing)}.",
                    settings=("largest_scale",),
                )
            )
        return notices

    @cached_property
    def _shown(self) -> IdaCurves:
        """The curves of the building that is shown, or a sample of all if it is not swept in full."""
        pairs, curves = self.swept.pairs, self.curves
        shown = np.flatnonzero(pairs.oscillator == self.study.building)
        if shown.size < len(pairs.records):
            shown = np.linspace(0, pairs.record.size - 1, min(pairs.record.size, 100)).astype(int)
        return IdaCurves(
            tuple(curves.names[i] for i in shown),
            curves.im[shown],
            curves.edp[shown],
            curves.collapse_im[shown],
            curves.analysed,
        )

    def figure(self, key: str) -> Figure:
        study, curves = self.study, self._shown
        names = study.population.edp_name, study.options.measure(study.measure).label
        figure = ida_figure(curves, curves.fractiles(floats([0.16, 0.5, 0.84])), study.states.rows, *names)
        return replace(figure, key=key)

    def _ranking(self) -> list[Table]:
        """The IMs by the scatter of the capacities in each, for the limit state that is shown."""
        study, rows = self.study, self.study.states.rows
        if not rows:
            return []
        row = rows[min(study.options.shown, len(rows)) - 1]
        im, censored = self._crossings(row)
        if (~censored).sum() < 3:
            return []
        record, weight = self.swept.pairs.record[~censored], self.weight[~censored]
        scale = im[~censored] / study.unscaled[study.options.im][record]
        betas = {
            key: float(by_moments(scale * values[record], 1, weight).beta)
            for key, values in study.unscaled.items()
        }
        keys = sorted(betas, key=betas.__getitem__)
        cells: list[dict[str, Cell]] = [
            {"IM": study.measures[key].label, f"β of the capacities, {row.name}": betas[key]} for key in keys
        ]
        return [Table.from_rows("Scatter by IM", cells, actions=tuple({"im": key} for key in keys))]

    def shown_runs(self) -> Demands:
        """The shown building's IDA curves, with a run for each point and one for each collapse."""
        study, curves = self.study, self._shown
        im = np.column_stack([curves.im, curves.collapse_im])
        edp = np.column_stack([curves.edp[..., 0], np.full(len(im), np.inf)])
        curve, level = np.nonzero((np.diff(im, prepend=0.0) > 0) & np.isfinite(im))
        intensity = Intensity(study.measure.label, study.measure, im[curve, level])
        response = edp_response(study.population.edp, edp[curve, level])
        return Demands(tuple(curves.names[index] for index in curve), (intensity,), (response,))

    def tables(self) -> list[Table]:
        """The ranking of the IMs, and every pair's capacities."""
        study, pairs = self.study, self.swept.pairs
        columns: dict[str, Cells] = {}
        if len(pairs.oscillators) > 1:
            columns["Building"] = tuple(
                study.population.capacities[index].building.name for index in pairs.oscillator
            )
        columns |= {"Record": self.curves.names, "Last scale": self.swept.scale[:, -1]}
        for row in study.states.rows:
            im, censored = self._crossings(row)
            columns[f"IM at {row.name}"] = np.where(censored, np.nan, im)
        quantities = {f"IM at {row.name}": OfCase.IM for row in study.states.rows}
        return [*self._ranking(), Table("IM capacities", columns, bulk=True, quantities=quantities)]

    def analysis(self) -> Analysis:
        study, method = self.study, self.study.options.capacity_fit
        return Analysis(
            f"FRACAS: Capacities, {study.options.chosen('capacity_fit').lower()}",
            "Bakalis and Vamvatsikos (2018)",
            [self.target(row) for row in study.states.rows],
            Basis(
                analysed=(float(self.curves.analysed[0]), float(self.curves.analysed[-1])),
                records=len(self.swept.pairs.records),
                trial=f"ida im {method}",
                edp_name=study.population.edp_name,
            ),
            at_threshold=self.target,
        )
