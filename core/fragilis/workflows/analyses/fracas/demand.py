"""FRACAS's runs as a cloud: its demand model, the ranking of its IMs, and the doubts about the runs."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fragilis.fragility.censored_cloud import Censoring
from fragilis.fragility.cloud import Cloud
from fragilis.fragility.im_choice import best_alpha, np_measure
from fragilis.model.kinds import Kind
from fragilis.model.notices import Notice, Remedy, caution
from fragilis.model.wording import counted, percent
from fragilis.numerics.arrays import BoolArray, FloatArray, IntArray
from fragilis.runtime.progress import Progress
from fragilis.workflows.analyses.cloud.models import CloudModel, resolved, trainer
from fragilis.workflows.analyses.cloud.ranking import Action, ranking
from fragilis.workflows.analyses.fracas.limits import censoring_of
from fragilis.workflows.analyses.fracas.study import Study
from fragilis.workflows.findings import RankedMeasure


@dataclass(eq=False)
class RunsAsCloud:
    study: Study

    @cached_property
    def _kept(self) -> BoolArray:
        study = self.study
        yields = study.points.ductility > (1 if study.options.inelastic_only else 0)
        return np.asarray(yields & np.repeat(study.population.weights > 0, study.scales.size))

    @cached_property
    def _places(self) -> IntArray:
        """The building and the record of each run that is fitted."""
        return np.indices(self.study.peaks.shape)[:2].reshape(2, -1)[:, self._kept]

    @property
    def _edp(self) -> FloatArray:
        return self.study.points.response.values[self._kept]

    def model(self, progress: Progress) -> CloudModel | None:
        study, (building, record) = self.study, self._places
        if record.size < 3:
            return None
        weight, motions = study.population.weights[building], study.records.suite.records
        cloud = replace(
            Cloud.of(study.points.intensity.values[self._kept], self._edp, record),
            names=tuple(motions[index].name for index in np.unique(record)),
            weight=weight / weight.mean(),
        )
        options, why = resolved(study.options, cloud, "regression")
        floor, limit = censoring_of(study.population, options)
        return CloudModel(
            cloud,
            options,
            study.states,
            study.measure,
            study.population.edp_name,
            trainer(options, study.records.remembered, progress),
            scales={threshold: factors[building] for threshold, factors in study.factors.items()},
            why=why,
            censoring=Censoring(limit[building], floor[building]) if options.method == "censored" else None,
        )

    def ranked(self) -> tuple[RankedMeasure, ...]:
        """The thesis's IMs, and GEM's where it is chosen or has a period."""
        demands, edp = self.study.points.demands.take(np.flatnonzero(self._kept)), self._edp
        values = {key: column.values for key, column in zip(self.study.unscaled, demands.intensities)}
        measures: dict[str, tuple[FloatArray, Action]] = {
            self.study.measures[key].label: (levels, {"im": key}) for key, levels in values.items()
        }
        if self.study.options.im != "avgsa" and not self.study.options.avgsa_period:
            del measures[self.study.measures["avgsa"].label]
        sa, average, converged = values["sa"], values["sa-avg"], np.isfinite(edp)
        if converged.sum() > 3:
            alpha = best_alpha(sa[converged], average[converged], edp[converged])
            measures[f"INp, best α = {alpha:g}"] = (
                np_measure(sa, average, alpha),
                {"im": "inp", "alpha": alpha},
            )
        return ranking(measures, edp, demands.magnitude, demands.distance, self._places[1])

    def notices(self, model: CloudModel | None) -> list[Notice]:
        is_elastic, notices = self.study.points.ductility[self._kept] <= 1, []
        if model and model.censoring:
            is_elastic = is_elastic[model.cloud.edp >= model.censoring.floor]
        if (elastic := float(is_elastic.sum() / max(is_elastic.size, 1))) > 0.5:
            notices.append(
                caution(
                    Kind.MOSTLY_ELASTIC_RUNS,
                    "Most runs stay elastic, so the dispersion past yield is understated, and the rate "
                    "with it.",
                    f"{percent(elastic)} of the runs have almost no scatter.",
                    "Scale the records higher, or leave the elastic runs out.",
                    Remedy("Leave out the elastic runs", {"inelastic_only": True}),
                    settings=("scale",),
                )
            )
        options, capped = self.study.options, int(self.study.points.collapsed[self._kept].sum())
        if capped and options.collapses == "last-point":
            cause = (
                f"The EDP of {counted(capped, 'collapse')} is set to the last point's, which shrinks the "
                "scatter."
            )
            effect = (
                "Near collapse the capacity is overstated, and the rate can be a third to a half of the "
                "true one."
            )
            remedy = Remedy("Count the collapses", {"collapses": "collapse", "method": "auto"})
            notices.append(
                caution(
                    Kind.COLLAPSES_NOT_COUNTED,
                    cause,
                    effect,
                    "Count them.",
                    remedy,
                    settings=("collapses=collapse",),
                )
            )
        return notices
