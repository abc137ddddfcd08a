"""What some workflows find, beside their fragilities or in their place."""

from dataclasses import dataclass, field

from fragilis.fragility.im_choice import Merit
from fragilis.model.demands import Demands, Intensity, Response
from fragilis.model.intensity import IntensityMeasure
from fragilis.numerics.arrays import FloatArray, empty


@dataclass(frozen=True, eq=False)
class RankedMeasure:
    """``changes`` are the options that choose this IM."""

    merit: Merit
    changes: dict[str, str | float]


@dataclass(frozen=True)
class CurvePeaks:
    """A building's curve as it was read: its period in s, and its largest Sa in g and base shear in kN."""

    name: str
    period: float
    peak_sa: float | None = None
    peak_shear: float | None = None


@dataclass(frozen=True, eq=False)
class PerformancePoints:
    """FRACAS's runs, by building, record and scale, with the peak Sd in m and Sa in g.

    ``im`` and ``edp`` are the places in ``demands`` of the IM and the response that are fitted. A single
    building is not named.
    """

    demands: Demands
    im: int
    edp: int
    buildings: tuple[str, ...]
    scale: FloatArray
    sd: FloatArray
    sa: FloatArray
    ductility: FloatArray
    collapsed: FloatArray

    @property
    def intensity(self) -> Intensity:
        return self.demands.intensities[self.im]

    @property
    def response(self) -> Response:
        return self.demands.responses[self.edp]


@dataclass(frozen=True, eq=False)
class RecordSpectra:
    """Each record's count of points, step in s, PGA in g, PGV in m/s, PGD in m, and Sa in g by period."""

    names: tuple[str, ...]
    points: FloatArray
    dt: FloatArray
    pga: FloatArray
    pgv: FloatArray
    pgd: FloatArray
    periods: FloatArray
    sa: FloatArray
    shown: int = 0


@dataclass(frozen=True, eq=False)
class LossCurve:
    """The 16, 50 and 84% fractiles of the loss, by return periods in years."""

    periods: FloatArray
    fractiles: FloatArray


@dataclass(frozen=True, eq=False)
class Exceedance:
    """At the return periods that were asked for, and as a whole curve."""

    asked: LossCurve
    whole: LossCurve


@dataclass(frozen=True, eq=False)
class ClassLosses:
    """Each class's value and average annual loss. ``deviation`` has a last entry for all classes together."""

    names: tuple[str, ...]
    value: FloatArray
    loss: FloatArray
    deviation: FloatArray


@dataclass(frozen=True, eq=False)
class AssetLosses:
    names: tuple[str, ...]
    lon: FloatArray
    lat: FloatArray
    value: FloatArray
    loss: FloatArray


@dataclass(frozen=True, eq=False)
class EventLosses:
    """With no logic tree, ``branches`` and ``weights`` are empty."""

    names: tuple[str, ...]
    years: FloatArray
    mean: FloatArray
    deviation: FloatArray
    branches: tuple[str, ...] = ()
    weights: FloatArray = field(default_factory=empty)


@dataclass(frozen=True, eq=False)
class YearLosses:
    """Of the years with events. With no logic tree, ``weights`` is empty."""

    years: FloatArray
    mean: FloatArray
    fractiles: FloatArray
    weights: FloatArray = field(default_factory=empty)


@dataclass(frozen=True, eq=False)
class SiteRates:
    """The counted annual rates of exceeding some levels at one site: a row for each IM."""

    name: str
    measures: tuple[IntensityMeasure, ...]
    levels: FloatArray
    rates: FloatArray


@dataclass(frozen=True, eq=False)
class PortfolioLoss:
    """``of_sum`` is of the year's sum (AEP), and ``of_largest`` of its largest event (OEP)."""

    classes: ClassLosses
    assets: AssetLosses
    events: EventLosses
    years: YearLosses
    of_sum: Exceedance
    of_largest: Exceedance | None
    site: SiteRates
    without_site: tuple[str, ...] = ()

    @property
    def aal(self) -> float:
        return float(self.assets.loss.sum())

    @property
    def aal_deviation(self) -> float:
        return float(self.classes.deviation[-1])

    @property
    def total_value(self) -> float:
        return float(self.classes.value.sum())


@dataclass(frozen=True, eq=False)
class Findings:
    """``sweep`` has the shown building's IDA curves. ``chosen_method`` is what FRACAS's 'auto' stood for."""

    ranking: tuple[RankedMeasure, ...] = ()
    buildings: tuple[CurvePeaks, ...] = ()
    points: PerformancePoints | None = None
    sweep: Demands | None = None
    chosen_method: str = ""
    spectra: RecordSpectra | None = None
    portfolio: PortfolioLoss | None = None
