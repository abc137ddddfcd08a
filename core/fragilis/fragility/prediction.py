"""How well the emulator and the regression predict runs that they have not seen (Minas 2018, section 6.3)."""

from dataclasses import dataclass

import numpy as np

from fragilis.fragility.cloud import Cloud, power_law
from fragilis.fragility.covariance import Covariance
from fragilis.fragility.emulator import train
from fragilis.numerics.arrays import BoolArray, FloatArray, floats

FOLDS, MOST_RUNS = 5, 300


@dataclass(frozen=True)
class Skill:
    """In ln EDP: the mean squared error, the mean length of the 95% band, and the share of runs inside it."""

    squared_error: float
    length: float
    coverage: float

    @classmethod
    def of(cls, y: FloatArray, mean: FloatArray, low: FloatArray, high: FloatArray) -> "Skill":
        inside = (low <= y) & (y <= high)
        return cls(float(np.mean((y - mean) ** 2)), float(np.mean(high - low)), float(inside.mean()))


def cross_validated(cloud: Cloud, covariance: Covariance) -> tuple[Skill, Skill]:
    """The emulator's and the regression's. Each fifth of the records is predicted from the rest."""
    runs = np.random.default_rng(0).permutation(np.flatnonzero(cloud.converged))[:MOST_RUNS]
    fold = np.unique(cloud.record[runs], return_inverse=True)[1] % FOLDS

    def predicted(held: BoolArray) -> FloatArray:
        rest, x, y = (
            Cloud.of(cloud.im[runs[~held]], cloud.edp[runs[~held]]),
            cloud.x[runs[held]],
            cloud.y[runs[held]],
        )
        return floats(
            [[y, own.mean(x), *own.prediction_band(x)] for own in (train(rest, covariance), power_law(rest))]
        )

    emulator, regression = np.concatenate([predicted(fold == own) for own in np.unique(fold)], axis=-1)
    return Skill.of(*emulator), Skill.of(*regression)
