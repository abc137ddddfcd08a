"""The IMs of FRACAS's records."""

import numpy as np

from fragilis.fragility.im_choice import np_measure
from fragilis.model.intensity import IntensityMeasure
from fragilis.model.notices import Remedy
from fragilis.model.records import Suite
from fragilis.motions import spectra
from fragilis.numerics.arrays import FloatArray, floats
from fragilis.runtime.progress import Progress
from fragilis.workflows.analyses.fracas.options import FracasOptions
from fragilis.workflows.analyses.spectrum import ordinates


def measures_at(period: float | None, options: FracasOptions) -> dict[str, IntensityMeasure]:
    """Each choice of IM, for a building of this first period."""
    first, fixed = () if period is None else (period,), options.fixed_period
    multiples = options.np_periods or spectra.AVERAGED_PERIODS
    span = tuple(t * end(multiples) for t in first for end in (min, max))
    named = options.avgsa_period or period
    return {
        "sa": IntensityMeasure("SA", first, "g", name=f"Sa(T1 = {period:.4g} s)" if period else "Sa(T1)"),
        "pga": IntensityMeasure("PGA", unit="g"),
        "pgv": IntensityMeasure("PGV", unit="m/s"),
        "pgd": IntensityMeasure("PGD", unit="m"),
        "sa-fixed": IntensityMeasure.spectral(fixed, "g", f"Sa({fixed:.4g} s)"),
        "sa-avg": IntensityMeasure("AvgSA", span, "g", name="Sa,avg"),
        "cordova": IntensityMeasure("Cordova", first, "g", name="Cordova's IM"),
        "inp": IntensityMeasure("INp", first, "g", options.alpha),
        "avgsa": IntensityMeasure(
            "AvgSA", (named,) if named else (), "g", name=f"AvgSA({named:.4g} s)" if named else "AvgSA"
        ),
    }


def to_match(hazard: IntensityMeasure, period: float, options: FracasOptions) -> Remedy | None:
    """The choice of IM that is the hazard's."""
    label = f"Use {hazard.code}"
    for key, candidate in measures_at(period, options).items():
        if candidate.is_same(hazard):
            return Remedy(label, {"im": key})
    if hazard.kind == "AvgSA" and len(hazard.periods) == 1 and 0.02 <= hazard.periods[0] <= 20:
        return Remedy(label, {"im": "avgsa", "avgsa_period": hazard.periods[0]})
    fits = hazard.period is not None and 0.01 <= hazard.period <= 20
    return Remedy(label, {"im": "sa-fixed", "fixed_period": hazard.periods[0]}) if fits else None


def record_measures(
    suite: Suite, period: float, options: FracasOptions, progress: Progress
) -> dict[str, FloatArray]:
    """For each choice of IM, its value for each unscaled record."""
    motions = suite.records
    averaged = period * floats(options.np_periods or spectra.AVERAGED_PERIODS)
    gem = (options.avgsa_period or period) * spectra.GEM_PERIODS
    periods = np.concatenate([[period, 2 * period, options.fixed_period], gem, averaged])
    sa, of_gem, of_average = np.split(ordinates(suite, periods, progress=progress), [3, 3 + gem.size], axis=1)
    average, (pgv, pgd) = spectra.average(of_average), floats([record.pgv_and_pgd for record in motions]).T
    return {
        "sa": sa[:, 0],
        "pga": floats([record.pga for record in motions]),
        "pgv": pgv,
        "pgd": pgd,
        "sa-fixed": sa[:, 2],
        "sa-avg": average,
        "cordova": spectra.cordova(sa[:, 0], sa[:, 1]),
        "inp": np_measure(sa[:, 0], average, options.alpha),
        "avgsa": spectra.average(of_gem),
    }
