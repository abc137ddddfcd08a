"""The inputs of fragility and vulnerability models."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from fragilis.files.hazard.candidates import of_format
from fragilis.files.inputs.base import Dataset
from fragilis.fragility.curves import Lognormal
from fragilis.loss.vulnerability import Vulnerability
from fragilis.model.errors import InputError
from fragilis.model.fragility import Formula, Fragility, Tabulated
from fragilis.model.intensity import IntensityMeasure
from fragilis.model.quantity import Quantity
from fragilis.model.wording import counted, listed
from fragilis.numerics.arrays import Cells, FloatArray, floats
from fragilis.tables import Table, grouped, stacked

STATE, MEDIAN, BETA, PROBABILITY = "Limit state", "Median", "Beta", "Probability"
_CLASS, _IM_TYPE, _DISTRIBUTION, _MEAN, _COV = "Class", "IM type", "Distribution", "Mean loss ratio", "CoV"


@dataclass(frozen=True)
class Bounds:
    """OpenQuake's noDamageLimit, minIML and maxIML. One that is not given is 0."""

    no_damage: float = 0.0
    lowest: float = 0.0
    highest: float = 0.0

    def cut(self, curve: Fragility) -> Fragility:
        """The curve as OpenQuake takes it."""
        return Formula(
            lambda im: (
                curve.probability(np.clip(im, self.lowest, self.highest or np.inf)) * (im > self.no_damage)
            )
        )


def _discrete(im: FloatArray, values: FloatArray, no_damage: float) -> Tabulated:
    """OpenQuake interpolates linearly in IM, from zero at the limit of no damage, or else at IM 0."""
    if im.size < 2 or np.any(np.diff(im) <= 0) or no_damage >= im[-1]:
        raise InputError("A discrete fragility needs at least two rising IM levels. Correct them.")
    if no_damage < im[0] and (no_damage or values[0]):
        im, values = np.append(no_damage, im), np.append(0.0, values)
    start = max(no_damage, im[0], im[1] / 10_000)
    levels = np.union1d(np.geomspace(start, im[-1], 600), im[im > start])
    levels = levels[np.append(True, np.diff(np.log(levels)) > 1e-9)]
    return Tabulated(levels, np.interp(levels, im, values))


@dataclass(frozen=True, eq=False, kw_only=True)
class FragilityInput(Dataset):
    """Medians and dispersions, or probabilities at IM levels. ``function`` is the file's name for them."""

    function: str = ""
    bounds: Bounds = Bounds()

    @classmethod
    def of_lognormals(cls, curves: Mapping[str, Lognormal]) -> Self:
        """By the name of the limit state. The medians are converted to the unit of the first."""
        measure = next(iter(curves.values())).measure
        for name, curve in curves.items():
            if curve.measure.differs(measure) or bool(curve.measure.unit) != bool(measure.unit):
                raise InputError(
                    f"The IM of {name} is {curve.measure.described or 'not stated'}, and that of the first "
                    f"limit state {measure.described or 'not stated'}. Give all one IM, and each its unit."
                )
            measure = measure.over(curve.measure)
        columns: dict[str, Cells] = {
            STATE: tuple(curves),
            MEDIAN: floats([curve.median * curve.measure.factor_to(measure) for curve in curves.values()]),
            BETA: floats([curve.beta for curve in curves.values()]),
        }
        return cls.of("fragility", Table("Fragility", columns), measures={"IM": measure})

    @property
    def is_lognormal(self) -> bool:
        return MEDIAN in self.table.columns

    @property
    def is_bounded(self) -> bool:
        return self.is_lognormal and self.bounds != Bounds()

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(self.table.kept().texts(STATE)))

    @property
    def lowest_level(self) -> float:
        """Of a curve that is given by points."""
        return float(self.table.kept().numbers("IM").min())

    @cached_property
    def curves(self) -> dict[str, Fragility]:
        """By the name of the limit state."""
        for heading in self.table.numeric_names():
            values, most = self.table.numbers(heading), 1 if heading == PROBABILITY else 1e9
            self.table.require((values >= 0) & (values <= most), f"{heading} is missing or out of range")
        table = self.table.kept()
        rows = grouped(table.texts(STATE))
        if not rows:
            raise InputError("Every limit state is left out. Tick at least one in the Data tab.")
        if not self.is_lognormal:
            im, values = table.numbers("IM"), table.numbers(PROBABILITY)
            return {
                name: _discrete(im[points], values[points], self.bounds.no_damage)
                for name, points in rows.items()
            }
        if len(rows) < len(table):
            raise InputError("Two limit states have one name. Rename one in the Data tab.")
        return dict(zip(rows, map(Lognormal.from_median, table.numbers(MEDIAN), table.numbers(BETA))))

    def describe(self) -> str:
        states = counted(len(set(self.table.texts(STATE))), "limit state")
        return ", ".join(filter(None, [self.function, states, self.measure.described]))

    def quantity_of(self, table: str, heading: str) -> Quantity:
        return super().quantity_of(table, "IM" if heading == MEDIAN else heading)


def _rows(model: Vulnerability) -> Table:
    """A probability mass function has a row for each level and loss ratio."""
    values = {"IM": model.im, _MEAN: model.mean, _COV: model.cov}
    if model.distribution == "PM":
        im, ratios = np.repeat(model.im, model.ratios.size), np.tile(model.ratios, model.im.size)
        values = {"IM": im, _MEAN: ratios, _COV: 0 * im, PROBABILITY: model.masses}
    words = {
        _CLASS: model.name,
        _IM_TYPE: model.measure.code or model.measure.name,
        _DISTRIBUTION: model.distribution,
    }
    return Table(
        "Vulnerability", {**{key: (word,) * values["IM"].size for key, word in words.items()}, **values}
    )


def vulnerability_with(
    name: str, measure: IntensityMeasure, distribution: str, im: FloatArray, mean: FloatArray, cov: FloatArray
) -> Vulnerability:
    if distribution.upper() not in ("BT", "LN", ""):
        raise InputError(
            f"Vulnerability '{name}' has the distribution '{distribution}'. Use BT (beta), LN (lognormal) "
            "or PM (probability mass)."
        )
    return Vulnerability(name, measure, im, mean, cov, "LN" if distribution.upper() == "LN" else "BT")


def _of_rows(name: str, rows: Table) -> Vulnerability:
    measure, distribution = of_format(rows.texts(_IM_TYPE)[0]), rows.texts(_DISTRIBUTION)[0]
    im, mean, cov = (rows.numbers(column) for column in ("IM", _MEAN, _COV))
    if distribution != "PM":
        return vulnerability_with(name, measure, distribution, im, mean, cov)
    (levels, level), (ratios, ratio) = (np.unique(values, return_inverse=True) for values in (im, mean))
    masses = np.zeros((levels.size, ratios.size))
    np.add.at(masses, (level, ratio), rows.numbers(PROBABILITY))
    return Vulnerability.of_masses(name, measure, levels, ratios, masses)


@dataclass(frozen=True, eq=False)
class VulnerabilityInput(Dataset):
    @classmethod
    def of_models(cls, models: Sequence[Vulnerability], **others: Any) -> Self:
        for name, count in Counter(model.name for model in models).items():
            if count > 1:
                raise InputError(f"Two vulnerabilities are named '{name}'. Give each class one.")
        return cls.of("vulnerability", stacked([_rows(model) for model in models]), **others)

    @cached_property
    def models(self) -> dict[str, Vulnerability]:
        table = self.table.kept()
        return {name: _of_rows(name, table.take(rows)) for name, rows in grouped(table.texts(_CLASS)).items()}

    def describe(self) -> str:
        return listed(dict.fromkeys(self.table.texts(_CLASS)), 4)
