"""Several buildings as one class, at a common period (RMTK manual, eq. 1.12 and 1.13)."""

import numpy as np

from fragilis.fragility.curves import Lognormal
from fragilis.fragility.fit import Fit
from fragilis.model.spectrum import Spectrum
from fragilis.model.steps import Worked, Working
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


def at_common_period(curve: Lognormal, factor: float) -> Worked:
    """A building's η, after its ``shape_ratio``."""
    eta, working = float(curve.eta + np.log(factor)), Working("Common period", "RMTK manual")
    if abs(factor - 1) < 1e-9:
        return Worked(eta, ())
    text = working.says("F is the spectral shape at the common period over that at the building's own.")
    return Worked(eta, (text, working.line("η", "{ηT} + ln({F})", curve.eta, factor, result=eta)))


def combined(buildings: Lognormal, weights: FloatArray) -> Fit:
    """The lognormal with the mean and variance, in logarithms, of the weighted mixture."""
    eta, working = weights @ buildings.eta, Working("Class", "RMTK manual, eq. 1.12 and 1.13")
    curve = Lognormal(floats(eta), np.sqrt(weights @ ((buildings.eta - eta) ** 2 + buildings.beta**2)))
    within, between = weights @ buildings.beta**2, weights @ (buildings.eta - eta) ** 2
    steps = (
        working.says("The sums are over all buildings, with their weights w."),
        working.datum("η = Σ w ηᵢ", eta),
        working.line("β", "√({Σ w βᵢ²} + {Σ w (ηᵢ − η)²})", within, between, result=curve.beta),
    )
    return Fit(curve, steps=steps if weights.size > 1 else ())
