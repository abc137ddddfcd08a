"""Several buildings as one class, at a common period (RMTK manual, eq. 1.12 and 1.13)."""

import numpy as np

from fragilis.fragility.curves import Lognormal
from fragilis.model.spectrum import Spectrum
from fragilis.numerics.arrays import FloatArray, floats

# Period in s and Sa in g of the mean spectrum of the FEMA P-695 far-field set, as the RMTK tabulates it.
_FAR_FIELD = floats(
    [
        (0.05, 0.402), (0.1, 0.587), (0.15, 0.767), (0.2, 0.843), (0.25, 0.870), (0.3, 0.851), (0.4, 0.833),
        (0.5, 0.824), (0.6, 0.666), (0.75, 0.528), (1, 0.370), (1.25, 0.317), (1.5, 0.258), (2, 0.162),
        (2.5, 0.123), (3, 0.0888), (4, 0.0604), (5, 0.0491), (6, 0.0377), (8, 0.0224), (10, 0.0131),
    ]
).T  # fmt: skip
FAR_FIELD = Spectrum(*_FAR_FIELD)


def shape_ratio(spectrum: Spectrum, period: float, common: float) -> float:
    """S(common)/S(period), by which a capacity in Sa(period) is multiplied."""
    logs = np.interp(
        np.log([common, period]), np.log(np.maximum(spectrum.periods, 1e-3)), np.log(spectrum.sa)
    )
    return float(np.exp(logs[0] - logs[1]))


def combined(buildings: Lognormal, weights: FloatArray) -> Lognormal:
    """The lognormal with the mean and variance, in logarithms, of the weighted mixture."""
    eta = weights @ buildings.eta
    return Lognormal(floats(eta), np.sqrt(weights @ ((buildings.eta - eta) ** 2 + buildings.beta**2)))
