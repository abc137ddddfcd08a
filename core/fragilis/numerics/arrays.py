"""Array types, and arithmetic on them that gives no warnings."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

FloatArray: TypeAlias = NDArray[np.floating[Any]]
IntArray: TypeAlias = NDArray[np.integer[Any]]
BoolArray: TypeAlias = NDArray[np.bool_]
Cells: TypeAlias = FloatArray | tuple[str, ...]


def floats(values: object) -> FloatArray:
    """Anything that numpy takes for numbers. None becomes NaN."""
    return np.asarray(values, dtype=np.float64)


def empty() -> FloatArray:
    return np.empty(0)


def log(values: ArrayLike) -> FloatArray:
    """The natural logarithm, with ln 0 = -inf and no warning."""
    with np.errstate(divide="ignore"):
        return np.log(floats(values))


def ratio(top: ArrayLike, bottom: ArrayLike) -> FloatArray:
    """A quotient that is infinite or NaN, with no warning, where the divisor is zero."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        return floats(floats(top) / floats(bottom))
