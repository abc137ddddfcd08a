"""Many cases at once: their grid, and the changes that all of them take together or not at all."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from fragilis.model.errors import InputError
from fragilis.model.limit_states import LimitStateRow
from fragilis.model.notices import titles
from fragilis.model.quantity import OfCase, shared_unit
from fragilis.options import Declared, declared, lists
from fragilis.project.cases import Case
from fragilis.project.overview import loss_cells
from fragilis.tables import Cell, Table
from fragilis.workflows.shared_options import FragilityOptions

STATUS = "Status"
_MOST_STATES = 12


def _status(case: Case) -> str:
    if case.problems.keys() - case.inputs.keys():
        return "bad file"
    return (
        f"{case.status} ⚠" if case.status != "error" and case.result and case.result.cautions else case.status
    )


def _method(case: Case) -> str:
    if case.status == "done" and case.result:
        return case.result.method.split(": ", 1)[-1]
    entry = declared(type(case.options)).get("method")
    return entry.shown(case.options.value("method")) if entry else case.workflow.title


def grid(cases: Sequence[Case]) -> Table:
    """A row for each case, and columns for each name of a limit state. A stale result is left out."""
    rows: list[dict[str, Cell | None]] = []
    results = [case.result if case.status == "done" else None for case in cases]
    names = list(dict.fromkeys(s.name for result in results if result for s in result.limit_states))[
        :_MOST_STATES
    ]
    for case, result in zip(cases, results):
        hazard = case.inputs["hazard"].label if "hazard" in case.inputs else "none"
        row: dict[str, Cell | None] = {
            "Case": case.name,
            STATUS: _status(case),
            "Hazard": hazard,
            "Method": _method(case),
        }
        states = {state.name: state for state in result.limit_states} if result else {}
        for name in names:
            numbers = (state.median, state.beta, state.rate) if (state := states.get(name)) else (None,) * 3
            row |= dict(zip((f"{name}: median", f"{name}: β", f"{name}: rate (/yr)"), numbers))
        row |= loss_cells(result)
        row |= {
            "IM": result.measure.label if result and states else "",
            "Cautions": titles(result.notices) if result else "",
        }
        rows.append(
            row | {"Problem": case.error or next((s.problem for s in states.values() if s.problem), "")}
        )
    unit = shared_unit([result.measure.amounts for result in results if result and result.limit_states])
    return Table.from_rows("Cases", rows, quantities={f"{name}: median": unit for name in names})


def unread(cases: Sequence[Case]) -> list[Case]:
    return [case for case in cases if case.problems.keys() - case.inputs.keys()]


def takes_thresholds(case: Case) -> bool:
    return "threshold" in lists(type(case.options)) and case.options.applies(
        "threshold", case.workflow.facts(case.inputs)
    )


def awaits_threshold(case: Case) -> bool:
    """Whether it has its data, and no limit state to fit."""
    if case.workflow.missing(case.inputs) or not isinstance(case.options, FragilityOptions):
        return False
    return takes_thresholds(case) and not case.workflow.states(case.inputs, case.options).rows


def common_options(cases: Sequence[Case]) -> list[Declared]:
    """Those that mean the same in all of these cases, and apply to one at least."""
    kinds = [declared(kind) for kind in dict.fromkeys(type(case.options) for case in cases)]
    sample = [(case, case.workflow.facts(case.inputs)) for case in cases[:50]]
    return [
        entry
        for name, entry in kinds[0].items()
        if entry.kind != "table"
        and all(
            name in own and (own[name].option.label, own[name].choices) == (entry.option.label, entry.choices)
            for own in kinds
        )
        and any(case.options.applies(name, facts) for case, facts in sample)
    ]


def _each(cases: Sequence[Case], change: Callable[[Case], Case]) -> list[Case]:
    changed = []
    for case in cases:
        try:
            changed.append(change(case))
        except InputError as error:
            raise InputError(f"{case.name}: {error} No case is changed.") from None
    return changed


def with_options(cases: Sequence[Case], changes: Mapping[str, Any]) -> list[Case]:
    return _each(cases, lambda case: case.with_options(changes))


def with_limit_states(cases: Sequence[Case], source: Case) -> list[Case]:
    """With the limit states of the source as it shows them, and its loss with no damage."""
    if not isinstance(source.options, FragilityOptions):
        raise InputError(f"{source.name} has no limit states.")
    states = source.workflow.states(source.inputs, source.options)
    if not states.rows:
        raise InputError("No limit state is set yet. Type a threshold in the table.")
    added = {row.source for row in states.offered.added}
    rows = []
    for place in states.places:
        typed, row = states.typed[place], states.filled[place]
        row = replace(row, threshold=typed.threshold, unit=typed.unit) if typed.unit else row
        rows.append(row if row.source in added else replace(row, source=""))
    changes = {"shown": 1} | dict(zip(("no_damage_loss", "no_damage_deviation"), states.no_damage))

    def in_unit_of(case: Case) -> list[LimitStateRow]:
        """A plain number is in the source's unit, which this case's responses may not be in."""
        factor = (
            states.offered.quantity.factor_to(case.workflow.units(case.inputs, case.options)[OfCase.RESPONSE])
            or 1
        )
        return [
            replace(row, threshold=row.threshold * factor) if row.threshold and not row.unit else row
            for row in rows
        ]

    def change(case: Case) -> Case:
        if case.workflow is not source.workflow and {case.workflow.name, source.workflow.name} - {
            "edp",
            "cloud",
            "ida",
        }:
            raise InputError(
                f"Its limit states mean something else than those of {source.name}. Select cases of one "
                "workflow."
            )
        if takes_thresholds(source) != takes_thresholds(case) and case.inputs and not unread([case]):
            raise InputError(
                "Its input sets its own limit states, or needs others. Leave it out of the selection."
            )
        return case.with_options({"limit_states": in_unit_of(case), **changes})

    return _each(cases, change)
