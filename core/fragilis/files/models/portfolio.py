"""Reads a portfolio's exposure, its sites and the years of its events."""

from collections.abc import Mapping

import numpy as np

from fragilis.arrays import Cells
from fragilis.files.dataset import Dataset
from fragilis.files.reading import Reading
from fragilis.files.table import roles
from fragilis.files.table.blocks import Block
from fragilis.files.table.finding import find_table
from fragilis.tables import Table

ASSET, LON, LAT, CLASS, NUMBER, VALUE = "Asset", "Longitude", "Latitude", "Class", "Number", "Value"
SITE, EVENT, YEAR = "Site", "Event", "Year"
SITE_ID, EVENT_ID, YEAR_COLUMN = (
    r"^(custom site id|site ?id|sid|site)$",
    r"^(event ?id|eid|event)$",
    r"^year$",
)
PLACE = {"lon": ("longitude", r"^(lon|long|longitud\w*|x)\b"), "lat": ("latitude", r"^(lat|latitud\w*|y)\b")}


def assigned(
    reading: Reading, sheet: str, known: Mapping[str, tuple[str, str]], needed: list[str]
) -> tuple[Block, dict[str, int]]:
    block = find_table(reading, reading.table_grid(sheet))
    every = [*block.columns, *block.others]
    labels = {role: label for role, (label, _) in known.items()}
    found = roles.assign(
        reading,
        block,
        labels,
        needed,
        lambda: {r: block.matching(p, every)[:1] for r, (_, p) in known.items()},
    )
    return block, {role: columns[0] for role, columns in found.items() if columns}


def places(block: Block, found: Mapping[str, int]) -> dict[str, Cells]:
    lon, lat = block.complete(found["lon"], "the longitude"), block.complete(found["lat"], "the latitude")
    block.require(np.abs(lon) <= 360, found["lon"], "this is no longitude", "Give it in degrees.")
    block.require(
        np.abs(lat) <= 90,
        found["lat"],
        "this is no latitude",
        "Give it in degrees, and check the order of the columns.",
    )
    return {LON: lon, LAT: lat}


def identifiers(block: Block, column: int) -> tuple[str, ...]:
    """Names of sites or events, in which 7, 7.0 and 007 are the same."""
    values = block.grid.values[block.rows, column]
    return tuple(
        text if np.isnan(value) else f"{value:.15g}" for text, value in zip(block.texts(column), values)
    )


def _distinct(block: Block, column: int, what: str) -> tuple[str, ...]:
    names = identifiers(block, column)
    first = np.isin(np.arange(len(names)), np.unique(names, return_index=True)[1])
    block.require(first, column, f"this {what} is listed twice", "Give each its own identifier.")
    return names


def read_sites(reading: Reading) -> Dataset:
    """Sites with no identifier count from 0, as in OpenQuake."""
    block, found = assigned(reading, "Sites", PLACE | {"site": ("site", SITE_ID + "|^id$")}, ["lon", "lat"])
    if "site" not in found:
        reading.notice(f"{block.grid.name} has no site identifiers, so its rows count from 0.")
    names = (
        _distinct(block, found["site"], "site")
        if "site" in found
        else tuple(map(str, range(block.rows.size)))
    )
    return Dataset.of("sites", Table("Sites", {SITE: names, **places(block, found)}))


def read_events(reading: Reading) -> Dataset:
    known = {"event": ("event", EVENT_ID + "|^id$"), "year": ("year", YEAR_COLUMN)}
    block, found = assigned(reading, "Events", known, ["event", "year"])
    columns: dict[str, Cells] = {
        EVENT: _distinct(block, found["event"], "event"),
        YEAR: block.complete(found["year"], "the year"),
    }
    return Dataset.of("events", Table("Events", columns))
