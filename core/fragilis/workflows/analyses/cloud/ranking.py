"""The table and chart that rank a cloud's intensity measures."""

from collections.abc import Mapping

import numpy as np

from fragilis.fragility.im_choice import rank_measures
from fragilis.numerics.arrays import FloatArray, IntArray, log
from fragilis.tables import Table
from fragilis.workflows.figures import Figure, row_chart

Action = dict[str, str | float]


def ranking(
    measures: Mapping[str, tuple[FloatArray, Action]],
    edp: FloatArray,
    magnitude: FloatArray | None,
    distance: FloatArray | None,
    record: IntArray,
) -> tuple[list[Table], list[Figure]]:
    """Each measure comes with the options that choose it. Collapses are left out."""
    runs = np.isfinite(edp)
    usable = {
        name: values[runs]
        for name, (values, _) in measures.items()
        if np.all((values > 0) & np.isfinite(values))
    }
    if len(usable) < 2 or runs.sum() < 4:
        return [], []
    log_distance = None if distance is None else log(np.where(distance > 0, distance, np.nan))[runs]
    merits = rank_measures(
        usable, edp[runs], None if magnitude is None else magnitude[runs], log_distance, record[runs]
    )
    rows = [
        {
            "IM": merit.name,
            "Efficiency βD": merit.beta,
            "Slope b": merit.slope,
            "R²": merit.r_squared,
            "p, magnitude": merit.p_magnitude,
            "p, distance": merit.p_distance,
            "Relative sufficiency (bits)": merit.relative_sufficiency,
        }
        for merit in merits
    ]
    if not merits:
        return [], []
    table = Table.from_rows("Choice of IM", rows, actions=tuple(measures[merit.name][1] for merit in merits))
    chart = row_chart(
        "measures",
        "Choice of IM",
        "Dispersion βD of EDP given IM; smaller is better",
        [m.name for m in merits],
        [m.beta for m in merits],
    )
    return [table], [chart]
