"""A case's IDA curves, and their fit under its options."""

from collections.abc import Sequence

import numpy as np

from fragilis.files.inputs.base import Dataset
from fragilis.files.responses import runs
from fragilis.fragility import ida
from fragilis.fragility.fit import Fit
from fragilis.fragility.ida import Capacity
from fragilis.fragility.ida_curves import IdaCurves
from fragilis.model.errors import InputError
from fragilis.model.limit_states import LimitStateRow, Offered
from fragilis.model.notices import Notice, Remedy
from fragilis.model.wording import listed
from fragilis.numerics.arrays import FloatArray, floats
from fragilis.workflows.analyses import responses
from fragilis.workflows.analyses.ida.options import IdaOptions
from fragilis.workflows.definition import Inputs

ANY_MODE, INSTABILITY = "Any mode", "Instability"


def edp_columns(data: Dataset) -> list[str]:
    return [name for name in data.table.numeric_names() if name != runs.IM]


def curves_of(
    data: Dataset, options: IdaOptions
) -> tuple[IdaCurves, list[str], tuple[FloatArray, FloatArray]]:
    """The curves, the names of their EDPs, and their fractiles."""
    columns = responses.chosen_columns(edp_columns(data), options.column, ask=bool(options.threshold))

    def build() -> tuple[IdaCurves, list[str], tuple[FloatArray, FloatArray]]:
        im, edp = (
            responses.intensities(data.table, zero_is_fine=True),
            responses.demands(data.table, columns, zero_is_fine=True),
        )
        curves = IdaCurves.from_runs(
            data.table.kept().texts(runs.RECORD), im, edp, options.ends == "collapse"
        )
        if not curves.edp.max(axis=(1, 2)).all():
            raise InputError(
                f"Record {curves.names[curves.edp.max(axis=(1, 2)).argmin()]} has no response above zero. "
                "Correct it, or leave it out."
            )
        return curves, columns, curves.fractiles(floats([0.16, 0.5, 0.84]))

    return data.remembered(("curves", tuple(columns), options.ends), build)


def wild_notices(data: Dataset, columns: Sequence[str]) -> list[Notice]:
    im, edp = (
        responses.intensities(data.table, zero_is_fine=True),
        responses.demands(data.table, columns, True),
    )
    if not (wild := responses.wild_runs(im, edp := edp.max(axis=-1))):
        return []
    rows, real = data.table.kept_rows(), np.delete(edp, wild)
    places = f"{data.label}, {listed(dict.fromkeys(data.table.place(rows[run]) for run in wild))}"
    mark = f">{np.sqrt(real[np.isfinite(real)].max() * edp[wild].min()):.2g}"
    advice = f"Correct it, or say that a collapse is written as {mark}."
    remedy = Remedy("Say what marks a collapse…", input="curves")
    return [responses.out_of_proportion(places, edp, wild, advice, remedy, f"collapse_value='{mark}'")]


def offered(inputs: Inputs, options: IdaOptions) -> Offered:
    added = [LimitStateRow(ANY_MODE, source=ANY_MODE)] * bool(options.mode_thresholds)
    added += [LimitStateRow(INSTABILITY, dispersion=0.0, source=INSTABILITY)] * options.instability
    return Offered(added=added, dispersion=options.beta_capacity)


def capacity_of(row: LimitStateRow, columns: Sequence[str], options: IdaOptions) -> Capacity:
    medians = floats(np.full(len(columns), row.threshold or np.inf))
    if row.source == ANY_MODE:
        if len(options.mode_thresholds) != len(columns):
            raise InputError(
                f"There are {len(columns)} EDPs, {listed(columns)}. Give one threshold for each.",
                settings=("mode_thresholds",),
            )
        medians = floats(options.mode_thresholds)
    return Capacity(
        medians,
        row.dispersion or 0.0,
        options.capacities,
        options.correlation == "full",
        options.collapse_at == "between",
    )


def fit_of(curves: IdaCurves, capacity: Capacity, options: IdaOptions) -> Fit:
    if options.basis == "im":
        return ida.im_basis_fit(curves, capacity, options.method)
    return ida.edp_basis_fit(curves, capacity, options.edp_method)
