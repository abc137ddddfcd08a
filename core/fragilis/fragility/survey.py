"""Fragility from the numbers of buildings in each damage grade."""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from fragilis.fragility import jeffreys
from fragilis.fragility.binomial import fit_binomial, fit_or_explain
from fragilis.fragility.curves import INTEGRATION_POINTS, Fragility
from fragilis.fragility.fit import Fit
from fragilis.fragility.links import Link
from fragilis.fragility.ordered import OrderedModel
from fragilis.model.errors import InputError
from fragilis.numerics.arrays import FloatArray, floats


@dataclass(frozen=True, eq=False)
class Survey:
    """``counts`` are grades, from none up, by rising IMs."""

    im: FloatArray
    counts: FloatArray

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
        return Survey(floats(np.exp(x)), floats([np.bincount(group, row) for row in self.counts]))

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


def _check(survey: Survey, grade: int) -> None:
    if not survey.reaching(grade).any():
        raise InputError("No building reaches this grade, so there is nothing to fit. Remove the grade.")
    if not survey.counts[:grade].any():
        raise InputError(
            "Every building reaches this grade, so there is nothing to fit. Add the undamaged ones."
        )


def separate_fit(survey: Survey, grade: int, link: Link) -> Fit:
    """A GLM of reaching the grade. Replicates are binomial draws from it."""
    _check(survey, grade)
    x, reached = np.log(survey.im), survey.reaching(grade)
    spared = survey.buildings - reached
    line = fit_or_explain(survey.im, reached, spared, link, "the ordered fit")
    curve, trials = line.fragility(link), survey.buildings.astype(np.int64)

    def draw(generator: np.random.Generator, count: int) -> Fragility:
        drawn = floats(generator.binomial(trials, curve.probability(survey.im), (count, x.size)))
        return fit_binomial(x, drawn, trials - drawn, link, line).refitted(link)[0]

    plausible = partial(jeffreys.plausible, x, reached, spared, link, line)
    return Fit(curve, draw, 4 * x.size + INTEGRATION_POINTS * (link != "probit"), posterior=plausible)


class OrderedSurvey:
    """One slope for all grades. A grade that no building is in has the curve of the next."""

    def __init__(self, survey: Survey, link: Link) -> None:
        self._survey, self._filled = survey, np.flatnonzero(survey.counts.any(axis=-1))
        self._link: Link = link
        self._drawn: dict[int, FloatArray] = {}

    @cached_property
    def _model(self) -> OrderedModel:
        return OrderedModel(self._survey.im, self._survey.counts[self._filled], self._link)

    def _draw(self, state: int, generator: np.random.Generator, count: int) -> Fragility:
        """Every grade draws the same surveys from the same seed, and they are fitted once."""
        model = self._model
        drawn = generator.multinomial(
            self._survey.buildings.astype(np.int64), model.shares.T, (count, model.x.size)
        )
        key = hash(drawn.tobytes())
        if key not in self._drawn:
            self._drawn[key] = model.fitted(floats(drawn).swapaxes(1, 2))
        return model.line(self._drawn[key], state).refitted(self._link)[0]

    def fit(self, grade: int) -> Fit:
        _check(self._survey, grade)
        model, state = self._model, int(np.searchsorted(self._filled, grade)) - 1
        if not model.rises:
            raise InputError(
                "The grades do not overlap in IM, or do not rise with it, so the ordered fit has no finite "
                "answer. Check the columns, or add buildings."
            )
        curve = model.line(model.best, state).fragility(self._link)
        return Fit(curve, partial(self._draw, state), model.cost, posterior=partial(model.plausible, state))
