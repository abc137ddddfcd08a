"""Reads a portfolio's sites, its events with their years, and the weights of a logic tree's branches."""

import re
from collections.abc import Mapping

import numpy as np

from fragilis.files.inputs.base import Dataset
from fragilis.files.inputs.portfolio import (
    BRANCH,
    BRANCHES,
    EVENT,
    LAT,
    LON,
    SET,
    SITE,
    WEIGHT,
    YEAR,
    EventsInput,
    SitesInput,
    WeightsInput,
)
from fragilis.files.reading import Reading, files_in
from fragilis.files.table import roles
from fragilis.files.table.blocks import Block
from fragilis.files.table.finding import find_table
from fragilis.files.table.grid import Grid
from fragilis.numerics.arrays import Cells
from fragilis.tables import Table

BRANCH_ID = r"^(rlz ?id|rlzi?)$"
SITE_ID, EVENT_ID, YEAR_COLUMN = (
    r"^(custom site id|site ?id|sid|site)$",
    r"^(event ?id|eid|event)$",
    r"^year$",
)
PLACE = {"lon": ("longitude", r"^(lon|long|longitud\w*|x)\b"), "lat": ("latitude", r"^(lat|latitud\w*|y)\b")}


def assigned(
    reading: Reading, sheet: str | Grid, known: Mapping[str, tuple[str, str]], needed: list[str]
) -> tuple[Block, dict[str, int]]:
    """``known`` has each role's label, and the pattern of its header."""
    block = find_table(reading, reading.table_grid(sheet) if isinstance(sheet, str) else sheet)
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
    return SitesInput.of("sites", Table("Sites", {SITE: names, **places(block, found)}))


def _branches(reading: Reading, sheet: str | Grid) -> Table:
    known = {"branch": ("realisation", BRANCH_ID + "|^(ordinal|id)$"), "weight": ("weight", "^weights?$")}
    block, found = assigned(reading, sheet, known, ["branch", "weight"])
    weights = block.complete(found["weight"], "the weight")
    block.require(weights >= 0, found["weight"], "the weight is negative", "Correct it.")
    return Table(BRANCHES, {BRANCH: _distinct(block, found["branch"], "realisation"), WEIGHT: weights})


def read_weights(reading: Reading) -> Dataset:
    return WeightsInput.of("weights", _branches(reading, "Realizations"))


def branches_beside(reading: Reading) -> list[Table]:
    """OpenQuake's realizations.csv in the same folder, of the same calculation where the names number it."""
    if reading.is_pasted:
        return []
    found = [
        path
        for path in files_in(reading.path.parent)
        if re.fullmatch(r"reali[sz]ations([-_ ]?\d+)?\.csv", path.name, re.I)
    ]
    number = re.findall(r"\d+$", reading.path.stem)
    found = [path for path in found if re.findall(r"\d+$", path.stem) in ([], number) or not number]
    if len(found) != 1:
        return []
    own = Reading(found, sources=reading.sources)
    table = _branches(own, own.grids(found[0])[0])
    return [table] if len(table) > 1 else []


def read_events(reading: Reading) -> Dataset:
    known = {
        "event": ("event", EVENT_ID + "|^id$"),
        "year": ("year", YEAR_COLUMN),
        "branch": ("realisation", BRANCH_ID),
        "set": ("stochastic event set", "^ses ?id$"),
    }
    block, found = assigned(reading, "Events", known, ["event"])
    if not found.keys() & {"year", "branch"}:
        raise roles.ask(reading, block, "it is not clear which column holds the year", "year")
    columns: dict[str, Cells] = {EVENT: _distinct(block, found["event"], "event")}
    columns |= {
        name: block.complete(found[role], f"the {role}")
        for role, name in (("year", YEAR), ("set", SET))
        if role in found
    }
    if "branch" not in found:
        return EventsInput.of("events", Table("Events", columns))
    columns[BRANCH] = identifiers(block, found["branch"])
    return EventsInput.of("events", Table("Events", columns), *branches_beside(reading))
