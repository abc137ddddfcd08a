"""A case: one workflow with its inputs, its options and its last result. It is never changed in place."""

import itertools
import logging
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from fragilis.figures.description import Figure
from fragilis.figures.layouts import Layout, laid_out
from fragilis.files.choices import Choices
from fragilis.files.inputs.base import Dataset
from fragilis.model.errors import Cancelled, InputError
from fragilis.model.notices import Remedy
from fragilis.model.wording import with_flags
from fragilis.options import Options
from fragilis.runtime.progress import SILENT, Progress
from fragilis.workflows.definition import Workflow
from fragilis.workflows.result import Result
from fragilis.workflows.running import run
from fragilis.workflows.views.presentation import Presentation

_NUMBERS = itertools.count(1)
Status = Literal["new", "done", "stale", "error"]


@dataclass(frozen=True)
class Problem:
    """Why an input could not be read. ``choice`` is the one that would settle it, if any."""

    message: str
    paths: tuple[str, ...] = ()
    choices: Choices = field(default_factory=Choices)
    choice: str = ""


@dataclass(frozen=True, eq=False)
class Run:
    """A result, or the reason for none, and what it came from. ``option`` is the one at fault, if any."""

    inputs: Mapping[str, Dataset]
    options: Options | None
    presentation: Presentation | None = None
    error: str = ""
    option: str = ""
    remedy: Remedy | None = None
    settings: tuple[str, ...] = ()

    @property
    def result(self) -> Result | None:
        return self.presentation.result if self.presentation else None


@dataclass(frozen=True, eq=False)
class Case:
    """``on_trial`` says that its hazard was taken over, until its own data shows whether that suits.

    ``layouts`` has the user's changes to figures, by their keys.
    """

    name: str
    workflow: Workflow
    options: Options
    inputs: Mapping[str, Dataset] = field(default_factory=dict)
    problems: Mapping[str, Problem] = field(default_factory=dict)
    last_run: Run | None = None
    ticked: bool = True
    note: str = ""
    key: int = field(default_factory=_NUMBERS.__next__)
    on_trial: bool = False
    layouts: Mapping[str, Layout] = field(default_factory=dict)

    @classmethod
    def new(cls, workflow: Workflow, name: str = "") -> "Case":
        return cls(name or workflow.title, workflow, workflow.options())

    def copy(self, name: str) -> "Case":
        return replace(self, name=name, key=next(_NUMBERS))

    def with_options(self, changes: Mapping[str, Any]) -> "Case":
        return replace(self, options=self.workflow.changed(self.options, self.inputs, changes))

    def with_input(self, name: str, data: Dataset | None) -> "Case":
        gone = {name} if data is None else {name, self.workflow.slot(name).instead}
        inputs = {key: value for key, value in self.inputs.items() if key not in gone} | (
            {name: data} if data else {}
        )
        ordered = {slot.name: inputs[slot.name] for slot in self.workflow.slots if slot.name in inputs}
        problems = {key: problem for key, problem in self.problems.items() if key not in gone}
        return replace(self, inputs=ordered, problems=problems, on_trial=self.on_trial and name != "hazard")

    def with_choices(self, name: str, changes: Mapping[str, Any]) -> "Case":
        """With choices of an input that need no new reading, such as its unit."""
        data = self.inputs[name]
        return self.with_input(name, replace(data, choices=data.choices.changed(changes)))

    def with_layout(self, key: str, layout: Layout) -> "Case":
        layouts = {**self.layouts, key: layout}
        return replace(self, layouts={name: own for name, own in layouts.items() if own != Layout()})

    @property
    def awaits_data(self) -> bool:
        first = self.workflow.slots[0]
        return first.name not in self.inputs and first.instead not in self.inputs and not self.result

    @property
    def presentation(self) -> Presentation:
        """Of the last result."""
        if self.last_run is None or self.last_run.presentation is None:
            raise InputError(f"The case '{self.name}' has no result. Run it first.")
        return self.last_run.presentation

    @property
    def figures(self) -> list[Figure]:
        """Of the result, as the user has laid them out."""
        return laid_out(self.presentation.figures if self.result else (), self.layouts)

    def matches(self, done: Run | None) -> bool:
        """Whether a run was of the present inputs and options."""
        return done is not None and done.options == self.options and done.inputs == self.inputs

    @property
    def result(self) -> Result | None:
        return self.last_run.result if self.last_run else None

    @property
    def error(self) -> str:
        """An input that could not be read, or else why the present settings have no result."""
        unread = [problem.message for name, problem in self.problems.items() if name not in self.inputs]
        return (
            unread[0]
            if unread
            else self.last_run.error
            if self.last_run and self.matches(self.last_run)
            else ""
        )

    @property
    def error_with_flags(self) -> str:
        """The error as the command line words it."""
        is_of_run = self.last_run is not None and self.error == self.last_run.error
        return with_flags(self.error, self.last_run.settings if self.last_run and is_of_run else ())

    @property
    def status(self) -> Status:
        if self.error:
            return "error"
        return "new" if self.result is None else "done" if self.matches(self.last_run) else "stale"


def unexpected(error: BaseException) -> str:
    """Log an error that no input explains, and put it in plain words."""
    logging.getLogger("fragilis").error("Unexpected error", exc_info=error)
    if isinstance(error, MemoryError):
        return "The computer ran out of memory. Use fewer replicates, records or realisations."
    return (
        f"Fragilis met an unexpected problem ({type(error).__name__}: {str(error)[:200]}). Your data is "
        "unchanged, and can still be saved."
    )


def run_case(case: Case, progress: Progress = SILENT) -> Run:
    """One bad case never stops the others, so every failure but a stop comes back as a value."""
    try:
        for name in case.problems.keys() - case.inputs.keys():
            raise InputError(case.problems[name].message)
        return Run(case.inputs, case.options, run(case.workflow, case.inputs, case.options, progress))
    except InputError as error:
        option, remedy = getattr(error, "option", ""), getattr(error, "remedy", None)
        return Run(
            case.inputs, case.options, error=str(error), option=option, remedy=remedy, settings=error.settings
        )
    except Cancelled:
        raise
    except Exception as error:
        return Run(case.inputs, case.options, error=unexpected(error))


def solved(case: Case, progress: Progress = SILENT) -> Case:
    return replace(case, last_run=run_case(case, progress))


def checked(case: Case) -> Result:
    """The result of the present settings, or the reason for none."""
    if case.status != "done" or case.result is None:
        raise InputError(
            case.error_with_flags
            or f"The case '{case.name}' has no result for its present settings. Run it first."
        )
    return case.result
