"""A site's hazard: its curves by IM, and the curve at a case's own IM."""

import warnings
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np

from fragilis.model.errors import AmbiguousInput, InputError
from fragilis.model.hazard import HazardCurve
from fragilis.model.intensity import IntensityMeasure
from fragilis.model.kinds import Kind
from fragilis.model.notices import Notice, caution, note
from fragilis.model.wording import listed
from fragilis.numerics.arrays import FloatArray, floats

Curve = tuple[FloatArray, FloatArray]
# Past this ratio of two periods, a curve between them is in doubt.
_WIDEST_STEP = 3.0


def _levels_at(curve: Curve, log_rates: FloatArray, side: int) -> FloatArray:
    """ln IM at these rates: on a flat stretch the lowest level for ``side`` -1, and the highest for 1."""
    im, rate = np.log(curve[0])[::-1], np.log(curve[1])[::-1]
    return floats(np.interp(log_rates - side * 1e-12, rate, im))


def between_periods(period: float, curves: dict[float, Curve]) -> Curve:
    """Straight in the logarithms of period and IM at equal rates, over the rates that both curves span."""
    (first, one), (second, other) = curves.items()
    share = np.log(period / first) / np.log(second / first)
    rates = np.union1d(one[1], other[1])[::-1]
    rates = rates[(rates <= min(one[1][0], other[1][0])) & (rates >= max(one[1][-1], other[1][-1]))]
    ends = [
        (1 - share) * _levels_at(one, np.log(rates), side) + share * _levels_at(other, np.log(rates), side)
        for side in (-1, 1)
    ]
    levels, rates = np.stack(ends, axis=-1).ravel(), np.repeat(rates, 2)
    distinct = np.diff(levels, prepend=-np.inf) > 1e-7
    return floats(np.exp(levels[distinct])), floats(rates[distinct])


def interpolation_notice(text: str, shorter: float, longer: float) -> Notice:
    """``text`` says which curve is interpolated between these two periods."""
    if longer <= _WIDEST_STEP * shorter:
        return note(text)
    effect = (
        "The spectrum may bend between periods so far apart, which can put the rate off by a factor of 2."
    )
    return caution(Kind.HAZARD_OF_ANOTHER_PERIOD, text, effect, "Load a hazard curve of that period.")


@dataclass(frozen=True, eq=False, repr=False)
class HazardSet:
    """The hazard curves of one site, each of another IM."""

    curves: tuple[HazardCurve, ...]

    def __post_init__(self) -> None:
        object.__setattr__(self, "curves", tuple(self.curves))
        if not self.curves:
            raise InputError("A site needs at least one hazard curve.")
        for one, other in combinations(self.curves, 2):
            if one.measure.code == other.measure.code and one.measure.name == other.measure.name:
                raise InputError(
                    "Each hazard curve of a site needs an IM of its own. State them, or keep one."
                )

    @property
    def described(self) -> str:
        return listed((curve.measure.code or curve.measure.name or "an IM" for curve in self.curves), 12)

    def __repr__(self) -> str:
        return f"<HazardSet: {self.described}>"

    def plot(self, ax: Any = None) -> Any:
        """Draw the curves with matplotlib, and return the axes."""
        for curve in self.curves:
            ax = curve.plot(ax, label=curve.measure.label)
        ax.set_xlabel("IM")
        ax.legend()
        return ax

    def at(self, imt: str | float) -> HazardCurve:
        """The curve of an IM such as 'SA(0.7)', or of Sa at a period. A doubtful one comes with a warning."""
        measure = IntensityMeasure.parse(imt) if isinstance(imt, str) else IntensityMeasure.spectral(imt)
        curve, notices = self.curve_at(measure)
        if curve.measure.differs(measure):
            raise InputError(f"The site has no curve for {imt}, only for {self.described}. Use one of those.")
        for notice in notices:
            if notice.is_caution:
                warnings.warn(notice.text, stacklevel=2)
        return curve

    def around(self, measure: IntensityMeasure) -> list[HazardCurve]:
        """The curve of this IM, or the two on either side of its period. With neither it is empty."""
        fitting = [curve for curve in self.curves if not curve.measure.differs(measure)]
        period = measure.period
        if fitting and period:
            return [min(fitting, key=lambda curve: abs((curve.measure.period or np.inf) - period))]
        if fitting or not period:
            return fitting[:1]
        by_period = {curve.measure.period: curve for curve in self.curves if curve.measure.period}
        shorter = [other for other in by_period if other < period]
        longer = [other for other in by_period if other > period]
        return [by_period[max(shorter)], by_period[min(longer)]] if shorter and longer else []

    def sources_for(self, measure: IntensityMeasure) -> list[HazardCurve]:
        """The curves that the one at this IM is made of. Past the site's periods that is the nearest."""
        if len(self.curves) == 1:
            return list(self.curves)
        if sum(not curve.measure.differs(measure) for curve in self.curves) > 1 and not measure.is_complete:
            raise AmbiguousInput(
                f"The hazard holds curves for {self.described}, and the case does not say which IM is its "
                "own. State its IM, or choose the hazard's IM type or period.",
                "im_name",
                settings=("im_name", "imt", "period"),
            )
        if curves := self.around(measure):
            return curves
        by_period = {curve.measure.period: curve for curve in self.curves if curve.measure.period is not None}
        if (period := measure.period) is None or not by_period:
            raise InputError(
                f"The hazard has no curve for {measure.described}, only for {self.described}. Use one of "
                "those IMs, or choose the hazard's IM type.",
                settings=("imt",),
            )
        return [by_period[min(by_period, key=lambda other: abs(other - period))]]

    def curve_at(self, measure: IntensityMeasure) -> tuple[HazardCurve, list[Notice]]:
        """The curve at this IM, in the site's unit, and what is said of how it was had."""
        first, *others = self.sources_for(measure)
        if not others:
            taken = note(f"Of the site's hazard curves, that of {first.measure.code} is taken.")
            return first, [taken] if len(self.curves) > 1 else []
        second, period = others[0].in_unit_of(first.measure), measure.periods[0]
        (shorter,), (longer,) = first.measure.periods, second.measure.periods
        im, rate = between_periods(
            period, {shorter: (first.im, first.rate), longer: (second.im, second.rate)}
        )
        if im.size < 2:
            raise InputError(
                f"The hazard curves on either side of {period:g} s share no rates. Choose one IM type.",
                settings=("imt",),
            )
        text = (
            f"The hazard curve at {period:.4g} s is interpolated between those of {first.measure.code} and "
            f"{second.measure.code}."
        )
        curve = HazardCurve(im, rate, measure=IntensityMeasure.spectral(period, first.measure.unit))
        return curve, [interpolation_notice(text, shorter, longer)]
