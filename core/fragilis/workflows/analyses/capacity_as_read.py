"""The capacity curves as they were read, before any idealisation."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from fragilis.files.capacity import buildings as b
from fragilis.files.inputs.base import Dataset
from fragilis.model.errors import InputError
from fragilis.model.units import FORCE_IN_KN
from fragilis.tables import Cell, Table
from fragilis.workflows import figures as f
from fragilis.workflows.analyses.capacity_input import Building
from fragilis.workflows.figures import Figure
from fragilis.workflows.groups.building import BuildingOptions

AS_READ = "Curves as read"


def peaks_table(
    data: Dataset, options: BuildingOptions, buildings: Sequence[Building], periods: Sequence[float]
) -> Table:
    unit, rows = options.force_unit or data.texts.get("force_unit"), []
    for building, period in zip(buildings, periods):
        curve, sa = building.storeys, None
        with suppress(InputError):
            sa = float(curve.spectral()[1].max())
        shear = float(curve.shear.max()) * FORCE_IN_KN[unit] if unit and not building.spectral else None
        row: dict[str, Cell | None] = {b.BUILDING: building.name, "Period (s)": period, "Peak Sa (g)": sa}
        rows.append(row | {"Peak shear (kN)": shear})
    return Table.from_rows(AS_READ, rows)


def raw_figure(data: Dataset) -> Figure:
    """In the file's own units."""
    series, is_spectral = [], b.BACKBONE in data.tables
    for index, rows in enumerate(b.building_rows(data)[:30]):
        table = next(
            rows.tables[name] for name in (b.PUSHOVER, b.IDEALISED, b.BACKBONE) if name in rows.tables
        )
        force = b.SA if table.name == b.BACKBONE else b.SHEAR
        roof = [
            name
            for name in table.numeric_names()
            if name != force and not np.isnan(table.numbers(name)).all()
        ]
        if roof:
            series.append(
                f.line(
                    np.abs(table.numbers(roof[-1])),
                    np.abs(table.numbers(force)),
                    colour=f.GREY if index else f.INK,
                )
            )
    length, shear = (
        f" ({data.texts[key]})" if key in data.texts else "" for key in ("length_unit", "force_unit")
    )
    labels = (
        (f"Sd{length}", "Sa (g)") if is_spectral else (f"Roof displacement{length}", f"Base shear{shear}")
    )
    return Figure("capacity", "Capacity curve, as read", *labels, tuple(series))
