"""A building: what its input gives, and its pushover in known units."""

from dataclasses import dataclass

from fragilis.model.errors import InputError
from fragilis.model.notices import Notice
from fragilis.model.pushover import Pushover
from fragilis.model.quantity import Quantity
from fragilis.model.units import LENGTH_IN_M
from fragilis.numerics.arrays import FloatArray


@dataclass(frozen=True, eq=False)
class Storeys:
    """From the ground up. What is not given is None."""

    heights: FloatArray | None = None
    masses: FloatArray | None = None
    mode_shape: FloatArray | None = None


@dataclass(frozen=True, eq=False)
class Thresholds:
    """A building's own limit states. ``title`` says where the input has them."""

    title: str
    values: FloatArray
    dispersions: FloatArray | None


@dataclass(frozen=True, eq=False)
class RawCurve:
    """Force, and steps by floors of displacement with the roof last, as they were read."""

    title: str
    force: FloatArray
    displacements: FloatArray


@dataclass(frozen=True, eq=False)
class BuildingData:
    """All that an input gives of one building, in the input's units. It has one curve at least.

    ``backbone`` is of Sd and Sa. ``weight`` is its part in a class, and ``losses`` has the mean and the
    deviation of the loss ratio, on its first axis, for each damage state.
    """

    name: str
    pushover: RawCurve | None = None
    idealised: RawCurve | None = None
    backbone: RawCurve | None = None
    storeys: Storeys = Storeys()
    period: float | None = None
    gamma: float | None = None
    weight: float | None = None
    drift_limits: Thresholds | None = None
    roof_limits: Thresholds | None = None
    losses: FloatArray | None = None

    def curve(self, prefer_idealised: bool = False) -> RawCurve:
        first, second = (
            (self.idealised, self.pushover) if prefer_idealised else (self.pushover, self.idealised)
        )
        curve = first or second or self.backbone
        if curve is None:
            raise InputError(f"Building {self.name} has no curve. Paste or load one.")
        return curve


@dataclass(frozen=True, eq=False)
class Building:
    """``pushover`` is the curve that is analysed, and ``raw`` the one that gives the drifts.

    ``length`` is the unit of the data. The curve ``is_idealised`` already, or ``is_spectral``: Sd and Sa.
    """

    data: BuildingData
    pushover: Pushover
    raw: Pushover
    length: Quantity
    is_idealised: bool
    is_spectral: bool
    notices: tuple[Notice, ...]

    @property
    def name(self) -> str:
        return self.data.name

    @property
    def metres(self) -> float:
        """In one unit of its data's lengths."""
        return LENGTH_IN_M[self.length.unit]
