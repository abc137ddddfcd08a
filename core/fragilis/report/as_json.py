"""A case as the command line prints it. These keys are public and never change."""

import math
from typing import Any

import numpy as np

from fragilis.files.inputs.buildings import BUILDING
from fragilis.model.wording import with_flags
from fragilis.numerics.arrays import Cells
from fragilis.project.cases import Case
from fragilis.tables import Table
from fragilis.workflows.analyses.capacity_as_read import AS_READ
from fragilis.workflows.analyses.fracas.runs import PERFORMANCE_POINTS
from fragilis.workflows.result import LimitState, Result
from fragilis.workflows.views.portfolio import LARGEST

_RATES = {
    "median": "Median",
    "beta": "β",
    "rate": "Rate (/yr)",
    "rate_lower": "Lower (/yr)",
    "rate_upper": "Upper (/yr)",
    "rate_cov": "CoV",
}
_LOSSES = {
    "return_period": "Return period (yr)",
    "p16": "Loss, 16%",
    "median": "Median loss",
    "p84": "Loss, 84%",
}
_LISTS = {
    "comparison": ("Comparison of methods", {"method": "Method", **_RATES, "goodness": "Goodness of fit"}),
    "sensitivity": ("Rate against threshold", {"threshold": "Threshold", **_RATES}),
    "vulnerability": ("Vulnerability", {"im": "IM", "mean": "Mean loss ratio", "cov": "CoV"}),
    "im_ranking": (
        "Choice of IM",
        {
            "im": "IM",
            "beta": "Efficiency βD",
            "p_magnitude": "p, magnitude",
            "p_distance": "p, distance",
            "relative_sufficiency": "Relative sufficiency (bits)",
        },
    ),
    "buildings": (
        AS_READ,
        {"name": BUILDING, "period": "Period (s)", "peak_sa": "Peak Sa (g)", "peak_shear": "Peak shear (kN)"},
    ),
    "classes": (
        "Loss by class",
        {
            "class": "Class",
            "value": "Value",
            "aal": "Average annual loss",
            "aal_deviation": "Standard deviation",
        },
    ),
    "losses": ("Loss at return periods", _LOSSES),
    "largest_losses": (LARGEST, _LOSSES),
}


def _strict(value: Any) -> Any:
    """JSON has no NaN and no infinity."""
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    return (float(value) if math.isfinite(value) else None) if isinstance(value, float) else value


def _cells(column: Cells) -> list[Any]:
    return (
        list(column)
        if isinstance(column, tuple)
        else np.where(np.isfinite(column), column, np.array(None)).tolist()
    )


def _rows(table: Table, keys: dict[str, str]) -> list[dict[str, Any]]:
    columns = [
        _cells(table.columns[name]) if name in table.columns else [None] * len(table)
        for name in keys.values()
    ]
    return [dict(zip(keys, row)) for row in zip(*columns)]


def state_json(state: LimitState) -> dict[str, Any]:
    known = state.uncertainty
    found: dict[str, Any] = {
        "name": state.name,
        "threshold": state.threshold,
        "median": state.median,
        "eta": state.eta,
        "beta": state.beta,
        "rate": state.rate,
    }
    for name, moments in (("rate", known.rate), ("eta", known.eta), ("beta", known.beta)):
        found |= {f"{name}_mean": moments and moments.mean, f"{name}_variance": moments and moments.variance}
    return found | {
        "rate_cov": known.rate and known.rate.cov,
        "rate_interval": known.interval,
        "rate_lower_bound": state.rate_lower_bound,
        "probability": state.probability,
        "replicates_used": known.used,
        "problem": state.problem or None,
    }


def _own_keys(workflow: str, result: Result) -> dict[str, Any]:
    found: dict[str, Any] = {
        key: _rows(table, keys) for key, (name, keys) in _LISTS.items() if (table := result.table(name))
    }
    if "classes" in found:
        found["classes"].pop()
    if "records_needed" in result.numbers:
        found["records_needed"] = int(result.numbers["records_needed"])
    if table := result.table(PERFORMANCE_POINTS):
        keys = {
            "record": "Record",
            "scale": "Scale",
            "sd": "Peak Sd (m)",
            "sa": "Peak Sa (g)",
            "edp": result.texts["edp"],
        }
        rows = _rows(table, keys | {"collapsed": "Collapsed", "im": result.texts["im"], "building": BUILDING})
        found["performance_points"] = [row | {"collapsed": bool(row["collapsed"])} for row in rows]
    if workflow == "spectrum":
        periods, sa = (_cells(column) for column in list(result.tables[0].columns.values())[:2])
        first = _rows(
            result.tables[1],
            {"points": "Points", "dt": "Step (s)", "pga": "PGA (g)", "pgv": "PGV (m/s)", "pgd": "PGD (m)"},
        )[0]
        found |= first | {"points": int(first["points"]), "periods": periods, "sa": sa}
    return found


def case_json(case: Case) -> dict[str, Any]:
    result = case.result if not case.error else None
    found: dict[str, Any] = {
        "name": case.name,
        "workflow": case.workflow.name,
        "method": result and result.method,
        "error": case.error_with_flags or None,
        "notices": [with_flags(notice.text, notice.settings) for notice in result.notices] if result else [],
        "cautions": [with_flags(notice.text, notice.settings) for notice in result.cautions]
        if result
        else [],
        "limit_states": [state_json(state) for state in result.limit_states] if result else [],
    }
    strict: dict[str, Any] = _strict(found | (result.numbers if result else {}))
    return strict | (_own_keys(case.workflow.name, result) if result else {})
