"""For each older format version, the function that turns its document into the next version's."""

import re
from collections.abc import Callable
from typing import Any

Document = dict[str, Any]

# Format 1 kept its notices as plain texts. These words mark the ones that are cautions, with their titles.
_CAUTIONS = {
    "Hazard of another IM": "so the rate is not valid",
    "Hazard ends early": "The integral ends at",
    "Hazard starts late": "at the hazard curve's first level",
    "Hazard may be probabilities": "may be probabilities",
    "Hazard is no power law": "takes the hazard as a power law",
    "Not the mean hazard": "the curve taken is the '(quantile|max)",
    "Extrapolated": "is extrapolated|regression extrapolates|rests wholly on|Outside the range of",
    "Interval too narrow": "replicates have a fit|interval held the true rate",
    "A bound": "is an? (upper|lower) bound",
    "Collapses left out": "understates the fragility|leaves those runs out",
    "Unit in doubt": (
        "look(s)? like percent|more than any earthquake|unlike a building|read as a displacement"
    ),
    "Fragility falls": "probability falls|mean falls",
    "Doubtful capacity": "is far from T1|takes no account|stay elastic|does not span",
    "Few data": (
        "at least three records|little of its variety|single converged run|differ in length|too few for"
    ),
    "Doubtful loss": (
        "No vulnerability|ratio of no damage|add no loss|km away|holds totals|fewer than ten sim"
    ),
}


def _graded(texts: list[str], problems: list[str]) -> list[dict[str, str]]:
    words = _CAUTIONS | {"No fit": "|".join(map(re.escape, problems))} if problems else _CAUTIONS
    return [
        {"cause": text, "title": next((title for title in words if re.search(words[title], text)), "")}
        for text in texts
    ]


def _from_format_1(document: Document) -> Document:
    for data in (item["data"] for item in document["inputs"]):
        data["notices"] = _graded(data["notices"], [])
    for result in filter(None, (case["result"] for case in document["cases"])):
        problems = [state["problem"] for state in result["limit_states"] if state["problem"]]
        result["notices"] = _graded(result["notices"], problems)
    return document


MIGRATIONS: dict[int, Callable[[Document], Document]] = {1: _from_format_1}
