"""What an exposure's values stand for: as its file says, as the user says, or in doubt."""

from dataclasses import replace

from fragilis.files.inputs.portfolio import ExposureInput, Values
from fragilis.model.kinds import Kind
from fragilis.model.notices import Notice, Remedy, caution, note
from fragilis.model.wording import compared

NAMES = {
    "per-building": "Per building",
    "totals": "Totals of each asset",
    "per-area": "Per area of a building",
    "per-total-area": "Per area of the asset",
}


def other_meanings(data: ExposureInput, stated: Values | None) -> list[Remedy]:
    """The answers to offer where nobody has said what the values are, and it matters."""
    if stated or data.values or not (data.has_areas or data.has_several_buildings):
        return []
    meanings = ["totals", "per-building", *(["per-area", "per-total-area"] if data.has_areas else [])]
    return [Remedy(NAMES[name], {"values": name}) for name in meanings]


def value_notices(data: ExposureInput, stated: Values | None) -> list[Notice]:
    own = data.values
    if stated and own and stated != own:
        return [
            note(
                f"The values are taken {NAMES[stated].lower()}, as you stated. The file says: "
                f"{NAMES[own].lower()}."
            )
        ]
    if not (answers := other_meanings(data, stated)):
        return []
    used, totals = (float(data.asset_values(meaning).sum()) for meaning in ("per-building", "totals"))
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
