"""A force-displacement curve that is straight between its points."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fragilis.model.errors import InputError
from fragilis.numerics.arrays import FloatArray, floats

ELASTIC_SHARE = 0.3


@dataclass(frozen=True, eq=False)
class Backbone:
    """The points after the origin, in any units. The first of an idealised curve is its yield point."""

    d: FloatArray
    f: FloatArray

    def __post_init__(self) -> None:
        object.__setattr__(self, "d", floats(self.d))
        object.__setattr__(self, "f", floats(self.f))
        if self.d.size < 2 or not np.isfinite([self.d, self.f]).all():
            raise InputError("A capacity curve needs at least two points after the origin. Add points.")
        if np.any(backwards := np.diff(self.d, prepend=0.0) <= 0):
            point = int(backwards.argmax())
            raise InputError(
                f"Point {point + 1} of the backbone, at displacement {self.d[point]:g}, does not lie beyond "
                "the one before it. Put the points in order."
            )
        if self.f.max() <= 0:
            raise InputError("The capacity curve carries no force. Check which column is the base shear.")

    @cached_property
    def points(self) -> tuple[FloatArray, FloatArray]:
        """With the origin."""
        return np.insert(self.d, 0, 0.0), np.insert(self.f, 0, 0.0)

    @property
    def peak(self) -> tuple[float, float]:
        index = int(np.argmax(self.f))
        return float(self.d[index]), float(self.f[index])

    def force_at(self, d: float) -> float:
        return float(np.interp(d, *self.points))

    def first_at(self, force: float) -> float:
        """The displacement at which the curve first carries this force."""
        d, f = self.points
        after = int(np.argmax(f >= force))
        return float(np.interp(force, f[after - 1 : after + 1], d[after - 1 : after + 1]))

    def falls_to(self, force: float) -> float:
        """The displacement at which the force is first down to this after the peak, or the last one."""
        below = np.flatnonzero((self.f <= force) & (self.d > self.peak[0]))
        if below.size == 0:
            return float(self.d[-1])
        pair = [below[0], below[0] - 1]
        return float(np.interp(force, self.f[pair], self.d[pair]))

    def secant(self, share: float) -> float:
        """The stiffness through the point at this share of the peak force."""
        force = share * self.peak[1]
        return force / self.first_at(force)

    def until(self, end: float) -> "Backbone":
        kept = self.d < end
        d = np.append(self.d[kept], end) if kept.any() else floats([end / 2, end])
        return Backbone(d, np.interp(d, *self.points))

    @property
    def area(self) -> float:
        d, f = self.points
        return float(np.trapezoid(f, d))
