"""The tables of the limit states' numbers, and the tables and figures of their loss."""

from collections.abc import Iterator

import numpy as np

from fragilis.figures import description as f
from fragilis.figures.description import Figure
from fragilis.model.kinds import Kind
from fragilis.model.notices import titles
from fragilis.model.quantity import OfCase
from fragilis.numerics.arrays import Cells
from fragilis.tables import Cell, Table
from fragilis.workflows.result import LimitState, Loss, Result, Summary
from fragilis.workflows.views.panes import TITLES, placeholder

CAUTIONS = "Cautions"
SUMMARY_QUANTITIES = {"Threshold": OfCase.RESPONSE, "Median": OfCase.IM}
Row = dict[str, Cell | None]


def summary_cells(summary: Summary) -> Row:
    low, high = summary.interval or (None, None)
    return {
        "Median": summary.median,
        "β": summary.beta,
        "Rate (/yr)": summary.rate,
        "Lower (/yr)": low,
        "Upper (/yr)": high,
        "CoV": summary.cov,
    }


def _estimator_cells(state: LimitState) -> Row:
    known = state.uncertainty
    row: Row = {"Limit state": state.name, "η": state.eta}
    for symbol, moments, unit in (("η", known.eta, ""), ("β", known.beta, ""), ("λf", known.rate, " (/yr)")):
        row[f"E[{symbol}]{unit}"] = moments.mean if moments else None
        row[f"VAR[{symbol}]"] = moments.variance if moments else None
    return row | {"Replicates used": known.used}


def state_tables(result: Result) -> Iterator[Table]:
    states = result.limit_states
    if not states:
        return
    rows: list[Row] = [
        {
            "Limit state": state.name,
            "Threshold": state.threshold,
            **summary_cells(state.summary),
            f"P in {result.lifetime:g} yr": state.probability,
            "Lower sum (/yr)": state.rate_lower_bound,
            "Note": "no fit" if state.problem else "",
            CAUTIONS: titles(result.notices, state.name),
        }
        for state in states
    ]
    actions = tuple({"shown": index + 1.0} for index in range(len(states))) if len(states) > 1 else ()
    yield Table.from_rows("Limit states", rows, actions=actions, quantities=SUMMARY_QUANTITIES)
    estimators = Table.from_rows("Estimators", [_estimator_cells(state) for state in states])
    if len(estimators.columns) > 2:
        yield estimators


def _damage_states(result: Result, loss: Loss) -> tuple[str, ...]:
    return ("No damage", *(result.limit_states[index].name for index in loss.order))


def loss_tables(result: Result) -> Iterator[Table]:
    if not (loss := result.loss):
        return
    names, model, curve = _damage_states(result, loss), loss.consequence, loss.vulnerability
    yield Table(
        "Consequence model",
        {"Damage state": names, "Mean loss ratio": model.mean, "Standard deviation": model.deviation},
    )
    columns: dict[str, Cells] = {"IM": curve.im, "Mean loss ratio": curve.mean, "CoV": curve.cov}
    columns |= {f"P[{name}]": shares.round(12) for name, shares in zip(names, loss.probabilities)}
    yield Table("Vulnerability", columns, bulk=curve.im.size > 60, quantities={"IM": OfCase.IM})


def loss_figures(result: Result) -> Iterator[Figure]:
    if not (loss := result.loss):
        lacks = (notice.text for notice in result.notices if notice.kind is Kind.NO_LOSS)
        yield placeholder("vulnerability", next(lacks, "Give each limit state a loss ratio to get the loss."))
        return
    im, mean, cov, im_name = (
        loss.vulnerability.im,
        loss.vulnerability.mean,
        loss.vulnerability.cov,
        result.measure.label,
    )
    spread = f.band(
        im, np.maximum(mean * (1 - cov), 0), np.minimum(mean * (1 + cov), 1), "± one standard deviation"
    )
    series = (spread, f.line(im, mean, "Mean"))
    yield Figure(
        "vulnerability",
        TITLES["vulnerability"],
        im_name,
        "Loss ratio",
        series,
        y_range=(0, 1.02),
        legend="lower right",
    )
    states = zip(loss.probabilities, _damage_states(result, loss), (f.GREY, *loss.order))
    stack = tuple(f.line(im, shares, name, colour) for shares, name, colour in states)
    yield Figure("damage", "Damage states", im_name, "Probability", stack, log_x=True, y_range=(0, 1.02))
