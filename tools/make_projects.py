"""Saves a small project of every workflow in the present format: ``python -m tools.make_projects``.

Beside each goes its JSON output. A folder that exists belongs to a release, and is left alone.
"""

import json
from dataclasses import replace
from pathlib import Path

from fragilis.figures.layouts import Layout
from fragilis.files.inputs.records import RecordsInput
from fragilis.project import storage
from fragilis.project.cases import Case, solved
from fragilis.project.examples import examples
from fragilis.project.schema.document import FORMAT_VERSION
from fragilis.project.site import hazard_of
from fragilis.project.title_block import TitleBlock
from fragilis.report.as_json import case_json

FOLDER = Path(__file__).resolve().parents[1] / "tests" / "projects" / f"format_{FORMAT_VERSION}"
_TITLE = TitleBlock(project="Synthetic example", job_number="0001", revision="A", date="2026-12-23")
_LAYOUT = Layout(title="Own title", x_scale="log", width=12)
_SMALL = {"replicates": 40, "realisations": 10, "loss_levels": 8}
_OWN: dict[str, dict[str, object]] = {
    "edp": {"compare": True, "sensitivity": True, "target_rate": 1e-3, "target_cov": 0.05},
    "im": {"method": "empirical"},
}


def _small(case: Case) -> Case:
    for name, rows in (("records", 4), ("exposure", 30), ("fields", 500)):
        if data := case.inputs.get(name):
            data = data.with_table(data.table.take(range(rows)))
            if isinstance(data, RecordsInput):
                data = replace(data, accelerations=dict(list(data.accelerations.items())[:rows]))
            case = case.with_input(name, data)
    changes = _SMALL | _OWN.get(case.workflow.name, {})
    return case.with_options({name: value for name, value in changes.items() if hasattr(case.options, name)})


def main() -> None:
    FOLDER.mkdir(parents=True)
    chosen = {own.workflow: own for own in examples().values()} | {
        name: examples()[name] for name in ("fracas", "pinching")
    }
    for workflow, example in chosen.items():
        case = solved(_small(example.case())).with_layout("fragility", _LAYOUT)
        storage.save(storage.Project([case], _TITLE, hazard_of(case)), FOLDER / f"{workflow}{storage.SUFFIX}")
        (FOLDER / f"{workflow}.json").write_text(json.dumps(case_json(case)) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
