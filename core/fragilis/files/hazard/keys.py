"""The columns that tell one curve of a table from another: its site, its IM type and its statistic."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fragilis.files.table import cells, headers, roles
from fragilis.files.table.blocks import Block
from fragilis.model.intensity import UNKNOWN, IntensityMeasure

ROLES = {"site": "site", "imt": "IM type", "statistic": "statistic"}
_MEAN = r"(weighted )?mean|media|average|avg|total|平均値?"
_QUANTILE = r"quantile|percentile?|fractile?|median[ae]?|\d\s*(%|th)$|^[pq] ?\d\d$"
_SPREAD = r"std\w*|cov|sigma"


@dataclass(frozen=True)
class Key:
    site: str
    measure: IntensityMeasure
    statistic: str


def named(text: str) -> IntensityMeasure:
    """The IM that a text names well enough to tell one curve from another."""
    found = IntensityMeasure.mentioned(text)
    return found if found.is_complete or found.kind == "AvgSA" else UNKNOWN


def period_in(text: str) -> IntensityMeasure:
    value = None if "%" in text else cells.number(text)
    return named(text) if value is None else IntensityMeasure.spectral(value) if 0 <= value <= 20 else UNKNOWN


def is_quantile(text: str) -> bool:
    return bool(re.search(_QUANTILE, text, re.I))


def statistic_of(text: str) -> str:
    """'mean', 'std', a text that starts with 'quantile', or the text itself."""
    text = text.lower()
    if re.fullmatch(_MEAN, text):
        return "mean"
    if re.fullmatch(_SPREAD, text):
        return "std"
    is_share = is_quantile(text) or cells.number(text) is not None
    return f"quantile {text}" if is_share and not text.startswith("quantile") else text


def find(block: Block, columns: Sequence[int]) -> roles.Assigned:
    """Among these columns, by their headers, or by words that can mean nothing else."""
    found: roles.Assigned = {role: [] for role in ROLES}
    for column in columns:
        words = (
            []
            if block.is_numeric(column) or block.count(column) > 200
            else set(block.groups(column).tolist())
        )
        if block.matching(headers.IM_TYPE, [column]) or (words and all(named(word).kind for word in words)):
            is_span = block.matching(r"year|anni|yr", [column]) or not all(
                period_in(word).kind or not word[:1].isdigit() for word in set(block.groups(column).tolist())
            )
            found["imt"] += [] if is_span else [column]
        elif block.matching(headers.STATISTIC, [column]) or "mean" in map(str.lower, block.groups(column)):
            found["statistic"].append(column)
        elif block.matching(f"{headers.PLACE}|^name$", [column]):
            found["site"].append(column)
    return found


def _measure(texts: Sequence[str]) -> IntensityMeasure:
    found = UNKNOWN
    for text in filter(None, texts):
        own = period_in(text) if found.kind in ("", "SA") else UNKNOWN
        found = found.over(own if own.kind else IntensityMeasure.parse(text))
    return replace(found, name="") if found.kind else found


def keys_of(block: Block, assigned: roles.Assigned) -> list[Key]:
    """Each row's."""
    site, imt, statistic = (
        list(zip(*(block.groups(column).tolist() for column in assigned[role]))) or [()] * block.rows.size
        for role in ROLES
    )
    measures = {texts: _measure(texts) for texts in set(imt)}
    statistics = {texts: statistic_of(" ".join(texts)) for texts in set(statistic)}
    return [Key(", ".join(s), measures[i], statistics[t]) for s, i, t in zip(site, imt, statistic)]


def numbered(keys: Sequence[Key]) -> list[Key]:
    """With each site's number before its name. A key that comes again is of another site."""
    seen: Counter[Key] = Counter()
    numbers: dict[tuple[str, int], int] = {}
    found = []
    for key in keys:
        seen[key] += 1
        number = numbers.setdefault((key.site, seen[key]), len(numbers) + 1)
        found.append(replace(key, site=f"{number}: {key.site}"))
    return found


def split(block: Block, assigned: roles.Assigned) -> list[tuple[Key, Block]]:
    """The rows of each curve."""
    rows: dict[Key, list[int]] = {}
    for key, row in zip(keys_of(block, assigned), block.rows.tolist()):
        rows.setdefault(key, []).append(row)
    return [
        (key, replace(block, rows=np.array(own))) for key, own in zip(numbered(list(rows)), rows.values())
    ]
