"""The evidence for a fragility, other than responses."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fragilis.model.errors import InputError
from fragilis.model.fragility import Fragility
from fragilis.model.intensity import IntensityMeasure
from fragilis.numerics.arrays import BoolArray, FloatArray, floats


@dataclass(frozen=True, eq=False)
class Counts:
    """How many of the analyses fail at each IM."""

    im: FloatArray
    analyses: FloatArray
    failures: FloatArray

    def __post_init__(self) -> None:
        if not self.im.shape == self.analyses.shape == self.failures.shape or self.im.ndim != 1:
            raise InputError("Each stripe needs an IM, a number of analyses and a number of failures.")
        if self.im.size < 2:
            raise InputError("A fragility needs at least two stripes. Add results at another IM.")
        good = (self.im > 0) & np.isfinite(self.im) & (self.failures >= 0) & (self.failures <= self.analyses)
        if not good.all():
            first = int(np.argmin(good))
            raise InputError(
                f"The stripe at IM = {self.im[first]:g} has {self.failures[first]:g} failures in "
                f"{self.analyses[first]:g} analyses. IM must be positive, and failures must lie between 0 "
                "and the number of analyses. Correct the row, or the total number of records.",
                settings=("total_records",),
            )

    def deviance(self, fragility: Fragility) -> float:
        """Twice the log-likelihood that the curve loses against the counted shares."""
        from scipy.special import rel_entr

        expected = self.analyses * np.clip(fragility.probability(self.im), 1e-300, 1 - 1e-16)
        lost = rel_entr(self.failures, expected) + rel_entr(
            self.analyses - self.failures, self.analyses - expected
        )
        return float(2 * lost.sum())


@dataclass(frozen=True, eq=False)
class Survey:
    """``counts`` are grades, from none up, by rising IMs. ``grades`` are their names."""

    im: FloatArray
    counts: FloatArray
    grades: tuple[str, ...] = ()

    @classmethod
    def of(cls, im: FloatArray, counts: FloatArray) -> "Survey":
        """From rows in any order, whose IMs may repeat."""
        used = counts.sum(axis=0) > 0
        levels, level = np.unique(im[used], return_inverse=True)
        return cls(levels, floats([np.bincount(level, row[used], levels.size) for row in counts]))

    @cached_property
    def buildings(self) -> FloatArray:
        return floats(self.counts.sum(axis=0))

    def reaching(self, grade: int) -> FloatArray:
        return floats(self.counts[grade:].sum(axis=0))

    def pooled(self, group: np.ndarray) -> "Survey":
        """Each group of IMs at its buildings' mean ln IM."""
        group = np.unique(group, return_inverse=True)[1]
        x = np.bincount(group, self.buildings * np.log(self.im)) / np.bincount(group, self.buildings)
        return Survey(
            floats(np.exp(x)), floats([np.bincount(group, row) for row in self.counts]), self.grades
        )

    def in_steps(self, count: int) -> "Survey":
        """At most so many IMs, in equal steps of ln IM."""
        x = np.log(self.im)
        return self if x.size <= count else self.pooled(np.floor((x - x[0]) / np.ptp(x) * (count - 1e-6)))

    def in_groups(self, count: int) -> "Survey":
        """At most so many IMs, with about as many buildings at each."""
        before = np.cumsum(self.buildings) - self.buildings
        return self if self.im.size <= count else self.pooled(np.floor(count * before / self.buildings.sum()))

    def scatter(self, grade: int, curve: Fragility, groups: int = 20) -> tuple[float, int]:
        """Pearson's χ² of the numbers that reach a grade, over groups of IMs, and its degrees of freedom."""
        before = np.cumsum(self.buildings) - self.buildings
        group = np.floor(groups * before / self.buildings.sum()).astype(int)
        chance = curve.probability(self.im)
        gap = np.bincount(group, self.reaching(grade) - self.buildings * chance)
        variance = np.bincount(group, self.buildings * chance * (1 - chance))
        kept = variance > 2
        return float((gap[kept] ** 2 / variance[kept]).sum()), int(kept.sum()) - 2


@dataclass(frozen=True, eq=False)
class Capacities:
    """The IM at which each record reaches one limit state, or NaN where it has none.

    A record that ``is_censored`` had not failed by its IM. ``records`` are empty where they have no names.
    """

    name: str
    measure: IntensityMeasure
    im: FloatArray
    is_censored: BoolArray
    records: tuple[str, ...]

    @property
    def is_given(self) -> BoolArray:
        return np.asarray(~np.isnan(self.im))

    @property
    def failures(self) -> FloatArray:
        return self.im[self.is_given & ~self.is_censored]

    @property
    def limits(self) -> FloatArray:
        """The last IM of each record that is censored."""
        return self.im[self.is_given & self.is_censored]
