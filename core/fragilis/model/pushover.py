"""A building's pushover and its equivalent oscillator (Minas 2018, eq. 4.1)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fragilis.model.backbone import ELASTIC_SHARE, Backbone
from fragilis.model.errors import AmbiguousInput, InputError
from fragilis.model.steps import Step, Working
from fragilis.model.units import G
from fragilis.numerics.arrays import BoolArray, FloatArray, floats


def advancing(roof: FloatArray) -> BoolArray:
    """The steps that push the roof further than any before."""
    return np.asarray(roof > np.maximum.accumulate(np.append(0.0, roof))[:-1])


@dataclass(frozen=True, eq=False)
class Pushover:
    """Base shear, and steps by floors of displacement in m with the roof last, at rising roof displacement.

    ``weights`` are the floors' in the unit of the shear. With the roof alone, ``floors`` has one column.
    """

    shear: FloatArray
    floors: FloatArray
    heights: FloatArray | None = None
    weights: FloatArray | None = None
    mode_shape: FloatArray | None = None
    given_period: float | None = None
    given_gamma: float | None = None

    def __post_init__(self) -> None:
        lists = {"storey heights": self.heights, "floor masses": self.weights, "mode shape": self.mode_shape}
        given = {name: values for name, values in lists.items() if values is not None}
        for name, values in given.items():
            count = self.floors.shape[1] if self.floors.shape[1] > 1 else max(v.size for v in given.values())
            total_height = name == "storey heights" and 1 in (self.floors.shape[1], values.size)
            if values.size != count and not total_height:
                raise InputError(
                    f"There are {count} floors but {values.size} values of the {name}. Give one for each."
                )
            if not np.all(values > 0):
                raise InputError(f"The {name} must all be positive. Correct them.")

    @property
    def roof(self) -> FloatArray:
        return self.floors[:, -1]

    @cached_property
    def curve(self) -> Backbone:
        return Backbone(self.roof, self.shear)

    @property
    def has_storeys(self) -> bool:
        return self.heights is not None and self.heights.size == self.floors.shape[1]

    def drifts_at(self, roof: FloatArray) -> FloatArray:
        """The storey drifts, on a new last axis, where the pushover reaches these roof displacements."""
        drifts = np.abs(np.diff(self.floors, axis=-1, prepend=0.0)) / floats(self.heights)
        return np.stack(
            [np.interp(roof, np.append(0, self.roof), np.append(0, d)) for d in drifts.T], axis=-1
        )

    def roof_at(self, drift: FloatArray) -> FloatArray:
        """Where the largest storey drift first reaches these values, or the pushover's end."""
        largest = self.drifts_at(self.roof).max(axis=-1)
        rising = advancing(largest)
        return floats(
            np.interp(
                drift, np.append(0, largest[rising]), np.append(0, self.roof[rising]), right=self.roof[-1]
            )
        )

    def _modal(self, adaptive: bool) -> tuple[FloatArray, FloatArray] | None:
        """Σ w φ and Σ w φ², for a shape that is 1 at the roof."""
        if self.weights is None:
            return None
        if self.mode_shape is not None and not adaptive:
            shape = self.mode_shape / self.mode_shape[-1]
        elif self.weights.size != self.floors.shape[1]:
            raise InputError(
                "The pushover has the roof's displacement alone, so the floors' shape is unknown. Give the "
                "mode shape with the conventional transformation, or T1 and Γ in place of "
                "the masses.",
                settings=("mode_shape",),
            )
        elif adaptive:
            shape = self.floors / self.roof[:, None]
        else:
            elastic = self.curve.first_at(ELASTIC_SHARE * self.curve.peak[1])
            shape = floats([np.interp(elastic, self.roof, floor / self.roof) for floor in self.floors.T])
        return floats(shape @ self.weights), floats(shape**2 @ self.weights)

    def spectral(self, adaptive: bool = False) -> tuple[FloatArray, FloatArray]:
        """Sd in m and Sa in g at each step. Without masses, Sa is scaled to give the period T1."""
        if modal := self._modal(adaptive):
            first, second = modal
            return self.roof / (first / second), self.shear / (first**2 / second)
        if adaptive:
            raise InputError(
                "The adaptive transformation needs the floor masses. Give them, or choose the "
                "conventional one.",
                settings=("masses",),
            )
        if self.given_period is None or self.given_gamma is None:
            raise AmbiguousInput(
                "The pushover cannot be turned into Sd and Sa yet. Give the floor masses, or the "
                "period T1 and the participation factor Γ.",
                "masses",
                settings=("masses", "t1", "gamma"),
            )
        per_metre = (2 * np.pi / self.given_period) ** 2 / G / self.given_gamma
        return self.roof / self.given_gamma, self.shear * per_metre / self.curve.secant(ELASTIC_SHARE)

    def spectral_steps(self, adaptive: bool = False) -> tuple[Step, ...]:
        """The working of ``spectral``, at the step of the largest shear."""
        working, peak = Working("Capacity curve", "Minas (2018), eq. 4.1"), int(np.argmax(self.shear))
        sd, sa = (values[peak] for values in self.spectral(adaptive))
        roof, shear = self.roof[peak], self.shear[peak]
        if modal := self._modal(adaptive):
            first, second = (np.broadcast_to(total, self.roof.shape)[peak] for total in modal)
            return (
                working.says(
                    "u is the roof's displacement in m and V the base shear, here at its peak. The floors "
                    "have the weights w, and a shape φ that is 1 at the roof."
                ),
                working.line("Sd", "{u} × {Σwφ²}/{Σwφ}", roof, second, first, result=sd, unit="m"),
                working.line("Sa", "{V} × {Σwφ²}/({Σwφ})²", shear, second, first, result=sa, unit="g"),
            )
        values = shear, self.curve.secant(ELASTIC_SHARE), self.period, G, self.gamma
        return (
            working.says(
                "u is the roof's displacement in m and V the base shear, here at its peak. With no "
                "masses, Sa is scaled so that the initial stiffness K gives the period T1."
            ),
            working.line("Sd", "{u}/{Γ}", roof, self.gamma, result=sd, unit="m"),
            working.line("Sa", "{V}/{K} × (2 × π/{T1})²/({g} × {Γ})", *values, result=sa, unit="g"),
        )

    @property
    def gamma(self) -> float:
        return self.given_gamma or float(self.roof[-1] / self.spectral()[0][-1])

    @property
    def period(self) -> float:
        """T1 as given, or else from the initial stiffness."""
        return self.given_period or initial_period(Backbone(*self.spectral()))


def initial_period(spectral: Backbone) -> float:
    return float(2 * np.pi / np.sqrt(spectral.secant(ELASTIC_SHARE) * G))
