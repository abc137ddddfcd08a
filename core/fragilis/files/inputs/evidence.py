"""The inputs of counted failures, of IMs at failure, and of damage surveys."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fragilis.files.inputs.base import Dataset
from fragilis.files.inputs.responses import IM, RECORD
from fragilis.model.errors import AmbiguousInput, InputError
from fragilis.model.evidence import Capacities, Counts, Survey
from fragilis.model.intensity import IntensityMeasure
from fragilis.model.wording import counted
from fragilis.numerics.arrays import FloatArray, floats
from fragilis.tables import Table

ANALYSES = "Analyses"
AT_FAILURE, CENSORED = "IM at failure", "Censored"
GRADE, SURVEYED = "Damage grade", "Buildings"
MOST_GRADES = 10


def _levels(table: Table) -> FloatArray:
    """The IM of each row that is analysed."""
    im = table.numbers(IM)
    table.require(np.isfinite(im) & (im > 0), "IM must be a positive number")
    if not (rows := table.kept_rows()):
        raise InputError(
            f"The {table.name} table has no rows to analyse. Paste or load the data, or tick some rows."
        )
    return im[rows]


@dataclass(frozen=True, eq=False, kw_only=True)
class CountsInput(Dataset):
    """Failures at each stripe, in a column for each limit state."""

    total_records: int | None = None

    @property
    def names(self) -> list[str]:
        return [heading for heading in self.table.numeric_names() if heading not in (IM, ANALYSES)]

    @property
    def counts_analyses(self) -> bool:
        return ANALYSES in self.table.columns

    def counts(self, name: str, total_records: int | None) -> Counts:
        """Stripes with no analyses are skipped."""
        im, table, total = _levels(self.table), self.table.kept(), total_records or self.total_records
        if not (self.counts_analyses or total):
            raise AmbiguousInput(
                "The table counts failures, but not the analyses. Give the total number of records.",
                "total_records",
            )
        analyses = table.numbers(ANALYSES) if self.counts_analyses else np.full(im.size, float(total or 0))
        rows = np.flatnonzero(analyses != 0)
        rows = rows[np.argsort(im[rows], kind="stable")]
        return Counts(im[rows], analyses[rows], table.numbers(name)[rows])

    def describe(self) -> str:
        stripes = counted(np.unique(self.table.numbers(IM)).size, "stripe")
        return f"{stripes}, counts of failures in {counted(len(self.names), 'column')}"


@dataclass(frozen=True, eq=False, kw_only=True)
class CapacitiesInput(Dataset):
    """Each record's IM at failure, in a column for each limit state."""

    total_records: int | None = None

    @property
    def names(self) -> list[str]:
        return self.table.numeric_names()

    @property
    def names_records(self) -> bool:
        return RECORD in self.table.columns

    @property
    def marks_censored(self) -> bool:
        return CENSORED in self.table.columns

    def measure_of(self, name: str) -> IntensityMeasure:
        return self.measures.get(name, self.measure)

    def capacities(self, name: str) -> Capacities:
        table, rows = self.table, self.table.kept_rows()
        im = table.numbers(name)
        table.require(np.isnan(im) | ((im > 0) & np.isfinite(im)), f"{name} must be a positive number")
        marks = [text.lower() for text in table.texts(CENSORED)] if self.marks_censored else [""] * len(table)
        table.require(np.isin(marks, ("yes", "no", "")), f"{CENSORED} must be yes or no")
        records = table.kept().texts(RECORD) if self.names_records else ("",) * len(rows)
        return Capacities(name, self.measure_of(name), im[rows], np.isin(marks, "yes")[rows], records)

    def total(self, stated: int | None) -> int:
        """The records with those that survive, or 0 if all fail. Those that are left out do not count."""
        total, first = stated or self.total_records or 0, self.capacities(self.names[0])
        if 0 < total < len(self.table):
            raise InputError(
                f"The total number of records is {total}, yet {len(self.table)} of them fail. Raise the "
                "total, or leave it empty.",
                settings=("total_records",),
            )
        if total:
            return total - len(self.table.left_out)
        return int(first.is_given.sum()) if first.is_censored.any() else 0

    def describe(self) -> str:
        censored = self.table.texts(CENSORED).count("yes") if self.marks_censored else 0
        parts = [f"{counted(len(self.table) - censored, 'IM')} at failure"]
        if censored:
            parts.append(f"{censored:,} censored")
        if self.total_records:
            parts.append(f"of {self.total_records} records")
        if len(self.names) > 1:
            parts.append(f"in {len(self.names)} columns")
        return ", ".join(parts)


@dataclass(frozen=True, eq=False, kw_only=True)
class SurveyInput(Dataset):
    """A row for each building, or for each IM. ``grades`` are the file's names of the damage grades."""

    grades: tuple[str, ...] = ()

    @cached_property
    def survey(self) -> Survey:
        names = [heading for heading in self.table.numeric_names() if heading != IM]
        for name in names:
            values, most = self.table.numbers(name), MOST_GRADES if name == GRADE else 1e9
            is_count = (values >= 0) & (values < most) & (np.round(values) == values)
            self.table.require(is_count, f"{name} must be a whole number from 0 to {most - 1:,.0f}")
        im, table = _levels(self.table), self.table.kept()
        if GRADE in names:
            highest = min(int(self.table.numbers(GRADE).max()), MOST_GRADES - 1)
            names = [*self.grades, *(f"DS{grade}" for grade in range(len(self.grades), highest + 1))]
            buildings = table.numbers(SURVEYED) if SURVEYED in table.columns else 1
            counts = floats((table.numbers(GRADE) == np.arange(len(names))[:, None]) * buildings)
        else:
            counts = floats([table.numbers(name) for name in names])
        survey = replace(Survey.of(im, counts), grades=tuple(names))
        if len(names) < 2 or survey.im.size < 2:
            raise InputError("A survey needs damaged buildings, and buildings at two or more IMs. Add them.")
        return survey

    def describe(self) -> str:
        try:
            survey = self.survey
        except InputError:
            return super().describe()
        buildings = counted(int(survey.buildings.sum()), "building")
        return f"{buildings} at {counted(survey.im.size, 'IM')}, in {len(survey.grades)} grades"
