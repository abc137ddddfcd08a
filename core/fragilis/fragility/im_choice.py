"""Which intensity measure predicts the response best (Minas 2018, section 5.5)."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from fragilis.fragility.cloud import PowerLaw
from fragilis.numerics.arrays import FloatArray, IntArray, floats, ratio


@dataclass(frozen=True)
class Merit:
    """Efficiency is ``beta``; sufficiency is the p-values; ``relative_sufficiency`` is in bits, against the
    best.
    """

    name: str
    slope: float
    beta: float
    r_squared: float
    p_magnitude: float | None
    p_distance: float | None
    relative_sufficiency: float


def _regress(x: FloatArray, y: FloatArray) -> PowerLaw:
    return PowerLaw.from_sums(floats([x.size, x.sum(), y.sum(), x @ x, x @ y, y @ y]))


def _slope_p_value(
    predictor: FloatArray | None, residuals: FloatArray, record: IntArray | None
) -> float | None:
    """Where runs share records, the slope's standard error is the jackknife's over the records."""
    from scipy.special import stdtr

    if predictor is None:
        return None
    known = np.isfinite(predictor)
    law = _regress(predictor[known], residuals[known])
    if np.isnan(law.b):
        return None
    labels = (
        np.unique(record[known], return_inverse=True)[1] if record is not None else np.arange(known.sum())
    )
    if (count := labels.max() + 1) < labels.size:
        x, y = predictor[known], residuals[known]
        sums = np.stack(
            [np.bincount(labels, term) for term in (np.ones_like(x), x, y, x * x, x * y, y * y)], -1
        )
        error = PowerLaw.from_sums(sums.sum(axis=0) - sums).b.std() * np.sqrt(count - 1)
        return (
            float(2 * stdtr(count - 2, -np.abs(ratio(law.b, error))))
            if count > 2 and np.isfinite(error)
            else None
        )
    return float(2 * stdtr(law.count - 2, -np.abs(ratio(law.b * np.sqrt(law.spread_x), law.beta))))


def rank_measures(
    measures: Mapping[str, FloatArray],
    edp: FloatArray,
    magnitude: FloatArray | None = None,
    log_distance: FloatArray | None = None,
    record: IntArray | None = None,
) -> list[Merit]:
    """The measures from most to least efficient, on runs that all converged."""
    y = np.log(edp)
    laws = {name: _regress(np.log(values), y) for name, values in measures.items()}
    names = sorted(
        (name for name, law in laws.items() if np.isfinite(law.b)), key=lambda n: float(laws[n].beta)
    )
    residuals = {name: y - laws[name].mean(np.log(measures[name])) for name in names}

    def bits(name: str) -> float:
        """The mean of log₂ of the normal density of the residuals (eq. 5.8), less a constant."""
        beta = max(float(laws[name].beta), 1e-7)
        return float(np.mean(-((residuals[name] / beta) ** 2) / 2 - np.log(beta)) / np.log(2))

    return [
        Merit(
            name,
            float(laws[name].b),
            float(laws[name].beta),
            float(1 - ratio(residuals[name].var(), y.var())),
            _slope_p_value(magnitude, residuals[name], record),
            _slope_p_value(log_distance, residuals[name], record),
            bits(name) - bits(names[0]),
        )
        for name in names
    ]


def np_measure(sa: FloatArray, sa_average: FloatArray, alpha: float) -> FloatArray:
    """I_Np = Sa(T1) (Sa_avg / Sa(T1))^α (Minas 2018, section 5.2)."""
    return floats(sa ** (1 - alpha) * sa_average**alpha)


def best_alpha(sa: FloatArray, sa_average: FloatArray, edp: FloatArray) -> float:
    """The α from 0 to 1, to two decimals, that makes I_Np most efficient."""
    logs = np.log([sa, sa_average, edp])
    moments = np.cov(logs)
    alphas = np.linspace(0, 1, 101)
    mix = np.stack([1 - alphas, alphas], axis=-1)
    explained = ratio((mix @ moments[:2, 2]) ** 2, np.einsum("ij,jk,ik->i", mix, moments[:2, :2], mix))
    return round(float(alphas[np.argmax(np.nan_to_num(explained))]), 2)
