"""Finds a building class's IM among those of an event set."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fragilis.arrays import FloatArray, floats
from fragilis.hazard import imt
from fragilis.motions.spectra import AVERAGED_PERIODS


@dataclass(frozen=True)
class Measure:
    """A product of powers of the event set's IMs. I_Np takes three of them, and any other IM one."""

    name: str
    powers: dict[str, float]

    def of(self, fields: FloatArray, names: Sequence[str]) -> FloatArray:
        """From fields with the IMs ``names`` on the first axis."""
        parts = [fields[names.index(name)] ** power for name, power in self.powers.items()]
        return floats(parts[0] if len(parts) == 1 else np.prod(parts, axis=0))


def _match(name: str, available: Sequence[str]) -> str | None:
    same = [other for other in available if other.lower() == name.lower()]
    alike = [
        other for other in available if imt.imt_of(other) and imt.imt_of(name) and not imt.differ(name, other)
    ]
    return next(iter(same + alike), None)


def find(name: str, available: Sequence[str]) -> tuple[Measure | None, list[str]]:
    """The measure, or else the IMs that are missing for it."""
    if direct := _match(name, available):
        return Measure(name, {direct: 1.0}), []
    if (parameters := imt.np_parameters(name)) is None:
        return None, [name]
    period, alpha = parameters
    ordinates = {
        n: _match(n, available) for n in (imt.spectral(period * factor) for factor in AVERAGED_PERIODS)
    }
    if missing := [needed for needed, found in ordinates.items() if found is None]:
        return None, missing
    share = alpha / len(ordinates)
    return Measure(
        name, {str(n): share + (1 - alpha) * (i == 0) for i, n in enumerate(ordinates.values())}
    ), []
