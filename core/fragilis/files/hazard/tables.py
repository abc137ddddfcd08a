"""The hazard curves in a table: a column pair, several periods, or several curves one under the other."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from fragilis.files.hazard import keys
from fragilis.files.hazard.by_row import curves_by_row, with_site_header
from fragilis.files.hazard.candidates import KINDS, Candidate, Points, kind_of, scale_in, years_in
from fragilis.files.reading import Reading
from fragilis.files.table import accounting, headers, roles
from fragilis.files.table.blocks import Block
from fragilis.files.table.finding import find_blocks, merged
from fragilis.files.table.grid import Grid
from fragilis.files.table.preamble import without_counts
from fragilis.model.errors import InputError
from fragilis.model.intensity import IntensityMeasure

_VALUE = "|".join(KINDS.values())
_STATISTIC = r"quantile|percentil|fractil|median|^rlz|\d\s*(%|th)$|^[pq] ?\d\d$"


def _column_pair(block: Block, im: int, values: int) -> Points:
    block = block.filled([im, values])
    levels, numbers = block.complete(im, "the IM"), block.matrix([values])[:, 0]
    return Points(levels, numbers, lambda index: block.grid.place(int(block.rows[index])))


def _all_named(measures: Sequence[IntensityMeasure]) -> bool:
    return len({measure.code for measure in measures if measure.kind}) == len(measures)


def _several_periods(block: Block) -> list[tuple[int, int, IntensityMeasure]]:
    """The IM column, the value column and the IM type of each curve, if the table has several."""
    columns = block.numeric
    types = [keys.period_in(block.name(column)) for column in columns]
    if len(columns) < 3:
        return []
    shared_values = block.matching(_VALUE, columns[:1]) and not block.matching(headers.IM, columns[:1])
    if len(columns) % 2 == 0 and not (shared_values and all(t.kind for t in types[1:])):
        odd, even = (block.grid.values_at(block.rows, columns[start::2]) for start in (0, 1))
        if not (np.diff(odd, axis=0) <= 0).any() and np.nanmax(np.diff(even, axis=0), initial=0) >= 0:
            paired = [types[index].over(types[index + 1]) for index in range(0, len(columns), 2)]
            titled = [
                keys.named(part)
                for part in re.findall(r"SA\s*\([^)]*\)|PGA|T\w*\s*[=:]\s*[\d.,]*\d", block.title, re.I)
            ]
            paired = paired if all(t.kind for t in paired) and len({t.code for t in paired}) > 1 else titled
            rising = (np.nansum(np.diff(even, axis=0), axis=0) > 0).all()
            if len({t.code for t in paired}) == len(columns) // 2 and (
                not rising or block.matching(KINDS["return-period"])
            ):
                return list(zip(columns[::2], columns[1::2], paired))
    if not _all_named(types[1:]):
        return []
    return [
        (c, columns[0], t) if shared_values else (columns[0], c, t) for c, t in zip(columns[1:], types[1:])
    ]


def _find_pair(reading: Reading, block: Block) -> roles.Assigned:
    columns = block.numeric
    values = block.matching(_VALUE + r"|^(mean|total)$", columns)
    im = [column for column in block.matching(headers.IM, columns) if column not in values]
    if len(columns) == 2:
        first_im, first_value = (
            re.search(p, block.header_line, re.I) for p in (headers.IM.replace("^", r"\b"), _VALUE)
        )
        told = not block.names and first_im and first_value and first_value.start() < first_im.start()
        swapped = told or values == columns[:1] or (im == columns[1:] and columns[1] not in values)
        return {"im": [columns[bool(swapped)]], "rate": [columns[not swapped]]}
    plain = block.without(_STATISTIC + r"|predict|fit", values)
    known = f"{_VALUE}|{_STATISTIC}|predict|fit|std|sigma|cov|lower|upper|min|max"
    rivals = [
        c for c in block.without(known, columns) if np.all(np.diff(block.grid.values[block.rows, c]) < 0)
    ]
    if rivals and not block.matching(r"\b(mean|total)\b(?! annual)", plain):
        return {"im": im[:1]}
    plain = block.matching(r"\btotal\b|^mean$|\bmean\b(?! annual)|media\b", plain) or plain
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
        rows=block.rows.tolist(),
        columns=[im, values],
        measure=replace(measure, name=""),
        statistic=keys.statistic_of(block.name(values)) if keys.is_quantile(block.name(values)) else "",
        kind=kind_of(header)
        or (
            "probability"
            if re.search(r"probabilit|\bpoe\b", block.title, re.I)
            and not re.search("rate|frequen", block.title, re.I)
            else None
        ),
        years=years_in(header) or years_in(block.title),
        scale=1.0 if "%" in block.grid.text(int(block.rows[0]), values) else scale_in(header),
    )


def _parts_curves(block: Block, column: int, found: roles.Assigned) -> bool:
    """Curves stand one under the other, or share their levels. A label strewn over one does neither."""
    groups = block.groups(column)
    values = [c for c in block.numeric if not any(c in own for own in found.values())]
    is_stacked = (groups[1:] != groups[:-1]).sum() < block.count(column)
    return bool(is_stacked or any(block.count(c) <= groups.size / 2 for c in values))


def _keyed(key: keys.Key, curve: Candidate) -> Candidate:
    measure = key.measure.over(curve.measure)
    return replace(curve, site=key.site, measure=measure, statistic=key.statistic or curve.statistic)


def from_table(reading: Reading, grid: Grid) -> list[Candidate]:
    grid = with_site_header(without_counts(reading, grid))
    blocks = find_blocks(reading, grid, has_summaries=False)
    types = [keys.named(block.title).over(keys.named(block.header_line)) for block in blocks]
    if not (len(blocks) > 1 and _all_named(types)):
        blocks, types = [merged(reading, blocks)], [keys.named(blocks[0].header_line).over(types[0])]
    blocks = [accounting.narrowed(reading, block) for block in blocks]
    reading.data_rows = [row for each in blocks for row in each.rows.tolist()]
    block, is_free = blocks[0], len(blocks) == 1 and not roles.names_any(reading, "im")
    if is_free and (by_row := curves_by_row(reading, block)):
        return by_row
    found = keys.find(block, [c for c in block.columns if block.count(c) <= block.rows.size / 2])
    found = {role: [c for c in own if _parts_curves(block, c, found)] for role, own in found.items()}
    block = replace(block, apart=block.apart.union(*found.values()))
    spread = replace(block, columns=[*block.columns, *block.others], others=[])
    is_free = is_free and not roles.names_any(reading, "rate")
    curves = (_several_periods(spread) or _several_periods(block)) if is_free else []
    if curves:
        found |= {"im": sorted({im for im, *_ in curves}), "rate": sorted({own for _, own, _ in curves})}
    elif len(block.numeric) < 2 and not reading.choices.columns:
        for column in (c for c in block.columns if c not in block.numeric and block.rows.size < 3):
            block.matrix([column])
        raise InputError(
            f"{grid.name} has one column of numbers. A hazard curve needs two: IM and annual rate."
        )
    else:
        found |= _find_pair(reading, block)
    labels = {"im": "IM", "rate": "hazard values", **keys.ROLES}
    assigned = roles.assign(reading, block, labels, ["im", "rate"], lambda: found)
    accounting.account(reading, block, assigned)
    im, rate = assigned["im"][0], assigned["rate"][0]
    if len(blocks) > 1:
        parts = [(each, [(im, rate, kind)]) for each, kind in zip(blocks, types)]
    else:
        parts = [(block, curves or [(im, rate, block.measure(im).over(types[0]))])]
    return [
        _keyed(key, _candidate(own, *curve))
        for each, columns in parts
        for key, own in keys.split(each, assigned)
        for curve in columns
    ]
