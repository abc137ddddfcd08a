"""What a response or an entry is, and its unit."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import Enum
from functools import lru_cache
from typing import Literal, NamedTuple

from fragilis.model.units import ACCELERATION_IN_G, FORCE_IN_KN, LENGTH_IN_M, G

Measurable = Literal[
    "",
    "number",
    "ratio",
    "drift",
    "length",
    "velocity",
    "acceleration",
    "force",
    "mass",
    "time",
    "span",
    "rate",
    "money",
]
_RATIOS = {"": 1.0, "%": 0.01, "‰": 0.001}
# The size of each unit in the one that is used inside.
_SIZES: dict[Measurable, Mapping[str, float]] = {
    "ratio": _RATIOS,
    "drift": _RATIOS | {"rad": 1.0, "mrad": 0.001},
    "length": LENGTH_IN_M | {"km": 1000.0},
    "velocity": {f"{unit}/s": size for unit, size in LENGTH_IN_M.items()},
    "acceleration": ACCELERATION_IN_G | {"%g": 0.01, "mg": 0.001, "ft/s2": LENGTH_IN_M["ft"] / G},
    "force": FORCE_IN_KN,
    "mass": {"t": 1.0, "kg": 0.001},
    "time": {"s": 1.0, "ms": 0.001},
    "span": {"years": 1.0},
    "rate": {"1/yr": 1.0},
}
_SPELLINGS = {
    "yr": "years",
    "year": "years",
    "/yr": "1/yr",
    "/year": "1/yr",
    "sec": "s",
    "gal": "cm/s2",
    "inch": "in",
    "kips": "kip",
}


@dataclass(frozen=True)
class Quantity:
    """What is not stated is empty. A ratio or a drift with no unit is a plain ratio."""

    kind: Measurable = ""
    unit: str = ""

    @classmethod
    def of_unit(cls, text: str) -> "Quantity":
        """From a unit as people write it. One that is not known gives a quantity with no kind."""
        unit = re.sub(r"[\s^]", "", text).replace("²", "2")
        unit = _SPELLINGS.get(unit.lower(), unit)
        for kind, sizes in _SIZES.items():
            for known in sizes:
                if unit and unit in (known, known.lower(), known.upper()):
                    return cls(kind, known)
        return cls("", text.strip())

    @classmethod
    @lru_cache(maxsize=1024)
    def of_heading(cls, heading: str) -> "Quantity":
        """From the unit in the last brackets of a heading, such as 'Roof displacement (mm)'."""
        units = re.findall(r"[(\[]([^()\[\]]+)[)\]]", heading)
        quantity = cls.of_unit(units[-1]) if units else UNSTATED_QUANTITY
        return quantity if quantity.kind else UNSTATED_QUANTITY

    @property
    def symbol(self) -> str:
        return self.unit.replace("s2", "s²")

    @property
    def is_ratio(self) -> bool:
        return self.kind in ("ratio", "drift")

    @property
    def described(self) -> str:
        """Such as 'a length in mm'."""
        if self.kind in ("", "number"):
            return "a plain number" if self.kind else "in no stated unit"
        article = "an" if self.kind == "acceleration" else "a"
        return f"{article} {self.kind} in {self.symbol}" if self.unit else f"{article} {self.kind}"

    def factor_to(self, other: "Quantity") -> float | None:
        """What a value is multiplied by to be in the other's unit; None where there is no such factor."""
        is_alike = self.kind == other.kind or (self.is_ratio and other.is_ratio)
        size, other_size = (
            _SIZES.get(self.kind, {}).get(self.unit),
            _SIZES.get(other.kind, {}).get(other.unit),
        )
        return size / other_size if is_alike and size and other_size else None

    def heading(self, name: str) -> str:
        """A name with this unit after it, unless it ends in a unit already."""
        symbol = "ratio" if self == DRIFT else self.symbol
        return f"{name} ({symbol})" if symbol and not Quantity.of_heading(name).kind else name

    def written(self, number: str) -> str:
        """A number's text with this unit after it."""
        return f"{number}{self.symbol}" if self.unit in _RATIOS else f"{number} {self.symbol}"


UNSTATED_QUANTITY = Quantity()
NUMBER, RATIO, DRIFT, MONEY = Quantity("number"), Quantity("ratio"), Quantity("drift"), Quantity("money")
METRES, IN_G, PER_YEAR = Quantity("length", "m"), Quantity("acceleration", "g"), Quantity("rate", "1/yr")


class OfCase(Enum):
    """Stands for a quantity that each case settles for itself."""

    IM = "IM"
    SCALED_IM = "IM by which records are scaled"
    RESPONSE = "response"
    LENGTH = "length"
    FORCE = "force"
    MASS = "mass"


Units = Mapping[OfCase, Quantity]


def settled(quantity: Quantity | OfCase, units: Units) -> Quantity:
    return units.get(quantity, UNSTATED_QUANTITY) if isinstance(quantity, OfCase) else quantity


class Amount(NamedTuple):
    """A number, and the unit that was typed with it, if any."""

    number: float
    unit: str = ""

    def __str__(self) -> str:
        return Quantity.of_unit(self.unit).written(f"{self.number:.10g}")

    def to(self, quantity: Quantity) -> float | None:
        """Its number in that unit, or None. Where nothing is stated, a percentage is taken as a ratio."""
        if not self.unit:
            return self.number
        wanted = RATIO if quantity.kind in ("", "number") and not quantity.unit else quantity
        factor = Quantity.of_unit(self.unit).factor_to(wanted)
        return None if factor is None else float(f"{self.number * factor:.14g}")


def shared_unit(quantities: Sequence[Quantity]) -> Quantity:
    """That of a column or an axis over several of them, if all have the same."""
    return quantities[0] if len(set(quantities)) == 1 else UNSTATED_QUANTITY
