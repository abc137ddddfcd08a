"""A result's findings as a project file holds them."""

from pydantic import Field

from fragilis.fragility.im_choice import Merit
from fragilis.model.demands import Demands, Intensity, Response
from fragilis.numerics.arrays import empty
from fragilis.project.schema.stored import Array, Stored, StoredMeasure, StoredQuantity
from fragilis.workflows.findings import (
    AssetLosses,
    ClassLosses,
    CurvePeaks,
    EventLosses,
    Exceedance,
    Findings,
    LossCurve,
    PerformancePoints,
    PortfolioLoss,
    RankedMeasure,
    RecordSpectra,
    SiteRates,
    YearLosses,
)


class StoredMerit(Stored):
    makes = Merit
    name: str
    slope: float
    beta: float
    r_squared: float
    p_magnitude: float | None = None
    p_distance: float | None = None
    relative_sufficiency: float


class StoredRankedMeasure(Stored):
    makes = RankedMeasure
    merit: StoredMerit
    changes: dict[str, str | float]


class StoredCurvePeaks(Stored):
    """The period in s, the peak Sa in g and the peak base shear in kN."""

    makes = CurvePeaks
    name: str
    period: float
    peak_sa: float | None = None
    peak_shear: float | None = None


class StoredIntensity(Stored):
    makes = Intensity
    name: str
    measure: StoredMeasure
    values: Array


class StoredResponse(Stored):
    """It is infinite where a run collapsed."""

    makes = Response
    name: str
    values: Array
    quantity: StoredQuantity
    storey: int | None = None
    direction: str = ""


class StoredDemands(Stored):
    makes = Demands
    records: list[str]
    intensities: list[StoredIntensity]
    responses: list[StoredResponse]
    are_shared: bool = False
    magnitude: Array | None = None
    distance: Array | None = None


class StoredPoints(Stored):
    """FRACAS's runs, in m and g. im and edp are the places of those that are fitted, counted from 0."""

    makes = PerformancePoints
    demands: StoredDemands
    im: int
    edp: int
    buildings: list[str]
    scale: Array
    sd: Array
    sa: Array
    ductility: Array
    collapsed: Array


class StoredRecordSpectra(Stored):
    """In s, g, m/s and m. sa has a row for each record."""

    makes = RecordSpectra
    names: list[str]
    points: Array
    dt: Array
    pga: Array
    pgv: Array
    pgd: Array
    periods: Array
    sa: Array
    shown: int = 0


class StoredLossCurve(Stored):
    """Return periods in years, and the loss at 16, 50 and 84%."""

    makes = LossCurve
    periods: Array
    fractiles: Array


class StoredExceedance(Stored):
    makes = Exceedance
    asked: StoredLossCurve
    whole: StoredLossCurve


class StoredClassLosses(Stored):
    makes = ClassLosses
    names: list[str]
    value: Array
    loss: Array
    deviation: Array


class StoredAssetLosses(Stored):
    makes = AssetLosses
    names: list[str]
    lon: Array
    lat: Array
    value: Array
    loss: Array


class StoredEventLosses(Stored):
    makes = EventLosses
    names: list[str]
    years: Array
    mean: Array
    deviation: Array
    branches: list[str] = []
    weights: Array = Field(default_factory=empty)


class StoredYearLosses(Stored):
    makes = YearLosses
    years: Array
    mean: Array
    fractiles: Array
    weights: Array = Field(default_factory=empty)


class StoredSiteRates(Stored):
    makes = SiteRates
    name: str
    measures: list[StoredMeasure]
    levels: Array
    rates: Array


class StoredPortfolio(Stored):
    makes = PortfolioLoss
    classes: StoredClassLosses
    assets: StoredAssetLosses
    events: StoredEventLosses
    years: StoredYearLosses
    of_sum: StoredExceedance
    of_largest: StoredExceedance | None
    site: StoredSiteRates
    without_site: list[str] = []


class StoredFindings(Stored):
    makes = Findings
    ranking: list[StoredRankedMeasure] = []
    buildings: list[StoredCurvePeaks] = []
    points: StoredPoints | None = None
    sweep: StoredDemands | None = None
    chosen_method: str = ""
    spectra: StoredRecordSpectra | None = None
    portfolio: StoredPortfolio | None = None
