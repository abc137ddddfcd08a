"""The project file as a whole, and its JSON Schema."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from typing import Any, Literal

from fragilis.files.choices import Choices
from fragilis.project.cases import Problem
from fragilis.project.schema.inputs import StoredInput, StoredTable
from fragilis.project.schema.results import StoredResult
from fragilis.project.schema.stored import Settings, Stored, StoredQuantity

FORMAT, FORMAT_VERSION = "fragilis-project", 3


class StoredItem(Stored):
    """An input, which several cases may share."""

    data: StoredInput


class StoredProblem(Stored):
    """Why an input could not be read."""

    makes = Problem
    message: str
    paths: list[str] = []
    choices: Settings = {}
    choice: str = ""

    def parts(self) -> dict[str, Any]:
        return super().parts() | {"choices": Choices().changed(self.choices)}


class StoredResultTable(StoredTable):
    """A table of a workflow's own. A bulk one is printed only if it is short. actions has, for each row, the
    options that choosing it sets. quantities are those of the columns whose names do not end in a unit.
    """

    bulk: bool = False
    actions: list[dict[str, str | float]] = []
    quantities: dict[str, StoredQuantity] = {}


class StoredCase(Stored):
    """inputs has the places of its inputs, counted from 0. options are named as the command line's flags.

    checksum is that of the inputs and the options that the result is of. It is empty for a stale result.
    """

    name: str
    workflow: str
    note: str = ""
    ticked: bool = True
    inputs: dict[str, int]
    options: Settings
    problems: dict[str, StoredProblem] = {}
    layouts: dict[str, Settings] = {}
    checksum: str = ""
    error: str = ""
    result: StoredResult | None = None
    tables: list[StoredResultTable] = []


class StoredProject(Stored):
    """A Fragilis project. site is the place, among the inputs, of the hazard that its cases share."""

    format: Literal["fragilis-project"]
    format_version: Literal[3]
    saved_by: str = ""
    site: int | None = None
    title_block: Settings = {}
    inputs: list[StoredItem]
    cases: list[StoredCase]


def json_schema() -> dict[str, Any]:
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **StoredProject.model_json_schema()}


def _digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()


def input_checksum(data: Mapping[str, Any]) -> str:
    """Of an input as the file holds it, but for where its files lie."""
    return _digest({key: value for key, value in data.items() if key not in ("paths", "sources", "label")})


def case_checksum(case: Mapping[str, Any], of_inputs: Sequence[str]) -> str:
    """Of a case as the file holds it. ``of_inputs`` has the checksum of each of the project's inputs."""
    inputs = {name: of_inputs[index] for name, index in case["inputs"].items()}
    return _digest([case["workflow"], sorted(case["options"].items()), sorted(inputs.items())])
