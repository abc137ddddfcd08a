"""Fragility from the numbers of buildings in each damage grade."""

from functools import cached_property, partial

import numpy as np

from fragilis.fragility import jeffreys
from fragilis.fragility.binomial import fit_binomial, fit_or_explain, likelihood_steps
from fragilis.fragility.fit import Fit
from fragilis.fragility.links import Link
from fragilis.fragility.ordered import OrderedModel
from fragilis.model.errors import InputError
from fragilis.model.evidence import Survey
from fragilis.model.fragility import INTEGRATION_POINTS, Fragility
from fragilis.numerics.arrays import FloatArray, floats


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
    return Fit(
        curve,
        draw,
        4 * x.size + INTEGRATION_POINTS * (link != "probit"),
        posterior=plausible,
        steps=likelihood_steps(line, link),
    )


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
        return Fit(
            curve,
            partial(self._draw, state),
            model.cost,
            posterior=partial(model.plausible, state),
            steps=model.steps(state),
        )
