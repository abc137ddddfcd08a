"""A fragility that is already known: typed in as a lognormal, or read from an NRML file."""

from functools import partial
from typing import Annotated

import numpy as np

from fragilis.arrays import FloatArray
from fragilis.errors import AmbiguousInput, InputError
from fragilis.files.dataset import Dataset
from fragilis.files.models import nrml
from fragilis.fragility.curves import Fragility, Lognormal, Tabulated
from fragilis.fragility.fit import Fit
from fragilis.options import Column, Option
from fragilis.progress import Progress
from fragilis.wording import counted
from fragilis.workflows import figures as f
from fragilis.workflows import slots
from fragilis.workflows.analyses.responses import checked
from fragilis.workflows.definition import Analysis, Context, Inputs, Preview, Slot, Target, Workflow
from fragilis.workflows.figures import Figure
from fragilis.workflows.limit_states import LimitStateRow, Offered
from fragilis.workflows.shared_options import FragilityOptions, limit_state_table
from fragilis.workflows.steps.panes import im_range

_TYPED = {"typed": (True,)}
_MEDIAN = Column(
    "median",
    "Median",
    "median|θ|theta",
    Option("Medians", "The median IM of each limit state.", least=1e-9, most=1e9, when=_TYPED),
)
_BETA = Column(
    "beta",
    "β",
    "dispers|β|beta",
    Option(
        "Dispersions β",
        "The standard deviation of ln IM. In a list, one may stand for all.",
        least=0,
        most=5,
        when=_TYPED,
    ),
)


class KnownOptions(FragilityOptions):
    limit_states: Annotated[
        tuple[LimitStateRow, ...], limit_state_table(threshold=_MEDIAN, dispersion=_BETA)
    ] = ()


def _discrete(im: FloatArray, values: FloatArray, no_damage: float) -> Tabulated:
    """OpenQuake interpolates linearly in IM, and has no damage under a limit."""
    if im.size < 2 or np.any(np.diff(im) <= 0) or no_damage >= im[-1]:
        raise InputError("A discrete fragility needs at least two rising IM levels. Correct them.")
    if 0 < no_damage < im[0]:
        im, values = np.append(no_damage, im), np.append(0.0, values)
    start = max(no_damage, im[0]) or im[1] / 1000
    levels = np.union1d(np.geomspace(start, im[-1], 600), im[im > start])
    levels = levels[np.append(True, np.diff(np.log(levels)) > 1e-9)]
    return Tabulated(levels, np.interp(levels, im, values))


def _offered(inputs: Inputs, options: KnownOptions) -> Offered:
    data = inputs.get("fragility")
    return (
        Offered() if data is None else Offered.named(list(dict.fromkeys(data.table.kept().texts(nrml.STATE))))
    )


def _curves(inputs: Inputs, options: KnownOptions) -> list[tuple[str, Fragility]]:
    if (data := inputs.get("fragility")) is None:
        rows = options.states(Offered()).rows
        if not rows or any(row.dispersion is None for row in rows):
            raise AmbiguousInput(
                "Give the median (--median) and the dispersion (--beta) of each limit state, or load an "
                "NRML fragility (--fragility).",
                "median",
            )
        return [(row.name, Lognormal.from_median(row.threshold or 0, row.dispersion or 0)) for row in rows]
    for name in data.table.numeric_names():
        values = data.table.numbers(name)
        checked(
            data.table,
            name,
            (values >= 0) & (values <= (1 if name == nrml.PROBABILITY else 1e9)),
            "is missing or out of range",
        )
    table = data.table.kept()
    names = np.array(table.texts(nrml.STATE))
    if names.size == 0:
        raise InputError("Every limit state is left out. Tick at least one in the Data tab.")
    if nrml.MEDIAN in table.columns:
        if len(set(names)) < names.size:
            raise InputError("Two limit states have one name. Rename one in the Data tab.")
        return [
            (str(n), Lognormal.from_median(m, b))
            for n, m, b in zip(names, table.numbers(nrml.MEDIAN), table.numbers(nrml.BETA))
        ]
    im, values, limit = (
        table.numbers("IM"),
        table.numbers(nrml.PROBABILITY),
        data.numbers.get("noDamageLimit", 0.0),
    )
    return [
        (name, _discrete(im[names == name], values[names == name], limit))
        for name in dict.fromkeys(names.tolist())
    ]


def _density_figure(curves: list[tuple[str, Fragility]], im_name: str) -> Figure:
    edges = np.linspace(0, im_range([curve.stored(0.01, 10) for _, curve in curves], None)[1], 81)
    series = tuple(
        f.line(
            (edges[1:] + edges[:-1]) / 2,
            np.diff(curve.probability(edges)) / edges[1],
            name,
            index,
        )
        for index, (name, curve) in enumerate(curves)
    )
    return Figure("response", "IM at failure", im_name, "Density", series)


def analyse(inputs: Inputs, options: KnownOptions, progress: Progress) -> Analysis:
    curves, measure = _curves(inputs, options), WORKFLOW.measure(inputs, options)
    targets = [Target(None, partial(Fit, curve), state) for state, curve in curves]
    return Analysis(
        "Known fragility",
        "Iervolino (2017), eq. 1",
        targets,
        measure,
        states=options.states(_offered(inputs, options)),
        figures=lambda: [_density_figure(curves, options.measure(measure).label)],
    )


def preview(inputs: Inputs, options: KnownOptions) -> Preview:
    return Preview(
        [_density_figure(_curves(inputs, options), options.measure(WORKFLOW.measure(inputs, options)).label)]
    )


def _describe(data: Dataset) -> str:
    states = counted(len(set(data.table.texts(nrml.STATE))), "limit state")
    return f"{data.texts.get('function', '')}: {states}, {data.measure.described}"


WORKFLOW = Workflow(
    "known",
    "Known fragility",
    "Failure rate and loss of a fragility that you type in, or load as NRML.",
    KnownOptions,
    (
        Slot(
            "fragility",
            "NRML file",
            "An OpenQuake fragility model, in place of typed values.",
            nrml.read_fragility,
            _describe,
            ("fragility",),
            ("function",),
            required=False,
            states_im=True,
        ),
        slots.HAZARD,
    ),
    analyse,
    preview,
    context=lambda inputs: Context({"typed": "fragility" not in inputs}),
    file_per_case=False,
    offered=_offered,
)
