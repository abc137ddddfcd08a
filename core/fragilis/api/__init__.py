"""What stands behind the public names of ``fragilis``."""

from fragilis.api.fits import failure_rate, fit_capacities, fit_cloud, fit_stripes
from fragilis.api.outcome import Outcome
from fragilis.api.running import analyse, read_hazard, read_site, run_project
from fragilis.fragility.curves import Lognormal
from fragilis.model.errors import InputError
from fragilis.model.fragility import Fragility
from fragilis.model.hazard import HazardCurve
from fragilis.model.records import Record
from fragilis.model.site import HazardSet

__all__ = [
    "Fragility",
    "HazardCurve",
    "HazardSet",
    "InputError",
    "Lognormal",
    "Outcome",
    "Record",
    "analyse",
    "failure_rate",
    "fit_capacities",
    "fit_cloud",
    "fit_stripes",
    "read_hazard",
    "read_site",
    "run_project",
]
