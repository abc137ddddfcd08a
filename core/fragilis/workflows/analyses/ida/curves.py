"""A case's IDA curves, and their fit under its options."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fragilis.files.inputs.responses import ResponseInput
from fragilis.fragility import ida
from fragilis.fragility.fit import Fit
from fragilis.fragility.ida import Capacity
from fragilis.fragility.ida_curves import IdaCurves
from fragilis.model.demands import Demands
from fragilis.model.errors import InputError
from fragilis.model.limit_states import LimitStateRow, Offered
from fragilis.model.notices import Notice, Remedy
from fragilis.model.wording import listed
from fragilis.numerics.arrays import FloatArray, floats
from fragilis.workflows.analyses import responses
from fragilis.workflows.analyses.ida.options import IdaOptions
from fragilis.workflows.definition import Inputs

ANY_MODE, INSTABILITY = "Any mode", "Instability"


@dataclass(frozen=True, eq=False)
class IdaData:
    """The runs that are analysed, and their curves."""

    demands: Demands
    curves: IdaCurves

    @property
    def names(self) -> list[str]:
        """Of the EDPs."""
        return [response.label for response in self.demands.responses]

    @cached_property
    def fractiles(self) -> tuple[FloatArray, FloatArray]:
        return self.curves.fractiles(floats([0.16, 0.5, 0.84]))


def curves_of(data: ResponseInput, options: IdaOptions) -> IdaData:
    chosen = responses.chosen_responses(data.demands, options.column, ask=bool(options.threshold))

    def build() -> IdaData:
        demands = data.demands.narrowed_to(
            data.demands.intensities[0], chosen, zero_is_fine=True
        ).over_directions()
        return IdaData(demands, IdaCurves.of_demands(demands, options.ends == "collapse"))

    return data.remembered(("curves", tuple(chosen), options.ends), build)


def wild_notices(demands: Demands) -> list[Notice]:
    edp = demands.edp
    if not (wild := responses.wild_runs(demands.im, edp)):
        return []
    places, real = demands.places.places(wild), np.delete(edp, wild)
    mark = f">{np.sqrt(real[np.isfinite(real)].max() * edp[wild].min()):.2g}"
    advice = f"Correct it, or say that a collapse is written as {mark}."
    remedy = Remedy("Say what marks a collapse…", input="curves")
    return [responses.out_of_proportion(places, edp, wild, advice, remedy, f"collapse_value='{mark}'")]


def offered(inputs: Inputs, options: IdaOptions) -> Offered:
    added = []
    if options.mode_thresholds:
        added.append(LimitStateRow(ANY_MODE, source=ANY_MODE))
    if options.instability:
        added.append(LimitStateRow(INSTABILITY, dispersion=0.0, source=INSTABILITY))
    return Offered(
        added=added,
        dispersion=options.beta_capacity,
        quantity=responses.response_quantity(inputs, options.column, options),
    )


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
