"""What an exposure's values stand for: as its file says, as the user says, or in doubt."""

from dataclasses import replace
from typing import Literal

import numpy as np

from fragilis.files.inputs.base import Dataset
from fragilis.files.models import portfolio as p
from fragilis.model.errors import AmbiguousInput
from fragilis.model.kinds import Kind
from fragilis.model.notices import Notice, Remedy, caution, note
from fragilis.model.wording import compared
from fragilis.numerics.arrays import FloatArray, floats
from fragilis.workflows.analyses.responses import checked

Values = Literal["per-building", "totals", "per-area", "per-total-area"]
NAMES = {
    "per-building": "Per building",
    "totals": "Totals of each asset",
    "per-area": "Per area of a building",
    "per-total-area": "Per area of the asset",
}
_FACTORS = {
    "per-building": (p.NUMBER,),
    "totals": (),
    "per-area": (p.AREA, p.NUMBER),
    "per-total-area": (p.AREA,),
}


def asset_values(data: Dataset, stated: Values | None) -> FloatArray:
    """Of the assets that are analysed."""
    names, table = _FACTORS[stated or data.texts.get("values", "per-building")], data.table
    if p.AREA in names:
        if p.AREA not in table.columns:
            raise AmbiguousInput(
                "The values are per area, and the exposure has no column of areas. Add one, or say what "
                "the values are.",
                "values",
            )
        checked(
            table,
            p.AREA,
            (table.numbers(p.AREA) >= 0) & np.isfinite(table.numbers(p.AREA)),
            "is missing or out of range",
        )
    return floats(np.prod([table.kept().numbers(name) for name in (p.VALUE, *names)], axis=0))


def other_meanings(data: Dataset, stated: Values | None) -> list[Remedy]:
    """The answers to offer where nobody has said what the values are, and it matters."""
    table = data.table.kept()
    has_areas = p.AREA in table.columns and bool(np.any(table.numbers(p.AREA) > 1))
    if stated or "values" in data.texts or not (has_areas or np.any(table.numbers(p.NUMBER) != 1)):
        return []
    return [
        Remedy(NAMES[name], {"values": name})
        for name in ("totals", "per-building", *list(NAMES)[2:] * has_areas)
    ]


def value_notices(data: Dataset, stated: Values | None) -> list[Notice]:
    own = data.texts.get("values")
    if stated and own and stated != own:
        return [
            note(
                f"The values are taken {NAMES[stated].lower()}, as you stated. The file says: "
                f"{NAMES[own].lower()}."
            )
        ]
    if not (answers := other_meanings(data, stated)):
        return []
    used, totals = (float(asset_values(data, meaning).sum()) for meaning in ("per-building", "totals"))
    cause = (
        f"{data.label} does not say what its values are. They are taken per building, and multiplied by the "
        "number of buildings."
    )
    effects = [f"If they are totals, the loss is about {compared(used, totals)}."] * (used != totals)
    effects += ["If they are per area, it is too low by a factor of that area."] * (len(answers) > 2)
    doubt = caution(
        Kind.VALUES_MAY_BE_TOTALS,
        cause,
        " ".join(effects),
        "Say which, or load the exposure's XML.",
        answers[0],
        settings=("values",),
    )
    return [replace(doubt, other_remedy=answers[1])]
