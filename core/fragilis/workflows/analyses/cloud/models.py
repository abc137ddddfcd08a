"""The demand models of a cloud, for the cloud workflow and for FRACAS alike."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, partial
from typing import Any, TypeVar

import numpy as np

from fragilis.fragility import bilinear, emulator
from fragilis.fragility.censored_cloud import CensoredCloud, Censoring
from fragilis.fragility.cloud import (
    Cloud,
    PowerLaw,
    collapse_fit,
    collapse_line,
    glm_fit,
    power_law,
    regression_fit,
    regression_sums,
)
from fragilis.fragility.fit import Fit
from fragilis.fragility.ordered import ordered_fits
from fragilis.model.demands import Demands
from fragilis.model.errors import InputError
from fragilis.model.intensity import IntensityMeasure
from fragilis.model.kinds import Kind
from fragilis.model.limit_states import LimitStateRow, LimitStates
from fragilis.model.notices import Notice, Remedy, caution, note
from fragilis.model.quantity import OfCase
from fragilis.model.steps import Worked, Working
from fragilis.model.wording import counted
from fragilis.numerics.arrays import FloatArray, floats
from fragilis.risk.bootstrap import Setting
from fragilis.risk.cornell import PowerHazard, cornell_rate, cornell_uncertainty
from fragilis.risk.uncertainty import Uncertainty
from fragilis.runtime.progress import Progress
from fragilis.tables import Cell, Table
from fragilis.workflows.analyses import responses
from fragilis.workflows.analyses.cloud.censoring import bounds_notices, outside_bounds
from fragilis.workflows.analyses.run_checks import CheckedRuns
from fragilis.workflows.definition import Analysis, Basis, Target
from fragilis.workflows.groups.cloud_fit import (
    METHOD,
    CloudMethod,
    CloudModelOptions,
)

_REFERENCES = {
    "cornell": "Iervolino (2017), eq. 16 to 19",
    "collapse": "Bakalis and Vamvatsikos (2018), eq. 13",
    "censored": "Tobit regression, as in GEM's Vulnerability Modeller's ToolKit",
    "emulator": "Minas (2018), chapter 6",
}


Own = TypeVar("Own", bound=CloudModelOptions)


@dataclass(eq=False)
class CloudModel:
    """One cloud under one set of options. ``trained`` gives the emulator, which its owner may remember."""

    cloud: Cloud
    options: CloudModelOptions
    states: LimitStates
    measure: IntensityMeasure
    edp_name: str
    trained: Callable[[Cloud], emulator.Emulator]
    scales: Mapping[float, FloatArray] = field(default_factory=dict)
    runs: CheckedRuns | None = None
    why: Sequence[Notice] = ()
    censoring: Censoring | None = None

    def _scale(self, threshold: float) -> FloatArray:
        return self.scales[min(self.scales, key=lambda known: abs(np.log(known / threshold)))]

    def against(self, threshold: float) -> Cloud:
        """The runs against a threshold. Where each building has its own, its EDPs are scaled to this one."""
        return replace(self.cloud, edp=self.cloud.edp * self._scale(threshold)) if self.scales else self.cloud

    @cached_property
    def bounds(self) -> Censoring:
        """Of the censored regression."""
        largest = float(self.cloud.edp[self.cloud.converged].max(initial=1e-300))
        return self.censoring or Censoring(self.options.censor or largest, self.options.floor or 0.0)

    @cached_property
    def censored(self) -> CensoredCloud:
        return self.bounds.of(self.cloud)

    @property
    def im_name(self) -> str:
        return self.options.measure(self.measure).label

    @cached_property
    def law(self) -> PowerLaw | None:
        try:
            return self.censored.law if self.options.method == "censored" else power_law(self.cloud)
        except InputError:
            return None

    @cached_property
    def two_lines(self) -> bilinear.Bilinear:
        return bilinear.bilinear_model(self.cloud)

    @cached_property
    def _ordered(self) -> Callable[[tuple[float, ...], float], dict[float, Fit]]:
        return cache(
            lambda thresholds, beta: ordered_fits(
                self.cloud, thresholds, self.options.link, beta, self.against
            )
        )

    def _fit(self, threshold: float, beta: float) -> Fit:
        fit = self._fit_by_method(threshold, beta)
        if not self.scales:
            return fit
        text = (
            "Each building has a threshold of its own, so its EDPs are first multiplied by the common "
            "threshold over its own. The table of the regression is of the EDPs before that."
        )
        return replace(fit, steps=(Working("Fit").says(text), *fit.steps))

    def _fit_by_method(self, threshold: float, beta: float) -> Fit:
        cloud, options = self.against(threshold), self.options
        match options.method:
            case "collapse":
                return collapse_fit(cloud, threshold, beta)
            case "censored":
                factors = self._scale(threshold) if self.scales else 1.0
                fit = (self.bounds.of(self.cloud, factors) if self.scales else self.censored).fit(
                    threshold, beta
                )
                return replace(fit, notices=outside_bounds(self.cloud, self.bounds, threshold / factors))
            case "bilinear":
                return bilinear.bilinear_fit(
                    cloud, bilinear.bilinear_model(cloud) if self.scales else self.two_lines, threshold, beta
                )
            case "emulator":
                return self.trained(cloud).fit(threshold, beta)
            case "glm":
                return glm_fit(cloud, threshold, options.link, beta)
            case "ordered":
                others = list(self.states.thresholds)
                if threshold not in others:
                    others[min(options.shown, len(others)) - 1] = threshold
                return self._ordered(tuple(others), beta).get(threshold) or glm_fit(
                    cloud, threshold, options.link, beta
                )
        return regression_fit(cloud, threshold, beta)

    def fit(self, threshold: float, beta: float, must_be_reached: bool) -> Fit:
        if (self.against(threshold).edp > threshold).any():
            return self._fit(threshold, beta)
        largest = (
            f"No run reaches the threshold {threshold:g}; the largest response is {self.cloud.edp.max():.3g}"
        )
        if must_be_reached:
            raise InputError(f"{largest}. Scale the records higher, or lower the threshold.")
        fit = self._fit(threshold, beta)
        doubt = caution(
            Kind.THRESHOLD_NOT_REACHED,
            "No run reaches the threshold, so the fit is extrapolated.",
            f"It is {threshold / self.cloud.edp.max():.2g} times the largest response.",
            "Add stronger records.",
        )
        return replace(fit, notices=(*fit.notices, doubt))

    def _cornell(
        self, threshold: float, dispersion: float, fit: Fit, setting: Setting
    ) -> tuple[Worked | None, Uncertainty]:
        cloud = self.against(threshold)
        law, by_record = power_law(cloud), regression_sums(cloud) if cloud.shares_records else None
        a, b = float(law.a), float(law.b)
        beta = float(np.hypot(dispersion, b * self.options.beta_modelling))
        if setting.hazard is None:
            known = cornell_uncertainty(law, 1.0, 1.0, threshold, beta, setting.level, by_record)
            return None, Uncertainty(known.eta, known.beta)
        local = PowerHazard.around(setting.hazard, float(np.exp(min((np.log(threshold) - a) / b, 300))))
        rate = cornell_rate(a, b, float(law.beta), local, threshold, beta)
        return rate, cornell_uncertainty(law, local.k, rate.value, threshold, beta, setting.level, by_record)

    def target(self, row: LimitStateRow, must_be_reached: bool = False) -> Target:
        threshold, beta = row.threshold or 0.0, row.dispersion or 0.0
        estimator = partial(self._cornell, threshold, beta) if self.options.method == "cornell" else None

        def refit(others: Demands) -> Fit:
            return replace(self, cloud=Cloud.of_demands(others)).fit(threshold, beta, must_be_reached=False)

        target = Target(
            threshold,
            partial(self.fit, threshold, beta, must_be_reached),
            estimator=estimator,
            is_closed_form=estimator is not None,
        )
        return replace(target, check=partial(self.runs.steering, refit)) if self.runs else target

    def mean(self, x: FloatArray) -> FloatArray | None:
        """The model's mean of ln EDP; for a GLM, that of the plain regression."""
        try:
            if self.options.method == "bilinear":
                return self.two_lines.mean(x)
            if self.options.method == "emulator":
                return self.trained(self.cloud).mean(x)
            return self.law.mean(x) if self.law else None
        except InputError:
            return None

    def table(self) -> list[Table]:
        if self.law is None or self.options.method in ("glm", "ordered"):
            return []
        row: dict[str, Cell] = {
            "Runs seen" if self.options.method == "censored" else "Converged runs": float(self.law.count),
            "Intercept a": float(self.law.a),
            "Slope b": float(self.law.b),
            "βD": float(self.law.beta),
        }
        with suppress(InputError):
            if self.options.method == "collapse":
                line = collapse_line(self.cloud)[0]
                row |= {"Collapse c₀": float(line.intercept), "Collapse c₁": float(line.slope)}
        if self.options.method == "bilinear" and self.mean(np.zeros(1)) is not None:
            model = self.two_lines
            row = {"Break IM": float(np.exp(model.knot)), "EDP at break": float(np.exp(model.height))}
            row |= dict(
                zip(
                    ["Slope below", "Slope above", "βD below", "βD above"],
                    [*model.slopes.tolist(), *model.betas.tolist()],
                )
            )
        return [
            Table.from_rows(
                "Regression", [row], quantities={"Break IM": OfCase.IM, "EDP at break": OfCase.RESPONSE}
            )
        ]

    def notices(self) -> list[Notice]:
        cloud, method = self.cloud, self.options.method
        notices = [
            *self.why,
            *(self.runs.notices if self.runs else ()),
            *responses.unit_notices(cloud.edp, self.states.thresholds),
        ]
        if method == "censored":
            notices += bounds_notices(cloud, self.bounds)
        elif (collapses := int((~cloud.converged).sum())) and method not in ("collapse", "glm", "ordered"):
            notices.append(
                caution(
                    Kind.COLLAPSES_LEFT_OUT,
                    f"This model leaves out {counted(collapses, 'collapse')}, so it understates the "
                    "fragility.",
                    "Near collapse, its rate can be a third to a half of the true one.",
                    "The regression with collapses and the GLM count them.",
                    Remedy("Count the collapses", {"method": "collapse"}),
                )
            )
        emulated = method == "emulator" and self.mean(np.zeros(1)) is not None
        if emulated and (
            falls := self.trained(self.cloud).falls_between(float(cloud.im.min()), float(cloud.im.max()))
        ):
            notices.append(
                caution(
                    Kind.FRAGILITY_FALLS,
                    f"The emulator's mean falls between IM = {falls[0]:.3g} and {falls[1]:.3g}.",
                    "The fragility falls with it, and cannot be trusted in that range.",
                    "Add runs there, or choose a regression.",
                    Remedy("Use the regression", {"method": "regression"}),
                )
            )
        return notices

    def analysis(self, kind: str, must_be_reached: bool = False) -> Analysis:
        options = self.options
        detail = {"glm": options.link, "ordered": options.link, "emulator": options.covariance}.get(
            options.method
        )
        return Analysis(
            f"{kind}: {METHOD.names[options.method]}{f', {detail}' if detail else ''}",
            _REFERENCES.get(options.method, "Minas (2018), section 2.7"),
            [self.target(row, must_be_reached) for row in self.states.rows],
            Basis(
                self.measure,
                analysed=(float(self.cloud.im.min()), float(self.cloud.im.max())),
                records=self.cloud.records,
                trial=f"cloud {options.method}"
                + f" {options.link}" * (options.method == "glm")
                + " shared" * self.cloud.shares_records,
                edp_name=self.edp_name,
            ),
            tables=self.table,
            notices=self.notices() if self.states.thresholds else (),
            at_threshold=partial(self.target, must_be_reached=must_be_reached),
            states=self.states,
        )


def resolved(options: Own, cloud: Cloud, plain: CloudMethod) -> tuple[Own, list[Notice]]:
    """The options with the method that 'auto' stands for, and why. ``plain`` is that for no collapses."""
    if options.method != "auto":
        return options, []
    collapses, method = int((~cloud.converged).sum()), plain
    why = "no run collapses"
    if collapses:
        method, why = "collapse", f"it counts the {counted(collapses, 'collapse')}"
        try:
            collapse_fit(cloud, 1.0)
        except InputError:
            method, why = "glm", f"{why}, and the regression with collapses has no fit"
    text = f"The method is chosen automatically: {METHOD.names[method]}, since {why}."
    return options.model_copy(update={"method": method}), [note(text)]


def trainer(
    options: CloudModelOptions, remember: Callable[..., Any], progress: Progress
) -> Callable[[Cloud], emulator.Emulator]:
    def trained(cloud: Cloud) -> emulator.Emulator:
        key = (
            "emulator",
            options.covariance,
            *(floats(v).tobytes() for v in (cloud.im, cloud.edp, cloud.weight)),
        )
        fitted: emulator.Emulator = remember(key, lambda: emulator.train(cloud, options.covariance, progress))
        return replace(fitted, cloud=cloud) if fitted.cloud.records != cloud.records else fitted

    return trained
