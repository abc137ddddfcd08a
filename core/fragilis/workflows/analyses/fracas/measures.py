"""The IMs of FRACAS's records."""

import numpy as np

from fragilis.arrays import FloatArray, floats
from fragilis.files.dataset import Dataset
from fragilis.files.records.accelerograms import records_of
from fragilis.fragility.im_choice import np_measure
from fragilis.hazard.intensity import IntensityMeasure
from fragilis.motions import spectra
from fragilis.notices import Remedy
from fragilis.progress import Progress
from fragilis.workflows.analyses.fracas.options import FracasOptions
from fragilis.workflows.analyses.spectrum import ordinates


def measures_at(period: float | None, options: FracasOptions) -> dict[str, IntensityMeasure]:
    """Each choice of IM, for a building of this first period."""
    first, fixed = () if period is None else (period,), options.fixed_period
    span = tuple(
        t * factor for t in first for factor in (spectra.AVERAGED_PERIODS[0], spectra.AVERAGED_PERIODS[-1])
    )
    return {
        "sa": IntensityMeasure("SA", first, "g", name=f"Sa(T1 = {period:.4g} s)" if period else "Sa(T1)"),
        "pga": IntensityMeasure("PGA", unit="g"),
        "pgv": IntensityMeasure("PGV", unit="m/s"),
        "pgd": IntensityMeasure("PGD", unit="m"),
        "sa-fixed": IntensityMeasure.spectral(fixed, "g", f"Sa({fixed:.4g} s)"),
        "sa-avg": IntensityMeasure("AvgSA", span, "g", name="Sa,avg"),
        "cordova": IntensityMeasure("Cordova", first, "g", name="Cordova's IM"),
        "inp": IntensityMeasure("INp", first, "g", options.alpha),
    }


def to_match(hazard: IntensityMeasure, period: float, options: FracasOptions) -> Remedy | None:
    """The choice of IM that is the hazard's."""
    label = f"Use {hazard.code}"
    for key, own in measures_at(period, options).items():
        if own.is_same(hazard):
            return Remedy(label, {"im": key})
    fits = hazard.period is not None and 0.01 <= hazard.period <= 20
    return Remedy(label, {"im": "sa-fixed", "fixed_period": hazard.periods[0]}) if fits else None


def record_measures(
    records: Dataset, period: float, options: FracasOptions, progress: Progress
) -> dict[str, tuple[str, FloatArray]]:
    """For each choice of IM, its label and its value for each unscaled record."""
    motions = records_of(records)
    sa = ordinates(
        records, np.append(period * floats(spectra.AVERAGED_PERIODS), options.fixed_period), progress=progress
    )
    average, (pgv, pgd) = spectra.average(sa[:, :3]), floats([record.pgv_and_pgd for record in motions]).T
    values = {
        "sa": sa[:, 0],
        "pga": floats([record.pga for record in motions]),
        "pgv": pgv,
        "pgd": pgd,
        "sa-fixed": sa[:, 3],
        "sa-avg": average,
        "cordova": spectra.cordova(sa[:, 0], sa[:, 2]),
        "inp": np_measure(sa[:, 0], average, options.alpha),
    }
    return {key: (measure.label, values[key]) for key, measure in measures_at(period, options).items()}
