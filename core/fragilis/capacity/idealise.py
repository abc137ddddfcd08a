"""Idealised curves: FRACAS's (Minas 2018, section 4.2.2) and those of the static procedures."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from fragilis.model.backbone import ELASTIC_SHARE, Backbone
from fragilis.model.errors import InputError

Shape = Literal["epp", "hardening", "trilinear"]
YieldRule = Literal["secant", "intersection", "deviation"]
UltimateRule = Literal["drop", "last", "limit-state"]
KEPT_STRENGTH = 0.8
_SECANT_SHARE = 0.6


@dataclass(frozen=True)
class Deviation:
    """The share of the initial stiffness, or of the last step's, that the tangent has lost at yield."""

    tolerance: float = 0.3
    is_relative: bool = False


_USUAL = Deviation()


def _yield_point(curve: Backbone, rule: YieldRule, deviation: Deviation) -> tuple[float, float]:
    """Stiffness and strength."""
    reach, strength = curve.peak
    if rule != "deviation":
        return curve.secant(_SECANT_SHARE if rule == "secant" else ELASTIC_SHARE), strength
    stiffness, kept = curve.secant(ELASTIC_SHARE), 1 - deviation.tolerance
    if deviation.is_relative:
        tangents = np.diff(curve.points[1]) / np.diff(curve.points[0])
        bends = np.append(tangents[1:] < kept * tangents[:-1], False) & (curve.f >= ELASTIC_SHARE * strength)
        if not (bends & (curve.d < reach)).any() and curve.secant(1.0) < kept * stiffness:
            raise InputError(
                f"Before its peak, no step of the pushover is {100 * deviation.tolerance:g}% less stiff "
                "than the one before it. Lower the tolerance, or measure it from the initial "
                "stiffness.",
                settings=("deviation", "deviation_from"),
            )
        first = int(np.argmax(bends | (curve.d >= reach)))
        return float(curve.f[first] / curve.d[first]), float(curve.f[first])
    d = curve.first_at(ELASTIC_SHARE * strength) * (1 + np.arange(200) / 8)
    f = np.interp(np.minimum(d, reach), *curve.points)
    first = int(np.argmax(np.diff(f) < kept * stiffness * np.diff(d)))
    return float(f[first] / min(d[first], reach)), float(f[first])


def _strength_by_area(curve: Backbone, stiffness: float, end_force: float) -> float:
    """The yield force at which two straight lines, to the curve's last displacement, enclose its area."""
    end = float(curve.d[-1])
    room = end - end_force / stiffness
    return (2 * curve.area - end_force * end) / room if room > 1e-6 * end else end_force


def _checked(d: list[float], f: list[float], name: str) -> Backbone:
    if not (np.all(np.diff(d, prepend=0.0) > 1e-6 * d[-1]) and f[0] > 0 and min(f) >= 0):
        raise InputError(
            f"No {name} curve fits this pushover: it does not yield before its ultimate point, or it has "
            "another shape. Push the analysis further, choose another idealisation, or place the points by "
            "hand.",
            settings=("points",),
        )
    return Backbone(np.array(d), np.array(f))


def idealise(
    curve: Backbone,
    shape: Shape,
    rule: YieldRule,
    ultimate: float,
    equal_energy: bool,
    deviation: Deviation = _USUAL,
) -> Backbone:
    curve = curve.until(ultimate)
    stiffness, strength = _yield_point(curve, rule, deviation)
    peak = curve.peak[1]
    if shape == "trilinear":
        return _trilinear(curve, stiffness, strength, equal_energy)
    if shape == "hardening":
        strength = min(_strength_by_area(curve, stiffness, peak), peak) if equal_energy else strength
        return _checked([strength / stiffness, ultimate], [strength, peak], "hardening")
    if equal_energy:
        strength = stiffness * (ultimate - np.sqrt(max(ultimate**2 - 2 * curve.area / stiffness, 0.0)))
    return _checked([strength / stiffness, ultimate], [strength, strength], "elastic-perfectly plastic")


def _trilinear(curve: Backbone, stiffness: float, strength: float, equal_energy: bool) -> Backbone:
    """The middle point is the peak, or where that is at either end, the point furthest from the chord."""
    end, last = float(curve.d[-1]), max(float(curve.f[-1]), 0.0)
    start, middle = strength / stiffness, curve.peak[0]
    if not 1.05 * start < middle < 0.95 * end:
        inner = np.linspace(start, end, 41)[2:-2]
        chord = np.interp(inner, [start, end], [curve.force_at(start), last])
        middle = float(inner[np.argmax(np.abs(np.interp(inner, *curve.points) - chord))])
    force = curve.force_at(middle)
    if equal_energy and start < middle:
        strength = min(_strength_by_area(curve.until(middle), stiffness, force), curve.peak[1])
        start = strength / stiffness
        force = (2 * curve.area - strength * middle - last * (end - middle)) / (end - start)
    elif middle <= curve.peak[0] and force < strength:
        # The curve is still rising there, so the idealised one must not fall towards it.
        strength, start = force, force / stiffness
    return _checked([start, middle, end], [strength, force, last], "trilinear")


def ultimate_by_drop(curve: Backbone) -> float:
    return curve.falls_to(KEPT_STRENGTH * curve.peak[1])


@dataclass(frozen=True)
class Misfit:
    """How an idealised curve stands to the real one, up to where either ends or that has lost 20%.

    ``gap`` is their largest distance in force over the peak; ``energy`` and ``stiffness`` are the idealised
    curve's area and initial stiffness over the real one's.
    """

    gap: float
    energy: float
    stiffness: float

    @classmethod
    def of(cls, curve: Backbone, idealised: Backbone) -> "Misfit":
        real, ideal = (
            each.until(min(float(idealised.d[-1]), ultimate_by_drop(curve))) for each in (curve, idealised)
        )
        d = np.union1d(real.d, ideal.d)
        gap = np.abs(np.interp(d, *ideal.points) - np.interp(d, *real.points)).max() / curve.peak[1]
        return cls(
            float(gap),
            ideal.area / real.area,
            float(idealised.f[0] / idealised.d[0]) / curve.secant(ELASTIC_SHARE),
        )


def bilinear(curve: Backbone) -> Backbone:
    """For C_R: the secant through 60% of the peak shear, and a plateau at the peak."""
    return idealise(curve, "epp", "secant", curve.falls_to(0.0), equal_energy=False)


def quadrilinear(curve: Backbone) -> Backbone:
    """Yield by equal areas up to the peak, the start of softening by equal areas after it, and a plateau.

    The plateau starts where the curve has lost 95% of all that it loses, and is the mean of the rest.
    A curve that loses under 5% of its peak stays bilinear.
    """
    curve = curve.until(curve.falls_to(0.0))
    reach, peak = curve.peak
    end, rising = float(curve.d[-1]), curve.until(reach).area
    start = 2 * (reach - rising / peak)
    lowest = float(curve.f[curve.d >= reach].min())
    if lowest > 0.95 * peak:
        return _checked([start, end], [peak, peak], "bilinear")
    bottom = min(curve.falls_to(lowest + 0.05 * (peak - lowest)), 0.999 * end)
    to_bottom = curve.until(bottom).area
    residual = (curve.area - to_bottom) / (end - bottom)
    softening = (2 * (to_bottom - rising + peak * reach) - (peak + residual) * bottom) / (peak - residual)
    softening = float(np.clip(softening, 1.001 * start, 0.999 * bottom))
    return _checked([start, softening, bottom, end], [peak, peak, residual, residual], "four-branch")
