"""A fitted fragility together with the way to draw replicates of it."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from fragilis.fragility.curves import Lognormal
from fragilis.model.fragility import Fragility
from fragilis.model.notices import Notice
from fragilis.model.steps import Step, Working
from fragilis.numerics.arrays import BoolArray, FloatArray, IntArray

Draw = Callable[[np.random.Generator, int], Fragility]
# The fits of a batch that have an answer, and which of the batch they are.
Refitted = tuple[Fragility, BoolArray]


@dataclass(frozen=True, eq=False)
class Records:
    """The independent observations of a fit. ``groups`` are the sizes of those that are resampled apart.

    Without ``are_named``, the names only stand for positions.
    """

    names: tuple[str, ...]
    groups: tuple[int, ...] = ()
    are_named: bool = True

    @classmethod
    def numbered(cls, count: int, groups: tuple[int, ...] = ()) -> "Records":
        return cls(tuple(map(str, range(count))), groups, are_named=False)

    def __len__(self) -> int:
        return len(self.names)

    @property
    def fingerprint(self) -> str:
        """The same for two fits of the same records, in whichever order."""
        return hashlib.sha256(repr((sorted(self.names), self.groups)).encode()).hexdigest()[:16]

    @property
    def freedom(self) -> int:
        return max(len(self) - max(len(self.groups), 1), 1)

    def weights(self, generator: np.random.Generator, count: int) -> FloatArray:
        """How often each replicate draws each record."""
        return np.hstack([resampling_weights(generator, count, size) for size in self.groups or [len(self)]])


@dataclass(frozen=True, eq=False)
class Plausible:
    """Fragilities that could have given the data. With no ``weights`` they are equally likely."""

    curves: Fragility
    weights: FloatArray | None = None


@dataclass(frozen=True, eq=False)
class Fit:
    """``refit(weights)`` fits the ``records`` again, each counted so many times.

    Replicates resample them, unless ``draw(generator, count)`` simulates data sets from the model. With a
    ``posterior`` the calibrated interval is cut from that. ``cost`` is about how many numbers one replicate
    needs in memory. A ``simpler`` model stands in for a replicate that has no fit. A fit that ``is_counted``
    from a few quantiles has replicates that scatter more than it does, so its interval is not widened.
    ``steps`` are the working of the fit itself.
    """

    fragility: Fragility
    draw: Draw | None = None
    cost: int = 1
    notices: tuple[Notice, ...] = ()
    records: Records | None = None
    refit: Callable[[FloatArray], Refitted] | None = None
    posterior: Callable[[], Plausible] | None = None
    simpler: "Fit | None" = None
    is_counted: bool = False
    steps: tuple[Step, ...] = ()

    def widened(self, beta: float) -> "Fit":
        """The same fit with a further, known dispersion."""
        if beta == 0:
            return self
        draw, refit, posterior = self.draw, self.refit, self.posterior
        wide = replace(
            self, fragility=self.fragility.widened(beta), simpler=self.simpler and self.simpler.widened(beta)
        )
        wide = replace(wide, steps=(*self.steps, *_widening(self.fragility, wide.fragility, beta)))
        if draw:
            wide = replace(wide, draw=lambda generator, count: draw(generator, count).widened(beta))
        if refit:
            wide = replace(wide, refit=lambda weights: ((own := refit(weights))[0].widened(beta), own[1]))
        if posterior:
            wide = replace(
                wide, posterior=lambda: replace(own := posterior(), curves=own.curves.widened(beta))
            )
        return wide


def _widening(fitted: Fragility, wide: Fragility, beta: float) -> tuple[Step, ...]:
    working = Working("Modelling dispersion", "Minas (2018), eq. 2.7")
    text = working.says("The curve is widened in ln IM by the known dispersion βM.")
    if not (isinstance(fitted, Lognormal) and isinstance(wide, Lognormal)):
        return text, working.datum("βM", beta)
    return text, working.line("β", "√({βfit}² + {βM}²)", fitted.beta, beta, result=wide.beta)


def answered(batch: Lognormal) -> Refitted:
    return batch.found(), batch.has_answer


def all_answered(batch: Fragility, weights: FloatArray) -> Refitted:
    return batch, np.ones(len(weights), dtype=bool)


def _resampled(generator: np.random.Generator, count: int, records: int) -> IntArray:
    """Which records each replicate draws, with replacement."""
    return generator.integers(records, size=(count, records))


def resampling_weights(generator: np.random.Generator, count: int, records: int) -> FloatArray:
    """How often each replicate draws each record."""
    picks = _resampled(generator, count, records) + records * np.arange(count)[:, None]
    return np.bincount(picks.ravel(), minlength=count * records).reshape(count, records).astype(float)
