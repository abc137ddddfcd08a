"""The steps by which the larger workflows lead the user, and what each step still lacks."""

from collections.abc import Callable
from dataclasses import dataclass

from fragilis.model.errors import InputError
from fragilis.project.cases import Case
from fragilis.workflows.analyses.capacity_input import capacity_data
from fragilis.workflows.analyses.fracas.options import EDP_NAMES, FracasOptions
from fragilis.workflows.analyses.fracas.population import capacities_of
from fragilis.workflows.analyses.fracas.runs import chosen_edp
from fragilis.workflows.analyses.pushover.model import PushoverOptions, chosen_buildings, limits_of, model_of
from fragilis.workflows.definition import Workflow


@dataclass(frozen=True, eq=False)
class GuideStep:
    """``check`` says what the step lacks once its files are there."""

    title: str
    slots: tuple[str, ...] = ()
    options: tuple[str, ...] = ()
    check: Callable[[Case], str] = lambda case: ""

    def awaited(self, case: Case) -> list[str]:
        return [slot.label.lower() for slot in case.workflow.missing(case.inputs) if slot.name in self.slots]

    def lacks(self, case: Case) -> str:
        if awaited := self.awaited(case):
            return f"Load the {' and the '.join(awaited)}."
        try:
            return self.check(case)
        except InputError as error:
            return str(error)

    def holds(self, case: Case) -> str:
        """In a few words, for a folded step."""
        if "limit_states" in self.options and isinstance(case.options, FracasOptions | PushoverOptions):
            return ", ".join(row.name for row in case.workflow.states(case.inputs, case.options).rows)
        return next((case.inputs[name].label for name in self.slots if name in case.inputs), "")


def _capacity(case: Case) -> str:
    if isinstance(case.options, FracasOptions):
        capacities_of(capacity_data(case.inputs), case.options)
    elif isinstance(case.options, PushoverOptions):
        for building in chosen_buildings(case.inputs, case.options)[:1]:
            model_of(building, case.options)
    return ""


def _limit_states(case: Case) -> str:
    options, is_static = case.options, isinstance(case.options, PushoverOptions)
    if LIMITS.holds(case):
        if isinstance(options, PushoverOptions) and not CAPACITY.lacks(case):
            limits_of(
                chosen_buildings(case.inputs, options)[0], options, case.workflow.states(case.inputs, options)
            )
        return ""
    kind = ": a storey drift such as 2%, or a roof displacement such as 45 mm" if is_static else ""
    if isinstance(case.options, FracasOptions) and not CAPACITY.lacks(case):
        edp = chosen_edp(capacities_of(capacity_data(case.inputs), case.options), case.options)
        kind = f", as {EDP_NAMES[edp]}"
    return f"Type or paste a threshold for each limit state{kind}."


def _values(case: Case) -> str:
    question = case.workflow.question(case.inputs, case.options)
    return question.text if question else ""


def _years(case: Case) -> str:
    return "" if case.options.value("years") else "Give the years simulated."


_BUILDING = ("length_unit", "force_unit", "t1", "gamma", "storeys", "mass_unit")
CAPACITY = GuideStep("Capacity", ("pushover", "backbone"), _BUILDING, _capacity)
LIMITS = GuideStep(
    "Limit states", (), ("edp", "threshold_rule", "limit_states", "threshold_kind"), _limit_states
)
_GUIDES = {
    "fracas": (
        CAPACITY,
        GuideStep("Records", ("records",), ("im", "scale")),
        LIMITS,
        GuideStep("Run", ("hazard",), ("preset", "hysteresis", "method")),
    ),
    "pushover": (CAPACITY, LIMITS, GuideStep("Run", ("hazard",), ("method",))),
    "portfolio": (
        GuideStep("Exposure", ("exposure",), ("values",), _values),
        GuideStep("Vulnerability", ("vulnerability", "taxonomy_mapping")),
        GuideStep("Shaking", ("fields", "sites", "events", "weights"), ("years",), _years),
        GuideStep("Run", (), ("realisations", "correlation", "return_periods")),
    ),
}


def guide(workflow: Workflow) -> tuple[GuideStep, ...]:
    """The last step runs the case. A small workflow has none."""
    return _GUIDES.get(workflow.name, ())
