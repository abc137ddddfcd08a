"""The workflows. A new one is a module with a ``WORKFLOW``, and its name in this list."""

from fragilis.errors import InputError
from fragilis.workflows import cloud, edp, fracas, ida, im, known, portfolio, pushover, spectrum
from fragilis.workflows.definition import Workflow

WORKFLOWS: dict[str, Workflow] = {
    module.WORKFLOW.name: module.WORKFLOW
    for module in (im, edp, cloud, ida, known, fracas, pushover, portfolio, spectrum)
}


def workflow_named(name: str) -> Workflow:
    if name not in WORKFLOWS:
        raise InputError(f"There is no workflow '{name}'. The workflows are {', '.join(WORKFLOWS)}.")
    return WORKFLOWS[name]
