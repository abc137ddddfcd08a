"""The tables of the limit states' numbers."""

from collections.abc import Sequence
from dataclasses import replace

from fragilis.model.notices import titles
from fragilis.tables import Cell, Table
from fragilis.workflows.result import LimitState, Result
from fragilis.workflows.shared_options import FragilityOptions

CAUTIONS = "Cautions"


def rate_cells(state: LimitState) -> dict[str, Cell | None]:
    low, high = state.uncertainty.interval or (None, None)
    cov = state.uncertainty.rate.cov if state.uncertainty.rate else None
    return {
        "Median": state.median,
        "β": state.beta,
        "Rate (/yr)": state.rate,
        "Lower (/yr)": low,
        "Upper (/yr)": high,
        "CoV": cov,
    }


def state_tables(states: Sequence[LimitState], options: FragilityOptions) -> list[Table]:
    rows: list[dict[str, Cell | None]] = []
    moments: list[dict[str, Cell | None]] = []
    for state in states:
        rows.append(
            {"Limit state": state.name, "Threshold": state.threshold, **rate_cells(state)}
            | {f"P in {options.lifetime:g} yr": state.probability, "Lower sum (/yr)": state.rate_lower_bound}
            | {"Note": "no fit" if state.problem else ""}
        )
        known = state.uncertainty
        moments.append({"Limit state": state.name, "η": state.eta})
        for symbol, of, unit in (("η", known.eta, ""), ("β", known.beta, ""), ("λf", known.rate, " (/yr)")):
            moments[-1] |= {
                f"E[{symbol}]{unit}": of.mean if of else None,
                f"VAR[{symbol}]": of.variance if of else None,
            }
        moments[-1]["Replicates used"] = known.used
    estimators = Table.from_rows("Estimators", moments)
    actions: tuple[dict[str, str | float], ...] = tuple(
        {"shown": index + 1.0} for index in range(len(states))
    )
    return [
        Table.from_rows("Limit states", rows, actions=actions if len(states) > 1 else ()),
        *([estimators] if len(estimators.columns) > 2 else []),
    ]


def with_cautions(result: Result) -> Result:
    """The result with each limit state's cautions beside its numbers."""
    beside = tuple(titles(result.notices, state.name) for state in result.limit_states)
    if not any(beside):
        return result
    first, *others = result.tables
    return replace(result, tables=(replace(first, columns={**first.columns, CAUTIONS: beside}), *others))
