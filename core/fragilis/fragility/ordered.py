"""The ordered GLM: one slope and a cut for each damage state, so that the curves cannot cross."""

from collections.abc import Callable, Sequence
from functools import cached_property, partial

import numpy as np

from fragilis.fragility import links, posterior
from fragilis.fragility.binomial import Line, overlaps
from fragilis.fragility.cloud import Cloud
from fragilis.fragility.fit import Fit, Plausible, Refitted
from fragilis.fragility.links import Link
from fragilis.fragility.newton import maximise
from fragilis.fragility.stripes import exceedance, exceedance_steps
from fragilis.model.errors import InputError
from fragilis.model.fragility import INTEGRATION_POINTS
from fragilis.model.steps import Step, Working
from fragilis.numerics.arrays import FloatArray, IntArray, floats


def _terms(
    x: FloatArray, observed: FloatArray, link: Link, point: FloatArray
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The log-likelihood of (cuts..., slope), its gradient, and Fisher's information."""
    cuts, size = np.arange(point.shape[1] - 1), len(point)
    z = point[:, :-1, None] + point[:, -1:, None] * x
    slope = links.density(link, z)
    share = np.maximum(-np.diff(links.probability(link, z), axis=1, prepend=1.0, append=0.0), 1e-14)
    change = floats(np.zeros((size, cuts.size + 1, cuts.size + 1, x.size)))
    change[:, cuts, cuts], change[:, cuts, cuts + 1] = -slope, slope
    change[:, -1] = change[:, :-1].sum(axis=1) * x
    change = change.reshape(size, cuts.size + 1, -1)
    expected = (observed.sum(axis=1, keepdims=True) / share).reshape(size, 1, -1)
    value = (observed * np.log(share)).sum(axis=(1, 2))
    ordered = np.all(np.diff(point[:, :-1]) < 0, axis=-1)
    gradient = (change * (observed / share).reshape(size, 1, -1)).sum(axis=-1)
    return np.where(ordered, value, np.nan), gradient, (change * expected) @ change.swapaxes(1, 2)


def _plausible(
    x: FloatArray, counts: FloatArray, link: Link, best: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """The posterior under Jeffreys's prior, for a rising slope."""

    def log_density(points: FloatArray) -> FloatArray:
        parts = []
        for some in np.array_split(points, len(points) * counts.size * best.size // 1_000_000 + 1):
            value, _, information = _terms(x, counts[None], link, some)
            parts.append(value + np.linalg.slogdet(information)[1] / 2)
        return np.where(points[:, -1] > 0.01 * best[-1], np.concatenate(parts), -np.inf)

    information = _terms(x, counts[None], link, best[None])[2][0]
    return posterior.sample(log_density, best, np.linalg.inv(information + 1e-6 * np.eye(best.size)))


def _fit(x: FloatArray, counts: FloatArray, link: Link, start: FloatArray) -> FloatArray:
    """Fisher scoring for (cuts..., slope). ``counts`` is batch by damage state, from 'none' up, by point."""

    def objective(point: FloatArray, rows: IntArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        return _terms(x, counts[rows], link, point)

    above = np.cumsum(counts[:, ::-1], axis=1)[:, ::-1][:, 1:]
    below = np.cumsum(counts, axis=1)[:, :-1]
    solvable = overlaps(x, above, below).any(axis=-1) & (counts.sum(axis=-1) > 1e-9).all(axis=-1)
    return maximise(objective, np.tile(start, (counts.shape[0], 1)), np.flatnonzero(solvable))


class OrderedModel:
    """The fit to ``counts`` of damage states, from 'none' up, by IMs. Its points are (cuts..., slope)."""

    def __init__(self, im: FloatArray, counts: FloatArray, link: Link) -> None:
        self._centre, self._counts = np.log(im).mean(), counts
        self._link: Link = link
        self.x = floats(np.log(im) - self._centre)
        start = np.append(np.linspace(0.5, -0.5, len(counts) - 1), 0.0)
        self.best: FloatArray = _fit(self.x, counts[None], link, start)[0]
        self.rises = bool(self.best[-1] > 0)
        self.cost = self.x.size * len(counts) ** 2 + INTEGRATION_POINTS

    @cached_property
    def shares(self) -> FloatArray:
        """Of each state at each IM."""
        reached = links.probability(self._link, self.best[:-1, None] + self.best[-1] * self.x)
        return floats(np.maximum(-np.diff(reached, axis=0, prepend=1.0, append=0.0), 0))

    def fitted(self, counts: FloatArray) -> FloatArray:
        return _fit(self.x, counts, self._link, self.best)

    def line(self, point: FloatArray, state: int) -> Line:
        return Line(floats(point[..., state] - point[..., -1] * self._centre), floats(point[..., -1]))

    def steps(self, state: int) -> tuple[Step, ...]:
        how = "by maximum likelihood, with one slope b for all damage states"
        return self.line(self.best, state).steps(self._link, Working("Fit", "McCullagh (1980)"), how)

    @cached_property
    def _sampled(self) -> FloatArray:
        points, weights = _plausible(self.x, self._counts, self._link, self.best)
        return points[posterior.equally_likely(weights, 2 * posterior.POINTS)]

    def plausible(self, state: int) -> Plausible:
        return Plausible(self.line(self._sampled, state).fragility(self._link))


def ordered_fits(
    cloud: Cloud,
    thresholds: Sequence[float],
    link: Link,
    beta_capacity: float,
    against: Callable[[float], Cloud] | None = None,
) -> dict[float, Fit]:
    """The fit of each threshold that some runs exceed and some do not.

    ``against`` gives the runs as they stand to a threshold, where each has its own.
    """
    rising = sorted(set(thresholds))
    exceeding = [exceedance((against(t) if against else cloud).edp, t, beta_capacity) for t in rising]
    chances = dict(zip(rising, np.minimum.accumulate(exceeding, axis=0)))
    chances = {t: chance for t, chance in chances.items() if 1e-9 < chance.sum() < chance.size - 1e-9}
    if not chances:
        return {}
    im, record, counts = cloud.cells(*-np.diff(list(chances.values()), axis=0, prepend=1.0, append=0.0))
    for low, high, runs in zip(chances, list(chances)[1:], counts[1:].sum(axis=-1)):
        if runs <= 1e-9:
            raise InputError(
                f"No run has an EDP between the thresholds {low:g} and {high:g}, so the ordered GLM cannot "
                "tell them apart. Remove one, or choose the regression."
            )
    model = OrderedModel(im, counts, link)
    if not model.rises:
        raise InputError(
            "The damage states do not overlap in IM, or do not rise with it, so the ordered GLM has no "
            "finite answer. Add runs, or choose the regression."
        )

    def refit(state: int, weights: FloatArray) -> Refitted:
        return model.line(model.fitted(weights[:, None, record] * counts), state).refitted(link)

    return {
        t: cloud.fit(
            model.line(model.best, state).fragility(link),
            partial(refit, state),
            model.cost,
            None if beta_capacity else partial(model.plausible, state),
            steps=(*exceedance_steps(t, beta_capacity), *model.steps(state)),
        )
        for state, t in enumerate(chances)
    }
