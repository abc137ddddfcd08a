"""The inputs of a portfolio: its assets, its sites, its events and their weights."""

from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np

from fragilis.files.inputs.base import Dataset, Source
from fragilis.loss.exposure import Exposure, positions
from fragilis.model.errors import AmbiguousInput, InputError
from fragilis.model.wording import counted, listed
from fragilis.numerics.arrays import FloatArray, floats
from fragilis.tables import grouped

ASSET, LON, LAT, CLASS, NUMBER, VALUE = "Asset", "Longitude", "Latitude", "Class", "Number", "Value"
AREA, FUNCTION, WEIGHT = "Area", "Vulnerability", "Weight"
SITE, EVENT, YEAR, BRANCH, SET, BRANCHES = "Site", "Event", "Year", "Branch", "Set", "Branches"
PARTS = ("median", "tau", "phi")
Values = Literal["per-building", "totals", "per-area", "per-total-area"]
_FACTORS = {
    "per-building": (NUMBER,),
    "totals": (),
    "per-area": (AREA, NUMBER),
    "per-total-area": (AREA,),
}
_RANGES = {LON: (-360, 360), LAT: (-90, 90), NUMBER: (0, 1e15), VALUE: (0, 1e18)}


@dataclass(frozen=True, eq=False, kw_only=True)
class ExposureInput(Dataset):
    """``values`` is what the file says that its values are, if it does."""

    values: Values | None = None

    @property
    def classes(self) -> list[str]:
        return sorted(set(self.table.texts(CLASS)))

    @property
    def has_areas(self) -> bool:
        return AREA in self.table.columns and bool(np.any(self.table.kept().numbers(AREA) > 1))

    @property
    def has_several_buildings(self) -> bool:
        """Whether any asset stands for another number of buildings than one."""
        return bool(np.any(self.table.kept().numbers(NUMBER) != 1))

    def asset_values(self, stated: Values | None) -> FloatArray:
        """Of the assets that are analysed."""
        factors = _FACTORS[stated or self.values or "per-building"]
        if AREA in factors:
            if AREA not in self.table.columns:
                raise AmbiguousInput(
                    "The values are per area, and the exposure has no column of areas. Add one, or say what "
                    "the values are.",
                    "values",
                )
            areas = self.table.numbers(AREA)
            self.table.require((areas >= 0) & np.isfinite(areas), f"{AREA} is missing or out of range")
        return floats(np.prod([self.table.kept().numbers(heading) for heading in (VALUE, *factors)], axis=0))

    def exposure(self, stated: Values | None) -> Exposure:
        for heading, (least, most) in _RANGES.items():
            values = self.table.numbers(heading)
            self.table.require((values >= least) & (values <= most), f"{heading} is missing or out of range")
        table = self.table.kept()
        if not len(table):
            raise InputError("The exposure has no assets. Paste or load them, or tick some rows.")
        classes, kind = np.unique(table.texts(CLASS), return_inverse=True)
        lon, lat = table.numbers(LON), table.numbers(LAT)
        return Exposure(
            table.texts(ASSET), lon, lat, kind, self.asset_values(stated), tuple(classes.tolist())
        )

    def describe(self) -> str:
        return f"{counted(len(self.table), 'asset')}, {counted(len(self.classes), 'class', 'classes')}"


@dataclass(frozen=True, eq=False)
class SitesInput(Dataset):
    @property
    def names(self) -> tuple[str, ...]:
        """Of all sites, with those that are left out."""
        return self.table.texts(SITE)

    def places(self) -> tuple[tuple[str, ...], FloatArray]:
        """The names and the positions of the sites that are analysed."""
        for heading in (LON, LAT):
            self.table.require(np.isfinite(self.table.numbers(heading)), f"{heading} is missing")
        table = self.table.kept()
        if not len(table):
            raise InputError("There are no sites. Load them, or tick some rows.")
        return table.texts(SITE), positions(table.numbers(LON), table.numbers(LAT))

    def describe(self) -> str:
        return counted(len(self.table), "site")


@dataclass(frozen=True, eq=False)
class MappingInput(Dataset):
    def shares(self, name: str) -> list[tuple[str, float]] | None:
        """The vulnerabilities of a class with their weights, or None if it has no row."""
        table = self.table.kept()
        rows = self.remembered(("rows",), lambda: grouped(table.texts(CLASS))).get(name)
        if rows is None:
            return None
        weights = table.numbers(WEIGHT)[rows]
        if not (abs(weights.sum() - 1) < 0.011 and weights.min() >= 0):
            raise InputError(
                f"{self.label}: the weights of '{name}' add up to {weights.sum():.4g}. Make them add up to "
                "1, with none negative."
            )
        shares = zip(rows, (weights / weights.sum()).tolist())
        return [(table.texts(FUNCTION)[row], weight) for row, weight in shares if weight]

    def describe(self) -> str:
        return counted(len(set(self.table.texts(CLASS))), "class", "classes")


@dataclass(frozen=True, eq=False)
class WeightsInput(Dataset):
    """A logic tree. An event set may bring its own."""

    @property
    def weights(self) -> dict[str, float] | None:
        """By the name of each realisation."""
        if BRANCHES not in self.tables:
            return None
        table = self.tables[BRANCHES].kept()
        return dict(zip(table.texts(BRANCH), table.numbers(WEIGHT).tolist()))

    def describe(self) -> str:
        return counted(len(self.table), "realisation")


class Event(NamedTuple):
    """Its year, its stochastic event set and its realisation, as far as they are given."""

    year: float = np.nan
    event_set: float = np.nan
    branch: str = ""


@dataclass(frozen=True, eq=False)
class EventsInput(WeightsInput):
    @property
    def events(self) -> dict[str, Event]:
        table = self.table.kept()
        years, sets = (
            table.numbers(heading) if heading in table.columns else np.full(len(table), np.nan)
            for heading in (YEAR, SET)
        )
        branches = table.texts(BRANCH) if BRANCH in table.columns else ("",) * len(table)
        return dict(zip(table.texts(EVENT), map(Event, years.tolist(), sets.tolist(), branches)))

    @property
    def branches(self) -> tuple[str, ...]:
        return self.table.kept().texts(BRANCH) if BRANCH in self.table.columns else ()

    def describe(self) -> str:
        return counted(len(self.table), "event")


@dataclass(frozen=True)
class FileLink:
    """How to read a file that is too large to keep. ``columns`` has the place of each column of the table."""

    columns: tuple[int, ...]
    first_row: int
    delimiter: str
    decimal: str
    encoding: str


@dataclass(frozen=True, eq=False, kw_only=True)
class FieldsInput(WeightsInput):
    """Ground-motion fields or footprints. With a ``link``, the table has only the file's first rows."""

    link: FileLink | None = None

    @property
    def are_footprints(self) -> bool:
        return self.kind == "footprints"

    def value_headings(self, imts: Collection[str]) -> list[str]:
        """Of these IMs. For footprints all medians come first, then all τ, then all φ."""
        parts = PARTS if self.are_footprints else ("gmv",)
        return [f"{part} {name}" for part in parts for name in self.measures if name in imts]

    @property
    def link_problem(self) -> str:
        """A quick look for a linked file that is missing or has another size."""
        if self.link is None:
            return ""
        source = self.sources[0]
        path = Path(source.path)
        if not path.is_file():
            return (
                f"The event file {source.name} is missing from {path.parent}. Put it back, or choose "
                "it again."
            )
        return changed_since_linked(source) if path.stat().st_size != source.size else ""

    def describe(self) -> str:
        if self.link:
            size = f"linked, {self.sources[0].size / 1e6:,.0f} MB"
        else:
            size = counted(len(set(self.table.texts(EVENT))), "event")
        return self.link_problem or f"{self.kind} of {listed(self.measures, 3)}; {size}"


def changed_since_linked(source: Source) -> str:
    return f"The event file {source.name} has changed since it was linked. Reload it to use the new content."
