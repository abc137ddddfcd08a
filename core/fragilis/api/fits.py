"""Fits of plain arrays, each with its interval, and the failure rate."""

import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple, Self, get_args

import numpy as np
from numpy.typing import ArrayLike

from fragilis.api.running import read_site
from fragilis.fragility import capacities, cloud, stripes
from fragilis.fragility.curves import Lognormal
from fragilis.fragility.fit import Fit
from fragilis.model.errors import InputError
from fragilis.model.evidence import Counts
from fragilis.model.fragility import Fragility
from fragilis.model.hazard import HazardCurve, Tail
from fragilis.model.intensity import IntensityMeasure
from fragilis.model.site import HazardSet
from fragilis.model.wording import counted
from fragilis.numerics.arrays import FloatArray, floats
from fragilis.risk import calibrated
from fragilis.workflows.definition import Basis
from fragilis.workflows.steps import matching
from fragilis.workflows.steps.doubts import hazard_doubts


class Intervals(NamedTuple):
    """Each is a lower and an upper limit."""

    median: tuple[float, float]
    beta: tuple[float, float]


class FittedLognormal(Lognormal):
    """A lognormal that knows which other curves its data allow."""

    # Not the fit itself, whose functions could not be pickled.
    _fit_again: Callable[[], Fit] | None = None

    @classmethod
    def of(cls, fit_again: Callable[[], Fit], imt: str | None, unit: str | None) -> Self:
        curve = fit_again().fragility
        if not isinstance(curve, Lognormal):
            raise TypeError("the fit is not lognormal")
        fitted = cls(curve.eta, curve.beta, measure=IntensityMeasure.of_words(imt, unit))
        object.__setattr__(fitted, "_fit_again", fit_again)
        return fitted

    def _plausible(self, confidence: float) -> tuple[Lognormal, FloatArray | None]:
        """The curves that the data allow, and their weights."""
        if not 0.5 <= confidence < 1:
            raise InputError(f"The confidence must be from 0.5 to under 1, such as 0.95, not {confidence:g}.")
        posterior = self._fit_again().posterior if self._fit_again else None
        plausible = posterior() if posterior else None
        if plausible is None or not isinstance(plausible.curves, Lognormal):
            raise InputError("This curve has no interval, since it has no data that scatter. Use analyse().")
        return plausible.curves, plausible.weights

    def interval(self, confidence: float = 0.95) -> Intervals:
        """Of the median and of β."""
        curves, weights = self._plausible(confidence)
        (low, high), _ = calibrated.weighted_span(curves.eta, weights, confidence)
        return Intervals(
            (float(np.exp(low)), float(np.exp(high))),
            calibrated.weighted_span(curves.beta, weights, confidence)[0],
        )

    def rate_interval(
        self, hazard: Any, confidence: float = 0.95, *, tail: Tail = "carry"
    ) -> tuple[float, float]:
        """Of the annual failure rate, as the window gives it."""
        curves, weights = self._plausible(confidence)
        rates = curves.integral(self.matched(_curve_for(self, hazard)), _checked(tail))
        return calibrated.weighted_span(rates, weights, confidence)[0]

    @property
    def _facts(self) -> dict[str, str]:
        facts = super()._facts
        with suppress(InputError):
            for name, (low, high) in zip(("median", "β"), self.interval()):
                facts[name] += f" (95%: {low:.3g} to {high:.3g})"
        return facts


def _checked(tail: Tail) -> Tail:
    if tail not in get_args(Tail):
        raise InputError(f"The tail is one of carry, none, fail and extrapolate, not '{tail}'.")
    return tail


def _curve_for(fragility: Fragility, hazard: Any) -> HazardCurve:
    """Of a site, its curve at the fragility's IM. A path or a table is read first."""
    if isinstance(hazard, HazardCurve):
        return hazard
    site = hazard if isinstance(hazard, HazardSet) else read_site(hazard)
    return site.curves[0] if len(site.curves) == 1 else site.at(fragility.measure.code)


def failure_rate(fragility: Fragility, hazard: Any, *, tail: Tail = "carry") -> float:
    """The annual rate of failure. What the window would caution against becomes a warning."""
    given = _curve_for(fragility, hazard)
    curve = fragility.matched(given)
    rate = float(fragility.integral(curve, _checked(tail)))
    if not given.measure.differs(fragility.measure):
        notices = hazard_doubts(fragility, curve, tail)
        if fragility.measure.unit:
            notices += matching.against_hazard(fragility.measure, given.measure, Basis())
        for notice in notices:
            if notice.is_caution:
                warnings.warn(notice.text, stacklevel=2)
    return rate


def _doubt_name(im: ArrayLike, unit: str | None) -> None:
    """A pandas series keeps its name when it is rescaled, so the unit in it is not simply taken."""
    named = IntensityMeasure.parse(str(getattr(im, "name", None) or ""))
    if not unit and named.unit and named != named.in_standard_unit():
        text = (
            f"The IMs are named '{named.label}', and the fit takes no unit from a name, so no rate "
            "converts it."
        )
        warnings.warn(f"{text} Give unit='{named.unit}' if they are in it.", stacklevel=3)


def _numbers(values: ArrayLike, what: str) -> FloatArray:
    try:
        return floats(values).copy()
    except (TypeError, ValueError):
        raise InputError(f"{what} must be numbers. Correct them.") from None


def fit_capacities(
    im_at_failure: ArrayLike, *, imt: str | None = None, unit: str | None = None
) -> FittedLognormal:
    """The lognormal with the mean and standard deviation of the logarithms."""
    _doubt_name(im_at_failure, unit)
    im = _numbers(im_at_failure, "The IMs at failure")
    return FittedLognormal.of(partial(capacities.lognormal_fit, im), imt, unit)


def fit_stripes(
    im: ArrayLike,
    analyses: ArrayLike,
    failures: ArrayLike,
    *,
    imt: str | None = None,
    unit: str | None = None,
) -> FittedLognormal:
    """The lognormal of greatest likelihood. ``analyses`` is one number for all stripes, or one for each."""
    _doubt_name(im, unit)
    levels, totals, failed = (_numbers(values, "IMs and counts") for values in (im, analyses, failures))
    for name, values in (("analyses", totals), ("failures", failed)):
        for value in (value for value in values.ravel().tolist() if not value.is_integer()):
            raise InputError(
                f"The {name} are counts, and {value:g} is no whole number. Give counts, not shares."
            )
    counts = Counts(levels, totals if totals.ndim else np.full(levels.shape, totals), failed)
    return FittedLognormal.of(partial(stripes.likelihood_fit, counts), imt, unit)


def fit_cloud(
    im: ArrayLike,
    edp: ArrayLike,
    threshold: float,
    *,
    beta_capacity: float = 0.0,
    imt: str | None = None,
    unit: str | None = None,
) -> FittedLognormal:
    """The lognormal from least squares of ln EDP on ln IM. An infinite EDP is left out, with a warning."""
    _doubt_name(im, unit)
    if isinstance(threshold, str):
        raise InputError(f"The threshold must be a number in the unit of the EDPs, not '{threshold}'.")
    if not 0 < threshold < np.inf:
        raise InputError(f"The threshold must be positive and finite, not {threshold:g}.")
    if not 0 <= beta_capacity < np.inf:
        raise InputError(
            f"The capacity dispersion must be zero or positive, and finite, not {beta_capacity:g}."
        )
    runs = cloud.Cloud.of(_numbers(im, "The IMs"), _numbers(edp, "The EDPs"))
    if collapses := int((~runs.converged).sum()):
        text = f"Least squares leaves out {counted(collapses, 'collapse')}, and so understates the fragility."
        warnings.warn(f"{text} analyse('cloud', ...) counts them.", stacklevel=2)
    return FittedLognormal.of(partial(cloud.regression_fit, runs, threshold, beta_capacity), imt, unit)
