"""Writes the pages' tables of options, and the project's schema: ``python -m tools.make_reference``."""

import json
from collections.abc import Iterable
from pathlib import Path

from fragilis.files.choices import Choices
from fragilis.options import Declared, declared, flags
from fragilis.project.schema.document import json_schema
from fragilis.workflows.definition import Workflow
from fragilis.workflows.registry import WORKFLOWS
from fragilis.workflows.shared_options import ThresholdOptions

DOCS = Path(__file__).resolve().parents[1] / "docs"
HEADING = "## Options\n"
SHARED = flags(ThresholdOptions)


def _row(entry: Declared) -> str:
    option = entry.option
    values = ", ".join(f"`{choice}`" for choice in entry.choices) or option.range
    text = f"{option.help} Values: {values}." if values else option.help
    default = f"`{entry.default}`" if entry.kind == "choice" and entry.default else entry.shown(entry.default)
    label = f"{option.label} ({option.unit})" if option.unit else option.label
    return f"| {label} | `{entry.flag}` | {default} | {text.replace('*', chr(92) + '*')} |\n"


def _table(entries: Iterable[Declared]) -> str:
    return "| Option | Flag | Default | Meaning |\n|---|---|---|---|\n" + "".join(map(_row, entries))


def _of_workflow(workflow: Workflow) -> str:
    entries = flags(workflow.options)
    shared = {
        name
        for name, entry in entries.items()
        if name in SHARED and entry.option.help == SHARED[name].option.help and name != "threshold"
    }
    names = [
        "`FILE`" if slot is workflow.slots[0] and workflow.file_per_case else f"`--{slot.name}`"
        for slot in workflow.slots
    ]
    inputs = "".join(
        f"- {slot.label.removeprefix('or ')} ({name}): {slot.help}\n"
        for slot, name in zip(workflow.slots, names)
    )
    others = "\nThe options of the [rate, the loss and the studies](rate-and-loss.md) apply too.\n" * bool(
        shared
    )
    return f"{inputs}\n{_table(entry for name, entry in entries.items() if name not in shared)}{others}"


def pages() -> dict[Path, str]:
    """Each page as it should be: its own text, and the generated part after its last heading."""
    reading = (
        "These settle how a file is read, as the import preview does. For a second input, the first three\n"
        "carry its name, as in `--hazard-sheet`.\n\n"
    )
    tables = {name: _of_workflow(workflow) for name, workflow in WORKFLOWS.items()}
    tables |= {
        "rate-and-loss": _table(SHARED.values()),
        "command-line": reading + _table(declared(Choices).values()),
    }
    paths = {DOCS / f"{name}.md": table for name, table in tables.items()}
    schema = json.dumps(json_schema(), indent=1, ensure_ascii=False) + "\n"
    return {DOCS / "project.schema.json": schema} | {
        path: f"{path.read_text(encoding='utf-8').split(HEADING)[0]}{HEADING}\n{table}"
        for path, table in paths.items()
    }


if __name__ == "__main__":
    for page, content in pages().items():
        page.write_text(content, encoding="utf-8", newline="\n")
