"""The bundled examples and templates. An example is a set of ordinary input files with its settings."""

import json
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from fragilis.model.errors import InputError
from fragilis.project.cases import Case
from fragilis.project.loading import from_settings
from fragilis.project.writing import atomic
from fragilis.runtime.bundled import bundled
from fragilis.workflows.registry import workflow_named

TEMPLATES = {
    "results_blank.xlsx": "Results workbook, blank",
    "results_filled.xlsx": "Results workbook, filled",
    "survey_blank.xlsx": "Survey workbook, blank",
    "survey_filled.xlsx": "Survey workbook, filled",
    "pushover_blank.xlsx": "Pushover workbook, blank",
    "pushover_filled.xlsx": "Pushover workbook, filled",
    "exposure_blank.xlsx": "Exposure workbook, blank",
}


@dataclass(frozen=True)
class Example:
    name: str
    title: str
    summary: str
    note: str
    workflow: str
    settings: dict[str, Any]

    def case(self) -> Case:
        workflow = workflow_named(self.workflow)
        files = {
            slot.name: bundled("resources", "examples", self.settings[slot.name])
            for slot in workflow.slots
            if slot.name in self.settings
        }
        return replace(from_settings(workflow, self.settings | files), name=self.title, note=self.note)


def examples() -> dict[str, Example]:
    """The first is the default."""
    index = json.loads(bundled("resources", "examples", "index.json").read_text(encoding="utf-8"))
    return {entry["name"]: Example(**entry) for entry in index}


def example_named(name: str | None) -> Example:
    known = examples()
    if name and name not in known:
        raise InputError(f"There is no example '{name}'. The examples are {', '.join(known)}.")
    return known[name or next(iter(known))]


def copy_template(name: str, target: Path) -> None:
    with atomic(target) as stream:
        stream.write(bundled("templates", name).read_bytes())
