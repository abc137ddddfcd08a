"""The tables of a capacity data set, and the buildings that they describe. Values keep the file's units."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from fragilis.files.inputs.base import Dataset
from fragilis.model.units import FORCE_IN_KN, LENGTH_IN_M
from fragilis.numerics.arrays import Cells, FloatArray, floats
from fragilis.tables import Table, grouped, stacked

BUILDING, SHEAR, ROOF = "Building", "Base shear", "Roof displacement"
PERIOD, GAMMA, WEIGHT = "T1 (s)", "Gamma", "Weight"
HEIGHT, MASS, SHAPE = "Height", "Mass", "Mode shape"
SD, SA = "Sd", "Sa"
THRESHOLD, DISPERSION = "Threshold", "Dispersion"
MEAN, DEVIATION = "Mean loss ratio", "Standard deviation"
PUSHOVER, IDEALISED, BACKBONE, BUILDINGS, STOREYS = (
    "Pushover",
    "Idealised curve",
    "Backbone",
    "Buildings",
    "Storeys",
)
DRIFT_LIMITS, ROOF_LIMITS, CONSEQUENCE = "Drift limits", "Roof limits", "Consequence"
TABLES = (PUSHOVER, IDEALISED, BACKBONE, BUILDINGS, STOREYS, DRIFT_LIMITS, ROOF_LIMITS, CONSEQUENCE)


def of_building(table: str, building: str, columns: Mapping[str, FloatArray]) -> Table:
    size = len(next(iter(columns.values())))
    cells: dict[str, Cells] = {BUILDING: (building,) * size, **columns}
    return Table(table, cells)


def pushover_table(building: str, shear: FloatArray, floors: FloatArray) -> Table:
    """``floors`` is steps by floors, with the roof last."""
    names = [f"Floor {index + 1}" for index in range(floors.shape[1])] if floors.shape[1] > 1 else [ROOF]
    return of_building(PUSHOVER, building, {SHEAR: shear, **dict(zip(names, floors.T))})


def capacity_dataset(tables: Sequence[Table], units: Mapping[str, str]) -> Dataset:
    groups = [[table for table in tables if table.name == name] for name in TABLES]
    return Dataset.of("capacity", *(stacked(group) for group in groups if group), texts=dict(units))


def stated_units(length: str, force: str = "", mass: str = "") -> dict[str, str]:
    """The units that headers such as 'Roof (mm)' and 'Base shear [kN]' state."""
    known = {
        "length_unit": (length, LENGTH_IN_M),
        "force_unit": (force, FORCE_IN_KN),
        "mass_unit": (mass, ("t", "kg")),
    }
    return {
        key: unit
        for key, (header, units) in known.items()
        for unit in units
        if re.search(rf"[(\[_]\s*{unit}{'?' * (unit == 'lbf')}(s|ch|ches)?\s*([)\]]|$)", header, re.I)
    }


@dataclass(frozen=True, eq=False)
class BuildingRows:
    """One building's rows of each table."""

    name: str
    tables: dict[str, Table]

    def column(self, table: str, name: str) -> FloatArray | None:
        """None where the table or the column is missing, or the column is empty."""
        found = self.tables.get(table)
        if found is None or name not in found.columns or np.isnan(found.numbers(name)).all():
            return None
        return found.numbers(name)

    def value(self, name: str) -> float | None:
        column = self.column(BUILDINGS, name)
        return None if column is None else float(column[0])

    def floors(self) -> FloatArray:
        names = [name for name in self.tables[PUSHOVER].numeric_names() if name != SHEAR]
        columns = [column for name in names if (column := self.column(PUSHOVER, name)) is not None]
        return floats(columns).T


def building_rows(data: Dataset) -> list[BuildingRows]:
    """Each building with a curve.

    Rows that name no building belong to all; one left out in 'Buildings' is skipped.
    """
    parts: dict[str, dict[str, Table]] = {}
    for table in data.tables.values():
        kept = table.kept()
        for name, rows in grouped(
            kept.texts(BUILDING) if BUILDING in kept.columns else [""] * len(kept)
        ).items():
            parts.setdefault(name, {})[table.name] = kept.take(rows)
    listing = data.tables.get(BUILDINGS)
    skipped = {listing.texts(BUILDING)[row] for row in listing.left_out} if listing else set()
    return [
        BuildingRows(name or "1", parts.get("", {}) | tables)
        for name, tables in parts.items()
        if name not in skipped and tables.keys() & {PUSHOVER, IDEALISED, BACKBONE}
    ]
