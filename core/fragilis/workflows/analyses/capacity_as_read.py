"""The capacity curves as they were read, before any idealisation."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from fragilis.figures import description as f
from fragilis.figures.description import Figure
from fragilis.files.inputs.buildings import BuildingInput
from fragilis.model.building import Building
from fragilis.model.errors import InputError
from fragilis.model.quantity import Quantity
from fragilis.model.units import FORCE_IN_KN
from fragilis.workflows.findings import CurvePeaks
from fragilis.workflows.groups.building import BuildingOptions


def curve_peaks(
    data: BuildingInput, options: BuildingOptions, buildings: Sequence[Building], periods: Sequence[float]
) -> tuple[CurvePeaks, ...]:
    unit, peaks = options.force_unit or data.force_unit, []
    for building, period in zip(buildings, periods):
        sa = None
        with suppress(InputError):
            sa = float(building.raw.spectral()[1].max())
        shear = (
            float(building.raw.shear.max()) * FORCE_IN_KN[unit] if unit and not building.is_spectral else None
        )
        peaks.append(CurvePeaks(building.name, period, sa, shear))
    return tuple(peaks)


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
