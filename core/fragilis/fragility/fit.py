"""A fitted fragility together with the way to draw replicates of it."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from fragilis.arrays import FloatArray, IntArray
from fragilis.fragility.curves import Fragility
from fragilis.notices import Notice

Draw = Callable[[np.random.Generator, int], Fragility]


@dataclass(frozen=True, eq=False)
class Fit:
    """``draw(generator, count)`` simulates that many data sets and returns the fits that have an answer.

    ``cost`` is about how many numbers one replicate needs in memory. ``sample_size`` is set for a complete
    lognormal sample, whose sampling distributions are known exactly.
    """

    fragility: Fragility
    draw: Draw | None = None
    cost: int = 1
    sample_size: int | None = None
    notices: tuple[Notice, ...] = ()

    def widened(self, beta: float) -> "Fit":
        """The same fit with a further, known dispersion."""
        draw = self.draw
        if beta == 0 or draw is None:
            return replace(self, fragility=self.fragility.widened(beta))
        return Fit(
            self.fragility.widened(beta),
            lambda generator, count: draw(generator, count).widened(beta),
            self.cost,
            notices=self.notices,
        )


def resampled(generator: np.random.Generator, count: int, records: int) -> IntArray:
    """Which records each replicate draws, with replacement."""
    return generator.integers(records, size=(count, records))


def resampling_weights(generator: np.random.Generator, count: int, records: int) -> FloatArray:
    """How often each replicate draws each record."""
    picks = resampled(generator, count, records) + records * np.arange(count)[:, None]
    return np.bincount(picks.ravel(), minlength=count * records).reshape(count, records).astype(float)
