"""The workflows. A new one is a module with a ``WORKFLOW``, and its name in this list."""

from fragilis.model.errors import InputError
from fragilis.workflows.analyses import im, known, spectrum, survey
from fragilis.workflows.analyses.cloud import workflow as cloud
from fragilis.workflows.analyses.edp import workflow as edp
from fragilis.workflows.analyses.fracas import workflow as fracas
from fragilis.workflows.analyses.ida import workflow as ida
from fragilis.workflows.analyses.portfolio import workflow as portfolio
from fragilis.workflows.analyses.pushover import workflow as pushover
from fragilis.workflows.definition import Workflow

WORKFLOWS: dict[str, Workflow] = {
    module.WORKFLOW.name: module.WORKFLOW
    for module in (im, edp, cloud, ida, survey, known, fracas, pushover, portfolio, spectrum)
}


def workflow_named(name: str) -> Workflow:
    if name not in WORKFLOWS:
        raise InputError(f"There is no workflow '{name}'. The workflows are {', '.join(WORKFLOWS)}.")
    return WORKFLOWS[name]
