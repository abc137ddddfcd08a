"""The hazard input: one curve, or a site's curves for several IMs."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

from fragilis.files.hazard.candidates import Points
from fragilis.files.hazard.cleaning import cleaned
from fragilis.files.inputs.base import Dataset
from fragilis.model.hazard import HazardCurve
from fragilis.model.intensity import UNITS, UNKNOWN, IntensityMeasure
from fragilis.model.notices import Notice
from fragilis.model.quantity import UNSTATED_QUANTITY, Quantity, shared_unit
from fragilis.model.site import HazardSet
from fragilis.model.wording import counted, listed
from fragilis.numerics.arrays import FloatArray
from fragilis.tables import Table, grouped, stacked

_IM_TYPE, _LEVEL, _RATE = "IM type", "IM", "Rate (/yr)"


@dataclass(frozen=True, eq=False)
class TakenCurve:
    """The curve for a case, in the case's unit. ``given`` is its IM in the file, and ``stated`` that with the
    user's corrections.
    """

    curve: HazardCurve
    given: IntensityMeasure
    stated: IntensityMeasure
    notices: tuple[Notice, ...]


@dataclass(frozen=True, eq=False, kw_only=True)
class HazardInput(Dataset):
    """``meaning`` is what the file's values were. ``curve_notices`` are said where that curve is taken."""

    meaning: str = "annual rates"
    curve_notices: dict[str, tuple[Notice, ...]] = field(default_factory=dict)

    @classmethod
    def of_curve(
        cls, im: FloatArray, rate: FloatArray, measure: IntensityMeasure = UNKNOWN, **others: Any
    ) -> Self:
        return cls.of(
            "hazard", Table("Hazard", {_LEVEL: im, _RATE: rate}), measures={_LEVEL: measure}, **others
        )

    @classmethod
    def of_site(cls, site: HazardSet, **others: Any) -> Self:
        first = site.curves[0]
        if len(site.curves) == 1:
            return cls.of_curve(first.im, first.rate, first.measure, **others)
        curves = {curve.measure.code or curve.measure.name: curve for curve in site.curves}
        tables = [
            Table("Hazard", {_IM_TYPE: (name,) * curve.im.size, _LEVEL: curve.im, _RATE: curve.rate})
            for name, curve in curves.items()
        ]
        measures = {name: curve.measure for name, curve in curves.items()}
        return cls.of("hazard", stacked(tables), measures=measures, **others)

    @property
    def has_several(self) -> bool:
        return _IM_TYPE in self.table.columns

    @cached_property
    def stated_measure(self) -> IntensityMeasure:
        """The first IM, as the user corrects it."""
        return self._corrected(self.measure)

    def _corrected(self, measure: IntensityMeasure) -> IntensityMeasure:
        """Of several curves only the unit can be stated, for those that can have it."""
        unit = self.choices.hazard_unit
        if not self.has_several:
            return measure.stated(self.choices.hazard_im, unit)
        return replace(measure, unit=unit) if unit and UNITS[unit].quantity == measure.quantity else measure

    def _given_measure(self, name: str) -> IntensityMeasure:
        return self.measures.get(name) or IntensityMeasure.parse(name).over(
            replace(UNKNOWN, unit=self.measure.unit)
        )

    @cached_property
    def _curves(self) -> dict[HazardCurve, tuple[IntensityMeasure, list[Notice]]]:
        """Each curve of rows that may have been typed or edited, with its IM in the file and its notices."""
        kept, rows = self.table.kept(), self.table.kept_rows()
        groups = grouped(kept.texts(_IM_TYPE)) if self.has_several else {_LEVEL: list(range(len(kept)))}
        curves = {}
        for name, members in groups.items():
            places = [f"Hazard table, row {rows[member] + 1}" for member in members]
            points = Points(kept.numbers(_LEVEL)[members], kept.numbers(_RATE)[members], places.__getitem__)
            notices = list(self.curve_notices.get(name, ()))
            im, rate = cleaned(points, "Hazard table", notices.append)
            given = self._given_measure(name) if self.has_several else self.measure
            curves[HazardCurve(im, rate, measure=self._corrected(given))] = given, notices
        return curves

    @cached_property
    def site(self) -> HazardSet:
        return HazardSet(tuple(self._curves))

    def curve_for(self, measure: IntensityMeasure) -> TakenCurve:
        def take() -> TakenCurve:
            sources = [self._curves[source] for source in self.site.sources_for(measure)]
            curve, notices = self.site.curve_at(measure)
            given = sources[0][0] if len(sources) == 1 else replace(curve.measure, unit=sources[0][0].unit)
            of_sources = [notice for _, said in sources for notice in said]
            return TakenCurve(curve.in_unit_of(measure), given, curve.measure, (*of_sources, *notices))

        return self.remembered(("curve", measure if self.has_several else measure.unit), take)

    def describe(self) -> str:
        if self.has_several:
            names = list(dict.fromkeys(self.table.texts(_IM_TYPE)))
            return f"{counted(len(names), 'curve')}: {listed(names, 4)}; {self.meaning}"
        return ", ".join(
            filter(None, [counted(len(self.table), "level"), self.meaning, self.stated_measure.described])
        )

    def quantity_of(self, table: str, heading: str) -> Quantity:
        if heading != _LEVEL:
            return UNSTATED_QUANTITY
        return shared_unit([self._corrected(measure).amounts for measure in self.measures.values()])
