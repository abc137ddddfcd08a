"""Finds a building class's IM among those of an event set."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from fragilis.model.intensity import IntensityMeasure
from fragilis.motions.spectra import AVERAGED_PERIODS
from fragilis.numerics.arrays import FloatArray, floats


@dataclass(frozen=True)
class Measure:
    """A product of powers of the event set's IMs. I_Np takes three of them, and any other IM one.

    ``factor`` turns it from the event set's units to that of ``measure``.
    """

    measure: IntensityMeasure
    powers: dict[str, float]
    factor: float = 1.0

    @property
    def name(self) -> str:
        return self.measure.code or self.measure.name

    def of(self, fields: FloatArray, names: Sequence[str]) -> FloatArray:
        """From fields with the IMs ``names`` on the first axis."""
        parts = [fields[names.index(name)] ** power for name, power in self.powers.items()]
        product = floats(parts[0] if len(parts) == 1 else np.prod(parts, axis=0))
        return product if self.factor == 1 else product * self.factor


def _match(wanted: IntensityMeasure, available: Mapping[str, IntensityMeasure]) -> str | None:
    """The IM of that very name, or else the only one that can be it."""
    same = [name for name in available if name.lower() == (wanted.code or wanted.name).lower()]
    alike = [name for name, own in available.items() if own.kind and wanted.kind and not own.differs(wanted)]
    sure = [name for name in alike if available[name].is_same(wanted)]
    return next(iter(same + sure), alike[0] if len(alike) == 1 and wanted.kind == "AvgSA" else None)


def find(
    wanted: IntensityMeasure, available: Mapping[str, IntensityMeasure]
) -> tuple[Measure | None, list[str]]:
    """The measure, or else the IMs that are missing for it."""
    if direct := _match(wanted, available):
        return Measure(wanted, {direct: 1.0}, available[direct].factor_to(wanted)), []
    if wanted.alpha is None or not wanted.periods:
        return None, [wanted.code or wanted.name]
    needed = [IntensityMeasure.spectral(wanted.periods[0] * factor) for factor in AVERAGED_PERIODS]
    ordinates = {ordinate.code: _match(ordinate, available) for ordinate in needed}
    if missing := [name for name, found in ordinates.items() if found is None]:
        return None, missing
    share = wanted.alpha / len(ordinates)
    powers = {str(n): share + (1 - wanted.alpha) * (i == 0) for i, n in enumerate(ordinates.values())}
    factor = np.prod([available[name].factor_to(wanted) ** power for name, power in powers.items()])
    return Measure(wanted, powers, float(factor)), []
