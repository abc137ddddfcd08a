"""The input of stripes, clouds and IDA curves: a row for each run."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from fragilis.files.inputs.base import Dataset
from fragilis.model.demands import Demands, Intensity, Origin, Response
from fragilis.model.errors import InputError
from fragilis.model.intensity import UNKNOWN
from fragilis.model.quantity import UNSTATED_QUANTITY, Quantity
from fragilis.model.wording import counted, listed
from fragilis.numerics.arrays import BoolArray, Cells, FloatArray
from fragilis.tables import Table

RECORD, IM, EDP = "Record", "IM", "EDP"
MAGNITUDE, DISTANCE = "Magnitude", "Distance (km)"
# Stands between a response's name and its direction, in the heading of a reader that knows both.
DIRECTION_MARK = " · "
_STOREY = re.compile(r"(?<=[A-Z]-)(\d+)-(\d+)$|(?<![\d.])(\d+)(?:[\s_-]*([xy]))?\s*(?:[(\[].*)?$", re.I)


def is_collapse(edp: FloatArray) -> BoolArray:
    return np.asarray(~np.isfinite(edp) | (edp == -1))


def _quantity(heading: str) -> Quantity:
    """Of a response, as in 'Drift (%)', 'PFA [g]' or 'roof_mm'."""
    suffix = re.search(r"[_,]\s*(mm|cm|m|g)$", heading)
    quantity = Quantity.of_unit(suffix[1]) if suffix else Quantity.of_heading(heading)
    if "%" in heading and not quantity.kind:
        return Quantity("ratio", "%")
    return UNSTATED_QUANTITY if quantity.kind in ("time", "mass", "span") else quantity


def _response(heading: str, values: FloatArray) -> Response:
    """With the storey and the direction of a heading such as 'IDR 3 X', or SimCenter's '1-PID-3-1'."""
    name, _, direction = heading.partition(DIRECTION_MARK)
    storey = None
    if place := _STOREY.search(name):
        storey, direction = int(place[1] or place[3]), direction or place[2] or (place[4] or "").upper()
    values = np.where(is_collapse(values), np.inf, values)
    return Response(name, values, _quantity(name), storey, direction, heading.replace(DIRECTION_MARK, " "))


@dataclass(frozen=True, eq=False, kw_only=True)
class ResponseInput(Dataset):
    """``threshold`` and ``total_records`` are the file's own, if it has them.

    Without ``names_records``, the column of records only counts them within each stripe.
    """

    threshold: float | None = None
    total_records: int | None = None
    names_records: bool = True

    @classmethod
    def of_demands(cls, kind: str, title: str, demands: Demands, **others: Any) -> Self:
        """Only a cloud has several IMs, each under its own name."""
        intensities = (
            {column.name: column for column in demands.intensities}
            if kind == "cloud"
            else {IM: demands.intensities[0]}
        )
        columns: dict[str, Cells] = {RECORD: demands.records}
        columns |= {name: column.values for name, column in intensities.items()}
        for response in demands.responses:
            is_marked = response.label != response.name
            heading = f"{response.name}{DIRECTION_MARK}{response.direction}" if is_marked else response.name
            columns[heading] = np.where(np.isinf(response.values), np.nan, response.values)
        if kind == "cloud" and demands.magnitude is not None and demands.distance is not None:
            columns |= {MAGNITUDE: demands.magnitude, DISTANCE: demands.distance}
        measures = {name: column.measure for name, column in intensities.items()}
        return cls.of(kind, Table(title, columns), measures=measures, **others)

    @property
    def _im_headings(self) -> list[str]:
        return list(self.measures) or [IM]

    @property
    def response_headings(self) -> list[str]:
        others = (*self._im_headings, MAGNITUDE, DISTANCE)
        return [heading for heading in self.table.numeric_names() if heading not in others]

    @cached_property
    def demands(self) -> Demands:
        """The runs that are not left out."""
        table = self.table.kept()
        records = table.texts(RECORD) if RECORD in table.columns else ("",) * len(table)
        lines = table.lines if table.lines.size == len(table) else np.full(len(table), np.nan)
        return Demands(
            records,
            tuple(
                Intensity(name, self.measures.get(name, UNKNOWN), table.numbers(name))
                for name in self._im_headings
            ),
            tuple(_response(heading, table.numbers(heading)) for heading in self.response_headings),
            are_named=self.names_records and "" not in records and len(set(records)) > 1,
            magnitude=table.numbers(MAGNITUDE) if MAGNITUDE in table.columns else None,
            distance=table.numbers(DISTANCE) if DISTANCE in table.columns else None,
            origin=Origin(self.label, table.name, np.array(self.table.kept_rows(), dtype=int), lines),
        )

    def missing_runs(self, total: int) -> FloatArray:
        """The IM of each run by which an analysed stripe falls short of the total. One left out is not."""
        levels, sizes = np.unique(self.table.numbers(IM), return_counts=True)
        if total < sizes.max():
            raise InputError(
                f"The total number of records is {total}, yet a stripe has {sizes.max()} results. Raise the "
                "total, or leave it empty.",
                settings=("total_records",),
            )
        return np.repeat(levels, np.where(np.isin(levels, self.demands.im), total - sizes, 0))

    def describe(self) -> str:
        table, names = self.table, list(dict.fromkeys(response.name for response in self.demands.responses))
        runs = counted(len(table), "run")
        if self.kind == "ida":
            return f"{counted(len(set(table.texts(RECORD))), 'record')}, {runs}, {counted(len(names), 'EDP')}"
        collapsed = np.any(
            [is_collapse(table.numbers(heading)) for heading in self.response_headings], axis=0
        )
        collapses = counted(int(collapsed.sum()), "collapse")
        if self.kind == "cloud":
            return f"{runs}, {collapses}; {listed(names, 2)} against {listed(self._im_headings, 2)}"
        return f"{counted(np.unique(table.numbers(IM)).size, 'stripe')}, {runs}, {collapses}"
