"""The ratio of two cases' failure rates, for limit states of one name."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fragilis.model.errors import InputError
from fragilis.model.notices import titles
from fragilis.model.wording import listed, number, percent
from fragilis.numerics.arrays import floats
from fragilis.project.cases import Case, checked
from fragilis.risk.calibrated import Span
from fragilis.risk.decisions import ratio_interval
from fragilis.risk.paired import paired_ratio
from fragilis.runtime.progress import SILENT, Progress
from fragilis.tables import Cell, Table
from fragilis.workflows.assessment import refitted
from fragilis.workflows.result import LimitState, Result
from fragilis.workflows.shared_options import FragilityOptions
from fragilis.workflows.views.states import CAUTIONS

_MOST_CASES = 200
_UNNAMED = "LS1"


@dataclass(frozen=True)
class RateRatio:
    """``confidence_lower`` is the confidence that the first case's true rate is the lower one."""

    first: str
    second: str
    ratio: float
    interval: tuple[float, float]
    level: float
    confidence_lower: float
    limit_state: str
    thresholds: tuple[float | None, float | None]
    cautions: tuple[str, ...]
    paired: bool

    def __str__(self) -> str:
        one, other = self.thresholds
        how = (
            "Both rest on the same records, which are resampled together."
            if self.paired
            else "The two estimates are taken as independent."
        )
        differ = (
            f" Its threshold is {one:g} in the first and {other:g} in the second."
            if one and other and one != other
            else ""
        )
        return "\n".join(
            [
                f"For {self.limit_state}, the failure rate of {self.first} is {number(self.ratio)} times "
                f"that of {self.second}; the {100 * self.level:g}% interval is {number(self.interval[0])} "
                f"to {number(self.interval[1])}. The confidence that it is the lower one is "
                f"{percent(min(self.confidence_lower, 0.9999))}.{differ} "
                f"{how}",
                *(f"Caution, {text}" for text in self.cautions),
            ]
        )


def shared_states(first: Result, second: Result) -> dict[str, tuple[LimitState, LimitState]]:
    """The limit states of one name. A case's only one, if it has no name, matches another case's only one."""
    own, others = first.limit_states, second.limit_states
    if len(own) == len(others) == 1 and _UNNAMED in (own[0].name, others[0].name):
        return {others[0].name if own[0].name == _UNNAMED else own[0].name: (own[0], others[0])}
    return {state.name: (state, other) for state in own if (other := second.state_named(state.name))}


def _together(
    cases: tuple[Case, Case], states: tuple[LimitState, LimitState], value: float, progress: Progress
) -> Span | None:
    if not states[0].records or states[0].records != states[1].records:
        return None
    (one, first), (other, second) = (
        refitted(
            case.workflow,
            case.inputs,
            case.options,
            checked(case).limit_states.index(state),
            progress.between(0, 0.3),
        )
        for case, state in zip(cases, states)
        if isinstance(case.options, FragilityOptions)
    )
    return paired_ratio(value, (one, other), (first, second), progress.between(0.3, 1))


def rate_ratio(first: Case, second: Case, name: str = "", progress: Progress = SILENT) -> RateRatio:
    """Of the named limit state; by default the one that the first case shows, or else one that both have."""
    results = checked(first), checked(second)
    shared = shared_states(*results)
    if name:
        found = [key for key in shared if key.casefold() == name.casefold()]
    else:
        found = sorted(shared, key=lambda key: [s is not r.shown_state for s, r in zip(shared[key], results)])
    for case, result in zip((first, second), results):
        if not any(state.rate for state in result.limit_states):
            raise InputError(
                f"The case '{case.name}' has no failure rate. Give it a hazard curve, and run it."
            )
    if not found:
        own, others = (listed(state.name for state in result.limit_states) for result in results)
        raise InputError(
            f"The two cases have no limit state {f'named {name} ' * bool(name)}in common: '{first.name}' "
            f"has {own}, and '{second.name}' has {others}. Give the same name to those that are to be "
            "compared."
        )
    states, rates, samples = shared[found[0]], [], []
    for case, state in zip((first, second), states):
        if not state.rate:
            raise InputError(
                f"The case '{case.name}' has no failure rate for {found[0]}. Choose another limit state."
            )
        rates.append(state.rate)
        quantiles = state.uncertainty.rate_quantiles
        samples.append(quantiles if quantiles.size else floats([state.rate] * 2))
    interval, lower = ratio_interval(samples[0], samples[1], results[0].level)
    if together := _together((first, second), states, rates[0] / rates[1], progress):
        interval, lower = (
            together[0],
            float(np.mean(together[1] < 1 - 1e-9) + np.mean(np.abs(together[1] - 1) <= 1e-9) / 2),
        )
    cautions = [
        f"{case.name}: {notice.text}"
        for case, result, state in zip((first, second), results, states)
        for notice in result.cautions
        if notice.concerns(state.name)
    ]
    return RateRatio(
        first=first.name,
        second=second.name,
        ratio=rates[0] / rates[1],
        interval=interval,
        level=results[0].level,
        confidence_lower=lower,
        limit_state=found[0],
        thresholds=(states[0].threshold, states[1].threshold),
        cautions=tuple(cautions),
        paired=together is not None,
    )


def ratio_table(cases: Sequence[Case]) -> Table | None:
    """Each case's rates over those of the first case that has any, limit state by limit state."""
    rated = [c for c in cases if c.status == "done" and any(state.rate for state in checked(c).limit_states)]
    rows: list[dict[str, Cell | None]] = []
    for case in rated[1:_MOST_CASES]:
        result, base = checked(case), checked(rated[0])
        shared = {
            name: pair for name, pair in shared_states(result, base).items() if all(s.rate for s in pair)
        }
        rows += [] if shared else [{"Case": case.name, "Limit state": "none in common"}]
        for name, (own, other) in shared.items():
            found = rate_ratio(case, rated[0], name)
            doubts = [n for n in result.notices if n.concerns(own.name)] + [
                n for n in base.notices if n.concerns(other.name)
            ]
            rows.append(
                {
                    "Case": case.name,
                    "Limit state": name,
                    "Ratio": found.ratio,
                    "Lower": found.interval[0],
                    "Upper": found.interval[1],
                    "Confidence that it is lower": found.confidence_lower,
                    "Records": "the same" if found.paired else "independent",
                    CAUTIONS: titles(doubts),
                }
            )
    return Table.from_rows(f"Rates over those of {rated[0].name}", rows) if rows else None
