"""The capacity curves as they were read, before any idealisation."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from fragilis.files.inputs import buildings as b
from fragilis.files.inputs.buildings import BuildingInput
from fragilis.model.building import Building
from fragilis.model.errors import InputError
from fragilis.model.quantity import Quantity
from fragilis.model.units import FORCE_IN_KN
from fragilis.tables import Cell, Table
from fragilis.workflows import figures as f
from fragilis.workflows.figures import Figure
from fragilis.workflows.groups.building import BuildingOptions

AS_READ = "Curves as read"


def peaks_table(
    data: BuildingInput, options: BuildingOptions, buildings: Sequence[Building], periods: Sequence[float]
) -> Table:
    unit, rows = options.force_unit or data.force_unit, []
    for building, period in zip(buildings, periods):
        curve, sa = building.raw, None
        with suppress(InputError):
            sa = float(curve.spectral()[1].max())
        shear = float(curve.shear.max()) * FORCE_IN_KN[unit] if unit and not building.is_spectral else None
        row: dict[str, Cell | None] = {b.BUILDING: building.name, "Period (s)": period, "Peak Sa (g)": sa}
        rows.append(row | {"Peak shear (kN)": shear})
    return Table.from_rows(AS_READ, rows)


def raw_figure(data: BuildingInput) -> Figure:
    """In the file's own units."""
    series = []
    for index, building in enumerate(data.buildings[:30]):
        curve = building.curve()
        if curve.displacements.size:
            roof = curve.displacements[:, -1]
            series.append(f.line(np.abs(roof), np.abs(curve.force), colour=f.GREY if index else f.INK))
    length, force = Quantity.of_unit(data.length_unit), Quantity.of_unit(data.force_unit)
    if data.is_spectral:
        labels = length.heading("Sd"), "Sa (g)"
    else:
        labels = length.heading("Roof displacement"), force.heading("Base shear")
    return Figure("capacity", "Capacity curve, as read", *labels, tuple(series))
