"""IM capacities of several buildings under the same records, as one fragility."""

from dataclasses import replace

import numpy as np

from fragilis.fragility.curves import Lognormal
from fragilis.fragility.fit import Fit, Records
from fragilis.model.errors import InputError
from fragilis.model.fragility import Empirical
from fragilis.model.steps import Working
from fragilis.numerics.arrays import FloatArray, IntArray


def pooled(fit: Fit, records: Records, record: IntArray, weight: FloatArray) -> Fit:
    """From a fit that takes each curve as a record of its own.

    Curves count by ``weight``, 1 on average, and those of one record are resampled together.
    """
    refit, curve, steps = fit.refit, fit.fragility, fit.steps
    if refit is None:
        raise TypeError("the fit cannot be repeated with weights")
    if np.ptp(weight) > 1e-12:
        batch, found = refit(weight[None])
        working = Working("Weights of the buildings")
        steps += (
            working.says("The fit is made again, with each capacity counted by its building's weight."),
        )
        if isinstance(batch, Empirical):
            curve = replace(batch, weights=batch.weights[0])
        elif isinstance(batch, Lognormal) and found.all():
            curve = Lognormal(batch.eta[0], batch.beta[0])
            steps += (working.datum("η", curve.eta), working.datum("β", curve.beta))
        else:
            raise InputError(
                "This fit cannot weigh the buildings. Fit their capacities by moments.",
                settings=("capacity_fit",),
            )
    return replace(
        fit,
        fragility=curve,
        records=records,
        refit=lambda weights: refit(weights[:, record] * weight),
        posterior=None,
        steps=steps,
    )
