"""The inputs that several workflows share."""

from fragilis.files.capacity.pushover import read_backbone, read_pushover, read_spectrum
from fragilis.files.hazard.curves import read_hazard
from fragilis.files.inputs import buildings
from fragilis.files.inputs.buildings import BuildingInput
from fragilis.files.inputs.hazard import HazardInput
from fragilis.files.inputs.records import SpectrumInput
from fragilis.files.records.accelerograms import read_records
from fragilis.numerics.arrays import empty
from fragilis.workflows.definition import Slot

# How a table of runs is read.
RUN_CHOICES = ("sheet", "layout", "columns", "rows", "collapse_value", "load_case", "levels")
HAZARD = Slot(
    "hazard",
    "Hazard",
    "The site's hazard curve, or its curves for several IMs. Without one the fragility is still fitted.",
    read_hazard,
    ("hazard",),
    ("sheet", "columns", "rows", "site", "imt", "period", "hazard_kind", "years", "hazard_im", "hazard_unit"),
    HazardInput.of_curve(empty(), empty()),
    required=False,
    states_im=True,
)
PUSHOVER = Slot(
    "pushover",
    "Pushover",
    "Pushover tables, ETABS or SAP2000 exports, the Excel template, RMTK files, or OpenSees recorders.",
    read_pushover,
    ("capacity",),
    ("sheet", "columns", "rows", "load_case"),
    blank=BuildingInput.blank(
        "capacity",
        buildings.PUSHOVER,
        [buildings.BUILDING, buildings.ROOF, buildings.SHEAR],
        [buildings.BUILDING],
    ),
    many=True,
    instead="backbone",
)
BACKBONE = Slot(
    "backbone",
    "or Backbone",
    "A ready curve of Sd in m and Sa in g, in place of a pushover.",
    read_backbone,
    ("capacity",),
    ("sheet", "columns", "rows"),
    blank=BuildingInput.blank(
        "capacity", buildings.BACKBONE, [buildings.BUILDING, buildings.SD, buildings.SA], [buildings.BUILDING]
    ),
    required=False,
    many=True,
    instead="pushover",
)
RECORDS = Slot(
    "records",
    "Records",
    "Accelerograms, as files, a folder or a zip.",
    read_records,
    ("records",),
    ("columns", "unit", "dt"),
    many=True,
)


def spectrum_slot(name: str, label: str, help: str) -> Slot:
    return Slot(
        name,
        label,
        help,
        read_spectrum,
        ("spectrum",),
        blank=SpectrumInput.of_rows(empty(), empty()),
        required=False,
    )


TARGET = spectrum_slot(
    "target", "Target spectrum", "Period in s and Sa in g, to draw over the records' spectra."
)
