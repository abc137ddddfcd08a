"""The ordered GLM: one slope and a cut for each damage state, so that the curves cannot cross."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from fragilis.arrays import FloatArray, IntArray, floats
from fragilis.errors import InputError
from fragilis.fragility import links
from fragilis.fragility.binomial import Line, overlaps
from fragilis.fragility.cloud import Cloud
from fragilis.fragility.curves import INTEGRATION_POINTS, Fragility
from fragilis.fragility.fit import Fit
from fragilis.fragility.links import Link
from fragilis.fragility.newton import maximise
from fragilis.fragility.stripes import exceedance


def _fit(x: FloatArray, counts: FloatArray, link: Link, start: FloatArray) -> FloatArray:
    """Fisher scoring for (cuts..., slope). ``counts`` is batch by damage state, from 'none' up, by point."""
    cuts = np.arange(counts.shape[1] - 1)

    def objective(point: FloatArray, rows: IntArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        z = point[:, :-1, None] + point[:, -1:, None] * x
        observed, slope = counts[rows], links.density(link, z)
        share = np.maximum(-np.diff(links.probability(link, z), axis=1, prepend=1.0, append=0.0), 1e-14)
        change = floats(np.zeros((rows.size, cuts.size + 1, cuts.size + 1, x.size)))
        change[:, cuts, cuts], change[:, cuts, cuts + 1] = -slope, slope
        change[:, -1] = change[:, :-1].sum(axis=1) * x
        change = change.reshape(rows.size, cuts.size + 1, -1)
        expected = (observed.sum(axis=1, keepdims=True) / share).reshape(rows.size, 1, -1)
        value = (observed * np.log(share)).sum(axis=(1, 2))
        ordered = np.all(np.diff(point[:, :-1]) < 0, axis=-1)
        gradient = (change * (observed / share).reshape(rows.size, 1, -1)).sum(axis=-1)
        return np.where(ordered, value, np.nan), gradient, (change * expected) @ change.swapaxes(1, 2)

    above = np.cumsum(counts[:, ::-1], axis=1)[:, ::-1][:, 1:]
    below = np.cumsum(counts, axis=1)[:, :-1]
    solvable = overlaps(x, above, below).any(axis=-1) & (counts.sum(axis=-1) > 1e-9).all(axis=-1)
    return maximise(objective, np.tile(start, (counts.shape[0], 1)), np.flatnonzero(solvable))


def ordered_fits(
    cloud: Cloud, thresholds: Sequence[float], link: Link, beta_capacity: float
) -> dict[float, Fit]:
    """The fit of each threshold that some runs exceed and some do not."""
    chances = {t: exceedance(cloud.edp, t, beta_capacity) for t in sorted(set(thresholds))}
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
    centre = np.log(im).mean()
    x = np.log(im) - centre
    best = _fit(x, counts[None], link, np.append(np.linspace(0.5, -0.5, len(chances)), 0.0))[0]
    if not best[-1] > 0:
        raise InputError(
            "The damage states do not overlap in IM, or do not rise with it, so the ordered GLM has no "
            "finite answer. Add runs, or choose the regression."
        )

    def curve(point: FloatArray, state: int) -> Fragility:
        return Line(floats(point[..., state] - point[..., -1] * centre), floats(point[..., -1])).fragility(
            link
        )

    def draw(state: int, generator: np.random.Generator, count: int) -> Fragility:
        return curve(_fit(x, cloud.weights(generator, count)[:, None, record] * counts, link, best), state)

    cost = x.size * counts.shape[0] ** 2 + INTEGRATION_POINTS
    return {t: Fit(curve(best, state), partial(draw, state), cost) for state, t in enumerate(chances)}
