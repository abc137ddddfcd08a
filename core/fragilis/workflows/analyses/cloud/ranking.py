"""Ranks a cloud's intensity measures."""

from collections.abc import Mapping

import numpy as np

from fragilis.fragility.im_choice import rank_measures
from fragilis.numerics.arrays import FloatArray, IntArray, log
from fragilis.workflows.findings import RankedMeasure

Action = dict[str, str | float]


def ranking(
    measures: Mapping[str, tuple[FloatArray, Action]],
    edp: FloatArray,
    magnitude: FloatArray | None,
    distance: FloatArray | None,
    record: IntArray,
) -> tuple[RankedMeasure, ...]:
    """Each measure comes with the options that choose it. Collapses are left out."""
    runs = np.isfinite(edp)
    usable = {
        name: values[runs]
        for name, (values, _) in measures.items()
        if np.all((values > 0) & np.isfinite(values))
    }
    if len(usable) < 2 or runs.sum() < 4:
        return ()
    log_distance = None if distance is None else log(np.where(distance > 0, distance, np.nan))[runs]
    merits = rank_measures(
        usable, edp[runs], None if magnitude is None else magnitude[runs], log_distance, record[runs]
    )
    return tuple(RankedMeasure(merit, measures[merit.name][1]) for merit in merits)
