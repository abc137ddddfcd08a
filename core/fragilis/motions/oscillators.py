"""Inelastic oscillators: a backbone, damping and a hysteresis rule."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from fragilis.model.errors import InputError
from fragilis.model.steps import Step, Working
from fragilis.model.units import G
from fragilis.numerics.arrays import FloatArray, floats

Rule = Literal["kinematic", "peak-oriented", "pinching"]
MOST_POINTS: dict[Rule, int] = {"kinematic": 3, "peak-oriented": 4, "pinching": 4}
_STEEPEST_FALL = 50
_FAR = 1e6


@dataclass(frozen=True)
class Hysteresis:
    """The pinch point as shares of the target's displacement and force, and the force at which unloading
    ends as a share of the third point's. The values are GEM's.
    """

    rule: Rule = "kinematic"
    pinch_displacement: float = 0.5
    pinch_force: float = 0.25
    unloading_force: float = 0.05


@dataclass(frozen=True, eq=False)
class Oscillator:
    """Unit mass on a backbone of two to four points after the origin: Sd in m and Sa in g."""

    sd: FloatArray
    sa: FloatArray
    damping: float = 0.05
    hysteresis: Hysteresis = Hysteresis()

    def __post_init__(self) -> None:
        if self.sd.size > (most := MOST_POINTS[self.hysteresis.rule]):
            other = ", or choose the pinching or the peak-oriented rule" * (self.sd.size == 4)
            raise self._refusal(
                most, f"is one too many for the {self.hysteresis.rule} rule. Delete one{other}."
            )
        if self.sa[0] <= 0 or self.sa.min() < 0:
            point = int(np.argmax(self.sa < 0)) * bool(self.sa[0] > 0)
            raise self._refusal(point, "has no strength. Give it a positive Sa.")
        if not 0.02 <= self.period <= 20:
            raise InputError(
                f"The idealised curve has a period of {self.period:.3g} s, outside 0.02 to 20 s. "
                "Check the units of displacement, force and mass.",
                settings=("hysteresis",),
            )
        for point, slope in enumerate(self.slopes.tolist(), start=1):
            if not -_STEEPEST_FALL <= slope < 1:
                raise self._refusal(
                    point,
                    f"ends a branch of {slope:.3g} times the initial stiffness. After yield the backbone "
                    f"must be less stiff than before, and must not fall over {_STEEPEST_FALL} times as "
                    "steeply. Move or delete a point.",
                )
        if self.hysteresis.rule == "pinching":
            self._check_pinching()

    def _check_pinching(self) -> None:
        """A path that is straight one way and pinched the other makes a loop that creates energy."""
        force, own = self._corners[1], self.hysteresis
        for held, weakest in ((force[2], int(force[:3].argmin())), (force[3], 2)):
            if own.unloading_force * held > own.pinch_force * force[weakest] * (1 + 1e-9):
                raise self._refusal(
                    min(weakest, self.sd.size - 1),
                    "is so weak that its pinch point lies under the force at which unloading ends, and the "
                    "loops would create energy. Lower that force to "
                    f"{own.pinch_force * force[weakest] / held:.2g} or less, or choose the peak-oriented "
                    "rule.",
                )

    def _refusal(self, point: int, fault: str) -> InputError:
        return InputError(
            f"Point {point + 1} of the backbone, at {self.sd[point]:.4g} m and {self.sa[point]:.4g} g, "
            f"{fault}",
            settings=("unloading_force",),
        )

    @cached_property
    def period(self) -> float:
        return float(2 * np.pi * np.sqrt(self.sd[0] / (self.sa[0] * G)))

    @cached_property
    def slopes(self) -> FloatArray:
        """Each later branch's stiffness over the initial one."""
        return floats(np.diff(self.sa / self.sa[0]) / np.diff(self.sd / self.sd[0]))

    @property
    def key(self) -> tuple[bytes, bytes, float, Hysteresis]:
        """The same for oscillators that respond alike."""
        return self.sd.tobytes(), self.sa.tobytes(), self.damping, self.hysteresis

    @cached_property
    def kernel(self) -> str:
        """The rule, with kinematic hardening told apart by what its backbone needs."""
        if self.hysteresis.rule != "kinematic":
            return self.hysteresis.rule
        return "bilinear" if self.sd.size == 2 and self.slopes[0] >= 0 else "trilinear"

    @property
    def _corners(self) -> FloatArray:
        """Four ductilities and their force ratios. A shorter backbone's last branch is cut in equal parts."""
        corners = floats([self.sd / self.sd[0], self.sa / self.sa[0]])
        if self.kernel == "trilinear":
            return np.pad(corners, ((0, 0), (0, 4 - self.sd.size)), mode="edge")
        return np.hstack([corners[:, :-2], np.linspace(corners[:, -2], corners[:, -1], 6 - self.sd.size).T])

    @cached_property
    def shape(self) -> FloatArray:
        """ω, damping and strength, then the corners, then the pinching.

        The force is level past the fourth corner, so a last branch that goes on rising has it far away.
        """
        corners, own = self._corners, self.hysteresis
        unloaded = own.unloading_force * corners[1, 2:]
        if self.kernel != "trilinear" and self.slopes[-1] > 0:
            corners[:, 3] += _FAR * floats([1, self.slopes[-1]])
        system = [2 * np.pi / self.period, self.damping, self.sa[0]]
        return floats([*system, *corners.ravel(), own.pinch_displacement, own.pinch_force, *unloaded])

    @property
    def steps(self) -> tuple[Step, ...]:
        working = Working("Oscillator")
        return (
            working.says(
                "ü + 2ζω u̇ + f(u)/m = −üg, with ω = 2π/T. The force f follows the idealised curve, which "
                "yields at Sdy and Say, and the hysteresis rule. Newmark's linear acceleration method "
                "takes steps of at most T/50."
            ),
            working.line(
                "T", "2 × π × √({Sdy}/({Say} × {g}))", self.sd[0], self.sa[0], G, result=self.period, unit="s"
            ),
            working.datum("ζ", self.damping),
        )

    def force_at(self, sd: FloatArray) -> FloatArray:
        return floats(np.interp(sd, np.append(0, self.sd), np.append(0, self.sa)))
