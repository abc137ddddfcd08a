"""The hazard curves in a table: a column pair, several periods, or a row for each site."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from fragilis.arrays import floats
from fragilis.errors import InputError
from fragilis.files.choices import HazardKind
from fragilis.files.hazard.candidates import Candidate, Points, of_format
from fragilis.files.reading import Reading
from fragilis.files.table import cells, roles
from fragilis.files.table.blocks import Block, find_blocks, merged
from fragilis.files.table.grid import Grid
from fragilis.files.table.labels import find_label
from fragilis.hazard.intensity import UNKNOWN, IntensityMeasure

_KINDS: dict[HazardKind, str] = {
    "return-period": r"return|ritorno|^t ?r(?![a-z])|^rp(?![a-z])",
    "probability": r"prob|poe|^pr?\s*[(\[]|^p ?(exc|vr)|^p$",
    "rate": r"rate|λ|lambda|lamda|maf|freq|tasso|afe(?![a-z])|annual|1/y|exceed",
}
_VALUE = "|".join(_KINDS.values())
_STATISTIC = r"quantile|percentil|fractil|median|^rlz|\d\s*(%|th)$|^[pq] ?\d\d$"
_LEVEL = re.compile(r"(?:(.+?)[-~_])??(\d*\.?\d+(?:[eEdD][-+]?\d+)?)")


def kind_of(header: str) -> HazardKind | None:
    """Exceedance within a span of years is a probability, whatever it is called."""
    spanned = _years(header) not in (None, 1) and not re.search(
        r"rate|λ|lam|maf|freq|tasso|return|ritorno|^t ?r", header, re.I
    )
    if spanned or re.fullmatch(r"p ?e|p ?e? ?\d+", header, re.I):
        return "probability"
    return next(
        (kind for kind, pattern in _KINDS.items() if re.search(pattern, header.replace("_", " "), re.I)), None
    )


def _years(text: str) -> float | None:
    found = re.search(
        r"investigation_?\s?time\W+(\d+[.,]?\d*)|(?<![\d./])(\d+[.,]?\d*)[\s_-]*(?:y(?:ea)?r?s?|anni)(?![a-z])",
        text,
        re.I,
    )
    if found:
        return cells.number(found[1] or found[2])
    return 1.0 if re.search(r"annu[ao]", text, re.I) else None


def _column_pair(block: Block, im: int, values: int) -> Points:
    block = block.filled([im, values])
    levels, numbers = block.complete(im, "the IM"), block.matrix([values])[:, 0]
    return Points(levels, numbers, lambda index: block.grid.place(int(block.rows[index])))


def _row_per_site(block: Block) -> list[Candidate]:
    """OpenQuake and nshmp-haz: the levels stand in the header, after the site's coordinates."""
    if not block.matching(r"^(lon|lat)\w*$|^poe-"):
        return []
    groups: dict[str, dict[int, float]] = {}
    for column in block.columns:
        found = _LEVEL.fullmatch(block.name(column).translate(str.maketrans(",−", ".-", " ")))
        if found and (found[1] is None or re.search("poe", found[1], re.I) or _named(found[1]).kind):
            groups.setdefault(found[1] or "", {})[column] = cells.number(found[2]) or 0.0
    for prefix, levels in groups.items():
        listed = floats(list(levels.values()))
        if _named(prefix).kind and listed.max() < 1 and (listed.size < 4 or np.all(np.diff(listed) < 0)):
            raise InputError(
                f"{block.grid.name} looks like a hazard map: IMs at a few probabilities. Export the "
                "hazard curves instead."
            )
    grid, place = block.grid, block.matching(r"^(name|site|custom site id|lon\w*|lat\w*)$")
    stated = re.search(r"imt\W+([\w(.)]+)", block.title, re.I)
    statistic = re.search(
        r"quantile[-\w.]*|rlz-\d+|mean|(?<![a-z])(std|max)(?![a-z])", f"{block.title} {grid.file}"
    )

    named = _named(stated[1] if stated else grid.file)
    measures = {prefix: of_format(_named(prefix).over(named).code) for prefix in groups}

    def points(row: int, levels: dict[int, float]) -> Points:
        columns = list(levels)
        return Points(
            floats(list(levels.values())),
            grid.numbers(np.array([row]), columns)[0],
            lambda i: grid.place(row, columns[i]),
        )

    return [
        Candidate(
            partial(points, row, levels),
            f"{index + 1}: {', '.join(grid.text(row, column) for column in place)}",
            measures[prefix],
            statistic[0] if statistic else "",
            "probability" if prefix or "investigation_time" in block.title else None,
            _years(block.title),
        )
        for prefix, levels in groups.items()
        for index, row in enumerate(block.rows.tolist())
        if len(levels) > 1
    ]


def _named(text: str) -> IntensityMeasure:
    """The IM that a text names well enough to tell one curve from another."""
    found = IntensityMeasure.mentioned(text)
    return found if found.is_complete or found.kind == "AvgSA" else UNKNOWN


def _period_in(header: str) -> IntensityMeasure:
    value = None if "%" in header else cells.number(header)
    return (
        _named(header) if value is None else IntensityMeasure.spectral(value) if 0 <= value <= 20 else UNKNOWN
    )


def _all_named(measures: Sequence[IntensityMeasure]) -> bool:
    return len({measure.code for measure in measures if measure.kind}) == len(measures)


def _several_periods(block: Block) -> list[tuple[int, int, IntensityMeasure]]:
    """The IM column, the value column and the IM type of each curve, if the table has several."""
    columns = block.numeric
    types = [_period_in(block.name(column)) for column in columns]
    if len(columns) < 3:
        return []
    shared_values = block.matching(_VALUE, columns[:1]) and not block.matching(roles.IM, columns[:1])
    if len(columns) % 2 == 0 and not (shared_values and all(t.kind for t in types[1:])):
        odd, even = (block.grid.values_at(block.rows, columns[start::2]) for start in (0, 1))
        if not (np.diff(odd, axis=0) <= 0).any() and np.nanmax(np.diff(even, axis=0), initial=0) >= 0:
            paired = [types[index].over(types[index + 1]) for index in range(0, len(columns), 2)]
            titled = [
                _named(part)
                for part in re.findall(r"SA\s*\([^)]*\)|PGA|T\w*\s*[=:]\s*[\d.,]*\d", block.title, re.I)
            ]
            paired = paired if all(t.kind for t in paired) and len({t.code for t in paired}) > 1 else titled
            rising = (np.nansum(np.diff(even, axis=0), axis=0) > 0).all()
            if len({t.code for t in paired}) == len(columns) // 2 and (
                not rising or block.matching(_KINDS["return-period"])
            ):
                return list(zip(columns[::2], columns[1::2], paired))
    if not _all_named(types[1:]):
        return []
    return [
        (c, columns[0], t) if shared_values else (columns[0], c, t) for c, t in zip(columns[1:], types[1:])
    ]


def _find_pair(reading: Reading, block: Block) -> roles.Assigned:
    columns = block.numeric
    values = block.matching(_VALUE + r"|^mean$", columns)
    im = [column for column in block.matching(roles.IM, columns) if column not in values]
    if len(columns) == 2:
        first_im, first_value = (
            re.search(p, block.header_line, re.I) for p in (roles.IM.replace("^", r"\b"), _VALUE)
        )
        told = not block.names and first_im and first_value and first_value.start() < first_im.start()
        swapped = told or values == columns[:1] or (im == columns[1:] and columns[1] not in values)
        return {"im": [columns[bool(swapped)]], "rate": [columns[not swapped]]}
    plain = block.without(_STATISTIC + r"|predict|fit", values)
    plain = block.matching(r"^mean$|\bmean\b(?! annual)|media\b", plain) or plain
    best = [
        c
        for kind in ("rate", "probability", "return-period")
        for c in plain
        if kind_of(block.name(c)) == kind
    ]
    distinct = len({kind_of(block.name(column)) for column in plain}) == len(plain)
    if not im and columns and columns[0] not in values and block.names:
        im = columns[:1]
    return {"im": im if len(im) == 1 else [], "rate": (best or plain)[:1] if distinct else []}


def _candidate(block: Block, im: int, values: int, named: IntensityMeasure) -> Candidate:
    """``named`` says which curve it is, but only the column of the levels says their unit."""
    header, measure = block.name(values) or block.header_line, replace(named, unit="").over(block.measure(im))
    measure = measure.over(named)
    return Candidate(
        partial(_column_pair, block, im, values),
        measure=replace(measure, name=""),
        kind=kind_of(header)
        or (
            "probability"
            if re.search(r"probabilit|\bpoe\b", block.title, re.I)
            and not re.search("rate|frequen", block.title, re.I)
            else None
        ),
        years=_years(header) or _years(block.title),
        in_percent=bool(re.search(r"[(\[]\s*%(?! ?g)", header))
        and "%" not in block.grid.text(int(block.rows[0]), values),
    )


def _with_site_header(grid: Grid) -> Grid:
    """The IM levels beside a site's coordinates are a header, however few sites follow."""
    latitude = find_label(grid, "lat(itude)?")
    if latitude is None or find_label(grid, r"lon\w*") != (latitude[0], latitude[1] - 1):
        return grid
    kinds, row = grid.kinds.copy(), latitude[0]
    kinds[row, kinds[row] == cells.NUMBER] = cells.TEXT
    return replace(grid, kinds=kinds)


def from_table(reading: Reading, grid: Grid) -> list[Candidate]:
    grid = _with_site_header(grid)
    blocks = find_blocks(reading, grid)
    types = [_named(block.title).over(_named(block.header_line)) for block in blocks]
    if not (len(blocks) > 1 and _all_named(types)):
        blocks, types = [merged(reading, blocks)], [_named(blocks[0].header_line).over(types[0])]
    block = blocks[0]
    reading.data_rows = [row for each in blocks for row in each.rows.tolist()]
    if len(blocks) == 1 and not reading.choices.columns:
        if by_site := _row_per_site(block):
            return by_site
        spread = Block(grid, block.rows, [*block.columns, *block.others], [], block.names, block.title)
        if curves := _several_periods(spread) or _several_periods(block):
            return [_candidate(block, *curve) for curve in curves]
    if len(block.numeric) < 2 and not reading.choices.columns:
        for column in (c for c in block.columns if c not in block.numeric and block.rows.size < 3):
            block.matrix([column])
        raise InputError(
            f"{grid.name} has one column of numbers. A hazard curve needs two: IM and annual rate."
        )
    assigned = roles.assign(
        reading,
        block,
        {"im": "IM", "rate": "hazard values"},
        ["im", "rate"],
        lambda: _find_pair(reading, block),
    )
    roles.note_unused(reading, block, assigned)
    if len(blocks) == 1:
        types = [block.measure(assigned["im"][0]).over(types[0])]
    return [
        _candidate(each, assigned["im"][0], assigned["rate"][0], kind) for each, kind in zip(blocks, types)
    ]
