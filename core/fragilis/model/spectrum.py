"""A response spectrum, from a record, a table or a code."""

from dataclasses import dataclass

import numpy as np

from fragilis.model.errors import InputError
from fragilis.numerics.arrays import FloatArray, floats


@dataclass(frozen=True, eq=False)
class Spectrum:
    """Sa in g at rising periods in s."""

    periods: FloatArray
    sa: FloatArray

    def __post_init__(self) -> None:
        object.__setattr__(self, "periods", floats(self.periods))
        object.__setattr__(self, "sa", floats(self.sa))
        is_paired = self.periods.size > 0 and self.periods.shape == self.sa.shape
        if not (is_paired and np.all(self.sa > 0) and np.all(np.diff(self.periods, prepend=-1e-9) > 0)):
            raise InputError("A spectrum needs rising periods and positive ordinates. Correct it.")

    def spans(self, period: float) -> bool:
        return bool(self.periods[0] <= period <= self.periods[-1])

    def at(self, periods: FloatArray) -> FloatArray:
        """Straight between its points, and NaN outside them."""
        return floats(np.interp(periods, self.periods, self.sa, np.nan, np.nan))
