"""Response spectra of accelerograms, and the figures of records that FRACAS shares."""

from typing import Annotated

import numpy as np

from fragilis.figures import description as f
from fragilis.figures.description import Figure
from fragilis.files.inputs.records import RecordsInput
from fragilis.model.records import Record, Suite
from fragilis.model.spectrum import Spectrum
from fragilis.model.units import G
from fragilis.model.wording import number
from fragilis.motions.spectra import spectra, spectrum_steps
from fragilis.numerics.arrays import FloatArray, floats
from fragilis.options import Option
from fragilis.runtime.progress import SILENT, Progress
from fragilis.workflows import slots
from fragilis.workflows.analyses.plausibility import record_notices
from fragilis.workflows.analyses.target_spectrum import ELONGATIONS, MATCHED, SuiteMatch, target_of
from fragilis.workflows.definition import Analysis, Context, Inputs, Preview, Workflow
from fragilis.workflows.findings import Findings, RecordSpectra
from fragilis.workflows.groups.records import RecordShown, TargetOptions
from fragilis.workflows.views.panes import TITLES

PLOTTED_PERIODS = np.geomspace(0.03, 6, 96)


class SpectrumOptions(TargetOptions):
    periods: Annotated[
        tuple[float, ...],
        Option("Periods", "At which Sa is tabulated.", "s", least=0, most=100, empty="96 from 0.03 to 6 s"),
    ] = ()
    damping: Annotated[float, Option("Damping ratio", "Of the oscillator.", least=0, most=0.5)] = 0.05
    t1: Annotated[
        float | None,
        Option(
            "Period T1",
            "Gives the records' peak-to-trough variability, and their match to the target. The command "
            "then takes all records as one case.",
            "s",
            least=0.02,
            most=20,
            empty="none",
        ),
    ] = None
    record: RecordShown = 1


def ordinates(
    suite: Suite, periods: FloatArray, damping: float = 0.05, progress: Progress = SILENT
) -> FloatArray:
    """Sa, records by periods."""
    return suite.remembered(
        ("spectra", periods.tobytes(), damping), lambda: spectra(suite.records, periods, damping, progress)
    )


def match_of(suite: Suite, period: float, damping: float, target: Spectrum | None) -> SuiteMatch:
    sa = ordinates(suite, period * np.append(MATCHED, ELONGATIONS), damping)
    return SuiteMatch(period, sa[:, : MATCHED.size], sa[:, MATCHED.size :], target)


def history_figure(record: Record) -> Figure:
    """Long records are drawn by the extremes of short stretches, which keeps every peak."""
    size = record.acceleration.size // 1000 + 1
    stretches = np.pad(record.acceleration, (0, -record.acceleration.size % size), mode="edge").reshape(
        -1, size
    )
    index = np.unique(
        [stretches.argmin(axis=-1), stretches.argmax(axis=-1)] + size * np.arange(len(stretches))
    )
    return Figure(
        "history",
        f"Time history, {record.name}",
        "Time (s)",
        "Acceleration (g)",
        (f.line(index * record.dt, stretches.ravel()[index], style="solid"),),
    )


def spectra_figure(
    data: RecordsInput,
    row: int,
    damping: float,
    period: float | None,
    target: Spectrum | None,
    progress: Progress = SILENT,
) -> Figure:
    sa, shown = ordinates(data.suite, PLOTTED_PERIODS, damping, progress), data.position_of(row)
    series = (
        [
            f.lines(PLOTTED_PERIODS, sa[:150], "Records"),
            f.line(PLOTTED_PERIODS, np.exp(np.log(sa).mean(axis=0)), "Geometric mean", f.INK),
        ]
        if len(sa) > 1
        else []
    )
    series.append(f.line(PLOTTED_PERIODS, sa[shown], data.suite.records[shown].name[:28]))
    if target is not None:
        periods = np.union1d(target.periods, PLOTTED_PERIODS)
        is_plotted = (periods >= PLOTTED_PERIODS[0]) & (periods <= PLOTTED_PERIODS[-1])
        periods = periods[is_plotted & np.isfinite(target.at(periods))]
        series.append(f.line(periods, target.at(periods), "Target", 2))
        if len(sa) > 1:
            series.append(f.line(PLOTTED_PERIODS, sa.mean(axis=0), "Mean", f.INK, style="dashed"))
    if period:
        series.append(f.vline(period, f"T1 = {number(period)} s", 1, style="dashed"))
    return Figure(
        "spectra",
        f"{TITLES['spectra']}, {100 * damping:g}% damping",
        "Period T (s)",
        "Sa (g)",
        tuple(series),
        True,
        True,
        legend="lower left",
    )


def _figures(inputs: Inputs, options: SpectrumOptions, progress: Progress) -> tuple[Figure, ...]:
    data, target = RecordsInput.needed_in(inputs), target_of(inputs, options, options.damping)
    records, shown = data.suite.records, data.position_of(options.record)
    first = spectra_figure(data, options.record, options.damping, options.t1, target, progress)
    sd = ordinates(data.suite, PLOTTED_PERIODS, options.damping) * G * (PLOTTED_PERIODS / (2 * np.pi)) ** 2
    curves = (f.lines(PLOTTED_PERIODS, sd[:150]), f.line(PLOTTED_PERIODS, sd[shown]))
    peaks = (
        f.points([r.pga for r in records], [r.pgv_and_pgd[0] for r in records], colour=f.GREY),
        f.points([records[shown].pga], [records[shown].pgv_and_pgd[0]]),
    )
    return (
        history_figure(records[shown]),
        first,
        Figure("displacements", "Displacement spectra", "Period T (s)", "Sd (m)", curves),
        Figure("table", TITLES["table"], "PGA (g)", "PGV (m/s)", peaks),
        *(match_of(data.suite, options.t1, options.damping, target).figures() if options.t1 else ()),
    )


def analyse(inputs: Inputs, options: SpectrumOptions, progress: Progress) -> Analysis:
    data = RecordsInput.needed_in(inputs)
    suite, periods = data.suite, floats(options.periods) if options.periods else PLOTTED_PERIODS
    pgv, pgd = floats([record.pgv_and_pgd for record in suite.records]).T
    spectra_of_records = RecordSpectra(
        suite.names,
        points=floats([record.acceleration.size for record in suite.records]),
        dt=floats([record.dt for record in suite.records]),
        pga=floats([record.pga for record in suite.records]),
        pgv=pgv,
        pgd=pgd,
        periods=periods,
        sa=ordinates(suite, periods, options.damping, progress.between(0, 0.5)),
        shown=data.position_of(options.record),
    )
    target = target_of(inputs, options, options.damping)
    return Analysis(
        "Elastic response spectra",
        "Exact recurrence for a piecewise linear record",
        notices=record_notices(suite, shakes_building=False),
        steps=spectrum_steps(options.damping),
        findings=Findings(spectra=spectra_of_records),
        figures=lambda: _figures(inputs, options, progress.between(0.5, 1)),
        tables=lambda: match_of(suite, options.t1, options.damping, target).tables() if options.t1 else (),
    )


class SpectrumWorkflow(Workflow):
    def context(self, inputs: Inputs) -> Context:
        return Context({"target": "target" in inputs})


WORKFLOW = SpectrumWorkflow(
    "spectrum",
    "Response spectra",
    "Spectra and peak values of accelerograms.",
    SpectrumOptions,
    (slots.RECORDS, slots.TARGET),
    analyse,
    lambda inputs, options: Preview(_figures(inputs, options, SILENT)),
    ("history", "spectra", "displacements", "table"),
)
