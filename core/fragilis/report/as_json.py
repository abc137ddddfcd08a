"""A case as the command line prints it. These keys are public and never change."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from fragilis.numerics.arrays import FloatArray
from fragilis.project.cases import Case
from fragilis.workflows.findings import Findings, LossCurve, PerformancePoints, PortfolioLoss
from fragilis.workflows.result import LimitState, Studies, Summary


def _strict(value: Any) -> Any:
    """JSON has no NaN and no infinity."""
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    return (float(value) if math.isfinite(value) else None) if isinstance(value, float) else value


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


def _rows(**columns: Sequence[Any] | FloatArray) -> list[dict[str, Any]]:
    """An object for each row of some columns. One that is empty is null throughout."""
    size, cells = max(map(len, columns.values())), []
    for column in columns.values():
        if isinstance(column, np.ndarray):
            column = np.where(np.isfinite(column), column, np.array(None)).tolist()
        cells.append(column or [None] * size)
    return [dict(zip(columns, row)) for row in zip(*cells)]


def _summary(summary: Summary) -> dict[str, Any]:
    lower, upper = summary.interval or (None, None)
    rate = {"rate": summary.rate, "rate_lower": lower, "rate_upper": upper, "rate_cov": summary.cov}
    return {"median": summary.median, "beta": summary.beta, **rate}


def _of_studies(studies: Studies) -> dict[str, Any]:
    keys: dict[str, Any] = {}
    if studies.confidence:
        keys["confidence_below_target"] = studies.confidence.chance
    if studies.plan:
        keys["records_needed"] = studies.plan.needed
    if methods := studies.comparison:
        is_judged = any(method.goodness for method in methods)
        keys["comparison"] = [
            {
                "method": method.name,
                **_summary(method.summary),
                "goodness": method.goodness if is_judged else None,
            }
            for method in methods
        ]
    if studies.sensitivity:
        keys["sensitivity"] = [
            {"threshold": point.threshold, **_summary(point.summary)} for point in studies.sensitivity
        ]
    return keys


def _loss_curve(curve: LossCurve) -> list[dict[str, Any]]:
    low, median, high = curve.fractiles
    return _rows(return_period=curve.periods, p16=low, median=median, p84=high)


def _of_portfolio(losses: PortfolioLoss) -> dict[str, Any]:
    classes = losses.classes
    keys = {
        "aal": losses.aal,
        "aal_deviation": losses.aal_deviation,
        "total_value": losses.total_value,
        "classes": _rows(
            **{"class": classes.names},
            value=classes.value,
            aal=classes.loss,
            aal_deviation=classes.deviation[:-1],
        ),
        "losses": _loss_curve(losses.of_sum.asked),
    }
    return keys | ({"largest_losses": _loss_curve(losses.of_largest.asked)} if losses.of_largest else {})


def _of_findings(findings: Findings) -> dict[str, Any]:
    keys = _of_portfolio(findings.portfolio) if findings.portfolio else {}
    if findings.ranking:
        keys["im_ranking"] = [
            {
                "im": merit.name,
                "beta": merit.beta,
                "p_magnitude": merit.p_magnitude,
                "p_distance": merit.p_distance,
                "relative_sufficiency": merit.relative_sufficiency,
            }
            for merit in (ranked.merit for ranked in findings.ranking)
        ]
    if findings.buildings:
        keys["buildings"] = [
            {
                "name": peaks.name,
                "period": peaks.period,
                "peak_sa": peaks.peak_sa,
                "peak_shear": peaks.peak_shear,
            }
            for peaks in findings.buildings
        ]
    if spectra := findings.spectra:
        (first, *_) = _rows(dt=spectra.dt, pga=spectra.pga, pgv=spectra.pgv, pgd=spectra.pgd)
        keys |= {
            "points": int(spectra.points[0]),
            **first,
            "periods": spectra.periods.tolist(),
            "sa": spectra.sa[0].tolist(),
        }
    return keys


def _performance_points(points: PerformancePoints) -> list[dict[str, Any]]:
    return _rows(
        record=points.demands.records,
        scale=points.scale,
        sd=points.sd,
        sa=points.sa,
        edp=points.response.values,
        collapsed=(points.collapsed > 0).tolist(),
        im=points.intensity.values,
        building=points.buildings,
    )


def case_json(case: Case) -> dict[str, Any]:
    result = case.result if not case.error else None
    found: dict[str, Any] = {
        "name": case.name,
        "workflow": case.workflow.name,
        "method": result and result.method,
        "error": case.error_with_flags or None,
        "notices": [notice.text_with_flags for notice in result.notices] if result else [],
        "cautions": [notice.text_with_flags for notice in result.cautions] if result else [],
        "limit_states": [state_json(state) for state in result.limit_states] if result else [],
    }
    if result is None:
        return found
    if result.annual_loss_ratio is not None:
        found["expected_annual_loss"] = result.annual_loss_ratio
    if curve := result.vulnerability:
        found["vulnerability"] = _rows(im=curve.im, mean=curve.mean, cov=curve.cov)
    strict: dict[str, Any] = _strict(found | _of_studies(result.studies) | _of_findings(result.findings))
    if result.findings.points:
        strict["performance_points"] = _performance_points(result.findings.points)
    return strict
