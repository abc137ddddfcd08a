"""The inputs that several workflows share."""

import numpy as np

from fragilis.files.capacity import buildings
from fragilis.files.capacity.pushover import read_backbone, read_pushover, read_spectrum
from fragilis.files.hazard.curves import describe_hazard, hazard_dataset, read_hazard
from fragilis.files.inputs.base import Dataset
from fragilis.files.records.accelerograms import STEP, read_records
from fragilis.files.responses import runs
from fragilis.model.wording import counted
from fragilis.numerics.arrays import Cells
from fragilis.tables import Table
from fragilis.workflows.definition import Slot


def blank(
    kind: str, name: str, *columns: str, words: tuple[str, ...] = (runs.RECORD, buildings.BUILDING)
) -> Dataset:
    cells: dict[str, Cells] = {column: () if column in words else np.empty(0) for column in columns}
    return Dataset.of(kind, Table(name, cells))


def _describe_capacity(data: Dataset) -> str:
    tables = data.tables
    parts = [counted(len(buildings.building_rows(data)), "building")]
    if buildings.PUSHOVER in tables:
        floors = len(tables[buildings.PUSHOVER].columns) - 2
        parts += [
            counted(len(tables[buildings.PUSHOVER]), "step"),
            counted(floors, "floor") if floors > 1 else "roof only",
        ]
    parts += [name.lower() for name in (buildings.IDEALISED, buildings.DRIFT_LIMITS) if name in tables]
    if buildings.BACKBONE in tables:
        parts.append(counted(len(tables[buildings.BACKBONE]), "point") + " of Sd and Sa")
    return ", ".join(parts)


def _describe_records(data: Dataset) -> str:
    steps = " to ".join(dict.fromkeys(f"{step:g}" for step in np.quantile(data.table.numbers(STEP), [0, 1])))
    return f"{counted(len(data.table), 'record')}, steps of {steps} s"


# How a table of runs is read.
RUN_CHOICES = ("sheet", "layout", "columns", "rows", "collapse_value", "load_case", "levels")
HAZARD = Slot(
    "hazard",
    "Hazard",
    "The site's hazard curve. Without one the fragility is still fitted.",
    read_hazard,
    describe_hazard,
    ("hazard",),
    ("sheet", "columns", "rows", "site", "imt", "period", "hazard_kind", "years", "hazard_im", "hazard_unit"),
    hazard_dataset(np.empty(0), np.empty(0)),
    required=False,
    states_im=True,
)
PUSHOVER = Slot(
    "pushover",
    "Pushover",
    "Pushover tables, ETABS or SAP2000 exports, the Excel template, RMTK files, or OpenSees recorders.",
    read_pushover,
    _describe_capacity,
    ("capacity",),
    ("sheet", "columns", "rows", "load_case"),
    blank=blank("capacity", buildings.PUSHOVER, buildings.BUILDING, buildings.ROOF, buildings.SHEAR),
    many=True,
    instead="backbone",
)
BACKBONE = Slot(
    "backbone",
    "or Backbone",
    "A ready curve of Sd in m and Sa in g, in place of a pushover.",
    read_backbone,
    _describe_capacity,
    ("capacity",),
    ("sheet", "columns", "rows"),
    blank=blank("capacity", buildings.BACKBONE, buildings.BUILDING, buildings.SD, buildings.SA),
    required=False,
    many=True,
    instead="pushover",
)
RECORDS = Slot(
    "records",
    "Records",
    "Accelerograms, as files, a folder or a zip.",
    read_records,
    _describe_records,
    ("records",),
    ("columns", "unit", "dt"),
    many=True,
)


def spectrum_slot(name: str, label: str, help: str) -> Slot:
    table = blank("spectrum", "Spectrum", "Period (s)", buildings.SA)
    return Slot(
        name,
        label,
        help,
        read_spectrum,
        lambda data: counted(len(data.table), "period"),
        ("spectrum",),
        blank=table,
        required=False,
    )


TARGET = spectrum_slot(
    "target", "Target spectrum", "Period in s and Sa in g, to draw over the records' spectra."
)
