"""Turns a project of format 1 into one of format 2."""

import re
from dataclasses import asdict
from typing import Any

from fragilis.model.intensity import IntensityMeasure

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
_LISTS = ("threshold", "median", "beta", "dispersion", "names", "loss_ratios", "loss_deviations")


def _graded(texts: list[str], problems: list[str]) -> list[dict[str, str]]:
    words = _CAUTIONS | {"No fit": "|".join(map(re.escape, problems))} if problems else _CAUTIONS
    return [
        {"cause": text, "title": next((title for title in words if re.search(words[title], text)), "")}
        for text in texts
    ]


def _measure(label: str, is_standard: bool = False) -> dict[str, Any]:
    measure = IntensityMeasure.parse("" if label == "IM" else label)
    return asdict(measure.in_standard_unit() if is_standard else measure)


def _type_measures(data: Document) -> None:
    """Format 1 kept labels, and not the unit of a hazard curve."""
    texts, kind = data["texts"], data["kind"]
    label, columns = texts.pop("im_name", "") or texts.pop("imt", ""), texts.pop("measures", "").splitlines()
    if kind in ("fields", "footprints"):
        headers = next(iter(data["tables"].values()))["columns"]
        names = [header.split(" ", 1)[1] for header in headers if header.startswith(("gmv ", "median "))]
        data["measures"] = {name: _measure(name, True) for name in names}
    elif columns:
        data["measures"] = {
            name: _measure(label if label and len(columns) == 1 else name) for name in columns
        }
    elif label:
        data["measures"] = {"IM": _measure(label, kind == "fragility")}


def _type_result(result: Document) -> None:
    """Format 1 took the hazard's IM type where the fragility had none."""
    result["measure"] = _measure(result.pop("im_name"))
    result["hazard_measure"] = _measure(result.pop("imt") or "")
    if result["vulnerability"]:
        del result["vulnerability"]["imt"]
        result["vulnerability"]["measure"] = result["measure"]
    result["measures"] = {name: _measure(name) for name in result["texts"].pop("measures", "").splitlines()}
    for table in (table for table in result["tables"] if table["name"] == "Hazard at the site"):
        result["measures"] = {
            name: _measure(name.removesuffix(" (/yr)"), True) for name in list(table["columns"])[1:]
        }


def _to_rows(options: Document) -> None:
    """Lists become rows when the case is opened, as flags do, since only its inputs tell what they belong to.

    Format 1 could hold dispersions that did not fit the thresholds. As rows of their own they still open.
    """
    for name in [name for name in _LISTS if not options.get(name, True)]:
        del options[name]
    for name in [name for name in ("beta", "dispersion") if len(options.get(name, ())) > 1]:
        options["limit_states"] = [{"dispersion": value} for value in options.pop(name)]


def _keep_estimators(case: Document, inputs: list[Document]) -> None:
    """A case goes on giving the numbers that it was saved with, and says where better ones can be had.

    Format 1 had the exact interval for complete lognormal samples, and percentiles for the rest. It resampled
    whole records only in a cloud that named them.
    """
    options, workflow = case["options"], case["workflow"]
    if "replicates" not in options:
        return
    is_truncated = options.get("total_records") or any("total_records" in data["numbers"] for data in inputs)
    is_complete = workflow == "im" and options["method"] != "empirical" and not is_truncated
    is_complete |= (
        workflow == "ida"
        and (options["basis"], options["method"]) == ("im", "moments")
        and not options["beta_capacity"]
    )
    options["interval"] = "calibrated" if is_complete and not options["beta_modelling"] else "percentile"
    if workflow in ("edp", "cloud"):
        is_named = any("Record" in table["columns"] for data in inputs for table in data["tables"].values())
        is_whole = workflow == "cloud" and is_named and options["method"] not in ("cornell", "emulator")
        options["shared_records"] = "yes" if is_whole else "no"
    if workflow == "edp":
        for data in inputs:
            data["names_records"] = False


def from_format_1(document: Document) -> Document:
    for data in (item["data"] for item in document["inputs"]):
        data["notices"] = _graded(data["notices"], [])
        _type_measures(data)
    for result in filter(None, (case["result"] for case in document["cases"])):
        problems = [state["problem"] for state in result["limit_states"] if state["problem"]]
        result["notices"] = _graded(result["notices"], problems)
        _type_result(result)
    for case in document["cases"]:
        _to_rows(case["options"])
        if case["options"].get("values") == "per-building":
            # That was the default, so nobody may have said it.
            del case["options"]["values"]
        _keep_estimators(case, [document["inputs"][index]["data"] for index in case["inputs"].values()])
    return document
