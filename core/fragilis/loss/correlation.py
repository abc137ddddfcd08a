"""Correlated ground-motion residuals (Minas 2018, eq. 7.5 and 7.6)."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from fragilis.loss.exposure import distances
from fragilis.model.errors import InputError
from fragilis.numerics.arrays import FloatArray, floats
from fragilis.runtime.progress import SILENT, Progress

Correlation = Literal["none", "spatial", "full"]
MOST_CORRELATED_SITES = 3000
_PGA_PERIOD = 0.05


def spatial(distance_km: FloatArray, period: float, clustered: bool = False) -> FloatArray:
    """Between within-event residuals at two sites. ``clustered`` is for similar soil over the area."""
    short = 40.7 - 15.0 * period if clustered else 8.5 + 17.2 * period
    return floats(np.exp(-3 * distance_km / (short if period < 1 else 22.0 + 3.7 * period)))


def across_periods(first: float, second: float) -> float:
    short, long = sorted((first or _PGA_PERIOD, second or _PGA_PERIOD))
    spread = np.log10(long / short)
    factor = 1.374 + (5.586 * (short / long) ** 0.728 * np.log10(short / 0.25) if short < 0.25 else 0.0)
    return float(min((1 - np.cos(np.pi / 2 - factor * spread)) / 3 + (1 + np.cos(1.5 * spread)) / 3, 1.0))


def root(matrix: FloatArray) -> FloatArray:
    """The symmetric square root. Negative eigenvalues are clipped, and unit variances then restored."""
    values, vectors = np.linalg.eigh(matrix)
    half = (vectors * np.sqrt(np.maximum(values, 0.0))) @ vectors.T
    return floats(half / np.linalg.norm(half, axis=-1, keepdims=True))


def _period_root(periods: Sequence[float], together: Sequence[Collection[int]]) -> FloatArray | None:
    """Groups with an IM in common become one."""
    if not together:
        return None
    group = np.arange(len(periods))
    for members in together:
        group[np.isin(group, group[list(members)])] = group[min(members)]
    return root(
        floats([[across_periods(a, b) for a in periods] for b in periods]) * (group[:, None] == group)
    )


@dataclass(frozen=True, eq=False)
class Residuals:
    """Draws fields around median footprints. The between-event residual is the same at all sites."""

    period_root: FloatArray | None = None
    site_roots: tuple[FloatArray, ...] = ()

    @classmethod
    def of(
        cls,
        model: Correlation,
        sites: FloatArray,
        periods: Sequence[float],
        clustered: bool,
        progress: Progress = SILENT,
        together: Sequence[Collection[int]] = (),
    ) -> "Residuals":
        """``together`` has the IMs that make up each compound one. They are correlated under every model."""
        period_root = _period_root(periods, [range(len(periods))] if model == "full" else together)
        if model == "none":
            return cls(period_root)
        if len(sites) > MOST_CORRELATED_SITES:
            raise InputError(
                f"The assets stand on {len(sites):,} sites, and correlation takes at most "
                f"{MOST_CORRELATED_SITES:,}. Gather the exposure on a grid, or choose no "
                "correlation.",
                settings=("grid",),
            )
        apart, roots = distances(sites), []
        for index, period in enumerate(periods):
            progress(index / len(periods), "Preparing the correlation")
            roots.append(root(spatial(apart, period, clustered)))
        return cls(period_root, tuple(roots))

    def fields(self, generator: np.random.Generator, footprint: FloatArray, count: int) -> FloatArray:
        """IMs by sites by realisations, from the median and the two dispersions, each IMs by sites."""
        median, tau, phi = footprint[..., None]
        between = generator.standard_normal((median.shape[0], 1, count))
        within = generator.standard_normal((*median.shape[:2], count))
        if self.period_root is not None:
            between, within = (np.tensordot(self.period_root, z, 1) for z in (between, within))
        for index, site_root in enumerate(self.site_roots):
            within[index] = site_root @ within[index]
        return floats(median * np.exp(tau * between + phi * within))
