"""A suite of records against its target spectrum (Minas 2018, section 4.4.1)."""

from typing import Literal

import numpy as np

from fragilis.model.spectrum import Spectrum
from fragilis.numerics.arrays import FloatArray, floats

Ground = Literal["A", "B", "C", "D", "E"]
SpectrumType = Literal["1", "2"]
EUROCODE_LONGEST = 4.0
# S, TB, TC and TD: the recommended values of EN 1998-1:2004, Tables 3.2 and 3.3.
_EUROCODE = {
    "1": {
        "A": (1.0, 0.15, 0.4, 2.0),
        "B": (1.2, 0.15, 0.5, 2.0),
        "C": (1.15, 0.2, 0.6, 2.0),
        "D": (1.35, 0.2, 0.8, 2.0),
        "E": (1.4, 0.15, 0.5, 2.0),
    },
    "2": {
        "A": (1.0, 0.05, 0.25, 1.2),
        "B": (1.35, 0.05, 0.25, 1.2),
        "C": (1.5, 0.1, 0.25, 1.2),
        "D": (1.8, 0.1, 0.3, 1.2),
        "E": (1.6, 0.05, 0.25, 1.2),
    },
}


def eurocode_spectrum(ag: float, ground: Ground, kind: SpectrumType, damping: float = 0.05) -> Spectrum:
    """The horizontal elastic spectrum (EN 1998-1:2004, eq. 3.2 to 3.6)."""
    soil, tb, tc, td = _EUROCODE[kind][ground]
    periods = np.union1d([0, tb, tc, td], np.geomspace(0.02, EUROCODE_LONGEST, 120))
    plateau = 2.5 * max(np.sqrt(10 / (5 + 100 * damping)), 0.55)
    shape = (
        np.interp(periods, [0, tb], [1, plateau])
        * tc
        / np.maximum(periods, tc)
        * td
        / np.maximum(periods, td)
    )
    return Spectrum(periods, ag * soil * shape)


def peak_to_trough(ordinates: FloatArray) -> FloatArray:
    """Of records by periods from T1 up: the standard deviation of ln Sa over all records, up to each period.

    It is Stafford and Bommer's (2010) measure, without the periods under T1.
    """
    logs = np.log(ordinates)
    return floats([logs[:, : end + 1].std(ddof=1) for end in range(logs.shape[1])])
