"""The records against a target spectrum, and their peak-to-trough variability."""

from dataclasses import dataclass

import numpy as np

from fragilis.figures import description as f
from fragilis.figures.description import Figure
from fragilis.files.inputs.records import SpectrumInput
from fragilis.model.spectrum import Spectrum
from fragilis.motions.suites import eurocode_spectrum, peak_to_trough
from fragilis.numerics.arrays import Cells, FloatArray, floats
from fragilis.tables import Table
from fragilis.workflows.definition import Inputs
from fragilis.workflows.groups.records import TargetOptions

# As multiples of T1: where Eurocode 8 asks for a match, and how far the period may lengthen.
MATCHED, ELONGATIONS = np.geomspace(0.2, 2, 40), np.linspace(1, 3, 41)


def target_of(inputs: Inputs, options: TargetOptions, damping: float) -> Spectrum | None:
    if data := SpectrumInput.among(inputs):
        return data.spectrum
    ag = options.target_ag
    return eurocode_spectrum(ag, options.target_ground, options.target_type, damping) if ag else None


@dataclass(frozen=True, eq=False)
class SuiteMatch:
    """The records' Sa at T1 times ``MATCHED``, and at T1 times ``ELONGATIONS``."""

    period: float
    matched: FloatArray
    elongated: FloatArray
    target: Spectrum | None

    def _over_target(self, sa: FloatArray, factors: FloatArray) -> FloatArray | None:
        """At the periods that the target reaches, if it reaches T1."""
        if self.target is None or not self.target.spans(self.period):
            return None
        return floats(sa / self.target.at(self.period * factors))

    def _variability(self) -> dict[str, FloatArray]:
        ratios = {"Of ln Sa": peak_to_trough(self.elongated)}
        if (over := self._over_target(self.elongated, ELONGATIONS)) is not None:
            ratios["About the target"] = peak_to_trough(over)
        return ratios

    def tables(self) -> list[Table]:
        if len(self.elongated) < 2:
            return []
        columns: dict[str, Cells] = {"Periods up to k T1, k": ELONGATIONS[::10]}
        columns |= {name: values[::10] for name, values in self._variability().items()}
        tables = [Table("Peak-to-trough variability", columns)]
        if (over := self._over_target(self.matched, MATCHED)) is not None:
            known = np.isfinite(mean := over.mean(axis=0))
            periods, mean = self.period * MATCHED[known], mean[known]
            row = {
                "From (s)": periods[0],
                "To (s)": periods[-1],
                "Mean / target, least": mean.min(),
                "Mean / target, most": mean.max(),
            }
            tables += [Table.from_rows("Records against the target", [row])]
        return tables

    def figures(self) -> list[Figure]:
        if len(self.elongated) < 2:
            return []
        series = tuple(
            f.line(ELONGATIONS, values, name, index)
            for index, (name, values) in enumerate(self._variability().items())
        )
        label = "Standard deviation, T1 to k T1"
        return [
            Figure(
                "variability",
                "Peak-to-trough variability",
                "Elongation k",
                label,
                series,
                legend="lower right",
            )
        ]
