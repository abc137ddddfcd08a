"""Doubts about limit states that are each sound, and do not go together."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

from fragilis.model.kinds import Kind
from fragilis.model.notices import Notice, caution
from fragilis.model.wording import scientific
from fragilis.workflows.result import LimitState, severity

_MATTERS = 1.1


def _crossed(lighter: LimitState, heavier: LimitState) -> Notice | None:
    if lighter.rate is None or heavier.rate is None or heavier.rate <= _MATTERS * lighter.rate:
        return None
    return caution(
        Kind.RATES_OUT_OF_ORDER,
        f"{heavier.name} is heavier than {lighter.name}, yet it is reached more often: their curves cross "
        "where the hazard is high.",
        f"Its rate is {scientific(heavier.rate)} per year, against {scientific(lighter.rate)}, so one of "
        "them is wrong.",
        "Check their dispersions, and what the curves are taken to be at low IM.",
    )


def _twins(one: LimitState, other: LimitState) -> Notice | None:
    if one.threshold is None or (one.threshold, one.median, one.beta) != (
        other.threshold,
        other.median,
        other.beta,
    ):
        return None
    return caution(
        Kind.SAME_THRESHOLD,
        f"{one.name} and {other.name} have the same threshold, {one.threshold:g}.",
        "No building is then in the lighter damage state, and its loss ratio has no effect.",
        "Delete one of them, or correct its threshold.",
    )


def between(states: Sequence[LimitState]) -> list[Notice]:
    """At most one caution of each kind, on the first pair that shows it."""
    fitted = [state for state in states if state.fragility is not None]
    ranked = sorted(zip(severity(fitted), fitted), key=lambda pair: pair[0])
    by_kind: dict[Kind, Notice] = {}
    for (low, lighter), (high, heavier) in combinations(ranked, 2):
        if notice := _twins(lighter, heavier) if low == high else _crossed(lighter, heavier):
            first = by_kind.setdefault(notice.kind, notice)
            by_kind[notice.kind] = replace(
                first, states=tuple(dict.fromkeys((*first.states, lighter.name, heavier.name)))
            )
    return list(by_kind.values())
